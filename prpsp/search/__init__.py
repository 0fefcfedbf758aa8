"""What all algorithms share: the tools for writing a kernel, the code that compiles and runs it, and its results.

A kernel is an algorithm's search function, written so that it runs both interpreted and compiled by numba.
"""

"""Turns a kernel into machine code. Nothing here is needed to understand an algorithm.

machine_code   the entry point: gives a kernel's machine code, or its Python source if all else fails
compiler       compiles a kernel with numba; `reference` passes its tables as one pointer
cache          keeps compiled kernels on disk
linking        loads and calls them with llvmlite alone
warming        fills the cache in another process
"""

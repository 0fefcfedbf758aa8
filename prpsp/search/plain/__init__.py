"""Runs a search that a user has written in plain Python, as a function of a project and a root node."""

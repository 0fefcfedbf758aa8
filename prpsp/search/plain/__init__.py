"""Searches in plain Python: any function of a project and a root node."""

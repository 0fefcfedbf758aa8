"""Computational experiments: solve each file with each algorithm in each setting, and save a row for each run."""

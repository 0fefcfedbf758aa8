"""Experiments: files × algorithms × settings, one saved row a run."""

"""Five rules that are not in the paper, one a file. `look_ahead` has "mode-filter", and applies "budget-bound"."""

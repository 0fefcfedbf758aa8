"""Five rules that are not in the paper, one in each file. `look_ahead` has "mode-filter" and calls "budget-bound"."""

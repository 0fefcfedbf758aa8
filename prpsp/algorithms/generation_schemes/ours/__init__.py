"""Two rules that follow a run of either scheme, and are in no paper."""

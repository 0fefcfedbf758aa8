"""The generation schemes in words. `runs` has the steps that both have."""

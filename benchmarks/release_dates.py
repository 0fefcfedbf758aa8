"""The experiments of Fest et al. (1999), as keyword arguments of `prpsp.solve`."""

from typing import Any

from prpsp.algorithms.release_dates import PAPER_RULES

PREPROCESSING = ("preprocessing", "single-machine", "pair-test")  # Section 4.1
DOMINANCE = ("dominance", "recall", "idle-time")  # Section 4.2
BIDIRECTIONAL = ("bidirectional",)  # Section 4.3


def without(*left_out: str) -> dict[str, Any]:
    rules = [rule for rule in PAPER_RULES if rule not in left_out]
    return {"algorithm": "release-dates", "rules": rules, "paths": 4, "turn_nodes": 200}


# Table 1, for max-c and max-d. The ingredients of Section 3 are on in every column, and ours in none.
ABLATION: dict[str, dict[str, Any]] = {
    "all on": without(),
    "all off": without(*PREPROCESSING, *DOMINANCE, *BIDIRECTIONAL),
    "dominance off": without(*DOMINANCE),
    "preprocessing off": without(*PREPROCESSING),
    "bidirectional off": without(*BIDIRECTIONAL),
}

# Table 3, for max-ubo500.
BEAM: dict[str, Any] = {"algorithm": "release-dates", "k": 10, "w": 5}

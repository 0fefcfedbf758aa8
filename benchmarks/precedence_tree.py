"""The rows of the table "nodes and time by rule" of the precedence tree, as keywords of `prpsp.solve`."""

from typing import Any

from prpsp.algorithms.precedence_tree.settings import RULES

PAPER = [rule for rule, about in RULES.items() if about.startswith("Rule")]
ONE_TO_EIGHT = [rule for rule in PAPER if rule != "incompletable-tails"]
OURS = ["running-heads", "mode-filter", "budget-bound"]


def row(rules: list[str] | None) -> dict[str, Any]:
    return {"algorithm": "precedence-tree", "rules": rules}


ABLATION: dict[str, dict] = {
    "bare scheme": row([]),
    **{f"rule {number}, {rule}": row([rule]) for number, rule in enumerate(PAPER, 1)},
    "rules 8 and 9": row(["dominated-heads", "incompletable-tails"]),
    "rules 1 to 8": row(ONE_TO_EIGHT),
    **{f"rules 1 to 8 and {rule}": row([*ONE_TO_EIGHT, rule]) for rule in OURS},
    "rules 1 to 8 and those three": row(ONE_TO_EIGHT + OURS),
    "tuned default": row(None),
}

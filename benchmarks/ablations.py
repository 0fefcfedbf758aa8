"""What each technique of each paper is worth."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import prpsp
from benchmarks.common import arguments, measure, print_table
from prpsp.algorithms.release_dates import PAPER_RULES
from prpsp.experiments.rows import Row

Settings = dict[str, dict[str, Any]]


def added_in_turn(algorithm: str, steps: Sequence[tuple[str, list[str], dict[str, Any]]]) -> Settings:
    settings: Settings = {}
    rules: list[str] = []
    options: dict[str, Any] = {}
    for name, more_rules, more_options in steps:
        rules, options = rules + more_rules, options | more_options
        settings[name] = {"algorithm": algorithm, "rules": rules, **options}
    return settings | {"tuned default": {"algorithm": algorithm}}


def rule(name: str) -> tuple[str, list[str], dict[str, Any]]:
    return f"+ `{name}`", [name], {}


RELAXATION = added_in_turn(
    "relaxation",
    [
        ("bare scheme", [], {}),
        *map(rule, ["dominance", "LBD", "gamma-B", "preprocessing"]),
        ("+ `gamma-D` to depth 4", ["gamma-D"], {"interval_depth": 4}),
        ("+ `fewest`, `GRDd`", [], {"conflict": "fewest", "branch_order": "GRDd"}),
        ("+ `SPS`", [], {"search": "SPS"}),
        rule("disjoint"),
        ("+ `prices` in all nodes", ["prices"], {"price_depth": None, "price_passes": 30}),
    ],
)
CONSTRUCTIVE = added_in_turn(
    "constructive",
    [
        ("bare scheme on Θ", [], {"starts": "Theta"}),
        ("bare scheme", [], {"starts": "T"}),
        ("+ `MRC`, `max`", [], {"priority": "MRC", "ext": "max"}),
        *map(rule, ["UPT", "ULT", "gamma-B", "LBD", "preprocessing"]),
        ("+ `gamma-W` to depth 2", ["gamma-W"], {"interval_depth": 2}),
        ("+ `PV`, `SPS`", [], {"start_order": "PV", "search": "SPS"}),
        ("+ `prices` in all nodes", ["prices"], {"price_depth": None, "price_passes": 30}),
    ],
)


def release_dates_without(*left_out: str) -> dict[str, Any]:
    rules = [name for name in PAPER_RULES if name not in left_out]
    return {"algorithm": "release-dates", "rules": rules, "paths": 4, "turn_nodes": 200}


# Table 1 of Fest et al. The ingredients of their Section 3 are on in every row, and ours in none.
PREPROCESSING, DOMINANCE = ("preprocessing", "single-machine", "pair-test"), ("dominance", "recall", "idle-time")
RELEASE_DATES = {
    "all on": release_dates_without(),
    "all off": release_dates_without(*PREPROCESSING, *DOMINANCE, "bidirectional"),
    "dominance off": release_dates_without(*DOMINANCE),
    "preprocessing off": release_dates_without(*PREPROCESSING),
    "bidirectional off": release_dates_without("bidirectional"),
}
BEAM: Settings = {
    "beam, k = 10, w = 5": {"algorithm": "release-dates", "k": 10, "w": 5},
    "tuned default": {"algorithm": "release-dates"},
}

NINE = [name for name, about in prpsp.ALGORITHMS["precedence-tree"].rules.items() if about.startswith("Rule")]
OURS = ["running-heads", "mode-filter", "budget-bound"]
TREE_RULES: dict[str, list[str] | None] = {
    "bare scheme": [],
    **{f"rule {number}, `{name}`": [name] for number, name in enumerate(NINE, 1)},
    "rules 8 and 9": NINE[7:],
    "rules 1 to 8": NINE[:8],
    **{f"rules 1 to 8 and `{name}`": [*NINE[:8], name] for name in OURS},
    "tuned default": None,
}
TREE = {name: {"algorithm": "precedence-tree", "rules": rules} for name, rules in TREE_RULES.items()}

# The settings, sets and time limit of each table.
TABLES: dict[str, tuple[Settings, list[str], float]] = {
    "relaxation": (RELAXATION, ["pi20"], 1),
    "constructive": (CONSTRUCTIVE, ["pi20"], 1),
    "paper-rules": ({"all on": RELEASE_DATES["all on"]}, ["max-c", "max-d"], 1),
    "release-dates": (RELEASE_DATES, ["max-c", "max-d"], 0.25),
    "beam": (BEAM, ["max-ubo500"], 10),
    "precedence-tree": (TREE, ["mm-j10"], 1),
}


def summary(name: str, rows: list[Row]) -> list[Any]:
    above = [100 * (row.makespan / row.earliest - 1) for row in rows if row.makespan and row.earliest]
    statuses = [sum(row.status == status for row in rows) for status in ("optimal", "infeasible", "unknown")]
    nodes, seconds = fmean(row.nodes or 0 for row in rows), fmean(row.seconds or 0 for row in rows)
    return [name, len(above), *statuses, f"{fmean(above or [0]):.1f}", round(nodes), f"{1000 * seconds:,.1f}"]


if __name__ == "__main__":
    given = arguments(__doc__, TABLES)
    for table in given.only:
        settings, sets, limit = TABLES[table]
        header = [table, "schedules", "optimal", "infeasible", "unknown", "% above ES", "mean nodes", "mean ms"]
        print_table(header, (summary(*each) for each in measure(given, table, sets, settings, limit).items()))

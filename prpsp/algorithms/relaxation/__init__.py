"""The rules, options and set-up of Watermeyer and Zimmermann's relaxation-based branch-and-bound.

__init__   `RULES` and `OPTIONS`, the defaults (`tuned`), and the set-up (`prepare`)
kernel     the search; begin here
ours       our additions: priority rules for branching, and disjoint branching
state      the data, the rules' `Switches`, and the event kinds (`Move`)
narrator   a sentence for each event kind

The consistency tests and bounds have their rules, switches (`Tests`) and event kinds in shared/domains/space.py.

A new rule gets an entry in `RULES`, a field of that name in `Switches`, and a function in ours.py that the kernel
calls. To show in a trace, it also needs a `Move` and a `@tells` method in the narrator.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from prpsp.algorithms.relaxation.kernel import relaxation
from prpsp.algorithms.relaxation.narrator import RelaxationNarrator
from prpsp.algorithms.relaxation.state import Data, Switches
from prpsp.algorithms.shared.domains import space
from prpsp.algorithms.shared.domains.building import build_tables, refusal
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.arrays import ints, record
from prpsp.search.settings import Option, Settings, position, switches

RULES = {
    "dominance": "Prune a node whose usage limits are all at least as tight as those of an earlier node.",
    "disjoint": "Ours: disjoint branching. In a child, the activities that older siblings limit may not use less.",
}
OPTIONS = {
    "conflict": Option(
        "the resource to branch on: first, most overrun (absolute or relative), or fewest activities that can use less",
        "first",
        ("first", "ROd", "relative", "fewest"),
    ),
    "branch_order": Option(
        "order the children by activity number, greatest consumption, or least delay needed to use less",
        "index",
        ("index", "GRDd", "delay"),
    ),
}


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the default rules and options for a project (`rules=None`). The user's options, `given`, are not used."""
    rules = ["temporal-bound", "resource-bound", "disjoint"]
    options = {"conflict": "fewest", "branch_order": "GRDd"}
    return [*rules, *space.tuned_root_tests(project)], options | space.TUNED_PRICES


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Data:
    """Allocate all memory that the relaxation kernel works on, and translate the settings for it."""
    tables = build_tables(project, analysis)
    count, words = tables.windows.shape
    resources = len(tables.capacities)
    shared = space.new_space(tables, analysis.horizon, settings, widest=count)
    chosen = {name: position(OPTIONS, settings, name) for name in OPTIONS}
    return Data(
        shared,
        record(Switches, **switches(RULES, settings), **chosen),
        children=ints(*shared.branches.shape),
        order_keys=ints(*shared.branches.shape),
        consumed=ints(resources),
        conflicts=ints(resources),
        keys=np.zeros(max(count, resources)),
        cheaper=ints(words),
    )


RELAXATION = Algorithm(
    "relaxation",
    "Watermeyer and Zimmermann's branch-and-bound that drops the resources, then limits usages.",
    space.RULES | RULES,
    OPTIONS | space.SEARCH_OPTIONS | space.TEST_OPTIONS,
    refusal,
    tuned,
    prepare,
    relaxation,
    RelaxationNarrator,
)

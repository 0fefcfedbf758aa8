"""The rules, options and set-up of Watermeyer and Zimmermann's constructive branch-and-bound and of `sampling`.

__init__     `RULES` and the options, the defaults (`tuned`), and the set-up (`prepare`)
kernel       the branch-and-bound; begin here
scheduling   one scheduling step, with the rules UPT and ULT
priorities   the priority rules for activities and start times
sampling     the heuristic that draws random paths through the same tree
state        the data, the rules' `Switches`, and the event kinds (`Move`)
narrator     a sentence for each event kind

The consistency tests and bounds have their rules, switches (`Tests`) and event kinds in shared/domains/space.py.

A new rule gets an entry in `RULES`, a field in `Switches` that `prepare` sets, and a function that scheduling.py or
the kernel calls. To show in a trace, it also needs a `Move` and a `@tells` method in the narrator.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from prpsp.algorithms.constructive.kernel import constructive
from prpsp.algorithms.constructive.narrator import ConstructiveNarrator, SamplingNarrator
from prpsp.algorithms.constructive.priorities import PRIORITIES, covering_order, fixed_values
from prpsp.algorithms.constructive.sampling import sampling
from prpsp.algorithms.constructive.state import Data, Switches
from prpsp.algorithms.shared.domains import space
from prpsp.algorithms.shared.domains.building import build_tables, refusal
from prpsp.algorithms.shared.domains.placing import new_placing
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.arrays import ints, record
from prpsp.search.settings import Option, Settings
from prpsp.search.source import INFINITE

RULES = {
    "UPT": "Usage-preserving technique: an activity never moves to a start that uses less than its branch's.",
    "ULT": "Usage-limitation technique: a branch leaves out the starts that an earlier branch covers.",
    "warm-up": "Search with no other rule at first, to find a schedule early; then start again with them.",
}
STEP_OPTIONS = {
    "starts": Option("branch on the non-dominated starts T_i, or on all that fit, Θ_i", "T", ("T", "Theta")),
    "eligible": Option("the eligible activities: all, or the next in this order", "all", ("all", "distance", "cycle")),
    "priority": Option("the priority rule for activities", "index", PRIORITIES),
    "ext": Option("whether the least or the greatest priority value wins", "min", ("min", "max")),
    "start_order": Option("order the starts by lowest time (LT) or by priority value (PV)", "LT", ("LT", "PV")),
}
TREE_OPTIONS = {
    "children": Option("how many children to make at a time; None: all", None, least=1),
    "warm_up_nodes": Option("nodes in the warm-up phase; None: 100 an activity", None, least=1),
}
SAMPLING_OPTIONS = {
    "samples": Option("how many paths to draw; None: until a limit stops it", 100, least=1, unlimited=True),
    "alpha": Option("the bias α towards good priority values; None: the paper's 2, 4, 16 or 32, by size", None),
    "bounding": Option("ours: give up a path that cannot beat the best schedule", False, (False, True)),
}


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the branch-and-bound's default rules and options (`rules=None`), by the project's size.

    The user's options, `given`, are not used.
    """
    rules = ["temporal-bound", "resource-bound", "UPT", "ULT", *space.tuned_root_tests(project)]
    if len(project.activities) <= 30:
        return rules, {"priority": "MRC", "ext": "max"} | space.TUNED_PRICES
    return rules, {"priority": "LSTd", "eligible": "distance", "start_order": "PV", "children": 5, "search": "SPS"}


def tuned_sampling(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the default rules and options of `sampling` (`rules=None`), which are the same for every project."""
    return ["temporal-bound", "resource-bound"], {"priority": "LSTd", "bounding": True}


def paper_alpha(activities: int) -> int:
    """Return the paper's α for so many activities. The greater α, the more sampling favours good priority values."""
    return 2 if activities <= 10 else 4 if activities <= 30 else 16 if activities <= 60 else 32


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Data:
    """Allocate all memory that the constructive or the sampling kernel works on, and translate the settings for it."""
    tables = build_tables(project, analysis)
    count = len(project.names)
    options = settings.options
    widest = max(analysis.total_floats) + 1
    priority = PRIORITIES.index(options["priority"])
    switches = record(
        Switches,
        upt="UPT" in settings.rules,
        ult="ULT" in settings.rules,
        warm_up_nodes=(options["warm_up_nodes"] or 100 * count) if "warm-up" in settings.rules else 0,
        reduced=options["starts"] == "T",
        priority=priority,
        sign=1 if options["ext"] == "min" else -1,
        by_value=options["start_order"] == "PV",
        children=options.get("children") or INFINITE,
        samples=options.get("samples") or INFINITE,
        alpha=paper_alpha(count - 2) if options.get("alpha") is None else options["alpha"],
    )
    return Data(
        space.new_space(tables, analysis.horizon, settings, widest),
        switches,
        new_placing(tables, covering_order(analysis, options["eligible"])),
        fixed_values(analysis, priority, options["eligible"]),
        eligible=ints(count),
        keys=np.zeros(max(count, widest)),
        consumed=ints(len(tables.capacities)),
        starts=ints(tables.windows.shape[1]),
    )


CONSTRUCTIVE = Algorithm(
    "constructive",
    "Watermeyer and Zimmermann's branch-and-bound (2023) that schedules one activity at a time.",
    space.RULES | RULES,
    STEP_OPTIONS | TREE_OPTIONS | space.SEARCH_OPTIONS | space.TEST_OPTIONS,
    refusal,
    tuned,
    prepare,
    constructive,
    ConstructiveNarrator,
)
SAMPLING = Algorithm(
    "sampling",
    "Watermeyer and Zimmermann's heuristic (2023): random paths through the constructive tree.",
    {name: CONSTRUCTIVE.rules[name] for name in ("preprocessing", "temporal-bound", "resource-bound", "UPT")},
    STEP_OPTIONS | SAMPLING_OPTIONS,
    refusal,
    tuned_sampling,
    prepare,
    sampling,
    SamplingNarrator,
)

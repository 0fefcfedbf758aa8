"""Branch-and-bound by dynamic release dates (Fest, Möhring, Stork and Uetz 1999).

__init__             the rules (`PAPER_RULES`, `OUR_RULES`) and `OPTIONS`, the defaults (`tuned`), and the set-up
kernel               the search; begin here
network              the project as arrays, and its time lags
conflicts            the first resource conflict of a schedule
alternatives         the minimal delaying alternatives of a conflict
delays, core_times   a child's release dates, and the compulsory parts that raise them
preprocessing        propagation on pairs of activities that cannot overlap
dominance, dives     the dominance rules, and the heuristics for a first schedule
state                the data, the rules' `Switches`, and the event kinds (`Kind`)
narrator             a sentence for each event kind

A new rule gets an entry in `OUR_RULES`, its name beside "bystanders" in `prepare`, a field of that name in `Switches`,
and a function in the file of its topic. To show in a trace, it also needs a `Kind` and a `@tells` method in the
narrator.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from prpsp.algorithms.learning import LEARNING, LearningNarrator
from prpsp.algorithms.release_dates.kernel import Data, release_dates
from prpsp.algorithms.release_dates.narrator import ReleaseDateNarrator
from prpsp.algorithms.release_dates.network import build_network
from prpsp.algorithms.release_dates.state import BATCH, Switches, new_side
from prpsp.model.errors import InputError
from prpsp.model.limits import MAX_TABLE_BYTES
from prpsp.model.pieces import CutProject, cannot_cut
from prpsp.model.project import Project, of_kind, refusal_of_modes
from prpsp.model.temporal import Analysis, search_horizon
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.arrays import record, require_room
from prpsp.search.settings import CLASSROOM_ACTIVITIES, Option, Settings, switches
from prpsp.search.source import INFINITE

PAPER_RULES = {
    "preprocessing": "Before the search, order the forbidden pairs and raise earliest starts, to a fixed point.",
    "single-machine": "Before the search, raise each earliest start past predecessors that exclude each other.",
    "pair-test": "In each node, raise starts by the forbidden (disjunctive) pairs that overlap, in one pass.",
    "anticipation": "Equation (6): the delayed set N waits only for those of M that the time lags let it wait for.",
    "core-times": "Equation (7): delay an activity until it fits beside the others' core times (compulsory parts).",
    "demand-order": "List the delaying alternatives by rising demand for the scarcest resource.",
    "discards": "No delaying alternative keeps an activity that cannot start before one that it delays.",
    "dominance": "Prune a node that already meets the release date by which an older node on another path arose.",
    "recall": "Resolve a conflict that returns on a path as it was resolved before.",
    "idle-time": "Prune a node whose schedule has a period in which nothing runs and that no lag enforces.",
    "dives": "Diving heuristic: get a first upper bound from three paths that priority rules pick.",
    "gaps-and-tails": "Node selection: try first the child that delays activities with short tails and enough slack.",
    "bidirectional": "Alternate between searching the project and searching it in reversed time.",
}
OUR_RULES = {
    "bystanders": "Ours: an activity that uses no overloaded resource is no part of the conflict.",
    "learning": "Ours: run the algorithm `learning` in place of the paper's search. No other rule then counts.",
}
OPTIONS = {
    "paths": Option("between how many depth-first paths the search alternates", 1, least=1),
    "turn_nodes": Option("the nodes that it searches before it changes path or direction", 1000, least=1),
    "k": Option("beam search: how many alternatives a node considers", None, least=1),
    "w": Option("beam search: how many of those become children: the beam width", None, least=1),
}
MAX_BEAM = 1000
MANY_ACTIVITIES = 200


def refusal(project: Project) -> str:
    """Return why this algorithm cannot take a project, or "" if it can."""
    for resource in project.resources:
        if resource.kind == "partial":
            return f"it takes no partially renewable resource, and {resource.name} is one"
    return refusal_of_modes(project) or cannot_cut(project)


def core_cells(project: Project, horizon: int) -> int:
    """Return a generous estimate of the table cells that the rule "core-times" (compulsory parts) needs."""
    return 8 * (horizon + 1) * len(of_kind(project, "renewable"))


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the default rules and options for a project (`rules=None`). The user's options, `given`, are not used."""
    too_large = ["core-times"] * (8 * core_cells(project, search_horizon(project)) > MAX_TABLE_BYTES)
    rules = [rule for rule in PAPER_RULES if rule not in too_large]
    if len(project.activities) <= CLASSROOM_ACTIVITIES:
        return rules, {}
    slow = ["demand-order", *["pair-test"] * (len(project.activities) > MANY_ACTIVITIES)]
    return [*(rule for rule in rules if rule not in slow), "bystanders"], {"paths": 4}


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Data:
    """Return the kernel's data for a project: one search forwards, and one in reversed time if that is wanted."""
    options = settings.options
    chosen = switches([*PAPER_RULES, "bystanders"], settings)
    k, w = options["k"], options["w"]
    if max(k or 0, w or 0) > MAX_BEAM:
        raise InputError(f"The options k and w can be at most {MAX_BEAM}, not {max(k or 0, w or 0)}.")
    require_room(chosen["core_times"] * core_cells(project, analysis.horizon), "the core times")
    network = build_network(project, analysis)
    horizon = analysis.horizon
    # Counted back from an unknown end, a capacity that varies has no place in time. A demand would have to be mirrored.
    is_steady = network.changes[0] == INFINITE and not isinstance(project, CutProject)
    both_ways = chosen["bidirectional"] = chosen["bidirectional"] and is_steady
    considered = k or max(BATCH, w or 0)
    values = chosen | {name: options[name] for name in ("paths", "turn_nodes")}
    values |= {"considered": considered, "kept": w or considered, "beam": bool(k or w)}
    values["makes_all_children"] = not settings.rules
    forward = backward = new_side(network, record(Switches, **values), horizon)
    if both_ways:
        mirror = network._replace(distances=np.zeros_like(network.distances))
        backward = new_side(mirror, record(Switches, **values, backward=True), horizon)
    return Data(forward, backward)


def prepare_learner(project: Project, analysis: Analysis, settings: Settings) -> Any:
    """Return the data of the algorithm `learning`, with its default rules, for when it replaces this search."""
    if settings.options["k"] or settings.options["w"]:
        raise InputError('The beam search of k and w truncates the paper\'s tree. Leave out the rule "learning".')
    return LEARNING.prepare(project, analysis, settings._replace(rules=tuple(LEARNING.tuned(project, {})[0])))


def substitute(settings: Settings) -> Algorithm | None:
    """Return the algorithm that runs in place of this one under the rule "learning", or None without that rule."""
    if "learning" not in settings.rules:
        return None
    return replace(RELEASE_DATES, prepare=prepare_learner, kernel=LEARNING.kernel, narrator=LearningNarrator)


RELEASE_DATES = Algorithm(
    "release-dates",
    "Fest, Möhring, Stork and Uetz's branch-and-bound that resolves resource conflicts by raising release dates.",
    PAPER_RULES | OUR_RULES,
    OPTIONS,
    refusal,
    tuned,
    prepare,
    release_dates,
    ReleaseDateNarrator,
    substitute=substitute,
    takes_pieces=True,
)

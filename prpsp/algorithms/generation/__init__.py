"""Karnebogen and Zimmermann's two generation schemes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from prpsp.algorithms.constructive.priorities import predecessor_sets, strict_order
from prpsp.algorithms.generation.kernel import multistart
from prpsp.algorithms.generation.narrator import ConstructionNarrator, RelaxationNarrator
from prpsp.algorithms.generation.state import PRIORITIES, START_RULES, Course, Data, Limit, Switches
from prpsp.algorithms.restrictions.prices import new_prices
from prpsp.algorithms.restrictions.tables import Tables, build_tables, refusal
from prpsp.algorithms.restrictions.windows import new_work
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis, reachability, search_horizon
from prpsp.search.algorithm import Algorithm, Option, Settings, Tuning, switches
from prpsp.search.source import INFINITE, Floats, ints, record, records, require_room
from prpsp.search.supervisor import CLASSROOM_ACTIVITIES

MAX_TUNED_CELLS = 30_000_000
RULES = {
    "prices": "Ours: price the resources, to prove that no schedule meets a deadline or to find a cheap one.",
    "repair": "Ours: after each run, shift activities until the schedule fits the resources and beats the best one.",
}
CONSTRUCTION_RULES = {
    "scarce-only": "Ignore a resource while even the greatest consumptions fit into its capacity.",
    "strong-components": "Once an activity of a strong component is scheduled, prefer the others of that component.",
}
RELAXATION_RULES = {
    "redraw": "Ours: after a reverse step the first run draws at random too, and so does not repeat itself.",
}
OPTIONS = {
    "runs": Option(
        "how many runs, all but the first at random; None: until a limit stops it", 1, least=1, unlimited=True
    ),
    "setbacks": Option("û, the unscheduling or reverse steps that a run may take; None: one an activity", None),
    "alpha": Option("how strongly the roulette wheel favours a good priority value; 0: not at all", 1),
    "patience": Option("the repair drops a deadline after so many rounds of one try an activity", 20, least=1),
}
CONSTRUCTION_OPTIONS = {
    "priority": Option("the least total float or the least latest start first", "TFd", ("TFd", "LSTd")),
    "start": Option("the earliest start, the least consumption or the most level loads", "Tmin", START_RULES),
}
RELAXATION_OPTIONS = {
    "conflict": Option("the resource with the greatest overrun or consumption first", "ROd", ("ROd", "RDd")),
    "priority": Option("the greatest consumption, the same a period, or total float", "GRDd", ("GRDd", "GRDTd", "TFd")),
    "sigma": Option("a reverse step lifts recent limits, all, the consumers' or the causes'", 2, (1, 2, 3, 4)),
}


def tuned_additions(project: Project) -> tuple[list[str], dict[str, Any]]:
    """Our rules, where a project is too large to step through and their tables stay small."""
    horizon = search_horizon(project)
    rows = sum(horizon if resource.kind == "renewable" else 1 for resource in project.resources)
    rows += 2 * (len(project.lags) + len(project.precedences) + len(project.activities))
    if len(project.activities) <= CLASSROOM_ACTIVITIES or rows * horizon > MAX_TUNED_CELLS:
        return [], {"runs": 10}
    return list(RULES), {"runs": 10, "setbacks": 0, "patience": 300, "alpha": 4}


def tuned_construction(project: Project, given: Mapping[str, Any]) -> Tuning:
    rules, options = tuned_additions(project)
    return [*CONSTRUCTION_RULES, *rules], options | {"priority": "LSTd"}


def tuned_relaxation(project: Project, given: Mapping[str, Any]) -> Tuning:
    rules, options = tuned_additions(project)
    return [*RELAXATION_RULES, *rules], options | {"priority": "GRDTd"}


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Data:
    tables, options = build_tables(project, analysis), settings.options
    (count, words), resources, uses = tables.windows.shape, len(tables.capacities), len(tables.uses)
    constructs = "start" in options
    chosen = record(
        Switches,
        constructs=constructs,
        priority=PRIORITIES.index(options["priority"]),
        start_rule=START_RULES.index(options.get("start", "Tmin")),
        by_overrun=options.get("conflict") == "ROd",
        sigma=options.get("sigma", 0),
        runs=options["runs"] or INFINITE,
        setbacks=count - 2 if options["setbacks"] is None else options["setbacks"],
        alpha=options["alpha"],
        patience=options["patience"],
        **switches(CONSTRUCTION_RULES | RELAXATION_RULES | RULES, settings),
    )
    columns: Any = tables.uses
    limits = 0 if constructs else int(columns["top"].sum()) + 1  # each limit on a use is lower than the last
    require_room(2 * limits, "the list of limits")
    widest, reached = max(count, resources, analysis.horizon + 1), reachability(analysis)
    predecessors = predecessor_sets(strict_order(analysis, "distance"))
    demands, covered = _by_resource(tables) if chosen.repair else (np.zeros((0, 0)),) * 2
    return Data(
        tables,
        new_work(tables),
        chosen,
        record(Course),
        domains=ints(count, words),
        starts=ints(count),
        lates=ints(count),
        loosest=ints(count),
        scheduled=ints(count),
        candidates=ints(widest),
        keys=np.zeros(widest),
        marked=ints(count),
        predecessors=predecessors,
        placed=ints(predecessors.shape[1]),
        components=(reached & reached.T).argmax(axis=1).astype(np.int64),
        tabu_starts=ints(count, words),
        scarce=ints(resources),
        sets=ints(2, words),
        limits=records(Limit, limits),
        floors=ints(uses),
        tabu_uses=ints(uses),
        saved=ints(count, words),
        demands=demands,
        covered=covered,
        margins=np.zeros(demands.shape[1]),
        excess=np.zeros(demands.shape[1]),
        trial=np.zeros(demands.shape[1]),
        gaps=ints(count),
        prices=new_prices(tables, analysis.horizon, bool(chosen.prices)),
    )


def _by_resource(tables: Tables) -> tuple[Floats, Floats]:
    uses: Any = tables.uses
    resources, times = len(tables.capacities), tables.covered.shape[1]
    require_room(resources * times, "the repair's table of restricted periods")
    demands, covered = np.zeros((len(tables.durations), resources)), np.zeros((times, resources))
    demands[uses["activity"], uses["resource"]] = uses["demand"]
    used, first = np.unique(uses["resource"], return_index=True)
    covered[:, used] = tables.covered[uses["calendar"][first]].T
    return demands, covered


CONSTRUCTION_SCHEME = Algorithm(
    "construction-scheme",
    "Karnebogen and Zimmermann's heuristic (2024) that schedules and unschedules one activity at a time.",
    CONSTRUCTION_RULES | RULES,
    CONSTRUCTION_OPTIONS | OPTIONS,
    refusal,
    tuned_construction,
    prepare,
    multistart,
    ConstructionNarrator,
)
RELAXATION_SCHEME = Algorithm(
    "relaxation-scheme",
    "Karnebogen and Zimmermann's heuristic (2024) that limits consumptions until the earliest schedule fits.",
    RELAXATION_RULES | RULES,
    RELAXATION_OPTIONS | OPTIONS,
    refusal,
    tuned_relaxation,
    prepare,
    multistart,
    RelaxationNarrator,
)

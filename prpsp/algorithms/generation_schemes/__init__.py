"""The rules, options and set-up of the two schedule generation schemes of Karnebogen and Zimmermann (2024).

__init__              the rules (`RULES` for both schemes, `CONSTRUCTION_RULES`, `RELAXATION_RULES`), options and set-up
kernel                the multistart loop that repeats either scheme; begin here
construction_scheme   one run that schedules an activity at a time, with its own `Switches`
relaxation_scheme     one run that limits a usage at a time, with its own `Switches`
ours                  the rules "prices" (Lagrangian relaxation) and "repair" (local search), which follow a run
state                 the data and the `Switches` that both schemes share, and all event kinds (`Move`)
narrators/            a sentence for each event kind

A new rule for both schemes gets an entry in `RULES`, a field of that name in `state.Switches`, and a function in
ours.py that the kernel calls. A rule for one scheme goes into that scheme's list and file, whose `new_…` function sets
its switch. To show in a trace, a rule also needs a `Move` and a `@tells` method in a narrator.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from prpsp.algorithms.generation_schemes.construction_scheme import START_RULES, new_construction
from prpsp.algorithms.generation_schemes.kernel import Data, multistart
from prpsp.algorithms.generation_schemes.narrators.construction import ConstructionNarrator
from prpsp.algorithms.generation_schemes.narrators.relaxation import RelaxationSchemeNarrator
from prpsp.algorithms.generation_schemes.ours import new_repair
from prpsp.algorithms.generation_schemes.relaxation_scheme import PRIORITIES, new_relaxation
from prpsp.algorithms.generation_schemes.state import Progress, Run, Switches
from prpsp.algorithms.shared.domains.building import build_tables, refusal
from prpsp.algorithms.shared.domains.ours.prices import new_prices
from prpsp.algorithms.shared.domains.windows import new_work
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis, search_horizon
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.arrays import ints, record
from prpsp.search.settings import Option, Settings, switches
from prpsp.search.source import INFINITE

OUR_RULES_FROM = 10  # activities
MAX_TUNED_CELLS = 30_000_000
RULES = {
    "prices": "Ours: Lagrangian relaxation, to prove that no schedule meets a deadline or to give repair a start.",
    "repair": "Ours: local search. After each run, shift activities until the schedule fits and beats the best one.",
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
    "setbacks": Option("û, the unscheduling or reverse steps that a run may take; None: one per activity", None),
    "alpha": Option("how strongly the roulette wheel favours a good priority value; 0: not at all", 1),
    "patience": Option("rounds (of one try per activity) before the repair gives up a deadline", 20, least=1),
}
CONSTRUCTION_OPTIONS = {
    "priority": Option("the least total float or the least latest start first", "TFd", ("TFd", "LSTd")),
    "start": Option("the earliest start, the least consumption or the most level loads", "Tmin", START_RULES),
}
RELAXATION_OPTIONS = {
    "conflict": Option("the resource with the greatest overrun or consumption first", "ROd", ("ROd", "RDd")),
    "priority": Option("the greatest consumption, consumption per period, or total float first", "GRDd", PRIORITIES),
    "sigma": Option(
        "which limits a reverse step lifts: 1 recent, 2 all, 3 on consumers, 4 on those tied to them", 2, (1, 2, 3, 4)
    ),
}


def tuned_additions(project: Project) -> tuple[list[str], dict[str, Any]]:
    """Return the default rules and options that both schemes share.

    Our rules "prices" and "repair" are on unless the project is tiny, or their tables would be too large.
    """
    horizon = search_horizon(project)
    rows = sum(horizon if resource.kind == "renewable" else 1 for resource in project.resources)
    rows += 2 * (len(project.lags) + len(project.precedences) + len(project.activities))
    if len(project.activities) < OUR_RULES_FROM or rows * horizon > MAX_TUNED_CELLS:
        return [], {"runs": 10}
    return list(RULES), {"runs": 10, "setbacks": 0, "patience": 300, "alpha": 4}


def tuned_construction(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the construction scheme's default rules and options (`rules=None`). The options `given` are not used."""
    rules, options = tuned_additions(project)
    return [*CONSTRUCTION_RULES, *rules], options | {"priority": "LSTd"}


def tuned_relaxation(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the relaxation scheme's default rules and options (`rules=None`). The options `given` are not used."""
    rules, options = tuned_additions(project)
    return [*RELAXATION_RULES, *rules], options | {"priority": "GRDTd"}


def prepare(project: Project, analysis: Analysis, settings: Settings) -> Data:
    """Allocate all memory that the kernel of either scheme works on, and translate the settings for it."""
    tables = build_tables(project, analysis)
    options = settings.options
    count, words = tables.windows.shape
    resources = len(tables.capacities)
    constructs = "start" in options
    widest = max(count, resources, analysis.horizon + 1)
    chosen = record(
        Switches,
        constructs=constructs,
        runs=options["runs"] or INFINITE,
        setbacks=count - 2 if options["setbacks"] is None else options["setbacks"],
        alpha=options["alpha"],
        patience=options["patience"],
        **switches(RULES, settings),
    )
    rows = ints(count, words), *ints(4, count), ints(resources), ints(widest), np.zeros(widest)
    return Data(
        Run(tables, new_work(tables), chosen, record(Progress), *rows),
        new_construction(tables, analysis, settings),
        new_relaxation(tables, settings, not constructs),
        new_prices(tables, analysis.horizon, bool(chosen.prices)),
        new_repair(tables, bool(chosen.repair)),
    )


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
    RelaxationSchemeNarrator,
)

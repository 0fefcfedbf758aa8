"""The small projects that a search is judged on."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import count
from typing import Any, NamedTuple

from prpsp import textbook
from prpsp.algorithms.solving import solve
from prpsp.model.generator import FAMILIES, Dice, generate
from prpsp.model.infeasibility import simple_cause
from prpsp.model.parts import Mode
from prpsp.model.project import Project
from prpsp.model.temporal import analyze

# The bare schemes that a search is compared with. The first also gives the optimum; tests hold it to the solver's.
BARE: dict[str, tuple[Callable[..., None], ...]] = {
    "partial": (textbook.constructive, textbook.relaxation),
    "max": (textbook.release_dates,),
    "single-mode": (textbook.release_dates, textbook.precedence_tree),
    "multi-mode": (textbook.precedence_tree,),
    "mixed": (textbook.constructive,),
}
PROJECTS_BY_SIZE = {2: 20, 3: 80, 4: 130, 5: 70}
WITH_MODES_OR_PERIODS = {2: 50, 3: 150, 4: 100}  # whose trees are larger
MOST_BARE_NODES = 250


def trial(kind: str, activities: int, seed: int) -> Project:
    """Generate a small project of a kind, often with ties, zero durations, tight lags or no schedule."""
    dice, family = Dice(f"trial {kind} {seed}"), FAMILIES[kind]

    def one_of(*values: Any) -> Any:
        """Return a random one of these values."""
        return values[dice.between(0, len(values) - 1)]

    project = generate(
        kind,
        activities=activities,
        seed=seed,
        resources=max(len(family.resources), one_of(1, 1, 2)),
        order_strength=one_of(0.1, 0.3, 0.3, 0.5),
        max_lags=one_of(0.4, 0.7, 1) * family.time_lags,
        modes=min(family.modes, one_of(2, 2, 3)),
        longest=one_of(1, 2, 3, 3, 4),
        resource_factor=one_of(0.8, 1, 1),
        resource_strength=one_of(0.1, 0.3, 0.5, 0.7) if "partial" in family.resources else one_of(0, 0.2, 0.4, 0.6),
        scatter=one_of(0.2, 0.5, 1),
        deadline_factor=one_of(2, 2.5, 3),
    )
    if dice.random() < 0.25:
        milestone = one_of(*project.activities)
        modes = [replace(milestone.modes[0], duration=0), *milestone.modes[1:]]
        project = project.with_activity(milestone.name, modes=modes)
    if family.time_lags and dice.random() < 0.4:
        first, second = (project.names[1 + at] for at in dice.some(2, activities)[:: one_of(1, -1)])
        earliest = analyze(project).earliest
        gap = earliest[project.index(second)] - earliest[project.index(first)]
        project = project.with_lag(first, second, minimum=gap - one_of(0, 1, 3), maximum=gap + one_of(0, 0, 1, 2))
    if family.modes > 1:
        for activity in project.activities:
            if dice.random() < 0.4:
                project = project.with_activity(activity.name, modes=_out_of_order(activity.modes))
    return project.replace(name="the judge's project")


def _out_of_order(modes: tuple[Mode, ...]) -> list[Mode]:
    """Return modes shuffled so that the quickest is not the first, and not always the most demanding."""
    quick, *others, slow = modes
    pairs = (slow, quick), (quick, slow)
    return [*(replace(a, demands={**a.demands, "R2": b.demands.get("R2", 0)}) for a, b in pairs), *others]


class Case(NamedTuple):
    """One of the judge's projects, with its optimum and the node counts of the textbook's searches."""

    project: Project
    optimum: int | None
    bare_nodes: tuple[int, ...]


@cache
def case(kind: str, activities: int, place: int) -> Case:
    """Return the judge's project number `place` of this kind and size, with its optimum and the textbook's node counts.

    Except at every tenth place, the earliest schedule is not the solution, so that a search has to branch.
    """
    for seed in count(100 * place):
        project = trial(kind, activities, seed)
        analysis = analyze(project)
        if simple_cause(project, analysis):
            continue
        results = [solve(project, bare, node_limit=MOST_BARE_NODES, progress=False) for bare in BARE[kind]]
        is_easy = results[0].starts == analysis.earliest
        if all(result.claimed for result in results) and (place % 10 == 0 or not is_easy):
            return Case(project, results[0].makespan, tuple(result.nodes for result in results))
    raise AssertionError("count() has no end")


def sizes(kind: str) -> dict[int, int]:
    """Return how many projects of each size the judge uses for a kind."""
    return WITH_MODES_OR_PERIODS if kind in ("multi-mode", "mixed") else PROJECTS_BY_SIZE


def cases(kind: str) -> Iterator[Case]:
    """Return all the judge's projects of a kind, the smallest first. They are the same on every call."""
    return (case(kind, activities, place) for activities, many in sizes(kind).items() for place in range(many))

"""`auto`: which algorithms suit a project, and in what turns they run."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import count
from typing import Any

from prpsp.algorithms import METHODS
from prpsp.model.project import Project
from prpsp.search.algorithm import Algorithm, resolve
from prpsp.search.portfolio import Stage

# The budgets of the first turn with partial resources: nodes times activities, and runs of the heuristic.
FIRST_WORK, FIRST_RUNS = 100_000, 2
LAST_GROWTH = 20
WITHOUT_PRICES: dict[str, Any] = {"rules": ("gamma-B", "disjoint"), "conflict": "fewest", "branch_order": "GRDd"}


def preferred(project: Project) -> list[Algorithm]:
    """The exact algorithms, the most suitable first. The MIP is the last resort."""
    names = ["release-dates", "relaxation", "constructive", "precedence-tree", "mip"]
    return [METHODS[name] for name in names if not METHODS[name].refusal(project)]


def suitable(project: Project, rules: Iterable[Any], options: Mapping[str, Any]) -> Algorithm:
    """The first algorithm that takes the project and, if there is one, has these rules and options."""
    candidates, wanted = preferred(project), {str(rule).casefold() for rule in rules}
    fitting = (
        each
        for each in candidates
        if wanted <= set(map(str.casefold, each.rules)) and options.keys() <= each.options.keys()
    )
    return next(fitting, candidates[0])


def plan(project: Project, seed: int, worker: int) -> Iterator[Stage]:
    """One worker's stages. The last one, or one of an endless series with growing budgets, ends in a proof."""

    def stage(
        name: str, nodes: int | None = None, share: float = 1, turn: int = 0, rules: Any = None, **options: Any
    ) -> Stage:
        settings = resolve(METHODS[name], project, rules, options, seed + 1000 * worker + turn)
        # The precedence tree has the smallest tables.
        instead = (
            partial(stage, "precedence-tree") if name in ("relaxation", "constructive", "construction-scheme") else None
        )
        return Stage(METHODS[name], settings, nodes, share, instead)

    first = preferred(project)[0].name
    if first == "precedence-tree":
        orders: list[dict[str, Any]] = [
            {},
            {"activity_order": "LS"},
            {"mode_order": "consumption"},
            {"activity_order": "LF", "mode_order": "consumption"},
        ]
        yield stage(first, **orders[worker % len(orders)])
    elif first == "release-dates" and worker == 1:
        yield stage(first, paths=4) if project.lags else stage("precedence-tree")
    elif first != "relaxation":
        yield stage(first)
    for turn in count() if first == "relaxation" else ():
        nodes = FIRST_WORK * 4 ** min(turn, LAST_GROWTH) // len(project.names)
        if worker == turn == 0:
            yield stage(first, nodes, 0.1, **WITHOUT_PRICES)
        if worker % 2 == 0:
            yield stage("construction-scheme", None, 0.4, turn, runs=FIRST_RUNS * 3 ** min(turn, LAST_GROWTH))
        yield stage("constructive" if worker % 4 == 3 else first, nodes, 0.5, turn)
        if turn % 2 == 1 or worker % 2 == 1:
            yield stage(first, 2 * nodes, 0.3, turn, **WITHOUT_PRICES)

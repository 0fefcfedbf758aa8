"""`auto`: which algorithms suit a project, and in what turns they run."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

from prpsp.algorithms import METHODS
from prpsp.model.project import Project
from prpsp.search.algorithm import Algorithm, resolve
from prpsp.search.portfolio import Stage

FIRST_WORK, FIRST_RUNS = 100_000, 2


def preferred(project: Project) -> list[Algorithm]:
    """The exact algorithms, the most suitable first. The MIP is the last resort."""
    if any(resource.kind == "partial" for resource in project.resources):
        names = ["relaxation", "constructive", "precedence-tree", "mip"]
    else:
        names = ["release-dates", "precedence-tree", "relaxation", "constructive", "mip"]
    return [METHODS[name] for name in names if name in METHODS and not METHODS[name].refusal(project)]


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
    """One worker's stages. They go on with growing budgets until one of them has a proof."""
    first = preferred(project)[0]

    def stage(name: str, turn: int, nodes: int | None, share: float = 1, rules: Any = None, **options: Any) -> Stage:
        settings = resolve(METHODS[name], project, None, options, seed + 1000 * worker + turn)
        return Stage(METHODS[name], settings._replace(rules=tuple(rules or settings.rules)), nodes, share)

    if first.name != "relaxation":
        yield stage(first.name, 0, None)
        return
    quick = ("temporal-bound", "resource-bound", "disjoint")
    for turn in count():
        nodes = FIRST_WORK * 4**turn // len(project.names)
        if worker == 0 and turn == 0:
            yield stage("relaxation", turn, nodes, 0.1, quick)
        yield stage("construction-scheme", turn, None, 0.4, runs=FIRST_RUNS * 3**turn)
        if (worker + turn) % 2 == 0:
            yield stage("relaxation", turn, 4 * nodes, 0.5)
        else:
            yield stage("relaxation", turn, nodes, 0.5, price_depth=None, price_passes=30)

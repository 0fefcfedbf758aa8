"""`auto`: which algorithms suit a project, and in what turns they run."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

from prpsp.algorithms import METHODS
from prpsp.model.project import Project
from prpsp.search.algorithm import Algorithm, resolve
from prpsp.search.portfolio import Stage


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
    first = preferred(project)[0]
    for turn in count():
        yield Stage(first, resolve(first, project, None, {}, seed + worker + turn), None)
        return

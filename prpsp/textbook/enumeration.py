"""Trying every schedule: the search that all the others improve on."""

from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import Starts, distances, windows_beside
from prpsp.textbook.resources import overrun, partial_resources
from prpsp.textbook.steering import Rule


def try_all(project: Project, root: Node, fitting: Rule = None, bounding: bool = False) -> None:
    """Try each start of each activity in turn.

    bounding: Prune a node whose bound is no less than the best makespan.
    """
    d, resources, names = distances(project), partial_resources(project), project.names

    def visit(node: Node, scheduled: dict[int, int]) -> None:
        allowed, i = windows_beside(scheduled, d), len(scheduled)
        starts = {names[j]: start for j, start in scheduled.items()}
        node.show("The lags leave the others these starts.", starts=starts, allowed=allowed, bound=min(allowed[-1]))
        if bounding and min(allowed[-1]) >= node.best:
            return node.prune("bound")
        if names[i] == "end":
            complete = [*scheduled.values(), min(allowed[i])]
            return node.prune("capacity") if overrun(resources, complete) else node.solution(complete)
        times = fitting(i, resources, allowed[i], scheduled) if fitting else allowed[i]
        if not times:
            return node.prune("no start")
        for t in sorted(times):
            visit(node.child(f"{names[i]}@{t}"), scheduled | {i: t})

    visit(root, {0: 0})


def is_active(starts: Starts, feasible: list[Starts]) -> bool:
    """Whether no other feasible schedule starts every activity at the same time or earlier."""
    return not any(other != starts and all(a <= b for a, b in zip(other, starts, strict=True)) for other in feasible)

"""The relaxation branch-and-bound of Watermeyer and Zimmermann's short paper.

Drop the resources, and the best schedule is the earliest one. If that takes too much of a resource, some activity
has to use less of it. We do not know which, so each one that uses it gets a child.
"""

from math import inf

from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import Allowed, Distances, Starts, distances, earliest_within, restricted, windows
from prpsp.textbook.resources import (
    Partial,
    affordable,
    consumption,
    overrun,
    partial_resources,
    total,
    usage,
    using_less,
)
from prpsp.textbook.steering import Rule


def relaxation(project: Project, root: Node, test: Rule = None, bound: Rule = None, dominated: Rule = None) -> None:
    """Take the earliest schedule. If it overruns a resource, make a child for each activity that could use less."""
    d, resources = distances(project), partial_resources(project)
    waiting: list[tuple[float, Node, Allowed, Starts]] = []
    searched: list[Allowed] = []

    def visit(node: Node, allowed: Allowed) -> None:
        allowed = test(allowed, resources, d) if test and all(allowed) else allowed
        starts = earliest_within(allowed, d)
        if starts is None:
            node.show("No schedule is left within W.", allowed=allowed)
            return node.prune("no start")
        least = bound(allowed, resources, d) if bound else starts[-1]
        node.show(f"ES(W) ends at {starts[-1]}.", starts=starts, allowed=allowed, bound=least)
        if least >= node.best:
            return node.prune("bound")
        if not overrun(resources, starts):
            return node.solution(starts)
        waiting.append((least, node, allowed, starts))

    def take_turns() -> None:
        siblings = sorted(waiting)  # the least bound first
        waiting.clear()
        for least, node, allowed, starts in siblings:
            if least >= node.best:
                node.prune("bound")
            elif dominated and dominated(allowed, searched):
                node.prune("dominated")
            else:
                branch(node, allowed, starts)
                take_turns()
                searched.append(allowed)

    def branch(node: Node, allowed: Allowed, starts: Starts) -> None:
        """Take an overrun resource. Visit a child for each activity that consumes some, in which it uses less."""
        k = node.choose("conflict", overrun(resources, starts))
        node.show(f"S takes {total(k, starts)} of {k}, which has {k.capacity}. Some activity has to use less.")
        for i, start in enumerate(starts):
            if consumption(i, k, start) > 0:
                child = node.child(f"u({project.names[i]})≤{usage(i, k, start) - 1} · {k}")
                visit(child, restricted(allowed, i, using_less(i, k, allowed[i], start)))

    visit(root, windows(d))
    take_turns()


def cannot_fit(allowed: Allowed, resources: list[Partial]) -> bool:
    """Whether some activity has no start, or some capacity is exceeded even with each at its cheapest start."""
    if not all(allowed):
        return True
    return any(
        sum(min(consumption(i, k, t) for t in times) for i, times in enumerate(allowed)) > k.capacity for k in resources
    )


def resource_bound_test(allowed: Allowed, resources: list[Partial], d: Distances) -> Allowed:
    """The resource-bound test: W without the starts that cannot fit beside the others' least consumptions."""
    return affordable(allowed, resources)


def interval_test(allowed: Allowed, resources: list[Partial], d: Distances) -> Allowed:
    """The D-interval test: W without each start t of an i at which the others cannot fit where the lags leave them."""

    def beside(i: int, t: int) -> Allowed:
        return [{s for s in times if t + d[i][j] <= s <= t - d[j][i]} for j, times in enumerate(allowed)]

    return [{t for t in times if not cannot_fit(beside(i, t), resources)} for i, times in enumerate(allowed)]


def destructive_bound(allowed: Allowed, resources: list[Partial], d: Distances) -> float:
    """The least end, from that of ES(W) on, for which the starts that are early enough could fit. Otherwise inf."""
    starts = earliest_within(allowed, d)
    for end in sorted(t for t in allowed[-1] if starts and t >= starts[-1]):
        if not cannot_fit([{t for t in times if t + d[i][-1] <= end} for i, times in enumerate(allowed)], resources):
            return end
    return inf


def is_dominated(allowed: Allowed, searched: list[Allowed]) -> bool:
    """Whether some node that has been searched allows every start that this one allows."""
    return any(all(mine <= theirs for mine, theirs in zip(allowed, other, strict=True)) for other in searched)

"""The relaxation branch-and-bound of Watermeyer and Zimmermann's short paper, Section 3.

Drop the resources, and the best schedule is the earliest one. If that takes too much of a resource, some activity
has to use less of it. We do not know which, so each one that uses it gets a child.
"""

from heapq import heappop, heappush

from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import Allowed, Starts, distances, earliest_within, restricted, windows
from prpsp.textbook.resources import consumption, overrun, partial_resources, total, usage


def relaxation(project: Project, root: Node) -> None:
    d, resources = distances(project), partial_resources(project)
    waiting: list[tuple[int, int, Node, Allowed, Starts]] = []  # the deepest first, and of those the least bound

    def examine(node: Node, depth: int, allowed: Allowed) -> None:
        starts = earliest_within(allowed, d)
        if starts is None:
            node.show("No schedule within W meets the lags.", allowed=allowed)
            return node.prune("lags")
        node.show(f"ES(W) ends at {starts[-1]}.", starts=starts, allowed=allowed, bound=starts[-1])
        if starts[-1] >= node.best:
            return node.prune("bound")
        if not overrun(resources, starts):
            return node.solution(starts)
        heappush(waiting, (-depth, starts[-1], node, allowed, starts))

    def branch(node: Node, depth: int, allowed: Allowed, starts: Starts) -> None:
        if starts[-1] >= node.best:  # a better schedule may have turned up while the node waited
            return node.prune("bound")
        k = node.choose("conflict", overrun(resources, starts))
        node.show(f"S takes {total(k, starts)} of {k}, which has {k.capacity}. Some activity has to use less.")
        for i, name in enumerate(project.names):
            if consumption(i, k, starts[i]) > 0:
                limit = usage(i, k, starts[i]) - 1
                cheaper = {t for t in allowed[i] if usage(i, k, t) <= limit}
                examine(node.child(f"u({name})≤{limit} · {k}"), depth + 1, restricted(allowed, i, cheaper))

    examine(root, 0, windows(d))
    while waiting:
        height, _, node, allowed, starts = heappop(waiting)
        branch(node, -height, allowed, starts)

"""Searches as a student would write them, with switches that break them."""

import prpsp
from prpsp import textbook


def halving(project, root, mistake=None, bounding=True):
    """Split the usages of one activity in two: at most half of what it uses now, or more than that."""
    d, resources = textbook.distances(project), textbook.partial_resources(project)

    def visit(node, allowed):
        starts = textbook.earliest_within(allowed, d)
        if starts is None:
            node.show("No schedule is left.", allowed=allowed)
            return node.prune("lags")
        bound = starts[-1] + (mistake == "high bound")
        node.show(f"ES(W) ends at {starts[-1]}.", starts=starts, allowed=allowed, bound=bound)
        if bounding and bound >= node.best:
            return node.prune("bound")
        if not prpsp.check(project, starts) or mistake == "unchecked":
            return node.solution(starts)
        k = node.choose("conflict", textbook.overrun(resources, starts))
        uses = [{t: textbook.consumption(i, k, t) for t in times} for i, times in enumerate(allowed)]
        reducible = [i for i, start in enumerate(starts) if uses[i][start] > min(uses[i].values())]
        if not reducible or (mistake == "gives up" and len(reducible) == 1):
            return node.prune("capacity")
        i = node.choose("activity", reducible)
        half = (min(uses[i].values()) + uses[i][starts[i]]) // 2
        low = {t for t in allowed[i] if uses[i][t] <= half}
        high = {t for t in allowed[i] if uses[i][t] > half + (mistake == "gap")}
        for sign, times in (("≤", low), (">", high)):
            visit(node.child(f"c({project.names[i]}){sign}{half}"), [*allowed[:i], times, *allowed[i + 1 :]])

    visit(root, textbook.windows(d))


def one_by_one(project, root):
    """Delay one activity of the first conflict by one period."""
    analysis = prpsp.analyze(project)
    d, seen = analysis.distances, set()

    def visit(node, starts):
        windows = [range(start, last + 1) for start, last in zip(starts, analysis.latest, strict=True)]
        node.show("Try the earliest starts.", starts=starts, allowed=windows, bound=starts[-1])
        if starts[-1] >= node.best or not all(windows) or starts in seen:
            return node.prune("bound")
        seen.add(starts)
        if not prpsp.check(project, starts):
            return node.solution(starts)
        for i in textbook.first_conflict(project, starts)[1]:
            later = tuple(max(start, starts[i] + 1 + d[i, j]) for j, start in enumerate(starts))
            visit(node.child(f"{project.names[i]} waits"), later)

    visit(root, analysis.earliest)

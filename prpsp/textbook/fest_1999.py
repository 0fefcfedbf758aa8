"""The branch-and-bound of Fest, Möhring, Stork and Uetz (1999), Algorithms 1 and 2.

A node is just a schedule that meets the lags. At its first resource conflict some activities have to wait until
one of the others has ended. Each least way to pick them is a child.
"""

from itertools import product
from math import inf

from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import Distances, Starts, distances
from prpsp.textbook.steering import Rule, in_turn


def fit_together(project: Project, activities: list[int], t: int) -> bool:
    """Whether the renewable resources let these activities run from t to t + 1."""
    demands = [project.activities[i - 1].demands for i in activities]
    renewable = [k for k in project.resources if k.kind == "renewable"]
    return all(sum(each.get(k.name, 0) for each in demands) <= k.capacity_in(t + 1) for k in renewable)


def first_conflict(project: Project, starts: Starts) -> tuple[int, list[int]] | None:
    """The first time t at which the running activities need too much, and their numbers. None if there is none."""
    for t in range(starts[-1]):
        running = [i for i, a in enumerate(project.activities, 1) if starts[i] <= t < starts[i] + a.duration]
        if not fit_together(project, running, t):
            return t, running
    return None


def alternatives(project: Project, running: list[int], t: int) -> list[list[int]]:
    """The minimal delaying alternatives: each set N without which the rest fit, and of which none could stay."""
    found = []
    for waits in product((False, True), repeat=len(running)):
        delayed = [i for i, wait in zip(running, waits, strict=True) if wait]
        staying = [i for i in running if i not in delayed]
        if fit_together(project, staying, t) and not any(fit_together(project, [*staying, j], t) for j in delayed):
            found.append(delayed)
    return found


def release_date(project: Project, starts: Starts, staying: list[int], t: int) -> float:
    """Equation (3): the first end among the activities that stay. A change of capacity is worth waiting for too."""
    ends = [starts[i] + project.activities[i - 1].duration for i in staying]
    for k in project.resources:
        ends += [u for u in range(t + 1, len(k.capacities)) if k.capacity_in(u + 1) != k.capacity_in(u)]
    return min(ends, default=inf)


def after_delay(starts: Starts, delayed: list[int], release: int, d: Distances) -> Starts:
    """Equation (4): the schedule once the delayed activities wait until `release`, and drag others along."""
    return [max(start, *(release + d[j][k] for j in delayed)) for k, start in enumerate(starts)]


def release_dates(project: Project, root: Node, idle: Rule = None, dominated: Rule = None) -> None:
    """At the first resource conflict, make a child for each minimal delaying alternative."""
    if any(k.kind == "partial" for k in project.resources) or (idle and dominated):
        raise InputError("release_dates takes no partially renewable resource, and only one rule at a time.")
    d, names = distances(project), project.names
    steady = max((len(k.capacities) - 1 for k in project.resources), default=0)  # no capacity changes after this
    searched: list[Starts] = []

    def visit(node: Node, starts: Starts) -> None:
        allowed = [range(start, -d[i][0] + 1) for i, start in enumerate(starts)]
        node.show(f"This schedule ends at {starts[-1]}.", starts=starts, allowed=allowed, bound=starts[-1])
        if starts[-1] >= node.best:
            return node.prune("bound")
        conflict = first_conflict(project, starts)
        if conflict is None:
            return node.solution(starts)
        t, running = conflict
        if idle and idle(project, starts, d, range(steady, t)):
            return node.prune("idle time")
        if dominated and dominated(starts, searched):
            return node.prune("dominated")
        node.show(f"From {t} to {t + 1}, these need too much: " + ", ".join(f"activity {names[i]}" for i in running))
        branch(node, starts, t, running)
        searched.append(starts)

    def branch(node: Node, starts: Starts, t: int, running: list[int]) -> None:
        """Visit a child for each alternative, or prune it if its release date is past one of its latest starts."""
        for delayed in in_turn(node, "activities", alternatives(project, running, t)):
            staying = [i for i in running if i not in delayed]
            release = release_date(project, starts, staying, t)
            child = node.child(f"{','.join(names[j] for j in delayed)}≥{release}")
            if any(release > -d[j][0] for j in delayed):
                child.prune("too late")
            else:
                visit(child, after_delay(starts, delayed, int(release), d))

    visit(root, d[0])


def has_idle_time(project: Project, starts: Starts, d: Distances, times: range) -> bool:
    """Whether at one of the times t nothing runs from t to t + 1, and no lag holds a later activity where it is."""
    for t in times:
        if not any(starts[i] <= t < starts[i] + a.duration for i, a in enumerate(project.activities, 1)):
            early = [i for i, start in enumerate(starts) if start <= t]
            late = [j for j, start in enumerate(starts) if start > t]
            if not any(starts[i] + d[i][j] == starts[j] for i in early for j in late):
                return True
    return False


def starts_no_earlier(starts: Starts, searched: list[Starts]) -> bool:
    """Whether some schedule that has been searched from starts no activity later than this one does."""
    return any(all(theirs <= mine for theirs, mine in zip(other, starts, strict=True)) for other in searched)

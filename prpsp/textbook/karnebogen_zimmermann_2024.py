"""The two generation schemes of Karnebogen and Zimmermann (2024), each as one run without chance.

A scheme follows a single path, and steps back at a dead end: at most once for each activity. It may miss the
shortest schedule, or find none.
"""

from prpsp.model.project import Project
from prpsp.search.plain.function import heuristic
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import (
    Allowed,
    Distances,
    Starts,
    distances,
    earliest_within,
    restricted,
    windows,
    windows_beside,
)
from prpsp.textbook.resources import (
    Partial,
    affordable,
    consumption,
    dominant,
    overrun,
    partial_resources,
    total,
    using_less,
)


def eligible(scheduled: dict[int, int], d: Distances) -> list[int]:
    """The unscheduled activities before which no other unscheduled one comes, by rising number."""
    left = [i for i in range(len(d)) if i not in scheduled]
    return [j for j in left if not any(d[i][j] > 0 or d[i][j] == 0 > d[j][i] for i in left)]


def in_the_way(j: int, scheduled: dict[int, int], d: Distances, resources: list[Partial]) -> dict[int, int]:
    """Those whose lags have narrowed the starts of j, or else those that share a resource with it (Algorithm 2)."""
    window = windows_beside(scheduled, d)[j]
    movable = {i: start for i, start in scheduled.items() if d[0][i] < -d[i][0]}
    pushing = {i: start for i, start in movable.items() if d[0][j] < min(window) == start + d[i][j]}
    holding = {i: start for i, start in movable.items() if -d[j][0] > max(window) == start - d[j][i]}
    needed = [k for k in resources if k.demands[j] and k.durations[j]]
    sharing = {i: start for i, start in movable.items() if any(consumption(i, k, start) for k in needed)}
    return (pushing | holding) or sharing


@heuristic
def construction_scheme(project: Project, root: Node) -> None:
    """Give the activity with the fewest starts its earliest one that fits, or make room for it (Algorithm 1)."""
    d, resources, names = distances(project), partial_resources(project), project.names
    tabu: list[set[int]] = [set() for _ in names]
    node, scheduled, setbacks = root.child("run 1"), {0: 0}, 0
    while True:
        allowed = windows_beside(scheduled, d)
        fitting = [times - tabu[i] for i, times in enumerate(affordable(allowed, resources))]
        scheduled |= {i: min(times) for i, times in enumerate(allowed) if len(times) == 1 and fitting[i]}
        starts = {names[i]: start for i, start in scheduled.items()}
        node.show(f"Scheduled so far: {starts}.", starts=starts, allowed=allowed, bound=min(allowed[-1]))
        if len(scheduled) == len(names):
            return node.solution(starts)
        j = node.choose("activity", sorted(eligible(scheduled, d), key=lambda i: len(allowed[i])))
        node.show(f"Take activity {names[j]}. Its starts that fit and are not tabu: {sorted(fitting[j]) or 'none'}.")
        if fitting[j]:
            scheduled[j] = node.choose("start", dominant(j, resources, fitting[j]))
            node = node.child(f"{names[j]}@{scheduled[j]}")
            continue
        culprits = in_the_way(j, scheduled, d, resources)
        if setbacks == len(project.activities) or not (culprits or tabu[j]):
            return node.prune("give up")
        for i, start in culprits.items():
            node.show(f"Activity {names[i]} is in the way. Unschedule it, and make its start {start} tabu.")
            tabu[i].add(start)
            scheduled = {h: t for h, t in scheduled.items() if h != i and t <= start}
        node, tabu[j], setbacks = node.child("undo"), set(), setbacks + 1


def reducible(k: Partial, starts: Starts, allowed: Allowed) -> list[int]:
    """The activities that could take less of k at one of their allowed starts. Those that take most come first."""
    takes = [consumption(i, k, start) for i, start in enumerate(starts)]
    could = [i for i, times in enumerate(allowed) if any(consumption(i, k, t) < takes[i] for t in times)]
    return sorted(could, key=lambda i: -takes[i])


def narrowed(allowed: Allowed, d: Distances, resources: list[Partial]) -> Allowed | None:
    """W without the starts that are too early or cannot fit. None if that is all."""
    while starts := earliest_within(allowed, d):
        fitting = affordable([{t for t in times if t >= starts[i]} for i, times in enumerate(allowed)], resources)
        if fitting == allowed:
            return allowed
        allowed = fitting
    return None


@heuristic
def relaxation_scheme(project: Project, root: Node) -> None:
    """While the earliest schedule takes too much, the activity that takes most has to take less (Algorithm 3)."""
    d, resources, names = distances(project), partial_resources(project), project.names
    tabu: dict[Partial, set[int]] = {k: set() for k in resources}
    node, setbacks = root.child("run 1"), 0
    allowed = at_first = narrowed(windows(d), d, resources)
    while allowed is not None:
        starts = [min(times) for times in allowed]
        node.show(f"ES(W) ends at {starts[-1]}.", starts=starts, allowed=allowed, bound=starts[-1])
        if not overrun(resources, starts):
            return node.solution(starts)
        k = node.choose("conflict", sorted(overrun(resources, starts), key=lambda k: k.capacity - total(k, starts)))
        if candidates := [i for i in reducible(k, starts, windows(d)) if i not in tabu[k]]:
            i = node.choose("activity", candidates)
            child = node.child(f"c({names[i]})<{consumption(i, k, starts[i])} · {k}")
            if limited := narrowed(restricted(allowed, i, using_less(i, k, allowed[i], starts[i])), d, resources):
                node, allowed = child, limited
            else:
                tabu[k].add(i)
                child.prune("tabu")
        elif allowed != at_first and setbacks < len(project.activities):  # the reverse step lifts every limit
            node, allowed, tabu[k], setbacks = node.child("undo"), at_first, set(), setbacks + 1
        else:
            break
    node.prune("give up")


def chances(values: list[float], alpha: float) -> list[float]:
    """For later runs: each candidate's probability of being drawn, where the least priority value is best."""
    weights = [(max(values) - value + 1) ** alpha for value in values]
    return [weight / sum(weights) for weight in weights]

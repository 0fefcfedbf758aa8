"""The lines that the worked solutions of several labs' pencil exercises share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from prpsp import textbook
from prpsp.model.project import Project
from prpsp.model.spans import set_text
from prpsp.model.temporal import analyze, arcs_of


def summed(terms: Iterable[int]) -> str:
    """Return a sum written out, like "3 − 1 + 4 = 6"."""
    values = list(terms)
    text = " + ".join(map(str, values)).replace("+ -", "− ").replace("-", "−")
    return f"{text} = {str(sum(values)).replace('-', '−')}" if len(values) > 1 else text or "0"


def longest_path(project: Project, first: int, last: int) -> str:
    """Return a longest path between two activities with its length, like "1 → 3 → end: 2 + 4 = 6"."""
    analysis, end = analyze(project), len(project.names) - 1
    arcs = arcs_of(project)
    arcs[end, 0] = max(-analysis.horizon, arcs.get((end, 0), -analysis.horizon))
    lengths, paths = analysis.distances[first], [[first]]
    for path in paths:  # breadth first, along the arcs that lie on longest paths
        if path[-1] == last:
            break
        tight = (j for (i, j), lag in arcs.items() if i == path[-1] and lengths[i] + lag == lengths[j])
        paths += [[*path, j] for j in tight if j not in path]
    return f"{' → '.join(project.names[i] for i in path)}: {summed(arcs[arc] for arc in pairwise(path))}"


def earliest_starts(project: Project) -> Iterator[str]:
    """Yield how each earliest start comes about."""
    yield "An earliest start ES is the length of a longest path from the start."
    for j, name in enumerate(project.names[1:], 1):
        yield f"ES of {name}, along {longest_path(project, 0, j)}."


def latest_starts(project: Project, deadline: int) -> Iterator[str]:
    """Yield how each latest start comes about under this deadline."""
    project = project.replace(deadline=deadline)
    yield f"LS is minus the length of a longest path back to the start, with an arc of −{deadline} from end to start."
    for j, latest in enumerate(analyze(project).latest[1:], 1):
        yield f"LS of {project.names[j]} is {latest}, along {longest_path(project, j, 0)}."


def pushes(project: Project, starts: Sequence[int], allowed: Mapping[int, Iterable[int]]) -> Iterator[str]:
    """Yield a sentence for each start that label correction raises until `starts` meets all lags, then the result.

    An activity in `allowed` moves on to the next of its allowed starts.
    """
    starts, names, arcs = list(starts), project.names, arcs_of(project)
    while broken := [(i, j, lag) for (i, j), lag in sorted(arcs.items()) if starts[j] < starts[i] + lag]:
        i, j, lag = broken[0]
        ready = starts[i] + lag
        starts[j] = min(t for t in allowed.get(j, [ready]) if t >= ready)
        gap = f", and its next allowed start is {starts[j]}" * (starts[j] > ready)
        yield f"The arc {names[i]} → {names[j]} pushes {names[j]} to {summed([starts[i], lag])}{gap}."
    yield f"All lags hold for {tuple(starts)}."


def consumption(project: Project, starts: Sequence[int]) -> Iterator[str]:
    """Yield what a schedule consumes of each partially renewable resource, activity by activity."""
    for k in textbook.partial_resources(project):
        users = [i for i, demand in enumerate(k.demands) if demand]
        for i in users:
            covered = [t for t in sorted(k.periods) if starts[i] < t <= starts[i] + k.durations[i]]
            amount = f"{len(covered)} × {k.demands[i]} = {textbook.consumption(i, k, starts[i])}"
            yield f"At {starts[i]}, activity {project.names[i]} covers {set_text(covered)} of {k}'s periods: {amount}."
        yield f"In all, {k} is consumed {summed(textbook.consumption(i, k, starts[i]) for i in users)}."


def placements(project: Project, starts: Mapping[int, int], modes: Mapping[int, int], in_order: bool) -> Iterator[str]:
    """Yield a line for each activity, in the order of `starts`, on why it starts when it does.

    With `in_order`, no activity may start before the one that was scheduled before it.
    """
    chosen = {j: project.activities[j - 1].modes[modes.get(j, 1) - 1] for j in starts}
    before, resource = textbook.predecessors(project), project.resources[0]
    used, last = np.zeros(max(starts.values()) + max(mode.duration for mode in chosen.values()) + 1, int), 0
    for j, start in starts.items():
        duration, demand = chosen[j].duration, chosen[j].demands.get(resource.name, 0)
        ready = max((starts[i] + chosen[i].duration for i in before[j] if i), default=0)
        line = f"Activity {j} lasts {duration} and needs {demand}. Its predecessors let it start at {ready}"
        line += f", but the scheme has got to time {last}." if in_order and last > ready else "."
        first = max(ready, last * in_order)
        if full := [t + 1 for t in range(first, start + duration) if used[t] + demand > resource.capacities[0]]:
            line += f" The periods {set_text(full)} have too little of {resource.name} left." * (start > first)
        yield f"{line} It starts at {start}."
        used[start : start + duration] += demand
        last = start

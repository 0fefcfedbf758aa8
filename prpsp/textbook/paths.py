"""Earliest starts are longest paths. An arc (i, j, lag) stands for the constraint S_j ≥ S_i + lag."""

from math import inf

from prpsp.model.project import Project
from prpsp.search.plain.function import heuristic
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import Starts

Arc = tuple[int, int, int]


def arcs_of(project: Project) -> list[Arc]:
    """The lags and precedences, and those that are implied: nothing begins before the start, or runs past the end."""
    number, end = project.index, len(project.names) - 1
    arcs = [(number(i), number(j), lag) for i, j, lag in project.lags]
    arcs += [(number(i), number(j), project.activity(i).duration) for i, j in project.precedences]
    for i, activity in enumerate(project.activities, 1):
        arcs += [(0, i, activity.release), (i, end, activity.duration)]
    return arcs


def broken(starts: Starts, arcs: list[Arc]) -> list[Arc]:
    """The arcs that these starts do not meet, in the order of `arcs`."""
    return [(i, j, lag) for i, j, lag in arcs if starts[j] < starts[i] + lag]


@heuristic
def label_correction(project: Project, root: Node) -> None:
    """Find the earliest starts: while an arc is broken, delay the activity that it points to."""
    arcs, names = arcs_of(project), project.names
    node, starts = root, [0] * len(names)
    node.show("Begin with every start at 0.", starts=starts, bound=0)
    while unmet := broken(starts, arcs):
        i, j, lag = node.choose("arc", unmet)
        starts[j] = starts[i] + lag
        node = node.child(f"{names[j]}@{starts[j]}")
        node.show(f"The lag {lag} from {names[i]} pushes {names[j]} to {starts[j]}.", starts=starts, bound=starts[-1])
    node.solution(starts)


def earliest_starts(count: int, arcs: list[Arc]) -> Starts:
    """The least starts, none below 0, of `count` activities that meet all arcs. No cycle has positive length."""
    starts = [0] * count
    while unmet := broken(starts, arcs):
        i, j, lag = unmet[0]
        starts[j] = starts[i] + lag
    return starts


def has_positive_cycle(count: int, arcs: list[Arc]) -> bool:
    """Whether the arcs among `count` activities contradict each other."""
    starts = [0] * count
    for _ in range(count):
        for i, j, lag in arcs:
            starts[j] = max(starts[j], starts[i] + lag)
    return bool(broken(starts, arcs))


def longest_paths(count: int, arcs: list[Arc]) -> list[list[float]]:
    """d[i][j], the length of the longest path from i to j: 0 from i to i, and −inf where there is none."""
    d = [[0 if i == j else -inf for j in range(count)] for i in range(count)]
    for i, j, lag in arcs:
        d[i][j] = max(d[i][j], lag)
    for via in range(count):
        for i in range(count):
            for j in range(count):
                d[i][j] = max(d[i][j], d[i][via] + d[via][j])
    return d

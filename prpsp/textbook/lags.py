"""What the time lags allow. The resources play no part here."""

from prpsp.model.project import Project
from prpsp.model.temporal import analyze

Starts = list[int]  # S_i for each activity i
Allowed = list[set[int]]  # W_i, the starts that each activity i may still take
Distances = list[list[int]]


def distances(project: Project) -> Distances:
    """The longest paths: S_j ≥ S_i + d[i][j]. So d[0][i] is the earliest start of i, and −d[i][0] the latest."""
    horizon = analyze(project.replace(deadline=None)).horizon  # no shortest schedule is longer
    deadline = horizon if project.deadline is None else min(horizon, project.deadline)
    return analyze(project.replace(deadline=deadline)).distances.tolist()


def windows(d: Distances) -> Allowed:
    """W_i = {ES_i, …, LS_i} for each activity."""
    return [set(range(d[0][i], -d[i][0] + 1)) for i in range(len(d))]


def windows_beside(scheduled: dict[int, int], d: Distances) -> Allowed:
    """The starts that the lags leave each activity h, given the starts of the scheduled ones."""
    earliest = [max(start + d[i][h] for i, start in scheduled.items()) for h in range(len(d))]
    latest = [min(start - d[h][i] for i, start in scheduled.items()) for h in range(len(d))]
    return [set(range(first, last + 1)) for first, last in zip(earliest, latest, strict=True)]


def earliest_within(allowed: Allowed, d: Distances) -> Starts | None:
    """ES(W): the earliest schedule that meets the lags and starts each i in W_i. None if there is none."""
    starts, moved = [0] * len(allowed), True
    while moved:
        moved = False
        for j, times in enumerate(allowed):
            ready = max(start + d[i][j] for i, start in enumerate(starts))
            later = [t for t in times if t >= ready]
            if not later:
                return None
            if min(later) > starts[j]:
                starts[j], moved = min(later), True
    return starts


def restricted(allowed: Allowed, i: int, times: set[int]) -> Allowed:
    """A copy of W in which activity i keeps only these starts."""
    return [old & times if j == i else old for j, old in enumerate(allowed)]

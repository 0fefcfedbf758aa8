"""The rule "running-heads", which extends the cut-set rule 8 to stored partial schedules with jobs still running."""

from prpsp.algorithms.precedence_tree.reduction import demand_range
from prpsp.algorithms.precedence_tree.schedule import needs_no_more
from prpsp.algorithms.precedence_tree.state import Data, Level
from prpsp.search.source import NONE

MOST_RUNNING = 8


def list_running(data: Data, level: Level, position: int) -> None:
    """Record in the new stored entry `position` the jobs that are still running after its last start.

    Only MOST_RUNNING jobs fit. If there are more, the entry's `start` is raised until the others are over.
    """
    entry, running = data.store.entries[position], data.store.running[position]
    for depth in range(level.depth, 0, -1):
        mode, finish = data.levels[depth].mode, data.levels[depth].finish
        if entry.running == MOST_RUNNING:
            entry.start = max(entry.start, finish)
        elif finish > level.start:
            running[entry.running, 0], running[entry.running, 1] = mode, finish
            entry.running += 1


def cap_wanted_leftovers(data: Data) -> None:
    """Set `store.wanted`, how much of each nonrenewable resource a stored entry has to leave to dominate this node.

    That is what the node leaves, but no more than the unscheduled jobs could use.
    """
    for r in range(len(data.left)):
        most = 0
        for job in data.jobs:
            most += demand_range(data, job, r)[1] if job.mode == NONE else 0
        data.store.wanted[r] = min(data.left[r], most)


def dominates_from(data: Data, position: int) -> int:
    """Return the start time from which a stored entry dominates the children of the current node.

    A job of the entry need not be over by then, if it finishes no later and needs no more than it does now.
    """
    entry, running = data.store.entries[position], data.store.running
    time = entry.start
    for k in range(entry.running):
        mode, finish = running[position, k, 0], running[position, k, 1]
        job = data.jobs[data.modes[mode].job]
        if finish > job.finish or not (mode == job.mode or needs_no_more(data.renewable, mode, job.mode)):
            time = max(time, finish)
    return time


def subsumes_running(data: Data, position: int, other: int) -> bool:
    """Return whether stored entry `position` is at least as good as entry `other` in the jobs that still run.

    Its last start must be no later. Each of its jobs must be over by `other`'s, or have the same mode and finish there.
    """
    mine, theirs, running = data.store.entries[position], data.store.entries[other], data.store.running
    for k in range(mine.running):
        mode, finish = running[position, k, 0], running[position, k, 1]
        is_matched = finish <= theirs.start
        for at in range(theirs.running):
            is_matched |= running[other, at, 0] == mode and running[other, at, 1] == finish
        if not is_matched:
            return False
    return mine.start <= theirs.start

"""Preprocessing: the static rules 1 and 2 of Section 4.1, which change the input before the search."""

from prpsp.algorithms.precedence_tree.schedule import cost, demand, drop, first_fit, latest_finish, needs_no_more
from prpsp.algorithms.precedence_tree.state import Data, Job, Kind, note
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import INFINITE, NONE


def reduce_input(data: Data, search: Search) -> None:
    """Remove non-executable modes, redundant resources and inefficient modes (Rule 1, Theorem 2, Table 6)."""
    while drop_non_executable(data, search):
        pass
    drop_redundant(data, search)
    while drop_inefficient(data, search):
        drop_redundant(data, search)


def drop_non_executable(data: Data, search: Search) -> bool:
    """Drop the modes that no feasible schedule can use, and return whether there were any (Lemma 1 (a) and (b)).

    Such a mode fits nowhere in its time window, or leaves too little of a nonrenewable resource for the other jobs.
    """
    root = data.levels[0]
    before = data.progress.dropped
    for m in range(len(data.modes)):
        mode, job = data.modes[m], data.jobs[data.modes[m].job]
        latest = latest_finish(data, search, job)
        if mode.dropped or should_stop(search):
            continue
        if first_fit(data, m, job.release, latest - mode.duration) == NONE:
            drop(data, m)
            note(data, search, root, Kind.NON_EXECUTABLE, m, NONE, job.release, latest)
    for r in range(len(data.left)):
        total = 0
        for job in data.jobs:
            total += demand_range(data, job, r)[0]
        for job in data.jobs:
            others = total - demand_range(data, job, r)[0]
            for m in range(job.first_mode, job.end_mode):
                if not data.modes[m].dropped and data.nonrenewable[m, r] + others > data.left[r]:
                    drop(data, m)
                    note(data, search, root, Kind.NON_EXECUTABLE, m, r, data.nonrenewable[m, r], others)
    return data.progress.dropped > before


def drop_redundant(data: Data, search: Search) -> None:
    """Ignore each nonrenewable resource that suffices even if every job takes its most (Lemma 1 (d))."""
    for r in range(len(data.left)):
        total = 0
        for job in data.jobs:
            total += demand_range(data, job, r)[1]
        if 0 < total <= data.left[r]:
            note(data, search, data.levels[0], Kind.REDUNDANT, r, total)
            data.left[r] = 0
            for m in range(len(data.modes)):
                data.nonrenewable[m, r] = 0


def drop_inefficient(data: Data, search: Search) -> bool:
    """Drop each mode for which its job has one as good, and return whether there were any (Lemma 1 (c)).

    Of equal modes the first stays.
    """
    before = data.progress.dropped
    for m in range(len(data.modes) - 1, -1, -1):
        job = data.jobs[data.modes[m].job]
        for other in range(job.first_mode, job.end_mode):
            if data.modes[m].dropped or should_stop(search):
                break
            if other != m and not data.modes[other].dropped and is_as_good(data, other, m):
                drop(data, m)
                note(data, search, data.levels[0], Kind.INEFFICIENT, m, other)
    return data.progress.dropped > before


def is_as_good(data: Data, mode: int, other: int) -> bool:
    """Return whether `mode` lasts no longer, needs no more of any resource and costs no more than `other`."""
    shorter, longer = data.modes[mode].duration, data.modes[other].duration
    if shorter > longer or not needs_no_more(data.renewable, mode, other):
        return False
    if data.modes[other].profile != NONE:
        for t in range(shorter):
            for r in range(data.free.shape[1]):
                if demand(data, mode, t, r) > demand(data, other, t, r):
                    return False
    if not (needs_no_more(data.nonrenewable, mode, other) and needs_no_more(data.partial, mode, other)):
        return False
    for start in range(data.costs.shape[1] - longer):  # cash flows depend on the mode
        if cost(data, mode, start + shorter) > cost(data, other, start + longer):
            return False
    return True


def adjust_input(data: Data, search: Search) -> None:
    """Subtract each job's least nonrenewable demands from its modes and the capacities (Rule 2, Theorem 3, Remark 3).

    The search then sees a shortage as soon as too little is left for the unscheduled jobs.
    """
    for r in range(len(data.left)):
        total = 0
        for job in data.jobs:
            least = demand_range(data, job, r)[0]
            total += least
            for m in range(job.first_mode, job.end_mode):
                data.nonrenewable[m, r] -= least
        data.left[r] -= total
        if total:
            note(data, search, data.levels[0], Kind.ADJUSTED, r, total, data.left[r])


def demand_range(data: Data, job: Job, r: int) -> tuple[int, int]:
    """Return the least and the most that a job's remaining modes take of nonrenewable resource r."""
    least, most = INFINITE, 0
    for m in range(job.first_mode, job.end_mode):
        if not data.modes[m].dropped:
            least, most = min(least, data.nonrenewable[m, r]), max(most, data.nonrenewable[m, r])
    return min(least, most), most

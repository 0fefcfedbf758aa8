"""The static rules of Section 4.1, which change the input before the search."""

from prpsp.algorithms.precedence_tree.schedule import cost, demand, drop, first_fit, latest_finish, needs_no_more
from prpsp.algorithms.precedence_tree.state import Data, Job, Kind, note
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import INFINITE, NONE


def reduce_input(data: Data, search: Search) -> None:
    """Rule 1, Theorem 2, in the order of Table 6: modes and resources that make no difference can go."""
    while drop_non_executable(data, search):
        pass
    drop_redundant(data, search)
    while drop_inefficient(data, search):
        drop_redundant(data, search)


def drop_non_executable(data: Data, search: Search) -> bool:
    """Lemma 1 (a) and (b): the mode fits nowhere in its window, or leaves too little for the other jobs."""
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
    """Lemma 1 (d): a nonrenewable resource suffices even if every job takes its most."""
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
    """Lemma 1 (c): another mode of the job is no longer and needs no more. Of equal modes the first stays."""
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
    """Rule 2, Theorem 3, as in Remark 3: take each job's least demand off its modes and off the capacity."""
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
    """The least and the most that the job's remaining modes take of a nonrenewable resource."""
    least, most = INFINITE, 0
    for m in range(job.first_mode, job.end_mode):
        if not data.modes[m].dropped:
            least, most = min(least, data.nonrenewable[m, r]), max(most, data.nonrenewable[m, r])
    return min(least, most), most

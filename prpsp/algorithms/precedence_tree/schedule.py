"""The partial schedule: time windows, feasible starts, and putting a job in or taking it out."""

from prpsp.algorithms.precedence_tree.state import Data, Job, Kind, Level, log_path, note
from prpsp.search.abort import checkpoint
from prpsp.search.bits import add, remove
from prpsp.search.kernel import Search, improve, recording, set_mode
from prpsp.search.source import INFINITE, NONE, Ints, Records


def latest_end(data: Data, search: Search) -> int:
    """LF_J: the latest end that is of interest."""
    return min(search.tally.upper - 1, data.setup.horizon) if data.setup.by_makespan else data.setup.horizon


def latest_finish(data: Data, search: Search, job: Job) -> int:
    """LF_j. It falls with the best makespan, which is all that Step 7 asks for."""
    return min(job.deadline, latest_end(data, search) - job.tail)


def set_windows(data: Data) -> None:
    """The forward and the backward recursion of Section 2, with the shortest modes."""
    jobs = data.jobs
    for j in data.order:
        jobs[j].release = jobs[j].earliest = ready_time(data, jobs[j])
        jobs[j].finish = jobs[j].release + jobs[j].shortest
    for j in data.order[::-1]:
        for arc in range(jobs[j].first_arc, jobs[j].end_arc):
            before = jobs[data.predecessors[arc]]
            before.tail = max(before.tail, jobs[j].tail + jobs[j].shortest)
            before.deadline = min(before.deadline, jobs[j].deadline - jobs[j].shortest)
    jobs[0].tail = jobs[len(jobs) - 1].release  # with the release dates, which are arcs from the source


def ready_time(data: Data, job: Job) -> int:
    """t_P: when the job is released and its predecessors have finished."""
    ready = job.release
    for arc in range(job.first_arc, job.end_arc):
        ready = max(ready, data.jobs[data.predecessors[arc]].finish)
    return ready


def is_eligible(data: Data, j: int) -> bool:
    """Whether the job is not scheduled, but all jobs that have to come before it are."""
    jobs = data.jobs
    if jobs[j].mode != NONE:
        return False
    for arc in range(jobs[j].first_arc, jobs[j].end_arc):
        if jobs[data.predecessors[arc]].mode == NONE:
            return False
    for i in range(len(data.distances)):
        if data.distances[i, j] > 0 and jobs[i].mode == NONE:
            return False
    return True


def lag_window(data: Data, search: Search, level: Level, j: int) -> tuple[int, int]:
    """The first and the last start that the time lags leave a job, given the partial schedule and LF_J."""
    if not data.setup.every_start:
        return 0, INFINITE
    first, last = 0, latest_end(data, search) - data.distances[j, len(data.jobs) - 1]
    for depth in range(level.depth + 1):
        i, start = data.modes[data.levels[depth].mode].job, data.levels[depth].start
        first, last = max(first, start + data.distances[i, j]), min(last, start - data.distances[j, i])
    return first, last


def first_fit(data: Data, mode: int, first: int, last: int) -> int:
    """The earliest start in first … last at which the leftover capacities suffice, or NONE."""
    checkpoint()
    free, demands, duration = data.free, data.renewable, data.modes[mode].duration
    if data.modes[mode].profile != NONE:
        return first_varying_fit(data, mode, first, last)
    start = t = first
    while start <= last:
        if t < start + duration:
            t += 1
            for r in range(free.shape[1]):
                if demands[mode, r] > free[t - 1, r]:
                    start = t
        elif fits_partial(data, mode, start):
            return start
        else:
            start += 1
            t = max(t, start)
    return NONE


def first_varying_fit(data: Data, mode: int, first: int, last: int) -> int:
    for start in range(first, last + 1):
        checkpoint()
        if fits_partial(data, mode, start) and fits_profile(data, mode, start):
            return start
    return NONE


def fits_profile(data: Data, mode: int, start: int) -> bool:
    for t in range(data.modes[mode].duration):
        for r in range(data.free.shape[1]):
            if demand(data, mode, t, r) > data.free[start + t, r]:
                return False
    return True


def demand(data: Data, mode: int, t: int, r: int) -> int:
    """Of a renewable resource, t periods after the start."""
    row = data.modes[mode].profile
    return data.renewable[mode, r] if row == NONE else data.profiles[row + t, r]


def partial_use(data: Data, mode: int, start: int, k: int) -> int:
    return data.partial[mode, k] * (data.covered[k, start + data.modes[mode].duration] - data.covered[k, start])


def fits_partial(data: Data, mode: int, start: int) -> bool:
    for k in range(len(data.partial_left)):
        if partial_use(data, mode, start, k) > data.partial_left[k]:
            return False
    return True


def needs_no_more(demands: Ints, mode: int, other: int) -> bool:
    for r in range(demands.shape[1]):
        if demands[mode, r] > demands[other, r]:
            return False
    return True


def cost(data: Data, mode: int, finish: int) -> float:
    """What a job adds to the objective; nothing under the makespan."""
    return 0.0 if data.setup.by_makespan else data.costs[mode, min(finish, data.setup.horizon)]


def place(data: Data, level: Level) -> None:
    j = data.modes[level.mode].job
    data.jobs[j].mode, data.jobs[j].finish = level.mode, level.finish
    add(data.cut_set, j)
    book(data, level, 1)
    level.trail = data.progress.dropped


def unplace(data: Data, level: Level) -> None:
    """Take the level's job out again, and bring back the modes that were dropped because of it."""
    j = data.modes[level.mode].job
    data.jobs[j].mode = NONE
    remove(data.cut_set, j)
    book(data, level, -1)
    for position in range(level.trail, data.progress.dropped):
        mode = data.modes[data.trail[position]]
        mode.dropped = False
        update_minima(data, mode.job)
    data.progress.dropped = level.trail


def book(data: Data, level: Level, sign: int) -> None:
    checkpoint()
    mode = level.mode
    for r in range(data.free.shape[1]):
        units = sign * data.renewable[mode, r]
        if data.modes[mode].profile != NONE:
            for t in range(level.start, level.finish):
                data.free[t, r] -= sign * demand(data, mode, t - level.start, r)
        elif units:
            for t in range(level.start, level.finish):
                data.free[t, r] -= units
    for r in range(len(data.left)):
        data.left[r] -= sign * data.nonrenewable[mode, r]
    for k in range(len(data.partial_left)):
        data.partial_left[k] -= sign * partial_use(data, mode, level.start, k)


def keep_schedule(data: Data, search: Search, levels: Records[Level]) -> None:
    """Make the schedule on these levels the best one."""
    leaf = levels[len(levels) - 1]
    if recording(search):
        log_path(data, search, levels, leaf, Kind.SOLUTION.value, (0, 0, 0, 0))
    for level in levels:
        j = data.modes[level.mode].job
        data.row[j] = level.start
        set_mode(search, j, level.mode - data.jobs[j].first_mode)
    improve(search, data.row)
    data.progress.best_value = leaf.value


def drop(data: Data, mode: int) -> None:
    """Rule a mode out below the newest node."""
    data.modes[mode].dropped = True
    data.trail[data.progress.dropped] = mode
    data.progress.dropped += 1
    update_minima(data, data.modes[mode].job)


def has_mode(data: Data, search: Search, level: Level, j: int) -> bool:
    if data.jobs[j].shortest == INFINITE:
        note(data, search, level, Kind.NO_MODE, j)
    return data.jobs[j].shortest != INFINITE


def update_minima(data: Data, j: int) -> None:
    """Work out a job's least duration and least use of each budget. Without a mode they are INFINITE."""
    checkpoint()
    job, use, least = data.jobs[j], data.budgets.use, data.budgets.least
    job.shortest = INFINITE
    for b in range(use.shape[1]):
        least[j, b] = INFINITE
    for mode in range(job.first_mode, job.end_mode):
        if not data.modes[mode].dropped:
            job.shortest = min(job.shortest, data.modes[mode].duration)
            for b in range(use.shape[1]):
                least[j, b] = min(least[j, b], use[mode, b])

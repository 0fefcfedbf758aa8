"""Operations on the partial schedule: time windows, feasible starts, scheduling a job and undoing that."""

from prpsp.algorithms.precedence_tree.state import Data, Job, Kind, Level, log_path, note
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import Records
from prpsp.search.bits import add, remove
from prpsp.search.kernel import Search, improve, recording, set_mode
from prpsp.search.source import INFINITE, NONE, Ints


def latest_end(data: Data, search: Search) -> int:
    """Return the latest project end that is of interest, LF_J: within the horizon, and below a makespan to beat."""
    return min(search.tally.upper - 1, data.setup.horizon) if data.setup.by_makespan else data.setup.horizon


def latest_finish(data: Data, search: Search, job: Job) -> int:
    """Return a job's latest finish LF_j. It falls with the best makespan, so Step 7 has nothing to update."""
    return min(job.deadline, latest_end(data, search) - job.tail)


def set_windows(data: Data) -> None:
    """Compute all time windows by the critical path method's forward and backward pass, with the shortest modes."""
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
    """Return the time t_P at which a job is released and its predecessors have finished."""
    ready = job.release
    for arc in range(job.first_arc, job.end_arc):
        ready = max(ready, data.jobs[data.predecessors[arc]].finish)
    return ready


def is_eligible(data: Data, j: int) -> bool:
    """Return whether a job is unscheduled, and all jobs that have to come before it are scheduled."""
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
    """Return the first and last start that the time lags leave job j, given the partial schedule and the latest end."""
    if not data.setup.every_start:
        return 0, INFINITE
    first, last = 0, latest_end(data, search) - data.distances[j, len(data.jobs) - 1]
    for depth in range(level.depth + 1):
        i, start = data.modes[data.levels[depth].mode].job, data.levels[depth].start
        first, last = max(first, start + data.distances[i, j]), min(last, start - data.distances[j, i])
    return first, last


def first_fit(data: Data, mode: int, first: int, last: int) -> int:
    """Return a mode's earliest start in first … last at which the renewable and partial resources suffice, or NONE."""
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
    """Return the earliest start in first … last at which a mode with varying demands fits, or NONE."""
    for start in range(first, last + 1):
        checkpoint()
        if fits_partial(data, mode, start) and fits_profile(data, mode, start):
            return start
    return NONE


def fits_profile(data: Data, mode: int, start: int) -> bool:
    """Return whether the free renewable capacities cover a mode's demands in each period, if it has this start."""
    for t in range(data.modes[mode].duration):
        for r in range(data.free.shape[1]):
            if demand(data, mode, t, r) > data.free[start + t, r]:
                return False
    return True


def demand(data: Data, mode: int, t: int, r: int) -> int:
    """Return a mode's demand for renewable resource r, t periods after its first."""
    row = data.modes[mode].profile
    return data.renewable[mode, r] if row == NONE else data.profiles[row + t, r]


def partial_use(data: Data, mode: int, start: int, k: int) -> int:
    """Return what a mode with this start consumes of partially renewable resource k."""
    return data.partial[mode, k] * (data.covered[k, start + data.modes[mode].duration] - data.covered[k, start])


def fits_partial(data: Data, mode: int, start: int) -> bool:
    """Return whether enough of each partially renewable resource is left for a mode with this start."""
    for k in range(len(data.partial_left)):
        if partial_use(data, mode, start, k) > data.partial_left[k]:
            return False
    return True


def needs_no_more(demands: Ints, mode: int, other: int) -> bool:
    """Return whether `mode` needs at most as much as `other` of every resource in this table of demands."""
    for r in range(demands.shape[1]):
        if demands[mode, r] > demands[other, r]:
            return False
    return True


def cost(data: Data, mode: int, finish: int) -> float:
    """Return what a mode that ends at `finish` adds to the objective; 0 if that is the makespan."""
    return 0.0 if data.setup.by_makespan else data.costs[mode, min(finish, data.setup.horizon)]


def place(data: Data, level: Level) -> None:
    """Add a level's job to the partial schedule, in the level's mode and at its start."""
    j = data.modes[level.mode].job
    data.jobs[j].mode, data.jobs[j].finish = level.mode, level.finish
    add(data.cut_set, j)
    book(data, level, 1)
    level.trail = data.progress.dropped


def unplace(data: Data, level: Level) -> None:
    """Take a level's job out of the partial schedule, and restore the modes that were dropped since it was placed."""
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
    """Take what a level's job needs from all leftover capacities if `sign` is 1, or give it back if it is −1."""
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
    """Make the complete schedule on these levels the incumbent, the best one so far."""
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
    """Rule a mode out below the current node, and note it on the undo stack `data.trail` for backtracking."""
    data.modes[mode].dropped = True
    data.trail[data.progress.dropped] = mode
    data.progress.dropped += 1
    update_minima(data, data.modes[mode].job)


def has_mode(data: Data, search: Search, level: Level, j: int) -> bool:
    """Return whether job j has a mode left. If not, log that the node is pruned."""
    if data.jobs[j].shortest == INFINITE:
        note(data, search, level, Kind.NO_MODE, j)
    return data.jobs[j].shortest != INFINITE


def update_minima(data: Data, j: int) -> None:
    """Recompute a job's least duration and least use of each budget over its remaining modes; INFINITE without any."""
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

"""Our rule "first-schedule": a local search, so that the tree starts with tight time windows.

It borrows the levels for one sequence of pairs [j, m], changes that at random, and keeps a change unless
it is clearly worse.
"""

from prpsp.algorithms.precedence_tree.schedule import book, cost, first_fit, keep_schedule, limit, ready_time
from prpsp.algorithms.precedence_tree.state import Data, Kind, note
from prpsp.search.kernel import Search, count_node, random_fraction, should_stop
from prpsp.search.source import INFINITE, NONE, jitable

PATIENCE, MOST_PATIENCE = 10, 50_000  # changes without a better schedule: per squared job, and in all
TOLERANCE = 1.0  # the greatest loss, in periods, that a change may bring


@jitable
def guess_schedules(data: Data, search: Search) -> None:
    levels, count = data.levels, len(data.jobs)
    root, leaf = levels[0], levels[count - 1]
    for depth in range(count):
        levels[depth].mode = any_mode(data, search, data.order[depth])
        levels[depth].node, levels[depth].bound = root.node, root.bound
    faults, score, stale = INFINITE, 0.0, 0
    while stale < min(PATIENCE * count * count, MOST_PATIENCE) and root.bound <= limit(data, search):
        if should_stop(search) or count == 2:
            return
        for depth in range(count):
            data.row[depth] = levels[depth].mode
        change(data, search)
        new_faults, new_score = decode(data)
        slack = data.setup.by_makespan * TOLERANCE * random_fraction(search) * random_fraction(search)
        stale += 1
        if new_faults > faults or (new_faults == faults and new_score > score + slack):
            for depth in range(count):
                levels[depth].mode = data.row[depth]
            continue
        faults, score = new_faults, new_score
        if not faults and (
            leaf.finish <= limit(data, search) if data.setup.by_makespan else score < data.stock.best_value
        ):
            leaf.node, leaf.value, stale = count_node(search), score, 0
            note(data, search, leaf, Kind.GUESS)
            keep_schedule(data, search, leaf)


@jitable
def below(search: Search, count: int) -> int:
    return int(random_fraction(search) * count)


@jitable
def any_mode(data: Data, search: Search, j: int) -> int:
    job = data.jobs[j]
    while True:
        mode = job.first_mode + below(search, job.end_mode - job.first_mode)
        if not data.modes[mode].dropped:
            return mode


@jitable
def change(data: Data, search: Search) -> None:
    """Give up to two jobs another mode, and perhaps move one as far as its precedences and the dice allow."""
    levels, real = data.levels, len(data.jobs) - 2
    changes = below(search, 3)
    for _ in range(changes):
        level = levels[1 + below(search, real)]
        level.mode = any_mode(data, search, data.modes[level.mode].job)
    at, target = 1 + below(search, real), 1 + below(search, real)
    while at != target and changes < 2:
        first = at if at < target else at - 1
        upper, lower = levels[first], levels[first + 1]
        job = data.jobs[data.modes[lower.mode].job]
        for arc in range(job.first_arc, job.end_arc):
            if data.predecessors[arc] == data.modes[upper.mode].job:
                return
        upper.mode, lower.mode = lower.mode, upper.mode
        at += 1 if at < target else -1


@jitable
def decode(data: Data) -> tuple[int, float]:
    """Start each job in turn as early as it fits. Returns how far that is from feasible, and a score to minimise."""
    levels, count, excess = data.levels, len(data.jobs), 0
    for r in range(len(data.left)):
        needed = 0
        for level in levels:
            needed += data.nonrenewable[level.mode, r]
        excess += max(needed - data.left[r], 0)
    if excess:
        return count + excess, 0.0
    placed, score = 0, 0.0
    for level in levels:
        job, duration = data.jobs[data.modes[level.mode].job], data.modes[level.mode].duration
        level.start = first_fit(data, level.mode, ready_time(data, job), job.deadline - duration)
        if level.start == NONE:
            break
        job.finish = level.finish = level.start + duration
        book(data, level, 1)
        placed += 1
        # Of two schedules with one makespan, the one whose jobs finish sooner is nearer to a shorter one.
        score += level.finish / count if data.setup.by_makespan else cost(data, level.mode, level.finish)
    for depth in range(placed):
        book(data, levels[depth], -1)
    return count - placed, score + data.setup.by_makespan * levels[count - 1].finish * (placed == count)

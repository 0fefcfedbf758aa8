"""Ours: a local search that keeps a schedule time-feasible and shifts activities until it fits the resources."""

from prpsp.algorithms.generation.state import (
    Data,
    Move,
    accept,
    attach_floats,
    descend,
    has_schedule,
    note,
    open_windows,
)
from prpsp.algorithms.restrictions.windows import sum_consumptions
from prpsp.search.kernel import Search, random_fraction, should_stop
from prpsp.search.source import Floats, copy, jitable

LONGER_STRIDE, MAX_STRIDE, MAX_STRIDES = 0.6, 256, 20
UPHILL = 1.5  # a shift is not followed further once the penalty has grown by this factor
MARGIN_KEPT, MARGIN_GAINED = 0.95, 0.6


@jitable
def repair(data: Data, search: Search) -> None:
    """Aim halfway between the lower bound and the best makespan, and after each failure less far."""
    tally = search.tally
    cut = tally.upper if has_schedule(data, search) else 0
    while not should_stop(search):
        deadline = tally.upper - 1
        if deadline < tally.lower:
            return
        cut = min(cut, (deadline - tally.lower) // 2)
        press(data, search, deadline - cut)
        if make_fit(data, search):
            cut = cut if has_schedule(data, search) else deadline
            data.starts[-1] = earliest_end(data)
            accept(data, search)
        elif cut == 0:
            return
        else:
            cut //= 4


@jitable
def press(data: Data, search: Search, deadline: int) -> None:
    """Move each activity that is too late for the deadline to its latest start. That breaks no lag."""
    open_windows(data, deadline)
    for j in range(len(data.starts)):
        data.starts[j] = min(data.starts[j], data.lates[j])
    sum_consumptions(data.tables, data.work.totals, data.starts)
    for k in range(len(data.excess)):
        data.excess[k] = data.work.totals[k] - data.tables.capacities[k]
    descend(data, search)
    note(data, search, Move.REPAIR, deadline)


@jitable
def earliest_end(data: Data) -> int:
    end = 0
    for j in range(len(data.starts) - 1):
        end = max(end, data.starts[j] + data.tables.distances[j, -1])
    return end


@jitable
def make_fit(data: Data, search: Search) -> bool:
    """Rounds of random shifts. Between them, a resource that stays overrun gets a wider safety margin."""
    count, margins = len(data.starts), data.margins
    for _ in range(data.switches.patience):
        for _ in range(count):
            if should_stop(search):
                return False
            if fits(data.excess):
                return True
            try_shift(data, search, 1 + int(random_fraction(search) * (count - 1)))
        if fits(data.excess):
            return True
        for k in range(len(margins)):
            margins[k] = max(0.0, MARGIN_KEPT * margins[k] + MARGIN_GAINED * data.excess[k])
        note(data, search, Move.MARGINS)
        attach_floats(search, margins)
    note(data, search, Move.TIRED, data.course.deadline)
    return False


@jitable
def try_shift(data: Data, search: Search, i: int) -> None:
    """Look earlier or later in strides of a random length, and move i to the best place on the way."""
    sign, stride, starts = 1 if random_fraction(search) < 0.5 else -1, 1, data.starts
    while stride < MAX_STRIDE and random_fraction(search) < LONGER_STRIDE:
        stride *= 2
    distance = best_distance(data, i, sign, stride + int(random_fraction(search) * stride))
    if distance:
        for j in range(len(starts)):
            if data.gaps[j] < distance:
                new = starts[j] + sign * (distance - data.gaps[j])
                account(data, data.excess, j, starts[j], new)
                starts[j] = new
        descend(data, search)
        note(data, search, Move.SHIFT, i, starts[i] - sign * distance)
        attach_floats(search, data.margins)


@jitable
def best_distance(data: Data, i: int, sign: int, stride: int) -> int:
    """How far i should go, pushing each j once it has gone `gaps[j]`; 0 if no place is better."""
    starts, distances, gaps, pushed, count = data.starts, data.tables.distances, data.gaps, data.candidates, 0
    reach = min(MAX_STRIDES * stride, data.lates[i] - starts[i] if sign > 0 else starts[i] - distances[0, i])
    if reach < stride:
        return 0
    for j in range(len(starts)):
        gaps[j] = sign * (starts[j] - starts[i]) - (distances[i, j] if sign > 0 else distances[j, i])
        if gaps[j] < reach:
            pushed[count] = j
            count += 1
    copy(data.trial, data.excess)
    now = penalty(data.excess, data.margins)
    best, least = 0, now
    for distance in range(stride, reach + 1, stride):
        for j in pushed[:count]:
            moved = distance - gaps[j]
            if moved > 0:
                account(data, data.trial, j, starts[j] + sign * max(0, moved - stride), starts[j] + sign * moved)
        if fits(data.trial):
            return distance
        value = penalty(data.trial, data.margins)
        if value < least:
            best, least = distance, value
        elif value > UPHILL * now:
            break
    return best


@jitable
def account(data: Data, excess: Floats, j: int, old: int, new: int) -> None:
    """Bring each resource's consumption beyond its capacity up to date for a move of j."""
    covered, duration, demands = data.covered, data.tables.durations[j], data.demands[j]
    new_end, new_start, old_end, old_start = (
        covered[new + duration],
        covered[new],
        covered[old + duration],
        covered[old],
    )
    for k in range(len(excess)):
        excess[k] += demands[k] * (new_end[k] - new_start[k] - old_end[k] + old_start[k])


@jitable
def fits(excess: Floats) -> bool:
    for amount in excess:
        if amount > 0:
            return False
    return True


@jitable
def penalty(excess: Floats, margins: Floats) -> float:
    """The sum of the squared overruns, with each capacity less its margin."""
    total = 0.0
    for k in range(len(excess)):
        overrun = max(0.0, excess[k] + margins[k])
        total += overrun * overrun
    return total

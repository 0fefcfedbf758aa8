"""A local search that keeps a schedule time-feasible and shifts activities until it fits the resources."""

from typing import Any, NamedTuple

import numpy as np

from prpsp.algorithms.generation_schemes.state import Move, Run, accept, descend, has_schedule, note, open_windows
from prpsp.algorithms.partial_resources.ours.prices import (
    COST_UNIT,
    ROUNDING,
    Prices,
    lagrangian_bound,
    update_multipliers,
)
from prpsp.algorithms.partial_resources.tables import Tables
from prpsp.algorithms.partial_resources.windows import first_overrun, sum_consumptions
from prpsp.search.kernel import Search, attach_floats, raise_lower, random_fraction, should_stop
from prpsp.search.source import NONE, Floats, Ints, copy, ints, require_room

PASSES, SWEEPS = 60, 3
CHECK_PASSES, CHECKS_AHEAD = 4, 12  # give up unless the cost rises fast enough to pass 1 within so many checks
LONGER_STRIDE = 0.6
MAX_STRIDE = 256
MAX_STRIDES = 20
UPHILL = 1.5  # a shift is not followed further once the penalty has grown by this factor
MARGIN_KEPT, MARGIN_GAINED = 0.95, 0.6


class Repair(NamedTuple):
    """Its rows run over all resources, which lets the processor take several at once."""

    demands: Floats  # [i, k]
    covered: Floats  # [t, k]: how many restricted periods lie in 1 … t
    margins: Floats
    excess: Floats  # consumption less capacity
    trial: Floats  # the same during a shift
    gaps: Ints  # how far a shift goes before it pushes each activity
    pushed: Ints


def new_repair(tables: Tables, wanted: bool) -> Repair:
    uses: Any = tables.uses
    count = len(tables.durations)
    resources = len(tables.capacities) * wanted
    times = tables.covered.shape[1]
    require_room(resources * times, "the repair's table of restricted periods")
    demands, covered = np.zeros((count, resources)), np.zeros((times, resources))
    if wanted:
        demands[uses["activity"], uses["resource"]] = uses["demand"]
        used, first = np.unique(uses["resource"], return_index=True)
        covered[:, used] = tables.covered[uses["calendar"][first]].T
    return Repair(demands, covered, *np.zeros((3, resources)), *ints(2, count))


def try_prices(run: Run, prices: Prices, search: Search, deadline: int) -> None:
    tables, starts, distances = run.tables, run.starts, run.tables.distances
    open_windows(run, deadline)
    cost = checked = 0.0
    for passes in range(PASSES):
        cost = lagrangian_bound(tables, prices, search, run.domains, distances[0], run.lates, SWEEPS)
        if should_stop(search):
            return
        if cost > 1 + ROUNDING or first_overrun(tables, prices.consumed) == NONE:
            break
        update_multipliers(tables, prices, 1 + passes)
        if passes % CHECK_PASSES == 0:
            if cost + CHECKS_AHEAD * (cost - checked) < 1:
                break
            checked = cost
    copy(starts, prices.cheapest)
    for i in range(len(starts)):
        for j in range(len(starts)):
            starts[j] = max(starts[j], starts[i] + distances[i, j])
    descend(run, search)
    if cost > 1 + ROUNDING:
        raise_lower(search, deadline + 1)
    note(run, search, Move.PRICES, int(cost / COST_UNIT), deadline, int(cost > 1 + ROUNDING))
    attach_floats(search, prices.weights)


def repair(run: Run, own: Repair, search: Search) -> None:
    """Aim halfway between the lower bound and the best makespan, and after each failure less far."""
    tally = search.tally
    cut = tally.upper if has_schedule(run, search) else 0
    while not should_stop(search):
        deadline = tally.upper - 1
        if deadline < tally.lower:
            return
        cut = min(cut, (deadline - tally.lower) // 2)
        compress_schedule(run, own, search, deadline - cut)
        if local_search(run, own, search):
            cut = cut if has_schedule(run, search) else deadline
            run.starts[-1] = earliest_end(run)
            accept(run, search)
        elif cut == 0:
            return
        else:
            cut //= 4


def compress_schedule(run: Run, own: Repair, search: Search, deadline: int) -> None:
    """Move each activity that is too late for the deadline to its latest start. That breaks no lag."""
    open_windows(run, deadline)
    for j in range(len(run.starts)):
        run.starts[j] = min(run.starts[j], run.lates[j])
    sum_consumptions(run.tables, run.consumed, run.starts)
    for k in range(len(own.excess)):
        own.excess[k] = run.consumed[k] - run.tables.capacities[k]
    descend(run, search)
    note(run, search, Move.REPAIR, deadline)


def earliest_end(run: Run) -> int:
    end = 0
    for j in range(len(run.starts) - 1):
        end = max(end, run.starts[j] + run.tables.distances[j, -1])
    return end


def local_search(run: Run, own: Repair, search: Search) -> bool:
    """Rounds of random shifts. Between them, a resource that stays overrun gets a wider safety margin."""
    count = len(run.starts)
    margins = own.margins
    for _ in range(run.switches.patience):
        for _ in range(count):
            if should_stop(search):
                return False
            if fits(own.excess):
                return True
            try_shift(run, own, search, 1 + int(random_fraction(search) * (count - 1)))
        if fits(own.excess):
            return True
        for k in range(len(margins)):
            margins[k] = max(0.0, MARGIN_KEPT * margins[k] + MARGIN_GAINED * own.excess[k])
        note(run, search, Move.MARGINS)
        attach_floats(search, margins)
    note(run, search, Move.TIRED, run.progress.deadline)
    return False


def try_shift(run: Run, own: Repair, search: Search, i: int) -> None:
    """Look earlier or later in strides of a random length, and move i to the best place on the way."""
    sign = 1 if random_fraction(search) < 0.5 else -1
    stride = 1
    starts = run.starts
    while stride < MAX_STRIDE and random_fraction(search) < LONGER_STRIDE:
        stride *= 2
    distance = best_distance(run, own, i, sign, stride + int(random_fraction(search) * stride))
    if distance:
        for j in range(len(starts)):
            if own.gaps[j] < distance:
                new = starts[j] + sign * (distance - own.gaps[j])
                update_excess(run, own, own.excess, j, starts[j], new)
                starts[j] = new
        descend(run, search)
        note(run, search, Move.SHIFT, i, starts[i] - sign * distance)
        attach_floats(search, own.margins)


def best_distance(run: Run, own: Repair, i: int, sign: int, stride: int) -> int:
    """How far i should go, pushing each j once it has gone `gaps[j]`; 0 if no place is better."""
    starts, distances = run.starts, run.tables.distances
    gaps, pushed = own.gaps, own.pushed
    count = 0
    reach = min(MAX_STRIDES * stride, run.lates[i] - starts[i] if sign > 0 else starts[i] - distances[0, i])
    if reach < stride:
        return 0
    for j in range(len(starts)):
        gaps[j] = sign * (starts[j] - starts[i]) - (distances[i, j] if sign > 0 else distances[j, i])
        if gaps[j] < reach:
            pushed[count] = j
            count += 1
    copy(own.trial, own.excess)
    now = penalty(own.excess, own.margins)
    best, least = 0, now
    for distance in range(stride, reach + 1, stride):
        for j in pushed[:count]:
            moved = distance - gaps[j]
            if moved > 0:
                old = starts[j] + sign * max(0, moved - stride)
                update_excess(run, own, own.trial, j, old, starts[j] + sign * moved)
        if fits(own.trial):
            return distance
        value = penalty(own.trial, own.margins)
        if value < least:
            best, least = distance, value
        elif value > UPHILL * now:
            break
    return best


def update_excess(run: Run, own: Repair, excess: Floats, j: int, old: int, new: int) -> None:
    """Bring each resource's consumption beyond its capacity up to date for a move of j."""
    covered = own.covered
    duration = run.tables.durations[j]
    demands = own.demands[j]
    new_end, new_start = covered[new + duration], covered[new]
    old_end, old_start = covered[old + duration], covered[old]
    for k in range(len(excess)):
        excess[k] += demands[k] * (new_end[k] - new_start[k] - old_end[k] + old_start[k])


def fits(excess: Floats) -> bool:
    for amount in excess:
        if amount > 0:
            return False
    return True


def penalty(excess: Floats, margins: Floats) -> float:
    """The sum of the squared overruns, with each capacity less its margin."""
    total = 0.0
    for k in range(len(excess)):
        overrun = max(0.0, excess[k] + margins[k])
        total += overrun * overrun
    return total

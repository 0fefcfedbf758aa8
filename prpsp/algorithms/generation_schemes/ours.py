"""Our two rules that follow a run of either scheme, and are in no paper.

"prices" is a Lagrangian relaxation that tries to refute a deadline. "repair" is a local search that keeps a schedule
time-feasible, and shifts activities to lower a penalty for overrun resources until none is overrun.
"""

from typing import Any, NamedTuple

import numpy as np

from prpsp.algorithms.generation_schemes.state import Move, Run, accept, descend, has_schedule, note, open_windows
from prpsp.algorithms.shared.domains.ours.prices import (
    COST_UNIT,
    ROUNDING,
    Prices,
    lagrangian_bound,
    update_multipliers,
)
from prpsp.algorithms.shared.domains.tables import Tables
from prpsp.algorithms.shared.domains.windows import first_overrun, sum_consumptions
from prpsp.search.arrays import copy, ints, require_room
from prpsp.search.kernel import Search, attach_floats, raise_lower, random_fraction, should_stop
from prpsp.search.source import NONE, Floats, Ints

PASSES, SWEEPS = 60, 3  # the most updates of the multipliers, and the sweeps over the time lags for each
CHECK_PASSES, CHECKS_AHEAD = 4, 12  # every 4 passes, give up unless the bound is on course to pass 1 in 12 checks
LONGER_STRIDE = 0.6  # the chance that a shift's stride is doubled once more
MAX_STRIDE = 256  # where the doubling ends
MAX_STRIDES = 20  # the most starts that one shift tries
UPHILL = 1.5  # a shift is not followed further once the penalty has grown by this factor
MARGIN_KEPT, MARGIN_GAINED = 0.95, 0.6  # a round keeps this share of a margin, and adds this share of the excess


class Repair(NamedTuple):
    """The local search's arrays. The last index is the resource, so that loops over resources can be vectorised."""

    demands: Floats  # [i, k]
    covered: Floats  # [t, k]: how many restricted periods lie in 1 … t
    margins: Floats  # how much the penalty takes off each capacity
    excess: Floats  # consumption less capacity
    trial: Floats  # the excess while a shift is tried
    gaps: Ints  # how far a shift goes before it pushes each activity
    pushed: Ints  # the activities that the shift can reach


def new_repair(tables: Tables, wanted: bool) -> Repair:
    """Allocate the local search's arrays. `wanted` says whether its rule is on; if not, they are placeholders."""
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
    """Try to prove by Lagrangian relaxation that no schedule meets a deadline. If so, raise the lower bound past it.

    Either way, leave each activity's start of least weighted consumption in `run.starts`, delayed until the time lags
    are met, for the local search to begin from.
    """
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
    """Look for ever shorter feasible schedules by local search from `run.starts`, and accept each one found.

    Without a schedule, the deadline aimed at is the horizon. With one, it is halfway between the lower bound and the
    best makespan, and after each failure nearer to the best makespan.
    """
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
    """Move each activity that is too late for a deadline to its latest start, and recompute the resources' excess.

    The schedule stays time-feasible.
    """
    open_windows(run, deadline)
    for j in range(len(run.starts)):
        run.starts[j] = min(run.starts[j], run.lates[j])
    sum_consumptions(run.tables, run.consumed, run.starts)
    for k in range(len(own.excess)):
        own.excess[k] = run.consumed[k] - run.tables.capacities[k]
    descend(run, search)
    note(run, search, Move.REPAIR, deadline)


def earliest_end(run: Run) -> int:
    """Return the earliest project end that the other activities' current starts allow."""
    end = 0
    for j in range(len(run.starts) - 1):
        end = max(end, run.starts[j] + run.tables.distances[j, -1])
    return end


def local_search(run: Run, own: Repair, search: Search) -> bool:
    """Shift random activities until the schedule fits the resources. Return whether it does within `patience` rounds.

    After each round, a resource that is still overrun gets a wider safety margin. That changes the penalty, and so
    leads out of local minima.
    """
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
    """Move activity i to the best start in a random direction, with the activities that the time lags push along.

    The starts tried are a random stride apart. If none is better, nothing moves.
    """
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
    """Return how far to shift activity i: to the first start that fits, else to the least penalty; 0 if none is better.

    Multiples of `stride` are tried, later if `sign` is 1 and earlier if it is −1. `own.gaps[j]` is set to how far i can
    go before it pushes j.
    """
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
    """Update each resource's excess, consumption less capacity, for a move of activity j from `old` to `new`."""
    covered = own.covered
    duration = run.tables.durations[j]
    demands = own.demands[j]
    new_end, new_start = covered[new + duration], covered[new]
    old_end, old_start = covered[old + duration], covered[old]
    for k in range(len(excess)):
        excess[k] += demands[k] * (new_end[k] - new_start[k] - old_end[k] + old_start[k])


def fits(excess: Floats) -> bool:
    """Return whether no resource is overrun."""
    for amount in excess:
        if amount > 0:
            return False
    return True


def penalty(excess: Floats, margins: Floats) -> float:
    """Return the local search's objective: the sum of squared overruns, with each capacity lowered by its margin."""
    total = 0.0
    for k in range(len(excess)):
        overrun = max(0.0, excess[k] + margins[k])
        total += overrun * overrun
    return total

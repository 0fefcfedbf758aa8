"""The relaxation-based generation scheme: Karnebogen and Zimmermann (2024), Algorithm 3."""

from prpsp.algorithms.generation.construction import keep_affordable
from prpsp.algorithms.generation.state import (
    GRD,
    TF,
    Data,
    Limit,
    Move,
    descend,
    may_step_back,
    note,
    open_windows,
    pick,
)
from prpsp.algorithms.restrictions.tables import consumption, usage, users_of
from prpsp.algorithms.restrictions.windows import earliest, first_overrun, latest, sum_consumptions, trim, update_least
from prpsp.search.bits import keep_common
from prpsp.search.kernel import Search, attach, raise_lower, random_fraction, recording, should_stop
from prpsp.search.source import NONE, copy, fill, jitable

# The reverse steps σ.
RECENT, ALL, CONSUMERS, CAUSES = 1, 2, 3, 4


@jitable
def relax(data: Data, search: Search) -> bool:
    """Algorithm 3. Returns whether the run has found a schedule."""
    tables, totals = data.tables, data.work.totals
    data.course.limits = 0
    fill(data.tabu_uses, False)
    copy(data.floors, data.work.least)
    if not settle(data, search, NONE):
        if not should_stop(search):
            raise_lower(search, data.course.deadline + 1)  # no limit is to blame yet
        return False
    while not should_stop(search):
        sum_consumptions(tables, totals, data.starts)
        conflicts = rate_conflicts(data)
        if conflicts == 0:
            return True
        k = pick(data, search, Move.CONFLICT, conflicts)
        count = rate_consumers(data, k)
        note(data, search, Move.CONFLICT, k, totals[k], conflicts)
        attach(search, data.candidates[:count])
        attach_floors(data, search, count)
        if count:
            try_limit(data, search, pick(data, search, Move.LIMIT, count))
        elif not reverse(data, search, k):
            break
    return False


@jitable
def attach_floors(data: Data, search: Search, count: int) -> None:
    if recording(search):
        for rank in range(count):
            data.gaps[rank] = data.floors[data.candidates[rank]]
        attach(search, data.gaps[:count])


@jitable
def settle(data: Data, search: Search, limited: int) -> bool:
    """Lines 5, 11 and 27: S := ES(W), and W loses the starts that cannot fit. Returns whether a schedule is left."""
    tables, work, narrowed = data.tables, data.work, True
    while narrowed and not should_stop(search):
        copy(work.lows, data.starts)
        stuck = earliest(tables, work, data.domains, work.lows)
        if stuck != NONE:
            note(data, search, Move.TABU, limited, stuck, NONE)
            return False
        moved = False
        for i in range(len(data.starts)):
            moved |= data.starts[i] != work.lows[i]
            data.starts[i] = work.lows[i]
        if moved:
            trim(data.domains, data.starts, data.lates)
            note(data, search, Move.EARLIEST)
        update_least(tables, work, data.domains)
        k = first_overrun(tables, work.needs)
        if k != NONE:
            note(data, search, Move.TABU, limited, NONE, k, work.needs[k])
            return False
        narrowed = False
        for number in range(len(tables.uses)):
            use = tables.uses[number]
            if keep_affordable(data, number, data.domains[use.activity]):
                note(data, search, Move.TOO_COSTLY, number, work.needs[use.resource] - use.demand * work.least[number])
                narrowed = True
    return not narrowed


@jitable
def rate_conflicts(data: Data) -> int:
    """Line 12: make the overrun resources the candidates, by RDd or ROd. Returns their number."""
    capacities, totals, count = data.tables.capacities, data.work.totals, 0
    for k in range(len(totals)):
        if totals[k] > capacities[k]:
            data.candidates[count], data.keys[count] = k, data.switches.by_overrun * capacities[k] - totals[k]
            count += 1
    return count


@jitable
def is_reducible(data: Data, number: int) -> bool:
    use = data.tables.uses[number]
    return usage(data.tables, use, data.starts[use.activity]) > data.floors[number]


@jitable
def rate_consumers(data: Data, k: int) -> int:
    """Line 16: make the uses of V^pot the candidates, by TFd, GRDd or GRDTd. Returns their number."""
    tables, rule, lates, count = data.tables, data.switches.priority, data.work.highs, 0
    if rule == TF:
        copy(lates, data.lates)
        latest(tables, data.work, data.domains, lates, data.course.deadline)
    for number in tables.users[users_of(tables, k)]:
        if is_reducible(data, number) and not data.tabu_uses[number]:
            use = tables.uses[number]
            i = use.activity
            value = lates[i] - data.starts[i] if rule == TF else consumption(tables, use, data.starts[i])
            data.candidates[count], data.keys[count] = number, -value / (1 if rule in (TF, GRD) else use.duration)
            count += 1
    return count


@jitable
def try_limit(data: Data, search: Search, number: int) -> None:
    """Lines 20 to 27: the activity must use the resource for one period less. If it cannot, it becomes tabu."""
    course, use = data.course, data.tables.uses[number]
    node, parent, limit = course.node, course.parent, data.limits[course.limits]
    limit.use, limit.usage = number, usage(data.tables, use, data.starts[use.activity]) - 1
    copy(data.work.highs, data.starts)
    for i in range(len(data.starts)):
        copy(data.saved[i], data.domains[i])
    descend(data, search)
    impose(data, limit)
    note(data, search, Move.LIMIT, number, limit.usage)
    if settle(data, search, number):
        course.limits += 1
        return
    course.node, course.parent, data.tabu_uses[number] = node, parent, True
    copy(data.starts, data.work.highs)
    for i in range(len(data.starts)):
        copy(data.domains[i], data.saved[i])


@jitable
def impose(data: Data, limit: Limit) -> None:
    use = data.tables.uses[limit.use]
    keep_common(data.domains[use.activity], data.tables.at_most[use.row + limit.usage])


@jitable
def reverse(data: Data, search: Search, k: int) -> bool:
    """The reverse step: lift some limits, since no activity can use less of k. False ends the run."""
    course, tables, sigma, before = data.course, data.tables, data.switches.sigma, data.course.limits
    if not may_step_back(data, search, before > 0):
        return False
    if sigma == CAUSES and not lift(data, k, True):
        sigma = CONSUMERS
    if sigma == CONSUMERS and not lift(data, k, False):
        sigma = ALL
    if sigma == RECENT:
        course.limits = int(before * random_fraction(search))
    elif sigma == ALL:
        course.limits = 0
    for number in tables.users[users_of(tables, k)]:
        data.tabu_uses[number] = False
    course.at_random |= data.switches.redraw
    open_windows(data, course.deadline)
    copy(data.starts, tables.distances[0])
    for limit in data.limits[: course.limits]:
        impose(data, limit)
    descend(data, search)
    note(data, search, Move.REVERSE, k, sigma, before, course.limits)
    return settle(data, search, NONE)


@jitable
def lift(data: Data, k: int, by_lags: bool) -> bool:
    """Lift the limits on those that could use less of k or, `by_lags`, on the others that hold them in place."""
    tables, distances, starts, before = data.tables, data.tables.distances, data.starts, data.course.limits
    fill(data.marked, False)
    for number in tables.users[users_of(tables, k)]:
        i = tables.uses[number].activity
        if is_reducible(data, number):
            for j in range(len(starts)):
                binds = starts[j] + distances[j, i] == starts[i] or starts[i] + distances[i, j] == starts[j]
                data.marked[j] |= (binds and j != i) if by_lags else j == i
    data.course.limits = 0
    for limit in data.limits[:before]:
        if not data.marked[tables.uses[limit.use].activity]:
            kept = data.limits[data.course.limits]
            kept.use, kept.usage = limit.use, limit.usage
            data.course.limits += 1
    return data.course.limits < before

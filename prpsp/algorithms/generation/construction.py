"""The construction-based generation scheme: Karnebogen and Zimmermann (2024), Algorithms 1 and 2."""

from prpsp.algorithms.generation.state import LST, RD, TMIN, Data, Move, descend, may_step_back, note, pick
from prpsp.algorithms.restrictions.tables import Tables, Use, consumption, usage, users_of, uses_of
from prpsp.algorithms.restrictions.windows import first_overrun, update_least
from prpsp.search.bits import add, contains, first_from, keep_between, keep_common, remove_all, size
from prpsp.search.kernel import Search, attach, should_stop
from prpsp.search.source import INFINITE, NONE, Ints, copy, fill, jitable, least_at

# Why activities are unscheduled.
BY_LAGS, BY_RESOURCES, BY_TABU = 0, 1, 2


@jitable
def construct(data: Data, search: Search) -> bool:
    """Algorithm 1. Returns whether the run has found a schedule."""
    for tabu in data.tabu_starts:
        fill(tabu, 0)
    fill(data.scarce, True)
    while not should_stop(search):
        update_least(data.tables, data.work, data.domains)
        fix_rigid(data, search)
        if data.scheduled[least_at(data.scheduled, len(data.scheduled))] != NONE:
            return True
        if data.switches.scarce_only:
            drop_ample_resources(data, search)
        j = pick(data, search, Move.STARTS, rate_eligible(data, search))
        count = list_starts(data, search, j)
        if count:
            schedule(data, search, j, pick(data, search, Move.SCHEDULE, count))
        elif not unschedule(data, search, j):
            break
    return False


@jitable
def fix_rigid(data: Data, search: Search) -> None:
    """Lines 7 and 23: an activity with ES = LS is scheduled at once, unless that start is tabu or does not fit."""
    if first_overrun(data.tables, data.work.needs) != NONE:
        return
    for h in range(len(data.starts)):
        t = data.starts[h]
        if data.scheduled[h] == NONE and t == data.lates[h] and not contains(data.tabu_starts[h], t):
            data.scheduled[h] = t
            note(data, search, Move.FIX, h, t)


@jitable
def rate_eligible(data: Data, search: Search) -> int:
    """Line 12: make E the candidates, with LSTd or TFd as their keys. Returns its size."""
    count = 0
    fill(data.placed, 0)
    for i in range(len(data.starts)):
        if data.scheduled[i] != NONE:
            add(data.placed, i)
    for i in range(len(data.starts)):
        waiting = 0
        for w in range(len(data.placed)):
            waiting |= data.predecessors[i, w] & ~data.placed[w]
        if data.scheduled[i] == NONE and not waiting:
            data.candidates[count] = i
            count += 1
    if data.switches.strong_components:
        count = prefer_begun_components(data, search, count)
    for rank in range(count):
        i = data.candidates[rank]
        data.keys[rank] = data.lates[i] - (0 if data.switches.priority == LST else data.starts[i])
    note(data, search, Move.ELIGIBLE)
    attach(search, data.candidates[:count])
    return count


@jitable
def prefer_begun_components(data: Data, search: Search, count: int) -> int:
    """Keep the candidates whose strong component is partly scheduled, if there are any."""
    begun, kept = data.marked, 0
    fill(begun, False)
    for i in range(len(begun)):
        begun[data.components[i]] |= data.scheduled[i] != NONE
    for i in data.candidates[:count]:
        if begun[data.components[i]]:
            data.candidates[kept] = i
            kept += 1
    if 0 < kept < count:
        note(data, search, Move.COMPONENT, count)
        attach(search, data.candidates[:kept])
    return kept if kept else count


@jitable
def greatest_usage(tables: Tables, use: Use, allowed: Ints, first: int, last: int) -> int:
    for level in range(use.top, 0, -1):
        for w in range(first >> 6, (last >> 6) + 1):
            if allowed[w] & ~tables.at_most[use.row + level - 1, w]:
                return level
    return 0


@jitable
def drop_ample_resources(data: Data, search: Search) -> None:
    """A resource is scarce only while the greatest consumptions r^max could exceed its capacity."""
    tables = data.tables
    for k in range(len(data.scarce)):
        most = 0
        for number in tables.users[users_of(tables, k)]:
            use = tables.uses[number]
            i = use.activity
            most += use.demand * greatest_usage(tables, use, data.domains[i], data.starts[i], data.lates[i])
            if most > tables.capacities[k]:
                break
        if data.scarce[k] != (most > tables.capacities[k]):
            data.scarce[k] = not data.scarce[k]
            note(data, search, Move.SCARCE, k, most)


@jitable
def keep_affordable(data: Data, number: int, starts: Ints) -> bool:
    """Keep the starts at which this use needs no more than r^min + RC_k; say if there were others."""
    use, least = data.tables.uses[number], data.work.least[number]
    spare = data.tables.capacities[use.resource] - data.work.needs[use.resource]
    if spare < 0 or spare >= use.demand * (use.top - least):
        return False
    return keep_common(starts, data.tables.at_most[use.row + least + spare // use.demand])


@jitable
def list_starts(data: Data, search: Search, j: int) -> int:
    """Line 14: make Z_j the candidates, the starts that fit and save some resource over each earlier one."""
    tables, remaining, dominated, count = data.tables, data.sets[0], data.sets[1], 0
    copy(remaining, data.domains[j])
    remove_all(remaining, data.tabu_starts[j])
    if first_overrun(tables, data.work.needs) != NONE:
        fill(remaining, 0)
    for number in range(tables.first_use[j], tables.first_use[j + 1]):
        keep_affordable(data, number, remaining)
    t = first_from(remaining, 0)
    while t != NONE and not (count and should_stop(search)):
        data.candidates[count], data.keys[count] = t, start_key(data, j, t)
        count += 1
        copy(dominated, remaining)
        for use in tables.uses[uses_of(tables, j)]:
            if data.scarce[use.resource] and usage(tables, use, t) > 0:
                remove_all(dominated, tables.at_most[use.row + usage(tables, use, t) - 1])
        remove_all(remaining, dominated)
        t = first_from(remaining, t + 1)
    if count:
        note(data, search, Move.STARTS, j)
    else:
        note(data, search, Move.NO_START, j)
    attach(search, data.tabu_starts[j])
    attach(search, data.candidates[:count])
    attach(search, data.work.needs)
    attach(search, data.scarce)
    return count


@jitable
def start_key(data: Data, j: int, t: int) -> float:
    """Tmin: the time. RD: the total consumption. RL: the sum of the squared loads, each in tenths of R_k."""
    tables, rule, key = data.tables, data.switches.start_rule, 0.0
    if rule == TMIN:
        return float(t)
    for number in range(tables.first_use[j], tables.first_use[j + 1]):
        use = tables.uses[number]
        if data.scarce[use.resource] and rule == RD:
            key += consumption(tables, use, t)
        elif data.scarce[use.resource]:
            total = data.work.needs[use.resource] + consumption(tables, use, t) - use.demand * data.work.least[number]
            load = 10 * total / max(1, tables.capacities[use.resource])
            key += load * load
    return key


@jitable
def schedule(data: Data, search: Search, j: int, t: int) -> None:
    descend(data, search)
    data.scheduled[j] = t
    narrow_windows(data, j)
    for h in range(len(data.starts)):
        keep_between(data.domains[h], data.starts[h], data.lates[h])
    note(data, search, Move.SCHEDULE, j, t)


@jitable
def narrow_windows(data: Data, j: int) -> None:
    """Lines 20 and 21: ES and LS of all activities, now that j is scheduled."""
    distances, t = data.tables.distances, data.scheduled[j]
    for h in range(len(data.starts)):
        data.starts[h] = max(data.starts[h], t + distances[j, h])
        data.lates[h] = min(data.lates[h], t - distances[h, j])


@jitable
def unschedule(data: Data, search: Search, j: int) -> bool:
    """Algorithm 2: take back the set U that stands in j's way, and all that starts later. False ends the run."""
    cause = BY_LAGS if blame_lags(data, j) else BY_RESOURCES if blame_resources(data, j) else BY_TABU
    if not may_step_back(data, search, cause != BY_TABU or size(data.tabu_starts[j]) > 0):
        return False
    scheduled, culprits, first = data.scheduled, data.marked, INFINITE
    for i in range(len(scheduled)):
        if culprits[i]:
            add(data.tabu_starts[i], scheduled[i])
            first = min(first, scheduled[i])
    fill(data.tabu_starts[j], 0)
    copy(data.starts, data.tables.distances[0])
    copy(data.lates, data.loosest)
    for i in range(len(scheduled)):
        if culprits[i] or scheduled[i] > first:
            scheduled[i] = NONE
        elif scheduled[i] != NONE:
            narrow_windows(data, i)
    for h in range(len(scheduled)):
        copy(data.domains[h], data.tables.windows[h])
        keep_between(data.domains[h], data.starts[h], data.lates[h])
    descend(data, search)
    note(data, search, Move.UNSCHEDULE, j, cause)
    attach(search, culprits)
    return True


@jitable
def is_movable(data: Data, i: int) -> bool:
    return data.scheduled[i] != NONE and data.tables.distances[0, i] < data.loosest[i]


@jitable
def blame_lags(data: Data, j: int) -> bool:
    """Lines 2 and 3: mark the scheduled activities that have raised ES_j or lowered LS_j; say if any has."""
    distances, found = data.tables.distances, False
    for i in range(len(data.starts)):
        raises = distances[0, j] < data.starts[j] == data.scheduled[i] + distances[i, j]
        lowers = data.loosest[j] > data.lates[j] == data.scheduled[i] - distances[j, i]
        data.marked[i] = is_movable(data, i) and (raises or lowers)
        found |= data.marked[i] != 0
    return found


@jitable
def blame_resources(data: Data, j: int) -> bool:
    """Line 4: mark the scheduled activities that consume a resource for which j has a demand, unless it is ignored."""
    tables, found = data.tables, False
    for own in tables.uses[uses_of(tables, j)]:
        if data.scarce[own.resource]:
            for number in tables.users[users_of(tables, own.resource)]:
                use = tables.uses[number]
                if is_movable(data, use.activity) and usage(tables, use, data.scheduled[use.activity]) > 0:
                    data.marked[use.activity] = found = True
    return found

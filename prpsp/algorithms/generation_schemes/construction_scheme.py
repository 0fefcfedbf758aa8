"""The construction-based generation scheme: Karnebogen and Zimmermann (2024), Algorithms 1 and 2."""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.generation_schemes.state import Move, Run, descend, may_step_back, note, pick
from prpsp.algorithms.partial_resources.placing import Placing, list_dominant, list_eligible, new_placing, strict_order
from prpsp.algorithms.partial_resources.tables import Tables, Use, consumption, usage, users_of, uses_of
from prpsp.algorithms.partial_resources.windows import first_overrun, keep_affordable, update_least
from prpsp.model.temporal import Analysis, reachability
from prpsp.search.abort import checkpoint
from prpsp.search.bits import add, contains, keep_between, remove_all, size
from prpsp.search.kernel import Search, attach, should_stop
from prpsp.search.settings import Settings
from prpsp.search.source import INFINITE, NONE, Ints, copy, fill, ints, least_at, record

START_RULES = ("Tmin", "RD", "RL")
TMIN, RD = 0, 1
BY_LAGS, BY_RESOURCES, BY_TABU = range(3)  # why activities are unscheduled


class Switches:
    scarce_only: int
    strong_components: int
    by_float: int  # TFd and not LSTd
    start_rule: int


class Construction(NamedTuple):
    switches: Switches
    placing: Placing
    components: Ints  # each activity's strong component, by its first member
    tabu: Ints  # Θ_i
    marked: Ints  # a flag for each activity


def new_construction(tables: Tables, analysis: Analysis, settings: Settings) -> Construction:
    switches = record(
        Switches,
        scarce_only="scarce-only" in settings.rules,
        strong_components="strong-components" in settings.rules,
        by_float=settings.options["priority"] == "TFd",
        start_rule=START_RULES.index(settings.options.get("start", "Tmin")),
    )
    placing = new_placing(tables, strict_order(analysis, "distance"))
    reached = reachability(analysis)
    components = (reached & reached.T).argmax(axis=1).astype(np.int64)
    return Construction(switches, placing, components, ints(*tables.windows.shape), ints(len(components)))


def construct(run: Run, own: Construction, search: Search) -> bool:
    """Algorithm 1. Returns whether the run has found a schedule."""
    for tabu in own.tabu:
        fill(tabu, 0)
    fill(own.placing.scarce, True)
    while not should_stop(search):
        update_least(run.tables, run.work, run.domains)
        fix_rigid(run, own, search)
        if run.scheduled[least_at(run.scheduled, len(run.scheduled))] != NONE:
            return True
        if own.switches.scarce_only:
            drop_ample_resources(run, own, search)
        j = pick(run, search, Move.STARTS, rate_eligible(run, own, search))
        count = list_starts(run, own, search, j)
        if count:
            schedule(run, search, j, pick(run, search, Move.SCHEDULE, count))
        elif not unschedule(run, own, search, j):
            break
    return False


def fix_rigid(run: Run, own: Construction, search: Search) -> None:
    """Lines 7 and 23: an activity with ES = LS is scheduled at once, unless that start is tabu or does not fit."""
    if first_overrun(run.tables, run.work.needs) != NONE:
        return
    for h in range(len(run.starts)):
        t = run.starts[h]
        if run.scheduled[h] == NONE and t == run.lates[h] and not contains(own.tabu[h], t):
            run.scheduled[h] = t
            note(run, search, Move.FIX, h, t)


def rate_eligible(run: Run, own: Construction, search: Search) -> int:
    """Line 12: make E the candidates, with LSTd or TFd as their keys. Returns its size."""
    count = list_eligible(own.placing, run.scheduled, run.candidates)
    if own.switches.strong_components:
        count = prefer_begun_components(run, own, search, count)
    for rank in range(count):
        i = run.candidates[rank]
        run.keys[rank] = run.lates[i] - (run.starts[i] if own.switches.by_float else 0)
    note(run, search, Move.ELIGIBLE)
    attach(search, run.candidates[:count])
    return count


def prefer_begun_components(run: Run, own: Construction, search: Search, count: int) -> int:
    """Keep the candidates whose strong component is partly scheduled, if there are any."""
    begun = own.marked
    kept = 0
    fill(begun, False)
    for i in range(len(begun)):
        begun[own.components[i]] |= run.scheduled[i] != NONE
    for i in run.candidates[:count]:
        if begun[own.components[i]]:
            run.candidates[kept] = i
            kept += 1
    if 0 < kept < count:
        note(run, search, Move.COMPONENT, count)
        attach(search, run.candidates[:kept])
    return kept if kept else count


def greatest_usage(tables: Tables, use: Use, allowed: Ints, first: int, last: int) -> int:
    for level in range(use.top, 0, -1):
        for w in range(first >> 6, (last >> 6) + 1):
            if allowed[w] & ~tables.at_most[use.row + level - 1, w]:
                return level
    return 0


def drop_ample_resources(run: Run, own: Construction, search: Search) -> None:
    """A resource is scarce only while the greatest consumptions r^max could exceed its capacity."""
    tables = run.tables
    for k in range(len(own.placing.scarce)):
        checkpoint()
        most = 0
        for number in tables.users[users_of(tables, k)]:
            use = tables.uses[number]
            i = use.activity
            most += use.demand * greatest_usage(tables, use, run.domains[i], run.starts[i], run.lates[i])
            if most > tables.capacities[k]:
                break
        if own.placing.scarce[k] != (most > tables.capacities[k]):
            own.placing.scarce[k] = not own.placing.scarce[k]
            note(run, search, Move.SCARCE, k, most)


def list_starts(run: Run, own: Construction, search: Search, j: int) -> int:
    """Line 14: make Z_j the candidates, the starts that fit and save some resource over each earlier one."""
    tables = run.tables
    fitting = own.placing.fitting
    count = 0
    if first_overrun(tables, run.work.needs) == NONE:
        copy(fitting, run.domains[j])
        remove_all(fitting, own.tabu[j])
        for number in range(tables.first_use[j], tables.first_use[j + 1]):
            keep_affordable(tables, run.work, number, fitting)
        count = list_dominant(tables, own.placing, search, j, False, run.candidates)
    for rank in range(count):
        checkpoint()
        run.keys[rank] = start_key(run, own, j, run.candidates[rank])
    if count:
        note(run, search, Move.STARTS, j)
    else:
        note(run, search, Move.NO_START, j)
    attach(search, own.tabu[j])
    attach(search, run.candidates[:count])
    attach(search, run.work.needs)
    attach(search, own.placing.scarce)
    return count


def start_key(run: Run, own: Construction, j: int, t: int) -> float:
    """Tmin: the time. RD: the total consumption. RL: the sum of the squared loads, each in tenths of R_k."""
    tables = run.tables
    rule = own.switches.start_rule
    key = 0.0
    if rule == TMIN:
        return float(t)
    for number in range(tables.first_use[j], tables.first_use[j + 1]):
        use = tables.uses[number]
        if own.placing.scarce[use.resource] and rule == RD:
            key += consumption(tables, use, t)
        elif own.placing.scarce[use.resource]:
            total = run.work.needs[use.resource] + consumption(tables, use, t) - use.demand * run.work.least[number]
            load = 10 * total / max(1, tables.capacities[use.resource])
            key += load * load
    return key


def schedule(run: Run, search: Search, j: int, t: int) -> None:
    descend(run, search)
    run.scheduled[j] = t
    narrow_windows(run, j)
    for h in range(len(run.starts)):
        keep_between(run.domains[h], run.starts[h], run.lates[h])
    note(run, search, Move.SCHEDULE, j, t)


def narrow_windows(run: Run, j: int) -> None:
    """Lines 20 and 21: ES and LS of all activities, now that j is scheduled."""
    distances = run.tables.distances
    t = run.scheduled[j]
    for h in range(len(run.starts)):
        run.starts[h] = max(run.starts[h], t + distances[j, h])
        run.lates[h] = min(run.lates[h], t - distances[h, j])


def unschedule(run: Run, own: Construction, search: Search, j: int) -> bool:
    """Algorithm 2: take back the set U that stands in j's way, and all that starts later. False ends the run."""
    cause = BY_LAGS if mark_by_lags(run, own, j) else BY_RESOURCES if mark_by_resources(run, own, j) else BY_TABU
    if not may_step_back(run, search, cause != BY_TABU or size(own.tabu[j]) > 0):
        return False
    scheduled = run.scheduled
    culprits = own.marked
    first = INFINITE
    for i in range(len(scheduled)):
        if culprits[i]:
            add(own.tabu[i], scheduled[i])
            first = min(first, scheduled[i])
    fill(own.tabu[j], 0)
    copy(run.starts, run.tables.distances[0])
    copy(run.lates, run.initial_lates)
    for i in range(len(scheduled)):
        if culprits[i] or scheduled[i] > first:
            scheduled[i] = NONE
        elif scheduled[i] != NONE:
            narrow_windows(run, i)
    for h in range(len(scheduled)):
        copy(run.domains[h], run.tables.windows[h])
        keep_between(run.domains[h], run.starts[h], run.lates[h])
    descend(run, search)
    note(run, search, Move.UNSCHEDULE, j, cause)
    attach(search, culprits)
    return True


def is_movable(run: Run, i: int) -> bool:
    return run.scheduled[i] != NONE and run.tables.distances[0, i] < run.initial_lates[i]


def mark_by_lags(run: Run, own: Construction, j: int) -> bool:
    """Lines 2 and 3: mark the scheduled activities that have raised ES_j or lowered LS_j; say if any has."""
    distances = run.tables.distances
    found = False
    for i in range(len(run.starts)):
        raises = distances[0, j] < run.starts[j] == run.scheduled[i] + distances[i, j]
        lowers = run.initial_lates[j] > run.lates[j] == run.scheduled[i] - distances[j, i]
        own.marked[i] = is_movable(run, i) and (raises or lowers)
        found |= own.marked[i] != 0
    return found


def mark_by_resources(run: Run, own: Construction, j: int) -> bool:
    """Line 4: mark the scheduled activities that consume a resource for which j has a demand, unless it is ignored."""
    tables = run.tables
    found = False
    for needed in tables.uses[uses_of(tables, j)]:
        if own.placing.scarce[needed.resource]:
            for number in tables.users[users_of(tables, needed.resource)]:
                use = tables.uses[number]
                if is_movable(run, use.activity) and usage(tables, use, run.scheduled[use.activity]) > 0:
                    own.marked[use.activity] = found = True
    return found

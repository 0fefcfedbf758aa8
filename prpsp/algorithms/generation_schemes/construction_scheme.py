"""The construction-based generation scheme: Karnebogen and Zimmermann (2024), Algorithms 1 and 2.

It is a serial schedule generation scheme with unscheduling. Line numbers are those of the paper's listings.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.generation_schemes.state import Move, Run, descend, may_step_back, note, pick
from prpsp.algorithms.shared.domains.placing import Placing, list_dominant, list_eligible, new_placing, strict_order
from prpsp.algorithms.shared.domains.tables import Tables, Use, consumption, usage, users_of, uses_of
from prpsp.algorithms.shared.domains.windows import first_overrun, keep_affordable, update_least
from prpsp.model.temporal import Analysis, reachability
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import copy, fill, ints, least_at, record
from prpsp.search.bits import add, contains, keep_between, remove_all, size
from prpsp.search.kernel import Search, attach, should_stop
from prpsp.search.settings import Settings
from prpsp.search.source import INFINITE, NONE, Ints

START_RULES = ("Tmin", "RD", "RL")
TMIN, RD = 0, 1
BY_LAGS, BY_RESOURCES, BY_TABU = range(3)  # why activities are unscheduled


class Switches:
    """The construction scheme's own rules and options, as the integers that a kernel reads."""

    scarce_only: int
    strong_components: int
    by_float: int  # whether the priority rule is total float (TFd), and not latest start (LSTd)
    start_rule: int


class Construction(NamedTuple):
    """The construction scheme's own settings and state."""

    switches: Switches
    placing: Placing
    components: Ints  # each activity's strong component, by its first member
    tabu: Ints  # for each activity, the set Θ_i of starts that it may not return to
    marked: Ints  # a scratch flag for each activity or strong component


def new_construction(tables: Tables, analysis: Analysis, settings: Settings) -> Construction:
    """Allocate the construction scheme's state, and find the distance order and the strong components."""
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
    """Schedule one activity at a time, and unschedule some at each dead end (Algorithm 1).

    Return whether the run has found a feasible schedule, which is then in `run.starts`.
    """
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
    """Schedule each activity whose earliest and latest start coincide, unless that start is tabu (lines 7 and 23).

    Do nothing if the minimum consumptions already exceed a capacity.
    """
    if first_overrun(run.tables, run.work.needs) != NONE:
        return
    for h in range(len(run.starts)):
        t = run.starts[h]
        if run.scheduled[h] == NONE and t == run.lates[h] and not contains(own.tabu[h], t):
            run.scheduled[h] = t
            note(run, search, Move.FIX, h, t)


def rate_eligible(run: Run, own: Construction, search: Search) -> int:
    """Make the eligible activities the candidates, keyed by the priority rule (line 12). Return their number."""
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
    """Keep those of the first `count` candidates whose strong component is partly scheduled, or all if none's is.

    Return how many are kept. A strong component is a set of activities that cycles of time lags tie together.
    """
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
    """Return an activity's maximum usage of a resource over its allowed starts, which lie in first … last."""
    for level in range(use.top, 0, -1):
        for w in range(first >> 6, (last >> 6) + 1):
            if allowed[w] & ~tables.at_most[use.row + level - 1, w]:
                return level
    return 0


def drop_ample_resources(run: Run, own: Construction, search: Search) -> None:
    """Update which resources are scarce: those whose capacity the maximum consumptions within W exceed."""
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
    """Make the non-dominated starts of j that fit and are not tabu, Z_j, the candidates (line 14). Return their number.

    A start fits if the other activities' minimum consumptions leave enough of each resource.
    """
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
    """Return the priority value of starting j at t. The least is the best.

    For Tmin it is the time, and for RD (resource demand) the total consumption. For RL (resource levelling) it is the
    sum of the squared loads, each in tenths of the capacity. Only scarce resources count.
    """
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
    """Schedule activity j at t, and narrow all activities' allowed starts by the time lags."""
    descend(run, search)
    run.scheduled[j] = t
    narrow_windows(run, j)
    for h in range(len(run.starts)):
        keep_between(run.domains[h], run.starts[h], run.lates[h])
    note(run, search, Move.SCHEDULE, j, t)


def narrow_windows(run: Run, j: int) -> None:
    """Tighten all earliest and latest starts by their distances to the scheduled activity j (lines 20 and 21)."""
    distances = run.tables.distances
    t = run.scheduled[j]
    for h in range(len(run.starts)):
        run.starts[h] = max(run.starts[h], t + distances[j, h])
        run.lates[h] = min(run.lates[h], t - distances[h, j])


def unschedule(run: Run, own: Construction, search: Search, j: int) -> bool:
    """Unschedule the activities U that stand in j's way, and all that start after the first of them (Algorithm 2).

    The old starts of U become tabu, j's tabu list is cleared, and the windows are computed afresh. Return False if the
    run has to give up instead.
    """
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
    """Return whether activity i is scheduled, and has more than one start under the run's deadline."""
    return run.scheduled[i] != NONE and run.tables.distances[0, i] < run.initial_lates[i]


def mark_by_lags(run: Run, own: Construction, j: int) -> bool:
    """Mark the movable activities whose start sets j's earliest or latest start (Algorithm 2, lines 2 and 3).

    All other marks are cleared. Return whether any activity is marked.
    """
    distances = run.tables.distances
    found = False
    for i in range(len(run.starts)):
        raises = distances[0, j] < run.starts[j] == run.scheduled[i] + distances[i, j]
        lowers = run.initial_lates[j] > run.lates[j] == run.scheduled[i] - distances[j, i]
        own.marked[i] = is_movable(run, i) and (raises or lowers)
        found |= own.marked[i] != 0
    return found


def mark_by_resources(run: Run, own: Construction, j: int) -> bool:
    """Mark the movable activities that consume a scarce resource that j needs (Algorithm 2, line 4).

    Return whether there are any.
    """
    tables = run.tables
    found = False
    for needed in tables.uses[uses_of(tables, j)]:
        if own.placing.scarce[needed.resource]:
            for number in tables.users[users_of(tables, needed.resource)]:
                use = tables.uses[number]
                if is_movable(run, use.activity) and usage(tables, use, run.scheduled[use.activity]) > 0:
                    own.marked[use.activity] = found = True
    return found

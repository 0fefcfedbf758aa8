"""The relaxation-based generation scheme: Karnebogen and Zimmermann (2024), Algorithm 3.

Line numbers are those of the paper's listing.
"""

from typing import Any, NamedTuple

from prpsp.algorithms.generation_schemes.state import Move, Run, descend, may_step_back, note, open_windows, pick
from prpsp.algorithms.shared.domains.tables import Tables, consumption, keep_usage_up_to, usage, users_of
from prpsp.algorithms.shared.domains.windows import (
    find_latest,
    first_overrun,
    keep_affordable,
    needs_of_others,
    raise_to_earliest,
    sum_consumptions,
    update_least,
)
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import Records, copy, fill, ints, record, records, require_room
from prpsp.search.kernel import Search, attach, raise_lower, random_fraction, should_stop
from prpsp.search.settings import Settings
from prpsp.search.source import NONE, Ints

PRIORITIES = ("GRDd", "GRDTd", "TFd")
GRDT, TF = 1, 2
RECENT, ALL, CONSUMERS, CAUSES = 1, 2, 3, 4  # the values of the option `sigma`: which limits are lifted


class Switches:
    """The relaxation scheme's own rules and options, as the integers that a kernel reads."""

    redraw: int
    by_overrun: int  # whether conflicts are rated by overrun (ROd), and not by consumption (RDd)
    priority: int
    sigma: int


class Counters:
    """The length of the list of usage limits, in a record so that a kernel can change it."""

    limits: int  # how many are in force


class Limit:
    """An upper limit on one activity's usage of one resource. `use` is an index into `Tables.uses`."""

    use: int
    usage: int


class Relaxation(NamedTuple):
    """The relaxation scheme's own settings and state."""

    switches: Switches
    counters: Counters
    limits: Records[Limit]  # the oldest first
    floors: Ints  # for each use, its minimum usage at the beginning of the run (the paper's r^LB over the demand)
    tabu: Ints  # for each use, whether its activity is on the resource's tabu list Θ_k
    saved: Ints  # W before a limit is tried
    saved_starts: Ints  # S before a limit is tried
    latest: Ints  # LS(W)
    marked: Ints  # for each activity, whether its limits are to be lifted


def new_relaxation(tables: Tables, settings: Settings, wanted: bool) -> Relaxation:
    """Allocate the relaxation scheme's state. `wanted` says whether this scheme runs; if not, it is a placeholder."""
    count, words = tables.windows.shape
    options = settings.options
    uses: Any = tables.uses
    switches = record(Switches, redraw="redraw" in settings.rules)
    most = 0
    if wanted:
        switches.by_overrun = options["conflict"] == "ROd"
        switches.sigma = options["sigma"]
        switches.priority = PRIORITIES.index(options["priority"])
        most = int(uses["top"].sum()) + 1  # each limit on a use is lower than the last
    require_room(2 * most, "the list of limits")
    rows = *ints(2, len(uses)), ints(count, words), *ints(3, count)
    return Relaxation(switches, record(Counters), records(Limit, most), *rows)


def relax(run: Run, own: Relaxation, search: Search) -> bool:
    """Limit one activity's usage of an overrun resource at a time, until the earliest schedule fits (Algorithm 3).

    Return whether the run has found a feasible schedule, which is then in `run.starts`.
    """
    tables, totals = run.tables, run.consumed
    own.counters.limits = 0
    fill(own.tabu, False)
    copy(own.floors, run.work.least)
    if not propagate(run, search, NONE):
        if not should_stop(search):
            raise_lower(search, run.progress.deadline + 1)  # with no limit imposed, the deadline itself is refuted
        return False
    while not should_stop(search):
        sum_consumptions(tables, totals, run.starts)
        conflicts = rate_conflicts(run, own)
        if conflicts == 0:
            return True
        k = pick(run, search, Move.CONFLICT, conflicts)
        count = rate_consumers(run, own, k)
        note(run, search, Move.CONFLICT, k, totals[k], conflicts)
        attach(search, run.candidates[:count])
        for rank in range(count):
            attach(search, own.floors[run.candidates[rank] :][:1])
        if count:
            try_limit(run, own, search, pick(run, search, Move.LIMIT, count))
        elif not reverse(run, own, search, k):
            break
    return False


def propagate(run: Run, search: Search, limited: int) -> bool:
    """Update the earliest schedule and remove the starts that cannot fit, until nothing changes (lines 5, 11 and 27).

    Return False if no schedule is left, or the search is stopped. `limited` is the use that has just been limited, or
    NONE; only the log needs it.
    """
    tables, work = run.tables, run.work
    narrowed = True
    while narrowed and not should_stop(search):
        stuck, moved = raise_to_earliest(tables, work, run.domains, run.starts, run.lates)
        if stuck != NONE:
            note(run, search, Move.TABU, limited, stuck, NONE)
            return False
        if moved:
            note(run, search, Move.EARLIEST)
        update_least(tables, work, run.domains)
        k = first_overrun(tables, work.needs)
        if k != NONE:
            note(run, search, Move.TABU, limited, NONE, k, work.needs[k])
            return False
        narrowed = False
        for number in range(len(tables.uses)):
            if keep_affordable(tables, work, number, run.domains[tables.uses[number].activity]):
                note(run, search, Move.TOO_COSTLY, number, needs_of_others(tables, work, number))
                narrowed = True
    return not narrowed


def rate_conflicts(run: Run, own: Relaxation) -> int:
    """Make the overrun resources the candidates, keyed by consumption or overrun (line 12). Return their number."""
    capacities, totals = run.tables.capacities, run.consumed
    count = 0
    for k in range(len(totals)):
        if totals[k] > capacities[k]:
            run.candidates[count], run.keys[count] = k, own.switches.by_overrun * capacities[k] - totals[k]
            count += 1
    return count


def is_reducible(run: Run, own: Relaxation, number: int) -> bool:
    """Return whether an activity now uses more of a resource than its minimum at the beginning of the run.

    `tables.uses[number]` names the activity and the resource.
    """
    use = run.tables.uses[number]
    return usage(run.tables, use, run.starts[use.activity]) > own.floors[number]


def rate_consumers(run: Run, own: Relaxation, k: int) -> int:
    """Make the uses of resource k that are above their minimum and not tabu the candidates for a limit (line 16).

    Return their number. They are the paper's V^pot, and their keys follow the option `priority`.
    """
    tables = run.tables
    rule = own.switches.priority
    lates = own.latest
    count = 0
    if rule == TF:
        find_latest(tables, run.work, run.domains, run.lates, run.progress.deadline, lates)
    for number in tables.users[users_of(tables, k)]:
        if is_reducible(run, own, number) and not own.tabu[number]:
            use = tables.uses[number]
            i = use.activity
            value = lates[i] - run.starts[i] if rule == TF else consumption(tables, use, run.starts[i])
            run.candidates[count], run.keys[count] = number, -value / (use.duration if rule == GRDT else 1)
            count += 1
    return count


def try_limit(run: Run, own: Relaxation, search: Search, number: int) -> None:
    """Lower an activity's usage of a resource by at least one period, and propagate (lines 20 to 27).

    `tables.uses[number]` names the two. If that leaves no schedule, undo it and make this use tabu.
    """
    progress = run.progress
    use = run.tables.uses[number]
    node, parent = progress.node, progress.parent
    limit = own.limits[own.counters.limits]
    limit.use, limit.usage = number, usage(run.tables, use, run.starts[use.activity]) - 1
    copy(own.saved_starts, run.starts)
    for i in range(len(run.starts)):
        copy(own.saved[i], run.domains[i])
    descend(run, search)
    impose(run, limit)
    note(run, search, Move.LIMIT, number, limit.usage)
    if propagate(run, search, number):
        own.counters.limits += 1
        return
    progress.node, progress.parent = node, parent
    own.tabu[number] = True
    copy(run.starts, own.saved_starts)
    for i in range(len(run.starts)):
        copy(run.domains[i], own.saved[i])


def impose(run: Run, limit: Limit) -> None:
    """Remove the starts that break a usage limit from the activity's allowed starts."""
    use = run.tables.uses[limit.use]
    keep_usage_up_to(run.tables, use, limit.usage, run.domains[use.activity])


def reverse(run: Run, own: Relaxation, search: Search, k: int) -> bool:
    """Take a reverse step, since no activity can use less of resource k: lift some limits, and rebuild W from the rest.

    The option `sigma` says which limits. The tabu list of k is cleared. Return False if the run ends.
    """
    progress = run.progress
    tables = run.tables
    sigma = own.switches.sigma
    before = own.counters.limits
    if not may_step_back(run, search, before > 0):
        return False
    if sigma == CAUSES and not lift_limits(run, own, k, True):
        sigma = CONSUMERS
    if sigma == CONSUMERS and not lift_limits(run, own, k, False):
        sigma = ALL
    if sigma == RECENT:
        own.counters.limits = int(before * random_fraction(search))
    elif sigma == ALL:
        own.counters.limits = 0
    for number in tables.users[users_of(tables, k)]:
        own.tabu[number] = False
    progress.at_random |= own.switches.redraw
    open_windows(run, progress.deadline)
    copy(run.starts, tables.distances[0])
    for limit in own.limits[: own.counters.limits]:
        checkpoint()
        impose(run, limit)
    descend(run, search)
    note(run, search, Move.REVERSE, k, sigma, before, own.counters.limits)
    return propagate(run, search, NONE)


def lift_limits(run: Run, own: Relaxation, k: int, by_lags: bool) -> bool:
    """Lift all limits on the activities that could use less of resource k. Return whether there were any.

    With `by_lags`, lift instead those on the activities that a binding time lag ties to one of them.
    """
    tables, distances, starts = run.tables, run.tables.distances, run.starts
    before = own.counters.limits
    fill(own.marked, False)
    for number in tables.users[users_of(tables, k)]:
        i = tables.uses[number].activity
        if is_reducible(run, own, number):
            for j in range(len(starts)):
                binds = starts[j] + distances[j, i] == starts[i] or starts[i] + distances[i, j] == starts[j]
                own.marked[j] |= (binds and j != i) if by_lags else j == i
    own.counters.limits = 0
    for limit in own.limits[:before]:
        if not own.marked[tables.uses[limit.use].activity]:
            kept = own.limits[own.counters.limits]
            kept.use, kept.usage = limit.use, limit.usage
            own.counters.limits += 1
    return own.counters.limits < before

"""Turns a delaying alternative M → N into a child's schedule, and rates it (Sections 3.2, 3.4 and 3.5)."""

from prpsp.algorithms.release_dates.core_times import last_blocked, set_core_time
from prpsp.algorithms.release_dates.network import can_precede, capacity_row, latest_start, release, tail
from prpsp.algorithms.release_dates.state import Kind, Side, note
from prpsp.search.bits import contains
from prpsp.search.kernel import Search, random_fraction, should_stop
from prpsp.search.source import NONE, Ints
from prpsp.search.tree import Node

# In `gaps_and_tails`, each period of delay beyond an activity's gap counts as this many periods of makespan.
GAP_WEIGHT = 8.0


def release_date(side: Side, starts: Ints, delayed: Ints, anticipate: int) -> int:
    """Return the time until which the delayed set N has to wait: the first finish in the staying set M (equation 3).

    With `anticipate`, only activities that the time lags let all of N wait for count (equation 6). A change of capacity
    counts as the finish of a dummy activity in M. With nothing to wait for, the result is INFINITE.
    """
    network, running = side.network, side.sweep.running[: side.sweep.conflict.members]
    date = network.changes[capacity_row(network, side.sweep.conflict.time)]
    for i in running:
        counts = not contains(delayed, i) and starts[i] + network.durations[i] < date
        if counts and anticipate:
            for j in running:
                counts &= can_precede(network, i, j) or not contains(delayed, j)
        if counts:
            date = starts[i] + network.durations[i]
    return date


def book_core_times(side: Side, search: Search, starts: Ints) -> None:
    """Update every activity's core time (compulsory part) for these earliest starts and the best makespan."""
    longest = max(search.tally.upper - 1, starts[-1])
    for j in range(len(starts)):
        if not should_stop(search):
            set_core_time(side.network, side.cores, j, starts[j], latest_start(side.network, j, longest))


def first_in_domain(side: Side, search: Search, j: int, date: int) -> int:
    """Return the first start from `date` on at which j fits beside the others' core times (equation 7).

    If there is none in its time window, the result lies beyond that window.
    """
    while date <= latest_start(side.network, j, search.tally.upper - 1) and not should_stop(search):
        blocked = last_blocked(side.network, side.cores, j, date)
        if blocked == NONE:
            break
        date = blocked + 1
    return date


def delay(side: Side, search: Search, child: Node, delayed: Ints, date: int) -> bool:
    """Give the delayed activities their release date, and update the child's earliest schedule (Theorem 1).

    Return False if one of them would miss its latest start.
    """
    network, starts = side.network, side.starts[child.slot]
    dates = side.schedule
    running = side.sweep.running[: side.sweep.conflict.members]
    for j in running:
        if contains(delayed, j):
            own = first_in_domain(side, search, j, date) if side.switches.core_times else date
            if own > date:
                note(side, search, child, Kind.CORE_TIMES, j, date, own)
            if own + network.distances[j, 0] > 0:
                note(side, search, child, Kind.TOO_LATE, j, own)
                return False
            dates[j] = own
    # Nothing moves until all dates are known, so that one step tells the whole update.
    for j in running:
        if contains(delayed, j):
            release(network, starts, j, dates[j])
    child.bound = starts[-1]
    return True


def gap(side: Side, starts: Ints, j: int) -> int:
    """Return how much later j can start before it misses its latest start or drags along a started activity.

    A maximum time lag does the dragging, and "started" means by the time of the conflict.
    """
    network, time = side.network, side.sweep.conflict.time
    latest = -network.distances[j, 0]
    for i in range(len(starts)):
        if starts[i] <= time and network.distances[j, i] < 0:
            latest = min(latest, starts[i] - network.distances[j, i])
    return latest - starts[j]


def gaps_and_tails(side: Side, search: Search, starts: Ints, delayed: Ints) -> float:
    """Return the priority of a delaying alternative, low for a promising one (Section 3.5).

    It adds the longest path through a delayed activity, a penalty for delays beyond a `gap`, and a random tie-breaker.
    """
    date = release_date(side, starts, delayed, side.switches.anticipation)
    longest, overrun = 0, 0
    for j in side.sweep.running[: side.sweep.conflict.members]:
        if contains(delayed, j):
            longest = max(longest, date + tail(side.network, j))
            overrun = max(overrun, date - starts[j] - gap(side, starts, j))
    return longest + GAP_WEIGHT * overrun + random_fraction(search)

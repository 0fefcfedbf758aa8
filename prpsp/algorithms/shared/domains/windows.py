"""The earliest and latest schedules within the allowed starts W, and the minimum consumptions over W."""

from typing import NamedTuple

from prpsp.algorithms.shared.domains.tables import (
    BACKWARD,
    FORWARD,
    Tables,
    Use,
    consumption,
    keep_usage_up_to,
    uses_of,
)
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import copy, fill, ints
from prpsp.search.bits import first_from, keep_between, last_up_to
from prpsp.search.source import NONE, Ints


class Work(NamedTuple):
    """Scratch arrays, and a cache of the minimum consumptions. Only the functions of this file write to them."""

    queue: Ints  # a ring buffer of the activities whose label has changed
    queued: Ints  # for each activity, whether it is in the queue
    raised: Ints  # ES(W) while it is computed, so that a failure leaves the old schedule intact
    within: Ints  # a set of starts
    # What `update_least` keeps up to date:
    seen: Ints  # the W for which the next two hold
    least: Ints  # for each use, its least usage over W_i
    needs: Ints  # for each resource, the sum of the least consumptions


class Windows(NamedTuple):
    """Trial time windows, to which a consistency test or a bound holds the activities without changing W."""

    firsts: Ints
    lasts: Ints
    needs: Ints  # for each resource, the sum of the least consumptions within them


def new_work(tables: Tables) -> Work:
    """Allocate the scratch arrays for a project."""
    count, words = tables.windows.shape
    resources = len(tables.capacities)
    queue, queued, raised = ints(3, count)
    return Work(queue, queued, raised, ints(words), ints(count, words), ints(len(tables.uses)), ints(resources))


def nearest(allowed: Ints, t: int, direction: int) -> int:
    """Return the allowed start nearest to t: from t on if FORWARD, up to t if BACKWARD. NONE if there is none."""
    return first_from(allowed, t) if direction == FORWARD else last_up_to(allowed, t)


def correct_labels(tables: Tables, work: Work, domains: Ints, labels: Ints, direction: int, i: int, t: int) -> int:
    """Move the time-feasible schedule `labels` as little as possible, until it lies in W and activity i has reached t.

    This is a label-correcting longest-path algorithm, in which a label that lands in a gap of W_j jumps over the gap.
    FORWARD it delays activities and gives ES(W, i, t); BACKWARD it advances them and gives LS(W, i, t). Return NONE, or
    an activity that has run out of starts, in which case `labels` is left half done.
    """
    count = len(labels)
    sign = 1 if direction == FORWARD else -1
    queue, queued, first_arc = work.queue, work.queued, tables.first_arc[direction]
    head = waiting = 0
    for j in range(count):
        wanted = t if j == i and sign * (t - labels[j]) > 0 else labels[j]
        start = nearest(domains[j], wanted, direction)
        if start == NONE:
            return j
        queued[j] = start != labels[j]
        if queued[j]:
            labels[j] = start
            queue[waiting] = j
            waiting += 1
    while waiting:
        checkpoint()
        tail = queue[head]
        head = head + 1 if head + 1 < count else 0
        waiting -= 1
        queued[tail] = False
        for arc in tables.arcs[first_arc[tail] : first_arc[tail + 1]]:
            j = arc.head
            wanted = labels[tail] + sign * arc.lag
            if sign * (wanted - labels[j]) > 0:
                start = nearest(domains[j], wanted, direction)
                if start == NONE:
                    return j
                labels[j] = start
                if not queued[j]:
                    queue[head + waiting - (count if head + waiting >= count else 0)] = j
                    waiting += 1
                    queued[j] = True
    return NONE


def raise_to_earliest(tables: Tables, work: Work, domains: Ints, starts: Ints, lates: Ints) -> tuple[int, bool]:
    """Move the schedule `starts` to the earliest one within W, ES(W). If it moves, cut W to `starts` … `lates`.

    Return NONE or an activity that has no start left, and whether the schedule has moved.
    """
    copy(work.raised, starts)
    stuck = correct_labels(tables, work, domains, work.raised, FORWARD, 0, 0)
    moved = False
    if stuck == NONE:
        for i in range(len(starts)):
            moved |= starts[i] != work.raised[i]
            starts[i] = work.raised[i]
    if moved:
        trim(domains, starts, lates)
    return stuck, moved


def find_latest(tables: Tables, work: Work, domains: Ints, lates: Ints, deadline: int, found: Ints) -> None:
    """Write to `found` the latest schedule within W that ends by the deadline, LS(W, n+1, deadline).

    `lates` must be a time-feasible schedule that is nowhere earlier than a start in W.
    """
    copy(found, lates)
    correct_labels(tables, work, domains, found, BACKWARD, len(found) - 1, deadline)


def trim(domains: Ints, lows: Ints, highs: Ints) -> int:
    """Remove each activity's starts outside lows[i] … highs[i]. Return how many activities have lost a start."""
    losers = 0
    for i in range(len(lows)):
        if first_from(domains[i], 0) < lows[i] or first_from(domains[i], highs[i] + 1) != NONE:
            keep_between(domains[i], lows[i], highs[i])
            losers += 1
    return losers


def least_usage(tables: Tables, use: Use, allowed: Ints, at_least: int, first_word: int, last_word: int) -> int:
    """Return an activity's minimum usage of a resource over its allowed starts.

    The caller knows that it is no less than `at_least`, and that the starts lie in the given words of the bit set.
    """
    at_most = tables.at_most
    for level in range(at_least, use.top):
        for w in range(first_word, last_word + 1):
            if allowed[w] & at_most[use.row + level, w]:
                return level
    return use.top


def update_least(tables: Tables, work: Work, domains: Ints) -> None:
    """Bring the cached minimum usages `work.least` and minimum total consumptions `work.needs` up to date with W.

    Only the activities whose W_i has changed since the last call are computed again.
    """
    words = domains.shape[1]
    for i in range(len(domains)):
        allowed, seen = domains[i], work.seen[i]
        gained = lost = 0
        for w in range(words):
            gained, lost = gained | (allowed[w] & ~seen[w]), lost | (seen[w] & ~allowed[w])
        if not (gained or lost):
            continue
        checkpoint()
        copy(seen, allowed)
        first_word, last_word = max(0, first_from(allowed, 0)) >> 6, last_up_to(allowed, 64 * words) >> 6
        for number in range(tables.first_use[i], tables.first_use[i + 1]):
            use, before = tables.uses[number], work.least[number]
            work.least[number] = least_usage(tables, use, allowed, 0 if gained else before, first_word, last_word)
            work.needs[use.resource] += use.demand * (work.least[number] - before)


def keep_affordable(tables: Tables, work: Work, number: int, starts: Ints) -> bool:
    """Remove the `starts` at which `tables.uses[number]` needs more than the others' minimum consumptions leave.

    Return whether any start was removed. Call `update_least` first, and make sure that `work.needs` exceeds no
    capacity.
    """
    use, least = tables.uses[number], work.least[number]
    spare = tables.capacities[use.resource] - work.needs[use.resource]
    if spare >= use.demand * (use.top - least):
        return False
    checkpoint()
    return keep_usage_up_to(tables, use, least + spare // use.demand, starts)


def needs_of_others(tables: Tables, work: Work, number: int) -> int:
    """Return the minimum total consumption of the resource of `tables.uses[number]` by all other activities."""
    return work.needs[tables.uses[number].resource] - tables.uses[number].demand * work.least[number]


def least_totals(tables: Tables, work: Work, domains: Ints, lows: Ints, highs: Ints, totals: Ints) -> int:
    """Write to `totals` each resource's minimum total consumption if each activity j starts in lows[j] … highs[j].

    Call `update_least` first. Return NONE, or an activity that has no allowed start in its window.
    """
    copy(totals, work.needs)
    within = work.within
    for j in range(len(domains)):
        first, last = first_from(domains[j], lows[j]), last_up_to(domains[j], highs[j])
        if first == NONE or first > last:
            return j
        if first == first_from(work.seen[j], 0) and first_from(work.seen[j], last + 1) == NONE:
            continue
        checkpoint()
        copy(within, domains[j])
        keep_between(within, first, last)
        for number in range(tables.first_use[j], tables.first_use[j + 1]):
            use, least = tables.uses[number], work.least[number]
            more = least_usage(tables, use, within, least, first >> 6, last >> 6) - least
            totals[use.resource] += use.demand * more
    return NONE


def first_overrun(tables: Tables, totals: Ints) -> int:
    """Return the first resource whose total exceeds its capacity, or NONE."""
    for k in range(len(totals)):
        if totals[k] > tables.capacities[k]:
            return k
    return NONE


def sum_consumptions(tables: Tables, totals: Ints, starts: Ints) -> None:
    """Write to `totals` how much a schedule consumes of each resource, r^c_k(S). A start of NONE is skipped."""
    fill(totals, 0)
    for i in range(len(starts)):
        if starts[i] != NONE:
            for use in tables.uses[uses_of(tables, i)]:
                totals[use.resource] += consumption(tables, use, starts[i])

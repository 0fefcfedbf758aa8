"""ES(W) and LS(W) by label correction, and the least consumptions that W leaves possible."""

from typing import NamedTuple

from prpsp.algorithms.restrictions.tables import BACKWARD, FORWARD, Tables, Use, consumption, uses_of
from prpsp.search.bits import first_from, keep_between, last_up_to
from prpsp.search.source import NONE, Ints, copy, fill, ints, jitable


class Work(NamedTuple):
    """Room to compute in, and the least consumptions as `update_least` left them."""

    queue: Ints
    queued: Ints
    seen: Ints  # the W for which `least` and `needs` hold
    least: Ints  # for each use, its least usage over W_i
    needs: Ints  # for each resource, the sum of the least consumptions
    totals: Ints  # the same within narrower windows, or the consumption of a schedule
    lows: Ints
    highs: Ints
    members: Ints  # two sets of starts


def new_work(tables: Tables) -> Work:
    (count, words), resources = tables.windows.shape, len(tables.capacities)
    queue, queued, lows, highs = ints(4, count)
    return Work(
        queue,
        queued,
        ints(count, words),
        ints(len(tables.uses)),
        ints(resources),
        ints(resources),
        lows,
        highs,
        ints(2, words),
    )


@jitable
def nearest(allowed: Ints, t: int, direction: int) -> int:
    return first_from(allowed, t) if direction == FORWARD else last_up_to(allowed, t)


@jitable
def correct_labels(tables: Tables, work: Work, domains: Ints, labels: Ints, direction: int, i: int, t: int) -> int:
    """Move a time-feasible schedule as little as possible, until it lies in W and activity i has reached t.

    FORWARD this gives ES(W, i, t), BACKWARD it gives LS(W, i, t). A label that lands in a gap of W_j
    jumps over the gap. Returns NONE, or an activity that has run out of starts.
    """
    count, sign = len(labels), 1 if direction == FORWARD else -1
    queue, queued, first_arc = work.queue, work.queued, tables.first_arc[direction]
    head = waiting = 0
    for j in range(count):
        wanted = t if j == i and sign * (t - labels[j]) > 0 else labels[j]
        start = nearest(domains[j], wanted, direction)
        if start == NONE:
            return j
        queued[j] = start != labels[j]
        if queued[j]:
            labels[j], queue[waiting] = start, j
            waiting += 1
    while waiting:
        tail = queue[head]
        head, waiting, queued[tail] = (head + 1 if head + 1 < count else 0), waiting - 1, False
        for arc in tables.arcs[first_arc[tail] : first_arc[tail + 1]]:
            j, wanted = arc.head, labels[tail] + sign * arc.lag
            if sign * (wanted - labels[j]) > 0:
                start = nearest(domains[j], wanted, direction)
                if start == NONE:
                    return j
                labels[j] = start
                if not queued[j]:
                    queue[head + waiting - (count if head + waiting >= count else 0)] = j
                    waiting, queued[j] = waiting + 1, True
    return NONE


@jitable
def earliest(tables: Tables, work: Work, domains: Ints, labels: Ints) -> int:
    """Raise `labels` to ES(W). Returns NONE, or an activity that has run out of starts."""
    return correct_labels(tables, work, domains, labels, FORWARD, 0, 0)


@jitable
def latest(tables: Tables, work: Work, domains: Ints, labels: Ints, deadline: int) -> int:
    """Lower `labels` to LS(W, n+1, deadline). Returns NONE, or an activity that has run out of starts."""
    return correct_labels(tables, work, domains, labels, BACKWARD, len(labels) - 1, deadline)


@jitable
def trim(domains: Ints, lows: Ints, highs: Ints) -> int:
    """Remove the starts outside lows … highs, and count the activities that lose some."""
    losers = 0
    for i in range(len(lows)):
        if first_from(domains[i], 0) < lows[i] or first_from(domains[i], highs[i] + 1) != NONE:
            keep_between(domains[i], lows[i], highs[i])
            losers += 1
    return losers


@jitable
def least_usage(tables: Tables, use: Use, allowed: Ints, at_least: int, first_word: int, last_word: int) -> int:
    """The least usage over the allowed starts, known to be no less than `at_least`."""
    at_most = tables.at_most
    for level in range(at_least, use.top):
        for w in range(first_word, last_word + 1):
            if allowed[w] & at_most[use.row + level, w]:
                return level
    return use.top


@jitable
def update_least(tables: Tables, work: Work, domains: Ints) -> None:
    """Bring `work.least` and `work.needs` up to date. Only activities whose W_i differs cost time."""
    words = domains.shape[1]
    for i in range(len(domains)):
        allowed, seen = domains[i], work.seen[i]
        gained = lost = 0
        for w in range(words):
            gained, lost = gained | (allowed[w] & ~seen[w]), lost | (seen[w] & ~allowed[w])
        if not (gained or lost):
            continue
        copy(seen, allowed)
        first_word, last_word = max(0, first_from(allowed, 0)) >> 6, last_up_to(allowed, 64 * words) >> 6
        for number in range(tables.first_use[i], tables.first_use[i + 1]):
            use, before = tables.uses[number], work.least[number]
            work.least[number] = least_usage(tables, use, allowed, 0 if gained else before, first_word, last_word)
            work.needs[use.resource] += use.demand * (work.least[number] - before)


@jitable
def least_totals(tables: Tables, work: Work, domains: Ints, lows: Ints, highs: Ints) -> int:
    """Sum into `work.totals` the least consumptions with each activity j held to lows[j] … highs[j].

    Call `update_least` first. Returns NONE, or an activity that has no start in its window.
    """
    copy(work.totals, work.needs)
    within = work.members[1]
    for j in range(len(domains)):
        first, last = first_from(domains[j], lows[j]), last_up_to(domains[j], highs[j])
        if first == NONE or first > last:
            return j
        if first == first_from(work.seen[j], 0) and first_from(work.seen[j], last + 1) == NONE:
            continue
        copy(within, domains[j])
        keep_between(within, first, last)
        for number in range(tables.first_use[j], tables.first_use[j + 1]):
            use, least = tables.uses[number], work.least[number]
            more = least_usage(tables, use, within, least, first >> 6, last >> 6) - least
            work.totals[use.resource] += use.demand * more
    return NONE


@jitable
def first_overrun(tables: Tables, totals: Ints) -> int:
    """The first resource whose total exceeds its capacity, or NONE."""
    for k in range(len(totals)):
        if totals[k] > tables.capacities[k]:
            return k
    return NONE


@jitable
def sum_consumptions(tables: Tables, totals: Ints, starts: Ints) -> None:
    """r^c_k(S) for each k, over the activities whose start is not NONE."""
    fill(totals, 0)
    for i in range(len(starts)):
        if starts[i] != NONE:
            for use in tables.uses[uses_of(tables, i)]:
                totals[use.resource] += consumption(tables, use, starts[i])

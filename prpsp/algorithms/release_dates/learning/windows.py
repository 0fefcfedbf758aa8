"""Narrows the time windows by lags, core times and nogoods, and takes that back."""

from prpsp.algorithms.release_dates.cores import first_blocked, lacking, last_blocked, set_core
from prpsp.algorithms.release_dates.learning.state import (
    CORES,
    LAG,
    NOGOOD,
    WATCH_TIMES,
    Learner,
    activity_of,
    holds,
    is_ruled_out,
    latest,
    other_end,
    swap,
    watch,
)
from prpsp.algorithms.release_dates.state import Side
from prpsp.search.kernel import Search, Stop, halt, should_stop
from prpsp.search.source import NONE, jitable


@jitable
def tighten(learner: Learner, search: Search, bound: int, value: int, reason: int, source: int, resource: int) -> bool:
    """Raise a bound and, as in equation (4), all that lags tie to it. False if its window is now empty."""
    count = len(learner.queue)
    if value <= learner.bounds[bound]:
        return True
    if learner.counts.changes + count > len(learner.trail):
        halt(search, Stop.MEMORY_LIMIT)
        return False
    change(learner, bound, value, reason, source, resource)
    if value + learner.bounds[other_end(learner, bound)] > 0:
        return False
    first = 0 if bound < count else count
    lags, bounds = learner.lags[bound], learner.bounds[first : first + count]
    for j in range(count):
        if value + lags[j] > bounds[j]:
            change(learner, first + j, value + lags[j], LAG, bound, NONE)
    return True


@jitable
def change(learner: Learner, bound: int, value: int, reason: int, source: int, resource: int) -> None:
    counts = learner.counts
    new = learner.trail[counts.changes]
    new.bound, new.value, new.old, new.previous = bound, value, learner.bounds[bound], learner.latest_change[bound]
    new.level, new.reason, new.source, new.resource, new.marked = counts.level, reason, source, resource, False
    learner.bounds[bound], learner.latest_change[bound] = value, counts.changes
    counts.changes += 1


@jitable
def enqueue(learner: Learner, j: int) -> None:
    if not learner.queued[j]:
        learner.queue[learner.counts.waiting], learner.queued[j] = j, True
        learner.counts.waiting += 1


@jitable
def narrow(learner: Learner, side: Side, search: Search) -> bool:
    """Draw all consequences of the new changes. False at a dead end, which is then the trail's last change."""
    counts = learner.counts
    while not should_stop(search):
        if counts.seen < counts.changes:
            new = learner.trail[counts.seen]
            counts.seen += 1
            enqueue(learner, activity_of(learner, new.bound))
            for value in range(new.old + 1, min(new.value, new.old + WATCH_TIMES) + 1):
                slot = value & (WATCH_TIMES - 1)
                if learner.first_watch[new.bound, slot] != NONE and not wake(learner, search, new.bound, slot):
                    return False
        elif counts.waiting:
            counts.waiting -= 1
            j = learner.queue[counts.waiting]
            learner.queued[j] = False
            if not avoid_cores(learner, side, search, j):
                return False
        else:
            return True
    return False


@jitable
def wake(learner: Learner, search: Search, bound: int, slot: int) -> bool:
    """Visit one list of watches. Where all facts of a nogood but one hold, the opposite of that one follows."""
    number, before = learner.first_watch[bound, slot], NONE
    while number != NONE:
        nogood, following = learner.nogoods[number >> 1], learner.next_watch[number]
        own, other = learner.facts[nogood.first + (number & 1)], learner.facts[nogood.first + 1 - (number & 1)]
        if holds(learner, own) and not is_ruled_out(learner, other):
            at, end = nogood.first + 2, nogood.first + nogood.length
            while at < end and holds(learner, learner.facts[at]):
                at += 1
            if at < end:
                swap(own, learner.facts[at])
                watch(learner, number, own)
                if before == NONE:
                    learner.first_watch[bound, slot] = following
                else:
                    learner.next_watch[before] = following
                number = before
            elif not tighten(learner, search, other_end(learner, other.bound), 1 - other.value, NOGOOD, number >> 1, 0):
                return False
        before, number = number, following
    return True


@jitable
def avoid_cores(learner: Learner, side: Side, search: Search, j: int) -> bool:
    """Equation (7) at both ends of j's window. Once both fit, j's own core time is booked."""
    network, cores, duration = side.network, side.cores, side.network.durations[j]
    time = last_blocked(network, cores, j, learner.bounds[j])
    if time != NONE:
        return tighten(learner, search, j, time + 1, CORES, time, lacking(network, cores, j, time))
    time = first_blocked(network, cores, j, latest(learner, j)) if latest(learner, j) > learner.bounds[j] else NONE
    if time != NONE:
        bound = other_end(learner, j)
        return tighten(learner, search, bound, duration - time, CORES, time, lacking(network, cores, j, time))
    if set_core(network, cores, j, learner.bounds[j], latest(learner, j)):
        begin, end = cores.begins[j], cores.ends[j]
        for i in range(len(learner.queue)):
            early, late, length = learner.bounds[i], latest(learner, i), network.durations[i]
            if early < late and (begin - length < early < end or begin - length < late < end) and i != j:
                enqueue(learner, i)
    return True


@jitable
def go_back(learner: Learner, side: Side, level: int) -> None:
    """Undo all decisions but the first `level`."""
    counts = learner.counts
    if level == counts.level:
        return
    while counts.changes > learner.levels[level + 1].first_change:
        counts.changes -= 1
        last = learner.trail[counts.changes]
        learner.bounds[last.bound], learner.latest_change[last.bound] = last.old, last.previous
    counts.level, counts.seen, counts.waiting = level, counts.changes, 0
    for j in range(len(learner.queue)):
        learner.queued[j] = False
        if side.cores.ends[j]:
            set_core(side.network, side.cores, j, learner.bounds[j], latest(learner, j))

"""Traces a dead end back to the facts that caused it, and keeps them as a nogood."""

from prpsp.algorithms.release_dates.learning.state import (
    BLAME_TIMES,
    DECISION,
    LAG,
    NOGOOD,
    Learner,
    activity_of,
    holds,
    is_ruled_out,
    latest,
    other_end,
    swap,
    watch,
)
from prpsp.algorithms.release_dates.network import Network, capacity_row
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, fill, jitable, sort_by

SHORT_NOGOOD = 4


@jitable
def origin(learner: Learner, bound: int, value: int) -> int:
    """The change that made this fact true; NONE if it holds at the root."""
    at = learner.latest_change[bound]
    while at != NONE and learner.trail[at].old >= value:
        at = learner.trail[at].previous
    return at


@jitable
def put(learner: Learner, count: int, bound: int, value: int) -> int:
    learner.causes[count].bound, learner.causes[count].value = bound, value
    return count + 1


@jitable
def explain(learner: Learner, network: Network, at: int) -> int:
    """List in `causes` the earlier facts from which the needed part of a change follows, and count them."""
    change, count = learner.trail[at], 0
    j = activity_of(learner, change.bound)
    if change.reason == LAG:
        return put(learner, count, change.source, change.needed - learner.lags[change.source, j])
    if change.reason == NOGOOD:
        nogood = learner.nogoods[change.source]
        for fact in learner.facts[nogood.first : nogood.first + nogood.length]:
            if fact.bound != other_end(learner, change.bound):
                count = put(learner, count, fact.bound, fact.value)
        return count
    time, k, users = change.source, change.resource, 0
    for i in range(len(learner.queue)):
        if latest(learner, i) <= time < learner.bounds[i] + network.durations[i] and network.demands[i, k] and i != j:
            since = origin(learner, i, time + 1 - network.durations[i])
            learner.places[users], learner.keys[users] = i, max(since, origin(learner, other_end(learner, i), -time))
            users += 1
    # The oldest core times that fill the resource let the search jump back furthest.
    sort_by(learner.places, learner.keys, users)
    room = network.capacities[capacity_row(network, time), k] - network.demands[j, k]
    for i in learner.places[:users]:
        if room >= 0:
            room -= network.demands[i, k]
            count = put(learner, count, i, time + 1 - network.durations[i])
            count = put(learner, count, other_end(learner, i), -time)
    return put(learner, count, change.bound, time + 1 - network.durations[j] if change.bound == j else -time)


@jitable
def mark(learner: Learner, bound: int, value: int) -> None:
    """This fact has a part in the dead end, and takes some of the blame."""
    at = origin(learner, bound, value)
    if at == NONE:
        return
    change, j = learner.trail[at], activity_of(learner, bound)
    if change.marked:
        change.needed = max(change.needed, value)
        return
    change.marked, change.needed = True, value
    learner.levels[change.level].marked += 1
    learner.blame[j] += learner.counts.bump
    learner.blame_at[j, (value - 1 if bound == j else -value) & (BLAME_TIMES - 1)] += learner.counts.bump


@jitable
def trace_back(learner: Learner, network: Network, search: Search) -> int:
    """Replace facts by their causes, latest first, until only one of them stems from the last decision.

    The changes that remain are left in `involved`, latest first. Returns their number.
    """
    last, count = learner.counts.changes - 1, 0
    failed = learner.trail[last].bound
    limit = learner.bounds[other_end(learner, failed)]
    mark(learner, failed, 1 - limit)
    mark(learner, other_end(learner, failed), limit)
    for at in range(last, -1, -1):
        change = learner.trail[at]
        if not change.marked or should_stop(search):
            continue
        level = learner.levels[change.level]
        level.marked -= 1
        if count or (level.marked == 0 and at < last):
            learner.involved[count] = at
            count += 1
            continue
        change.marked = False
        if change.reason == NOGOOD:
            learner.nogoods[change.source].used = learner.counts.dead_ends
        for cause in learner.causes[: explain(learner, network, at)]:
            mark(learner, cause.bound, cause.value)
    return count


@jitable
def follows_from_rest(learner: Learner, network: Network, at: int) -> bool:
    if learner.trail[at].reason == DECISION:
        return False
    for cause in learner.causes[: explain(learner, network, at)]:
        source = origin(learner, cause.bound, cause.value)
        if source != NONE and not (learner.trail[source].marked and learner.trail[source].needed >= cause.value):
            return False
    return True


@jitable
def learn(learner: Learner, network: Network, search: Search) -> int:
    """Write the dead end's nogood after the stored ones, without redundant facts. Returns its length."""
    count, length, half = trace_back(learner, network, search), 0, len(learner.queue)
    facts = learner.facts[learner.counts.facts :]
    for at in learner.involved[:count]:
        change, redundant = learner.trail[at], False
        if should_stop(search):
            break
        for fact in facts[:length]:
            if (fact.bound < half) == (change.bound < half):
                redundant |= fact.value + learner.lags[fact.bound, activity_of(learner, change.bound)] >= change.needed
        if not redundant and not (length and follows_from_rest(learner, network, at)):
            facts[length].bound, facts[length].value = change.bound, change.needed
            length += 1
    for at in learner.involved[:count]:
        learner.trail[at].marked = False
    return length


@jitable
def store(learner: Learner, length: int, used: int) -> None:
    """Keep the facts that stand after the stored ones as a nogood."""
    counts = learner.counts
    nogood = learner.nogoods[counts.nogoods]
    nogood.first, nogood.length, nogood.used = counts.facts, length, used
    watch(learner, 2 * counts.nogoods, learner.facts[counts.facts])
    watch(learner, 2 * counts.nogoods + 1, learner.facts[counts.facts + 1])
    counts.nogoods += 1
    counts.facts += length


@jitable
def forget(learner: Learner, since: int) -> None:
    """At the root: keep the nogoods that are short or were used lately, in at most half of the room."""
    counts = learner.counts
    stored, counts.nogoods, counts.facts = counts.nogoods, 0, 0
    for bound in range(len(learner.bounds)):
        fill(learner.first_watch[bound], NONE)
    for nogood in learner.nogoods[:stored]:
        useful, length = nogood.length <= SHORT_NOGOOD or nogood.used >= since, 0
        for fact in learner.facts[nogood.first : nogood.first + nogood.length]:
            useful &= not is_ruled_out(learner, fact)
            if useful and not holds(learner, fact):
                swap(learner.facts[counts.facts + length], fact)
                length += 1
        if (
            useful
            and length > 1
            and 2 * counts.nogoods < len(learner.nogoods)
            and 2 * counts.facts < len(learner.facts)
        ):
            store(learner, length, nogood.used)

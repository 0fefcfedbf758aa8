"""The time windows of the learning search, the trail of their changes, and the nogoods.

Both ends of a window are lower bounds: bound j is ES_j, and bound n + 2 + j is −LS_j. A fact (b, x) says
that bound b is at least x. A nogood is a set of facts that no better schedule meets all at once.
"""

from typing import NamedTuple

import numpy as np

from prpsp.search.source import NONE, Floats, Ints, Records, ints, jitable, record, records

REASONS = DECISION, LAG, CORES, NOGOOD = range(4)
MAX_CHANGES, MAX_NOGOODS, MAX_FACTS = 1 << 20, 1 << 15, 1 << 20
# Tables that go by time wrap around, so that their size does not depend on the horizon.
WATCH_TIMES, BLAME_TIMES = 128, 512


class Counts:
    level: int  # how many decisions are in force
    changes: int
    seen: int  # the changes whose consequences have been drawn
    waiting: int
    nogoods: int
    facts: int
    dead_ends: int
    bump: float  # what a dead end adds to a blame; it grows, so old blame fades


class Change:
    bound: int
    value: int
    old: int
    previous: int  # the same bound's change before this one
    level: int
    reason: int
    source: int  # the bound at the other end of the lag, the blocked time, or the nogood
    resource: int
    needed: int  # how much of `value` the dead end takes
    marked: int


class Level:
    first_change: int
    node: int
    marked: int


class Fact:
    bound: int
    value: int


class Nogood:
    first: int
    length: int
    used: int  # the last dead end that it had a part in


class Learner(NamedTuple):
    counts: Counts
    bounds: Ints
    lags: Ints  # for each bound, its distance to each bound of the same kind
    latest_change: Ints
    trail: Records[Change]
    levels: Records[Level]
    queue: Ints  # the activities to hold against the core times
    queued: Ints
    nogoods: Records[Nogood]
    facts: Records[Fact]
    # Nogood g sleeps until one of its first two facts comes true. Its watches 2g and 2g + 1 are in linked lists.
    first_watch: Ints
    next_watch: Ints
    blame: Floats  # by activity
    blame_at: Floats  # by activity and time
    causes: Records[Fact]
    places: Ints
    keys: Ints
    involved: Ints


def new_learner(count: int, horizon: int) -> Learner:
    """For `count` activities; 0 where the rule is off."""
    changes = min(MAX_CHANGES, count * (horizon + 4))
    nogoods, facts = (MAX_NOGOODS, MAX_FACTS) if count else (0, 0)
    return Learner(
        record(Counts, bump=1),
        ints(2 * count),
        ints(2 * count, count),
        np.full(2 * count, NONE, np.int64),
        records(Change, changes),
        records(Level, changes + 1),
        ints(count),
        ints(count),
        records(Nogood, nogoods),
        records(Fact, facts),
        np.full((2 * count, WATCH_TIMES), NONE, np.int64),
        ints(2 * nogoods),
        np.zeros(count),
        np.zeros((count, BLAME_TIMES)),
        records(Fact, 2 * count + 1),
        ints(count),
        ints(count),
        ints(changes),
    )


@jitable
def other_end(learner: Learner, bound: int) -> int:
    """The opposite of the fact (b, x) is (other_end(b), 1 − x)."""
    count = len(learner.queue)
    return bound + count if bound < count else bound - count


@jitable
def activity_of(learner: Learner, bound: int) -> int:
    return min(bound, other_end(learner, bound))


@jitable
def latest(learner: Learner, j: int) -> int:
    return -learner.bounds[len(learner.queue) + j]


@jitable
def holds(learner: Learner, fact: Fact) -> bool:
    return learner.bounds[fact.bound] >= fact.value


@jitable
def is_ruled_out(learner: Learner, fact: Fact) -> bool:
    return learner.bounds[other_end(learner, fact.bound)] + fact.value > 0


@jitable
def watch(learner: Learner, number: int, fact: Fact) -> None:
    learner.next_watch[number] = learner.first_watch[fact.bound, fact.value & (WATCH_TIMES - 1)]
    learner.first_watch[fact.bound, fact.value & (WATCH_TIMES - 1)] = number


@jitable
def swap(one: Fact, other: Fact) -> None:
    one.bound, other.bound = other.bound, one.bound
    one.value, other.value = other.value, one.value

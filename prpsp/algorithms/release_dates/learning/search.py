"""Decide, narrow the windows, and at a dead end learn a nogood and jump back."""

from typing import Any

from prpsp.algorithms.release_dates.conflicts import has_conflict
from prpsp.algorithms.release_dates.learning.nogoods import forget, learn, origin, store
from prpsp.algorithms.release_dates.learning.state import (
    BLAME_TIMES,
    DECISION,
    NOGOOD,
    Learner,
    latest,
    other_end,
)
from prpsp.algorithms.release_dates.learning.windows import enqueue, go_back, narrow, tighten
from prpsp.algorithms.release_dates.network import START
from prpsp.algorithms.release_dates.state import Move, Side
from prpsp.search.kernel import (
    Search,
    attach,
    conclude,
    count_node,
    improve,
    log,
    raise_lower,
    recording,
    should_stop,
)
from prpsp.search.source import NONE, copy, fill, jitable

MOTIVES = HOPE, BLAME, URGENCY = range(3)
RESTART_DEAD_ENDS = 50
FIRST_NOGOODS = 2000
FADING = 0.95
HUGE_BLAME = 1e100


@jitable
def search_and_learn(learner: Learner, side: Side, search: Search) -> None:
    """Runs from the root take turns: they hope for the lower bound, a quarter less gap, or any improvement."""
    counts, run, room, end = learner.counts, 0, FIRST_NOGOODS, len(learner.queue) - 1
    load_windows(learner, side)
    while settle_root(learner, side, search):
        if counts.nogoods >= room or is_full(learner):
            forget(learner, counts.dead_ends - room // 2)
            room = min(room + room // 10, len(learner.nogoods))
        run += 1
        lower, upper = learner.bounds[end], latest(learner, end)
        hope = (upper, lower, (lower + 3 * upper) // 4)[run % 3]
        descend(learner, side, search, counts.dead_ends + RESTART_DEAD_ENDS * (1 + run // 16), hope)
        if counts.level:
            go_back(learner, side, 0)
            tell(learner, search, Move.RESTART)
    if not should_stop(search):
        tell(learner, search, Move.EXHAUSTED)
        conclude(search)


@jitable
def load_windows(learner: Learner, side: Side) -> None:
    distances, count = side.network.distances, len(learner.queue)
    for j in range(count):
        learner.bounds[j], learner.bounds[count + j] = distances[START, j], distances[j, START]
        copy(learner.lags[j], distances[j])
        for i in range(count):
            learner.lags[count + j, i] = distances[i, j]
        enqueue(learner, j)


@jitable
def settle_root(learner: Learner, side: Side, search: Search) -> bool:
    """Narrow the root for the best makespan. What holds there needs no reason, so the trail is cleared."""
    end = len(learner.queue) - 1
    if learner.bounds[end] >= search.tally.upper or is_empty(learner):
        return False
    if not tighten(learner, search, other_end(learner, end), 1 - search.tally.upper, DECISION, NONE, NONE):
        return False
    if not narrow(learner, side, search):
        return False
    tell(learner, search, Move.NARROW)
    learner.counts.changes = learner.counts.seen = 0
    fill(learner.latest_change, NONE)
    raise_lower(search, learner.bounds[end])
    return True


@jitable
def is_empty(learner: Learner) -> bool:
    for j in range(len(learner.queue)):
        if learner.bounds[j] > latest(learner, j):
            return True
    return False


@jitable
def is_full(learner: Learner) -> bool:
    counts = learner.counts
    return counts.nogoods == len(learner.nogoods) or counts.facts + len(learner.bounds) > len(learner.facts)


@jitable
def descend(learner: Learner, side: Side, search: Search, dead_ends: int, hope: int) -> None:
    """Search until a schedule is found, something is learned for the root, or it is time to restart."""
    counts, count = learner.counts, len(learner.queue)
    starts, end = learner.bounds[:count], count - 1
    while counts.dead_ends < dead_ends:
        if not has_conflict(side.network, side.sweep, starts):
            if starts[end] < search.tally.upper:
                tell(learner, search, Move.SOLUTION)
                attach(search, starts)
                improve(search, starts)
            return
        if counts.level == 0 and hope < latest(learner, end):
            decide(learner, search, other_end(learner, end), -hope, HOPE)
        else:
            split_window(learner, side, search)
        while not narrow(learner, side, search):
            if should_stop(search) or not jump_back(learner, side, search) or is_full(learner):
                return
        tell(learner, search, Move.NARROW)


@jitable
def split_window(learner: Learner, side: Side, search: Search) -> None:
    """Split the most blamed window at its most blamed time, and stay near the incumbent, moved up to end in time.

    Without blame, the most urgent activity of the first conflict keeps its start.
    """
    best, most = NONE, 0.0
    for j in range(len(learner.queue)):
        if learner.blame[j] > most and learner.bounds[j] < latest(learner, j):
            best, most = j, learner.blame[j]
    if best == NONE:
        for j in side.sweep.running[: side.sweep.conflict.members]:
            if learner.bounds[j] < latest(learner, j) and (best == NONE or latest(learner, j) < latest(learner, best)):
                best = j
        decide(learner, search, other_end(learner, best), -learner.bounds[best], URGENCY)
        return
    split, blames = learner.bounds[best], learner.blame_at[best]
    for time in range(split, min(latest(learner, best), split + BLAME_TIMES)):
        if blames[time & (BLAME_TIMES - 1)] > blames[split & (BLAME_TIMES - 1)]:
            split = time
    saving = search.starts[-1] - latest(learner, len(learner.queue) - 1)
    if search.tally.found and search.starts[best] - saving > split:
        decide(learner, search, best, split + 1, BLAME)
    else:
        decide(learner, search, other_end(learner, best), -split, BLAME)


@jitable
def decide(learner: Learner, search: Search, bound: int, value: int, motive: int) -> None:
    counts = learner.counts
    tell(learner, search, Move.SPLIT, bound, motive)
    counts.level += 1
    level = learner.levels[counts.level]
    level.first_change, level.node, level.marked = counts.changes, count_node(search), 0
    tighten(learner, search, bound, value, DECISION, NONE, NONE)
    tell(learner, search, Move.DECIDE, bound, value)


@jitable
def jump_back(learner: Learner, side: Side, search: Search) -> bool:
    """Return to the first node at which all facts of the new nogood but one hold. False if that is the root."""
    counts = learner.counts
    failed = learner.trail[counts.changes - 1].bound
    length = learn(learner, side.network, search)
    if should_stop(search):
        return False
    facts = learner.facts[counts.facts : counts.facts + length]
    tell(learner, search, Move.NOGOOD, failed, length)
    for fact in facts[: length if recording(search) else 0]:
        attach(search, (fact.bound, fact.value))
    counts.dead_ends += 1
    fade_blame(learner)
    go_back(learner, side, learner.trail[origin(learner, facts[1].bound, facts[1].value)].level if length > 1 else 0)
    # An empty nogood leaves no schedule at all, which the impossible S_0 ≥ 1 stands for.
    bound, value = (other_end(learner, facts[0].bound), 1 - facts[0].value) if length else (START, 1)
    if length > 1:
        store(learner, length, counts.dead_ends)
    tighten(learner, search, bound, value, NOGOOD, counts.nogoods - 1, NONE)
    if length:
        tell(learner, search, Move.BACKJUMP, bound, value)
    return length > 1


@jitable
def fade_blame(learner: Learner) -> None:
    learner.counts.bump /= FADING
    if learner.counts.bump > HUGE_BLAME:
        learner.counts.bump /= HUGE_BLAME
        for j in range(len(learner.blame)):
            learner.blame[j] /= HUGE_BLAME
            for time in range(BLAME_TIMES):
                learner.blame_at[j, time] /= HUGE_BLAME


@jitable
def tell(learner: Learner, search: Search, move: Any, a: int = 0, b: int = 0) -> None:
    """Log an event of the current node with all windows."""
    if recording(search):
        log_windows(learner, search, move + 0, a + 0, b + 0)


@jitable
def log_windows(learner: Learner, search: Search, kind: int, a: int, b: int) -> None:
    level, count = learner.counts.level, len(learner.queue)
    parent = learner.levels[level - 1].node if level else NONE
    log(search, kind, learner.levels[level].node, parent, learner.bounds[count - 1], a, b, 0, 0)
    attach(search, learner.bounds)
    attach(search, (0,))

"""Conflict analysis: derives the first-UIP nogood from a dead end, and minimises it.

The first unique implication point (UIP) is the fact nearest to the dead end through which all chains of deductions
from the last decision to the dead end pass.
"""

from prpsp.algorithms.learning.decisions import bump_score
from prpsp.algorithms.learning.facts import bound_of, fact, value_of
from prpsp.algorithms.learning.propagators import explain
from prpsp.algorithms.learning.propagators.nogoods import USED
from prpsp.algorithms.learning.state import Learner
from prpsp.algorithms.learning.trail import Reason, origin
from prpsp.search.abort import checkpoint
from prpsp.search.source import NONE

UNMARKED, IN_NOGOOD, IMPLIED, NOT_IMPLIED = range(4)  # the values of `Change.marked`
MINIMISATION_LIMIT = 30  # how many changes minimisation looks at for one fact


def mark(learner: Learner, cause: int) -> None:
    """Mark the change that made a fact true as part of the dead end, and bump the fact's VSIDS score.

    A fact that holds at the root is left out.
    """
    checkpoint()
    at = origin(learner.trail, cause)
    if at == NONE:
        return
    change = learner.trail.changes[at]
    if change.marked:
        change.needed = max(change.needed, value_of(cause))
    else:
        change.marked, change.needed = IN_NOGOOD, value_of(cause)
        learner.levels[change.level].marked += 1
        bump_score(learner, cause)


def find_first_uip(learner: Learner) -> int:
    """Replace the dead end's facts by their explanations, latest first, until one of the latest level is left.

    That one is the first UIP. All changes met are listed in `learner.involved`. Return the UIP's position there; the
    other changes of the nogood follow it. If the dead end depends on no decision, return the length of the list.
    """
    trail, progress = learner.trail, learner.progress
    cut = NONE
    last = trail.counts.changes - 1
    progress.traced = 0
    failed = trail.changes[last].bound
    mark(learner, fact(failed, 1 - trail.bounds[failed ^ 1]))
    mark(learner, fact(failed ^ 1, trail.bounds[failed ^ 1]))
    for at in range(last, -1, -1):
        change = trail.changes[at]
        if not change.marked:
            continue
        level = learner.levels[change.level]
        if cut == NONE and level.marked == 1 and at < last:
            cut = progress.traced
        learner.involved[progress.traced] = at
        progress.traced += 1
        if cut == NONE:
            change.marked, level.marked = UNMARKED, level.marked - 1
            if change.reason == Reason.NOGOOD:
                learner.propagators.nogoods.cells[change.a + USED] = progress.dead_ends
            for cause in trail.causes[: explain(learner.propagators, trail, at)]:
                mark(learner, cause)
    return progress.traced if cut == NONE else cut


def queue_causes(learner: Learner, at: int, end: int, limit: int) -> int:
    """For clause minimisation, queue those causes of change `at` that the nogood does not directly imply.

    They go to `learner.pending`, from position `end` up to `limit`. Return the queue's new end, or −1 − end if the
    change cannot be shown to follow from the nogood's older facts.
    """
    trail = learner.trail
    for cause in trail.causes[: explain(learner.propagators, trail, at)]:
        checkpoint()
        source = origin(trail, cause)
        stronger = learner.place[bound_of(cause)]
        if source == NONE or (NONE < stronger < at and trail.changes[stronger].needed >= value_of(cause)):
            continue
        change = trail.changes[source]
        if change.marked == IMPLIED and change.needed >= value_of(cause):
            continue
        # Only lags, modes and nogoods are cheap enough to follow far.
        is_cheap = Reason.DECISION < change.reason < Reason.BLOCKED and learner.levels[change.level].marked > 0
        if change.marked in (IN_NOGOOD, NOT_IMPLIED) or not is_cheap or end >= limit:
            return -1 - end
        change.marked, change.needed = IMPLIED, value_of(cause)
        learner.pending[end] = source
        end += 1
    return end


def is_implied(learner: Learner, first: int, marked: int) -> tuple[bool, int]:
    """Recursive clause minimisation: return whether the nogood's older facts imply change number `first`.

    `learner.pending` starts with `marked` changes whose verdict is known from earlier calls. Their new number is
    returned too.
    """
    changes, pending = learner.trail.changes, learner.pending
    at, done = first, marked
    limit = min(marked + MINIMISATION_LIMIT, len(pending))
    end = queue_causes(learner, at, marked, limit)
    while done < end:
        at, done = pending[done], done + 1
        end = queue_causes(learner, at, end, limit)
    if end >= 0:
        return True, end
    for source in pending[marked : -1 - end]:
        changes[source].marked = UNMARKED
    if at == first:
        return False, marked
    changes[at].marked = NOT_IMPLIED
    pending[marked] = at
    return False, marked + 1


def learn(learner: Learner) -> tuple[int, int, int]:
    """Analyse the dead end at the top of the trail, and write its nogood to `learner.nogood`, latest fact first.

    Return the nogood's length, its literal block distance (LBD: the number of decision levels among its facts), and the
    position of the first UIP in `learner.involved`. All marks are cleared again.
    """
    trail = learner.trail
    cut = find_first_uip(learner)
    remaining = learner.involved[cut : learner.progress.traced]
    length, lbd, marked = 0, 0, 0
    last_level = NONE
    for at in remaining:
        learner.place[trail.changes[at].bound] = max(learner.place[trail.changes[at].bound], at)
    for at in remaining:
        change = trail.changes[at]
        is_redundant = learner.place[change.bound] != at
        if length and learner.switches.minimisation and not is_redundant and change.reason != Reason.DECISION:
            is_redundant, marked = is_implied(learner, at, marked)
        if not is_redundant:
            learner.nogood[length] = fact(change.bound, change.needed)
            length += 1
            lbd += change.level != last_level
            last_level = change.level
    for at in learner.pending[:marked]:
        trail.changes[at].marked = UNMARKED
    for at in remaining:
        change = trail.changes[at]
        change.marked = UNMARKED
        learner.levels[change.level].marked = 0
        learner.place[change.bound] = NONE
    return length, lbd, cut

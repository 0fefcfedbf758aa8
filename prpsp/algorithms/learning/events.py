"""The events that the learner logs for a trace.

An event's first row has the bounds of the starts, finishes and modes. Two rows follow for each change that it is
about: the fields of `LoggedChange`, and the facts that explain it. A nogood's event ends with a row of its facts.
"""

from enum import IntEnum
from typing import Any, NamedTuple

from prpsp.algorithms.learning.facts import fact
from prpsp.algorithms.learning.propagators import explain
from prpsp.algorithms.learning.state import Learner
from prpsp.algorithms.learning.trail import Reason, bound_before, origin
from prpsp.search.abort import checkpoint
from prpsp.search.kernel import Search, attach, log, recording
from prpsp.search.source import NONE


class Kind(IntEnum):
    """The kinds of event. Those below ROOT are bound changes, numbered as their `Reason`."""

    TARGET = Reason.DECISION.value
    NOGOOD = Reason.NOGOOD.value
    LAGS = Reason.LAG.value
    ORDER = Reason.NO_TIME_FOR_ORDER.value
    BLOCKED = Reason.BLOCKED.value
    OVERLOAD = Reason.OVERLOAD.value
    NO_FIT = Reason.NO_FIT.value
    BUDGET = Reason.BUDGET.value
    PRICE_TEST = Reason.PRICE_TEST.value
    USAGE = Reason.USAGE.value
    PARTIAL_BUDGET = Reason.PARTIAL_BUDGET.value
    CYCLE = Reason.CYCLE.value
    ENERGY = Reason.ENERGY.value
    ROOT = 20
    BRANCH = 21
    DECIDE = 22
    DEAD_END = 23
    LEARN = 24
    BACKJUMP = 25
    RESTART = 26
    SOLUTION = 27
    EXHAUSTED = 28


class LoggedChange(NamedTuple):
    """A bound change as it is read back from the log, with the facts that explain it."""

    fact: int
    node: int  # at which it became true
    reason: int
    a: int
    b: int
    causes: list[int]


def note(learner: Learner, search: Search, kind: Any, a: int, b: int) -> None:
    """Log an event of the current node for a trace, with the bounds after the changes that are logged so far.

    `a` and `b` are two numbers for the narrator, whose meaning depends on `kind`.
    """
    if not recording(search):
        return
    trail, row, level = learner.trail, learner.row, learner.trail.counts.level
    count = 2 * (trail.counts.first_mode + len(trail.layout.owners))
    for bound in range(count):
        row[bound] = bound_before(trail, bound, learner.progress.logged)
    parent = learner.levels[level - 1].node if level else NONE
    log(search, kind, learner.levels[level].node, parent, row[2 * len(trail.activities) - 2], a, b, 0, 0)
    attach(search, row[:count])


def attach_change(learner: Learner, search: Search, at: int, with_root: bool) -> None:
    """Attach the trail's change number `at`, and the facts that explain it, to the last logged event.

    Facts that hold at the root are left out unless `with_root` is true.
    """
    checkpoint()
    trail, change, row = learner.trail, learner.trail.changes[at], learner.row
    count = 0
    row[0], row[1] = fact(change.bound, change.needed), learner.levels[change.level].node
    row[2], row[3], row[4] = change.reason, change.a, change.b
    attach(search, row[:5])
    for cause in trail.causes[: explain(learner.propagators, trail, at)]:
        if with_root or origin(trail, cause) != NONE:
            trail.causes[count] = cause
            count += 1
    attach(search, trail.causes[:count])


def kind_of(reason: int) -> int:
    """Return the kind of event for a change's reason. Deductions about modes and durations count as LAGS."""
    return Kind.LAGS.value if Reason.OTHER_MODE <= reason <= Reason.WRONG_DURATION else reason


def note_changes(learner: Learner, search: Search) -> None:
    """Log the trail's new changes, each as one event. Successive changes of the kind LAGS share an event."""
    changes, progress, end = learner.trail.changes, learner.progress, learner.trail.counts.changes
    while progress.logged < end and recording(search):
        first, kind = progress.logged, kind_of(changes[progress.logged].reason)
        progress.logged += 1
        while kind == Kind.LAGS and progress.logged < end and kind_of(changes[progress.logged].reason) == kind:
            progress.logged += 1
        note(learner, search, kind, 0, 0)
        for at in range(first, progress.logged):
            changes[at].needed = changes[at].value
            attach_change(learner, search, at, True)


def note_nogood(learner: Learner, search: Search, length: int, cut: int) -> None:
    """Log a dead end, and then the nogood learned from it with all changes that conflict analysis went through.

    The nogood has `length` facts. `cut` is the position of its first UIP in `learner.involved`.
    """
    if recording(search):
        failed = learner.trail.changes[learner.trail.counts.changes - 1].bound
        note(learner, search, Kind.DEAD_END.value, failed, 0)
        note(learner, search, Kind.LEARN.value, failed, cut)
        for at in learner.involved[: learner.progress.traced]:
            attach_change(learner, search, at, False)
        attach(search, learner.nogood[:length])

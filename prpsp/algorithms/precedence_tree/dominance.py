"""The dominance rules 4 to 7 of Section 4.2. Each says whether `child`, not yet placed below `level`, can be pruned.

They stay sound together, with rule 8 and in any order of branching, for two reasons. A left shift makes a job of
positive duration finish earlier. Every other rule points to a node that the search has already been through.
"""

from prpsp.algorithms.precedence_tree.schedule import cost, first_fit, needs_no_more, ready_time
from prpsp.algorithms.precedence_tree.state import Attempt, Data, Kind, Level, note
from prpsp.search.kernel import Search
from prpsp.search.source import NONE


def attempt_at(data: Data, level: Level, mode: int) -> Attempt:
    """Return the record of the latest attempt to schedule a mode at this level's depth."""
    return data.attempts[level.depth * len(data.modes) + mode]


def is_enumerated(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Return whether the child starts together with the job above it, and the other order of the two has been tried.

    This is the single enumeration rule (Rule 4, Theorems 5 and 6). Both jobs must have a positive duration.
    """
    if child.start != level.start or level.start in (level.finish, child.finish):
        return False
    attempt = attempt_at(data, level, child.mode)
    if attempt.above != data.levels[level.depth - 1].node + 1 or attempt.start < child.start:
        return False
    # Where start times are branched over, the attempt is the last of several.
    note(data, search, child, Kind.ENUMERATED, attempt.step if attempt.start == child.start else NONE)
    return True


def shifts_locally(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Return whether the child's job could start one period before the job above it.

    This is the local left shift rule (Rule 5, Theorem 7).
    """
    start = level.start - 1
    if child.start == child.finish or start < ready_time(data, data.jobs[data.modes[child.mode].job]):
        return False
    if first_fit(data, child.mode, start, start) == NONE:
        return False
    note(data, search, child, Kind.LOCAL_SHIFT, child.mode, start)
    return True


def shifts_globally(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Return whether the child's job could be over before the job above it starts.

    This is the global left shift rule (Rule 6, Theorem 8). The job may change to any mode that takes no more of any
    nonrenewable resource.
    """
    ready = ready_time(data, data.jobs[data.modes[child.mode].job])
    mode, start = global_shift(data, child.mode, child.finish, ready, level.start)
    if mode != NONE:
        note(data, search, child, Kind.GLOBAL_SHIFT, mode, start)
    return mode != NONE


def global_shift(data: Data, mode: int, finish: int, ready: int, until: int) -> tuple[int, int]:
    """Return a mode and a start with which the job of `mode` runs between `ready` and `until`, or NONE twice.

    That mode takes no more of any nonrenewable resource, and costs no more than `mode` does if it ends at `finish`.
    """
    if data.modes[mode].duration == 0:
        return NONE, NONE
    job = data.jobs[data.modes[mode].job]
    for other in range(job.first_mode, job.end_mode):
        duration = data.modes[other].duration
        is_there = not data.modes[other].removed
        if ready + duration <= until and is_there and needs_no_more(data.nonrenewable, other, mode):
            start = first_fit(data, other, ready, until - duration)
            if start != NONE and cost(data, other, start + duration) <= cost(data, mode, finish):
                return other, start
    return NONE, NONE


def has_better_mode(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Return whether the job above was tried in a mode that consumes no more and is over by the child's start.

    This is the multi-mode rule (Rule 7, Theorem 9). Only a mode that was branched on counts, so never one that a left
    shift pruned (Section 4.3).
    """
    job = data.jobs[data.modes[level.mode].job]
    for other in range(job.first_mode, job.end_mode):
        attempt = attempt_at(data, level, other)
        finish = attempt.start + data.modes[other].duration
        if other == level.mode or finish > child.start or not attempt.branched:
            continue
        if (
            attempt.above == data.levels[level.depth - 1].node + 1
            and needs_no_more(data.nonrenewable, other, level.mode)
            and cost(data, other, finish) <= cost(data, level.mode, level.finish)
        ):
            note(data, search, child, Kind.OTHER_MODE, attempt.step, other, finish)
            return True
    return False

"""Rules 4 to 7 of Section 4.2. Each says whether `child`, which is not yet placed, need not extend `level`.

They stay sound together, with rule 8 and in any order of branching, for two reasons. A shift makes a job of
positive duration finish earlier. Every other rule points to a node that the search has already been through.
"""

from prpsp.algorithms.precedence_tree.schedule import cost, first_fit, needs_no_more, ready_time
from prpsp.algorithms.precedence_tree.state import Attempt, Data, Kind, Level, note
from prpsp.search.kernel import Search
from prpsp.search.source import NONE


def attempt_at(data: Data, level: Level, mode: int) -> Attempt:
    return data.attempts[level.depth * len(data.modes) + mode]


def is_enumerated(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Rule 4, Theorems 5 and 6: two jobs of positive duration start together, and the other order has been tried."""
    if child.start != level.start or level.start in (level.finish, child.finish):
        return False
    attempt = attempt_at(data, level, child.mode)
    if attempt.above != data.levels[level.depth - 1].node + 1 or attempt.start < child.start:
        return False
    # Where start times are branched over, the attempt is the last of several.
    note(data, search, child, Kind.ENUMERATED, attempt.step if attempt.start == child.start else NONE)
    return True


def shifts_locally(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Rule 5, Theorem 7: the job could start one period before the job of the level above."""
    start = level.start - 1
    if child.start == child.finish or start < ready_time(data, data.jobs[data.modes[child.mode].job]):
        return False
    if first_fit(data, child.mode, start, start) == NONE:
        return False
    note(data, search, child, Kind.LOCAL_SHIFT, child.mode, start)
    return True


def shifts_globally(data: Data, search: Search, level: Level, child: Level) -> bool:
    """Rule 6, Theorem 8: in some mode that consumes no more, the job could be over before the level above starts."""
    ready = ready_time(data, data.jobs[data.modes[child.mode].job])
    mode, start = global_shift(data, child.mode, child.finish, ready, level.start)
    if mode != NONE:
        note(data, search, child, Kind.GLOBAL_SHIFT, mode, start)
    return mode != NONE


def global_shift(data: Data, mode: int, finish: int, ready: int, until: int) -> tuple[int, int]:
    """A mode and a start between `ready` and `until` that are as good as finishing at `finish`, or NONE."""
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
    """Rule 7, Theorem 9: the job above was tried in a mode that consumes no more and is over by the child's start.

    Only a mode that was branched on counts, so never a left-shiftable one (Section 4.3).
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

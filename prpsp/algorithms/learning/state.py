"""What the learner keeps besides the trail and the propagators."""

from dataclasses import dataclass
from typing import Annotated

from prpsp.algorithms.learning.propagators import Propagators
from prpsp.algorithms.learning.trail import Trail
from prpsp.search.growth import Group
from prpsp.search.source import Floats, Ints, Records


class Switches:
    minimisation: int
    blame: int
    restarts: int
    hope: int
    conflicts: int
    prices: int


class Progress:
    dead_ends: int
    runs: int  # from the root
    reductions: int
    phase_makespan: int  # the makespan of the schedule in `guide`; 0 without one
    bump: float  # what a dead end adds to a blame; it grows, so old blame fades
    logged: int  # the changes that are in the log
    traced: int  # how many changes the last dead end involved
    is_exhausted: int


class Level:
    first_change: int
    node: int
    marked: int  # how many of its changes are in the nogood so far


@dataclass
class Learner:
    switches: Switches
    progress: Progress
    trail: Trail
    propagators: Propagators
    forced: Ints  # two rows: the orders that are settled before the search
    levels: Annotated[Records[Level], Group.LEVELS]
    scores: Floats  # by the slot of the fact v ≥ x, which its opposite shares
    top_scores: Floats  # by variable: the greatest of its slots
    phases: Ints  # by variable: the value to try first
    involved: Annotated[Ints, Group.CHANGES]  # the changes that have a part in the dead end, latest first
    pending: Annotated[Ints, Group.CHANGES]  # the changes that minimisation has marked
    nogood: Ints  # facts
    place: Ints  # by bound: its change in the nogood, or NONE
    candidates: Ints  # activities, for the next decision
    starts: Ints  # of a schedule that is complete
    row: Ints  # for the log

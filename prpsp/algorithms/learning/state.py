"""The data of the learning search, which is called the learner."""

from dataclasses import dataclass
from typing import Annotated

from prpsp.algorithms.learning.propagators import Propagators
from prpsp.algorithms.learning.subsets import Subsets
from prpsp.algorithms.learning.trail import Trail
from prpsp.search.arrays import Records
from prpsp.search.growth import Group
from prpsp.search.source import Floats, Ints


class Switches:
    """The rules that the main loop has to ask for, each 1 if it is on."""

    minimisation: int
    blame: int
    restarts: int
    hope: int
    conflicts: int
    prices: int
    neighbourhoods: int


class Progress:
    """The counters of the search, which last across restarts."""

    dead_ends: int
    probe_offset: int  # how far above the lower bound the next trial deadline near that bound lies
    neighbourhoods: int  # how many are to be searched before the next descent without one
    kept_count: int  # how many activities this descent keeps from the best schedule
    kept_before: int  # how many of those lie before the stretch that is searched anew
    runs: int  # descents from the root; each restart begins one
    reductions: int  # how often nogoods have been forgotten
    phase_makespan: int  # the makespan of the schedule in `phases`; 0 without one
    bump: float  # what a dead end adds to a VSIDS score; it grows, so older dead ends count for less
    logged: int  # how many changes of the trail are in the log
    traced: int  # how many changes the last dead end involved
    is_exhausted: int  # whether it is proved that no better schedule exists


class Level:
    """A decision level: one decision and the bound changes that followed from it."""

    first_change: int
    node: int
    marked: int  # how many of its changes are in the nogood so far


@dataclass
class Learner:
    """All data of the learning search. It is kept between calls, so that a stopped search can go on."""

    switches: Switches
    progress: Progress
    trail: Trail
    propagators: Propagators
    subsets: Subsets
    forced: Ints  # two rows: the orders that are settled before the search
    levels: Annotated[Records[Level], Group.LEVELS]
    scores: Floats  # VSIDS activities, by the slot of the fact v ≥ x, which its negation shares
    top_scores: Floats  # by variable: the greatest score of its facts
    phases: Ints  # by variable: the value to try first
    involved: Annotated[Ints, Group.CHANGES]  # the changes that have a part in the dead end, latest first
    pending: Annotated[Ints, Group.CHANGES]  # the changes that minimisation has marked
    nogood: Ints  # the facts of the nogood learned last
    place: Ints  # by bound: its change in the nogood, or NONE
    kept: Ints  # the activities outside the neighbourhood
    candidates: Ints  # activities, for the next decision
    starts: Ints  # scratch space for a schedule that has been found
    row: Ints  # scratch space for the log

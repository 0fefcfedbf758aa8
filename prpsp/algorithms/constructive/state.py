"""The data that the constructive and the sampling kernel work on, and the kinds of event that they log."""

from enum import IntEnum
from typing import NamedTuple

from prpsp.algorithms.shared.domains.placing import Placing
from prpsp.algorithms.shared.domains.space import Space
from prpsp.search.source import Floats, Ints


class Move(IntEnum):
    """The kinds of event that these algorithms add to the shared ones of `space.Kind`."""

    BRANCH = 20
    NO_ROOM = 21
    TRY = 22
    UPT = 23
    ULT = 24
    SCHEDULE = 25
    UNSCHEDULE = 26
    DELAYED = 27
    SKIP = 28
    RESUME = 29
    WARMED_UP = 30
    CHILDLESS = 31


class Switches:
    """The rules and options, as the integers that a kernel reads."""

    upt: int
    ult: int
    warm_up_nodes: int
    reduced: int  # whether to branch on the non-dominated starts T_i, and not on all of Θ_i
    priority: int
    sign: int  # 1 where the least priority value wins, −1 where the greatest does
    by_value: int  # whether starts are ordered by priority value (PV), and not by time (LT)
    children: int
    samples: int
    alpha: int


class Data(NamedTuple):
    """The shared search space, with these algorithms' settings, priority values and scratch arrays."""

    space: Space  # a node's subject is its branching activity, and its branches are start times
    switches: Switches
    placing: Placing
    fixed_values: Floats  # the priority values that do not depend on the node
    eligible: Ints
    keys: Floats  # the priority values of the eligible activities, and then of the starts
    consumed: Ints  # what the scheduled activities consume of each resource
    starts: Ints  # a scratch set of starts

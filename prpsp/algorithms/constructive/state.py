"""What the constructive kernels work on."""

from enum import IntEnum
from typing import NamedTuple

from prpsp.algorithms.partial_resources.placing import Placing
from prpsp.algorithms.partial_resources.space import Space
from prpsp.search.source import Floats, Ints


class Move(IntEnum):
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
    upt: int
    ult: int
    warm_up_nodes: int
    reduced: int  # T_i and not Θ_i
    priority: int
    sign: int  # 1 where the least priority value wins, −1 where the greatest does
    by_value: int  # PV and not LT
    children: int
    samples: int
    alpha: int


class Data(NamedTuple):
    space: Space  # a node's subject is its branching activity, and its branches are start times
    switches: Switches
    placing: Placing
    fixed_values: Floats  # the priority values that do not depend on the node
    eligible: Ints
    keys: Floats
    consumed: Ints  # by the activities of C, for each resource
    starts: Ints  # a set of them

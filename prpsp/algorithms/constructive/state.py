"""What the constructive kernels work on."""

from enum import IntEnum
from typing import NamedTuple

from prpsp.algorithms.restrictions.space import Space
from prpsp.search.source import Floats, Ints

PRIORITIES = ("index", "LST", "ST", "LSTd", "STd", "STdI", "TS", "PF", "MRC", "TMAR", "AMAR")
INDEX, LST, ST, LST_DYNAMIC, ST_DYNAMIC, ST_STARTS, TS, PF, MRC, TMAR, AMAR = range(len(PRIORITIES))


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
    predecessors: Ints  # as sets: the activities that have to be in C for one to be eligible
    fixed_values: Floats  # the priority values that do not depend on the node
    eligible: Ints
    keys: Floats
    placed: Ints  # C as a set
    sets: Ints  # two sets of starts

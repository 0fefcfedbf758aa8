"""What the relaxation kernel works on."""

from enum import IntEnum
from typing import NamedTuple

from prpsp.algorithms.partial_resources.space import Space
from prpsp.search.source import Floats, Ints


class Move(IntEnum):
    CONFLICT = 20
    LIMIT = 21
    DOMINATED = 22
    DISJOINT = 23


class Switches:
    dominance: int
    disjoint: int
    conflict: int
    branch_order: int


class Data(NamedTuple):
    space: Space  # a node's subject is its conflict resource, and its branches are uses of that resource
    switches: Switches
    children: Ints  # for each slot, the number of the node that each branch became
    turns: Ints  # likewise: siblings come in the order of this, and of equals the oldest first
    consumed: Ints  # r^c_k(S) for each k
    conflicts: Ints
    keys: Floats
    cheaper: Ints  # a set of starts

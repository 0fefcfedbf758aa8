"""What the relaxation kernel works on."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from prpsp.algorithms.partial_resources.space import Space
from prpsp.search.growth import Group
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


@dataclass
class Data:
    space: Space  # a node's subject is its conflict resource, and its branches are uses of that resource
    switches: Switches
    children: Annotated[Ints, Group.SLOTS]  # for each slot, the number of the node that each branch became
    order_keys: Annotated[Ints, Group.SLOTS]  # likewise: siblings are explored by rising key, then by age
    consumed: Ints  # r^c_k(S) for each k
    conflicts: Ints
    keys: Floats
    cheaper: Ints  # a set of starts

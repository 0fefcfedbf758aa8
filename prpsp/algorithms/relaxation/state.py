"""The data that the relaxation kernel works on, and the kinds of event that it logs."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from prpsp.algorithms.shared.domains.space import Space
from prpsp.search.growth import Group
from prpsp.search.source import Floats, Ints


class Move(IntEnum):
    """The kinds of event that this algorithm adds to the shared ones of `space.Kind`."""

    CONFLICT = 20
    LIMIT = 21
    DOMINATED = 22
    DISJOINT = 23


class Switches:
    """The rules as flags, and each option as the position of its value among the option's values."""

    dominance: int
    disjoint: int
    conflict: int
    branch_order: int


@dataclass
class Data:
    """The shared search space, with this algorithm's settings, records of siblings and scratch arrays."""

    space: Space  # a node's subject is its conflict resource, and its branches are uses of that resource
    switches: Switches
    children: Annotated[Ints, Group.SLOTS]  # for each slot, the number of the node that each branch became
    order_keys: Annotated[Ints, Group.SLOTS]  # likewise: siblings are explored by rising key, then by age
    consumed: Ints  # r^c_k(S) for each k
    conflicts: Ints  # the resources that S overruns
    keys: Floats  # the priority values of the conflicts, and then of the branches
    cheaper: Ints  # a scratch set of starts

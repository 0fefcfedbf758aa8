"""Lets a student decide in which order a node's branches are tried."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from prpsp.search.plain.node import Node

T = TypeVar("T")


def in_turn(node: Node, kind: str, candidates: Iterable[T]) -> Iterator[T]:
    """Every candidate: in the order given, unless the search is steered."""
    left = list(candidates)
    while left:
        chosen = node.choose(kind, left)
        left.remove(chosen)
        yield chosen

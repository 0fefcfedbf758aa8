"""Where a student takes part in a search: with a rule of their own, or by deciding which branch comes next."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from prpsp.search.plain.node import Node

T = TypeVar("T")
Rule = Callable[..., Any] | None  # a search runs without it, and faster with it


def in_turn(node: Node, kind: str, candidates: Iterable[T]) -> Iterator[T]:
    """Every candidate: in the order given, unless the search is steered."""
    left = list(candidates)
    while left:
        chosen = node.choose(kind, left)
        left.remove(chosen)
        yield chosen

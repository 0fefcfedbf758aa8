"""Tables that start small and grow while a kernel runs, so that a search takes only the memory that it needs.

A kernel cannot allocate. It calls `reserve`, and Python replaces each table of a group by a longer copy. Such a table
is a field of a dataclass, annotated with its group: `starts: Annotated[Ints, Group.SLOTS]`. A row or a record that the
kernel took from the table before the call belongs to the old copy, so it has to be taken again.
"""

from collections.abc import Iterator
from contextvars import ContextVar
from enum import IntEnum
from typing import Any

import numpy as np

from prpsp.search.arrays import fields_of
from prpsp.search.source import PYTHON, compiled_as

FIRST_BYTES = 1 << 17
FEWEST_ROWS = 3

# The `data` and the `search` of the kernel that runs on this thread.
arguments: ContextVar[Any] = ContextVar("arguments")


class Group(IntEnum):
    """The groups of growing tables. Those of one group have a row for each of the same things, and grow together."""

    EVENTS = 0
    EVENT_CELLS = 1
    NODES = 2
    SLOTS = 3
    CHANGES = 4
    LEVELS = 5
    NOGOOD_CELLS = 6
    CUT_SETS = 7
    MEMBERS = 8


def first_rows(cells_per_row: int, most: int) -> int:
    """Return how many rows a group of growing tables starts with, which is no more than the limit `most`.

    One row of all its tables together has `cells_per_row` cells of 8 bytes.
    """
    return min(most, max(FEWEST_ROWS, FIRST_BYTES // (8 * cells_per_row)))


def reserve(table: Any, group: Any, needed: int, most: int) -> bool:
    """Grow a table and the rest of its group to at least `needed` rows, but to no more than `most`.

    Return whether the table now has the needed rows, which that limit or a lack of memory can prevent.
    """
    if needed <= len(table):
        return True
    rows = min(max(needed, 2 * len(table)), most)
    return rows > len(table) and grow(group.value, rows) and rows >= needed


def require_rows(table: Any, group: Any, needed: int, most: int) -> None:
    """Grow a table and its group to `needed` rows, or raise a MemoryError if that exceeds `most` rows or the memory."""
    if not reserve(table, group, needed, most):
        run_out_of_memory()


@compiled_as(PYTHON)
def run_out_of_memory() -> None:
    """Raise a MemoryError. Machine code can raise an exception of a given class only through Python."""
    raise MemoryError


@compiled_as(PYTHON)
def grow(group: int, rows: int) -> bool:
    """Replace the group's tables by copies with so many rows. Return False, and change nothing, without the memory."""
    # The same holder may be reached on two ways.
    places = {(id(holder), name): (holder, name) for holder, name in _tables_of(arguments.get(), group)}.values()
    try:
        copies = [_lengthened(getattr(holder, name), rows) for holder, name in places]
    except MemoryError:
        return False
    for (holder, name), longer in zip(places, copies, strict=True):
        setattr(holder, name, longer)
    return True


def _tables_of(holder: Any, group: int) -> Iterator[tuple[Any, str]]:
    """Yield the owner and field name of each table of a group, at any depth of a kernel's arguments."""
    for name, part in fields_of(holder).items():
        if not isinstance(part, np.ndarray):
            yield from _tables_of(part, group)
        elif group in getattr(type(holder).__annotations__[name], "__metadata__", ()):
            yield holder, name


def _lengthened(table: Any, rows: int) -> Any:
    """Return a copy of a table that is padded with zeros to so many rows, or the table itself if it has them."""
    if rows <= len(table):
        return table
    longer = np.zeros((rows, *table.shape[1:]), table.dtype)
    longer[: len(table)] = table
    return longer

"""The arrays and records that kernels work on, and the few operations on them that need no new memory."""

from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cache
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast, overload

import numpy as np

from prpsp.model.errors import InputError
from prpsp.model.limits import MAX_TABLE_BYTES
from prpsp.search.source import Ints

R = TypeVar("R")

if TYPE_CHECKING:

    class Records(Generic[R]):
        """An array of records: `nodes[3].bound` reads and writes in place."""

        @overload
        def __getitem__(self, index: int | np.int64) -> R: ...
        @overload
        def __getitem__(self, index: slice) -> "Records[R]": ...
        def __getitem__(self, index: Any) -> Any: ...
        def __iter__(self) -> Iterator[R]: ...
        def __len__(self) -> int: ...

else:

    class Records(Generic[R]):
        """To Python, an ordinary structured array."""


@cache
def _dtype(layout: type) -> np.dtype[Any]:
    """Return the NumPy record type with the fields that a class annotates: float64 for a float, and otherwise int64."""
    fields = [(name, np.float64 if kind is float else np.int64) for name, kind in layout.__annotations__.items()]
    for name, _ in fields:
        if hasattr(np.void, name):
            raise TypeError(f"{layout.__name__}.{name} would be hidden by NumPy's attribute of that name.")
    # NumPy's own record class takes several times as long to read a field.
    record_class = type(layout.__name__, (np.void,), {name: _field(name) for name, _ in fields} | {"__slots__": ()})
    return np.dtype((record_class, fields), align=True)


def _field(name: str) -> property:
    """Return a property that reads and writes one field of a NumPy record."""
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))


def records(layout: type[R], count: int, **columns: Any) -> Records[R]:
    """Return an array of `count` records with the fields that the class `layout` annotates. Fields not given are 0."""
    table = np.zeros(count, _dtype(cast(type, layout)))
    for name, values in columns.items():
        table[name] = values
    return cast(Records[R], table)


def record(layout: type[R], **values: Any) -> R:
    """Return one record with the fields that the class `layout` annotates. Unlike a tuple, a kernel can change it."""
    kind = _dtype(cast(type, layout))
    return cast(R, np.array([tuple((dict.fromkeys(layout.__annotations__, 0) | values).values())], kind)[0])


def ints(*shape: int) -> Ints:
    """Return a table of zeros with this shape."""
    return np.zeros(shape, np.int64)


def fields_of(value: Any) -> dict[str, Any]:
    """Return the fields of a named tuple or a dataclass by name, and none for any other value."""
    if isinstance(value, tuple):
        return cast(Any, value)._asdict()
    return vars(value) if is_dataclass(value) else {}


def require_room(cells: int, what: str) -> None:
    """Raise an InputError if a table of so many 8-byte cells would exceed MAX_TABLE_BYTES. `what` names the table."""
    if 8 * cells > MAX_TABLE_BYTES:
        raise InputError(
            f"This project is too large: {what} would take {8 * cells >> 20:,} MB, and the limit is "
            f"{MAX_TABLE_BYTES >> 20} MB. Give it a nearer deadline, or measure time in longer periods."
        )


def copy(target: Any, source: Any) -> None:
    """Copy a row into the beginning of `target`. A kernel cannot use a slice assignment, which would allocate."""
    for i in range(len(source)):
        target[i] = source[i]


def fill(target: Any, value: Any) -> None:
    """Set every item of a row to one value."""
    for i in range(len(target)):
        target[i] = value


def least_at(keys: Any, count: int) -> int:
    """Return the position of the least of the first `count` keys. Of equal keys, the first wins."""
    best = 0
    for i in range(1, count):
        if keys[i] < keys[best]:
            best = i
    return best


def sort_by(items: Any, keys: Any, count: int) -> None:
    """Sort the first `count` items and their keys in place, by rising key. It is a stable insertion sort."""
    for i in range(1, count):
        item, key, j = items[i], keys[i], i
        while j > 0 and keys[j - 1] > key:
            items[j], keys[j] = items[j - 1], keys[j - 1]
            j -= 1
        items[j], keys[j] = item, key

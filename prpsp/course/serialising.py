"""Serialises values as plain JSON, so that the grader can read a student's answers without running their code."""

from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np

from prpsp.formats import prpsp_json
from prpsp.model.project import Project

MOST_ITEMS, DEEPEST = 10_000, 8


def packed(value: Any, depth: int = 0, *, tuples: bool = False) -> Any:
    """Return a value as plain JSON. Sets, dicts and projects are tagged, and an unknown object becomes its text.

    Arrays and generators become lists, and so do tuples unless `tuples` asks to keep them.
    """
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Project):
        return {"project": prpsp_json.render(value)}
    if depth > DEEPEST or not isinstance(value, Iterable):
        return repr(vars(value) if is_dataclass(value) and not isinstance(value, type) else value)[:1000]
    if isinstance(value, Mapping):
        return {"dict": packed(value.items(), depth, tuples=tuples)}
    items = [packed(item, depth + 1, tuples=tuples) for item in islice(value, MOST_ITEMS)]
    if tuples and isinstance(value, tuple):
        return {"tuple": items}
    return {"set": items} if isinstance(value, set | frozenset) else items


def unpacked(value: Any) -> Any:
    """Return the value that `packed` has turned into JSON."""
    if isinstance(value, list):
        return [unpacked(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "project" in value:
        return prpsp_json.parse(value["project"], "")
    if "tuple" in value:
        return tuple(unpacked(value["tuple"]))
    if "set" in value:
        return {_hashable(unpacked(item)) for item in value["set"]}
    return {_hashable(key): item for key, item in unpacked(value["dict"])}


def _hashable(value: Any) -> Any:
    """Return a value with its lists as tuples and its sets frozen, so that it can be a key or a member of a set."""
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    return frozenset(value) if isinstance(value, set) else value

"""Turns a right result into the types that the later cells of a lab need, such as a list into a tuple.

The checks take a tuple, an array or a generator for a list, and 3.0 for 3. Code that uses the result may not.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

from prpsp.course.coding import Task


def result_type(task: Task) -> Any:
    """Return the annotation of the model solution's result, or None where there is nothing to convert."""
    return None if task.is_search else getattr(task.answer, "__annotations__", {}).get("return")


def conformed(value: Any, wanted: Any) -> Any:
    """Convert a value to the type annotation `wanted`, such as list[int]. If that fails, return it as it is."""
    if isinstance(wanted, UnionType):
        wanted = next(each for each in get_args(wanted) if each is not NoneType)
    kind, parts = get_origin(wanted) or wanted, get_args(wanted)
    with suppress(TypeError, ValueError, AttributeError, OverflowError):
        if kind in (int, bool) and type(value) is not kind and value == kind(value):
            return kind(value)
        if kind in (list, set, tuple, dict) and parts and not isinstance(value, str):
            items = list(value.items() if kind is dict else value)
            types = parts if kind is tuple else [tuple[parts] if kind is dict else parts[0]] * len(items)  # type: ignore[valid-type]
            shaped = [conformed(item, each) for item, each in zip(items, types, strict=True)]
            if type(value) is not kind or any(new is not old for new, old in zip(shaped, items, strict=True)):
                return kind(shaped)
    return value


def conforming(function: Callable[..., Any], task: Task) -> Callable[..., Any]:
    """Return a function that calls this one, and gives its results the types of the task's model solution."""
    wanted = result_type(task)

    @wraps(function)
    def converted(*arguments: Any, **keywords: Any) -> Any:
        """Call the function, and convert its result to the model solution's types."""
        return conformed(function(*arguments, **keywords), wanted)

    return converted

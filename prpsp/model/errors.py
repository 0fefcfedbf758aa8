"""The one error that bad input raises, and the checks on single values that raise it."""

import difflib
import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from prpsp.model.limits import MAX_TIME


class InputError(ValueError):
    """The error for a project, file, schedule or setting that prpsp cannot accept. Its message says why.

    It is a ValueError.
    """


class NeedsInstallation(InputError):
    """The error for something that an installed copy of prpsp can do, and one in a web browser cannot."""


def shown(value: object) -> str:
    """Return a value as an error message quotes it, cut to 80 characters."""
    text = f'"{value}"' if isinstance(value, str) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def suggestion(name: object, valid: Iterable[str]) -> str:
    """Return a sentence that offers the nearest valid name, or "" if none is near."""
    by_folded = {word.casefold(): word for word in valid}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def unknown(what: str, name: object, valid: Iterable[str]) -> InputError:
    """Return an InputError that says `name` is an unknown `what`, such as an unknown "rule".

    Its message suggests the nearest of the `valid` names, and lists them.
    """
    names = list(valid)
    listed = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "") if names else "none"
    return InputError(f"Unknown {what} {shown(name)}.{suggestion(name, names)} Valid: {listed}.")


def whole(value: Any, what: str, least: int = 0, most: int = MAX_TIME) -> int:
    """Return a whole number from `least` to `most` as an int, so that 3.0 gives 3.

    For any other value raise an InputError, whose message calls the value `what`.
    """
    if type(value) is not int:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and (isinstance(value, Integral) or float(value).is_integer())):
            raise InputError(f"{what} must be a whole number, not {shown(value)}.")
    if not least <= value <= most:
        raise InputError(f"{what} must be between {least:,} and {most:,}, not {shown(int(value))}.")
    return int(value)


def number(value: Any, what: str, least: float = -1e15, most: float = 1e15) -> float:
    """Return a number from `least` to `most`, as an int if it is whole and otherwise as a float.

    For any other value raise an InputError, whose message calls the value `what`.
    """
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most):
        raise InputError(f"{what} must be a number between {least:g} and {most:g}, not {shown(value)}.")
    return math.floor(value) if value == math.floor(value) else float(value)


def name_of(value: object, what: str) -> str:
    """Return a name as text, so that 3 and "3" are the same activity.

    Unless it is an integer or a text that is not blank, raise an InputError whose message calls the value `what`.
    """
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be a text that is not empty, not {shown(value)}.")
    return value


def is_list(value: object) -> bool:
    """Return whether a value can stand for a list: any iterable but text, bytes or a mapping."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def listed(value: Any, what: str) -> tuple[Any, ...]:
    """Return a value's items as a tuple, or raise an InputError about `what` if it is not like a list."""
    if not is_list(value):
        raise InputError(f"{what} must be a list, not {shown(value)}.")
    return tuple(value)

"""The one error that bad input raises, and the checks on single values that raise it."""

import difflib
import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

# Compiled code has no overflow checks. Sums of products of such numbers stay well inside 64 bits.
MAX_TIME = 1_000_000
MAX_DEMAND = 1_000_000
MAX_CAPACITY = 10**15
MAX_ACTIVITIES = 2_000
MAX_RESOURCES = 1_000


class InputError(ValueError):
    """A project, file, schedule or setting that prpsp cannot accept. The message says why."""


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    text = f'"{value}"' if isinstance(value, str) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def suggestion(name: object, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, or nothing when none is near."""
    by_folded = {word.casefold(): word for word in valid}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def unknown(what: str, name: object, valid: Iterable[str]) -> InputError:
    names = list(valid)
    listed = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "") if names else "none"
    return InputError(f"Unknown {what} {shown(name)}.{suggestion(name, names)} Valid: {listed}.")


def whole(value: Any, what: str, least: int = 0, most: int = MAX_TIME) -> int:
    """`value` as an int; 3.0 counts as 3."""
    if type(value) is not int:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and (isinstance(value, Integral) or float(value).is_integer())):
            raise InputError(f"{what} must be a whole number, not {shown(value)}.")
    if not least <= value <= most:
        raise InputError(f"{what} must be between {least:,} and {most:,}, not {shown(int(value))}.")
    return int(value)


def number(value: Any, what: str, least: float = -1e15, most: float = 1e15) -> float:
    """`value` as a finite number, an int where it is whole."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and least <= value <= most):
        raise InputError(f"{what} must be a number between {least:g} and {most:g}, not {shown(value)}.")
    return math.floor(value) if value == math.floor(value) else float(value)


def name_of(value: object, what: str) -> str:
    """A name as text, so that activity 3 and activity "3" are the same."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be a text that is not empty, not {shown(value)}.")
    return value


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def listed(value: Any, what: str) -> tuple[Any, ...]:
    if not is_list(value):
        raise InputError(f"{what} must be a list, not {shown(value)}.")
    return tuple(value)

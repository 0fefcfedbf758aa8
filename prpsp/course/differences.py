"""How a student's result differs from the right one: in a sentence, and marked in the two values."""

import math
from numbers import Real
from typing import Any

from prpsp.course.describing import described
from prpsp.display.tables import counted

MARK, UNMARK = "«", "»"
KINDS: dict[type, str] = {list: "a list", set: "a set", dict: "a dict"}
BRACKETS: dict[type, str] = {list: "[]", tuple: "()", set: "{}", dict: "{}"}
MOST_ITEMS = 40


def alike(given: Any, right: Any, tolerance: float = 0) -> bool:
    """Return whether two results are equal, but for the rounding of floats and this tolerance on each number."""
    if isinstance(right, list | tuple) and isinstance(given, list | tuple):
        return len(given) == len(right) and all(alike(a, b, tolerance) for a, b in zip(given, right, strict=True))
    if isinstance(right, dict) and isinstance(given, dict):
        return given.keys() == right.keys() and all(alike(given[key], right[key], tolerance) for key in right)
    if isinstance(given, Real) and isinstance(right, Real if tolerance else float):
        return math.isclose(given, right, rel_tol=0 if tolerance else 1e-6, abs_tol=tolerance + 1e-9)
    return bool(given == right)


def kind_of(value: Any) -> str:
    """Return what sort of value this is, in words."""
    if isinstance(value, bool):
        return "True or False"
    if isinstance(value, int | float):
        return "a number"
    return KINDS.get(type(value), described(value, 40))


def difference(given: Any, right: Any, place: str = "result") -> str:
    """Return a sentence on the first place at which a result is wrong, or "" if it is right."""
    if alike(given, right):
        return ""
    subject = f"Your {place}"
    if right is None:
        return f"{subject} should be None here. Read again when the question asks for None."
    if given is not None and kind_of(given) != kind_of(right) and not isinstance(right, bool):
        return f"{subject} is {kind_of(given)}, and has to be {kind_of(right)}."
    if given is None and isinstance(right, list):
        return f"{subject} is None, and should be a list. Mind that .sort() and .append() return None."
    if given is None or not isinstance(right, list | set | dict):
        return f"{subject} is {described(given)}, and should be {described(right)}."
    if isinstance(right, list) and len(given) == len(right):
        if sorted(map(str, given)) == sorted(map(str, right)):
            return f"{subject} has the right entries, in the wrong order."
        at = next(at for at in range(len(right)) if not alike(given[at], right[at]))
        return difference(given[at], right[at], f"{place}[{at}]")
    if isinstance(right, dict) and given.keys() == right.keys():
        key = next(key for key in right if not alike(given[key], right[key]))
        return difference(given[key], right[key], f"{place}[{key!r}]")
    if extra := sorted((each for each in given if each not in right), key=str):
        return f"{subject} has {described(extra[0])}, which does not belong there."
    if missing := sorted((each for each in right if each not in given), key=str):
        return f"{subject} lacks {described(missing[0])}."
    return f"{subject} has {counted(len(given), 'entry', 'entries')}, and should have {len(right)}."


def marked(value: Any, other: Any) -> str:
    """Return a value as text, with MARK and UNMARK around each part that differs from `other`, for highlighting."""
    if type(value) is not type(other) or type(value) not in BRACKETS or not 0 < len(value) <= MOST_ITEMS:
        return _plain(value) if alike(value, other) else f"{MARK}{_plain(value)}{UNMARK}"
    if isinstance(value, dict):
        parts = [f"{key}: {marked(item, other.get(key))}" for key, item in value.items()]
    elif len(value) == len(other) and not isinstance(value, set):
        parts = list(map(marked, value, other))
    else:
        parts = [marked(item, item if item in other else None) for item in _in_order(value)]
    return ", ".join(parts).join(BRACKETS[type(value)])


def _plain(value: Any) -> str:
    """Return a value as text without any marks."""
    return marked(value, value) if type(value) in BRACKETS and 0 < len(value) <= MOST_ITEMS else described(value)


def _in_order(values: Any) -> list[Any]:
    """Return the members of a set in a readable order, and those of a list as they are."""
    return sorted(values, key=lambda each: (len(str(each)), str(each))) if isinstance(values, set) else values

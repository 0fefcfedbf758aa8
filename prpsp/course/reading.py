"""Reads an answer as it was meant: "8", "1, 2, 3" and "4-6" are as good as 8, [1, 2, 3] and {4, 5, 6}."""

import ast
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from prpsp.model.errors import is_list

LONGEST_SPAN = 10_000


def as_meant(given: Any, right: Any) -> Any:
    """Return an answer in the form that the right one has, where that is plainly meant, and else as it is."""
    if isinstance(given, str) and not isinstance(right, str):
        text = given.strip().replace("−", "-")
        if isinstance(right, Real):
            text = re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", text) if isinstance(right, float) else text
            return _literal(text, given)
        if isinstance(right, Mapping):
            return _literal(text, given)
        if is_list(right):
            value = _literal(text, None)
            # Braces in a text may stand round a list, whose order has to be kept.
            given = _members(text) if value is None or isinstance(value, set) else value
    is_single = isinstance(given, Real) and not isinstance(given, bool)
    return [given] if is_single and is_list(right) else given


def _literal(text: str, otherwise: Any) -> Any:
    """Return the Python value that a text spells, or `otherwise` if it spells none."""
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return otherwise


def _members(text: str) -> list[Any]:
    """Return the members of a list that is written freely, such as "1, 4-6"."""
    members: list[Any] = []
    joined = re.sub(r"(?<=\d)(?: ?[–…] ?| ?\.{2,3} ?|-| - )(?=\d)", "…", text)
    for part in re.findall(r"[^\s,;()\[\]{}]+", joined):
        span = re.fullmatch(r"(\d{1,9})…(\d{1,9})", part)
        if span and 0 <= int(span[2]) - int(span[1]) < LONGEST_SPAN:
            members += range(int(span[1]), int(span[2]) + 1)
        else:
            members.append(_literal(part, part))
    return members

"""Sets of integers written as spans, such as "2-4,7-8"."""

import re
from collections.abc import Iterable

from prpsp.model.errors import InputError, is_list, listed, shown, whole


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """Return the first and last number of each run of consecutive numbers."""
    found: list[tuple[int, int]] = []
    for value in sorted(numbers):
        if found and value == found[-1][1] + 1:
            found[-1] = (found[-1][0], value)
        else:
            found.append((value, value))
    return found


def spans_text(numbers: Iterable[int]) -> str:
    """Write a set of numbers as spans, such as "2-4,7-8"."""
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs(numbers))


def set_text(numbers: Iterable[int]) -> str:
    """Write a set of numbers as the papers do, such as {0, 3, 5…9}. A long one is cut short."""
    parts = [
        f"{first}…{last}" if last > first + 2 else ", ".join(map(str, range(first, last + 1)))
        for first, last in runs(numbers)
    ]
    return "{" + ", ".join(parts if len(parts) <= 8 else [*parts[:6], "⋯", parts[-1]]) + "}"


def parse_periods(periods: str | Iterable[int], what: str) -> tuple[int, ...]:
    """Return sorted periods from a list, or from a text of spans set apart by commas, semicolons or spaces.

    Raise an InputError for invalid ones, with `what` as their description in the message.
    """
    if not isinstance(periods, str):
        # Checked one by one, so that an endless series fails at its first period beyond the limit.
        each = periods if is_list(periods) else listed(periods, f"Each set of {what}")
        return tuple(sorted({whole(t, f"Each of {what}", 1) for t in each}))
    spans = []
    for part in re.findall(r"[^,;\s]+", re.sub(" ?[-–] ?", "-", " ".join(periods.split()))):
        span = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", part)
        if not span:
            raise InputError(f'Cannot read {shown(part)} in {what}. Write periods like "2-4,7-8".')
        first, last = (whole(int(end), f"Each of {what}", 1) for end in (span[1], span[2] or span[1]))
        if last < first:
            raise InputError(f'The span "{part}" in {what} runs backwards. Did you mean "{last}-{first}"?')
        spans.append((first, last))
    found: list[int] = []
    for first, last in sorted(spans):
        found += range(max(first, found[-1] + 1) if found else first, last + 1)
    return tuple(found)

"""Reads lengths of time such as "2d 4h", and converts them into whole periods."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from prpsp.formats.files import PlacedError
from prpsp.formats.text import PLAIN_DIGITS, Doubtful, parse_number
from prpsp.model.errors import InputError, number, shown, unknown

Length = tuple[tuple[Fraction, str], ...]  # numbers with their units, which are "" where none is written
NUMBER, WORD = r"[0-9]{1,20}(?:[.,][0-9]{1,30})?", r"[^\W\d_]{1,12}\.?"
LENGTH = rf"{NUMBER}\s?(?:%|{WORD}(?:\s?{NUMBER}\s?{WORD}){{0,4}})?\??"
DAY, PERCENT, PLAIN = "day", "%", "number"
# Each unit with its usual working minutes, which only advice uses, and its spellings.
UNITS = {
    "minute": (1, r"m|min(ut.*|s)?|мин.*|分钟?"),
    "hour": (60, r"h|hrs?|hours?|std|stunden?|horas?|heures?|or[ae]|uur|ч|час.*|小时|時間"),
    DAY: (
        480,
        r"d|dys?|(work)?days?|t|tg|tage?n?|j|jours?|d[ií]as?|g|giorn[oi]|dag.*|dni|dzień|д|дн.*|день|天|(工作)?日",
    ),
    "week": (2400, r"w|wks?|weeks?|wo|wochen?|sem|semanas?|semaines?|sett.*|нед.*|周|週間?"),
    "month": (9600, r"mos?|mons?|months?|monate?|mes|meses|mois|мес.*|月"),
}


def unit_of(word: str) -> str:
    """Return the standard name of a unit, such as "week" for "Wks.". An unknown word is a unit of its own."""
    word = word.casefold().rstrip(".")
    return next(
        (unit for unit, (_, words) in UNITS.items() if re.fullmatch(words, word)), word.removesuffix("s") or word
    )


def length_of(cell: str, unit: str = "") -> Length | None:
    """Return the length in a cell, or None if it has none. A number that has no unit of its own gets `unit`."""
    found = re.fullmatch(rf"([+-]?)\s?({LENGTH})", cell.strip().translate(PLAIN_DIGITS))
    if not found or isinstance(cell, Doubtful):
        return None
    parts = re.findall(rf"({NUMBER})\s?(%|{WORD})?", found[2])
    # A third, which a spreadsheet stores as 0.333333333333333, becomes exact again.
    exact = [(Fraction(parse_number(found[1] + digits)).limit_denominator(10**6), word) for digits, word in parts]
    return tuple((value, unit_of(word) or unit) for value, word in exact if value)


def amount(cell: str) -> tuple[float, str] | None:
    """Return the first number and unit of a cell like "4" or "4 days", or None if it is no such cell."""
    found = re.fullmatch(rf"(?={LENGTH}$)({NUMBER})\s?({WORD})?[^%]*", cell.strip().translate(PLAIN_DIGITS))
    if not found or isinstance(cell, Doubtful):
        return None
    return float(found[1].replace(",", ".")), found[2] or ""


def size(cell: str) -> float:
    """Return a cell's number for comparisons, and 0 if it has none."""
    return (amount(cell) or (0, ""))[0]


def given_units(units: Any) -> dict[str, Fraction]:
    """Check the argument `units`, and return the periods of each unit by its standard name."""
    if not isinstance(units, Mapping | None):
        raise InputError(f'units must be like {{"week": 5}}, not {shown(units)}.')
    periods = {str(word): number(value, f"The periods in a {word}", 1e-5, 1e9) for word, value in (units or {}).items()}
    return {unit_of(word): Fraction(value).limit_denominator(10**5) for word, value in periods.items()}


class Scale:
    """How many periods each unit of one table has. One unit that the user has not named is the period itself."""

    def __init__(self, durations: Iterable[Length], lags: Iterable[Length], given: dict[str, Fraction]) -> None:
        """Raise an InputError if these lengths mix units whose ratio the user has not given."""
        in_durations = {unit for length in durations for _, unit in length}
        in_lags = {unit for length in lags for _, unit in length} - {PERCENT}
        # A duration without a unit counts as days. But where only lags say "days", the user may mean the two to
        # differ, so such durations then have a unit of their own, PLAIN, which is a day unless `units` says otherwise.
        self.for_durations = PLAIN if DAY in in_lags - in_durations else DAY
        of_durations = {unit or self.for_durations for unit in in_durations}
        self.for_lags = min(of_durations) if len(of_durations) == 1 else DAY  # for those without a unit
        used = of_durations | {unit or self.for_lags for unit in in_lags}
        self.factors = {unit: given.get(unit, Fraction(1)) for unit in sorted(used)}
        self.is_stated = bool((in_durations | in_lags) - {""} or used & given.keys())
        for unit in given.keys() - used - {*UNITS, PLAIN}:
            raise unknown("unit", unit, sorted(used | {*UNITS}))
        if len(used - given.keys() - {PLAIN}) > 1:
            minutes = {unit: UNITS.get(unit, UNITS[DAY])[0] for unit in self.factors}
            usual = {unit: Fraction(each, min(minutes.values())) for unit, each in minutes.items()}
            plain = " Numbers without a unit count as days." if "" in in_durations else ""
            raise InputError(
                f"It measures time in {' and '.join(f'{unit}s' for unit in sorted(used - {PLAIN}))}, and does not say "
                f"how long each is.{plain} Say how many periods each has, such as {_offer(usual)}."
            )

    def periods(self, length: Length, of_predecessor: Fraction | None = None) -> Fraction:
        """Return a duration in periods, or a lag if the duration of its predecessor is given."""
        factors = self.factors | {PERCENT: (of_predecessor or Fraction(0)) / 100}
        default = self.for_durations if of_predecessor is None else self.for_lags
        return sum((value * factors[unit or default] for value, unit in length), Fraction(0))

    def require_whole(self, times: list[tuple[str, str, Fraction]], advice: str) -> None:
        """Raise an InputError, which offers shorter periods, if any of these placed and named times is not whole."""
        finer = math.lcm(*(value.denominator for *_, value in times))
        for place, what, value in times:
            if value.denominator > 1:
                offer = _offer({unit: finer * each for unit, each in self.factors.items()})
                raise PlacedError(
                    f"{place}: {what} must be a whole number of periods, not {float(value):g}.{advice} "
                    f"Round it, or measure in shorter periods with {offer}."
                )

    def __str__(self) -> str:
        named = {unit: each for unit, each in self.factors.items() if unit != PLAIN or each != self.factors[DAY]}
        return ", ".join(f"1 {unit} = {each} period{'s' * (each != 1)}" for unit, each in named.items()) + "."


def _offer(factors: dict[str, Fraction]) -> str:
    """Return the argument `units` for these numbers of periods."""
    return "units=" + json.dumps(
        {unit: int(each) if each.denominator == 1 else float(each) for unit, each in factors.items()},
        ensure_ascii=False,
    )

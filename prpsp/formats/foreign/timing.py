"""Converts the durations and lags of a foreign table into whole periods."""

import re
from fractions import Fraction

from prpsp.formats.files import at
from prpsp.formats.foreign.headers import unit_in, words_of
from prpsp.formats.foreign.outline import Predecessors
from prpsp.formats.foreign.table import Column, Table, first
from prpsp.formats.foreign.units import UNITS, Length, Scale, amount, length_of, unit_of
from prpsp.formats.predecessors import DECIMAL_COMMA, Link
from prpsp.model.errors import InputError, shown


class Timing:
    """The durations and the links of the rows that are activities, in periods, by the rows' positions."""

    def __init__(self, table: Table, columns: list[Column], positions: list[int]) -> None:
        """Read the lengths in the column of durations, or in those of the three estimates."""
        self.table, self.columns, self.notes = table, columns, list[str]()
        self.units = first(filter(_has_units, table.unused))
        if self.units:
            self.units.use = "unit"
        self.lengths = {position: self._lengths(position) for position in positions}
        self.durations: dict[int, Fraction] = {}
        self.links: dict[int, list[Link]] = {position: [] for position in positions}

    def _lengths(self, position: int) -> list[Length]:
        """Return a row's duration or its three estimates. A cell without one is left for our own reader to refuse."""
        unit = unit_of(self.units.cells[position]) if self.units else ""
        cells = [(column.cells[position], unit or unit_in(column.title)) for column in self.columns]
        with at(self.table.place(position)):
            return [length_of(cell, unit) or () for cell, unit in cells if amount(cell)]

    def convert(self, labels: list[str], predecessors: Predecessors, given: dict[str, Fraction]) -> None:
        """Fill `durations` and `links`, or raise an InputError that offers `units` if the times do not fit periods."""
        lags = [lag for position in self.links for link in predecessors[position] for lag in link.lags]
        scale = Scale([length for own in self.lengths.values() for length in own], lags, given)
        times = []
        for position, lengths in self.lengths.items():
            if lengths or self.columns[1:]:
                self.durations[position] = self._mean(position, [*map(scale.periods, lengths)])
                times.append((self.table.place(position), "The duration", self.durations[position]))
        by_label = {labels[position]: duration for position, duration in self.durations.items()}
        for position, links in self.links.items():
            for link in predecessors[position]:
                bounds = [scale.periods(lag, by_label.get(link.name, Fraction(0))) for lag in link.lags]
                times += [(self.table.place(position), f"The lag after {shown(link.name)}", lag) for lag in bounds]
                links.append(Link(link.name, link.type, *map(int, bounds)))
        has_comma = any(re.search(DECIMAL_COMMA, cell) for column in self.table.columns for cell in column.cells)
        scale.require_whole(times, " If a comma after a lag is to begin another link, make it a semicolon." * has_comma)
        if scale.is_stated:
            self.notes.append(str(scale))

    def _mean(self, position: int, estimates: list[Fraction]) -> Fraction:
        """Return a duration as it is, or the PERT mean of three estimates, rounded to whole periods."""
        if len(self.columns) == 1:
            return estimates[0]
        if len(estimates) < 3 or estimates != sorted(estimates):
            with at(self.table.place(position)):
                cells = [column.cells[position] for column in self.columns]
                raise InputError(f"Three estimates are three rising numbers, and not {shown(cells)}.")
        mean = (estimates[0] + 4 * estimates[1] + estimates[2]) / 6
        self.notes.append("Durations are the PERT means, (optimistic + 4 × most likely + pessimistic) / 6.")
        if mean.denominator > 1:
            self.notes.append("The means are rounded to whole periods.")
        return Fraction(int(mean + Fraction(1, 2)))


def _has_units(column: Column) -> bool:
    """Return whether a column gives the unit of each row's duration."""
    is_titled = re.search(r"^(?!lag).*\b(units?|uom|einheit)$", words_of(column.title))
    return bool(is_titled and column.filled) and {*map(unit_of, column.filled)} <= UNITS.keys()

"""Finds each activity's predecessors: in columns of links, in sheets of links, or from the events of arcs."""

import re
from collections.abc import Sequence

from prpsp.formats.files import at
from prpsp.formats.foreign.cells import NOTHING, Dependency, Links, relation_in, with_plain_commas
from prpsp.formats.foreign.choices import Choices
from prpsp.formats.foreign.columns import link_cells, question
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    EVENTS,
    ID,
    LAG,
    LINK_TYPE,
    PREDECESSORS,
    SUCCESSORS,
    unit_in,
    words_of,
)
from prpsp.formats.foreign.sheets import Sheet
from prpsp.formats.foreign.table import ROW_NUMBER, Column, Columns, Table, first
from prpsp.formats.foreign.units import length_of, size
from prpsp.model.errors import InputError, shown
from prpsp.model.project import END

ARC = re.compile(r"\(?([0-9]+) ?(?:-+>?|–|→|,) ?([0-9]+)\)?")


class Network:
    """The links of a foreign table. They are added source by source, and `predecessors` then gives them by row."""

    def __init__(self, table: Table, label: Column, names: list[str], choices: Choices) -> None:
        self.table, self.label, self.labels, self.choices = table, label, label.cells, choices
        self.reader, self.notes = Links(self.labels, names), list[str]()
        self.positions = {label: position for position, label in reversed(list(enumerate(self.labels)))}
        self._found: list[list[tuple[Dependency, Column | None]]] = [[] for _ in self.labels]  # each with its source

    def predecessors(self) -> list[list[Dependency]]:
        """Return the links of each row. A bare mention gives way to another column's link with a type or a lag."""
        rows = []
        for own in self._found:
            detailed = {link.name: source for link, source in own if not link.is_plain}
            rows.append(
                [link for link, source in own if not link.is_plain or detailed.get(link.name, source) is source]
            )
        return rows

    def add_columns(self, links: list[Column]) -> None:
        """Add the links in these columns of the table, with the types and lags that other columns give them."""
        self._refuse_row_numbers(links)
        details: dict[Column, list[Column]] = {column: [] for column in links}
        for column in self.table.having(LINK_TYPE, LAG):
            before = [each for each in links if each.number < column.number]
            is_one_each = sum(each.role == column.role for each in self.table.columns) == len(links)
            # After several columns of links, a single one of types could go with any of them. It stays unused.
            if is_one_each or len(links) == 1 or 0 < len(before) < len(links):
                details[before[-1] if before else links[0]].append(column)
        for column in links:
            self._add(range(len(self.labels)), column, column.role, details[column], self.table)

    def add_sheet(self, sheet: Sheet) -> None:
        """Add the links of a sheet that has a row for each link or for each activity, if it is such a sheet."""
        earlier, later = first(sheet.having(PREDECESSORS, EVENTS[0])), first(sheet.having(SUCCESSORS, EVENTS[1]))
        owners = sheet.tasks(self.reader)
        if not owners and earlier and later:
            # One of the two has a single activity in each row, and the other may have a list.
            owners = later if all(map(self.reader.label_of, later.filled)) else earlier
        owners = owners or first(sheet.having(ID))
        details = sheet.having(LINK_TYPE, LAG)
        for column, role in ((earlier, PREDECESSORS), (later, SUCCESSORS)):
            if owners and column and column is not owners:
                owners.use, positions = ACTIVITY, []
                for row, (cell, links) in enumerate(zip(owners.cells, column.cells, strict=True)):
                    with at(sheet.place(row)):
                        # A list of pairs may end with an activity that has no successor.
                        is_link = (cell or owners is not later) and self.reader.tried(links) != []
                        positions.append(self.position_of(cell) if is_link else None)
                self._add(positions, column, role, details, sheet)

    def position_of(self, cell: str) -> int:
        """Return the position of the activity that a cell of another sheet names, or raise an InputError."""
        if (label := self.reader.label_of(cell)) is None:
            raise InputError(f"{shown(cell)} does not name one activity. Write its label, as in {self.label}.")
        return self.positions[label]

    def add_arcs(self, events: list[Column], durations: Column) -> None:
        """Add the links of an activity-on-arrow network, if these or other columns give each activity two events."""
        arcs = self._arcs_in_one_column() if not events else []
        if not arcs and (events := events or self._starts_and_ends(durations)):
            events[0].use, events[1].use = EVENTS
            arcs = list(zip(events[0].cells, events[1].cells, strict=True))
        ending: dict[str, list[str]] = {}
        for label, (_, head) in zip(self.labels, arcs, strict=False):
            ending.setdefault(head, []).append(label)
        for own, (tail, _) in zip(self._found, arcs, strict=False):
            own += [(Dependency(label), None) for label in ending.get(tail, [])]
        if arcs:
            self.notes.append("The activities are arcs: each follows those that end at its first event.")
        else:
            self.notes.append("No column holds predecessors.")

    def _arcs_in_one_column(self) -> list[tuple[str, ...]]:
        """Return the two events of each activity, if its label or another column has them like "1-2"."""
        for column in [self.label, *self.table.unused]:
            arcs = [found.groups() for found in map(ARC.fullmatch, column.cells) if found]
            if len(arcs) == len(self.labels) and (column is self.label or (column.is_unique and _has_one_source(arcs))):
                column.use = column.use or "events"
                return arcs
        return []

    def _starts_and_ends(self, durations: Column) -> list[Column]:
        """Return the columns "Start" and "End" if they hold events and not times. If they may hold either, refuse."""
        titles = ("start", "begin", "source"), ("end", "finish", "target")
        found = [column for words in titles for column in self.table.unused if words_of(column.title) in words]
        if len(found) != 2 or not all(cell.isalnum() for column in found for cell in column.cells):
            return []
        start, end = found
        arcs: list[tuple[str, ...]] = list(zip(start.cells, end.cells, strict=True))
        # Times are as far apart as the duration, or one less if both days count, or further with days off.
        spare = {size(j) - size(i) - size(cell) for (i, j), cell in zip(arcs, durations.cells, strict=True)}
        if (start.is_numeric and spare in ({0}, {-1})) or not {*start.cells} & {*end.cells}:
            return []
        if min(spare) < -1 and _has_one_source(arcs):
            return found
        remedy = f"If they are events, give {self.choices.offer({EVENTS[0]: start.key, EVENTS[1]: end.key})}."
        raise self.choices.refusal(f"{start} and {end} may be times, or the events of arcs.", start.key, remedy)

    def _refuse_row_numbers(self, links: list[Column]) -> None:
        """Raise an InputError if the labels are codes like 1.2, and the links could all be numbers of rows."""
        numbers = self.table.row_numbers()
        reader = Links(numbers.cells)
        found = [reader.tried(cell) for column in links for cell in column.filled]
        meanings = dict(zip(numbers.cells, self.labels, strict=True))
        has_codes = any(re.fullmatch(r"[0-9]+(\.[0-9]*[1-9][0-9]*)+", label) for label in self.labels)
        is_open = has_codes and ACTIVITY not in self.choices.columns and None not in found
        if is_open and any(meanings.get(link.name, link.name) != link.name for own in found for link in own or ()):
            raise question([{ACTIVITY: ROW_NUMBER}, {ACTIVITY: self.label.key}], self.choices)

    def _add(
        self, positions: Sequence[int | None], column: Column, role: str, details: list[Column], source: Columns
    ) -> None:
        """Add a column of predecessors or successors. `positions` says which activity each row is about, if any."""
        cells = link_cells(column, self.reader)
        if cells != column.cells:
            self.notes.append(f"{shown(column.cells[0])} is read as no link.")
        column.use, self.reader.strict.verb = role, "precedes" if role == SUCCESSORS else "follows"
        for detail in details:
            detail.use = detail.role
        for row, (position, cell) in enumerate(zip(positions, with_plain_commas(cells), strict=True)):
            if position is None:
                continue
            with at(source.place(row)):
                links = self.reader.read(cell, owner := self.labels[position])
                for detail in details:
                    links = self._detailed(links, detail, detail.cells[row])
                for link in links:
                    if role != SUCCESSORS:
                        self._found[position].append((link, column))
                    elif link.name in self.positions:
                        self._found[self.positions[link.name]].append((link._replace(name=owner), column))
                    elif link != Dependency(END):
                        raise InputError(f"{shown(cell)} cannot be a successor.")
        if glued := first(self.reader.glued):
            self.notes.append(f"{shown(glued)} is read as {' and '.join(self.reader.glued[glued])}.")

    def _detailed(self, links: list[Dependency], column: Column, cell: str) -> list[Dependency]:
        """Return a row's links with the types or lags of a cell, which has one for all of them or one for each."""
        parts = re.split(r"\s*[;,\n]\s*", cell)
        found = []
        for link, part in zip(links, parts if len(parts) == len(links) else [cell] * len(links), strict=True):
            if part.casefold() in NOTHING and part != "-1":
                found.append(link)
                continue
            type_, lag = relation_in(part) or (link.type, part if column.role == LAG else "unreadable")
            length = length_of(lag or "0", unit_in(column.title))
            contradicts = link.type not in ("FS", type_) or (link.least and length and length != link.least)
            if length is None or contradicts:
                remedy = f'Write it with its link, as in "{link.name} SS+2".'
                raise self.choices.refusal(f"It is not plain what {shown(cell)} in {column} means.", column.key, remedy)
            found.append(link._replace(type=type_, least=length or link.least))
        return found


def _has_one_source(arcs: list[tuple[str, ...]]) -> bool:
    """Return whether these arcs begin at a single event that none of them ends at, as a network does."""
    return len({tail for tail, _ in arcs} - {head for _, head in arcs}) == 1

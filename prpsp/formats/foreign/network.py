"""Finds each activity's predecessors in a foreign table: from links in either direction, or from the events of arcs."""

import re

from prpsp.formats.files import at
from prpsp.formats.foreign.cells import TYPES, Links, amount
from prpsp.formats.foreign.columns import Reading, link_cells
from prpsp.formats.foreign.headers import EVENTS, LAG, LINK_TYPE, SUCCESSORS
from prpsp.formats.foreign.table import Column, Table
from prpsp.formats.predecessors import Link
from prpsp.formats.text import BLANK, parse_number
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.limits import MAX_TIME
from prpsp.model.project import END

ARC = re.compile(r"\(?([0-9]+) ?(?:-+>?|–|→|,) ?([0-9]+)\)?")


class Network:
    """The links of a foreign table. `predecessors` has those of each activity's row."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.reading, self.labels = table, reading, reading.label.cells
        self.reader, self.notes = Links(self.labels), list[str]()
        self.predecessors: list[list[Link]] = [[] for _ in self.labels]
        self.relations: list[Column] = []  # those that give the links' types and lags
        if arcs := self._arcs():
            self.notes.append("The activities are arcs: each follows those that end at its first event.")
            for own, (event, _) in zip(self.predecessors, arcs, strict=True):
                own += [Link(label) for label, (_, head) in zip(self.labels, arcs, strict=True) if head == event]
        elif reading.links:
            self.relations = [c for c in table.columns if c not in reading.columns and _is_relation(c)]
            for column, role in reading.links:
                self._add(column, role)
            if glued := next(iter(self.reader.glued), None):
                self.notes.append(f"{shown(glued)} is read as {' and '.join(self.reader.glued[glued])}.")
        else:
            self.notes.append("No column holds predecessors.")

    def _arcs(self) -> list[tuple[str, ...]]:
        """Return the two events of each activity if the table is an activity-on-arrow network, and else nothing."""
        columns = {role: column for column, role in self.reading.links}
        if EVENTS[0] in columns:
            return list(zip(*(columns[role].cells for role in EVENTS), strict=True))
        arcs = [found.groups() for found in map(ARC.fullmatch, self.labels) if found]
        return arcs if not columns and len(arcs) == len(self.labels) else []

    def _add(self, column: Column, role: str) -> None:
        """Add the links of one column of predecessors or successors."""
        cells = link_cells(column, self.reader)
        if cells != column.cells:
            self.notes.append(f"{shown(column.cells[0])} is read as no link.")
        self.reader.strict.verb = "precedes" if role == SUCCESSORS else "follows"
        for position, (owner, cell) in enumerate(zip(self.labels, cells, strict=True)):
            with at(self.table.place(position)):
                for link in self.reader.read(cell, owner):
                    related = self._related(link, position)
                    if role != SUCCESSORS:
                        self.predecessors[position].append(related)
                    elif link.name in self.reader.labels:
                        self.predecessors[self.labels.index(link.name)].append(related._replace(name=owner))
                    elif link != Link(END):
                        raise InputError(f"{shown(cell)} cannot be a successor.")

    def _related(self, link: Link, position: int) -> Link:
        """Return a link with the type and the lag that other columns of its row give."""
        is_open = link == Link(link.name) and len(self.reading.links) == 1
        for column in self.relations:
            cell = column.cells[position]
            if cell.upper() in (*BLANK, "0", "FS"):
                continue
            if is_open and cell.upper() in TYPES:
                link = link._replace(type=cell.upper())
            elif is_open and not link.least and (lag := amount(cell.lstrip("+-"))):
                least = whole(parse_number(lag[0]), "The lag", 0, MAX_TIME)
                link = link._replace(least=-least if cell.startswith("-") else least)
                self.reader.units.add(lag[1])
            else:
                raise InputError(
                    f"It is not plain which link {shown(cell)} in {column} belongs to. "
                    f'Move it to that link, as in "{link.name} SS+2".'
                )
        return link


def _is_relation(column: Column) -> bool:
    """Return whether a column holds the types or the lags of the links."""
    words = {word.upper() for cell in column.filled for word in re.findall(r"\w+", cell)}
    return bool(words) and (column.role == LAG or (column.role == LINK_TYPE and bool(words & {*TYPES})))

"""Decides which column of a foreign table has the activities' labels, which the links, and which the durations."""

import json
import re
from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from prpsp.formats.foreign.cells import Links, amount, size
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    DURATION,
    ESTIMATES,
    EVENTS,
    ID,
    LINKS,
    NAME,
    OTHER,
    PREDECESSORS,
    ROLES,
    SUCCESSORS,
    TIME,
)
from prpsp.formats.foreign.table import MOSTLY, Column
from prpsp.formats.table_reader import NOTE_COLUMNS, keyword
from prpsp.formats.text import BLANK
from prpsp.model.errors import InputError, shown, unknown

Given = Mapping[str, str | int]
SECOND_ID = re.compile(r"wbs|unique id|outline number", re.IGNORECASE)  # MS Project's links do not refer to these
WHOLE = re.compile(r"[0-9]++(?:[.,]0++)?+(?![0-9.,])")
MOST_CANDIDATES, SAMPLE = 12, 200  # columns and rows that are searched for labels and links


class Reading(NamedTuple):
    """One way to understand a table: which columns have the labels, the durations and the links."""

    label: Column
    durations: list[Column]  # one, or three estimates
    links: list[tuple[Column, str]]  # each with its role

    @property
    def roles(self) -> list[tuple[str, Column]]:
        """Each column that the reading uses, with its role."""
        times = zip(ESTIMATES if self.durations[1:] else [DURATION], self.durations, strict=True)
        return [(ACTIVITY, self.label), *times, *((role, column) for column, role in self.links)]

    @property
    def columns(self) -> list[Column]:
        """The columns that the reading uses."""
        return [column for _, column in self.roles]

    def __str__(self) -> str:
        return "columns=" + json.dumps({role: c.title or c.number for role, c in self.roles}, ensure_ascii=False)


class Merit(NamedTuple):
    """How plausible a reading is. The greatest wins, so each field only breaks the ties of those above it."""

    has_links: bool
    unreadable_links: int  # negated
    label_has_role: bool
    label_is_no_note: bool
    label_is_titled_activity: bool
    label_is_first: int
    label_is_no_second_id: bool


def chosen(columns: list[Column], given: Given | None) -> dict[str, Column]:
    """Return the columns that the user has named, by role, and take those roles from all other columns."""
    if not isinstance(given, Mapping | None):
        raise InputError(f'columns must be like {{"activity": "Nr", "duration": 3}}, not {shown(given)}.')
    found: dict[str, Column] = {}
    for role, title in (given or {}).items():
        if keyword(str(role)) not in ROLES:
            raise unknown("role of a column", role, ROLES)
        named = [c for c in columns if isinstance(title, str) and c.title.casefold() == title.strip().casefold()]
        named = named or [c for c in columns if str(c.number) == str(title)]
        if not named or named[0] in found.values():
            raise unknown("column", title, (c.title or str(c.number) for c in columns if c not in found.values()))
        found[keyword(str(role))] = named[0]
    taken = set(found)
    if DURATION in found:
        taken |= {*ESTIMATES}
    if ESTIMATES[0] in found:
        taken |= {DURATION, TIME}
    for column in columns:
        if column.role in taken:
            column.role = OTHER
    for role, column in found.items():
        column.role = role
    return found


def reading_of(columns: list[Column], given: dict[str, Column]) -> Reading:
    """Return the most plausible reading of a table, or raise an InputError if there is none or a tie."""
    rated = list(_readings(columns, given))
    if not rated:
        lacks = "durations, as numbers" if _labels(columns, given) else "a label of its own for each activity"
        raise InputError(
            f"No column has {lacks}. A table has a row for each activity, under: activity, duration, predecessors. "
            'If the column is there, name it, as in columns={"activity": "Nr", "duration": "Days"}.'
        )
    top = max(merit for merit, _ in rated)
    best, *others = [reading for merit, reading in rated if merit == top]
    if others:
        raise InputError(
            f"It can be read in {'two' if len(others) == 1 else 'several'} ways, such as {best} or {others[0]}. "
            "Give read the one that you mean; on the command line, as --column ROLE=TITLE for each."
        )
    return best


def link_cells(column: Column, reader: Links) -> list[str]:
    """Return the cells of a column of links, with a foreign word for "none" left empty."""
    word = None if keyword(column.title) == PREDECESSORS else reader.word_for_none(column.cells)
    return ["" if cell == word else cell for cell in column.cells]


def _labels(columns: list[Column], given: dict[str, Column]) -> list[Column]:
    """Return the columns that could hold the activities' labels."""
    if ACTIVITY in given:
        return [given[ACTIVITY]]
    return [c for c in columns if c.role == ACTIVITY or (c.role in (ID, NAME, "") and c.is_unique)][:MOST_CANDIDATES]


def _readings(columns: list[Column], given: dict[str, Column]) -> Iterator[tuple[Merit, Reading]]:
    """Yield each possible reading of the columns, with its merit."""
    for label in _labels(columns, given):
        reader = Links(label.cells)
        for links in _link_choices(columns, label, reader):
            merit, rest = _merit(label, links, reader), [c for c in columns if c is not label and c not in dict(links)]
            yield from ((merit, Reading(label, durations, links)) for durations in _duration_choices(rest))


def _merit(label: Column, links: list[tuple[Column, str]], reader: Links) -> Merit:
    """Rate how plausible it is that these columns hold the labels and the links."""
    samples = [link_cells(column, reader)[:SAMPLE] for column, role in links if role not in EVENTS]
    found = [reader.tried(cell) for cells in samples for cell in cells]
    return Merit(
        has_links=bool(links),
        unreadable_links=-found.count(None),
        label_has_role=label.role != "",
        label_is_no_note=keyword(label.title) not in NOTE_COLUMNS,
        label_is_titled_activity=label.role == ACTIVITY,
        # Where links could refer to two columns, only an untitled first one is plainly the label.
        label_is_first=(label.number == 1 and not label.title) if any(found) else -label.number,
        label_is_no_second_id=not SECOND_ID.match(label.title),
    )


def _link_choices(columns: list[Column], label: Column, reader: Links) -> list[list[tuple[Column, str]]]:
    """Return the possible sets of columns of links, by their titles or else by their contents."""
    by_title = [(c, c.role) for c in columns if c.role in LINKS]
    events = [(c, c.role) for c in columns if c.role in EVENTS]
    if by_title:
        return [_with_overflow(by_title, columns, reader)]
    if len(events) == 2:
        return [events]
    untitled = [c for c in columns if c.role == "" and c is not label and any(c.cells)][:MOST_CANDIDATES]
    choices = [[(c, role)] for c in untitled for role in _directions(c, label, reader)]
    whole = [_with_overflow(choice, columns, reader) for choice in choices]
    overflow = {column for links in whole for column, _ in links[1:]}
    return [[], *(links for links in whole if links[0][0] not in overflow)]


def _with_overflow(links: list[tuple[Column, str]], columns: list[Column], reader: Links) -> list[tuple[Column, str]]:
    """Add the columns into which a list of links runs on, which have no title or the same with another number."""
    (last, role), found = links[-1], list(links)
    for column in (c for c in columns if c.number > last.number):
        pairs = zip(found[-1][0].cells, column.cells, strict=True)
        if column.title and column.title.rstrip("0123456789 ") != last.title.rstrip("0123456789 "):
            break
        if not column.filled or not all(old and reader.tried(new) for old, new in pairs if new not in BLANK):
            break
        found.append((column, role))
    return found


def _directions(column: Column, label: Column, reader: Links) -> list[str]:
    """Return whether a column that refers to the labels may list predecessors, successors, or either."""
    found = [reader.tried(cell) for cell in link_cells(column, reader)]
    places = {cell: at for at, cell in enumerate(label.cells)}
    before = {at: [places[link.name] for link in own or () if link.name in places] for at, own in enumerate(found)}
    steps = [other - at for at, others in before.items() for other in others]
    has_fault = None in found
    try:
        TopologicalSorter(before).prepare()
    except CycleError:
        has_fault = True
    # Plain numbers may only happen to be labels. In any other column a fault is an error in the links.
    if has_fault and all(amount(cell) for cell in column.cells if cell):
        return []
    if not steps or sum(map(bool, found)) < found.count(None):
        return []
    backwards = sum(step < 0 for step in steps) / len(steps)
    if backwards >= MOSTLY:
        return [PREDECESSORS]
    return [SUCCESSORS] if backwards <= 1 - MOSTLY else [PREDECESSORS, SUCCESSORS]


def _duration_choices(columns: list[Column]) -> list[list[Column]]:
    """Return the possible sources of the durations: single columns, or the three estimates of PERT."""
    numeric = [c for c in columns if c.is_numeric]
    estimates = [c for role in ESTIMATES for c in numeric if c.role == role]
    titled = [c for c in numeric if c.role == DURATION] or [c for c in numeric if c.role == TIME]
    titled = [c for c in titled if keyword(c.title) == DURATION] or titled
    is_whole = any(all(WHOLE.match(cell) for cell in c.cells) for c in titled)
    if [c.role for c in estimates] == [*ESTIMATES] and not is_whole:
        return [estimates]
    if titled := titled or [c for c in columns if c.role == DURATION]:
        return [[c] for c in titled]
    rest = [c for c in numeric if c.role in ("", *ESTIMATES) and all(map(amount, c.cells))]
    singles = [[c] for c in rest]
    rows = zip(*(map(size, c.cells) for c in rest), strict=True)
    if len(rest) == 3 and all(least <= likely <= most for least, likely, most in rows):
        return [rest] if estimates else [rest, *singles]
    return singles

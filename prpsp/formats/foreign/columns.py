"""Which column is which: one has unique labels, one refers to those, and one has durations."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from prpsp.formats.foreign.cells import Links, amount
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    DURATION,
    ESTIMATES,
    EVENTS,
    ID,
    NAME,
    PREDECESSORS,
    ROLES,
    SUCCESSORS,
    TIME,
)
from prpsp.formats.table_reader import NOTE_COLUMNS, keyword
from prpsp.formats.text import BLANK
from prpsp.model.errors import InputError, shown, unknown

Given = Mapping[str, str | int]
ARC = re.compile(r"\(?([0-9]+) ?(?:-+>?|–|→|,) ?([0-9]+)\)?")
WHOLE = re.compile(r"[0-9]++(?:[.,]0++)?+(?![0-9.,])")
MOST_CANDIDATES, SAMPLE = 12, 200  # columns and rows that are searched for labels and links
MOSTLY = 0.75


@dataclass(eq=False)
class Column:
    number: int  # from 1
    title: str
    role: str
    cells: list[str]  # of the activities' rows

    def __str__(self) -> str:
        return shown(self.title) if self.title else f"column {self.number}"

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells if cell not in BLANK]
        return bool(filled) and sum(bool(amount(cell)) for cell in filled) >= MOSTLY * len(filled)

    @property
    def is_unique(self) -> bool:
        return len(set(self.cells) - {*BLANK}) == len(self.cells)


class Reading(NamedTuple):
    label: Column
    durations: list[Column]  # one, or three estimates
    links: list[tuple[Column, str]]  # each with its role

    @property
    def roles(self) -> list[tuple[str, Column]]:
        times = zip(ESTIMATES if self.durations[1:] else [DURATION], self.durations, strict=True)
        return [(ACTIVITY, self.label), *times, *((role, column) for column, role in self.links)]

    def __str__(self) -> str:
        return "columns=" + json.dumps({role: c.title or c.number for role, c in self.roles}, ensure_ascii=False)


def chosen(columns: list[Column], given: Given | None) -> dict[str, Column]:
    """The columns that the user names. They take these roles, and no other column does."""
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
    for column in columns:
        rivals = {*found, *(ESTIMATES if DURATION in found else ()), *[DURATION, TIME] * (ESTIMATES[0] in found)}
        column.role = "other" if column.role in rivals else column.role
    for role, column in found.items():
        column.role = role
    return found


def reading_of(columns: list[Column], given: dict[str, Column]) -> Reading:
    rated = list(_readings(columns, given))
    if not rated:
        lacks = "durations, as numbers" if _labels(columns, given) else "a label of its own for each activity"
        raise InputError(
            f"No column has {lacks}. A table begins like this: activity, duration, predecessors. "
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


def _labels(columns: list[Column], given: dict[str, Column]) -> list[Column]:
    if ACTIVITY in given:
        return [given[ACTIVITY]]
    return [c for c in columns if c.role == ACTIVITY or (c.role in (ID, NAME, "") and c.is_unique)][:MOST_CANDIDATES]


def _readings(columns: list[Column], given: dict[str, Column]) -> Iterator[tuple[tuple[float, ...], Reading]]:
    """Each with its merit: how many links it understands, and then how much its labels look like labels."""
    for label in _labels(columns, given):
        reader = Links(label.cells)
        for links in _link_choices(columns, label, reader):
            cells = [cell for column, role in links if role not in EVENTS for cell in column.cells[:SAMPLE]]
            found = [reader.tried(cell) for cell in cells]
            look = (label.role != "", keyword(label.title) not in NOTE_COLUMNS, label.role == ACTIVITY)
            # Where links could refer to two columns, only an untitled first one is plainly the label.
            place = (label.number == 1 and not label.title) if any(found) else -label.number
            merit = (bool(links), -found.count(None), *look, place)
            rest = [c for c in columns if c is not label and c not in dict(links)]
            yield from ((merit, Reading(label, durations, links)) for durations in _duration_choices(rest))


def _link_choices(columns: list[Column], label: Column, reader: Links) -> list[list[tuple[Column, str]]]:
    by_title = [(c, c.role) for c in columns if c.role in (PREDECESSORS, SUCCESSORS)]
    events = [(c, c.role) for c in columns if c.role in EVENTS]
    if by_title or len(events) == 2:
        return [_with_overflow(by_title, columns, reader) if by_title else events]
    untitled = [c for c in columns if c.role == "" and c is not label and any(c.cells)][:MOST_CANDIDATES]
    choices = [[(c, role)] for c in untitled for role in _directions(c, label, reader)]
    whole = [_with_overflow(choice, columns, reader) for choice in choices]
    overflow = {column for links in whole for column, _ in links[1:]}
    return [[], *(links for links in whole if links[0][0] not in overflow)]


def _with_overflow(links: list[tuple[Column, str]], columns: list[Column], reader: Links) -> list[tuple[Column, str]]:
    """Links that commas have pushed into further columns, which have no title."""
    (last, role), found = links[-1], list(links)
    for column in (c for c in columns if c.number > last.number):
        pairs = zip(found[-1][0].cells, column.cells, strict=True)
        if column.title or not any(column.cells) or not all(old and reader.tried(new) for old, new in pairs if new):
            break
        found.append((column, role))
    return found


def _directions(column: Column, label: Column, reader: Links) -> list[str]:
    """What a column can be, if its cells mostly refer to the labels. People list predecessors first."""
    found, places = [reader.tried(cell) for cell in column.cells], {cell: at for at, cell in enumerate(label.cells)}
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
    return [PREDECESSORS] * (backwards > 1 - MOSTLY) + [SUCCESSORS] * (backwards < MOSTLY)


def _duration_choices(columns: list[Column]) -> list[list[Column]]:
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
    rows = zip(*([float((amount(cell) or "0")[0].replace(",", ".")) for cell in c.cells] for c in rest), strict=True)
    is_rising = len(rest) == 3 and all(least <= likely <= most for least, likely, most in rows)
    return [rest] if is_rising and estimates else [rest] * is_rising + [[c] for c in rest]

"""Decides which column has the activities' labels, which the links, and which the durations, in that order.

A title counts first, and then what the cells hold. Where that leaves a choice, the user is asked.
"""

import re
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from prpsp.formats.foreign.cells import Links
from prpsp.formats.foreign.choices import Choices
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    DURATION,
    ESTIMATES,
    EVENTS,
    ID,
    LINKS,
    NAME,
    NAMING,
    OTHER,
    PREDECESSORS,
    SUCCESSORS,
    TIME,
    words_of,
)
from prpsp.formats.foreign.table import MOSTLY, ROW_NUMBER, Column, Table
from prpsp.formats.foreign.units import UNITS, amount, size, unit_of
from prpsp.formats.table_reader import NOTE_COLUMNS, SPECIAL_ROWS, keyword
from prpsp.formats.text import BLANK
from prpsp.model.errors import InputError, unknown
from prpsp.model.project import END, START

Option = TypeVar("Option")
SECOND_ID = re.compile(r"wbs|unique id|outline number", re.IGNORECASE)  # MS Project's links do not refer to these
COUNT = re.compile(r"^(#|(n|no|nr|nb|num|number|anzahl)\b)|\bcount$")
MOST_CANDIDATES, SAMPLE = 12, 200  # columns and rows that are searched for labels and links


def apply_choices(table: Table, choices: Choices) -> None:
    """Give the columns that the user has named their roles, and take those roles from all other columns."""
    named: dict[Column, str] = {}
    for role, key in choices.columns.items():
        found = [c for c in table.columns if isinstance(key, str) and c.title.casefold() == key.strip().casefold()]
        found = found or [c for c in table.columns if str(c.number) == str(key)]
        if not found and key == ROW_NUMBER:
            table.columns.insert(0, table.row_numbers())
            found = table.columns[:1]
        if not found or found[0] in named:
            raise unknown("column", key, (str(c.key) for c in table.columns if c not in named))
        named[found[0]] = role
    taken = {*choices.columns}
    if DURATION in choices.columns:
        taken |= {*ESTIMATES}
    if ESTIMATES[0] in choices.columns:
        taken |= {DURATION, TIME}
    for column in table.columns:
        if column.role == ACTIVITY and choices.columns.get(ACTIVITY) == ROW_NUMBER:
            column.role = NAME
        column.is_named_by_user = column in named
        column.is_ignored = choices.ignores(column.title, column.number) and column not in named
        column.role = named.get(column, OTHER if column.role in taken or column.is_ignored else column.role)


def question(options: list[dict[str, str | int]], choices: Choices) -> InputError:
    """Return the error for a table that has several readings. It offers the argument `columns` for each."""
    offers = " or ".join(map(choices.offer, options[:4]))
    return InputError(f"It can be read in {len(options)} ways. Say which you mean, as in {offers}.")


def only_one(options: list[tuple[Option, dict[str, str | int]]], choices: Choices) -> Option:
    """Return the only option, or raise the `question` if there are more. Each comes with the roles that choose it."""
    if len(options) > 1:
        raise question([roles for _, roles in options], choices)
    return options[0][0]


def label_and_links(columns: list[Column], choices: Choices) -> tuple[Column, list[Column]]:
    """Return the column of labels and the columns of links, whose role then says in which direction they point."""
    titled = [c for c in columns if c.role in LINKS]
    # Beside "Predecessors", "No. of predecessors" counts them, and "Unique ID Predecessors" repeats them.
    plain = [c for c in titled if not SECOND_ID.match(c.title) and not COUNT.search(words_of(c.title))]
    titled = [c for c in titled if c in plain or c.role not in [other.role for other in plain]]
    events = [c for role in EVENTS for c in columns if c.role == role and not c.has_dates]
    labels = [c for c in columns if _may_be_label(c, columns, choices)][:MOST_CANDIDATES]
    if [c.role for c in events] == [*EVENTS] and not titled:
        arcs = Column(0, "the events", "", [f"{i}-{j}" for i, j in zip(*(c.cells for c in events), strict=True)])
        labels = [c for c in labels if c.is_unique and (c.role or not c.is_numeric)]
        return _likeliest(labels or [arcs], [], choices), events
    if not labels:
        raise InputError(
            "No column has a label of its own for each activity. A table has a row for each activity, under: activity, "
            'duration, predecessors. If the column is there, name it, as in columns={"activity": "Nr"}. '
            'For activities on arrows, name their events, as in columns={"from": 1, "to": 2}.'
        )
    if not titled:
        options = [(label, column, role) for label in labels for column, role in _untitled_links(columns, label)]
        if not options:
            return _likeliest(labels, [], choices), []
        label = _likeliest([*dict.fromkeys(label for label, *_ in options)], [c for _, c, _ in options], choices)
        column, role = only_one([((c, role), {role: c.key}) for own, c, role in options if own is label], choices)
        column.role, titled, labels = role, [column], [label]
    label = _likeliest(labels, titled, choices)
    overflow = _overflow(titled[-1], columns, Links(label.cells))
    for column in overflow:
        column.role = titled[-1].role
    return label, titled + overflow


def link_cells(column: Column, reader: Links) -> list[str]:
    """Return the cells of a column of links, with a foreign word for "none" left empty."""
    word = None if keyword(column.title) == PREDECESSORS or column.sheet else reader.word_for_none(column.cells)
    return ["" if cell == word else cell for cell in column.cells]


def _may_be_label(column: Column, columns: list[Column], choices: Choices) -> bool:
    """Return whether a column could hold the labels. Numbers under an unknown title have to come first, or rise."""
    if ACTIVITY in choices.columns or column.role == ACTIVITY:
        return column.role == ACTIVITY
    if column.role == "" and column.is_numeric and column is not columns[0]:
        return column.is_unique and column.cells == sorted(column.cells, key=size)
    return column.role in (*NAMING, "") and column.is_unique


def _likeliest(labels: list[Column], links: list[Column], choices: Choices) -> Column:
    """Return the column of labels under which the fewest links are unreadable, and among those the best titled."""

    def rank(label: Column) -> tuple[int, ...]:
        """Return how well a column does as the labels. Each entry only breaks the ties of those before it."""
        reader = Links(label.cells)
        found = [reader.tried(cell) for column in links for cell in link_cells(column, reader)[:SAMPLE]]
        return (
            any(SECOND_ID.match(column.title) and column.title.startswith(f"{label.title} ") for column in links),
            -found.count(None),
            label.role != "",
            keyword(label.title) not in NOTE_COLUMNS,
            label.role == ACTIVITY,
            label.number == 1 and not label.title,
            # Without links the leftmost will do. With them, a tie is a real choice, which is the user's.
            0 if any(found) else -label.number,
            not SECOND_ID.match(label.title),
        )

    ranks = {label: rank(label) for label in labels}
    return only_one([(c, {ACTIVITY: c.key}) for c in labels if ranks[c] == max(ranks.values())], choices)


def _untitled_links(columns: list[Column], label: Column) -> list[tuple[Column, str]]:
    """Return each column under an unknown title that could list predecessors or successors, with that role."""
    reader, others = Links(label.cells), [c for c in columns if c is not label]
    # The only column of numbers is needed for the durations.
    spare = [c for c in others if any(d.is_numeric and d.role != OTHER for d in others if d is not c)]
    unknown_ones = [c for c in spare if c.role == "" and any(c.cells)][:MOST_CANDIDATES]
    found = [(c, role) for c in unknown_ones for role in _directions(c, label, reader)]
    overflow = {more for column, _ in found for more in _overflow(column, columns, reader)}
    return [(column, role) for column, role in found if column not in overflow]


def _overflow(first: Column, columns: list[Column], reader: Links) -> list[Column]:
    """Return the columns into which a list of links runs on, which have no title or the same with another number."""
    found = [first]
    for column in (c for c in columns if c.number > first.number):
        pairs = zip(found[-1].cells, column.cells, strict=True)
        if column.title and column.title.rstrip("0123456789 ") != first.title.rstrip("0123456789 "):
            break
        if (
            column.role
            or not column.filled
            or not all(old and reader.tried(new) for old, new in pairs if new not in BLANK)
        ):
            break
        found.append(column)
    return found[1:]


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


def durations_in(unused: list[Column], has_links: bool, choices: Choices) -> list[Column]:
    """Return the column of durations, or the three estimates of PERT. Raise an InputError without good evidence."""
    numeric = [c for c in unused if c.is_numeric]
    estimates = [c for role in ESTIMATES for c in numeric if c.role == role]
    titled = [c for c in numeric if c.role == DURATION] or [c for c in numeric if c.role == TIME]
    titled = [c for c in titled if keyword(c.title) == DURATION] or titled
    is_whole = any(all(amount(cell) and size(cell) % 1 == 0 for cell in c.cells) for c in titled)
    if [c.role for c in estimates] == [*ESTIMATES] and not is_whole:
        return estimates
    untitled = [c for c in numeric if c.role in ("", *ESTIMATES) and all(map(amount, c.cells))]
    with_units = [c for c in untitled if any(unit_of((amount(cell) or (0, ""))[1]) in UNITS for cell in c.cells)]
    if found := titled or [c for c in unused if c.role == DURATION] or with_units:
        return only_one([([c], {DURATION: c.key}) for c in found], choices)
    # Without a title or a unit, numbers are durations only where the table is plainly a network, or has little else.
    if not untitled or any(c.has_dates for c in unused) or not (has_links or len(unused) <= 2):
        offer = choices.offer({DURATION: untitled[0].key if untitled else "TITLE"})
        raise InputError(
            "No column plainly has the durations, and they are not worked out from dates. Add a column of them under "
            f'the title "duration". If there is one, name it, as in {offer}.'
        )
    options = [([c], {DURATION: c.key}) for c in untitled]
    rows = zip(*(map(size, c.cells) for c in untitled), strict=True)
    if len(untitled) == 3 and all(least <= likely <= most for least, likely, most in rows):
        if estimates:
            return untitled
        options.insert(0, (untitled, {role: c.key for role, c in zip(ESTIMATES, untitled, strict=True)}))
    return only_one(options, choices)


def names_in(unused: list[Column], label: Column, choices: Choices) -> Column:
    """Return the column that names the activities: one of unique names if there is one, or else the labels."""
    names = [column for role in (NAME, ACTIVITY) for column in unused if column.role == role]
    if NAME in choices.columns:
        if not names[0].is_unique:
            raise InputError(f"{names[0]} does not give each activity a name of its own.")
        return names[0]
    is_code = label.role in (ID, "") or label.is_numeric
    keywords = {START, END, *SPECIAL_ROWS}
    fitting = [c for c in names if c.is_unique and not keywords & {cell.lower() for cell in c.cells}]
    return fitting[0] if fitting and is_code and label.is_unique else label

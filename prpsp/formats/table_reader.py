"""Reads a project from a table in our own form: a row for each activity, and a further column for each resource."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from prpsp.formats.draft import Draft
from prpsp.formats.files import PlacedError, at
from prpsp.formats.predecessors import Predecessors
from prpsp.formats.text import BLANK, Doubtful, parse_number, without_zeros
from prpsp.model.errors import InputError, shown, suggestion, whole
from prpsp.model.limits import MAX_ACTIVITIES
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import END, START, Project

Grid = Sequence[Sequence[str]]

MAX_CELLS = 2_000_000
MAX_ROWS = 50_000
MAX_COLUMNS = 16_384
MAIN_COLUMNS = ("activity", "duration", "predecessors")
ACTIVITY_COLUMNS = ("release", "deadline", "due", "weight")
OPTIONAL_COLUMNS = (*ACTIVITY_COLUMNS, "cash flow")
NOTE_COLUMNS = ("note", "notes", "remark", "remarks", "comment", "comments", "description")
RESOURCE_ROWS = ("capacity", "periods", "kind")
PROJECT_ROWS = ("deadline", "discount rate")
SPECIAL_ROWS = RESOURCE_ROWS + PROJECT_ROWS
SYNONYMS = {
    "activities": "activity",
    "predecessor": "predecessors",
    "non renewable": "nonrenewable",
    "partially renewable": "partial",
}
DATE = re.compile(
    r"\d{4}-\d\d?-\d\d?.*|\d\d?/\d\d?(/\d+.*)?|\d\d?\.\d\d?\.\d*"  # 2026-06-07, 6/7, 6.7.
    r"|\d\d?[-. ]+[^\W\d]{3}.*|[^\W\d]{3,}[-. ]+\d+"  # 7-Jun, Jun-07
)
TOTAL = re.compile(
    r"((grand |sub-?|project )?total[es]?( (project )?(duration|time|days|weeks|hours))?|project duration|sum|summe"
    r"|gesamt(dauer)?|suma|soma|somme|totaal|(durée|duración|duração) totale?|razem|toplam"
    r"|итого|всего|[合总總][计計]) ?:?",
    re.IGNORECASE,
)


class ForeignTableError(InputError):
    """The error for a table whose header is not in our own form, so that the package `foreign` may try it."""


class Row(NamedTuple):
    """One row of a table, with its place for error messages."""

    place: str
    cells: dict[str, str]  # by column title; empty cells are left out

    def text(self, column: str) -> str:
        """Return the cell in a column, or raise an InputError if a spreadsheet has garbled it."""
        cell = self.cells.get(column, "")
        if isinstance(cell, Doubtful):
            raise PlacedError(f"{self.place}: The cell in column {shown(column)} holds {cell}")
        return cell

    def value(self, column: str) -> Any:
        """Return the cell in a column as a number, a list of numbers set apart by semicolons, or None."""
        text = self.text(column)
        if ";" in text:
            return [parse_number(part.strip()) for part in text.removesuffix(";").split(";")]
        return None if text in BLANK else parse_number(text)

    def only(self, columns: Iterable[str]) -> None:
        """Raise an InputError if the row has a value outside these columns."""
        allowed = {"activity", *columns}
        for column, cell in self.cells.items():
            if column not in allowed and cell not in (*BLANK, "0"):
                raise PlacedError(
                    f"{self.place}: The row {shown(self.cells['activity'])} cannot have {shown(cell)} in "
                    f"column {shown(column)}. Move that value, or if this is an activity, rename it."
                )


def keyword(cell: str) -> str:
    """Return a title in the standard spelling by which keywords such as "predecessors" are recognised."""
    word = " ".join(re.split(r"[\s_-]+", cell.strip().lower()))
    return SYNONYMS.get(word, word)


def is_header(cells: Sequence[str]) -> bool:
    """Return whether a row is the header of a table in our own form."""
    return {"activity", "duration"} <= {keyword(cell) for cell in cells}


def check_cell_count(count: int) -> None:
    """Raise an InputError if a table has too many cells."""
    if count > MAX_CELLS:
        raise InputError(f"The table has over {MAX_CELLS:,} cells. Delete the unused rows and columns.")


def project_of(grid: Grid, name: str, notes: list[str], first_row: int = 1) -> Project:
    """Build the project from a table in our own form. Anything doubtful is added to `notes`."""
    header, rows = _rows(grid, first_row)
    special, by_activity = _sort_rows(rows)
    draft = Draft(name)
    resources, optional = _sort_columns(draft, header, rows, special)
    for key, row in special.items():
        if key in PROJECT_ROWS:
            _add_setting(draft, key, row)
        else:
            row.only(resources if key in RESOURCE_ROWS else ["predecessors"])
    durations = {}
    for own in by_activity.values():
        activity = _activity(own, resources, optional)
        draft.add(own[0].place, "activities", activity)
        durations[activity.name] = {mode.duration for mode in activity.modes}
    totals = list(_doubts_about_totals(by_activity, durations))
    predecessors = Predecessors(durations)
    for follower, own in (by_activity | {k: [special[k]] for k in (START, END) if k in special}).items():
        row = _stated_once(own, "predecessors")
        with at(row.place):
            for field, link in predecessors.constraints(row.text("predecessors"), follower):
                draft.add(row.place, field, link)
    project = draft.project()
    notes += totals + _doubts_about_modes(header, rows, by_activity)
    return project


def _rows(grid: Grid, first_row: int) -> tuple[Row, list[Row]]:
    """Return the header, and the rows below it that are not empty."""
    top = next((r for r, cells in enumerate(grid) if is_header(cells)), None)
    if top is None:
        raise ForeignTableError('No row has the headers "activity" and "duration".')
    header, titles = Row(f"row {top + first_row}", {}), {}
    whole(len(grid[top]), "The number of columns", 0, MAX_COLUMNS)
    whole(sum(map(any, grid)), "The number of rows", 0, MAX_ROWS)
    for c, cell in enumerate(grid[top]):
        if title := keyword(cell) if keyword(cell) in MAIN_COLUMNS else cell.strip():
            if title in header.cells:
                raise PlacedError(f"{header.place}: Two columns are headed {shown(title)}. Rename one.")
            header.cells[title], titles[c] = cell, title
            header.text(title)
    rows = []
    for r, cells in enumerate(grid[top + 1 :], top + 1 + first_row):
        row = Row(f"row {r}", {})
        for c, cell in enumerate(cells):
            if c in titles and cell.strip():
                row.cells[titles[c]] = cell if isinstance(cell, Doubtful) else cell.strip()
            elif cell.strip() not in BLANK:
                raise ForeignTableError(f"Column {c + 1} has no header.")
        if row.cells:
            rows.append(row)
    if not rows:
        raise PlacedError(f"{header.place}: No row follows the header. Is the file cut off?")
    return header, rows


def _sort_rows(rows: list[Row]) -> tuple[dict[str, Row], dict[str, list[Row]]]:
    """Return the special rows such as "capacity" by keyword, and the rows of each activity by its name."""
    special: dict[str, Row] = {}
    by_activity: dict[str, list[Row]] = {}
    for row in rows:
        with at(row.place):
            name = row.text("activity")
            key = keyword(name)
            if not name:
                value = shown(next(iter(row.cells.values())))
                raise InputError(f"The row with {value} names no activity. Repeat the name for each mode.")
            is_dummy = key in (START, END) and (name == key or row.text("duration") in BLANK)
            if not (is_dummy or key in SPECIAL_ROWS):
                by_activity.setdefault(name, []).append(row)
                whole(len(by_activity), "The number of activities", 0, MAX_ACTIVITIES)
                if row.text("duration") in BLANK:
                    fix = (
                        suggestion(name, SPECIAL_ROWS)
                        or " Fill it in; a milestone has 0. If it is a heading, delete it."
                    )
                    raise InputError(f"Activity {shown(name)} has no duration.{fix}")
            elif special.setdefault(key, row) is not row:
                raise InputError(f"The row {shown(name)} repeats {special[key].place}. Keep one.")
    return special, by_activity


def _sort_columns(
    draft: Draft, header: Row, rows: list[Row], special: dict[str, Row]
) -> tuple[list[str], dict[str, str]]:
    """Add the resource columns to the draft. Return their titles, and those of the optional columns by keyword."""
    capacities, periods, kinds = (special.get(key, Row(header.place, {})) for key in RESOURCE_ROWS)
    resources, optional = [], dict[str, str]()
    for title in header.cells:
        # A column such as "weight" is a resource after all if it has a capacity.
        is_resource = re.fullmatch(r"[0-9][0-9.,; ]*", capacities.cells.get(title, ""))
        if keyword(title) in NOTE_COLUMNS and not is_resource:
            for row in rows:
                row.cells.pop(title, None)
        elif keyword(title) in OPTIONAL_COLUMNS and not is_resource:
            if optional.setdefault(keyword(title), title) != title:
                raise PlacedError(f"{header.place}: Two columns mean {shown(title)}. Keep one.")
        elif title not in MAIN_COLUMNS:
            if all(row.text(title) in BLANK for row in (capacities, periods, kinds)):
                raise ForeignTableError(f"The column {shown(title)} is unknown.")
            _add_resource(draft, title, capacities, periods, kinds)
            resources.append(title)
    return resources, optional


def _add_setting(draft: Draft, key: str, row: Row) -> None:
    """Add the project's deadline or discount rate to the draft. The value may stand in any column of its row."""
    column = next((c for c in row.cells if c != "activity" and row.text(c) not in BLANK), "duration")
    row.only([column])
    with at(row.place):
        if (value := row.value(column)) is not None:
            draft.add(row.place, key.replace(" ", "_"), value)


def _add_resource(draft: Draft, name: str, capacities: Row, periods: Row, kinds: Row) -> None:
    """Add the resource of one column to the draft, from the rows "capacity", "periods" and "kind"."""
    spans, kind = periods.text(name), keyword(kinds.text(name))
    if DATE.fullmatch(spans):
        raise PlacedError(
            f"{periods.place}: The periods of {shown(name)} are {shown(spans)}, which looks like a date "
            'that a spreadsheet made from a span such as 6-7. Format the cell as text, or type "6-7;".'
        )
    spans = without_zeros(spans)
    with at(capacities.place):
        if (capacity := capacities.value(name)) is None:
            raise InputError(f'The resource {shown(name)} has no capacity. Give it one in a row "capacity".')
        Resource(name, "renewable", capacity)  # the model checks one more row at a time, to place its errors
    if kinds.text(name) in BLANK:
        kind = "renewable" if spans in BLANK else "partial"
    with at(kinds.place if kinds.cells else periods.place):
        Resource(name, kind, capacity, ())
    given = None if not spans else "" if spans in BLANK else spans
    draft.add_resource(periods.place if spans else kinds.place, name, kind, capacity, given)


def _activity(rows: list[Row], resources: list[str], optional: dict[str, str]) -> Activity:
    """Build an activity from its rows, one for each mode."""
    name, modes = rows[0].text("activity"), []
    for row in rows:
        with at(row.place):
            demands = {title: row.value(title) or 0 for title in resources if title in row.cells}
            cash_flow = row.value(optional.get("cash flow", "")) or 0
            modes.append(Mode(row.value("duration"), demands, cash_flow=cash_flow))
    settings = {}
    for key in ACTIVITY_COLUMNS:
        row = _stated_once(rows, optional.get(key, ""))
        with at(row.place):
            if (value := row.value(optional.get(key, ""))) is not None:
                settings[key] = value
                Activity(name, 0, **settings)
    return Activity(name, modes=modes, **settings)


def _doubts_about_totals(by_activity: dict[str, list[Row]], durations: dict[str, set[int]]) -> Iterator[str]:
    """Yield a note on each row that looks like the sum of the others. The plainest cases are refused."""
    for name, (row, *_) in by_activity.items():
        if TOTAL.fullmatch(name) and row.text("predecessors") in BLANK:
            others = sum(min(own) for other, own in durations.items() if other != name)
            is_followed = any(name in r.cells.get("predecessors", "") for own in by_activity.values() for r in own)
            if 0 < others <= min(durations[name]) and not is_followed:
                doubt = f"{row.place}: {shown(name)} looks like the sum of the other rows."
                if keyword(name) in ("total", "totals", "sum"):
                    raise PlacedError(f"{doubt} Delete it, or if it is an activity, rename it.")
                yield f"{doubt} It is read as an activity; if it is none, delete it."


def _doubts_about_modes(header: Row, rows: list[Row], by_activity: dict[str, list[Row]]) -> list[str]:
    """Return a note on the first repeated name that looks like two tasks, and not like two modes of one."""
    positions = {row.place: position for position, row in enumerate(rows)}
    has_only_durations = len(header.cells) <= len(MAIN_COLUMNS)  # so that a longer mode would gain nothing
    for name, own in by_activity.items():
        first, last = own[0], own[-1]
        is_apart = positions[last.place] - positions[first.place] >= len(own)
        if len(own) > 1 and (is_apart or has_only_durations or _stated_once(own, "predecessors") is not first):
            return [
                f"{shown(name)} is in {first.place} and {last.place}, which makes them modes of one activity: "
                "only one is carried out. If they are two tasks, rename one."
            ]
    return []


def _stated_once(rows: list[Row], column: str) -> Row:
    """Return that one of an activity's rows which fills a column. Raise an InputError if another contradicts it."""
    first, *others = [row for row in rows if row.text(column) not in BLANK] or rows
    for row in others:
        if row.text(column) not in (*BLANK, first.text(column)):
            raise PlacedError(
                f"{row.place}: {shown(row.text('activity'))} has {shown(row.text(column))} in column "
                f"{shown(column)}, but {shown(first.text(column))} in {first.place}. A repeated name adds a "
                "mode: if this is one activity, say it all in its first row. If they are two, rename one."
            )
    return first

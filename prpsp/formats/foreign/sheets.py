"""Finds the sheet with the activities, and the columns of the sheets and further tables that go with it."""

import re
from collections.abc import Sequence
from itertools import groupby, zip_longest

from prpsp.formats.foreign.cells import Links
from prpsp.formats.foreign.choices import Choices
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    CAPACITY,
    DEMAND,
    DURATION,
    ESTIMATES,
    EVENTS,
    ID,
    LINKS,
    NAME,
    NAMING,
    OTHER,
    OWNER,
    RESOURCES,
    TIME,
    role_of,
    words_of,
)
from prpsp.formats.foreign.table import TOP_ROWS, Column, Columns, Table, column_of, first, titled_row
from prpsp.formats.foreign.units import amount
from prpsp.formats.table_reader import MAX_CELLS, Grid, is_header
from prpsp.formats.text import Doubtful
from prpsp.model.errors import InputError, shown, unknown, whole

Sheets = dict[str, Grid]  # by title
TASK_WORD = re.compile(r"task|activi|\bjob|vorgang|tarea|tarefa|tache")


def _roles(cells: Sequence[str]) -> set[str]:
    """Return the telling roles that these cells suggest as titles. A row with numbers is no header, and has none."""
    vague = {"", OTHER, OWNER, TIME, *ESTIMATES}  # a row of labels like "A", "B" and "D" suggests some of these
    return set() if any(map(amount, cells)) else {role_of(cell) for cell in cells[:100]} - vague


def _task_list_roles(grid: Grid) -> set[str]:
    """Return the roles in the header of a list of activities with durations, and none if the sheet is no such list."""
    if (top := titled_row(grid)) is None:
        return set()
    roles = [role_of(cell) for cell in grid[top]]
    timed = (
        cell
        for row in grid[top + 1 :]
        for role, cell in zip(roles, row, strict=False)
        if role in (DURATION, TIME, *ESTIMATES)
    )
    is_list_of_links = {*LINKS} <= {*roles} and not {*roles} & {*NAMING, DURATION}
    return {*roles} if (DURATION in roles or any(map(amount, timed))) and not is_list_of_links else set()


def main_title(sheets: Sheets, hidden: list[str], choices: Choices) -> str:
    """Return the title of the sheet with the activities, or raise an InputError if there is none or a choice."""
    if choices.sheet is not None:
        for title in (title for title in sheets if title.casefold() == str(choices.sheet).strip().casefold()):
            return title
        raise unknown("sheet", choices.sheet, sheets)
    found = [title for title, grid in sheets.items() if any(map(any, grid)) and title not in hidden]
    found = [title for title in found if not choices.ignores(title)]
    if len(found) > 1:
        roles = {title: _task_list_roles(sheets[title]) for title in found}
        # Beside the one list with links, the others are its results, its risks or its assignments.
        linked = [title for title in found if roles[title] & {*LINKS, *EVENTS}]
        timed = [title for title in found if DURATION in roles[title]]
        unassigned = [title for title in timed if RESOURCES not in roles[title]]
        found = linked or unassigned or timed or [title for title in found if roles[title]] or found
        found = [title for title in found if any(map(is_header, sheets[title]))] or found
    if len(found) > 1:
        raise InputError(f'The sheets {shown(found)} could each hold a project. Name one, as in sheet="{found[0]}".')
    if not found:
        raise InputError("Its visible sheets are empty.")
    return found[0]


def split_off(grid: Grid) -> tuple[Grid, Sheets]:
    """Cut the tables of resources or links out of a sheet. Return the rest, and those tables named like "row 12"."""
    rest, tables = [list(cells) for cells in grid], Sheets()
    top = titled_row(grid)
    if top is None:
        return grid, tables
    for r, cells in enumerate(rest):
        for _, group in groupby(range(len(cells)), key=lambda c: bool(cells[c].strip())):
            places = list(group)
            span = slice(places[0], places[-1] + 1)  # of titles with no empty cell between them
            roles = _roles(cells[span])
            has_capacities = CAPACITY in roles and roles & {RESOURCES, NAME} and (r != top or span.start > 0)
            is_below = r > top + 1 and not any(rest[r - 1]) and (roles >= {*LINKS} or roles >= {ID, NAME})
            if (has_capacities or is_below) and titled_row([cells[span]]) is None:
                empty: list[list[str]] = [[]] * r  # so that its rows keep their numbers
                tables[f"row {r + 1}"] = empty + _cut(rest[r:top] if r < top else rest[r:], span)
    return rest, tables


def _cut(rows: list[list[str]], span: slice) -> list[list[str]]:
    """Take the cells of these columns out of the rows, down to the first row that has none, and return them."""
    block = []
    for row in rows:
        if not any(row[span]):
            break
        block.append(row[span])
        row[span] = [""] * len(row[span])
    return block


class Sheet(Columns):
    """A sheet, or a further table, beside the one with the activities."""

    def __init__(self, title: str, grid: Grid, table: Table, choices: Choices) -> None:
        self.title, self.grid = title, grid
        self.task_list_roles = _task_list_roles(grid)  # if it is another list of activities with durations
        filled = [r for r, cells in enumerate(grid) if any(cell.strip() for cell in cells)] or [0]
        top = max(filled[:TOP_ROWS], key=lambda r: len(_roles(grid[r])))
        # Primavera has the names of its database's fields in one row, and the titles under them.
        if top < filled[-1] and "_" in "".join(grid[top]) and len(_roles(grid[top + 1])) > 1:
            top += 1
        self.rows = [r for r in filled if r > top]
        whole(max(map(len, grid)) * len(filled), "The number of cells", 0, MAX_CELLS)
        rows = [[cell if isinstance(cell, Doubtful) else cell.strip() for cell in grid[r]] for r in [top, *self.rows]]
        self.columns = [column_of(c, own, cells) for c, (own, *cells) in enumerate(zip_longest(*rows, fillvalue=""), 1)]
        for column in self.columns:
            column.sheet, column.is_ignored = title, choices.ignores(column.key)
        # A sheet that tracks the progress repeats the table's own columns of names and resources.
        repeated = {column.role for column in self.columns if column.title in table.header}
        if RESOURCES in repeated and repeated & {ACTIVITY, NAME} and not self.having(DEMAND, CAPACITY):
            names = {cell for column in table.having(*NAMING) for cell in column.filled}
            if all({*column.filled} & names for column in self.having(ACTIVITY, NAME)):
                self.task_list_roles = repeated

    @property
    def uses(self) -> set[str]:
        """What the reader has used its columns for."""
        return {column.use for column in self.columns} - {""}

    def tasks(self, reader: Links | None = None) -> Column | None:
        """Return the column that says which activity a row is about, by its title or, with a reader, by its cells."""
        named = self.having(ACTIVITY, ID, NAME, "")
        titled = [c for c in named if c.role == ACTIVITY or (c.role and TASK_WORD.search(words_of(c.title)))]
        # A plain "ID" may count this sheet's own rows, so numbers alone prove nothing.
        candidates = titled + [column for column in named if not column.is_numeric]
        return first([c for c in candidates if reader and all(map(reader.tried, c.filled))] + titled)

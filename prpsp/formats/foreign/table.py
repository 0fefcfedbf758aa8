"""Finds the header of a foreign table, and tells its activities from headings and totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest

from prpsp.formats.files import PlacedError
from prpsp.formats.foreign.cells import amount, size
from prpsp.formats.foreign.headers import ACTIVITY, DURATION, ESTIMATES, ID, LINKS, NAME, OTHER, TIME, role_of
from prpsp.formats.table_reader import (
    MAX_CELLS,
    MAX_COLUMNS,
    RESOURCE_ROWS,
    SPECIAL_ROWS,
    TOTAL,
    Grid,
    is_header,
    keyword,
)
from prpsp.formats.text import BLANK, Doubtful
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.limits import MAX_ACTIVITIES

TOP_ROWS, MOST_ROWS = 30, 4 * MAX_ACTIVITIES
MOSTLY = 0.75
HEADING = re.compile(r"(phase|fase|stage|etapa|étape|этап)\b.*|.*:.*", re.IGNORECASE)


@dataclass(eq=False)
class Column:
    """One column of a foreign table, with the role that its title suggests."""

    number: int  # from 1
    title: str
    role: str
    cells: list[str]  # of the activities' rows

    def __str__(self) -> str:
        return shown(self.title) if self.title else f"column {self.number}"

    @property
    def filled(self) -> list[str]:
        """The cells that are not blank."""
        return [cell for cell in self.cells if cell not in BLANK]

    @property
    def is_numeric(self) -> bool:
        """Whether most cells that are not blank hold numbers."""
        return bool(self.filled) and sum(bool(amount(cell)) for cell in self.filled) >= MOSTLY * len(self.filled)

    @property
    def is_unique(self) -> bool:
        """Whether each row has a value of its own here."""
        return len(set(self.filled)) == len(self.cells)


class Table:
    """A foreign table, split into its header, its activities' rows and the rest. A row is an index into `grid`."""

    def __init__(self, grid: Grid, trusts_header: bool) -> None:
        self.grid, self.notes = grid, list[str]()
        self.header, rows = _header_and_rows(grid)
        whole(len(rows), "The number of rows", 0, MOST_ROWS)
        width = whole(max(len(self.header), *(len(grid[r]) for r in rows)), "The number of columns", 0, MAX_COLUMNS)
        if not trusts_header and self._has_titles_to_spare(rows):
            self.header = []
            self.notes.append("The header has more titles than the rows have cells, and is passed over.")
        self.roles = [role_of(title) for title in self.header]
        self.special = {r: key for r in rows if (key := self._keyword_of(r))}
        self.skipped = self._no_activities([r for r in rows if r not in self.special])
        self.rows = [r for r in rows if r not in self.special and r not in self.skipped]
        if not self.rows:
            raise InputError("No row has an activity and its duration.")
        used = {c for r in [*self.rows, *self.special] for c, cell in enumerate(grid[r]) if cell.strip() not in BLANK}
        whole(len(used) * len(rows), "The number of cells", 0, MAX_CELLS)
        self.columns = [
            Column(c + 1, title, role_of(title), [self.cell(r, c + 1) for r in self.rows])
            for c, title in enumerate(self.header + [""] * (width - len(self.header)))
            if c in used or title
        ]

    def cell(self, row: int, number: int) -> str:
        """Return the cell of a row in the column with this number, from 1."""
        cell = self.grid[row][number - 1] if number <= len(self.grid[row]) else ""
        return cell if isinstance(cell, Doubtful) else cell.strip()

    def place(self, position: int) -> str:
        """Return the words for the row of the activity at this position, for error messages."""
        return f"row {self.rows[position] + 1}"

    def resource_cells(self, column: Column) -> list[str]:
        """Return what the rows "capacity", "periods" and "kind" hold in this column."""
        return [self.cell(r, column.number) for r, key in self.special.items() if key in RESOURCE_ROWS]

    def _has_titles_to_spare(self, rows: list[int]) -> bool:
        """Return whether the header is wider than all rows, so that its titles do not stand over their columns."""
        width, *others = {len(self.grid[r]) for r in rows}
        return not others and any(role_of(title) in LINKS for title in self.header[width:])

    def _keyword_of(self, row: int) -> str:
        """Return the keyword of a special row such as "capacity", or "" for any other row."""
        own = [cell for role, cell in zip(self.roles, self.grid[row], strict=False) if role == ACTIVITY]
        key = keyword(_filled([*own, *self.grid[row]])[0])
        return key if key in SPECIAL_ROWS else ""

    def _no_activities(self, rows: list[int]) -> dict[int, str]:
        """Return the rules, repeated headers, headings, footnotes and totals among these rows, each with its first
        cell.
        """
        cells = {r: _filled(self.grid[r]) for r in rows}
        # Without an ID beside the names, a lone cell may as well be an activity whose duration is forgotten.
        has_id = sum(role in (ID, ACTIVITY, NAME) for role in self.roles) > 1
        header, found = _filled(self.header), {}
        for r, (first, *others) in cells.items():
            is_rule = not any(letter.isalnum() for cell in cells[r] for letter in cell)
            is_heading = not others or (set(others) == {first} and not amount(first))  # a merged cell repeats
            if is_rule or cells[r] == header or (is_heading and (has_id or HEADING.fullmatch(first))):
                found[r] = first
        return dict(sorted((found | self._totals(cells)).items()))

    def _totals(self, cells: dict[int, list[str]]) -> dict[int, str]:
        """Return the rows that are totals: named like one, linked to by none, and with the largest numbers."""
        words = {r: own[0] for r, own in cells.items() if TOTAL.fullmatch(own[0])}
        if not words:
            return {}
        details = [r for r in cells if r not in words]
        mentions = "\n".join(cell for r in details for cell in cells[r][1:])
        largest = cache(lambda number: max((size(self.cell(r, number)) for r in details), default=0))

        def is_total(row: int, word: str) -> bool:
            values = {n: cell for n, cell in enumerate(self.grid[row], 1) if cell.strip() not in (*BLANK, word)}
            is_largest = all(amount(cell) and size(cell) >= largest(n) for n, cell in values.items())
            return is_largest and not re.search(rf"\b{re.escape(word)}\b", mentions)

        return {r: word for r, word in words.items() if is_total(r, word)}


def titled_row(grid: Grid) -> int | None:
    """Return the first row whose titles name a duration and something else that we know, or None."""
    for r, cells in enumerate(grid):
        if is_header(cells):
            return r
        if r < TOP_ROWS and not any(map(amount, cells)):
            roles = {role_of(cell) for cell in cells[:100] if len(cell) < 60} - {"", OTHER}
            if len(roles) > 1 and roles & {DURATION, TIME, ESTIMATES[0]}:
                return r
    return None


def _filled(cells: Sequence[str]) -> list[str]:
    """Return the cells that are not empty, without their outer spaces."""
    return [cell.strip() for cell in cells if cell.strip()]


def _header_and_rows(grid: Grid) -> tuple[list[str], list[int]]:
    """Return a table's titles, which may be none, and the rows below them that are not empty."""
    filled = [r for r, cells in enumerate(grid) if _filled(cells)]
    top = titled_row(grid)
    if top is None:
        wide = [r for r in filled if len(_filled(grid[r])) > 1]
        first = next((r for r in wide if any(map(amount, grid[r]))), None)
        if first is None:
            raise InputError("No row has an activity and its duration. Begin with: activity, duration, predecessors.")
        top = max((r for r in wide if r < first), default=None)
        if top is None:
            return [], [r for r in filled if r >= first]
    header, rows = [title.strip() for title in grid[top]], [r for r in filled if r > top]
    if not rows:
        raise PlacedError(f"row {top + 1}: No row follows the header. Is the file cut off?")
    if len(rows) > 1 and _continues(header, grid[rows[0]]):
        below = [cell.strip() for cell in grid[rows.pop(0)]]
        header = [_joined(*pair) for pair in zip_longest(header, below, fillvalue="")]
    return header, rows


def _continues(header: list[str], cells: Sequence[str]) -> bool:
    """Return whether a row is the second line of a header, with units or finer titles."""
    own = [cell.strip() for title, cell in zip(header, cells, strict=False) if title]
    is_unlabelled = bool(own) and own[0] in (*BLANK, _filled(header)[0])
    return is_unlabelled and own != _filled(header) and not re.search(r"\d", "".join(cells))


def _joined(upper: str, lower: str) -> str:
    """Return one title for a column that has two, one above the other."""
    if lower in (*BLANK, upper):
        return upper
    return lower if role_of(lower) in ESTIMATES else f"{upper} {lower}".strip()

"""Finds the header of a foreign table, and tells its activities from headings and totals."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import takewhile, zip_longest
from typing import TypeVar

from prpsp.formats.files import PlacedError
from prpsp.formats.foreign.cells import LOCAL_TYPES, NOTHING, relation_in
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    DURATION,
    ESTIMATES,
    LINK_TYPE,
    LINKS,
    NAMING,
    OTHER,
    OWNER,
    RESOURCES,
    TIME,
    role_of,
    words_of,
)
from prpsp.formats.foreign.units import amount, size
from prpsp.formats.table_reader import (
    DATE,
    MAX_CELLS,
    MAX_COLUMNS,
    RESOURCE_ROWS,
    SPECIAL_ROWS,
    TOTAL,
    Grid,
    is_header,
    keyword,
)
from prpsp.formats.text import BLANK, Date, Doubtful
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.limits import MAX_ACTIVITIES

Thing = TypeVar("Thing")
TOP_ROWS, MOST_ROWS = 30, 4 * MAX_ACTIVITIES
MOSTLY = 0.75
ROW_NUMBER = "row number"
HEADING = re.compile(r"(phase|fase|stage|etapa|étape|этап)\b.*|.*:.*", re.IGNORECASE)
CAPACITY_ROW = re.compile(
    r"((resources?|max\w*|total|units) )?(capacit(y|ies|e)|availab(le|ility)|limits?|kapazitat|verfugbar|disponib\w+)"
    r"( (units|resources))?|max(imum)?( units)?"
)


@dataclass(eq=False)
class Column:
    """One column of a foreign table, with the role that its title suggests, and what the reader has used it for."""

    number: int  # from 1
    title: str
    role: str
    cells: list[str]  # of the activities' rows
    use: str = ""
    sheet: str = ""  # the title of its sheet, unless that is the one with the activities
    is_named_by_user: bool = False
    is_ignored: bool = False
    has_namesake: bool = False  # another column has the same title

    def __str__(self) -> str:
        name = shown(self.title) if self.title else f"column {self.number}"
        return f"{name} in {shown(self.sheet)}" if self.sheet else name

    @property
    def key(self) -> str | int:
        """How the argument `columns` names it."""
        return self.title if self.title and not self.has_namesake else self.number

    @property
    def has_dates(self) -> bool:
        """Whether any cell is a date."""
        written = [cell for cell in self.filled if cell[0].isdigit() and not amount(cell)]
        return any(isinstance(cell, Date) for cell in self.cells) or any(map(DATE.fullmatch, written))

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


def first(things: Iterable[Thing]) -> Thing | None:
    """Return the first of some things, or None if there is none."""
    return next(iter(things), None)


def column_of(number: int, title: str, cells: list[str]) -> Column:
    """Return a column with the role that its title suggests, or that of link types if its cells are such."""
    if isinstance(title, Doubtful):
        return Column(number, title.day if isinstance(title, Date) else "", OTHER, cells)
    column = Column(number, title, role_of(title), cells)
    items = [re.split(r"\s*[,;\n]", cell)[0] for cell in column.filled if cell.casefold() not in NOTHING]
    # Without the title, "CC" may be someone's initials, and "FS2" a link to activity 2.
    types = [item for item in items if relation_in(item)]
    plain_types = [item for item in types if item not in LOCAL_TYPES and not re.search(r"[^\W\d]\s?\d", item)]
    # Under an unknown title, "SF" and "FF" without any "FS" may be square feet and first floors.
    is_telling = column.role in (LINK_TYPE, *LINKS) or any(relation_in(item) == ("FS", "") for item in plain_types)
    if 2 * len(plain_types) > len(items) and is_telling and column.role not in (*NAMING, OWNER, RESOURCES):
        column.role = LINK_TYPE
    elif column.role == RESOURCES and any(re.search(r"://|www\.", cell) for cell in cells):
        column.role = OTHER  # things to read
    elif column.role == LINK_TYPE and not types and " " not in words_of(title):
        column.role = OTHER if words_of(title) == "type" else ""  # such as "Milestone", or under "Relation" whole links
    return column


class Columns:
    """What the activities' table and any other sheet have in common: columns, with a cell for each of `rows`."""

    columns: list[Column]
    rows: list[int]  # indices into the sheet's grid
    title = ""

    @property
    def unused(self) -> list[Column]:
        """The columns that no step of the reader has used yet, and that the user has not said to ignore."""
        return [column for column in self.columns if not column.use and not column.is_ignored]

    def having(self, *roles: str) -> list[Column]:
        """Return the unused columns that have cells and one of these roles, in the order of the roles."""
        return [column for role in roles for column in self.unused if column.role == role and column.filled]

    def place(self, position: int) -> str:
        """Return the words for the row at this position among `rows`, for error messages."""
        row = f"row {self.rows[position] + 1}"
        return f"{shown(self.title)}, {row}" if self.title else row


class Table(Columns):
    """A foreign table, split into its header, its activities' rows and the rest. A row is an index into `grid`."""

    def __init__(self, grid: Grid, trusts_header: bool) -> None:
        self.grid, self.notes = grid, list[str]()
        self.top, self.header, rows = _header_and_rows(grid)
        self.first_row = rows[0]
        whole(len(rows), "The number of rows", 0, MOST_ROWS)
        width = whole(max(len(self.header), *(len(grid[r]) for r in rows)), "The number of columns", 0, MAX_COLUMNS)
        if not trusts_header and self._has_titles_to_spare(rows):
            self.header = []
            self.notes.append("The header has more titles than the rows have cells, and is passed over.")
        self.roles = [role_of(title) for title in self.header]
        self.edge = self._edge(rows, width)
        self.beside = [r for r in rows if not _filled(grid[r][: self.edge])]
        rows = sorted({*rows} - {*self.beside})
        self.special = {r: key for r in rows if (key := self._keyword_of(r))}
        self.skipped = self._no_activities([r for r in rows if r not in self.special])
        self.rows = [r for r in rows if r not in self.special and r not in self.skipped]
        if not self.rows:
            raise InputError("No row has an activity and its duration.")
        used = {
            c
            for r in [*self.rows, *self.special, *self.beside]
            for c, cell in enumerate(grid[r])
            if cell.strip() not in BLANK
        }
        whole(len(used) * len(rows), "The number of cells", 0, MAX_CELLS)
        self.columns = [
            column_of(c + 1, title, [self.cell(r, c + 1) for r in self.rows])
            for c, title in enumerate(self.header + [""] * (width - len(self.header)))
            if c in used or title
        ]
        titles = Counter(words_of(column.title) for column in self.columns)
        for column in self.columns:
            column.has_namesake = titles[words_of(column.title)] > 1
            if words_of(column.title) == "to" and titles["tp"]:  # PERT's t_o, and not an arc's head
                column.role = ESTIMATES[0]

    def cell(self, row: int, number: int) -> str:
        """Return the cell of a row in the column with this number, from 1."""
        cell = self.grid[row][number - 1] if number <= len(self.grid[row]) else ""
        return cell if isinstance(cell, Doubtful) else cell.strip()

    def remarks(self) -> dict[int, str]:
        """Return the text that stands above the table, between its rows or beside it, by row."""
        whole_rows = [r for r in [*range(self.first_row), *self.skipped] if r != self.top]
        cells = {r: self.grid[r][self.edge :] for r in range(len(self.grid))} | {r: self.grid[r] for r in whole_rows}
        return {r: " ".join(_filled(own)) for r, own in cells.items()}

    def row_numbers(self) -> Column:
        """Return a further column that counts the rows under the header, as MS Project and Smartsheet do."""
        return Column(0, ROW_NUMBER, ACTIVITY, [str(r - self.first_row + 1) for r in self.rows])

    def resource_cells(self, column: Column) -> dict[str, str]:
        """Return the values that the rows "capacity", "periods" and "kind" hold in this column, by those words."""
        cells = {key: self.cell(r, column.number) for r, key in self.special.items() if key in RESOURCE_ROWS}
        return {key: cell for key, cell in cells.items() if cell and _special_word(cell) != key}

    def _edge(self, rows: list[int], width: int) -> int:
        """Return the index of the empty column beyond which only notes stand beside the table, or else its width."""
        last = max((c for c, role in enumerate(self.roles) if role not in ("", OTHER)), default=width)
        used = {
            c for cells in (self.header, *(self.grid[r] for r in rows)) for c, cell in enumerate(cells) if cell.strip()
        }
        return next((c for c in range(last, width) if c not in used), width)

    def _has_titles_to_spare(self, rows: list[int]) -> bool:
        """Return whether the header is wider than all rows, so that its titles do not stand over their columns."""
        width, *others = {len(self.grid[r]) for r in rows}
        return not others and any(role_of(title) in LINKS for title in self.header[width:])

    def _keyword_of(self, row: int) -> str:
        """Return the keyword of a special row such as "capacity", or "" for any other row."""
        own = [cell for role, cell in zip(self.roles, self.grid[row], strict=False) if role == ACTIVITY]
        key = keyword(_filled([*own, *self.grid[row]])[0])
        if key in SPECIAL_ROWS:
            return key
        # A word such as "Available" may stand in any column of a row that has only numbers, and no duration.
        times = [cell for role, cell in zip(self.roles, self.grid[row], strict=False) if role in (DURATION, TIME)]
        cells = [cell for cell in _filled(self.grid[row]) if cell not in BLANK]
        words = [_special_word(cell) for cell in cells if not re.fullmatch("[0-9.,; ]+", cell)]
        return "capacity" if words == ["capacity"] and cells[1:] and times and not any(map(amount, times)) else ""

    def _no_activities(self, rows: list[int]) -> dict[int, str]:
        """Return the rules, repeated headers, headings, footnotes and totals among these rows, each with its first
        cell.
        """
        cells = {r: _filled(self.grid[r][: self.edge]) for r in rows}
        # Without an ID beside the names, a lone cell may as well be an activity whose duration is forgotten.
        has_id = sum(role in NAMING for role in self.roles) > 1
        header, found = _filled(self.header[: self.edge]), {}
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
        if r < TOP_ROWS:
            # What follows three plain titles and an empty cell may be a note, with a number.
            own = [*takewhile(str.strip, cells[:100])]
            if any(map(amount, own if len({*map(role_of, own)} & {*NAMING, DURATION, *LINKS}) > 2 else cells)):
                continue
            roles = {role_of(cell) for cell in cells[:100] if len(cell) < 60} - {"", OTHER, OWNER}
            if len(roles) > 1 and roles & {DURATION, TIME, ESTIMATES[0]}:
                return r
    return None


def _special_word(cell: str) -> str:
    """Return a cell as a keyword, which is "capacity" for "Available" and the like."""
    return "capacity" if CAPACITY_ROW.fullmatch(words_of(cell)) else keyword(cell)


def _filled(cells: Sequence[str]) -> list[str]:
    """Return the cells that are not empty, without their outer spaces."""
    return [cell.strip() for cell in cells if cell.strip()]


def _header_and_rows(grid: Grid) -> tuple[int | None, list[str], list[int]]:
    """Return the row of a table's titles, the titles, which may be none, and the rows below them that are not empty."""
    filled = [r for r, cells in enumerate(grid) if _filled(cells)]
    top = titled_row(grid)
    if top is None:
        wide = [r for r in filled if len(_filled(grid[r])) > 1]
        first = next((r for r in wide if any(map(amount, grid[r]))), None)
        if first is None:
            raise InputError("No row has an activity and its duration. Begin with: activity, duration, predecessors.")
        top = max((r for r in wide if r < first), default=None)
        if top is None:
            return None, [], [r for r in filled if r >= first]
    header = [title if isinstance(title, Doubtful) else title.strip() for title in grid[top]]
    rows = [r for r in filled if r > top]
    if not rows:
        raise PlacedError(f"row {top + 1}: No row follows the header. Is the file cut off?")
    if len(rows) > 1 and _continues(header, grid[rows[0]]):
        below = [cell.strip() for cell in grid[rows.pop(0)]]
        header = [_joined(*pair) for pair in zip_longest(header, below, fillvalue="")]
    return top, header, rows


def _continues(header: list[str], cells: Sequence[str]) -> bool:
    """Return whether a row is the second line of a header, with units or finer titles."""
    own = [cell.strip() for title, cell in zip(header, cells, strict=False) if title]
    is_unlabelled = bool(own) and own[0] in (*BLANK, _filled(header)[0])
    titles = [title for title, cell in zip(header, cells, strict=False) if cell.strip()]
    is_heading = len(titles) == 1 and role_of(titles[0]) in NAMING
    return is_unlabelled and not is_heading and own != _filled(header) and not re.search(r"\d", "".join(cells))


def _joined(upper: str, lower: str) -> str:
    """Return one title for a column that has two, one above the other."""
    if lower in (*BLANK, upper):
        return upper
    return lower if role_of(lower) in ESTIMATES else f"{upper} {lower}".strip()

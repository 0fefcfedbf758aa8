"""A table in our own form, row for row, and notes on what that took."""

from collections import Counter
from collections.abc import Iterator, Sequence

from prpsp.formats.files import PlacedError, at
from prpsp.formats.foreign.cells import Links, amount, require_one_unit
from prpsp.formats.foreign.columns import ARC, Column, Given, Reading, chosen, reading_of
from prpsp.formats.foreign.headers import (
    ACTIVITY,
    DURATION,
    EVENTS,
    ID,
    NAME,
    OTHER,
    PREDECESSORS,
    SUCCESSORS,
    TIME,
    role_of,
)
from prpsp.formats.predecessors import Link, entry_of
from prpsp.formats.table_reader import (
    MAIN_COLUMNS,
    MAX_CELLS,
    MAX_COLUMNS,
    NOTE_COLUMNS,
    OPTIONAL_COLUMNS,
    PROJECT_ROWS,
    RESOURCE_ROWS,
    ForeignTableError,
    is_header,
    keyword,
    project_of,
)
from prpsp.formats.text import BLANK, Doubtful, parse_number
from prpsp.model.errors import MAX_ACTIVITIES, InputError, shown, suggestion, whole
from prpsp.model.project import END, START, Project

Grid = Sequence[Sequence[str]]
TOP_ROWS, MOST_NAMED, MOST_ROWS = 30, 6, 4 * MAX_ACTIVITIES


def project_in(grid: Grid, name: str, given: Given | None, notes: list[str]) -> Project:
    """A table in our own form is taken at its word. Any other is rewritten first."""
    objection = None
    if not given:
        try:
            return project_of(grid, name, notes)
        except InputError as error:
            objection = error
    try:
        rewriting = Rewriting(grid, given)
    except InputError:
        if objection is None or isinstance(objection, ForeignTableError):
            raise
        raise objection from None
    project = project_of(rewriting.grid(), name, notes, first_row=0)
    notes[:0] = rewriting.notes
    return project


def titled_row(grid: Grid) -> int | None:
    """The first row whose titles name a duration and something else that we know."""
    for r, cells in enumerate(grid):
        roles = [role for cell in cells[:100] if len(cell) < 60 and (role := role_of(cell))] if r < TOP_ROWS else []
        is_timed = {DURATION, TIME, "optimistic"} & {*roles} and not any(amount(cell.strip()) for cell in cells)
        if is_header(cells) or (is_timed and len({*roles} - {OTHER}) > 1):
            return r
    return None


def _header_and_rows(grid: Grid) -> tuple[Sequence[str], list[int]]:
    filled = [r for r, cells in enumerate(grid) if any(cell.strip() for cell in cells)]
    top = titled_row(grid)
    if top is None:
        wide = [r for r in filled if sum(bool(cell.strip()) for cell in grid[r]) > 1]
        first = next((r for r in wide if any(amount(cell.strip()) for cell in grid[r])), None)
        if first is None:
            raise InputError("No row has an activity and its duration. Begin with: activity, duration, predecessors.")
        top = max((r for r in wide if r < first), default=None)
        if top is None:
            return [], [r for r in filled if r >= first]
    if top == filled[-1]:
        raise PlacedError(f"row {top + 1}: No row follows the header. Is the file cut off?")
    return grid[top], [r for r in filled if r > top]


class Rewriting:
    def __init__(self, grid: Grid, given: Given | None) -> None:
        header, rows = _header_and_rows(grid)
        whole(len(rows), "The number of rows", 0, MOST_ROWS)
        width = whole(max(len(header), *(len(grid[r]) for r in rows)), "The number of columns", 0, MAX_COLUMNS)
        self.source, self.notes, self.units = grid, list[str](), set[str]()
        beyond = header[len(grid[rows[0]]) :] if len({len(grid[r]) for r in rows}) == 1 and not given else ()
        if any(role_of(title) in (PREDECESSORS, SUCCESSORS) for title in beyond):
            header, self.notes = [], ["The header has more titles than the rows have cells, and is passed over."]
        self.special = {r: key for r in rows if (key := self._keyword_of(r, header))}
        self.rows = [r for r in rows if r not in self.special]
        titles = [*(title.strip() for title in header), *[""] * (width - len(header))]
        used = {c for r in rows for c, cell in enumerate(grid[r]) if cell.strip() not in BLANK}
        whole(len(used) * len(rows), "The number of cells", 0, MAX_CELLS)
        self.columns = [
            Column(c + 1, title, role_of(title), [self.cell(r, c + 1) for r in self.rows])
            for c, title in enumerate(titles)
            if c in used or title
        ]
        stating = [r for r, key in self.special.items() if key in RESOURCE_ROWS]
        self.kept = [c for c in self.columns if self._is_ours(c, stating)]
        self.given = chosen(self.columns, given)
        self.kept = [c for c in self.kept if c not in self.given.values()]
        self.reading = reading_of([c for c in self.columns if c not in self.kept], self.given)
        self._refuse_shifted_cells(len(header))
        for r in (r for r, label in zip(self.rows, self.reading.label.cells, strict=True) if not label):
            raise PlacedError(f"row {r + 1}: This row names no activity in {self.reading.label}.")
        for title, count in Counter(column.title for column in self.kept).items():
            if count > 1 or not title:
                raise InputError(f"Each resource needs a header of its own, and {shown(title)} is none.")

    def _refuse_shifted_cells(self, width: int) -> None:
        """A list of links without quotes pushes the cells after it into other columns."""
        links = [column for column, _ in self.reading.links]
        usual, labels = max(width, min(len(self.source[r]) for r in self.rows)), {*self.reading.label.cells}
        after = links[-1].number + 1 if links else 0
        beyond = [c.number for c in self.columns if c.number > width > 0 and c not in links]
        for r in self.rows:
            is_pushed = len(self.source[r]) > usual and after <= width and links and self.cell(r, after) in labels
            for number in [
                *(number for number in beyond if self.cell(r, number) not in BLANK),
                *[after] * bool(is_pushed),
            ]:
                raise PlacedError(
                    f"row {r + 1}: {shown(self.cell(r, number))} stands in column {number}, which "
                    f"{'has no header' if number > width else 'looks shifted'}. "
                    "If a cell of this row holds the separator, put quotes round it. If not, give each column a header."
                )

    def cell(self, row: int, number: int) -> str:
        cell = self.source[row][number - 1] if number <= len(self.source[row]) else ""
        return cell if isinstance(cell, Doubtful) else cell.strip()

    def _keyword_of(self, row: int, header: Sequence[str]) -> str:
        """That of a row such as `capacity`, which is no activity."""
        own = [cell for title, cell in zip(header, self.source[row], strict=False) if role_of(title) == ACTIVITY]
        first = next(cell for cell in [*own, *self.source[row]] if cell.strip())
        return keyword(first) if keyword(first) in RESOURCE_ROWS + PROJECT_ROWS else ""

    def _is_ours(self, column: Column, stating: list[int]) -> bool:
        """A resource, or an optional column that holds numbers."""
        stated = [self.cell(r, column.number) for r in stating]
        if any(cell not in BLANK and keyword(cell) not in RESOURCE_ROWS for cell in stated):
            return keyword(column.title) not in MAIN_COLUMNS + NOTE_COLUMNS or any(map(amount, stated))
        is_listed = any(";" in cell for cell in column.cells)
        return keyword(column.title) in OPTIONAL_COLUMNS and (column.is_numeric or is_listed)

    def grid(self) -> list[list[str]]:
        """Its header stands above row 1."""
        naming = self._naming()
        names = dict(zip(self.reading.label.cells, naming.cells, strict=True))
        durations, links = list(self._durations()), self._links()
        require_one_unit(self.units)
        rows: list[list[str]] = [[] for _ in self.source]
        for place, (r, label) in enumerate(zip(self.rows, self.reading.label.cells, strict=True)):
            entries = (entry_of(link._replace(name=names.get(link.name, link.name))) for link in links[place])
            rows[r] = [names[label], durations[place], "; ".join(dict.fromkeys(entries))]
            rows[r] += [column.cells[place] for column in self.kept]
        for r, key in self.special.items():
            values = [cell for cell in self.source[r] if cell.strip() and keyword(cell) != key]
            own = ["", "", *(self.cell(r, column.number) for column in self.kept)]
            rows[r] = [key, *(values if key in PROJECT_ROWS else own)]
        self._tell(naming)
        return [[*MAIN_COLUMNS, *(column.title for column in self.kept)], *rows]

    def _naming(self) -> Column:
        """Names beside an ID are the activities' names, if they can be."""
        label = self.reading.label
        if NAME in self.given and not self.given[NAME].is_unique:
            raise InputError(f"{self.given[NAME]} does not give each activity a name of its own.")
        named = [c for role in (NAME, ACTIVITY) for c in self.columns if c.role == role and c not in self.kept]
        reserved = {START, END, *RESOURCE_ROWS, *PROJECT_ROWS}
        usable = (c for c in named if c.is_unique and not reserved & {cell.lower() for cell in c.cells})
        is_id = label.is_unique and (label.role in (ID, "") or label.is_numeric)
        return self.given.get(NAME) or (next(usable, label) if is_id else label)

    def _durations(self) -> Iterator[str]:
        for place, r in enumerate(self.rows):
            cells = [column.cells[place] for column in self.reading.durations]
            found = [each for each in map(amount, cells) if each]
            self.units |= {unit for number, unit in found if number.strip("0.,")}
            if len(cells) == 1:
                yield found[0][0] if found else cells[0]
                continue
            with at(f"row {r + 1}"):
                values = [float(parse_number(number)) for number, _ in found]
                if len(values) < 3 or values != sorted(values):
                    raise InputError(f"Three estimates are three rising numbers, and not {shown(cells)}.")
            mean = (values[0] + 4 * values[1] + values[2]) / 6
            self.notes += ["The means are rounded to whole periods."] * (round(mean, 9) % 1 > 0)
            yield str(int(mean + 0.5))

    def _links(self) -> list[list[Link]]:
        """The predecessors in each row."""
        label, columns = self.reading.label, {role: column for column, role in self.reading.links}
        arcs = [found.groups() for found in map(ARC.fullmatch, label.cells) if found]
        if EVENTS[0] in columns:
            arcs = list(zip(*(columns[role].cells for role in EVENTS), strict=True))
        if EVENTS[0] in columns or (not columns and len(arcs) == len(self.rows)):
            self.notes.append("The activities are arcs: each follows those that end at its first event.")
            return [[Link(name) for name, (_, j) in zip(label.cells, arcs, strict=True) if j == i] for i, _ in arcs]
        reader, found = Links(label.cells), [list[Link]() for _ in self.rows]
        for column, role in self.reading.links:
            reader.strict.verb = "precedes" if role == SUCCESSORS else "follows"
            for place, (r, owner, cell) in enumerate(zip(self.rows, label.cells, column.cells, strict=True)):
                with at(f"row {r + 1}"):
                    for link in reader.read(cell, owner):
                        if role != SUCCESSORS:
                            found[place].append(link)
                        elif link.name in reader.labels:
                            found[label.cells.index(link.name)].append(link._replace(name=owner))
                        elif link != Link(END):
                            raise InputError(f"{shown(cell)} cannot be a successor.")
        self.units |= reader.units
        self.notes += [
            f"{shown(text)} is read as {' and '.join(parts)}." for text, parts in [*reader.glued.items()][:1]
        ]
        self.notes += ["No column holds predecessors."] * (not columns)
        return found

    def _tell(self, naming: Column) -> None:
        reading: Reading = self.reading
        roles = [*reading.roles, *[(NAME, naming)] * (naming is not reading.label)]
        guessed = [f"{c} as {role}" for role, c in roles if keyword(c.title) != role and self.given.get(role) is not c]
        rest = [c for c in self.columns if c not in [*self.kept, *(column for _, column in roles)]]
        rest = [c for c in rest if keyword(c.title) not in NOTE_COLUMNS and set(c.cells) - {*BLANK}]
        numeric = [c for c in rest if c.is_numeric and c.role not in (ID, ACTIVITY)]
        notes = [f"Read {', '.join(guessed)}."] * bool(guessed)
        notes += ["Durations are the PERT means, (optimistic + 4 × most likely + pessimistic) / 6."] * bool(
            reading.durations[1:]
        )
        notes += [f"A period is the unit {shown(min(units))}."] if (units := self.units - {""}) else []
        notes += self.notes + [f"Passed over {_some(rest)}."] * bool(rest)
        notes += [f'If {_some(numeric, "or")} is a resource, give it a capacity in a row "capacity".'] * bool(numeric)
        notes += [f"{c}:{near}" for c in numeric if (near := suggestion(c.title, OPTIONAL_COLUMNS))][:1]
        self.notes = list(dict.fromkeys(notes))


def _some(columns: list[Column], last: str = "and") -> str:
    parts = [str(column) for column in columns[:MOST_NAMED]]
    parts += [f"{len(columns) - MOST_NAMED} more"] * (len(columns) > MOST_NAMED)
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if parts[1:] else "".join(parts)

"""Rewrites a foreign table in our own form, row for row, and notes what had to be inferred."""

from collections import Counter

from prpsp.formats.files import PlacedError, at
from prpsp.formats.foreign.cells import amount, require_one_unit
from prpsp.formats.foreign.columns import Given, chosen, reading_of
from prpsp.formats.foreign.headers import ACTIVITY, ID, LEVEL, NAME, units_in
from prpsp.formats.foreign.network import Network
from prpsp.formats.foreign.outline import above_indented, hand_down, summaries_of
from prpsp.formats.foreign.table import Column, Table
from prpsp.formats.predecessors import entry_of
from prpsp.formats.table_reader import (
    MAIN_COLUMNS,
    NOTE_COLUMNS,
    OPTIONAL_COLUMNS,
    PROJECT_ROWS,
    RESOURCE_ROWS,
    SPECIAL_ROWS,
    ForeignTableError,
    Grid,
    keyword,
    project_of,
)
from prpsp.formats.text import BLANK, parse_number
from prpsp.model.errors import InputError, shown, suggestion
from prpsp.model.project import END, START, Project

MOST_NAMED = 6


def project_in(grid: Grid, name: str, given: Given | None, notes: list[str]) -> Project:
    """Build the project of any table: directly if it is in our own form, and else after rewriting it."""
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
    notes[:0] = dict.fromkeys(rewriting.notes)
    return project


class Rewriting:
    """The conversion of one foreign table into our own form. `notes` says what it has inferred."""

    def __init__(self, grid: Grid, given: Given | None) -> None:
        self.table = table = Table(grid, trusts_header=bool(given))
        self.notes, self.units = table.notes, set[str]()
        self.given = chosen(table.columns, given)
        self.kept = [c for c in table.columns if self._is_ours(c) and c not in self.given.values()]
        table.columns = [c for c in table.columns if c not in self.kept]
        self.reading = reading_of(table.columns, self.given)
        self._refuse_shifted_cells()
        label = self.reading.label
        if "" in label.cells:
            raise PlacedError(
                f"{table.place(label.cells.index(''))}: This row names no activity in {label}. "
                "Name it, or if it is a heading or a total, delete it."
            )
        for title, count in Counter(column.title for column in self.kept).items():
            if count > 1 or not title:
                raise InputError(f"Each resource needs a header of its own, and {shown(title)} is none.")

    def _is_ours(self, column: Column) -> bool:
        """Return whether a column is in our own form already: a resource with a capacity, or an optional column."""
        stated = self.table.resource_cells(column)
        if any(cell not in BLANK and keyword(cell) not in RESOURCE_ROWS for cell in stated):
            return keyword(column.title) not in MAIN_COLUMNS + NOTE_COLUMNS or any(map(amount, stated))
        is_listed = any(";" in cell for cell in column.cells)
        return keyword(column.title) in OPTIONAL_COLUMNS and (column.is_numeric or is_listed)

    def _refuse_shifted_cells(self) -> None:
        """Raise an InputError where a list of links without quotes has pushed cells into other columns."""
        table, width = self.table, len(self.table.header)
        links, labels = [column.number for column, _ in self.reading.links], {*self.reading.label.cells}
        usual = max(width, min(len(table.grid[r]) for r in table.rows))
        untitled = [c.number for c in table.columns if c.number > width > 0 and c.number not in links]
        for r in table.rows:
            suspects = [number for number in untitled if table.cell(r, number) not in BLANK]
            if links and links[-1] < width and len(table.grid[r]) > usual and table.cell(r, links[-1] + 1) in labels:
                suspects.append(links[-1] + 1)
            if suspects:
                raise PlacedError(
                    f"row {r + 1}: {shown(table.cell(r, suspects[0]))} stands in column {suspects[0]}, which "
                    f"{'has no header' if suspects[0] > width else 'looks shifted'}. "
                    "If a cell of this row holds the separator, put quotes round it. If not, give each column a header."
                )

    def grid(self) -> list[list[str]]:
        """Return the table in our own form. Its header stands above row 1, so that each row keeps its number."""
        table, labels, naming = self.table, self.reading.label.cells, self._naming()
        network = Network(table, self.reading)
        summaries = summaries_of(table, self.reading, network.predecessors)
        names = dict(zip(labels, naming.cells, strict=True))
        rows = [self._special_row(r) for r in range(len(table.grid))]
        for position, links in enumerate(hand_down(table, labels, summaries, network.predecessors)):
            if position not in summaries:
                entries = dict.fromkeys(entry_of(link._replace(name=names.get(link.name, link.name))) for link in links)
                own = [naming.cells[position], self._duration(position), "; ".join(entries)]
                rows[table.rows[position]] = own + [column.cells[position] for column in self.kept]
        self.units = (self.units | network.reader.units) - {""}
        if self.units or network.relations:
            timed = [*self.reading.durations, *network.relations]
            require_one_unit(self.units.union(*(units_in(column.title) for column in timed)))
        self.notes = self._inferred(naming, network) + self.notes + network.notes
        if summaries:
            tops = _some([shown(naming.cells[top]) for top in summaries])
            self.notes.append(f"Summary rows are no activities, and their links hold for all rows under them: {tops}.")
        elif tops := ", ".join(map(shown, above_indented(table, naming)[:MOST_NAMED])):
            self.notes.append(
                f"Indented rows follow {tops}, which is still read as an activity. For summary rows, add a column "
                '"Outline Level": 1 for them, and 2 for the rows under them.'
            )
        self.notes += self._passed_over([*self.reading.columns, naming, *network.relations])
        return [[*MAIN_COLUMNS, *(column.title for column in self.kept)], *rows]

    def _special_row(self, r: int) -> list[str]:
        """Return a row such as "capacity" in our own form, and an empty list for any other row."""
        key = self.table.special.get(r)
        if key in PROJECT_ROWS:
            return [key, *(cell for cell in self.table.grid[r] if cell.strip() and keyword(cell) != key)]
        return [key, "", "", *(self.table.cell(r, column.number) for column in self.kept)] if key else []

    def _naming(self) -> Column:
        """Return the column that names the activities: one of unique names if there is one, or else the labels."""
        label = self.reading.label
        if NAME in self.given:
            if not self.given[NAME].is_unique:
                raise InputError(f"{self.given[NAME]} does not give each activity a name of its own.")
            return self.given[NAME]
        if label.is_unique and (label.role in (ID, "") or label.is_numeric):
            for column in (c for role in (NAME, ACTIVITY) for c in self.table.columns if c.role == role):
                if column.is_unique and not {START, END, *SPECIAL_ROWS} & {cell.lower() for cell in column.cells}:
                    return column
        return label

    def _duration(self, position: int) -> str:
        """Return an activity's duration as text without a unit. Three estimates give their PERT mean."""
        cells = [column.cells[position] for column in self.reading.durations]
        found = [each for each in map(amount, cells) if each]
        self.units |= {unit for number, unit in found if number.strip("0.,")}
        if len(cells) == 1:
            return found[0][0] if found else cells[0]
        with at(self.table.place(position)):
            values = [float(parse_number(number)) for number, _ in found]
            if len(values) < 3 or values != sorted(values):
                raise InputError(f"Three estimates are three rising numbers, and not {shown(cells)}.")
        mean = (values[0] + 4 * values[1] + values[2]) / 6
        if round(mean, 9) % 1:
            self.notes.append("The means are rounded to whole periods.")
        return str(int(mean + 0.5))

    def _inferred(self, naming: Column, network: Network) -> list[str]:
        """Return the notes on which column was read as what, and on the unit of time."""
        roles, notes = self.reading.roles + [(c.role, c) for c in network.relations], []
        if naming is not self.reading.label:
            roles.append((NAME, naming))
        guessed = [f"{c} as {role}" for role, c in roles if keyword(c.title) != role and self.given.get(role) is not c]
        if guessed:
            notes.append(f"Read {', '.join(guessed)}.")
        if len(self.reading.durations) > 1:
            notes.append("Durations are the PERT means, (optimistic + 4 × most likely + pessimistic) / 6.")
        if self.units:
            notes.append(f"A period is the unit {shown(min(self.units))}.")
        return notes

    def _passed_over(self, used: list[Column]) -> list[str]:
        """Return the notes on the rows and columns that were not used."""
        rest = [c for c in self.table.columns if c not in used and c.filled and keyword(c.title) not in NOTE_COLUMNS]
        numeric = [c for c in rest if c.is_numeric and c.role not in (ID, ACTIVITY, LEVEL)]
        notes = []
        if rows := [f"row {r + 1} ({shown(cell)})" for r, cell in self.table.skipped.items()]:
            notes.append(f"Passed over {_some(rows)}.")
        if rest:
            notes.append(f"Passed over {_some(rest)}.")
        if numeric:
            notes.append(f'If {_some(numeric, "or")} is a resource, give it a capacity in a row "capacity".')
        return notes + [f"{c}:{near}" for c in numeric if (near := suggestion(c.title, OPTIONAL_COLUMNS))][:1]


def _some(things: list[Column] | list[str], last: str = "and") -> str:
    """Join the first few things into a phrase like "a, b and 3 more"."""
    parts = [str(thing) for thing in things[:MOST_NAMED]]
    if len(things) > MOST_NAMED:
        parts.append(f"{len(things) - MOST_NAMED} more")
    return f"{', '.join(parts[:-1])} {last} {parts[-1]}" if len(parts) > 1 else parts[0]

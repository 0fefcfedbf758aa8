"""Reads a foreign table step by step, and rewrites it in our own form, row for row."""

import re
from collections import Counter

from prpsp.formats.files import PlacedError
from prpsp.formats.foreign import assignments, outline
from prpsp.formats.foreign.choices import Choices
from prpsp.formats.foreign.columns import apply_choices, durations_in, label_and_links, names_in
from prpsp.formats.foreign.headers import ACTIVITY, DURATION, ESTIMATES, ID, LINKS, NAME, words_of
from prpsp.formats.foreign.leftovers import Leftovers, some
from prpsp.formats.foreign.network import Network
from prpsp.formats.foreign.resources import Resources, quantity
from prpsp.formats.foreign.sheets import Sheet, Sheets, main_title, split_off
from prpsp.formats.foreign.table import Column, Table, first
from prpsp.formats.foreign.timing import Timing
from prpsp.formats.foreign.units import amount
from prpsp.formats.predecessors import entry_of
from prpsp.formats.table_reader import (
    MAIN_COLUMNS,
    NOTE_COLUMNS,
    OPTIONAL_COLUMNS,
    PROJECT_ROWS,
    RESOURCE_ROWS,
    ForeignTableError,
    Grid,
    keyword,
    project_of,
)
from prpsp.formats.text import BLANK, DECIMAL
from prpsp.model.errors import InputError, shown
from prpsp.model.project import Project


def project_in(sheets: Sheets, hidden: list[str], name: str, choices: Choices, notes: list[str]) -> Project:
    """Build the project of any table: directly if it is in our own form and all there is, and else by rewriting it."""
    title = main_title(sheets, hidden, choices)
    grid, others = sheets[title], [other for other in sheets if other != title and any(map(any, sheets[other]))]
    passed = [other for other in others if other in hidden or choices.ignores(other)]
    is_indented = any(cell.startswith("  ") and cell.strip() for cells in grid for cell in cells)  # perhaps an outline
    objection = None
    if not (choices.columns or choices.units or choices.ignored):
        try:
            project = project_of(grid, name, notes)
            if others == passed and not is_indented:
                notes += [f"Passed over sheet {shown(other)}, which is hidden." for other in passed]
                return project
            notes.clear()
        except InputError as error:
            objection = error
    try:
        rewriting = Rewriting(grid, {other: sheets[other] for other in others if other not in passed}, choices)
    except InputError:
        # A table that has our own titles gets our own reader's error, which is the more precise.
        if objection is None or isinstance(objection, ForeignTableError):
            raise
        raise objection from None
    project = project_of(rewriting.grid(passed), name, notes, first_row=0)
    notes[:0] = dict.fromkeys(rewriting.notes)
    if others:
        notes.insert(0, f"The activities are on sheet {shown(title)}.")
    return project


class Rewriting:
    """The conversion of one foreign table into our own form. Each step marks the columns that it uses."""

    def __init__(self, grid: Grid, others: Sheets, choices: Choices) -> None:
        """Find the rows, the capacities, and the columns of labels, links, durations and names."""
        grid, further = split_off(grid)
        self.table = table = Table(grid, trusts_header=bool(choices.columns))
        self.sheets = [
            Sheet(title, each, table, choices)
            for title, each in (others | further).items()
            if not choices.ignores(title)
        ]
        self.choices, self.notes, self.resources = choices, table.notes, Resources()
        apply_choices(table, choices)
        self.kept = self._keep_our_own()
        assignments.read_capacities(table, self.sheets, self.resources)

        self.label, self.links = label_and_links(table.unused, choices)
        self.label.use = ACTIVITY
        for column in self.links:
            column.use = column.role
        self._refuse_shifted_cells()
        self.durations = durations_in(table.unused, bool(self.links), choices)
        for column, role in zip(self.durations, ESTIMATES if self.durations[1:] else [DURATION], strict=True):
            column.use = role
        self.naming = names_in(table.unused, self.label, choices)
        self.naming.use = self.naming.use or NAME
        if "" in self.label.cells:
            raise PlacedError(
                f"{table.place(self.label.cells.index(''))}: This row names no activity in {self.label}. "
                "Name it, or if it is a heading or a total, delete it."
            )

    def _keep_our_own(self) -> list[Column]:
        """Return the columns that are in our own form already: resources with a capacity, and optional columns."""
        kept = []
        for column in (c for c in self.table.unused if not c.is_named_by_user):
            stated = [cell for cell in self.table.resource_cells(column).values() if cell not in BLANK]
            has_numbers = column.is_numeric or any(";" in cell or DECIMAL.fullmatch(cell) for cell in column.cells)
            if stated and (column.number, column.role) != (1, ID):
                if keyword(column.title) not in MAIN_COLUMNS + NOTE_COLUMNS or any(map(amount, stated)):
                    column.use = f"demand for {column}"
            elif keyword(column.title) in OPTIONAL_COLUMNS and has_numbers:
                column.use = keyword(column.title)
            if column.use:
                kept.append(column)
        for title, count in Counter(column.title for column in kept).items():
            if count > 1 or not title:
                raise InputError(f"Each resource needs a header of its own, and {shown(title)} is none.")
        return kept

    def _refuse_shifted_cells(self) -> None:
        """Raise an InputError where a list of links without quotes has pushed cells into other columns."""
        table, width = self.table, len(self.table.header)
        last, labels = max((column.number for column in self.links), default=0), {*self.label.cells}
        usual = max(width, min(len(table.grid[r]) for r in table.rows))
        untitled = [c.number for c in table.unused if table.edge >= c.number > width > 0]
        for r in table.rows:
            suspects = [number for number in untitled if table.cell(r, number) not in BLANK]
            if 0 < last < usual < len(table.grid[r]) and table.cell(r, last + 1) in labels:
                suspects.append(last + 1)
            if suspects:
                raise PlacedError(
                    f"row {r + 1}: {shown(table.cell(r, suspects[0]))} stands in column {suspects[0]}, which "
                    f"{'has no header' if suspects[0] > width > 0 else 'looks shifted'}. "
                    "If a cell of this row holds the separator, put quotes round it. If not, give each column a header."
                )

    def grid(self, passed: list[str]) -> list[list[str]]:
        """Read the rest, and return the table in our own form. `passed` are the titles of the sheets left aside."""
        table, network = self.table, self._network()
        assignments.read_demands(table, self.sheets, self.resources, network)
        positions, predecessors = self._activities(network)
        timing = Timing(table, self.durations, positions)
        leftovers = Leftovers(table, self.sheets, network, self.resources, self.choices)
        leftovers.refuse_the_doubtful()
        timing.convert(self.label.cells, predecessors, self.choices.units)
        self.notes = leftovers.report(passed) + network.notes + timing.notes + self.notes
        return self._own_form(timing)

    def _network(self) -> Network:
        """Read the links: those of the table, those of other sheets, and else the events of arcs."""
        names = first(c for c in self.table.columns if c.role in (NAME, ACTIVITY) and c is not self.label)
        network = Network(self.table, self.label, names.cells if names else [], self.choices)
        if columns := [column for column in self.links if column.role in LINKS]:
            network.add_columns(columns)
        for sheet in self.sheets:
            if not sheet.task_list_roles:
                network.add_sheet(sheet)
        if not columns and (self.links or not any(network.predecessors())):
            network.add_arcs(self.links, self.durations[0])
        return network

    def _activities(self, network: Network) -> tuple[list[int], outline.Predecessors]:
        """Return the positions of the rows that are activities, and the links without summary and inactive rows."""
        table, labels, predecessors = self.table, self.label.cells, network.predecessors()
        if self.resources.used and not self.label.is_unique and not any(map(assignments.is_mode_column, table.columns)):
            raise InputError(
                f'{self.label} repeats a label. Give each activity one row, with resources like "Crew[2], Crane". '
                'If the rows are modes, number them in a column "Mode".'
            )
        for column in table.unused if not self.label.is_unique else ():
            if re.fullmatch(r"pro[jy]e[ck]?to?( id| name)?", words_of(column.title)) and len({*column.filled}) > 1:
                raise InputError(f"{column} names several projects, whose labels repeat. Give each a sheet of its own.")
        summaries = outline.summaries_of(table, self.label, network.reader, self.durations[0].cells, predecessors)
        for resource in self.resources.used:
            if resource.kind and (top := first(summaries.keys() & resource.demands)) is not None:
                raise PlacedError(
                    f"{table.place(top)}: A summary row cannot need {shown(resource.name)}. "
                    "Assign it to the rows under it."
                )
        predecessors = outline.hand_down(table, labels, summaries, predecessors)
        inactive = sorted({row for top in outline.inactive_rows(table) for row in summaries.get(top, [top])})
        outline.bypass(table, labels, inactive, predecessors)
        for rows, note in (
            (summaries, "Summary rows are no activities, and their links hold for all rows under them"),
            (inactive, "Inactive tasks are left out, and their successors follow their predecessors"),
        ):
            if rows:
                self.notes.append(f"{note}: {some([shown(self.naming.cells[row]) for row in rows])}.")
        return sorted({*range(len(labels))} - {*summaries, *inactive}), predecessors

    def _own_form(self, timing: Timing) -> list[list[str]]:
        """Return the table in our own form. Its header stands above row 1, so that each row keeps its number."""
        table, names = self.table, dict(zip(self.label.cells, self.naming.cells, strict=True))
        stated = [table.resource_cells(column) for column in self.kept]
        for column, own in zip(self.kept, stated, strict=True):
            listed = self.resources.titled(column)
            if listed and listed.capacity not in (None, quantity(own.get("capacity", ""))):
                raise InputError(f"The resource {column} has two different capacities. Keep one.")
        gathered = self.resources.in_whole_units({*timing.links}, self.notes)
        stated += [{"capacity": str(each.capacity), "kind": each.kind} for each in gathered]

        rows: list[list[str]] = [[] for _ in table.grid]
        for position, links in timing.links.items():
            entries = dict.fromkeys(entry_of(link._replace(name=names.get(link.name, link.name))) for link in links)
            duration = (
                str(timing.durations[position]) if position in timing.durations else self.durations[0].cells[position]
            )
            own_cells = [
                self.naming.cells[position],
                duration,
                "; ".join(entries),
            ]
            own_cells += [column.cells[position] for column in self.kept]
            rows[table.rows[position]] = own_cells + [str(each.demands.get(position, "")) for each in gathered]
        # Our own reader refuses a second row of capacities, so one is added only if the table has none.
        missing = [key for key in RESOURCE_ROWS if key not in table.special.values()]
        rows += [[] for _ in missing]
        for r, key in (table.special | dict(enumerate(missing, len(table.grid)))).items():
            if key in PROJECT_ROWS:
                rows[r] = [key, *(cell for cell in table.grid[r] if cell.strip() and keyword(cell) != key)]
            else:
                rows[r] = [key, "", "", *(each.get(key, "") for each in stated)]
        return [[*MAIN_COLUMNS, *(column.title for column in self.kept), *(each.name for each in gathered)], *rows]

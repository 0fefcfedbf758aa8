"""Handles the rows that are no activities: summary rows, which stand for the rows under them, and inactive tasks."""

import re
from collections.abc import Iterator

from prpsp.formats.files import PlacedError
from prpsp.formats.foreign.cells import Dependency, Links
from prpsp.formats.foreign.headers import ACTIVE, ID, LEVEL, NAMING, PARENT, words_of
from prpsp.formats.foreign.table import Column, Table
from prpsp.formats.foreign.units import PERCENT, amount, size, unit_of
from prpsp.model.errors import shown

Rows = dict[int, list[int]]  # the positions of the rows under a row, by its own position
Predecessors = list[list[Dependency]]
CODE = re.compile(r"[0-9]+(\.[0-9]+)*\.?")
YES = {"yes", "y", "true", "1", "x", "ja", "sí", "si", "oui", "sim", "да"}
NO = {"no", "n", "false", "0", "nein", "non", "não", "нет"}
SUMMARY_WORDS = {"summary": YES, "is summary": YES, "type": {"summary"}, "task type": {"summary"}}  # by title


def summaries_of(table: Table, label: Column, reader: Links, times: list[str], predecessors: Predecessors) -> Rows:
    """Return the position of each summary row, with those of the activities under it."""
    stated = [(c, under_by_level(c.cells)) for c in table.columns if c.role == LEVEL]
    stated += [(c, _under_by_parent(c, label, reader)) for c in table.columns if c.role == PARENT]
    coded = [(c, _under_by_code(c)) for c in table.columns if c.role == ID or c is label or _has_codes(c)]
    indented = [(c, under_by_level(_indents(table, c))) for c in table.columns if c.role in NAMING or c is label]
    column, outline = next(((c, rows) for c, rows in stated + coded + indented if rows), (label, {}))
    found = {}
    for top, rows in outline.items() if label.is_unique else ():
        # A summary spans the rows under it. If one of them comes after it or lasts longer, it is an activity too.
        is_followed = any(link.name == label.cells[top] for row in rows for link in predecessors[row])
        longest = max((size(times[row]) for row in rows if _unit(times[row]) == _unit(times[top])), default=0)
        if not is_followed and (column.role == LEVEL or not 0 < size(times[top]) < longest):
            found[top], column.use = rows, column.use or "outline"
    for top in sorted({*_flagged(table)} - {*found}):
        if predecessors[top] or any(link.name == label.cells[top] for own in predecessors for link in own):
            raise PlacedError(
                f"{table.place(top)}: This summary row has links, and nothing says which rows are under it. "
                'Add a column "Outline Level": 1 for it, and 2 for those rows.'
            )
        found[top] = []
    return {top: [row for row in rows if row not in found] for top, rows in found.items()}


def _flagged(table: Table) -> Iterator[int]:
    """Yield the positions of the rows that a column "Summary" or "Type" calls summary rows."""
    for column in table.unused:
        words = SUMMARY_WORDS.get(words_of(column.title), set())
        for position in (position for position, cell in enumerate(column.cells) if cell.casefold() in words):
            column.use = "outline"
            yield position


def _has_codes(column: Column) -> bool:
    """Return whether a column under an unknown title numbers an outline, where 3 is followed by 3.1."""
    firsts = [column.cells[rows[0]] for rows in _under_by_code(column).values()]
    return column.role == "" and column.is_unique and all(code.endswith(".1") for code in firsts)


def _unit(cell: str) -> str:
    """Return the first unit in a cell, so that only like durations are compared."""
    return unit_of((amount(cell) or (0, ""))[1])


def _indents(table: Table, column: Column) -> list[str]:
    """Return the level of each cell of a column, at two spaces each, or nothing if spaces only align its text."""
    rows = [table.grid[r][: column.number] for r in table.rows if 0 < column.number <= len(table.grid[r])]
    ends = [len("".join(cells)) for cells in rows]
    starts = [end - len(cells[-1].lstrip()) for end, cells in zip(ends, rows, strict=True)]
    is_aligned = len(rows) < len(table.rows) or len({*starts}) == 1 or len({*ends}) == 1
    depths = [len(cells[-1]) - len(cells[-1].lstrip()) for cells in rows]
    return [] if is_aligned else [str((depth - min(depths)) // 2) for depth in depths]


def under_by_level(cells: list[str]) -> Rows:
    """Return the rows under each row of an outline that is given by levels like 1, 2, 2."""
    found: Rows = {}
    above: list[int] = []  # the rows that the current one is under
    for row, cell in enumerate(cells if all(map(amount, cells)) else ()):
        while above and size(cells[above[-1]]) >= size(cell):
            above.pop()
        for top in above:
            found.setdefault(top, []).append(row)
        above.append(row)
    return found


def _under_by_code(column: Column) -> Rows:
    """Return the rows under each row of an outline that is given by codes like 1, 1.1, 1.2."""
    codes = [re.sub(r"(\.0)*\.?$", "", cell) + "." for cell in column.cells]
    found: Rows = {}
    for top, code in enumerate(codes if all(map(CODE.fullmatch, column.cells)) else ()):
        row = top + 1
        while row < len(codes) and codes[row].startswith(code) and codes[row] != code:
            found.setdefault(top, []).append(row)
            row += 1
    return found


def _under_by_parent(column: Column, label: Column, reader: Links) -> Rows:
    """Return the rows under each row of an outline in which a row names its parent."""
    positions = {cell: position for position, cell in enumerate(label.cells)}
    parents = [positions.get(reader.label_of(cell) or "") for cell in column.cells]
    found: Rows = {}
    for row, parent in enumerate(parents):
        while parent is not None and parent != row and row not in found.get(parent, [])[-1:]:
            found.setdefault(parent, []).append(row)
            parent = parents[parent]
    return found


def hand_down(table: Table, labels: list[str], summaries: Rows, predecessors: Predecessors) -> Predecessors:
    """Return each activity's links, with a link to or from a summary row replaced by links to all rows under it."""
    members = {labels[top]: [labels[row] for row in rows] for top, rows in summaries.items()}
    found: Predecessors = [[] for _ in labels]
    for position, links in enumerate(predecessors):
        for link in links:
            is_share = link.name in members and any(unit == PERCENT for _, unit in link.least)
            # The type's first letter is the predecessor's end of the link, and its second the successor's.
            for label, side, fitting in zip((link.name, labels[position]), link.type, "FS", strict=True):
                if label in members and (side != fitting or link.most is not None or is_share):
                    raise PlacedError(
                        f"{table.place(position)}: {shown(label)} sums up the rows under it, so a link can only hold "
                        "back its start or wait for its finish. Link the activity under it that you mean."
                    )
            for row in summaries.get(position, [position]):
                found[row] += [link._replace(name=name) for name in members.get(link.name, [link.name])]
    return found


def inactive_rows(table: Table) -> list[int]:
    """Return the positions of the tasks that a column such as MS Project's "Active" switches off."""
    found = []
    for column in (c for c in table.columns if c.role == ACTIVE and {cell.casefold() for cell in c.filled} <= YES | NO):
        column.use, words = ACTIVE, YES if "inactive" in column.title.lower() else NO
        found += [position for position, cell in enumerate(column.cells) if cell.casefold() in words]
    return found


def bypass(table: Table, labels: list[str], inactive: list[int], predecessors: Predecessors) -> None:
    """Link the successors of each inactive task to its predecessors, as MS Project does."""
    for gone in inactive:
        before, predecessors[gone] = predecessors[gone], []
        for links in predecessors:
            through = [link for link in links if link.name == labels[gone]]
            if before and through and not all(link.is_plain for link in before + through):
                raise PlacedError(
                    f"{table.place(gone)}: This task is inactive, and links with types or lags lead through it. "
                    "Delete the row, and give its successors the links that you mean."
                )
            if through:
                links[:] = [link for link in links if link not in through] + before

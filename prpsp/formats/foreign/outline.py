"""Handles summary rows, as in MS Project or a work breakdown. Each stands for the rows under it, and is no activity."""

import re
from itertools import pairwise, takewhile

from prpsp.formats.files import PlacedError
from prpsp.formats.foreign.cells import size
from prpsp.formats.foreign.columns import Reading
from prpsp.formats.foreign.headers import ID, LEVEL
from prpsp.formats.foreign.table import Column, Table
from prpsp.formats.predecessors import Link
from prpsp.model.errors import shown

CODE = re.compile(r"[0-9]+(\.[0-9]+)*\.?")


def summaries_of(table: Table, reading: Reading, predecessors: list[list[Link]]) -> dict[int, list[int]]:
    """Return the position of each summary row, with those of the activities under it."""
    if not reading.label.is_unique:
        return {}
    outlines = (_rows_under(c) for c in table.columns if c.role in (LEVEL, ID) or c is reading.label)
    labels, times = reading.label.cells, [size(cell) for cell in reading.durations[0].cells]
    found = {}
    for top, rows in next(filter(None, outlines), {}).items():
        # A row 3 is an activity like 3.1 if that follows it, or outlasts it.
        is_followed = any(link.name == labels[top] for row in rows for link in predecessors[row])
        if not is_followed and not 0 < times[top] < max(times[row] for row in rows):
            found[top] = rows
    return {top: [row for row in rows if row not in found] for top, rows in found.items()}


def _rows_under(column: Column) -> dict[int, list[int]]:
    """Return the rows under each row of an outline that is given by levels like 1, 2, 2, or codes like 1, 1.1, 1.2."""
    if not all(map(CODE.fullmatch, column.cells)):
        return {}
    codes = [re.sub(r"(\.0)*\.?$", "", cell) for cell in column.cells]

    def under(top: int) -> list[int]:
        later = range(top + 1, len(codes))
        if column.role == LEVEL:
            return list(takewhile(lambda row: size(codes[row]) > size(codes[top]), later))
        return list(takewhile(lambda row: codes[row].startswith(codes[top] + "."), later))

    return {top: rows for top in range(len(codes)) if (rows := under(top))}


def above_indented(table: Table, naming: Column) -> list[str]:
    """Return the names that have a further indented one under them, and so may be summary rows."""
    cells = (table.grid[r][naming.number - 1] for r in table.rows)
    depths = [len(cell) - len(cell.lstrip()) for cell in cells]
    return [name for name, (own, below) in zip(naming.cells, pairwise(depths), strict=False) if below >= own + 2]


def hand_down(
    table: Table, labels: list[str], summaries: dict[int, list[int]], predecessors: list[list[Link]]
) -> list[list[Link]]:
    """Return each activity's links, with a link to or from a summary row replaced by links to all rows under it."""
    members = {labels[top]: [labels[row] for row in rows] for top, rows in summaries.items()}
    found: list[list[Link]] = [[] for _ in labels]
    for position, links in enumerate(predecessors):
        for link in links:
            for label, side, fitting in zip((link.name, labels[position]), link.type, "FS", strict=True):
                if label in members and (side != fitting or link.most is not None):
                    raise PlacedError(
                        f"{table.place(position)}: {shown(label)} sums up the rows under it, so a link can only hold "
                        "back its start or wait for its finish. Link the activity under it that you mean."
                    )
            for row in summaries.get(position, [position]):
                found[row] += [link._replace(name=name) for name in members.get(link.name, [link.name])]
    return found

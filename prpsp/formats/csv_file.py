"""Reads and writes tables as CSV files, with commas, semicolons, tabs or spaces between the cells."""

import csv
import io
import re
from contextlib import suppress

from prpsp.formats.files import PlacedError
from prpsp.formats.foreign.table import TOP_ROWS, titled_row
from prpsp.formats.table_reader import check_cell_count, is_header
from prpsp.formats.table_writer import Cell, Rows
from prpsp.formats.text import number_text

# A spreadsheet runs a cell that begins like this as a formula, unless an apostrophe comes first.
FORMULA = re.compile(r"'*+\s*+[=+@-].", re.DOTALL)


def grid_of(text: str) -> list[list[str]]:
    """Split the text of a CSV file into rows of cells."""
    separator = _separator(text)
    check_cell_count(text.count(separator) + text.count("\n"))
    # A quote that is never closed swallows the NUL that is added here as a last row.
    grid: list[list[str]] = []
    try:
        for cells in csv.reader(io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=True):
            grid.append([c[1:] if c.startswith("'") and FORMULA.match(c) else c for c in cells])
    except csv.Error as error:
        raise PlacedError(f"row {len(grid) + 1}: The {error}. Is a quote left open?") from None
    if grid[-1] != ["\0"]:
        raise PlacedError(f"row {len(grid)}: A quote is opened and never closed. Is the file cut off?")
    _restore_indentation(grid, text, separator)
    return grid[:-1]


def _restore_indentation(grid: list[list[str]], text: str, separator: str) -> None:
    """Put back the spaces that the CSV reader has skipped before a cell, since they may show an outline."""
    with suppress(csv.Error):
        for cells, spaced in zip(grid, csv.reader(io.StringIO(text), delimiter=separator), strict=False):
            if [cell.lstrip(" ") for cell in spaced] == cells:
                cells[:] = spaced


def _separator(text: str) -> str:
    """Guess the separator: the one that gives a header that we know, or else the one that occurs in the most lines."""
    for line in text.split("\n"):
        if "duration" in line.lower():
            for separator in ",;\t|":
                if is_header(line.replace('"', "").split(separator)):
                    return separator
    for line in text.split("\n", TOP_ROWS)[:TOP_ROWS]:  # notes above a header may have other marks, or none
        splits = [line.replace('"', "").split(separator) for separator in "\t;|,"]
        if titled_row([cells := max(splits, key=len)]) is not None:
            return "\t;|,"[splits.index(cells)]
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).split("\n")
    marks = "\t;|," if any(mark in line for line in lines[:2] for mark in "\t;|,") else "\t;|, "
    return max(marks, key=lambda separator: sum(separator in line for line in lines))


def render(rows: Rows, separator: str = ",") -> bytes:
    """Return rows of cells as the content of a CSV file that Excel opens correctly."""
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator="\r\n").writerows(map(_text, row) for row in rows)
    # Excel reads UTF-8 only after a byte-order mark.
    return file.getvalue().encode("ascii" if file.getvalue().isascii() else "utf-8-sig")


def _text(cell: Cell) -> str:
    """Return a cell as text, with an apostrophe before one that a spreadsheet would run as a formula."""
    if isinstance(cell, str):
        return "'" + cell if FORMULA.match(cell) else cell
    return "" if cell is None else number_text(cell)

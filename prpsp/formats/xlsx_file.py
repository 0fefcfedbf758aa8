"""Tables as Excel workbooks. openpyxl is slow to import, so it is imported where it is used."""

import io
import re
import warnings
import zipfile
from typing import Any

from prpsp.formats.files import cannot_hold, check_size
from prpsp.formats.foreign.sheets import Sheets
from prpsp.formats.table_reader import check_cell_count
from prpsp.formats.table_writer import Rows
from prpsp.formats.text import Doubtful, cell_text
from prpsp.model.errors import InputError, shown

MAX_UNPACKED = 30_000_000
MAX_TEXT = 32_767  # Excel's limit for one cell
# How a workbook spells a character by its code; text that merely looks so has its "_" spelled that way.
CODED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
# Strict Open XML is the usual format under other names, which openpyxl does not know.
STRICT_NAMES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"officeDocument/relationships": b"officeDocument/2006/relationships",
    b"drawingml/main": b"drawingml/2006/main",
}


def sheets_of(content: bytes) -> tuple[Sheets, list[str]]:
    """Return the rows of cells of each sheet of a workbook by its title, and the titles of the hidden sheets."""
    check_size(len(content))
    if not content:
        raise InputError("The file is empty.")
    try:
        with warnings.catch_warnings(action="ignore"):  # they concern styles and charts
            return _sheets(_unpacked(content))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails inside openpyxl in any number of ways
        raise InputError(
            f"This is not a readable workbook: {shown(str(error))}. "
            "Is it cut off, or locked by a password? Save it again as .xlsx."
        ) from None


def grid_of(content: bytes) -> list[list[str]]:
    """Return the rows of cells of the only sheet of a workbook that is visible and not empty."""
    sheets, hidden = sheets_of(content)
    found = [title for title, grid in sheets.items() if any(map(any, grid)) and title not in hidden]
    if len(found) != 1:
        raise InputError(
            f"It has the sheets {shown(found)}. Hide all but one." if found else "Its visible sheets are empty."
        )
    return [list(cells) for cells in sheets[found[0]]]


def _unpacked(content: bytes) -> io.BytesIO:
    """Return an uncompressed copy of a workbook, after checking that it does not unpack to an excessive size."""
    plain = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(plain, "w") as target:
        size = sum(member.file_size for member in source.infolist())
        if size > MAX_UNPACKED:
            raise InputError(f"The workbook unpacks to {size:,} bytes, and the limit is {MAX_UNPACKED:,}.")
        for member in source.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unusual compression")
            with source.open(member) as file:
                part = file.read(member.file_size)
            if b"<!ENTITY" in part.replace(b"\0", b""):
                raise ValueError("XML entities, which can expand without limit")
            for strict, usual in STRICT_NAMES.items():
                part = part.replace(
                    b'"http://purl.oclc.org/ooxml/' + strict, b'"http://schemas.openxmlformats.org/' + usual
                )
            target.writestr(member.filename, part)
    return plain


def _sheets(archive: io.BytesIO) -> tuple[Sheets, list[str]]:
    """Read an unpacked workbook, and return what `sheets_of` does."""
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    results, formulas = (load_workbook(archive, read_only=True, data_only=only) for only in (True, False))
    sheets, hidden, count = Sheets(), [], 0
    for sheet, twin in zip(results.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state != "visible":
            hidden.append(sheet.title)
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        twin.reset_dimensions()
        grid: list[list[str]] = []
        for cells, typed in zip(sheet.rows, twin.values, strict=True):
            check_cell_count(count := count + len(cells) + 1)
            grid.append([_text(*pair) for pair in zip(cells, typed, strict=True)])
        # A merged cell shows its value in all that it covers, but stores it only at the top left.
        with sheet._get_source() as source:
            merged = re.findall(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', source.read())
        for left, top, right, bottom in (range_boundaries(ref.decode()) for ref in merged):
            for row in grid[top - 1 : bottom]:
                check_cell_count(count := count + abs(right))
                row += [""] * (right - len(row))
                row[left - 1 : right] = [grid[top - 1][left - 1]] * (right - left + 1)
        sheets[sheet.title] = grid
    return sheets, hidden


def _text(cell: Any, typed: Any) -> str:
    """Return a cell's value as text, marked as Doubtful if it is a date, an error or a formula without a result."""
    value = cell.value
    if value is None and typed is not None and cell.data_type != "str":
        return Doubtful(f"the formula {shown(typed)}, never calculated. Open the workbook and save it again.")
    if cell.data_type == "e":
        return Doubtful(f"the error {value}. Mend its formula.")
    if isinstance(value, str):
        # An indented cell can show an outline, as spaces before the text do.
        indent = 0 if cell.alignment.horizontal == "right" else int(cell.alignment.indent)
        return "  " * indent + value.replace("_x005F_", "_")
    return cell_text(value)


def render(rows: Rows) -> bytes:
    """Return rows of cells as the content of a workbook, in which text is never taken for a formula."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            if isinstance(value, str) and value:
                if len(value) > MAX_TEXT or ILLEGAL_CHARACTERS_RE.search(value):
                    raise cannot_hold(f"{shown(value)}, which is too long or has control characters")
                cell = sheet.cell(r, c, CODED.sub("_x005F_", value))
                cell.data_type, cell.number_format = "s", "@"  # text, even "=1+1", and also once edited
            elif value not in (None, ""):
                sheet.cell(r, c, value)
    for cell, column in zip(sheet[1], zip(*rows, strict=True), strict=True):
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = min(40, max(len(str(v)) for v in column) + 2)
    sheet.freeze_panes = "B2"
    book.save(file := io.BytesIO())
    return file.getvalue()

"""An experiment's rows, and the CSV file that they are added to as they finish."""

import csv
import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from prpsp.formats.csv_file import FORMULA
from prpsp.formats.files import about, at
from prpsp.model.errors import InputError


class Row(NamedTuple):
    file: str
    setting: str  # its name
    algorithm: str
    arguments: str  # of `solve`, as JSON
    digest: str  # of the file's content
    status: str = "error"
    makespan: int | None = None
    bound: int | None = None
    earliest: int | None = None  # ES_n+1
    trivial: int | None = None  # 1 if the ES schedule is feasible
    nodes: int | None = None
    seconds: float | None = None
    ran: str = ""
    error: str = ""

    @property
    def key(self) -> tuple[str, ...]:
        """What makes it the same run."""
        return self.file, self.setting, self.algorithm, self.arguments, self.digest

    @property
    def decided(self) -> bool:
        return self.status in ("optimal", "infeasible")


NUMBERS = dict.fromkeys(("makespan", "bound", "earliest", "trivial", "nodes"), int) | {"seconds": float}


def _line(cells: Iterable[Any]) -> bytes:
    text = io.StringIO()
    # The apostrophe keeps a spreadsheet from running a name as a formula.
    csv.writer(text).writerow(f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in cells)
    return text.getvalue().encode(errors="backslashreplace")


def _cell(name: str, text: str) -> Any:
    if name in NUMBERS:
        return NUMBERS[name](text) if text else None
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def resume(path: Path) -> list[Row]:
    """The rows saved so far, with the file made ready for more. A row that was cut off in mid-line is dropped."""
    with about(path):
        header = _line(Row._fields)
        content = path.read_bytes() if path.exists() else b""
        if not content.removeprefix(b"\xef\xbb\xbf").startswith(header.rstrip()) and not header.startswith(content):
            raise InputError("This file exists and holds no experiment. Choose another name.")
        whole_lines = content[: content.rfind(b"\n") + 1]
        rows = []
        reader = csv.reader(io.StringIO(whole_lines.decode(errors="replace"), newline=""))
        for cells in (cells for cells in reader if cells and reader.line_num > 1):
            with at(f"line {reader.line_num}"):
                try:
                    rows.append(Row(*(_cell(name, text) for name, text in zip(Row._fields, cells, strict=True))))
                except ValueError:
                    raise InputError("This is no row of an experiment. Remove it, and that run is repeated.") from None
        with path.open("ab") as file:
            file.truncate(len(whole_lines))
            file.write(b"" if whole_lines else header)
        return rows


def append(path: Path, row: Row) -> None:
    with about(path), path.open("ab") as file:
        file.write(_line(row))
        file.flush()
        os.fsync(file.fileno())

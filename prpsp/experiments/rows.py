"""The rows of an experiment, and the CSV file to which each is added as its run finishes."""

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
    """One run of an experiment: one file, solved by one algorithm in one setting.

    Attributes:
        file: The path of the project file.
        setting: The name of the setting.
        algorithm: The name of the algorithm that was asked for.
        arguments: The keywords of `solve`, as JSON.
        digest: A hash of the file's content.
        status: The result's status, or "error" if the run has failed.
        makespan: The best makespan found, or None.
        bound: The result's lower bound, or None.
        earliest: The earliest project end ES_n+1, which is the length of the critical path; or None.
        trivial: 1 if the earliest-start schedule is feasible, and otherwise 0. None after an error.
        nodes: How many nodes the search has made. None after an error.
        seconds: How long it took. None after an error.
        ran: The algorithms that actually ran, which matters for "auto".
        error: The message of a run that has failed.
    """

    file: str
    setting: str
    algorithm: str
    arguments: str
    digest: str
    status: str = "error"
    makespan: int | None = None
    bound: int | None = None
    earliest: int | None = None
    trivial: int | None = None
    nodes: int | None = None
    seconds: float | None = None
    ran: str = ""
    error: str = ""

    @property
    def key(self) -> tuple[str, ...]:
        """The fields that identify a run, so that a resumed experiment does not repeat it."""
        return self.file, self.setting, self.algorithm, self.arguments, self.digest

    @property
    def decided(self) -> bool:
        """Whether the run has shown its schedule to be optimal, or the project to be infeasible."""
        return self.status in ("optimal", "infeasible")


NUMBERS = dict.fromkeys(("makespan", "bound", "earliest", "trivial", "nodes"), int) | {"seconds": float}


def _line(cells: Iterable[Any]) -> bytes:
    """Encode cells as one line of the CSV file."""
    text = io.StringIO()
    # The apostrophe keeps a spreadsheet from running a name as a formula.
    csv.writer(text).writerow(f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in cells)
    return text.getvalue().encode(errors="backslashreplace")


def _cell(name: str, text: str) -> Any:
    """Convert the text of a CSV cell back to the value of the Row field `name`."""
    if name in NUMBERS:
        return NUMBERS[name](text) if text else None
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def resume(path: Path) -> list[Row]:
    """Return the rows saved so far, and prepare the file for more. A last row that was cut off is removed."""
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
    """Add a row to the CSV file, and force it to disk so that a crash cannot lose it."""
    with about(path), path.open("ab") as file:
        file.write(_line(row))
        file.flush()
        os.fsync(file.fileno())

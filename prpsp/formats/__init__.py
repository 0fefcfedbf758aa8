"""Reads and writes projects. The extension of a file chooses its format."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from prpsp.formats import csv_file, data_frames, patterson, progen_max, prpsp_json, psplib, xlsx_file
from prpsp.formats.files import AnyPath, about, load, save, unzipped
from prpsp.formats.foreign.choices import Choices, Given, Units
from prpsp.formats.foreign.rewriting import project_in
from prpsp.formats.table_reader import Grid, project_of
from prpsp.formats.table_writer import project_rows, schedule_rows
from prpsp.formats.text import decode
from prpsp.model.errors import InputError, unknown
from prpsp.model.project import Project, require_project

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["EXTENSIONS", "bundled", "example", "example_names", "read", "read_bytes", "write", "write_schedule"]

_TEXTS = {
    ".json": (prpsp_json.parse, prpsp_json.render),
    ".sm": (psplib.parse, psplib.render_single_mode),
    ".mm": (psplib.parse, psplib.render),
    ".rcp": (patterson.parse, patterson.render),
    ".sch": (progen_max.parse, progen_max.render),
}
_TABLES = {".csv": csv_file.render, ".xlsx": xlsx_file.render}
EXTENSIONS = (*_TEXTS, *_TABLES)
_MS_PROJECT = (
    "MS Project. Open it there, choose File > Save As with the type Excel Workbook, and in the wizard the Project "
    "Excel Template. That gives an .xlsx file that can be read."
)
EXPORTS = {
    ".mpp": _MS_PROJECT,
    ".xml": _MS_PROJECT,
    ".xer": "Primavera P6. Open it there, choose File > Export > Spreadsheet (XLSX), and tick Activities and Activity "
    "Relationships, with Original Duration among the columns.",
    ".gan": "GanttProject. Open it there, and choose Project > Export with the format CSV.",
    ".xls": "an old Excel. Open it, and save it as .xlsx.",
    ".ods": "LibreOffice. Open it, and save it as .xlsx.",
}


def read(
    path: "AnyPath | DataFrame",
    *,
    encoding: str | None = None,
    columns: Given | None = None,
    sheet: str | None = None,
    units: Units | None = None,
) -> Project:
    """Read a project from a file or a DataFrame. A warning says how a table was read, and what was passed over.

    Args:
        path: The file, ending in .json, .csv, .xlsx, .sm, .mm, .rcp or .sch, perhaps followed by .gz. Or a pandas
            DataFrame, which is read like a file's table.
        encoding: The code page of a text file that is not Unicode, such as "cp1250".
        columns: Which column of a table is which, by title or by number from 1, like `{"activity": "Nr", "duration":
            3}`. Under `"ignore"`, a list of the columns and sheets to pass over.
        sheet: The title of the workbook's sheet that has the activities.
        units: How many periods each unit of time in a table has, like `{"week": 5}`. One unit may be left out, and is
            then the period.

    Returns:
        The project.

    Raises:
        InputError: If the file is missing, or any part that may bear on the schedule cannot be understood. The message
            names the place and a remedy.

    Example:
        >>> import pathlib, tempfile
        >>> import prpsp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "plan.csv")
        ...     _ = path.write_text("activity,duration,predecessors\\nMix,2,\\nBake,3,Mix")
        ...     prpsp.read(path).precedences
        (('Mix', 'Bake'),)
    """
    choices = Choices(columns, sheet, units)
    if data_frames.is_frame(path):
        with about("DataFrame"), _telling("DataFrame") as notes:
            return project_in({"": data_frames.grid_of(path)}, [], "", choices, notes)
    with about(path), _telling(Path(path).name) as notes:
        _readable_extension(Path(path))
        return _read_content(load(Path(path)), Path(path), encoding, choices, notes)


def read_bytes(
    content: bytes,
    filename: str,
    *,
    encoding: str | None = None,
    columns: Given | None = None,
    sheet: str | None = None,
    units: Units | None = None,
) -> Project:
    """Read a project from the content of an uploaded file, as `read` does from a path."""
    with about(filename), _telling(Path(filename).name) as notes:
        return _read_content(bytes(content), Path(filename), encoding, Choices(columns, sheet, units), notes)


def write(project: Project, path: AnyPath) -> None:
    """Save a project in the format that the file's extension names. An existing file is replaced.

    Args:
        project: The project to save.
        path: The file, ending in .json, .csv, .xlsx, .sm, .mm, .rcp or .sch. Only .json holds every project.

    Raises:
        InputError: If the extension is unknown, the format cannot hold all of the project, or the file cannot be
            written.
    """
    require_project(project)
    with about(path):
        extension = _extension(path, EXTENSIONS)
        if extension in _TABLES:
            content = _TABLES[extension](project_rows(project))
        else:
            _, render = _TEXTS[extension]
            content = render(project).encode()
        try:
            if extension in _TABLES:  # at its word, since a foreign reading may pass over rows
                project_of(_grid(content, Path(path)), "", [])
            else:
                _parsed(content, Path(path))
        except InputError as error:
            raise InputError(f"It is not written, since it could not be read again. {error}") from None
        save(content, Path(path))


def write_schedule(
    project: Project,
    starts: Sequence[int] | Mapping[str, int],
    modes: Sequence[int] | Mapping[str, int] | None,
    path: AnyPath,
) -> None:
    """Save a schedule as a table with each activity's mode, start and finish. An existing file is replaced.

    Args:
        project: The project that the schedule is for.
        starts: The start times, as a list in the order of `project.names` or a dict by name.
        modes: The modes, counted from 1, in the same forms. None will do if no activity has several.
        path: The file, ending in .csv or .xlsx.

    Raises:
        InputError: If the schedule does not match the project's activities, or the file cannot be written.
    """
    with about(path):
        render = _TABLES[_extension(path, tuple(_TABLES))]
        save(render(schedule_rows(project, starts, modes)), Path(path))


def example(name: str) -> Project:
    """Return one of the projects that come with the package.

    Args:
        name: A worked example such as "four-activity" or "workshop", or one of a generated set, like "partial-6/3".

    Returns:
        The project.

    Raises:
        InputError: If there is no such example. The message lists the names.

    Example:
        >>> import prpsp
        >>> len(prpsp.example("four-activity").activities)
        4
    """
    if name not in example_names("**/*.json"):
        raise unknown("example", name, example_names("*/*.json" if "/" in str(name) else "*.json"))
    return read(bundled("data") / f"{name}.json")


def example_names(pattern: str = "*.json") -> list[str]:
    """Return the names of the built-in projects whose files match a pattern."""
    folder = bundled("data")
    return sorted(path.relative_to(folder).with_suffix("").as_posix() for path in folder.glob(pattern))


def bundled(folder: str) -> Path:
    """Return the folder "data", "docs" or "notebooks": inside the package in a wheel, and beside it in a clone."""
    package = Path(__file__).resolve().parents[1]
    for root in (package, package.parent):
        if (root / folder).is_dir():
            return root / folder
    raise FileNotFoundError(f'The folder "{folder}" is missing from {package}. Install prpsp again.')


def _extension(path: AnyPath, valid: tuple[str, ...]) -> str:
    """Return a file's extension in lower case, or raise an InputError unless it is one of the valid ones."""
    extension = Path(path).suffix.lower()
    if extension not in valid:
        raise unknown("file extension", extension, valid)
    return extension


def _unzipped_name(path: Path) -> Path:
    """Return a path without its ending ".gz", if it has one."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def is_readable(path: Path) -> bool:
    """Return whether a file's extension is that of a format which `read` knows."""
    return _unzipped_name(path).suffix.lower() in EXTENSIONS


def _readable_extension(path: Path) -> str:
    """Return the extension of a file to read. For another program's file, raise an InputError on how to export it."""
    if advice := EXPORTS.get(_unzipped_name(path).suffix.lower()):
        raise InputError(f"This looks like a file of {advice}")
    return _extension(_unzipped_name(path), EXTENSIONS)


@contextmanager
def _telling(name: str) -> Iterator[list[str]]:
    """Give a list for a reader's notes, and warn of them all at once if the reading succeeds."""
    notes: list[str] = []
    yield notes
    if notes:
        warnings.warn(f"{name}: " + "\n".join(notes), stacklevel=4)


def _read_content(content: bytes, path: Path, encoding: str | None, choices: Choices, notes: list[str]) -> Project:
    """Read a project from a file's content in any format. What had to be inferred is added to `notes`."""
    plain, extension = _unzipped_name(path), _readable_extension(path)
    if plain != path:
        content = unzipped(content)
    if extension == ".xlsx":
        return project_in(*xlsx_file.sheets_of(content), plain.stem, choices, notes)
    if choices.sheet is not None:
        raise InputError("Only an .xlsx workbook has sheets to name.")
    if extension == ".csv":
        return project_in({"": _grid(content, plain, encoding)}, [], plain.stem, choices, notes)
    if choices.columns or choices.ignored or choices.units:
        raise InputError("Only a .csv or .xlsx table has columns to name, and units.")
    return _parsed(content, plain, encoding)


def _parsed(content: bytes, path: Path, encoding: str | None = None) -> Project:
    """Read a project from the content of a JSON file or a benchmark file."""
    parse, _ = _TEXTS[path.suffix.lower()]
    return parse(decode(content, path.name, encoding), path.stem)


def _grid(content: bytes, path: Path, encoding: str | None = None) -> Grid:
    """Return the rows of cells in the content of a CSV file or a workbook."""
    if path.suffix.lower() == ".csv":
        return csv_file.grid_of(decode(content, path.name, encoding))
    return xlsx_file.grid_of(content)

"""Projects from and to files. The extension chooses the format."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from prpsp.formats import csv_file, patterson, progen_max, prpsp_json, psplib, xlsx_file
from prpsp.formats.files import AnyPath, about, load, save, unzipped
from prpsp.formats.foreign.columns import Given
from prpsp.formats.foreign.rewriting import project_in
from prpsp.formats.table_reader import Grid, project_of
from prpsp.formats.table_writer import project_rows, schedule_rows
from prpsp.formats.text import decode
from prpsp.model.errors import InputError, unknown
from prpsp.model.project import Project, require_project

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


def read(path: AnyPath, *, encoding: str | None = None, columns: Given | None = None) -> Project:
    """The project in a file. A warning says what was inferred or passed over.

    `encoding` names the code page of a file that is not Unicode. `columns` says which column of a table is which,
    by title or by number from 1: `{"activity": "Nr", "duration": 3, "successors": "Then"}`.
    """
    with about(path):
        _extension(_unzipped_name(Path(path)), EXTENSIONS)
        return _told(load(Path(path)), Path(path), encoding, columns)


def read_bytes(content: bytes, filename: str, *, encoding: str | None = None, columns: Given | None = None) -> Project:
    """The project in an uploaded file."""
    with about(filename):
        return _told(bytes(content), Path(filename), encoding, columns)


def write(project: Project, path: AnyPath) -> None:
    """Save a project, unless the format cannot hold all of it."""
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
    """Save each activity's mode, start and finish as .csv or .xlsx. The schedule is given as to `check`."""
    with about(path):
        render = _TABLES[_extension(path, tuple(_TABLES))]
        save(render(schedule_rows(project, starts, modes)), Path(path))


def example(name: str) -> Project:
    """One of the worked examples that `example_names()` lists, or of a generated set, like "partial-6/3"."""
    if name not in example_names("**/*.json"):
        raise unknown("example", name, example_names("*/*.json" if "/" in str(name) else "*.json"))
    return read(bundled("data") / f"{name}.json")


def example_names(pattern: str = "*.json") -> list[str]:
    folder = bundled("data")
    return sorted(path.relative_to(folder).with_suffix("").as_posix() for path in folder.glob(pattern))


def bundled(folder: str) -> Path:
    """`data` or `notebooks`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    for root in (package, package.parent):
        if (root / folder).is_dir():
            return root / folder
    raise FileNotFoundError(f'The folder "{folder}" is missing from {package}. Install prpsp again.')


def _extension(path: AnyPath, valid: tuple[str, ...]) -> str:
    extension = Path(path).suffix.lower()
    if extension not in valid:
        raise unknown("file extension", extension, valid)
    return extension


def _unzipped_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def is_readable(path: Path) -> bool:
    return _unzipped_name(path).suffix.lower() in EXTENSIONS


def _told(content: bytes, path: Path, encoding: str | None, columns: Given | None) -> Project:
    plain, notes = _unzipped_name(path), list[str]()
    if plain != path:
        content = unzipped(content)
    if _extension(plain, EXTENSIONS) in _TABLES:
        project = project_in(_grid(content, plain, encoding), plain.stem, columns, notes)
    elif columns:
        raise InputError("Only a .csv or .xlsx table has columns to name.")
    else:
        project = _parsed(content, plain, encoding)
    if notes:
        warnings.warn(f"{path.name}: {' '.join(notes)}", stacklevel=3)
    return project


def _parsed(content: bytes, path: Path, encoding: str | None = None) -> Project:
    parse, _ = _TEXTS[path.suffix.lower()]
    return parse(decode(content, path.name, encoding), path.stem)


def _grid(content: bytes, path: Path, encoding: str | None = None) -> Grid:
    if path.suffix.lower() == ".csv":
        return csv_file.grid_of(decode(content, path.name, encoding))
    return xlsx_file.grid_of(content)

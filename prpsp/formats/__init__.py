"""Projects from and to files. The extension chooses the format."""

from pathlib import Path

from prpsp.formats import patterson, progen_max, prpsp_json, psplib
from prpsp.formats.files import AnyPath, about, load, save
from prpsp.formats.text import decode
from prpsp.model.errors import unknown
from prpsp.model.project import Project, require_project

__all__ = ["EXTENSIONS", "bundled", "example", "example_names", "read", "read_bytes", "write"]

_FORMATS = {
    ".json": (prpsp_json.parse, prpsp_json.render),
    ".sm": (psplib.parse, psplib.render_single_mode),
    ".mm": (psplib.parse, psplib.render),
    ".rcp": (patterson.parse, patterson.render),
    ".sch": (progen_max.parse, progen_max.render),
}
EXTENSIONS = tuple(_FORMATS)


def read(path: AnyPath, *, encoding: str | None = None) -> Project:
    """The project in a file. `encoding` names the code page of a file that is not Unicode."""
    with about(path):
        _extension(path, EXTENSIONS)
        return _parse(load(Path(path)), Path(path), encoding)


def read_bytes(content: bytes, filename: str, *, encoding: str | None = None) -> Project:
    """The project in an uploaded file."""
    with about(filename):
        return _parse(bytes(content), Path(filename), encoding)


def write(project: Project, path: AnyPath) -> None:
    """Save a project, unless the format cannot hold all of it."""
    require_project(project)
    with about(path):
        _, render = _FORMATS[_extension(path, EXTENSIONS)]
        save(render(project).encode(), Path(path))


def example(name: str) -> Project:
    """One of the worked examples that `example_names()` lists."""
    if name not in example_names():
        raise unknown("example", name, example_names())
    return read(bundled("data") / f"{name}.json")


def example_names() -> list[str]:
    return sorted(path.stem for path in bundled("data").glob("*.json"))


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


def _parse(content: bytes, path: Path, encoding: str | None) -> Project:
    parse, _ = _FORMATS[_extension(path, EXTENSIONS)]
    return parse(decode(content, path.name, encoding), path.stem)

"""Puts together the Python that runs in the browser: Pyodide, and a wheel for each library and for prpsp."""

import hashlib
import json
import re
import sys
import tarfile
import zipfile
from collections.abc import Sequence
from email import message_from_bytes
from pathlib import Path
from typing import Any

from prpsp.formats import bundled
from prpsp.formats.files import about, load
from prpsp.model.errors import InputError
from prpsp.site import tools

PYODIDE = "pyodide@314.0.6"
PLATFORM = ("--python-version", "3.14", "--platform", "pyemscripten_2026_0_wasm32")
PYODIDE_FILES = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip", "pyodide-lock.json")
FRONT_ENDS = ("anywidget", "jupyterlab_widgets", "plotly")  # the wheels that have an extension for JupyterLab
# What a browser need not download: front ends, which the site has already, tests, and files for other tools.
UNNEEDED = re.compile(
    r"\.data/|/tests/|extension/|^plotly/package_data/(.*\.js$|datasets/)|^numpy/.*\.(pyi|h|a)$"
    r"|^jedi/third_party/(django-stubs|typeshed/stubs)/(?!.*_extensions)"
)
# Pyodide loads these with prpsp. The other libraries come when they are imported; see `browser.OnDemand`.
OWN_METADATA = "Metadata-Version: 2.1\nName: prpsp\nVersion: 0\n" + "".join(
    f"Requires-Dist: {name}\n" for name in ("anywidget", "cloudpickle", "numpy", "pygments")
)


def assemble(work: Path, target: Path, exercises: Sequence[Path]) -> list[Path]:
    """Download into `work`, and write the runtime into `target`. Return the wheels that have a front end."""
    own_files = _own_files(exercises)
    pins = Path(__file__).with_name("wheels.txt")
    tools.run("Downloading Python for the browser", work, "npm", "pack", PYODIDE)
    only_these = ("--no-deps", "--only-binary", ":all:", *PLATFORM)
    tools.run("Downloading its libraries", work, "pip", "download", *only_these, "--requirement", pins)
    target.mkdir(parents=True)
    with tarfile.open(next(work.glob("pyodide-*.tgz"))) as archive:
        for name in PYODIDE_FILES:
            (target / name).write_bytes(archive.extractfile(f"package/{name}").read())  # type: ignore[union-attr]

    # A browser keeps what it has downloaded, so each edition of prpsp's wheel needs a name of its own.
    edition = hashlib.sha256(repr(own_files).encode()).hexdigest()[:12]
    entries = [_write_wheel(target / f"prpsp-0-0{edition}-py3-none-any.whl", own_files)]
    for path in sorted(work.glob("*.whl")):
        with zipfile.ZipFile(path) as wheel:
            files = {name: wheel.read(name) for name in wheel.namelist() if not UNNEEDED.search(name)}
        entries.append(_write_wheel(target / path.name, files))
    packages = {entry["name"]: entry for entry in entries}
    for entry in entries:
        entry["depends"] = [name for name in entry["depends"] if name in packages]
    lock = target / "pyodide-lock.json"
    lock.write_text(json.dumps(json.loads(lock.read_bytes()) | {"packages": packages}), encoding="utf-8")
    return [path for name in FRONT_ENDS for path in work.glob(f"{name}-*.whl")]


def _own_files(exercises: Sequence[Path]) -> dict[str, bytes]:
    """Return the files of prpsp's wheel by their names in it: the package, its examples, and a lecturer's modules."""
    package = Path(__file__).resolve().parents[1]
    files = {"prpsp-0.dist-info/METADATA": OWN_METADATA.encode()}
    for folder, place in ((package, "prpsp"), (bundled("data"), "prpsp/data")):
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            name = path.relative_to(folder)
            if not {"__pycache__", "notebooks", "docs"} & set(name.parts):
                files[f"{place}/{name.as_posix()}"] = path.read_bytes()
    for path in exercises:
        with about(path):
            if path.suffix != ".py" or not path.stem.isidentifier() or path.stem in ("prpsp", *sys.stdlib_module_names):
                raise InputError("Notebooks import this file, so it needs a name of its own like our_exercises.py.")
            files[path.name] = load(path)
    return files


def _write_wheel(path: Path, files: dict[str, bytes]) -> dict[str, Any]:
    """Write files into a wheel, and return its entry for Pyodide's lock file, which lists what can be loaded."""
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            wheel.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    metadata = message_from_bytes(next(files[name] for name in files if re.fullmatch(r"[^/]+-info/METADATA", name)))
    required = [line for line in metadata.get_all("Requires-Dist", []) if "extra" not in line]
    names = [re.split(r"[^\w-]", line)[0].lower().replace("_", "-") for line in [metadata["Name"], *required]]
    modules = {name.split("/")[0].removesuffix(".py") for name in files}
    return {
        "name": names[0],
        "version": metadata["Version"],
        "file_name": path.name,
        "install_dir": "site",
        "package_type": "package",
        "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
        "imports": sorted(filter(str.isidentifier, modules)),
        "depends": names[1:],
    }

"""Builds the static web site of `prpsp site`: a landing page, the labs in JupyterLite, and the manual.

runtime.py   Python for the browser (Pyodide), with prpsp and the libraries of wheels.txt
manual.py    the manual and the API reference, by Sphinx
tools.py     finds and runs the programs that do the building
"""

import json
import shutil
import sysconfig
import tempfile
from collections.abc import Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from prpsp.algorithms.solving import trace
from prpsp.course.labs import copy_labs
from prpsp.formats import example
from prpsp.formats.files import about
from prpsp.model.errors import InputError
from prpsp.site import manual, runtime, tools
from prpsp.views.exports import export

PARTS = ("index.html", "example.html", "labs", "manual")
KERNEL = "@jupyterlite/pyodide-kernel-extension"
KERNEL_SPEC = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
SAVING = (
    "**Your work is kept in this browser only.** It is lost if the browser's data are cleared, and is not there on "
    "another computer. After each sitting, choose **File ▸ Download**, and hand in that file. "
    "To go on elsewhere, drag it into the file list on the left."
)


def build_site(folder: Path, notebooks: Sequence[Path], exercises: Sequence[Path], force: bool) -> None:
    """Build the site, and put it into a folder once all of it is ready.

    Args:
        folder: Where the site goes. Files in it that are no part of the site stay.
        notebooks: A lecturer's own notebooks and data files, or folders of them. One named like a lab replaces it.
        exercises: A lecturer's Python files, which any notebook on the site can then import.
        force: Whether to replace an earlier site in the folder.
    """
    tools.require_all()
    with about(folder):
        if not force and (taken := [part for part in PARTS if (folder / part).exists()]):
            raise InputError(f"It has {taken[0]} already. Add --force to replace the site.")
        folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        work, site = Path(scratch), Path(scratch, "site")
        contents = _collect_notebooks(work / "lite" / "files", notebooks)
        front_ends = runtime.assemble(work, work / "lite" / "static" / "pyodide", exercises)
        _build_jupyterlite(work / "lite", front_ends, site / "labs")
        manual.build(work / "manual", site / "manual")
        export(trace(example("four-activity"), "relaxation", rules=[], compiled=False), site / "example.html")
        page = Path(__file__).with_name("landing.html").read_text(encoding="utf-8")
        (site / "index.html").write_text(page.replace("@LABS@", "\n".join(contents)), encoding="utf-8")
        with about(folder):
            for part in PARTS:
                shutil.rmtree(folder / part, ignore_errors=True)
            shutil.copytree(site, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)


def _collect_notebooks(folder: Path, own: Sequence[Path]) -> list[str]:
    """Put the labs and a lecturer's files into a folder, and return the landing page's line for each notebook."""
    copy_labs(folder)
    for path in own:
        with about(path):
            if path.is_dir():
                shutil.copytree(path, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*", "__pycache__"))
            else:
                shutil.copyfile(path, folder / path.name)
    lines = []
    for path in sorted(folder.rglob("*.ipynb")):
        name = path.relative_to(folder).as_posix()
        with about(name):
            title = _adapt_notebook(path) or name
        lines.append(f'<li><a href="labs/lab/index.html?path={quote(name)}">{escape(title)}</a></li>')
    return lines


def _adapt_notebook(path: Path) -> str:
    """Give a notebook the browser's kernel and, after its first cell, the note on saving. Return its title or ""."""
    import nbformat

    try:
        notebook = nbformat.read(path, 4)
    except Exception as error:  # nbformat has no common class for what can be wrong with a file
        raise InputError(f"This is no notebook that can be read: {error}") from None
    notebook.metadata.kernelspec = KERNEL_SPEC
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)  # from which on cells have ids, as the new one does
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(SAVING, id="saving-your-work"))
    nbformat.write(nbformat.validator.normalize(notebook)[1], path)
    heading = notebook.cells[0].source.partition("\n")[0]
    return heading[2:] if heading.startswith("# ") and notebook.cells[0].cell_type == "markdown" else ""


def _build_jupyterlite(source: Path, front_ends: list[Path], target: Path) -> None:
    """Run JupyterLite's builder on a folder, with these front ends and none that happen to be installed here."""
    kernel = Path(sysconfig.get_path("data"), "share", "jupyter", "labextensions", KERNEL)
    building = {
        "apps": ["lab"],
        "output_dir": str(target),
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": True,
        "federated_extensions": [str(path) for path in (kernel, *front_ends)],
    }
    running = {
        "appName": "prpsp labs",
        "exposeAppInBrowser": True,
        "litePluginSettings": {f"{KERNEL}:kernel": {"disablePyPIFallback": True}},
    }
    (source / "jupyter_lite_config.json").write_text(json.dumps({"LiteBuildConfig": building}), encoding="utf-8")
    (source / "jupyter-lite.json").write_text(json.dumps({"jupyter-config-data": running}), encoding="utf-8")
    tools.run("Building JupyterLite", source, "jupyterlite_core", "build")

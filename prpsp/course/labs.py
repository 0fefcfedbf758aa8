"""Hands out the labs, and opens them in JupyterLab."""

import json
import os
import subprocess
import sys
from pathlib import Path

from prpsp.formats import bundled
from prpsp.formats.files import about, save
from prpsp.search.compiling.warming import start_warming


def without_outputs(lab: Path) -> bytes:
    """Return a lab's notebook without its stored outputs, which would answer what a student is asked to predict."""
    notebook = json.loads(lab.read_bytes())
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n"


def copy_labs(folder: Path) -> list[Path]:
    """Copy each lab that is not in the folder yet, and return the new ones. A student's work stays as it is."""
    with about(folder):
        folder.mkdir(parents=True, exist_ok=True)
        new = [lab for lab in sorted(bundled("notebooks").glob("*.ipynb")) if not os.path.lexists(folder / lab.name)]
        for lab in new:
            save(without_outputs(lab), folder / lab.name)
    return [folder / lab.name for lab in new]


def open_labs(folder: Path, jupyter_arguments: list[str]) -> int:
    """Run JupyterLab in the folder until it is shut down, and return its exit code.

    Meanwhile the solver's compiled code is built in the background, at low priority.
    """
    first = min(bundled("notebooks").glob("*.ipynb")).name
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{first}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        command.append("--allow-root")
    # The kernel has to be this environment's, even where the user has another "python3" registered.
    server = subprocess.Popen(
        [*command, *jupyter_arguments], cwd=folder, env={"JUPYTER_PREFER_ENV_PATH": "1", **os.environ}
    )
    warming = start_warming()
    while True:
        try:
            code = server.wait()
        except KeyboardInterrupt:
            continue  # Jupyter has had it too, and asks whether to shut down
        warming.kill()
        return code

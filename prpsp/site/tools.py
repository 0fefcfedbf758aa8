"""Finds and runs the programs that build the site."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from prpsp.model.errors import InputError

MODULES = ("jupyterlite_core", "jupyterlite_pyodide_kernel", "sphinx", "myst_parser", "furo", "pip")


def require_all() -> None:
    """Raise an InputError that names each tool that is missing, and says how to get it."""
    problems = []
    if missing := [name.replace("_", "-") for name in MODULES if find_spec(name) is None]:
        problems.append(f'{", ".join(missing)}, for which you install prpsp with its extra: pip install ".[site]"')
    if not shutil.which("npm"):
        problems.append("npm, which comes with Node.js, to download Python for the browser")
    if problems:
        raise InputError(f"Building the site needs {'; and '.join(problems)}.")


def run(task: str, folder: Path, tool: str, *arguments: str | Path) -> None:
    """Announce a task, and run npm or a Python module for it in a folder. If it fails, raise its last lines."""
    print(f"{task} ...", file=sys.stderr, flush=True)
    command = [shutil.which(tool) or tool] if tool == "npm" else [sys.executable, "-m", tool]
    # The tool has to find this very copy of prpsp, and on Windows to read its files as UTF-8.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONUTF8": "1"}
    done = subprocess.run([*command, *arguments], cwd=folder, env=environment, capture_output=True)
    if done.returncode:
        last_lines = (done.stdout + done.stderr).decode(errors="replace").splitlines()[-12:]
        raise InputError("\n".join([f"{task} has failed. {tool} says:", *last_lines]))

"""Set up prpsp in an environment of its own, .venv, and run something in it.

python run.py lab       open the labs in JupyterLab
python run.py test      run all tests; further arguments go to pytest
python run.py quick     run the tests that take about a minute
python run.py platforms run the tests of the web site, of Windows under Wine, and of the requirements
python run.py lint      run ruff and mypy
python run.py solve four-activity, or any other prpsp command
"""

import hashlib
import importlib.util
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
NEEDED = (3, 11)
EXTRAS = {"test": "[test]", "quick": "[test]", "platforms": "[test]", "lint": "[test,lint]", "site": "[site]"}
QUICK = (
    *("model", "search", "sentences", "compatibility", "test_cli.py", "course/test_labs.py", "views/test_exports.py"),
    *("formats/test_reading.py", "formats/test_writing.py", "formats/test_foreign_tables.py"),
    *("algorithms/test_auto.py", "algorithms/test_limits.py", "algorithms/test_precedence_tree_paper.py"),
)


def install(extras: str) -> None:
    """Install the project and these extras, unless that was done for this pyproject.toml in this place."""
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if os.path.exists(PYTHON) and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv. The first time this takes a minute or two.", file=sys.stderr, flush=True)
    # Debian's Python can lack ensurepip. Its own pip then installs into the environment from outside.
    has_own_pip = importlib.util.find_spec("ensurepip") is not None
    if not os.path.exists(PYTHON):
        venv.create(ENVIRONMENT, with_pip=has_own_pip, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip"] if has_own_pip else [sys.executable, "-m", "pip", "--python", PYTHON]
    command = [*pip, "install", "--quiet", "--disable-pip-version-check", "--prefer-binary", "--editable", f".{extras}"]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above. To start afresh, delete the folder .venv.")
    stamp.write_text(wanted)


def run(*arguments: str, folder: "Path | None" = None) -> int:
    child = subprocess.Popen([PYTHON, "-m", *arguments], cwd=folder)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # the child has had it too


def compile_for_tests() -> None:
    """Each kernel once. Left to the tests, both of their processes would compile most kernels."""
    halves = ("learning", "serial_scheme", "precedence_tree"), ("relaxation", "constructive", "sampling", "multistart")
    command = [PYTHON, "-c", "from prpsp.search.compiling.warming import main; main()", "now"]
    checked = {**os.environ, "NUMBA_BOUNDSCHECK": "1"}
    for child in [subprocess.Popen([*command, *half], env=checked) for half in (*halves, ["release_dates"])]:
        child.wait()


def main(arguments: "list[str]") -> int:
    if sys.version_info < NEEDED:
        sys.exit(f"prpsp needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments:
        sys.exit(__doc__)
    install(EXTRAS.get(arguments[0], ""))
    if arguments[0] == "platforms":
        return run("pytest", "tests/platforms", "-n", "2", "--dist", "loadfile", *arguments[1:], folder=ROOT)
    if arguments[0] in ("test", "quick"):
        compile_for_tests()
        chosen = [f"tests/{part}" for part in QUICK] if arguments[0] == "quick" else []
        # In their own order the long files start early, and the short notebooks fill the end.
        in_parallel = "-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"
        return run("pytest", "--nbval", "--nbval-current-env", *in_parallel, *chosen, *arguments[1:], folder=ROOT)
    if arguments[0] == "lint":
        checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",)]
        return max(run(*check, folder=ROOT) for check in checks)
    return run("prpsp", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

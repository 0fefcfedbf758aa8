"""Installs the package's wheel into a Windows Python, and runs `on_windows.py` there under Wine."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support.browser import ROOT, require

PYTHON = "3.12"


@pytest.mark.timeout(1500)
def test_the_windows_suite_passes_under_wine(tmp_path):
    require(shutil.which("wine") and shutil.which("micromamba"), "Wine, and micromamba to install a Windows Python")
    home = tmp_path / "python"
    environment = os.environ | {
        "CONDA_OVERRIDE_WIN": "10",
        "WINEPREFIX": str(tmp_path / "wine"),
        "WINEPATH": "Z:" + str(home / "Library" / "bin").replace("/", "\\"),
        "WINEDLLOVERRIDES": "mscoree,mshtml=;ucrtbase=n,b;winedbg.exe=d",
        "WINEDEBUG": "-all",
    }
    environment.pop("PYTHONPATH", None)

    def run(*command):
        # Python under Wine needs pipes, and a process that outlives it may keep them open.
        with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as shown:
            streams = {"stdin": subprocess.DEVNULL, "stdout": shown.stdin, "stderr": shown.stdin}
            try:
                subprocess.run(command, cwd=tmp_path, env=environment, check=True, **streams)
            finally:
                if command[0] == "wine":
                    subprocess.run(["wineserver", "-k"], env=environment)

    run("micromamba", "create", "-qy", "-p", home, "--platform", "win-64", "-c", "conda-forge", f"python={PYTHON}")
    shutil.rmtree(home / "lib", ignore_errors=True)  # to Wine, it hides the folder Lib
    (home / "DLLs" / "_wmi.pyd").unlink()  # Wine cannot answer its queries
    install = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--target", home / "Lib" / "site-packages"]
    install += ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON]
    run(*install, ROOT, "pytest")
    run(*install, "--no-deps", "rpds-py==0.18.0")  # later ones need a library that Wine lacks
    run("wine", "winecfg", "-v", "win10")
    # With a copy of the tests alone, the installed package is the one that they import.
    shutil.copytree(ROOT / "tests", tmp_path / "tests", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    run("wine", home / "python.exe", "-m", "pytest", "-v", "--durations=0", "tests/platforms/on_windows.py")

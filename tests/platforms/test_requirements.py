"""The requirements resolve to wheels alone, so that no student needs a compiler."""

import subprocess
import sys

import pytest

from tests.support.browser import ROOT

INTEL_MAC = "x86_64-apple-darwin"
PLATFORMS = "x86_64-pc-windows-msvc", "x86_64-manylinux_2_28", "aarch64-apple-darwin", INTEL_MAC


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_requirements_resolve_to_wheels(platform, python):
    target = ["--python-platform", platform, "--python-version", python, "--only-binary", ":all:"]
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-annotate", "pyproject.toml", *target]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    names = {line.partition("==")[0] for line in done.stdout.splitlines()}
    assert {"highspy", "jupyterlab", "numpy"} <= names
    assert ("numba" in names) == ((platform, python) != (INTEL_MAC, "3.14"))

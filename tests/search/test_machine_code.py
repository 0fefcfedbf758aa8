"""The compiler may fail or take its time. The answer stays the same."""

import errno
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest

import prpsp
from prpsp.search import supervisor
from prpsp.search.compiling import cache, compiler, machine_code, warming
from prpsp.search.kernel import Stop, conclude, new_search
from prpsp.search.portfolio import Portfolio

ROOT = Path(__file__).resolve().parents[2]
WORKSHOP = prpsp.example("workshop")
EASY, HARD = (prpsp.generate("single-mode", activities=n, resource_strength=s) for n, s in [(12, 1), (60, 0.2)])


def tiny(data, search):
    conclude(search)


def summary(result):
    return result.status, result.starts, result.nodes


@pytest.fixture
def fresh(monkeypatch):
    """As in a new process."""
    for name, value in [("LOADED", {}), ("COMPILERS", {}), ("_failures", [])]:
        monkeypatch.setattr(machine_code, name, value)
    monkeypatch.setattr(warming, "COMPILERS", machine_code.COMPILERS)


@pytest.fixture
def files(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return lambda: sorted(tmp_path.iterdir())


def compiles(only_cached=False):
    """As in a new process."""
    search = new_search(2, 0, 9, 0, None, None)
    if machine_code.load(tiny, search, search, only_cached):
        machine_code.LOADED.pop(tiny)(search, search)
    return bool(search.tally.proved)


@pytest.mark.parametrize(
    "damage",
    [lambda old: old[: len(old) // 2], lambda old: b"", lambda old: old[:-900] + bytes([old[-900] ^ 1]) + old[-899:]],
    ids=["cut", "empty", "one bit"],
)
def test_a_damaged_cache_file_is_replaced(files, damage):
    assert not compiles(only_cached=True) and compiles()
    [file] = files()
    file.write_bytes(damage(file.read_bytes()))
    assert not compiles(only_cached=True) and compiles() and compiles(only_cached=True)


def test_older_files_of_a_kernel_are_cleared_away(files, monkeypatch):
    compiles()
    [older] = files()
    other = older.with_name(older.name.replace("tiny", "tinier"))
    other.touch()
    monkeypatch.setattr(cache, "fingerprint", lambda kernel: "0" * 16)
    assert compiles() and other in files() and older not in files() and len(files()) == 2


def test_another_processor_gets_a_file_of_its_own(files, monkeypatch):
    compiles()
    monkeypatch.setattr(cache, "machine", lambda: ["another"])
    assert not compiles(only_cached=True) and compiles() and len(files()) == 2


def test_a_full_disk_costs_only_the_cache(files, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert compiles() and not files()


def test_an_installation_is_read_and_the_users_folder_written_where_that_is_read_only(monkeypatch, tmp_path):
    """A file in the place of the folder stops even root."""
    installed, own = tmp_path / "installed", tmp_path / "home" / "prpsp"
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(own.parent))
    monkeypatch.setattr(cache, "INSTALLED", installed)
    installed.touch()
    assert compiles() and len(list(own.iterdir())) == 1
    installed.unlink()
    own.rename(installed)
    assert compiles(only_cached=True) and not own.exists()


class Mixed(NamedTuple):
    first: bool
    second: bool
    share: float
    every_other: Any


def add_up(data, search):
    search.tally.nodes = data.first + 2 * data.second + int(100 * data.share) + data.every_other[1, 1]


def read_beyond_the_end(data, search):
    search.tally.nodes = search.starts[search.tally.upper]


def test_numbers_and_strided_arrays_reach_the_machine_code(files):
    data, search = (
        Mixed(False, True, 0.5, 1000 * np.arange(16).reshape(4, 4)[::2, ::2]),
        new_search(2, 0, 9, 0, None, None),
    )
    machine_code.load(add_up, data, search)
    machine_code.LOADED.pop(add_up)(data, search)
    assert search.tally.nodes == 10_052


def test_the_tests_compile_with_bounds_checks(files):
    search = new_search(2, 0, 9, 0, None, None)
    machine_code.load(read_beyond_the_end, search, search)
    with pytest.raises(IndexError, match="compiled kernel"):
        machine_code.LOADED.pop(read_beyond_the_end)(search, search)


def test_a_warm_cache_needs_no_numba_and_solving_no_widgets():
    prpsp.solve(HARD, node_limit=500, compiled=True)
    code = (
        "import sys, prpsp; from prpsp.search.compiling.machine_code import LOADED;"
        "prpsp.solve(prpsp.generate('single-mode', activities=60, resource_strength=0.2), node_limit=500);"
        "print(len(LOADED), {'numba', 'plotly', 'ipywidgets', 'networkx', 'openpyxl', 'highspy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "2 set()\n"


@pytest.mark.parametrize("fault", ["disabled", "missing", "moved"])
def test_without_a_working_numba_it_warns_once_and_interprets(fresh, files, monkeypatch, fault):
    expected = prpsp.solve(WORKSHOP, compiled=False)
    if fault == "disabled":
        monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    elif fault == "missing":
        monkeypatch.delitem(sys.modules, compiler.__name__)
        monkeypatch.setitem(sys.modules, "numba", None)
    else:
        monkeypatch.delattr(numba, "typeof")
    with pytest.warns(UserWarning, match="numba cannot compile here") as told:
        assert summary(prpsp.solve(WORKSHOP, compiled=True)) == summary(expected)
        assert prpsp.trace(WORKSHOP, "constructive", compiled=True).result.makespan == expected.makespan
    assert len(told) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no timer signal, and always has threads")
def test_without_threads_it_works_on_the_callers(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    def endless(project, root):
        while True:
            pass

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert prpsp.solve(WORKSHOP, workers=2, compiled=False).makespan == prpsp.trace(WORKSHOP).result.makespan == 18
    assert prpsp.solve(prpsp.example("four-activity"), prpsp.textbook.relaxation).makespan == 9
    for project, algorithm in [(HARD, "auto"), (WORKSHOP, endless)]:
        assert "time limit" in prpsp.solve(project, algorithm, time_limit=0.2).reason
    assert signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)


class Compiling:
    """Stands for the other process, which takes until `ends()`."""

    def __init__(self, monkeypatch, ends):
        self.ends, self.asked, load = ends, [], machine_code.load
        monkeypatch.setattr(supervisor, "SHORT_TRIAL_SECONDS", 0.01)
        monkeypatch.setattr(warming, "start_warming", lambda name, is_urgent: self.asked.append(name) or self)
        monkeypatch.setattr(machine_code, "load", lambda *given, only_cached: not only_cached and load(*given))

    def poll(self):
        return 0 if self.ends() else None


def test_an_easy_project_does_not_wait_for_the_compiler(fresh, monkeypatch):
    Compiling(monkeypatch, lambda: False)
    assert prpsp.solve(EASY.with_resource("R1", capacity=5)).status == "optimal" and not machine_code.LOADED


def test_classroom_work_starts_no_compiler(fresh, monkeypatch):
    other = Compiling(monkeypatch, lambda: False)
    monkeypatch.setattr(supervisor, "TRIAL_SECONDS", 600)
    assert prpsp.trace(prpsp.example("four-activity"), "constructive").complete and not other.asked


def test_a_hard_project_shows_a_schedule_meanwhile_and_then_repeats_exactly(fresh, monkeypatch):
    lines = []
    monkeypatch.setattr(supervisor.Progress, "show", lambda progress, line: lines.append(line))
    other = Compiling(monkeypatch, lambda: any("best makespan" in line and "slow until" in line for line in lines))
    result = prpsp.solve(HARD, node_limit=3000)
    assert "serial_scheme" in other.asked and other.ends()
    assert summary(result) == summary(prpsp.solve(HARD, node_limit=3000, compiled=True))


def test_ctrl_c_during_the_wait_keeps_the_interpreters_schedule(fresh, monkeypatch):
    def tick(run, tick=Portfolio.tick):
        tick(run)
        if other.asked and run.search.tally.found:
            run.stop(Stop.INTERRUPTED)

    other = Compiling(monkeypatch, lambda: False)
    monkeypatch.setattr(Portfolio, "tick", tick)
    assert prpsp.solve(HARD, time_limit=0.001).status == "feasible" and not machine_code.LOADED


def test_warming_loads_each_kernel_and_works_as_a_program(fresh):
    assert list(warming.warm(["serial_scheme"])) == ["serial-scheme"] and len(machine_code.LOADED) == 1
    assert warming.start_warming("serial_scheme").wait() == 0


def test_printing_to_a_code_page_without_greek():
    code = "import prpsp; print(prpsp.ALGORITHMS['constructive']); "
    code += "print(*prpsp.trace(prpsp.example('workshop'), 'learning')[:9])"
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert b"\\u0398" in printed and b"\\u2264" in printed


HARDENED = """
import ctypes, sys
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0):  # PR_SET_MDWE: no memory may become executable
    sys.exit(77)
import prpsp
print(prpsp.solve(prpsp.example("workshop"), "learning").makespan)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it forbids executable memory as Linux does")
def test_where_executable_memory_is_forbidden_a_warm_cache_is_left_alone():
    prpsp.solve(WORKSHOP, "learning", compiled=True)
    ran = subprocess.run([sys.executable, "-c", HARDENED], cwd=ROOT, text=True, capture_output=True)
    if ran.returncode == 77:
        pytest.skip("this kernel is older than Linux 6.3")
    assert (ran.returncode, ran.stdout) == (0, "18\n") and "cannot allocate executable memory" in ran.stderr

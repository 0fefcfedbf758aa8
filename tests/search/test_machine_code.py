"""The compiler may fail or take its time. The answer stays the same."""

import errno
import os
import subprocess
import sys
import threading
from pathlib import Path

import numba
import pytest

import prpsp
from prpsp.algorithms import warming
from prpsp.search import compiler, machine_code, supervisor
from prpsp.search.kernel import Stop, conclude, new_search
from prpsp.search.portfolio import Portfolio
from prpsp.search.source import jitable

ROOT = Path(__file__).resolve().parents[2]
WORKSHOP = prpsp.example("workshop")
EASY, HARD = (prpsp.generate("single-mode", activities=n, resource_strength=s) for n, s in [(12, 1), (60, 0.2)])


@jitable
def tiny(data, search):
    conclude(search)


def summary(result):
    return result.status, result.starts, result.nodes


@pytest.fixture
def fresh(monkeypatch):
    """As in a new process."""
    for name, value in [("LOADED", {}), ("_compilers", {}), ("_failures", [])]:
        monkeypatch.setattr(machine_code, name, value)


@pytest.fixture
def cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return lambda: sorted(tmp_path.rglob("*.nb?"))


def compiles(only_cached=False):
    search = new_search(2, 0, 9, 0, None, None)
    if found := compiler.compile_kernel(tiny, search, search, only_cached):
        found(search, search)
    return bool(search.tally.proved)


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize(
    "damage", [lambda old: old[: len(old) // 2], lambda old: bytes(len(old))], ids=["cut", "zeros"]
)
def test_a_damaged_cache_file_is_replaced(cache, suffix, damage):
    assert not compiles(only_cached=True) and compiles()
    [file] = [each for each in cache() if each.suffix == suffix]
    file.write_bytes(damage(file.read_bytes()))
    assert compiles() and compiles(only_cached=True)


def test_older_files_of_a_kernel_are_cleared_away(cache, monkeypatch):
    compiles()
    older = cache()
    other = older[0].with_name(older[0].name.replace("tiny", "tinier"))
    other.write_bytes(b"")
    monkeypatch.setattr(compiler, "_fingerprint", lambda kernel: "0" * 16)
    assert compiles() and other in cache() and not {*older} & {*cache()} and len(cache()) == 3


def test_a_full_disk_costs_only_the_cache(cache, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "save", full)
    assert compiles() and not cache()


def test_a_student_gets_the_files_of_an_installation_that_is_read_only(cache, monkeypatch, tmp_path):
    installed = tmp_path / "installed" / "__pycache__"
    installed.mkdir(parents=True)
    monkeypatch.setattr(compiler, "INSTALLED", installed)
    compiles()
    for file in cache():
        file.rename(installed / file.name)
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    assert compiles(only_cached=True)


@pytest.mark.parametrize("fault", ["disabled", "missing", "moved"])
def test_without_a_working_numba_it_warns_once_and_interprets(fresh, cache, monkeypatch, fault):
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


def test_without_threads_it_works_on_the_callers(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    def endless(project, root):
        while True:
            root.show()

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert prpsp.solve(WORKSHOP, workers=2, compiled=False).makespan == prpsp.trace(WORKSHOP).result.makespan == 18
    assert prpsp.solve(prpsp.example("four-activity"), prpsp.textbook.relaxation).makespan == 9
    for project, algorithm in [(HARD, "auto"), (WORKSHOP, endless)]:
        assert "time limit" in prpsp.solve(project, algorithm, time_limit=0.2).reason
    assert sys.getprofile() is None


class Compiling:
    """Stands for the other process, which takes until `ends()`."""

    def __init__(self, monkeypatch, ends):
        self.ends, self.asked, load = ends, [], machine_code.load
        monkeypatch.setattr(supervisor, "SHORT_TRIAL_SECONDS", 0.01)
        monkeypatch.setattr(machine_code, "start_warming", lambda name, is_urgent: self.asked.append(name) or self)
        monkeypatch.setattr(machine_code, "load", lambda *given, only_cached=False: not only_cached and load(*given))

    def poll(self):
        return 0 if self.ends() else None


def test_an_easy_project_does_not_wait_for_the_compiler(fresh, monkeypatch):
    Compiling(monkeypatch, lambda: False)
    assert prpsp.solve(EASY.with_resource("R1", capacity=5)).status == "optimal" and not machine_code.LOADED


def test_a_hard_project_shows_a_schedule_meanwhile_and_then_repeats_exactly(fresh, monkeypatch):
    lines = []
    monkeypatch.setattr(supervisor.Progress, "show", lambda progress, line: lines.append(line))
    other = Compiling(monkeypatch, lambda: any("best makespan" in line and "slow until" in line for line in lines))
    result = prpsp.solve(HARD, node_limit=3000)
    assert other.asked[0] == "serial_scheme" and other.ends()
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
    assert machine_code.start_warming("serial_scheme").wait() == 0


def test_printing_to_a_code_page_without_greek():
    code = "import prpsp; print(prpsp.ALGORITHMS['constructive']); "
    code += "print(*prpsp.trace(prpsp.example('workshop'), 'learning')[:9])"
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert b"\\u0398" in printed and b"\\u2264" in printed

"""What can go wrong on Windows alone. `test_wine.py` runs this file under Wine, and the workflow on Windows itself."""

import ctypes
import os
import subprocess
import sys
import tempfile
import time

import nbformat
import pytest

import prpsp
from prpsp import views
from prpsp.search.compiling import machine_code, warming
from tests.support.grading import table
from tests.support.solutions import code_cells, solved

FOUR = prpsp.example("four-activity")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A user's own folder, whose name has a space and an umlaut. The temporary files and the cache are in it."""
    assert sys.platform == "win32"
    folder = tmp_path / "Jürgen Müller"
    folder.mkdir()
    for name in ("TEMP", "TMP", "NUMBA_CACHE_DIR"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.chdir(folder)
    return folder


def command(*arguments):
    """Run prpsp with its output in a pipe, which on Windows is not UTF-8."""
    return subprocess.run([sys.executable, "-m", "prpsp", *arguments], capture_output=True, encoding="cp1252")


def test_compiled_and_interpreted_searches_agree(recwarn):
    project = prpsp.generate("single-mode", activities=12)
    compiled, plain = (prpsp.solve(project, "serial-scheme", compiled=each, node_limit=50) for each in (True, False))
    assert not recwarn and any(kernel is not loaded for kernel, loaded in machine_code.LOADED.items())
    assert compiled.starts == plain.starts and not prpsp.check(project, compiled.starts)


@pytest.mark.parametrize("algorithm", ["auto", "learning", "relaxation", "constructive", "mip"])
def test_an_algorithm_finds_the_optimum(algorithm):
    result = prpsp.solve(FOUR, algorithm, compiled=False, time_limit=120)
    assert (result.status, result.makespan) == ("optimal", 9)


def test_a_time_limit_stops_an_endless_function():
    def endless(project, root):
        while True:
            pass

    assert prpsp.solve(FOUR, endless, time_limit=0.5).status == "unknown"


def test_a_trace_is_exported(folder):
    trace = prpsp.trace(FOUR, "relaxation", rules=[], compiled=False)
    assert trace.result.makespan == 9
    for extension in ("html", "svg", "tex", "graphml"):
        views.export(trace, f"Bäume.{extension}")
        assert len((folder / f"Bäume.{extension}").read_text(encoding="utf-8")) > 500


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_a_project_comes_back_from_a_file(extension):
    project = prpsp.Project([prpsp.Activity("Säge ≥ 2", 2), prpsp.Activity("Łódź", 3)], name="Plan")
    prpsp.write(project, f"Plan.{extension}")
    assert prpsp.read(f"Plan.{extension}") == project
    done = command("solve", f"Plan.{extension}")
    assert done.returncode == 0 and "Säge" in done.stdout, done.stderr


def test_a_model_is_written_although_the_temporary_folder_has_an_umlaut(folder):
    prpsp.write_model(FOUR, "Größe.lp")
    assert "min" in (folder / "Größe.lp").read_text() and os.getcwd() == str(folder)


def test_saving_over_an_open_file_says_to_close_it(folder):
    prpsp.write(FOUR, "plan.xlsx")
    with open("plan.xlsx", "rb"), pytest.raises(prpsp.InputError, match="Excel or another program has the file open"):
        prpsp.write(prpsp.example("workshop"), "plan.xlsx")
    assert prpsp.read("plan.xlsx").names == FOUR.names and os.listdir(folder) == ["plan.xlsx"]


def test_background_compiling_has_the_lowest_priority():
    child = warming.start_warming("learning")
    try:
        while ctypes.windll.kernel32.GetPriorityClass(int(child._handle)) != subprocess.IDLE_PRIORITY_CLASS:
            assert child.poll() is None, "it has compiled at normal priority"
            time.sleep(0.1)
    finally:
        child.kill()


def test_an_experiment_runs_in_other_processes(folder):
    prpsp.write(FOUR, "four.json")
    done = command("bench", "four.json", "--algorithm", "mip", "--out", "runs.csv")
    assert done.returncode == 0 and [row["makespan"] for row in table(folder / "runs.csv")] == ["9"], done.stderr


def test_a_whole_lab_is_marked_although_one_cell_never_ends(folder):
    notebook = solved(1, 1234567)
    notebook.cells.insert(notebook.cells.index(code_cells(notebook)[3]), nbformat.v4.new_code_cell("while True: pass"))
    (folder / "in").mkdir()
    nbformat.write(notebook, folder / "in" / "Jürgen.ipynb")
    done = command("grade", "in", "--time-limit", "120")
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    [row] = table(folder / "marks.csv")
    assert (row["file"], row["points"], row["possible"]) == ("Jürgen.ipynb", "7", "7"), row["notes"]
    assert "stopped" in row["notes"] and "failed" not in row["notes"], row["notes"]

import csv
import os
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import prpsp
from prpsp.experiments import rows, runner, workers
from prpsp.experiments.workers import LocalProcesses
from tests.support.browser import ROOT

FOUR = prpsp.example("four-activity")
SETTINGS = {"bare": {"rules": [], "compiled": False}, "tuned": {"compiled": False}}


@pytest.fixture
def folder(tmp_path):
    files = tmp_path / "set"
    files.mkdir()
    prpsp.write(FOUR, files / "p2.json")
    prpsp.write(FOUR.replace(deadline=8), files / "p10.json")
    prpsp.write(FOUR.with_resource("R1", capacity=8), files / "p1.json")
    (files / "p3.json").write_text("{")
    (tmp_path / "known.csv").write_text("file,status,lower,upper\nset/p2.json,optimal,9,9\nset/p1.json,optimal,7,7\n")
    return files


def run(folder, **arguments):
    with ThreadPoolExecutor(1) as executor:
        return prpsp.benchmark(folder, "relaxation", **({"settings": SETTINGS, "executor": executor} | arguments))


def test_summary_known_answers_and_a_bad_file(folder):
    experiment = run(folder, known=folder.parent / "known.csv")
    assert [row.status for row in experiment.rows[::2]] == ["optimal", "optimal", "error", "infeasible"]
    assert "p3.json, line 1" in experiment.rows[4].error
    bare, tuned = experiment.summary()
    expected = {"#inst": 4, "#trivial": 1, "#opt": 2, "#inf": 1, "#feas": 0, "#unk": 0, "#err": 1, "above ES %": 25.0}
    assert bare.items() >= expected.items()
    assert (bare["run"], bare["nodes"] > tuned["nodes"]) == ("relaxation bare", True)
    assert len(experiment.contradictions) == 2
    assert "makespan 6, below the known lower bound 7" in repr(experiment)
    assert [len(trace.x) for trace in experiment.cactus().data if trace.mode == "markers"] == [3, 3]


def test_an_interrupted_experiment_resumes(folder, monkeypatch):
    out, append, solved = folder / "out.csv", rows.append, []

    def append_then_interrupt(path, row):
        append(path, row)
        if len(path.read_text().splitlines()) == 4:
            raise KeyboardInterrupt

    monkeypatch.setattr(rows, "append", append_then_interrupt)
    first = run(folder, out=out, settings={"=1+1": SETTINGS["bare"], "b": SETTINGS["tuned"]})
    assert (first.complete, len(first.rows)) == (False, 3)
    with out.open("a") as file:
        file.write("a row that was cut o")
    monkeypatch.setattr(rows, "append", lambda path, row: (solved.append(row.key), append(path, row)))
    second = run(folder, out=out, settings={"=1+1": SETTINGS["bare"], "b": SETTINGS["tuned"]})
    assert (second.complete, len(second.rows), len(solved)) == (True, 8, 5)
    assert set(first.rows) <= set(second.rows)
    assert {row["setting"] for row in csv.DictReader(out.read_text().splitlines())} == {"'=1+1", "b"}


def test_a_changed_file_runs_again(folder):
    file, out = folder / "p2.json", folder.parent / "out.csv"
    assert run(file, out=out).rows[0].makespan == 9
    prpsp.write(FOUR.with_resource("R1", capacity=8), file)
    assert run(file, out=out).rows[0].makespan == 6


def test_mistakes_are_refused_before_any_run(folder):
    with pytest.raises(prpsp.InputError, match="holds no experiment"):
        run(folder, out=folder / "p2.json")
    assert prpsp.read(folder / "p2.json") == FOUR
    with pytest.raises(prpsp.InputError, match="Unknown rule"):
        run(folder, settings={"x": {"rules": ["nope"]}})
    with pytest.raises(prpsp.InputError, match="No project file"):
        run(folder / "nothing*")


def test_a_dead_worker_costs_one_row(folder, monkeypatch):
    submit, calls = LocalProcesses.submit, []

    def die_on_the_second(self, function, *arguments):
        calls.append(function)
        return submit(self, os._exit, 1) if len(calls) == 2 else submit(self, function, *arguments)

    monkeypatch.setattr(LocalProcesses, "submit", die_on_the_second)
    files = [folder / "p1.json", folder / "p2.json"]
    experiment = prpsp.benchmark(files, "relaxation", settings=SETTINGS, processes=2)
    assert [row.status for row in experiment.rows] == ["optimal", "error", "optimal", "optimal"]
    assert set(calls) == {runner.run_one}


def test_a_script_needs_no_main_guard(folder):
    script = folder / "script.py"
    script.write_text(
        f"import prpsp\nprint(prpsp.benchmark({str(folder / 'p2.json')!r}, settings={SETTINGS}).rows[1].makespan)"
    )
    assert (
        subprocess.check_output([sys.executable, script], text=True, env=os.environ | {"PYTHONPATH": str(ROOT)})
        == "9\n"
    )


def test_a_dask_cluster_by_address(folder):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        experiment = run(folder, executor=cluster.scheduler_address)
    assert [row.makespan for row in experiment.rows[::2]] == [6, 9, None, None]


def test_a_dask_client_and_what_can_be_wrong_with_it(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "WORKER_SECONDS", 0.1)
    local = {"n_workers": 0, "processes": False, "dashboard_address": None, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        with pytest.raises(prpsp.InputError, match="no worker"):
            run(folder, executor=client)
        cluster.scale(1)
        client.wait_for_workers(1)
        assert [row[:8] for row in run(folder, executor=client).rows] == [row[:8] for row in run(folder).rows]
    with pytest.raises(prpsp.InputError, match="client is closed"):
        run(folder, executor=client)


def test_losing_all_dask_workers_is_said_once_and_the_experiment_goes_on(folder, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {"n_workers": 1, "processes": False, "dashboard_address": None, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        said, get_executor = [], client.get_executor

        def after_the_workers_have_left(**keywords):
            monkeypatch.setattr(workers, "WORKER_SECONDS", 0.1)
            cluster.scale(0)
            while client.nthreads():
                time.sleep(0.01)
            return get_executor(**keywords)

        def bring_one_back(message, stacklevel):
            said.append(message)
            cluster.scale(1)

        monkeypatch.setattr(client, "get_executor", after_the_workers_have_left)
        monkeypatch.setattr(workers, "warnings", SimpleNamespace(warn=bring_one_back))
        rows = run(folder, executor=client).rows
    assert len(said) == 1 and "no worker left" in said[0]
    assert [row[:8] for row in rows] == [row[:8] for row in run(folder).rows]


def test_a_cancelled_run_says_what_may_have_happened(folder):
    class Closing(Executor):
        def submit(self, *arguments):
            (future := Future()).cancel()
            future.set_running_or_notify_cancel()
            return future

    assert all("Has its scheduler closed?" in row.error for row in run(folder, executor=Closing()).rows)


def test_without_dask_the_error_says_how_to_get_it(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(prpsp.InputError, match="pip install"):
        run(folder, executor="tcp://127.0.0.1:1")

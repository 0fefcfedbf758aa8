import importlib

import pytest

import prpsp
from prpsp import Activity, Project, Resource
from prpsp.display import output
from prpsp.search import driver, tree
from prpsp.search.algorithm import resolve
from prpsp.search.compiling import cache
from prpsp.search.kernel import Stop

FOUR = prpsp.example("four-activity")
# The bare schemes find a schedule for this at once, and would need all 30! orders to prove it.
ENDLESS = Project([Activity(i, 1, {"machine": 1}) for i in range(30)], [Resource("machine", "renewable", 1)])
WITHOUT_END = {"rules": [], "compiled": True}


def assert_stopped(result, reason):
    assert result.status in ("feasible", "unknown")
    assert reason in result.reason
    assert prpsp.analyze(ENDLESS).earliest[-1] <= result.bound <= 30


@pytest.mark.parametrize("algorithm", ["relaxation", "constructive"])
def test_limits_end_a_search(algorithm):
    assert_stopped(prpsp.solve(ENDLESS, algorithm, time_limit=0.2, **WITHOUT_END), "time limit")
    assert_stopped(prpsp.solve(ENDLESS, algorithm, time_limit=0, **WITHOUT_END), "time limit")
    result = prpsp.solve(ENDLESS, algorithm, node_limit=500, **WITHOUT_END)
    assert_stopped(result, "node limit")
    assert result.nodes == 500


def test_ctrl_c_returns_the_best_so_far(monkeypatch):
    def interrupt_once_there_is_a_schedule(run):
        if run.search.tally.found:
            raise KeyboardInterrupt

    monkeypatch.setattr(driver.Run, "tick", interrupt_once_there_is_a_schedule)
    result = prpsp.solve(ENDLESS, "constructive", time_limit=20, **WITHOUT_END)
    assert_stopped(result, "interrupted")
    assert prpsp.check(ENDLESS, result.starts) == []


def test_a_stop_ends_the_temporal_analysis_and_keeps_its_bound():
    chain = Project([Activity(i, 1) for i in range(100)], precedences=[(i, i + 1) for i in range(99)])
    algorithm = prpsp.ALGORITHMS["release-dates"]
    run = driver.Run(chain, algorithm, resolve(algorithm, chain, None, {}, 0), compiled=False)
    run.stop(Stop.TIME_LIMIT)
    run.work()
    assert (run.data, run.result().status, run.result().bound) == (None, "unknown", 100)


def test_a_full_tree_ends_the_search_without_a_claim(monkeypatch):
    monkeypatch.setattr(tree, "STATE_BYTES", 0)
    deep = prpsp.generate("partial", activities=80, resources=8, resource_strength=0.8, deadline_factor=4, seed=1)
    result = prpsp.solve(deep, "constructive", **WITHOUT_END)
    assert (result.status, result.reason) == ("unknown", driver.STOP_REASONS[Stop.MEMORY_LIMIT])


def test_a_long_search_shows_progress(monkeypatch, capsys):
    prpsp.solve(FOUR, "constructive", compiled=True, progress=False)
    monkeypatch.delenv("PRPSP_PROGRESS")
    monkeypatch.setattr(output, "QUIET_SECONDS", 0)
    monkeypatch.setattr(driver.Run, "tick", lambda run: run.stop(Stop.INTERRUPTED))
    prpsp.solve(ENDLESS, "constructive", **WITHOUT_END)
    assert "nodes" in capsys.readouterr().err
    prpsp.solve(ENDLESS, "constructive", progress=False, **WITHOUT_END)
    assert capsys.readouterr().err == ""


def test_an_edit_to_a_helper_changes_the_cache_key(tmp_path, monkeypatch):
    header = "from prpsp.search.source import jitable\n"
    (tmp_path / "its_helper.py").write_text(header + "@jitable\ndef helper():\n    return 1\n")
    (tmp_path / "a_kernel.py").write_text(header + "from its_helper import helper\ndef kernel():\n    helper()\n")
    monkeypatch.syspath_prepend(tmp_path)
    kernel = importlib.import_module("a_kernel").kernel
    before = cache.fingerprint(kernel)
    (tmp_path / "its_helper.py").write_text(header + "@jitable\ndef helper():\n    return 2\n")
    assert cache.fingerprint(kernel) != before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "relaxtion"}, 'Did you mean "relaxation".*constructive'),
        ({"algorithm": "constructive", "rules": ["UTP"]}, "Valid: .*UPT"),
        ({"algorithm": "constructive", "rules": "UPT"}, r'rules=\["UPT"\]'),
        ({"algorithm": "constructive", "priorty": "LST"}, 'Did you mean "priority"'),
        ({"algorithm": "constructive", "priority": "X"}, "Valid: index, LST"),
        ({"algorithm": "constructive", "children": 0}, "between 1 and"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": "10"}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"workers": 0}, "workers"),
        ({"seed": 0.5}, "seed"),
    ],
)
def test_bad_arguments_list_the_valid_ones(arguments, message):
    with pytest.raises(prpsp.InputError, match=message):
        prpsp.solve(FOUR, **arguments)


def test_a_file_name_is_no_project():
    with pytest.raises(prpsp.InputError, match=r"prpsp\.read"):
        prpsp.solve("four-activity")

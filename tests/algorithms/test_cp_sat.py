"""`cp-sat` against exhaustive enumeration, and beside HiGHS."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

import prpsp
from prpsp.algorithms import cp_sat
from prpsp.algorithms.mip import lp_bound
from prpsp.model.generator import generate
from tests.support.projects import assert_exact, solved_projects
from tests.support.shared import known, needs_instances

ALL_KINDS = ("partial", "renewable", "nonrenewable")
FOUR = prpsp.example("four-activity")
needs_ortools = pytest.mark.skipif(not find_spec("ortools"), reason="ortools is not installed")


def test_without_ortools_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    with pytest.raises(prpsp.InputError, match="python -m pip install ortools"):
        prpsp.solve(FOUR, "cp-sat")


@needs_ortools
@pytest.mark.parametrize("model", ["steps", "element"])
@pytest.mark.parametrize("modes", [1, 3])
def test_each_model_finds_the_optimum(model, modes):
    for project, best in solved_projects(60, kinds=ALL_KINDS, modes=modes, most=4):
        assert_exact(prpsp.solve(project, "cp-sat", model=model), best)


@needs_ortools
def test_threads_and_any_seed_in_silence(capfd):
    assert_exact(prpsp.solve(prpsp.example("sprecher-drexl"), "cp-sat", threads=2, seed=-(10**20)), 20)
    assert capfd.readouterr() == ("", "")


@needs_ortools
def test_a_node_limit_keeps_the_schedule_and_the_bound():
    project = generate("single-mode", activities=60, order_strength=0.1, resources=4)
    result = prpsp.solve(project, "cp-sat", node_limit=50)
    assert (result.status, result.reason) == ("feasible", "The node limit ended the search.")
    assert prpsp.analyze(project).earliest[-1] <= result.bound < result.makespan


@needs_ortools
def test_a_model_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(cp_sat, "MAX_TERMS", 10)
    with pytest.raises(prpsp.InputError, match="too large for cp-sat"):
        prpsp.solve(FOUR, "cp-sat")


@needs_ortools
@pytest.mark.parametrize("order", [1, -1])
def test_with_highs_in_either_order_and_a_clean_exit_after_a_time_limit(order):
    both = ["assert lp_bound(four) == 6", "assert prpsp.solve(four, 'cp-sat').makespan == 9"]
    script = [
        "import prpsp; from prpsp.algorithms.mip import lp_bound; from prpsp.model.generator import generate",
        "four = prpsp.example('four-activity')",
        *both[::order],
        "print(prpsp.solve(generate('max', activities=200, order_strength=0.1), 'cp-sat', time_limit=0.3).reason)",
    ]
    done = subprocess.run([sys.executable, "-c", "\n".join(script)], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "The time limit ended the search.\n", "")


def test_a_highspy_that_does_not_load_names_the_version_that_does(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(ImportError, match=r"highspy>=1\.16"):
        lp_bound(FOUR)


@needs_ortools
@needs_instances
@pytest.mark.parametrize("folder", ["pi10", "mm-j10", "max-j10"])
def test_known_optima(folder):
    for path, row in [*known(folder).items()][:1]:
        assert_exact(prpsp.solve(prpsp.read(path), "cp-sat"), int(row["upper"]) if row["status"] == "optimal" else None)

"""`mip` against exhaustive enumeration, and its bound, its files and its limits."""

import math
import random
import subprocess
import sys
from pathlib import Path

import highspy
import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms.mip import MIP, highs, lp_bound, write_model
from prpsp.algorithms.mip.model import Model
from prpsp.model.generator import generate
from prpsp.search.algorithm import resolve
from prpsp.search.driver import Run
from prpsp.search.kernel import Stop
from tests.support.projects import assert_exact, assert_honest, solved_projects
from tests.support.shared import known, needs_instances

ALL_KINDS = ("partial", "renewable", "nonrenewable")
FOUR, MODES = prpsp.example("four-activity"), prpsp.example("sprecher-drexl")


@pytest.fixture
def in_process(monkeypatch):
    """Saves starting a process for each of many tiny projects."""
    monkeypatch.setattr(highs, "solve_in_child", lambda *arguments: highs.solve_here(*arguments[:-1]))


@pytest.mark.parametrize(("formulation", "modes"), [("pulse", 1), ("step", 1), ("modes", 1), ("modes", 3)])
def test_each_formulation_finds_the_optimum(in_process, formulation, modes):
    for project, best in solved_projects(60, kinds=ALL_KINDS, modes=modes, most=4):
        assert_exact(prpsp.solve(project, "mip", formulation=formulation), best)
        if best is not None:
            assert prpsp.analyze(project).earliest[-1] <= lp_bound(project, formulation) <= best


def large_demands(project, rng):
    """Each unit becomes a third of a million, and the capacities fall short of a multiple by a few."""

    def enlarged(mode):
        return Mode(mode.duration, {k: units * 333_333 - rng.randint(0, 2) for k, units in mode.demands.items()})

    for a in project.activities:
        project = project.with_activity(a.name, modes=map(enlarged, a.modes))
    for r in project.resources:
        units = [max(0, each * 333_333 - rng.randint(0, 4)) for each in r.capacities]
        project = project.with_resource(r.name, capacity=units if r.kind == "renewable" else units[0])
    return project


@pytest.mark.parametrize(("formulation", "modes"), [("pulse", 1), ("step", 1), ("modes", 3)])
def test_large_demands_that_fit_or_fail_by_a_unit(in_process, formulation, modes):
    rng = random.Random(1)
    for project, _ in solved_projects(60, kinds=ALL_KINDS, modes=modes, most=4):
        project = large_demands(project, rng)
        best = prpsp.solve(project, "precedence-tree", compiled=True).makespan
        assert_exact(prpsp.solve(project, "mip", formulation=formulation), best)


@pytest.mark.parametrize("formulation", ["pulse", "step", "modes"])
@pytest.mark.parametrize(("name", "best"), [("mip-crash", None), ("mip-unproved", 10), ("mip-zero-cycle", 5)])
def test_awkward_files(in_process, name, best, formulation):
    assert_exact(
        prpsp.solve(prpsp.read(Path(__file__).parent / f"faults/{name}.json"), "mip", formulation=formulation), best
    )


def test_an_answer_that_never_holds_is_reported_as_that(monkeypatch):
    tolerances = []

    def sloppy(matrix, options, report, stopped):
        tolerances.append(options.get("mip_feasibility_tolerance"))
        report("kOptimal" if len(tolerances) > 1 else "kSolveError", 1, 6.0, [0])

    monkeypatch.setattr(highs, "solve_in_child", sloppy)
    result = prpsp.solve(FOUR, "mip")
    assert (result.status, result.bound, tolerances) == ("unknown", 6, [None, 1e-9, 1e-10])
    assert "tolerance" in result.reason


def test_a_stop_ends_the_building_at_its_next_row(monkeypatch):
    run, row = Run(FOUR, MIP, resolve(MIP, FOUR, None, {"formulation": "step"}, 0)), Model.row

    def stop_at_a_rise(model, name, *bounds, **named):
        if name.startswith("rise"):
            run.stop(Stop.TIME_LIMIT)
        return row(model, name, *bounds, **named)

    monkeypatch.setattr(Model, "row", stop_at_a_rise)
    monkeypatch.setattr(Model, "matrix", None)
    run.work()
    assert sum(name.startswith("rise") for name in run.data[0].row_names) == 1


def test_the_examples_in_silence(capfd):
    assert_exact(prpsp.solve(FOUR, "mip", seed=-1), 9)
    assert_exact(result := prpsp.solve(MODES, "mip"), 20)
    assert result.options == {"formulation": "modes"}
    assert capfd.readouterr() == ("", "")


def test_pulse_and_step_have_the_same_bound():
    tight = FOUR.with_resource("R1", capacity=2)
    assert 6 < lp_bound(tight, "pulse") == pytest.approx(lp_bound(tight, "step")) != math.inf
    assert lp_bound(FOUR.with_resource("R1", capacity=0)) == math.inf


@pytest.mark.parametrize(("upper", "found"), [(10, True), (9, False)])
def test_only_schedules_that_beat_another_search_count(upper, found):
    run = Run(FOUR, MIP, resolve(MIP, FOUR, None, {}, 0))
    run.search.tally.upper = upper
    run.work()
    assert (run.search.tally.upper, run.search.tally.found, run.search.tally.proved) == (9, found, True)


@pytest.mark.parametrize("name", ["model.lp", "model.MPS"])
@pytest.mark.parametrize(
    ("project", "formulation", "best"), [(FOUR, "step", 9), (MODES, None, 20)], ids=["step", "modes"]
)
def test_a_written_model_has_the_optimum(tmp_path, name, project, formulation, best):
    write_model(project, tmp_path / name, formulation)
    [file] = tmp_path.iterdir()
    assert "once_1" in file.read_text()
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(file.rename(tmp_path / name.lower())))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(best)


def test_bad_input(tmp_path):
    huge = Project([Activity(i, 5000, {"R": 1}) for i in range(9)], [Resource("R", "renewable", 1)])
    for call, message in [
        (lambda: prpsp.solve(MODES, "mip", formulation="step"), 'Use formulation="modes"'),
        (lambda: prpsp.solve(huge, "mip"), "too large for mip"),
        (lambda: lp_bound(FOUR, "puls"), 'Did you mean "pulse"'),
        (lambda: lp_bound(FOUR.replace(deadline=3)), "at least 6 periods"),
        (lambda: write_model(FOUR, tmp_path / "model.txt"), ".lp, .mps"),
        (lambda: write_model(FOUR, tmp_path / "nowhere" / "model.lp"), "does not exist"),
    ]:
        with pytest.raises(prpsp.InputError, match=message):
            call()
    assert not list(tmp_path.iterdir())


def test_a_stop_ends_the_solver_without_a_proof(monkeypatch):
    project = generate("single-mode", activities=40)
    run, solve_in_child = Run(project, MIP, resolve(MIP, project, None, {}, 0)), highs.solve_in_child

    def stop_at_once(*arguments):
        run.stop(Stop.INTERRUPTED)
        solve_in_child(*arguments)

    monkeypatch.setattr(highs, "solve_in_child", stop_at_once)
    run.work()
    assert (run.result().status, run.result().reason) == ("unknown", "The search was interrupted.")


def test_a_solver_that_dies_is_an_error():
    with pytest.raises(RuntimeError, match="not enough values"):
        highs.solve_in_child((), {}, print, lambda: False)


def test_a_node_limit(in_process):
    for project, best in solved_projects(60, kinds=ALL_KINDS, modes=3, most=4)[:20]:
        assert_honest(prpsp.solve(project, "mip", node_limit=1), best)


def test_python_exits_cleanly_after_a_time_limit():
    script = (
        "import prpsp, sys; from prpsp.model.generator import generate\n"
        "print(prpsp.solve(generate('max', activities=80, order_strength=0.1), 'mip', time_limit=0.6).reason)\n"
        "print('highspy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "The time limit ended the search.\nFalse\n", "")


@needs_instances
def test_known_optima(in_process):
    for path, row in [*known("pi10").items()][:1] + [*known("mm-j10").items()][:1]:
        assert_exact(prpsp.solve(prpsp.read(path), "mip"), int(row["upper"]) if row["status"] == "optimal" else None)

"""Tables start small and grow. Where they cannot, the search stops honestly and keeps its best schedule."""

import gc
import random
import subprocess
import sys
import tracemalloc
import weakref
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import prpsp
from prpsp.algorithms import METHODS
from prpsp.algorithms.learning import tables
from prpsp.search import growth
from prpsp.search.algorithm import resolve
from prpsp.search.driver import Run
from tests.support.crowded import crowded
from tests.support.explorer import open_tab, press, switches
from tests.support.projects import assert_exact, assert_honest, random_settings

KERNELS = [name for name, algorithm in METHODS.items() if algorithm.narrator]


def projects_for(name):
    if name in ("learning", "precedence-tree", "serial-scheme"):
        return [crowded(seed, 8, 24) for seed in (1, 2, 3, 5, 7)]
    kind = "max" if name == "release-dates" else "partial"
    return [prpsp.generate(kind, activities=8, resource_strength=0.2, seed=seed) for seed in range(5)]


def cases(name):
    """Projects with settings that the algorithm accepts."""
    rng = random.Random(name)
    for project in projects_for(name):
        yield project, {}
        yield project, {"rules": []} if name == "precedence-tree" else random_settings(rng, METHODS[name])


@pytest.fixture
def tiny_tables(monkeypatch):
    """Call it to make all tables start tiny. An old copy is overwritten, so that any later use of it shows."""
    grown, old_copies, lengthened, tables_of = Counter(), [], growth._lengthened, growth._tables_of

    def spoiling(table, rows):
        longer = lengthened(table, rows)
        if longer is not table:
            table.view(np.int64).fill(-(1 << 40))
            old_copies.append(table)
        return longer

    def counting(holder, group):
        grown[growth.Group(group).name] += 1
        return tables_of(holder, group)

    def start():
        monkeypatch.setattr(growth, "FIRST_BYTES", 0)
        monkeypatch.setattr(growth, "_lengthened", spoiling)
        monkeypatch.setattr(growth, "_tables_of", counting)
        return grown

    return start


GROWING = {
    **dict.fromkeys(["relaxation", "constructive", "sampling", "release-dates"], ("NODES", "SLOTS")),
    "precedence-tree": ("CUT_SETS",),
    "learning": ("CHANGES", "LEVELS", "NOGOOD_CELLS"),
    "serial-scheme": ("MEMBERS",),
}


@pytest.mark.parametrize("name", KERNELS)
def test_growing_changes_no_step(tiny_tables, name):
    def events(project, settings, compiled):
        log = prpsp.trace(project, name, step_limit=1500 if compiled else 150, compiled=compiled, **settings)._log
        return log.events.table.tolist(), log.events.cells.tolist()

    runs = [(*case, compiled) for case in cases(name) for compiled in (True, False)]
    roomy = [events(*run) for run in runs]
    grown = tiny_tables()
    assert [events(*run) for run in runs] == roomy
    assert set(grown) >= {"EVENTS", "EVENT_CELLS", *GROWING.get(name, ())}


def refuse(table, rows):
    raise MemoryError


@pytest.mark.parametrize("name", [*GROWING, "auto"])
def test_a_table_may_be_full_at_any_point(monkeypatch, name):
    runs = list(cases(name)) if name != "auto" else [(crowded(seed, 12, 36), {}) for seed in range(4)]
    optima = [prpsp.solve(project, "learning", compiled=True).makespan for project, _ in runs]
    monkeypatch.setattr(growth, "FIRST_BYTES", 0)
    monkeypatch.setattr(growth, "_lengthened", refuse)
    stops = Counter()
    for rows in [*range(3, 30), *range(30, 200, 7)]:
        monkeypatch.setattr(growth, "FEWEST_ROWS", rows)
        for (project, settings), best in zip(runs, optima, strict=True):
            result = prpsp.solve(project, name, node_limit=3000, compiled=True, **settings)
            assert_honest(result, best)
            stops["memory" in result.reason] += 1
    # A full cut-set store starts afresh, a full population stays as it is, and auto has other algorithms.
    assert bool(stops[True]) == (name not in ("precedence-tree", "serial-scheme", "auto")) and stops[False]


@pytest.mark.parametrize("compiled", [True, False])
def test_a_full_trail_keeps_the_best_schedule_and_whole_steps(monkeypatch, compiled):
    project = crowded(18, 7, 18)
    whole = prpsp.trace(project, "learning", rules=["blame"], compiled=True)
    kept = 0
    for most in range(0, 60, 1 if compiled else 9):
        monkeypatch.setattr(tables, "MAX_CHANGES", most)
        cut = prpsp.trace(project, "learning", rules=["blame"], compiled=compiled)
        assert_honest(cut.result, whole.result.makespan)
        assert cut[-4:-1] == whole[: len(cut) - 1][-3:]
        assert cut.result.makespan == min(cut.incumbents, default=None)
        assert cut.complete or "ran out of memory" in cut.result.reason
        kept += cut.result.status == "feasible"
    assert kept


def test_a_long_trail_grows():
    """Each decision pushes all the others, so the first descent makes over a million changes."""
    count = 1500
    activities = [prpsp.Activity(i, 1, {"machine": 1}) for i in range(count)]
    project = prpsp.Project(activities, [prpsp.Resource("machine", "renewable", 1)])
    algorithm = METHODS["learning"]
    run = Run(project, algorithm, resolve(algorithm, project, ["energy"], {}, 0), compiled=True)
    run.work()
    assert_exact(run.result(), count)
    assert len(run.data.trail.changes) > 1 << 20


@pytest.mark.parametrize("name", KERNELS)
def test_a_classroom_trace_is_small_and_freed_at_once(name):
    project = projects_for(name)[0]
    prpsp.trace(project, name, step_limit=2, compiled=True)
    gc.disable()
    tracemalloc.start()
    try:
        trace = prpsp.trace(project, name, step_limit=300, compiled=True)
        assert all(step.text and step.state for step in trace)
        assert tracemalloc.get_traced_memory()[1] < 3 << 20
        cells = weakref.ref(trace._log.events.search.cells)
        del trace
        assert cells() is None
    finally:
        tracemalloc.stop()
        gc.enable()


def test_an_explorer_frees_the_runs_that_it_has_replaced():
    explorer = prpsp.explore(prpsp.example("four-activity"), "constructive")
    open_tab(explorer, "Rules")
    gc.disable()
    try:
        logs = []
        for rule in switches(explorer):
            press(explorer, rule, True)
            logs.append(weakref.ref(explorer.trace._log))
        assert sum(log() is not None for log in logs) == 2  # the run, and the one before it for Compare
    finally:
        gc.enable()
        explorer.close()


CLASS_HOUR = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
import prpsp
project, names = prpsp.example("time-windows"), ["relaxation", "constructive", "release-dates", "learning"] * 15
kept = [prpsp.trace(project, name) for name in names] + [prpsp.explore(project, name) for name in names[:10]]
print(len(kept), all(trace.complete for trace in kept[:60]))

size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (200 << 20), 3 << 30))
long = [prpsp.Activity(i, 10**6, {"crew": 1}) for i in range(60)]
try:
    prpsp.solve(prpsp.Project(long, [prpsp.Resource("crew", "renewable", 1)]), "serial-scheme")
except prpsp.InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space as Linux does")
def test_a_class_hour_fits_into_three_gigabytes_and_running_out_says_so():
    printed = subprocess.check_output([sys.executable, "-c", CLASS_HOUR], cwd=Path(__file__).parents[2], text=True)
    assert printed.startswith("70 True\nThere is not enough memory for the tables of serial-scheme.")

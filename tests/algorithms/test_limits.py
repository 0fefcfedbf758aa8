"""The extremes that the model admits: every algorithm gives a true result, or refuses with the value."""

import re
from importlib.util import find_spec

import pytest

import prpsp
from prpsp import Activity, Mode, Project, Resource
from prpsp.algorithms import METHODS
from prpsp.algorithms.constructive import SAMPLING
from prpsp.algorithms.shared.domains.bounding import destructive_bound
from prpsp.algorithms.shared.domains.consistency import UNCHANGED, temporal_test
from prpsp.algorithms.shared.domains.space import create_root
from prpsp.model.limits import MAX_CAPACITY, MAX_DEMAND, MAX_RESOURCES, MAX_TIME
from prpsp.search import tree
from prpsp.search.algorithm import resolve
from prpsp.search.kernel import Stop, new_search
from tests.support.projects import assert_honest

CREW = Resource("r", "renewable", 1)
EARLY = Resource("r", "partial", 1, "1-5")
MANY = [Resource(f"r{k}", "partial", 2, "1-2") for k in range(MAX_RESOURCES)]


def alike(count, duration, resources, demand=1, **rest):
    demands = {resource.name: demand for resource in resources}
    return Project([Activity(f"a{i}", duration, demands) for i in range(count)], resources, **rest)


# Each with its optimum.
EXTREMES = {
    "nothing": (Project([]), 0),
    "no activities": (Project([], [CREW, Resource("p", "partial", 0, "1")]), 0),
    "no resources": (alike(2, 3, []), 3),
    "no durations": (alike(30, 0, [CREW], 5, deadline=0), 0),
    "no time": (alike(2, 1, [CREW], deadline=0), None),
    "long, renewable": (alike(3, MAX_TIME, [CREW]), 3 * MAX_TIME),
    "long, partial": (alike(3, MAX_TIME, [EARLY]), MAX_TIME + 5),
    "long lag": (alike(2, 2, [EARLY], lags=[("a0", "a1", MAX_TIME), ("a1", "a0", -MAX_TIME)]), MAX_TIME + 6),
    "many periods": (alike(2, 2, [Resource("r", "partial", 3, f"1-{MAX_TIME}")]), MAX_TIME + 1),
    "large demands": (alike(3, 2, [Resource("r", "renewable", 2 * MAX_DEMAND)], MAX_DEMAND), 4),
    "large capacities": (
        alike(
            3, 2, [Resource("r", "renewable", MAX_CAPACITY), Resource("p", "partial", MAX_CAPACITY, "1")], MAX_DEMAND
        ),
        2,
    ),
    "many resources": (alike(2, 2, MANY), 3),
    "many modes": (Project([Activity("a", modes=[Mode(300 - m, {"r": 1}) for m in range(299)])], [CREW]), 2),
}


@pytest.mark.parametrize("case", EXTREMES)
@pytest.mark.parametrize("algorithm", prpsp.ALGORITHMS)
def test_an_extreme_project_gets_a_true_result_or_a_reason(algorithm, case):
    if algorithm == "cp-sat" and not find_spec("ortools"):
        pytest.skip("ortools is not installed")
    project, best = EXTREMES[case]
    # These two find nothing in five seconds. They only have to stop, and to say nothing false.
    is_hopeless = (algorithm, case) in [("relaxation", "many periods"), ("mip", "many modes")]
    try:
        result = prpsp.solve(project, algorithm, time_limit=0.3 if is_hopeless else None, node_limit=200, compiled=True)
    except prpsp.InputError as error:
        refusal = str(error)
    else:
        assert is_hopeless or (result.status == "infeasible" if best is None else result.starts)
        assert algorithm != "auto" or result.makespan == best
        return assert_honest(result, best)
    assert algorithm != "auto"
    assert re.search(r"too large.*\d", refusal) or METHODS[algorithm].refusal(project)


def test_a_refusal_names_the_size_of_the_whole_table():
    project = alike(30, 10, [Resource(f"r{k}", "renewable", 1) for k in range(MAX_RESOURCES)])
    with pytest.raises(prpsp.InputError, match="period by period would take 732 MB"):
        prpsp.solve(project, "relaxation")


def test_a_sample_may_be_deeper_than_there_are_slots(monkeypatch):
    monkeypatch.setattr(tree, "STATE_BYTES", 0)
    assert prpsp.solve(alike(100, 1, [EARLY]), "sampling", samples=1, compiled=True).makespan == 6


def test_a_stopped_test_concludes_nothing():
    project = alike(2, 2, [EARLY], deadline=8)
    space = SAMPLING.prepare(project, prpsp.analyze(project), resolve(SAMPLING, project, [], {}, 0)).space
    search = new_search(4, 2, 9, 0, None, None)
    root = create_root(space, search)
    space.tests.lbd, search.tally.stop = True, Stop.TIME_LIMIT
    assert temporal_test(space, search, root, 1) == UNCHANGED
    assert destructive_bound(space, search, root)
    assert root.bound == 2

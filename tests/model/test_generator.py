"""Each parameter of `generate` does what it says."""

import networkx as nx
import pytest

import prpsp
from prpsp.model.generator import FAMILIES, generate
from prpsp.model.spans import runs
from tests.support.exhaustive import optimum

every_kind = pytest.mark.parametrize("kind", FAMILIES)


def earliest_violations(project):
    return prpsp.check(project, prpsp.analyze(project).earliest, [1] * len(project.names))


@every_kind
def test_the_seed_decides(kind):
    assert generate(kind, seed=3) == generate(kind, seed=3)
    assert len({generate(kind, seed=seed).activities for seed in range(-3, 4)}) == 7


def test_a_seed_keeps_its_project():
    project = generate("partial", activities=4, resources=1, seed=1)
    assert [a.duration for a in project.activities] == [1, 2, 4, 2]
    assert project.lags == (("1", "2", 1), ("1", "3", 2), ("2", "1", -3))
    assert project.resources == (prpsp.Resource("R1", "partial", 3, [2, 6, 7, 9, 10, 11, 13, 14]),)


def test_each_kind_is_of_its_class():
    def shape(project):
        return {r.kind for r in project.resources}, bool(project.lags), len(project.activities[0].modes)

    assert {kind: shape(generate(kind)) for kind in FAMILIES} == {
        "partial": ({"partial"}, True, 1),
        "max": ({"renewable"}, True, 1),
        "single-mode": ({"renewable"}, False, 1),
        "multi-mode": ({"renewable", "nonrenewable"}, False, 3),
        "mixed": ({"renewable", "partial"}, True, 1),
    }


@every_kind
@pytest.mark.parametrize("share", [0, 0.2, 0.7, 1])
def test_the_network_and_the_demands(kind, share):
    project = generate(
        kind,
        activities=21,
        resources=5,
        order_strength=share,
        max_lags=share,
        resource_factor=share,
        modes=2,
        longest=7,
    )
    graph = nx.DiGraph([*project.precedences, *((i, j) for i, j, lag in project.lags if lag > 0)])
    assert nx.transitive_closure(graph).size() == round(share * 210)
    assert nx.transitive_reduction(graph).size() == graph.size()
    assert sum(lag < 0 for _, _, lag in project.lags) == round(share * graph.size())
    assert sum(len(a.modes[0].demands) for a in project.activities) == round(share * 105)
    assert [len(a.modes) for a in project.activities] == [2] * 21
    assert max(mode.duration for a in project.activities for mode in a.modes) == 7
    assert prpsp.analyze(project).feasible


@pytest.mark.parametrize("restricted", [0, 0.25, 0.8, 1])
@pytest.mark.parametrize("scatter", [0, 0.5, 1])
def test_the_restricted_periods(restricted, scatter):
    project = generate("partial", activities=20, restricted=restricted, scatter=scatter, deadline_factor=3)
    assert project.deadline == 3 * prpsp.analyze(project).earliest[-1]
    count = round(restricted * project.deadline)
    most = min(count, project.deadline - count + 1)
    for resource in project.resources:
        assert len(resource.periods) == count
        assert all(t <= project.deadline for t in resource.periods)
        assert len(runs(resource.periods)) == (1 + round(scatter * (most - 1)) if count else 0)


@every_kind
def test_resource_strength_one_just_admits_the_earliest_schedule(kind):
    for seed in range(5):
        tight, middle, loose = (generate(kind, seed=seed, resource_strength=each) for each in (0, 0.5, 1))
        assert earliest_violations(loose) == []
        for low, half, high in zip(tight.resources, middle.resources, loose.resources, strict=True):
            assert half.capacity == (low.capacity + high.capacity) // 2
            assert not high.capacity or earliest_violations(loose.with_resource(high.name, capacity=high.capacity - 1))


@every_kind
def test_most_classroom_projects_are_feasible_and_need_a_search(kind):
    size = {"activities": 3, "longest": 3} if kind == "multi-mode" else {"activities": 4, "longest": 3}
    projects = [generate(kind, seed=seed, **size) for seed in range(10)]
    assert sum(bool(earliest_violations(project)) and optimum(project) is not None for project in projects) > 5


@every_kind
def test_the_smallest_project(kind):
    assert optimum(generate(kind, activities=1, resources=0, longest=1)) == 1


@pytest.mark.parametrize(
    "bad", [{"activities": 0}, {"modes": 0}, {"scatter": 2}, {"order_strength": "high"}, {"seed": 0.5}], ids=str
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(prpsp.InputError, match=next(iter(bad))):
        generate("mixed", **bad)


def test_an_unknown_kind_lists_the_kinds():
    with pytest.raises(prpsp.InputError, match="single-mode"):
        generate("multimode")


@pytest.mark.parametrize("dropped", [["machines"], ["service 1", "service 2"], ["weekends"]], ids=str)
def test_each_restriction_of_the_two_week_example_matters(dropped):
    project = prpsp.example("two-week-machines")
    assert optimum(project) == 14
    for name in dropped:
        project = project.with_resource(name, capacity=99)
    assert optimum(project) < 14

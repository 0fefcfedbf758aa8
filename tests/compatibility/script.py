"""A user's program. It has to keep working as it is, so add to it and change nothing."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import prpsp
from prpsp import Activity, Mode, Project, Resource

folder = Path(tempfile.mkdtemp())
project = Project(
    [Activity("A", 3, {"crew": 2, "weekend": 1}), Activity("B", modes=[Mode(2, {"crew": 2}), Mode(4, {"crew": 1})])],
    [Resource("crew", "renewable", 3), Resource("weekend", "partial", 0, periods="1,9-10")],
    precedences=[],
    lags=[("A", "B", 0)],
    deadline=9,
    name="mine",
)
result = prpsp.solve(project, "auto", time_limit=600, rules=None, seed=0, workers=1, node_limit=None, progress=False)
assert (result.status, result.makespan, result.bound, result.value) == ("optimal", 5, 5, 5)
assert (result.starts, result.modes, result.reason) == ((0, 1, 1, 5), (1, 1, 2, 1), "")
assert result.nodes > 0 and result.seconds > 0 and result.as_dict()["algorithm"] == result.algorithm
assert prpsp.check(project, result.starts, result.modes) == []
assert project.with_activity("A", release=2).with_resource("crew", capacity=4).with_lag("A", "B", maximum=1) != project
assert project.replace(deadline=None).activity("A").duration == 3 and project.index("B") == 2

for extension in ("json", "csv", "xlsx"):
    prpsp.write(project, folder / f"mine.{extension}")
    assert prpsp.read(folder / f"mine.{extension}").activities == project.activities
prpsp.write_schedule(project, result.starts, result.modes, folder / "plan.csv")
prpsp.write_model(project, folder / "model.lp")

four = prpsp.example("four-activity")
analysis = prpsp.analyze(four)
assert (analysis.earliest[-1], analysis.latest[1], analysis.distances[1, 2], analysis.cycle) == (6, 6, 3, None)
assert prpsp.lp_bound(four) <= 9
assert prpsp.solve(four, "constructive", rules=["UPT", "ULT"], priority="LSTd", ext="min").makespan == 9
assert "local-left-shift" in prpsp.ALGORITHMS["precedence-tree"].rules
assert prpsp.generate("max", activities=5, seed=1) == prpsp.read(Path(__file__).with_name("max.json"))

trace = prpsp.trace(four, "relaxation", rules=[], step_limit=500, choose=lambda choice: choice.default)
assert (trace.incumbents, trace.result.makespan, trace.complete, len(trace.tree())) == ([9], 9, True, 14)
assert trace[3].text and (trace[3].node, trace[3].effect, trace[0].state.starts) == (1, "note", analysis.earliest)
assert prpsp.explore(four, "relaxation", rules=[], step=3).step == 3
for figure in (prpsp.views.network(four), prpsp.views.gantt(four, trace.result), prpsp.views.tree(trace)):
    prpsp.views.export(figure, folder / "figure.svg")
assert prpsp.course.sheet(1, seed=5).check(1, prpsp.course.answers(1, [5])[5][0]).right

with ThreadPoolExecutor(1) as executor:
    experiment = prpsp.benchmark(folder / "mine.json", ["auto"], settings={"a": {"compiled": False}}, executor=executor)
assert (experiment.rows[0].makespan, experiment.summary()[0]["#opt"], experiment.contradictions) == (5, 1, [])

try:
    prpsp.solve(four, "no such algorithm")
except prpsp.InputError as error:
    assert isinstance(error, ValueError)
else:
    raise AssertionError("An unknown algorithm was accepted.")


@prpsp.heuristic
def guess(project: Project, root: prpsp.Node):
    root.show("A guess.", starts=analysis.earliest, bound=6)
    root.child(root.choose("start", [1, 3])).solution((0, 1, 4, 4, 8, 9))
    root.prune("done")


assert (prpsp.solve(four, guess).status, prpsp.solve(four, prpsp.textbook.relaxation).claimed) == ("feasible", True)

why = prpsp.explain(four, time_limit=600)
assert (why.minimal, why.makespan, prpsp.solve(why.project).status) == (True, 9, "infeasible")

"""Draws random projects, nodes and schedules for the exercises. Many are tiny, to show a failure on a tiny one."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from prpsp import textbook
from prpsp.algorithms.solving import solve, trace
from prpsp.course.coding import Arguments
from prpsp.course.judging.trials import trial
from prpsp.model.generator import Dice, generate
from prpsp.model.infeasibility import simple_cause
from prpsp.model.parts import Activity, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.search.trace import Trace
from prpsp.textbook.lags import Allowed, Distances, Starts

ATTEMPTS = 3000


def pick(dice: Dice, values: Any) -> Any:
    """Return a random one of some values."""
    options = sorted(values) if isinstance(values, set) else list(values)
    return options[dice.between(0, len(options) - 1)]


def draw(dice: Dice, suits: Callable[[Project], Any], kind: str, **parameters: Any) -> Project:
    """Return the first random project that passes the test `suits`, which keeps all sheets about equally hard.

    `kind` and `parameters` go to `prpsp.generate`. Raise a RuntimeError if none passes in ATTEMPTS tries.
    """
    for _ in range(ATTEMPTS):
        project = generate(kind, seed=dice.between(0, 10**9), **parameters).replace(name="your project")
        if suits(project):
            return project
    raise RuntimeError(f"No suitable project among {ATTEMPTS} of the kind {kind}.")


def bare(project: Project, algorithm: str, steps: int = 400) -> Trace:
    """Return the first steps of an algorithm's search with no rule switched on."""
    return trace(project, algorithm, rules=[], step_limit=steps, compiled=False)


def lags_only(project: Project) -> Project:
    """Return a project without its resources."""
    activities = [Activity(a.name, a.duration, release=a.release) for a in project.activities]
    return project.replace(activities=activities, resources=[])


def project(dice: Dice, kind: str, most: int = 4) -> Project:
    """Draw a project of a kind with up to `most` activities, which is not plainly infeasible."""
    while True:
        drawn = trial(kind, min(most, pick(dice, (2, 2, 3, 3, 4, 5))), dice.between(0, 10**9))
        if not simple_cause(drawn, analyze(drawn)):
            return drawn.replace(name="a project")


def crew(dice: Dice, count: int) -> Project:
    """Draw a project of activities without lags that share one renewable resource or two."""
    resources = [Resource(name, "renewable", dice.between(3, 6)) for name in ("crew", "crane")[: pick(dice, (1, 1, 2))]]
    demands = [{r.name: dice.between(1 - (r.name == "crane"), 3) for r in resources} for _ in range(count)]
    return Project(
        [Activity(str(i), pick(dice, (0, 1, 2, 2, 3, 3)), own) for i, own in enumerate(demands, 1)], resources
    )


class Node(NamedTuple):
    """A random node of a search over allowed starts, with an activity and a resource to look at."""

    allowed: Allowed
    resources: list[textbook.Partial]
    d: Distances
    i: int
    k: textbook.Partial
    starts: Starts  # each is allowed
    project: Project


def node(dice: Dice, most: int = 3) -> Node:
    """Draw a search node, with some starts removed, of a project with partially renewable resources.

    The project has up to `most` activities.
    """
    drawn = project(dice, "partial", most)
    d, resources, share = textbook.distances(drawn), textbook.partial_resources(drawn), pick(dice, (0.4, 0.7, 1))
    allowed = [
        {t for t in sorted(times) if dice.random() < share} or {pick(dice, times)} for times in textbook.windows(d)
    ]
    starts = [pick(dice, times) for times in allowed]
    return Node(allowed, resources, d, dice.between(1, len(d) - 2), pick(dice, resources), starts, drawn)


def scheduled(dice: Dice, d: Distances, but: int = -1) -> dict[int, int]:
    """Draw a partial schedule that meets the lags, and leaves out the activity `but`."""
    found = {0: 0}
    for i in range(1, len(d)):
        if i != but and dice.random() < 0.5:
            found[i] = pick(dice, textbook.windows_beside(found, d)[i])
    return found


def some_times(dice: Dice, times: Iterable[int]) -> set[int]:
    """Return these times as a set or, once in 25 draws, the empty set, which a search may hand to a rule too."""
    return set() if dice.random() < 0.04 else set(times)


def needing_search(dice: Dice, kind: str, search: Callable[..., None], most: int) -> Arguments:
    """Draw a project of up to `most` activities on which `search` makes 3 to 199 nodes, and return it in a 1-tuple."""
    while True:
        drawn = project(dice, kind, most)
        if 3 <= solve(drawn, search, node_limit=200, progress=False).nodes < 200:
            return (drawn,)


def among_schedules(dice: Dice) -> Arguments:
    """Draw some schedules, and return one of them and the list of all."""
    count = dice.between(2, 3)
    feasible = [[0, *(dice.between(0, 3) for _ in range(count)), dice.between(4, 5)] for _ in range(dice.between(1, 6))]
    return list(pick(dice, feasible)), feasible

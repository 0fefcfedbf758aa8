"""`auto`: which algorithms suit a project, and in what turns they run."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import count
from typing import Any

from prpsp.algorithms import METHODS
from prpsp.model.errors import MAX_TIME
from prpsp.model.pieces import in_pieces
from prpsp.model.project import Project
from prpsp.search.algorithm import Algorithm, resolve
from prpsp.search.kernel import Stop, Tally
from prpsp.search.portfolio import Stage

# Up to this size a paper's search goes first, for so many nodes. It is quick, and it is the one to step through.
CLASSROOM_ACTIVITIES, CLASSROOM_NODES = 12, 100_000
FIRST_LISTS, FIRST_DECISIONS, LONGEST_TURN = 10, 400, 10_000
# With partial resources alone: the first turn's nodes times activities, its runs of the heuristic, and a probe's nodes.
FIRST_WORK, FIRST_RUNS, PROBE_NODES = 100_000, 2, 300
PREPROCESSING_WORK = 10**8
LAST_GROWTH = 20
WITHOUT_PRICES: dict[str, Any] = {"rules": ("gamma-B", "disjoint"), "conflict": "fewest", "branch_order": "GRDd"}


def preferred(project: Project) -> list[Algorithm]:
    """The exact algorithms: the papers' by how well they suit the project, and then the rest."""
    names = ["release-dates", "relaxation", "constructive", "precedence-tree", "learning", "mip"]
    return [METHODS[name] for name in names if not METHODS[name].refusal(project)]


def suitable(project: Project, rules: Iterable[Any], options: Mapping[str, Any]) -> Algorithm:
    """The first algorithm that takes the project and, if there is one, has these rules and options."""
    candidates, wanted = preferred(project), {str(rule).casefold() for rule in rules}
    fitting = (
        each
        for each in candidates
        if wanted <= set(map(str.casefold, each.rules)) and options.keys() <= each.options.keys()
    )
    return next(fitting, candidates[0])


def stage(project: Project, seed: int, name: str, nodes: int | None = None, rules: Any = None, **options: Any) -> Stage:
    settings = resolve(METHODS[name], project, rules, options, seed)
    # Where the project is too large for this algorithm's tables, the tree with the smallest ones takes over.
    last_resort = "precedence-tree" if METHODS["release-dates"].refusal(project) else "release-dates"
    instead = None if name == last_resort else partial(stage, project, seed, last_resort)
    return Stage(METHODS[name], settings, nodes, instead=instead, resumes=name in ("learning", "serial-scheme"))


def plan(project: Project, seed: int, worker: int, tally: Tally) -> Iterator[Stage]:
    """One worker's stages: an endless series, in which the exact searches get as much as they need."""
    pieces = in_pieces(project)
    project = project if pieces is None else pieces.project
    seed, first = seed + 1000 * worker, preferred(project)[0].name
    if first == "relaxation" and all(resource.kind != "renewable" for resource in project.resources):
        yield from with_partial_resources(project, seed, worker, tally)
    if len(project.activities) <= CLASSROOM_ACTIVITIES and worker == 0:
        yield stage(project, seed, first, CLASSROOM_NODES)
    if not METHODS["learning"].refusal(project):
        yield from by_learning(project, seed, worker, tally)
    yield stage(project, seed, first)


def by_learning(project: Project, seed: int, worker: int, tally: Tally) -> Iterator[Stage]:
    """The serial scheme improves the schedule, and the learner the bound too. It ends if that runs out of memory."""
    has_lists, lists = not METHODS["serial-scheme"].refusal(project), FIRST_LISTS
    for turn in count():
        # A turn begins at the root, so it has to be long enough for many descents.
        nodes = min(FIRST_DECISIONS << min(turn, LAST_GROWTH), max(LONGEST_TURN, 20 * len(project.names)))
        if has_lists and (turn == 0 or worker % 2 == 0):
            yield stage(project, seed + turn, "serial-scheme", lists, lists=None)
        yield stage(project, seed + turn, "learning", nodes)
        if tally.stop == Stop.MEMORY_LIMIT:
            return
        lists = nodes


def with_partial_resources(project: Project, seed: int, worker: int, tally: Tally) -> Iterator[Stage]:
    """Karnebogen and Zimmermann's scheme improves the schedule, probes raise the bound, and the trees do both."""
    for turn in count():
        growth = min(turn, LAST_GROWTH)
        nodes, draw = FIRST_WORK * 4**growth // len(project.names), seed + turn
        if worker == turn == 0:
            yield stage(project, draw, "relaxation", nodes, **WITHOUT_PRICES)._replace(share=0.1)
        if worker % 2 == 0:
            yield stage(project, draw, "construction-scheme", runs=FIRST_RUNS * 3**growth)._replace(share=0.4)
            yield from probes(project, draw, PROBE_NODES * 2**growth, tally)
        # Under the best makespan as a deadline, the tables are smaller and more tests pay off.
        deadline = int(tally.upper) - 1 if tally.found and tally.upper <= MAX_TIME else None
        near = project if deadline is None else project.replace(deadline=max(deadline, 0))
        exact = stage(near, draw, "constructive" if worker % 4 == 3 else "relaxation", nodes)
        yield exact._replace(share=0.5, deadline=deadline)
        if turn and tally.stop != Stop.MEMORY_LIMIT:
            yield stage(project, draw, "learning", nodes)._replace(share=0.2)
        if turn % 2 == 1 or worker % 2 == 1:
            yield stage(project, draw, "relaxation", 2 * nodes, **WITHOUT_PRICES)._replace(share=0.3)


def probes(project: Project, seed: int, nodes: int, tally: Tally) -> Iterator[Stage]:
    """Bisect for the latest deadline that a short search refutes. A near deadline makes the strong tests cheap."""
    undecided = min(tally.upper, 2 * tally.lower + 1)
    while tally.lower < (undecided := min(undecided, tally.upper)):
        deadline = int(tally.lower + undecided - 1) // 2
        is_cheap = len(project.activities) ** 2 * deadline * len(project.resources) <= PREPROCESSING_WORK
        rules = ["gamma-B", "disjoint", "prices", *["preprocessing"] * is_cheap]
        options = METHODS["relaxation"].tuned(project, {})[1]
        yield stage(project, seed, "relaxation", nodes, rules, **options)._replace(share=0.1, deadline=deadline)
        if tally.lower <= deadline:
            undecided = deadline

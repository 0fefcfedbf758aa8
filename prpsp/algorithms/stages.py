"""The stages that `auto` puts together. A stage is one run of one algorithm, on a budget that grows from round to
round.
"""

from collections.abc import Collection, Iterator
from importlib.util import find_spec
from typing import Any, NamedTuple

from prpsp.algorithms import METHODS
from prpsp.algorithms.serial_scheme import TABU_POPULATION
from prpsp.algorithms.serial_scheme.tables import is_job_shop
from prpsp.model.limits import MAX_TIME
from prpsp.model.project import Project
from prpsp.model.temporal import search_horizon
from prpsp.search.algorithm import resolve
from prpsp.search.kernel import Tally
from prpsp.search.portfolio import Stage
from prpsp.search.settings import CLASSROOM_ACTIVITIES

CLASSROOM_NODES = 100_000
LARGE_ACTIVITIES = 200
CLASSROOM_HORIZON = 500
# The exact algorithms that a round can use, by how little memory they need. The first is the usual one.
EXACT_ALGORITHMS = ("learning", "release-dates", "precedence-tree", "relaxation", "constructive")
# The first round's lists of the serial scheme and decisions of the learner, and the usual cap on the latter.
FIRST_LISTS, FIRST_DECISIONS, MOST_DECISIONS = 10, 400, 10_000
EVEN_ROUNDS = 7  # in which the serial scheme and the learner get about the same time
POPULATION = 80  # of the serial scheme's genetic algorithm
# In a job shop, tabu search makes a list take as long as TABU_COST others.
TABU_COST, FEWEST_TABU_LISTS = 20, 6
# With partial resources alone: the first round's nodes times activities, heuristic runs, and nodes of a probe.
FIRST_WORK, FIRST_RUNS, PROBE_NODES = 100_000, 2, 300
PREPROCESSING_WORK = 10**8  # a probe preprocesses if activities² · deadline · resources is at most this
LAST_GROWTH = 20  # budgets stop growing after this round, to stay within 64 bits
WITHOUT_PRICES: dict[str, Any] = {"rules": ("gamma-B", "disjoint"), "conflict": "fewest", "branch_order": "GRDd"}


class Round(NamedTuple):
    """One round of one worker of `auto`, with all that is needed to choose its stages and their budgets."""

    project: Project
    paper: str  # the exact algorithm that suits the project best
    tally: Tally  # the bounds so far
    worker: int
    number: int  # of the round, from 0
    seed: int
    failed: Collection[str] = ()  # the algorithms that the project is too large for
    leader: str = ""  # the algorithm that has found the best schedule

    def budget(self, first: int, factor: int) -> int:
        """Return this round's value of a budget that starts at `first` and grows by `factor` each round."""
        return first * factor ** min(self.number, LAST_GROWTH)

    @property
    def nodes(self) -> int:
        """Return this round's node limit for an exact search of a project with partial but no renewable resources."""
        return self.budget(FIRST_WORK, 4) // len(self.project.names)

    @property
    def decisions(self) -> int:
        """Return this round's node limit for the algorithm `learning` (lazy clause generation).

        Each of its stages restarts from the root, so the cap rises with the project's size to allow for many descents.
        """
        return min(self.budget(FIRST_DECISIONS, 2), max(MOST_DECISIONS, 20 * len(self.project.names)))

    def can_run(self, name: str) -> bool:
        """Return whether this algorithm takes the project and has not failed on it."""
        return name not in self.failed and not METHODS[name].refusal(self.project)


def stage(project: Project, seed: int, name: str, nodes: int | None = None, rules: Any = None, **options: Any) -> Stage:
    """Return a stage that runs the algorithm `name` with these rules and options, for at most `nodes` nodes."""
    settings = resolve(METHODS[name], project, rules, options, seed)
    return Stage(METHODS[name], settings, nodes, resumes=name in ("learning", "serial-scheme"))


def classroom_tree(round_: Round) -> Iterator[Stage]:
    """Yield a stage of the branch-and-bound that suits the project best, if it is small enough to step through."""
    if len(round_.project.activities) <= CLASSROOM_ACTIVITIES:
        # Over a long horizon a node takes longer, and the tree can go on delaying the same activities to its end.
        nodes = CLASSROOM_NODES * CLASSROOM_HORIZON // max(search_horizon(round_.project), CLASSROOM_HORIZON)
        yield stage(round_.project, round_.seed, round_.paper, max(nodes, FIRST_DECISIONS))


def serial_scheme(round_: Round) -> Iterator[Stage]:
    """Yield a stage of the serial schedule generation scheme, a heuristic that finds good schedules quickly.

    It tries FIRST_LISTS activity lists in the first round, and later as many as the last round's `decisions`.
    After the EVEN_ROUNDS it gets more if it has found the best schedule and a proof is not near, and else fewer.
    """
    if round_.can_run("serial-scheme"):
        lists = round_._replace(number=round_.number - 1).decisions if round_.number else FIRST_LISTS
        if round_.number >= EVEN_ROUNDS:
            pays = round_.leader == "serial-scheme" and round_.tally.upper > round_.tally.lower + 1
            lists = 4 * lists if pays else (lists + 1) // 2
        population = POPULATION
        if is_job_shop(round_.project):
            lists, population = lists // TABU_COST + FEWEST_TABU_LISTS, TABU_POPULATION
        yield stage(round_.project, round_.seed, "serial-scheme", lists, lists=None, population=population)


def learning(round_: Round) -> Iterator[Stage]:
    """Yield a stage that continues lazy clause generation for this round's number of decisions, if that can run."""
    if round_.can_run("learning"):
        yield stage(round_.project, round_.seed, "learning", round_.decisions)


def tree_for_a_first_schedule(round_: Round) -> Iterator[Stage]:
    """Yield a stage of the branch-and-bound `release-dates`, for a large project that it suits and no schedule yet.

    With maximum lags, lazy clause generation can take long to find a first schedule of its own.
    """
    is_large = len(round_.project.activities) >= LARGE_ACTIVITIES
    if not round_.tally.found and round_.paper == "release-dates" and is_large:
        yield stage(round_.project, round_.seed, round_.paper, round_.budget(4 * FIRST_DECISIONS, 2))


def in_place_of_learning(round_: Round) -> Iterator[Stage]:
    """Yield a stage of the first of EXACT_ALGORITHMS that can run, but only if `learning` cannot.

    That one starts afresh in each round, so its node limit grows fast.
    """
    name = next(filter(round_.can_run, EXACT_ALGORITHMS), "learning")
    if name != "learning":
        nodes = round_.budget(CLASSROOM_NODES, 4) if round_.can_run("serial-scheme") else None
        yield stage(round_.project, round_.seed - round_.number, name, nodes)


def last_resorts(round_: Round) -> Iterator[Stage]:
    """Yield one stage for each heuristic and general solver that can run, for when all of EXACT_ALGORITHMS fail."""
    if round_.can_run("serial-scheme"):
        yield stage(round_.project, round_.seed, "serial-scheme", MOST_DECISIONS, lists=None)
    for name in ("construction-scheme", "relaxation-scheme", "sampling", "cp-sat", "mip"):
        if round_.can_run(name) and round_.worker == 0 and (name != "cp-sat" or find_spec("ortools")):
            yield stage(round_.project, round_.seed, name)


def short_relaxation(round_: Round) -> Iterator[Stage]:
    """Yield a short stage of the branch-and-bound `relaxation`, which is often enough for an easy project.

    It does without the rule `prices`, which prunes nodes by Lagrangian relaxation.
    """
    yield stage(round_.project, round_.seed, "relaxation", round_.nodes, **WITHOUT_PRICES)


def long_relaxation(round_: Round) -> Iterator[Stage]:
    """Yield the same branch-and-bound stage as `short_relaxation`, with twice the node limit."""
    yield stage(round_.project, round_.seed, "relaxation", 2 * round_.nodes, **WITHOUT_PRICES)


def construction_scheme(round_: Round) -> Iterator[Stage]:
    """Yield a stage of the heuristic `construction-scheme`, with three times as many runs in each new round."""
    yield stage(round_.project, round_.seed, "construction-scheme", runs=round_.budget(FIRST_RUNS, 3))


def deadline_probes(round_: Round) -> Iterator[Stage]:
    """Yield short searches under trial deadlines, to raise the lower bound (destructive lower bounding).

    They bisect for the latest deadline that can be proved infeasible. A near one makes consistency tests cheap.
    """
    project, tally = round_.project, round_.tally
    nodes = round_.budget(PROBE_NODES, 2)
    undecided = min(tally.upper, 2 * tally.lower + 1)
    while tally.lower < (undecided := min(undecided, tally.upper)):
        deadline = int(tally.lower + undecided - 1) // 2
        is_cheap = len(project.activities) ** 2 * deadline * len(project.resources) <= PREPROCESSING_WORK
        rules = ["gamma-B", "disjoint", "prices", *["preprocessing"] * is_cheap]
        options = METHODS["relaxation"].tuned(project, {})[1]
        yield stage(project, round_.seed, "relaxation", nodes, rules, **options)._replace(deadline=deadline)
        if tally.lower <= deadline:
            undecided = deadline


def tree_below_best(round_: Round) -> Iterator[Stage]:
    """Yield a branch-and-bound stage. Once there is a schedule, its deadline is one less than the best makespan.

    Under that deadline the tables are smaller and more consistency tests pay off.
    """
    deadline = int(round_.tally.upper) - 1 if round_.tally.found and round_.tally.upper <= MAX_TIME else None
    near = round_.project if deadline is None else round_.project.replace(deadline=max(deadline, 0))
    name = "constructive" if round_.worker % 4 == 3 else "relaxation"
    yield stage(near, round_.seed, name, round_.nodes)._replace(deadline=deadline)


def long_learning(round_: Round) -> Iterator[Stage]:
    """Yield a stage that continues lazy clause generation, with `round_.nodes` as its node limit, if that can run."""
    if round_.can_run("learning"):
        yield stage(round_.project, round_.seed, "learning", round_.nodes)

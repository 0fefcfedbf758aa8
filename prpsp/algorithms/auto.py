"""`auto`, an algorithm portfolio: picks the algorithms that suit a project, and runs them in ever longer rounds."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import count
from typing import Any

from prpsp.algorithms import METHODS, stages
from prpsp.model.pieces import in_pieces
from prpsp.model.project import Project, of_kind
from prpsp.search.algorithm import Algorithm
from prpsp.search.kernel import Tally
from prpsp.search.portfolio import Stage

# A round goes through the rows of one table. A row has the function that yields its stages, the greatest share of the
# time limit for each of them, and a test of the round's number and the worker's for whether the row runs.
Rows = list[tuple[Callable[[stages.Round], Iterator[Stage]], float, Callable[[int, int], bool]]]
WITH_PARTIAL_RESOURCES_ALONE: Rows = [
    (stages.short_relaxation, 0.1, lambda number, worker: number == worker == 0),
    (stages.construction_scheme, 0.4, lambda number, worker: worker % 2 == 0),
    (stages.deadline_probes, 0.1, lambda number, worker: worker % 2 == 0),
    (stages.tree_below_best, 0.5, lambda number, worker: True),
    (stages.long_learning, 0.2, lambda number, worker: number > 0),
    (stages.long_relaxation, 0.3, lambda number, worker: number % 2 == 1 or worker % 2 == 1),
]
OTHERWISE: Rows = [
    (stages.classroom_tree, 0.5, lambda number, worker: number == worker == 0),
    (stages.serial_scheme, 1, lambda number, worker: number == 0 or worker % 2 == 0),
    (stages.learning, 0.5, lambda number, worker: True),
    (stages.tree_for_a_first_schedule, 1, lambda number, worker: number in (3, 4, 5) and worker == 0),
    (stages.in_place_of_learning, 1, lambda number, worker: True),
]


def plan(project: Project, seed: int, worker: int, tally: Tally, failed: Collection[str]) -> Iterator[Stage]:
    """Yield the stages that one worker runs, round after round.

    It reads `tally`, the bounds so far, and `failed`, the algorithms that lacked memory, as it goes. It ends only if no
    exact algorithm is left, after trying each of the others once.
    """
    pieces = in_pieces(project)
    project = project if pieces is None else pieces.project
    paper = next(preferred(project)).name
    has_partial_alone = paper == "relaxation" and not of_kind(project, "renewable")
    leader = ""
    for number in count():
        round_ = stages.Round(project, paper, tally, worker, number, seed + 1000 * worker + number, failed, leader)
        if failed and not any(map(round_.can_run, stages.EXACT_ALGORITHMS)):
            yield from stages.last_resorts(round_)
            return
        rows = WITH_PARTIAL_RESOURCES_ALONE if has_partial_alone and paper not in failed else OTHERWISE
        for make, share, runs_in in rows:
            if runs_in(number, worker):
                for stage in make(round_):
                    upper = tally.upper
                    yield stage._replace(share=share)
                    leader = stage.algorithm.name if tally.upper < upper else leader


def preferred(project: Project) -> Iterator[Algorithm]:
    """Yield the exact algorithms that can take the project: the papers' by how well they suit it, then the rest."""
    names = ["release-dates", "relaxation", "constructive", "precedence-tree", "learning", "mip"]
    return (METHODS[name] for name in names if not METHODS[name].refusal(project))


def suitable(project: Project, rules: Iterable[Any], options: Mapping[str, Any]) -> Algorithm:
    """Return the preferred exact algorithm that has these rules and options, or the first one if none has them."""
    candidates = list(preferred(project))
    wanted = {str(rule).casefold() for rule in rules}
    fitting = (
        each
        for each in candidates
        if wanted <= set(map(str.casefold, each.rules)) and options.keys() <= each.options.keys()
    )
    return next(fitting, candidates[0])

"""Lab 1: earliest starts, longest paths and cycles."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from prpsp import textbook
from prpsp.course.catalogue import working
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import draw, pick
from prpsp.course.coding import Arguments
from prpsp.course.exercises import Exercise, a_list, a_number, a_schedule, worked
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.textbook.paths import Arc


def dated(project: Project) -> Project:
    """Return a project with a deadline three periods after its earliest end."""
    return project.replace(deadline=analyze(project).earliest[-1] + 3)


@first_three_of(1)
def time_lags(dice: Dice) -> FirstThree:
    """Draw exercises 1.1 to 1.3: earliest starts, latest starts, and the tightest maximum lag."""

    def indirect_pair(project: Project) -> tuple[str, str] | None:
        """Return two activities that only a path of several arcs keeps apart, or None."""
        distances, joined = analyze(project).distances, [{i, j} for i, j, _ in project.lags]
        pairs = ((i, j) for i in project.names[1:-1] for j in project.names[1:-1] if {i, j} not in joined)
        return next(((i, j) for i, j in pairs if distances[project.index(i), project.index(j)] > 2), None)

    def suits(project: Project) -> bool:
        """Return whether a project has an `indirect_pair`, and maximum lags that change its latest starts."""
        without_maxima = dated(project).replace(lags=[lag for lag in project.lags if lag[2] >= 0])
        return bool(indirect_pair(project)) and analyze(without_maxima).latest != analyze(dated(project)).latest

    project = dated(draw(dice, suits, "max", activities=5, resources=0, order_strength=0.5, max_lags=0.5))
    analysis, names, (first, second) = analyze(project), project.names, indirect_pair(project) or ("", "")

    def lag_hint(given: Any) -> str:
        """Return why the student's maximum lag is wrong: it leaves no schedule, or a smaller one would do."""
        too_large = f"The lags can still be met with m = {given - 1}. Find the longest path from {first} to {second}."
        return analyze(project.with_lag(first, second, maximum=given)).reason or too_large

    def could_start(when: str) -> Callable[[list[int], int], str]:
        """Return a hint function that says an activity can start earlier or later; `when` is "before" or "after"."""
        return lambda starts, i: f"That meets all lags, but {names[i]} can start {when} {starts[i]}."

    earliest = a_schedule("Find the earliest starts by hand.", project, analysis.earliest, could_start("before"))
    latest = a_schedule(
        "Find the latest starts that meet the deadline.", project, analysis.latest, could_start("after")
    )
    return project, [
        worked(earliest, lambda: working.earliest_starts(project)),
        worked(latest, lambda: working.latest_starts(project, analysis.horizon)),
        a_number(
            f"A new rule lets activity {second} start at most m periods after activity {first} starts. "
            "What is the least m that leaves a schedule?",
            int(analysis.distances[project.index(first), project.index(second)]),
            lag_hint,
        ),
    ]


def some_arcs(dice: Dice, may_contradict: bool = False) -> tuple[int, list[Arc]]:
    """Draw the number of activities, and arcs among them. They have a positive cycle only if `may_contradict`.

    The arcs of one path are listed backwards, so that label correction needs many rounds.
    """
    while True:
        count = dice.between(3, 6)
        order = sorted(range(count), key=lambda _: dice.random())
        found = [(i, j, dice.between(-1, 4)) for i, j in pairwise(order) if dice.random() < 0.85][::-1]
        for _ in range(dice.between(0, count - 1)):
            first, second = dice.some(2, count)[:: pick(dice, (1, -1))]
            found.append((first, second, dice.between(-5, 3)))
        if may_contradict or not textbook.has_positive_cycle(count, found):
            return count, found


@task(1, 4, textbook.broken)
def some_starts(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 1.4: some starts, and arcs that they may break."""
    count, arcs = some_arcs(dice)
    return [dice.between(0, 4) for _ in range(count)], arcs


task(1, 5, textbook.earliest_starts)(some_arcs)


@question(1, 6)
def one_row_of_distances(dice: Dice) -> Exercise:
    """Draw exercise 1.6: the longest paths from one activity to all others."""
    project = dated(draw(dice, bool, "max", activities=3, resources=0, order_strength=0.7, max_lags=0.5, longest=7))
    i, names = dice.between(1, 2), project.names

    def explain(j: int, given: Any) -> str:
        """Return the hint for a wrong distance to activity j."""
        back = f"A path may run to end, back to start along the deadline, with the length −{project.deadline}, and on."
        return f"The longest path from {names[i]} to {names[j]} does not have the length {given}. {back}"

    text = f"List the distances d from activity {names[i]} to start, 1, 2, 3 and end."
    return worked(
        a_list(text, analyze(project).distances[i].tolist(), explain, project),
        lambda: [f"A longest path to {names[j]} is {working.longest_path(project, i, j)}." for j in range(len(names))],
    )


task(1, 7, textbook.longest_paths)(some_arcs)


task(1, 8, textbook.has_positive_cycle)(lambda dice: some_arcs(dice, may_contradict=True))

"""Lab 8: tree sizes, the LP bound, and the figures of an experiment."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, geometric_mean
from typing import Any

from prpsp import textbook
from prpsp.algorithms.mip import lp_bound
from prpsp.algorithms.solving import solve
from prpsp.course.catalogue import working
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import bare, draw
from prpsp.course.coding import Arguments
from prpsp.course.exercises import Exercise, a_list, a_number, worked
from prpsp.model.check import check
from prpsp.model.errors import shown
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.model.temporal import analyze

TREES = ("relaxation", "constructive", "release-dates", "precedence-tree")


@first_three_of(8)
def four_trees(dice: Dice) -> FirstThree:
    """Draw exercises 8.1 to 8.3: the smallest tree, the LP bound, and a mean speed-up."""

    def sizes(project: Project) -> dict[str, int]:
        """Return the node count of each of the four algorithms by name, without rules and stopped at 150 nodes."""
        return {
            name: solve(project, name, rules=[], node_limit=150, compiled=False, progress=False).nodes for name in TREES
        }

    def suits(project: Project) -> bool:
        """Return whether one algorithm alone has the smallest tree, and the LP bound is clearly fractional.

        The release-date search must also make at least five nodes.
        """
        if bare(project, "release-dates", 30).result.nodes < 5 or not 0.05 <= lp_bound(project) % 1 <= 0.95:
            return False
        least, second, *_ = sorted(sizes(project).values())
        return least < second

    project = draw(dice, suits, "single-mode", activities=4, resources=1, resource_factor=1, longest=3)
    nodes, bound = sizes(project), lp_bound(project)
    smallest = min(nodes, key=nodes.__getitem__)

    def tree_hint(given: Any) -> str:
        """Return why the named algorithm is not the one with the smallest tree, or "" if it is."""
        if not isinstance(given, str) or given not in nodes:
            return f"Give one of {', '.join(TREES)} as a text, not {shown(given)}."
        return "" if given == smallest else f"{given} makes {nodes[given]} nodes or more; another makes fewer."

    def bound_hint(given: Any) -> str:
        """Return the hint for a wrong value of the rounded-up LP bound."""
        if given < math.ceil(bound):
            return "Every makespan is a whole number that is at least prpsp.lp_bound(sheet.project), so round it up."
        return "That may be true, but prpsp.lp_bound(sheet.project) does not prove so much."

    return project, [
        Exercise(
            f"With rules=[], which of {', '.join(TREES)} makes the fewest nodes on your project?", smallest, tree_hint
        ),
        a_number(
            "What is the greatest whole number that the LP bound proves the makespan to be at least?",
            math.ceil(bound),
            bound_hint,
        ),
        mean_speed_up(dice),
    ]


def mean_speed_up(dice: Dice) -> Exercise:
    """Draw exercise 8.3: the geometric mean of three speed-ups."""
    slow, fast = [dice.between(2, 9) * 10**power for power in range(3)], [dice.between(1, 4) for _ in range(3)]
    ratios = [a / b for a, b in zip(slow, fast, strict=True)]

    def explain(given: Any) -> str:
        """Return the hint for a wrong mean speed-up, which may be an arithmetic mean."""
        if min(abs(given / fmean(ratios) - 1), abs(given * sum(fast) / sum(slow) - 1)) < 0.02:
            return "That is an arithmetic mean, which the largest instance decides nearly alone."
        return "Divide A's time by B's for each instance, multiply the three ratios, and take the third root."

    text = f"On three instances A takes {slow} seconds and B takes {fast}. What is B's speed-up as a geometric mean?"
    lines = [
        f"The ratios are {', '.join(f'{a} / {b} = {a / b:.2f}' for a, b in zip(slow, fast, strict=True))}.",
        f"Their product is {math.prod(ratios):.2f}, and its third root is {geometric_mean(ratios):.1f}.",
    ]
    return worked(a_number(f"{text} Give one decimal.", geometric_mean(ratios), explain, 0.101), lambda: lines)


def small_crew(dice: Dice, suits: Callable[[Project], Any], longest: int) -> Project:
    """Draw a project of four activities whose earliest schedule overloads their one renewable resource.

    It also passes the test `suits`, and `longest` is the greatest duration to draw.
    """

    def is_fit(project: Project) -> bool:
        """Return whether a project's earliest schedule is infeasible, and the project passes the test `suits`."""
        return bool(check(project, analyze(project).earliest) and suits(project))

    return draw(dice, is_fit, "single-mode", activities=4, resources=1, resource_factor=1, longest=longest)


@question(8, 4)
def tree_sizes(dice: Dice) -> Exercise:
    """Draw exercise 8.4: the node counts of the four papers' searches."""

    def sizes(project: Project) -> list[int]:
        """Return the node counts of the four textbook searches, each stopped at 150 nodes."""
        return [
            solve(project, getattr(textbook, name.replace("-", "_")), node_limit=150, progress=False).nodes
            for name in TREES
        ]

    project = small_crew(dice, lambda project: max(sizes(project)) < 150, 3)
    text = f"With rules=[], how many nodes do {', '.join(TREES)} make on this project? List them in that order."
    return a_list(
        text, sizes(project), lambda at, given: f"{TREES[at]} does not make {given}. Have you given rules=[]?", project
    )


@question(8, 5)
def pulse_variables(dice: Dice) -> Exercise:
    """Draw exercise 8.5: the number of variables in the pulse formulation."""
    project = small_crew(dice, bool, 7)
    project = project.replace(deadline=sum(a.duration for a in project.activities) + dice.between(0, 3))
    right = sum(slack + 1 for slack in analyze(project).total_floats[1:])

    def explain(given: Any) -> str:
        """Return the hint for a wrong number of variables."""
        return "Both ends of a window count." if given == right - 5 else "Add up LS − ES + 1, also for end."

    text = (
        "The pulse formulation has a variable for each start from ES to LS, of activities 1 to 4 and of end. How many?"
    )
    total = f"Add up LS − ES + 1: {working.summed(slack + 1 for slack in analyze(project).total_floats[1:])}."
    return worked(
        a_number(text, right, explain, project=project),
        lambda: [*working.earliest_starts(project), *working.latest_starts(project, project.deadline or 0), total],
    )


@question(8, 6)
def lp_value(dice: Dice) -> Exercise:
    """Draw exercise 8.6: the bound of the linear relaxation."""
    project = small_crew(dice, lambda project: 0.05 <= lp_bound(project) % 1 <= 0.95, 7)
    hint = "Ask prpsp.lp_bound(sheet.check(6).project)."
    return a_number("Compute the LP bound, to two decimals.", lp_bound(project), lambda _: hint, 0.0101, project)


def decided_within(efforts: Sequence[int | None], budget: int) -> int:
    """How many runs were decided with an effort of at most `budget`. None stands for a run that was stopped."""
    return sum(effort is not None and effort <= budget for effort in efforts)


def speed_up(slow: Sequence[int | None], fast: Sequence[int | None]) -> float:
    """The geometric mean of slow / fast, over the instances that both have decided."""
    return geometric_mean(a / b for a, b in zip(slow, fast, strict=True) if a is not None and b is not None)


def efforts(dice: Dice, count: int) -> list[int | None]:
    """Draw the efforts of some runs, with None for those that were stopped."""
    return [dice.between(1, 9), *(None if dice.random() < 0.25 else dice.between(1, 12) for _ in range(count))]


task(8, 7, decided_within)(lambda dice: (efforts(dice, dice.between(0, 5)), dice.between(1, 12)))


@task(8, 8, speed_up)
def two_columns(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 8.8: the efforts of two algorithms on the same instances."""
    count = dice.between(0, 4)
    return efforts(dice, count), efforts(dice, count)

"""Lab 3: dominant starts, the eligible set and sampling."""

from typing import Any

from prpsp import textbook
from prpsp.course.catalogue import samples
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import bare, lags_only, pick
from prpsp.course.catalogue.usage import dominant_starts, one_resource, with_three_starts
from prpsp.course.coding import Arguments, about
from prpsp.course.exercises import Exercise, a_number, a_schedule, worked
from prpsp.model.check import check
from prpsp.model.generator import Dice
from prpsp.model.project import Project


@first_three_of(3)
def generation_schemes(dice: Dice) -> FirstThree:
    """Draw exercises 3.1 to 3.3: non-dominated starts, the relaxation scheme by hand, and a sampling chance."""

    def suits(project: Project) -> bool:
        """Return whether an activity has three non-dominated starts, and the relaxation scheme is easy to run by hand.

        The scheme has to reach a schedule in three or four branching steps, and undo none.
        """
        run = with_three_starts(project) and bare(project, "relaxation-scheme", 40)
        if not run or run.result.starts is None:
            return False
        labels = [edge["label"] for edge in run.tree().edges.values()]
        return 3 <= len(labels) <= 4 and not any(step.effect == "prune" for step in run) and "undo" not in labels

    project = one_resource(dice, suits)
    usage, run = with_three_starts(project), bare(project, "relaxation-scheme")
    assert usage is not None and run.result.starts is not None
    schedules = list(dict.fromkeys(step.state.starts for step in run))

    def run_hint(starts: list[int], i: int) -> str:
        """Return the hint for a wrong final schedule of the scheme, whose first wrong start is that of activity i."""
        if tuple(starts) in schedules:
            return f"The scheme passes through that schedule, but goes on: {check(project, starts)[0]}"
        wrong = f"activity {project.names[i]} at {starts[i]}"
        # Starts only rise, so the last schedule that the answer has not fallen behind is where to look for the slip.
        passed = [
            each for each in schedules[2:-1] if all(a is not None and a <= b for a, b in zip(each, starts, strict=True))
        ]
        clue = f" Later it comes to {passed[-1]}. Go on from there." if passed else ""
        return f"The scheme does not end with {wrong}. Its second schedule is {schedules[1]}.{clue}"

    by_hand = "Run the relaxation scheme by hand: greatest consumption first, ties to the lowest number."
    return project, [
        usage.reduced_set(
            f"Suppose that activity {usage.name} had the resource to itself. Which of its starts fit and are dominant?"
        ),
        worked(
            a_schedule(f"{by_hand} Where does it end?", lags_only(project), run.result.starts, run_hint),
            lambda: [step.text for step in run if step.kind not in ("run", "end")],
        ),
        first_chance(dice),
    ]


def first_chance(dice: Dice) -> Exercise:
    """Draw exercise 3.3: the chance that regret-based sampling draws the first of three activities."""
    floats = [value + 1 for value in dice.some(3, 8)]
    chances = textbook.chances([*floats], 2)

    def explain(given: Any) -> str:
        """Return the hint for a wrong probability."""
        if abs(given - chances[-1]) < 0.01:
            return "The least float is the best here, so it has the greatest regret."
        return (
            f"The regrets are {[max(floats) - each for each in floats]}. Add 1 to each, square, and divide by the sum."
        )

    text = (
        f"Three eligible activities have the total floats {floats}, and the least is best. "
        "With α = 2, what is the chance that sampling draws the first? Give two decimals."
    )
    return a_number(text, chances[0], explain, 0.0101)


question(3, 4)(lambda dice: dominant_starts(dice, 1, "Which starts fit and are dominant?"))


@task(3, 5, textbook.windows_beside, shows="allowed")
@task(3, 6, textbook.eligible)
def partly_scheduled(dice: Dice) -> Arguments:
    """Draw the arguments for exercises 3.5 and 3.6: a partial schedule and the distances."""
    node = samples.node(dice, 5)
    return about(node.project, samples.scheduled(dice, node.d), node.d)


@task(3, 7, textbook.reducible)
def consumers(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 3.7: a resource, a schedule and the allowed starts."""
    node = samples.node(dice, 4)
    return about(node.project, node.k, node.starts, node.allowed)


@task(3, 8, textbook.chances)
def priority_values(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 3.8: priority values, and the bias α."""
    return [dice.between(0, 9) for _ in range(pick(dice, (1, 3, 3, 4, 4)))], dice.between(0, 3)

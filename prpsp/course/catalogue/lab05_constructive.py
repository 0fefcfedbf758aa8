"""Lab 5: reduced scheduling sets, unscheduling, UPT and ULT."""

from collections.abc import Callable

from prpsp import textbook
from prpsp.course.catalogue import faults, samples
from prpsp.course.catalogue.branching import branching_task, counterexample
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import some_times
from prpsp.course.catalogue.usage import dominant_starts, one_resource, with_three_starts
from prpsp.course.coding import Arguments, about
from prpsp.course.exercises import Exercise, worked
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Resource
from prpsp.model.project import Project


@first_three_of(5)
def constructive(dice: Dice) -> FirstThree:
    """Draw exercises 5.1 to 5.3: an activity's non-dominated starts, and those that UPT and ULT leave a branch."""

    def suits(project: Project) -> bool:
        """Return whether an activity has three non-dominated starts, and one after the second that ULT removes."""
        usage = with_three_starts(project)
        if usage is None:
            return False
        later = [count for t, count in usage.at.items() if t > usage.reduced[1]]
        return max(later) >= usage.at[usage.reduced[0]]

    project = one_resource(dice, suits)
    usage = with_three_starts(project)
    assert usage is not None
    (first, middle, _), name = usage.reduced, usage.name
    onwards = [t for t in usage.at if t >= middle]

    def branch(question: str, keeps: Callable[[int], bool], rule: str) -> Exercise:
        """Return the exercise to list the starts that a rule leaves the second branch.

        `keeps` says whether the rule keeps a start, and `rule` states it in words for the hints.
        """

        def why_not(t: int) -> str:
            """Return why the start t does not belong to the branch."""
            return rule if t >= middle else f"But this branch begins at {middle}."

        exercise = usage.starts(question, list(filter(keeps, onwards)), why_not, rule)
        opening = (
            f"The starts that fit and are dominant are T_{name} = {usage.reduced}, so the branch begins at {middle}."
        )
        lines = [f"{usage.at_start(t)} The start {t} {'stays' if keeps(t) else 'goes'}." for t in onwards]
        return worked(exercise, lambda: [opening, rule, usage.at_start(first), *lines])

    return project, [
        usage.reduced_set(f"The root branches on activity {name}. What is T_{name}?"),
        branch(
            f"The root branches on activity {name}. Take the branch for the second start in T_{name}, which drops the "
            f"starts before that one. What is W_{name} after UPT alone?",
            lambda t: usage.at[t] >= usage.at[middle],
            f"UPT keeps the starts that use no less than the branch's own start, {middle}.",
        ),
        branch(
            f"And what is W_{name} in that same branch after ULT alone?",
            lambda t: usage.at[t] < usage.at[first],
            f"ULT keeps the starts that use less than the earlier branch's start, {first}.",
        ),
    ]


question(5, 4)(lambda dice: dominant_starts(dice, 2, "What is its reduced scheduling set?"))


@task(5, 5, textbook.dominant, shows="times", count=300)
def starts_of_one(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 5.5: an activity, the resources and some starts."""
    node, share = samples.node(dice), samples.pick(dice, (0.3, 0.7))  # Python goes through a sparse set out of order
    times = some_times(dice, (t for t in range(12) if dice.random() < share))
    return about(node.project, node.i, node.resources, times)


@task(5, 6, textbook.rescheduled)
def after_a_try(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 5.6: a partial schedule, and the schedule after trying one more start."""
    starts = [0, *(dice.between(1, 6) for _ in range(dice.between(2, 4)))]
    if dice.random() < 0.05:  # as at the root
        return {}, starts, 0, 0
    i = dice.between(1, len(starts) - 1)
    scheduled = {
        j: start - (j > 0 and dice.random() < 0.3)
        for j, start in enumerate(starts)
        if j != i and (not j or dice.random() < 0.7)
    }
    return scheduled, starts, i, starts[i] - (dice.random() < 0.25)


@task(5, 7, textbook.usage_preserving, fault=faults.of_kept_starts, shows="times", count=300)
def one_branch(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 5.7: an activity, the resources, its starts and the start of its branch."""
    node, t = samples.node(dice), dice.between(0, 4)
    return about(node.project, node.i, node.resources, some_times(dice, range(t, t + dice.between(2, 7))), t)


@task(5, 8, textbook.usage_limiting, fault=faults.of_kept_starts, shows="times", count=300)
def later_branch(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 5.8: an activity, the resources, its starts and those of earlier branches."""
    node, t = samples.node(dice), dice.between(1, 5)
    times, earlier = some_times(dice, range(t, t + dice.between(2, 7))), dice.some(dice.between(0, min(t, 3)), t)
    return about(node.project, node.i, node.resources, times, earlier)


RULES = {"upt": textbook.usage_preserving, "ult": textbook.usage_limiting}
branching_task(5, 9, textbook.constructive, "partial", [RULES])


def never_dearer(i: int, resources: list[textbook.Partial], times: set[int], t: int) -> set[int]:
    """The branch for t keeps only the starts at which activity i takes no more of any resource than at t."""
    return {later for later in times if not textbook.saves(i, resources, t, later)}


@question(5, 10)
def against_never_dearer(dice: Dice) -> Exercise:
    """Draw exercise 5.10: build a counterexample to the unsound rule `never_dearer`."""
    makespan = dice.between(5, 16)
    activities = [Activity("A", makespan - 2, {"last": 1}), Activity("B", 1, {"first": 1})]
    resources = [Resource("first", "partial", 0, [1]), Resource("last", "partial", 1, [makespan])]
    example = Project(activities, resources, precedences=[("B", "A")])
    return counterexample(textbook.constructive, "upt", never_dearer, makespan, example)

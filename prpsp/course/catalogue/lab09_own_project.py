"""Lab 9: a model from a story, and what a capacity is worth."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

from prpsp import textbook
from prpsp.algorithms.explaining import find_conflict
from prpsp.algorithms.solving import solve
from prpsp.course.catalogue import samples, working
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import draw
from prpsp.course.coding import Arguments
from prpsp.course.exercises import Exercise, a_list, a_number, worked
from prpsp.model.check import check
from prpsp.model.conflicts import Constraint, without
from prpsp.model.errors import is_list, shown
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze


@first_three_of(9)
def own_project(dice: Dice) -> FirstThree:
    """Draw exercises 9.1 to 9.3: model a story, solve it, and find what its weekend rule costs."""

    def makespan(project: Project) -> int | None:
        """Return a project's optimal makespan, or None if it has no schedule."""
        return solve(project, "relaxation", rules=["gamma-B", "disjoint"], compiled=False, progress=False).makespan

    while True:
        days = {name: dice.between(2, 4) for name in ("Dig", "Pour", "Frame", "Roof")}
        project = Project(
            [Activity(name, duration, {"weekend": 1}) for name, duration in days.items()],
            [Resource("weekend", "partial", 1, "6-7,13-14,20-21")],
            precedences=[("Dig", "Pour"), ("Frame", "Roof")],
            lags=[("Pour", "Frame", days["Pour"] + 1), ("Frame", "Pour", -days["Pour"] - 3)],
            deadline=26,
        )
        best, free = makespan(project), analyze(project).earliest[-1]
        if best is not None and best > free + 1:
            break
    needed = next(units for units in range(7) if makespan(project.with_resource("weekend", capacity=units)) == free)

    def best_hint(given: Any) -> str:
        """Return the hint for a wrong shortest makespan."""
        if given == free:
            return "That is the makespan without the weekend rule."
        if given < (best or 0):
            return f"No schedule ends by {given}."
        return "A shorter schedule exists. Check your project with exercise 1, then solve it."

    def weekend_hint(given: Any) -> str:
        """Return why the student's number of weekend days is too large or too small."""
        result = makespan(project.with_resource("weekend", capacity=given))
        if result == free:
            return "That is enough, but so is less."
        return f"With {given} " + (f"the shortest schedule takes {result}." if result else "there is no schedule.")

    durations = ", ".join(f"{name} takes {duration} days" for name, duration in days.items())
    story = (
        f"Build this Project. {durations}. Pour follows Dig, and Roof follows Frame. "
        "Frame starts 1 to 3 days after Pour has finished. Day 1 is a Monday, the deadline is day 26, "
        "and only one weekend day may be worked in all."
    )
    return None, [
        Exercise(story, project, partial(model_hint, project)),
        a_number("What is its shortest makespan?", best or 0, best_hint),
        a_number("How many weekend days does it take to finish as early as without the rule?", needed, weekend_hint),
    ]


def model_hint(right: Project, given: Any) -> str:
    """Return a schedule on which a student's model and the story disagree, in words; "" if they allow the same."""
    if not isinstance(given, Project):
        return "Give the Project itself."
    if set(given.names) != set(right.names):
        return f"Name the activities {', '.join(right.names[1:-1])}."
    for activity in right.activities:
        if [mode.duration for mode in given.activity(activity.name).modes] != [activity.duration]:
            return f"{activity.name} takes {activity.duration} days."
    if not analyze(given).feasible:
        return analyze(given).reason
    # A schedule far beyond the deadline shows nothing that one just beyond it does not.
    latest = 2 * (right.deadline or 0)
    within = given.replace(deadline=latest if given.deadline is None else min(given.deadline, latest))
    for starts in timely(right):
        if not check(right, starts) and (objections := check(given, starts)):
            return f"The story allows {_written(starts)}, and your project does not. {objections[0]}"
    if not analyze(within).feasible:
        return ""
    for starts in timely(within):
        if not check(given, starts) and (objections := check(right, starts)):
            return f"Your project allows {_written(starts)}, and the story does not. {objections[0]}"
    return ""


def timely(project: Project) -> Iterator[dict[str, int]]:
    """Yield every schedule that meets the lags, the early ones first."""
    d, real = analyze(project).distances.tolist(), range(1, len(project.names) - 1)

    def extend(starts: list[int]) -> Iterator[dict[str, int]]:
        """Yield every schedule that meets the lags and begins with these starts of the first activities."""
        if len(starts) > len(real):
            yield {project.names[i]: starts[i] for i in real}
            return
        j = len(starts)
        first, last = max(s + d[i][j] for i, s in enumerate(starts)), min(s - d[j][i] for i, s in enumerate(starts))
        for t in range(first, last + 1):
            yield from extend([*starts, t])

    return extend([0])


def _written(starts: dict[str, int]) -> str:
    """Return a schedule as text like "Dig at 0, Pour at 3"."""
    return ", ".join(f"{name} at {start}" for name, start in starts.items())


@question(9, 4)
def from_finish_to_start(dice: Dice) -> Exercise:
    """Draw exercise 9.4: turn a finish-to-start range into two time lags."""
    duration, least, more = dice.between(2, 9), dice.between(1, 4), dice.between(1, 5)
    text = (
        f'Glue lasts {duration} days, and Clamp has the predecessor "Glue FS+{least}..{least + more}". '
        "List the lengths of the two lags between their starts: from Glue to Clamp, and from Clamp to Glue."
    )
    hints = (
        "The first lag runs from the start of Glue, so its duration counts too.",
        "A maximum lag points backwards and is negative, and Glue's duration counts here too.",
    )
    lines = [
        f"Clamp starts at least {working.summed([duration, least])} after Glue starts. That is the first lag.",
        f"It starts at most {working.summed([duration, least + more])} after Glue starts. Such a maximum lag is an arc "
        "backwards, with the negative length.",
    ]
    return worked(a_list(text, [duration + least, -duration - least - more], lambda at, _: hints[at]), lambda: lines)


def weekend_periods(first_day: int, deadline: int) -> list[int]:
    """The periods up to the deadline that are Saturdays or Sundays. Period 1 is `first_day`: 1 for Monday, … 7."""
    return [t for t in range(1, deadline + 1) if (first_day + t - 2) % 7 >= 5]


task(9, 5, weekend_periods)(lambda dice: (dice.between(1, 7), dice.between(1, 22)))


@question(9, 6)
def price_of_a_crew(dice: Dice) -> Exercise:
    """Draw exercise 9.6: the shortest makespans for four capacities."""

    def makespans(project: Project) -> list[int | None]:
        """Return the optimal makespans for the capacities 4 to 7 of R1, with None where there is no schedule."""
        return [solve(project.with_resource("R1", capacity=units), compiled=False).makespan for units in (4, 5, 6, 7)]

    numbers = {"activities": 6, "resources": 1, "resource_factor": 1, "longest": 7, "order_strength": 0.2}
    project = draw(dice, lambda project: len(set(makespans(project))) >= 3, "single-mode", **numbers)
    text = "List the shortest makespans of this project for the capacities 4, 5, 6 and 7 of R1."

    def explain(at: int, given: Any) -> str:
        """Return the hint for a wrong makespan at position `at` of the student's list."""
        return f'With {at + 4} it is not {given}. Solve what project.with_resource("R1", capacity={at + 4}) returns.'

    return a_list(text, makespans(project), explain, project)


def least_capacity(project: Project, resource: str, makespan: int) -> int:
    """The least capacity of this resource with which the project can end by `makespan`. There is one."""
    capacity = 0
    while True:
        result = solve(project.with_resource(resource, capacity=capacity), compiled=False)
        if result.makespan is not None and result.makespan <= makespan:
            return capacity
        capacity += 1


@task(9, 7, least_capacity, count=25)
def a_target(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 9.7: a project, a resource and a makespan that can be reached."""
    project = samples.project(dice, "single-mode", 3)
    return project, "R1", solve(project.with_resource("R1", capacity=dice.between(4, 7)), compiled=False).makespan


@question(9, 8)
def weekend_work(dice: Dice) -> Exercise:
    """Draw exercise 9.8: the capacities that the earliest schedule needs."""
    project = draw(dice, bool, "partial", activities=5, resources=2, resource_factor=1, longest=7, deadline_factor=3)
    resources, earliest = textbook.partial_resources(project), list(analyze(project).earliest)
    text = "List the least capacities of R1 and R2 with which the earliest schedule is feasible."
    right = [textbook.total(k, earliest) for k in resources]
    return worked(
        a_list(text, right, lambda at, _: f"Add up what the earliest schedule consumes of R{at + 1}.", project),
        lambda: [*working.earliest_starts(project), *working.consumption(project, earliest)],
    )


@question(9, 9)
def to_blame(dice: Dice) -> Exercise:
    """Draw exercise 9.9: the activities of a minimal conflict, in a project without a schedule."""

    def has_schedule(project: Project, names: Collection[str]) -> bool:
        """Return whether the project has a feasible schedule once all but the named activities are removed."""
        others = (Constraint("activity", name) for name in project.names if name not in names)
        return solve(without(project, others), compiled=False, progress=False).starts is not None

    def conflict(project: Project) -> list[str]:
        """Return the activities of a minimal conflict, or none if the project has a schedule."""
        if has_schedule(project, project.names):
            return []
        return list((find_conflict(project, None, show_progress=False).conflict or project).names[1:-1])

    numbers = {"activities": 7, "resources": 1, "resource_factor": 1, "resource_strength": 0.2, "max_lags": 0.8}
    project = draw(dice, lambda project: len(conflict(project)) in (3, 4), "max", longest=5, **numbers)

    def hint(given: Any) -> str:
        """Return why the student's activities are no minimal set without a schedule, or "" if they are one."""
        if not is_list(given):
            return f"The answer is a set of activities, like {{1, 3}}, not {shown(given)}."
        names = {str(each) for each in given}
        if strangers := names - {*project.names[1:-1]}:
            return f"{min(strangers)} is not one of the activities 1 to 7."
        if has_schedule(project, names):
            return "On their own, those activities do have a schedule. One that takes part is missing."
        needless = (name for name in sorted(names) if not has_schedule(project, names - {name}))
        return next((f"That is not minimal: without {name} they still have no schedule." for name in needless), "")

    text = "This project has no schedule. Name a minimal set of activities that have none even on their own."
    return Exercise(text, conflict(project), hint, project=project)

"""Lab 6: conflicts, delaying alternatives, idle time and dominance."""

from collections.abc import Callable, Iterator
from typing import Any

from prpsp import textbook
from prpsp.course.catalogue import faults, samples, working
from prpsp.course.catalogue.branching import branching_task, counterexample
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import bare, draw, lags_only
from prpsp.course.coding import Arguments, Case, about
from prpsp.course.differences import difference
from prpsp.course.exercises import Exercise, a_schedule, a_set, worked
from prpsp.model.errors import is_list
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Resource
from prpsp.model.project import Project
from prpsp.model.spans import set_text
from prpsp.model.temporal import analyze
from prpsp.textbook.lags import Distances, Starts

LIST_THEM = "List the set N of each minimal delaying alternative, like [{1}, {2, 3}]."
NOT_MINIMAL = "is not minimal: delaying fewer of them is enough."


def conflict_of(project: Project) -> tuple[int, list[int], list[list[int]]]:
    """Return the time of the earliest schedule's first conflict, its activities, and its delaying alternatives."""
    conflict = textbook.first_conflict(project, list(analyze(project).earliest))
    assert conflict is not None
    t, running = conflict
    return t, running, sorted(textbook.alternatives(project, running, t), key=lambda each: (len(each), each))


def dragging_delay(project: Project) -> tuple[list[int], int, tuple[int, ...]] | None:
    """Return the first delaying alternative that moves a further activity, its release date and the new schedule."""
    earliest, (_, running, alternatives) = analyze(project).earliest, conflict_of(project)
    for late in alternatives:
        date = min(earliest[i] + project.activities[i - 1].duration for i in running if i not in late)
        lags = [*project.lags, *(("start", project.names[i], date) for i in late)]
        after = analyze(lags_only(project).replace(lags=lags)).earliest
        if any(after[i] != earliest[i] for i in range(len(after) - 1) if i not in late):
            return late, date, after
    return None


def some_sets(question: str, right: list[list[Any]], explain: Callable[[set[str], bool], str]) -> Exercise:
    """Return an exercise whose answer is a list of sets. `explain` gets a wrong one, and whether it is too large."""
    wanted = [set(map(str, each)) for each in right]

    def hint(given: Any) -> str:
        """Return what is wrong with the student's list of sets, or "" if it is right."""
        if not is_list(given) or not all(map(is_list, parts := list(given))):
            return "Give a list of sets, like [{1}, {2, 3}]."
        sets = [set(map(str, each)) for each in parts]
        for each in sets:
            if each not in wanted:
                return explain(each, any(smaller < each for smaller in wanted))
        if any(each not in sets for each in wanted):
            return f"Those are right, but there are {len(right)} alternatives."
        return ""

    return Exercise(question, right, hint)


@first_three_of(6)
def release_dates(dice: Dice) -> FirstThree:
    """Draw exercises 6.1 to 6.3: the first conflict, its delaying alternatives, and the schedule after one of them."""

    def suits(project: Project) -> bool:
        """Return whether the first conflict has three activities and at least two delaying alternatives.

        One of the alternatives must also move a further activity.
        """
        step = next((step for step in bare(project, "release-dates", 12) if step.effect == "branch"), None)
        return bool(
            step and len(step.state.focus) == 3 and len(conflict_of(project)[2]) >= 2 and dragging_delay(project)
        )

    project = draw(
        dice, suits, "max", activities=5, resources=1, resource_factor=1, max_lags=0.7, resource_strength=0.4
    )
    (t, running, alternatives), delay = conflict_of(project), dragging_delay(project)
    assert delay is not None
    (late, date, after), earliest = delay, analyze(project).earliest

    def named(activities: list[int]) -> list[str]:
        """Return the names of the activities with these numbers."""
        return [project.names[i] for i in activities]

    def timing(name: str) -> str:
        """Return the hint for an activity that the student has wrongly put into the first conflict, or left out."""
        return f"The ES schedule is {earliest}, and its first conflict is from {t} to {t + 1}. Is {name} running then?"

    def set_hint(given: set[str], is_too_large: bool) -> str:
        """Return why a set of activities is no minimal delaying alternative. `is_too_large` means that it holds one."""
        if outsiders := given.difference(named(running)):
            return f"{min(outsiders)} is not in the conflict."
        if is_too_large:
            return f"{sorted(given)} {NOT_MINIMAL}"
        return f"Without {sorted(given)} the others still need more than the capacity, {project.resources[0].capacity}."

    def delay_hint(starts: list[int], i: int) -> str:
        """Return the hint for a wrong schedule after the delay, whose first wrong start is that of activity i."""
        return f"N gets the release date {date}, the first end in M. Does that put {project.names[i]} at {starts[i]}?"

    def delay_by_hand() -> Iterator[str]:
        """Yield the lines of the worked solution: the conflict, the release date, and the moves that follow."""
        yield f"The ES schedule is {earliest}. Its first conflict is in period {t + 1}, among {set_text(running)}."
        yield f"Of those that are not delayed, the first ends at {date}. That is the release date of N."
        yield from working.pushes(project, [date if i in late else start for i, start in enumerate(earliest)], {})

    delaying = f"At the first conflict of the ES schedule, delay N = {{{', '.join(named(late))}}}."
    return project, [
        a_set("Which activities are in the first conflict of the ES schedule?", named(running), timing, timing),
        some_sets(LIST_THEM, [named(each) for each in alternatives], set_hint),
        worked(
            a_schedule(f"{delaying} What is the new schedule?", lags_only(project), after, delay_hint), delay_by_hand
        ),
    ]


@question(6, 4)
def delaying_alternatives(dice: Dice) -> Exercise:
    """Draw exercise 6.4: the minimal delaying alternatives of five activities."""
    while True:
        demands = [dice.between(1, 6) for _ in range(5)]
        capacity = dice.between(max(demands), sum(demands) - 1)
        activities = [Activity(str(i), 1, {"crew": units}) for i, units in enumerate(demands, 1)]
        project = Project(activities, [Resource("crew", "renewable", capacity)])
        if 3 <= len(right := textbook.alternatives(project, [1, 2, 3, 4, 5], 0)) <= 5:
            break

    def explain(given: set[str], is_too_large: bool) -> str:
        """Return why a set of activities is no minimal delaying alternative. `is_too_large` means that it holds one."""
        text = "{" + ", ".join(sorted(given)) + "}"
        return (
            f"{text} {NOT_MINIMAL}" if is_too_large else f"Without {text} the others still need more than {capacity}."
        )

    def by_hand() -> Iterator[str]:
        """Yield the lines of the worked solution: how many units must be freed, and how many each alternative frees."""
        excess = sum(demands) - capacity
        yield f"They need {working.summed(demands)}, which is {excess} too many. So N has to free at least {excess}."
        for late in right:
            freed = [demands[i - 1] for i in late]
            without = f"without its least member it would free only {sum(freed) - min(freed)}"
            yield f"N = {set_text(late)} frees {working.summed(freed)}, and {without}."
        yield "Every other set frees too little, or contains one of these."

    text = f"Activities 1 to 5 run together and need {demands} of a crew of {capacity}. {LIST_THEM}"
    return worked(some_sets(text, right, explain), by_hand)


@task(6, 5, textbook.first_conflict)
def clashing(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 6.5: a project, and a schedule that may overload it."""
    project = samples.crew(dice, dice.between(2, 5))
    starts = [dice.between(0, 3) for _ in project.activities]
    return project, [0, *starts, max(start + a.duration for start, a in zip(starts, project.activities, strict=True))]


def as_sets(given: Any) -> Any:
    """Return a list of lists in a form in which order does not matter."""
    return sorted(sorted(map(str, each)) for each in given) if is_list(given) and all(map(is_list, given)) else given


def in_any_order(case: Case, given: Any) -> str:
    """Return what is wrong with a list of delaying alternatives, whose order does not matter."""
    if not (isinstance(given, list) and all(isinstance(each, list) for each in given)):
        return "It has to return a list in which each N is a list."
    ordered = [sorted(each, key=str) for each in given]
    if extra := [each for each in ordered if each not in case.expected]:
        if any(all(i in extra[0] for i in right) for right in case.expected):
            return f"{extra[0]} {NOT_MINIMAL}"
        return f"{extra[0]} is no alternative: without it the others still need too much."
    return difference(sorted(ordered), sorted(case.expected))


@task(6, 6, textbook.alternatives, fault=in_any_order, gist=as_sets)
def one_conflict(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 6.6: a project, and activities that cannot all run together."""
    while True:
        project = samples.crew(dice, dice.between(2, 6))
        running = [i for i, a in enumerate(project.activities, 1) if a.duration]
        if not textbook.fit_together(project, running, 0):
            return project, running, 0


def timely_starts(dice: Dice, d: Distances) -> Starts:
    """Draw a schedule that meets the lags: the earliest one after a few random delays."""
    starts = d[0]
    for _ in range(dice.between(0, 3)):
        j = dice.between(1, len(d) - 2)
        starts = textbook.after_delay(starts, [j], min(starts[j] + dice.between(1, 4), -d[j][0]), d)
    return starts


@task(6, 7, textbook.after_delay, shows="starts")
def one_delay(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 6.7: a schedule, the delayed activities, their release date and the distances."""
    d = textbook.distances(project := samples.project(dice, "max"))
    starts, delayed = timely_starts(dice, d), [1 + at for at in dice.some(dice.between(1, 2), len(d) - 2)]
    return about(project, starts, delayed, max(starts[j] for j in delayed) + dice.between(1, 2), d)


@task(6, 8, textbook.has_idle_time, fault=faults.of_a_rule, count=300)
def with_gaps(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 6.8: a project, and a schedule that may have idle time."""
    project = samples.project(dice, "max")
    if dice.random() < 0.2:  # then a lag from the start holds all activities back
        project = project.replace(
            lags=[*project.lags, *(("start", name, 1) for name in project.names[1:-1])], deadline=None
        )
    d = textbook.distances(project)
    starts = timely_starts(dice, d)
    return project, starts, d, range(dice.between(max(starts[1:-1]) // 2, max(starts[1:-1])))


@task(6, 9, textbook.starts_no_earlier, fault=faults.of_a_rule)
def searched_schedules(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 6.9: a schedule, and some that have been searched."""
    starts, others = samples.among_schedules(dice)
    return starts, others[: dice.between(0, len(others) - 1)]


RULES: list[dict[str, Any]] = [{"idle": textbook.has_idle_time}, {"dominated": textbook.starts_no_earlier}]
branching_task(6, 10, textbook.release_dates, "max", RULES)


def any_idle_time(project: Project, starts: Starts, d: Distances, times: range) -> bool:
    """Whether at one of the times t nothing runs from t to t + 1."""
    activities = list(enumerate(project.activities, 1))
    return any(not any(starts[i] <= t < starts[i] + a.duration for i, a in activities) for t in times)


@question(6, 11)
def against_any_idle_time(dice: Dice) -> Exercise:
    """Draw exercise 6.11: build a counterexample to the unsound rule `any_idle_time`."""
    makespan = dice.between(5, 16)
    activities = [Activity("A", 1), Activity("B", 1, {"crew": 1}), Activity("C", makespan - 3, {"crew": 1})]
    example = Project(activities, [Resource("crew", "renewable", 1)], lags=[("A", "B", 2), ("A", "C", 2)])
    return counterexample(textbook.release_dates, "idle", any_idle_time, makespan, example)

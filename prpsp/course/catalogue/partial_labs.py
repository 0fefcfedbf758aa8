"""Exercises 1 to 3 of labs 2 to 5. For each seed, their projects and answers must stay as they are."""

from collections.abc import Callable
from typing import Any

from prpsp.course.exercises import (
    SCHEDULE,
    Exercise,
    Sheet,
    a_number,
    a_schedule,
    a_set,
    bare,
    draw,
    lags_only,
    starts_of,
)
from prpsp.model.check import check
from prpsp.model.errors import is_list
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.model.spans import set_text
from prpsp.model.temporal import analyze


class Usage:
    """One activity's usage of the resource at each start from ES to LS."""

    def __init__(self, project: Project, i: int) -> None:
        analysis, activity, (resource,) = analyze(project), project.activities[i - 1], project.resources
        self.name, self.demand, self.duration = activity.name, activity.demands[resource.name], activity.duration
        self.capacity = resource.capacities[0]
        starts = range(analysis.earliest[i], analysis.latest[i] + 1)
        self.periods = {t: [p for p in resource.periods if t < p <= t + self.duration] for t in starts}
        self.at = {t: len(periods) for t, periods in self.periods.items()}
        fitting = [t for t in starts if self.demand * self.at[t] <= self.capacity]
        self.reduced = [t for t in fitting if all(self.at[earlier] > self.at[t] for earlier in fitting if earlier < t)]

    def at_start(self, t: int) -> str:
        covered = set_text(range(t + 1, t + self.duration + 1))
        restricted = f"{set_text(self.periods[t])} count" if self.periods[t] else "none is restricted"
        return f"At {t}, activity {self.name} covers the periods {covered}, of which {restricted}."

    def starts(self, question: str, right: list[int], why_not: Callable[[int], str], reminder: str) -> Exercise:
        def extra(text: str) -> str:
            if not text.isdecimal() or int(text) not in self.at:
                return f"{text} is not between ES = {min(self.at)} and LS = {max(self.at)} of activity {self.name}."
            return f"{self.at_start(int(text))} {why_not(int(text))}"

        def missing(text: str) -> str:
            return f"Look at the start {text}. {self.at_start(int(text))} {reminder}"

        return a_set(question, right, extra, missing)

    def reduced_set(self, question: str) -> Exercise:
        def why_not(t: int) -> str:
            if self.demand * self.at[t] > self.capacity:
                return "That alone is more than the capacity."
            better = next(start for start in self.reduced if self.at[start] <= self.at[t])
            return f"That saves nothing over the earlier start {better}."

        return self.starts(question, self.reduced, why_not, "Does any earlier start that fits use as little?")


def drawn(dice: Dice, suits: Callable[[Project], Any]) -> Project:
    def is_fit(project: Project) -> bool:
        analysis = analyze(project)
        return analysis.horizon <= 16 and bool(check(project, analysis.earliest)) and bool(suits(project))

    return draw(
        dice, is_fit, "partial", activities=4, resources=1, resource_factor=1, order_strength=0.4, deadline_factor=2
    )


def with_three_starts(project: Project) -> Usage | None:
    usages = (Usage(project, i) for i in range(1, len(project.activities) + 1))
    return next((usage for usage in usages if len(usage.reduced) == 3 and len(usage.at) >= 6), None)


def consumption(dice: Dice) -> Sheet:
    def suits(project: Project) -> bool:
        result = with_three_starts(project) and bare(project, "relaxation", 60).result
        return bool(result and result.status == "optimal" and result.nodes >= 8)

    project = drawn(dice, suits)
    usage, earliest, best = with_three_starts(project), analyze(project).earliest, bare(project, "relaxation").result
    assert usage is not None and best.starts is not None
    times = list(usage.at)[:6]

    def table_hint(given: Any) -> str:
        values = list(given) if is_list(given) else []
        if len(values) != len(times):
            return f"Give a list of {len(times)} numbers, one for each start."
        wrong = [t for t, value in zip(times, values, strict=True) if value != usage.demand * usage.at[t]]
        return f"{usage.at_start(wrong[0])} Each of them takes its demand, {usage.demand}." if wrong else ""

    usages = [Usage(project, i) for i in range(1, len(earliest) - 1)]
    used = [each.at[start] for each, start in zip(usages, earliest[1:], strict=False)]

    def total_hint(given: Any) -> str:
        if given == sum(used):
            return "That is the number of restricted periods covered. Each counts with the activity's demand."
        if given == sum(each.demand * each.duration for each in usages):
            return "You have counted every period. Only the restricted ones count."
        example = usages[0].at_start(earliest[1])
        return f"The ES schedule is {earliest}. {example} Go on like that, and multiply by the demands."

    def schedule_hint(given: Any) -> str:
        starts = starts_of(project, given)
        if violations := check(project, starts):
            return violations[0]
        return "" if starts[-1] == best.makespan else f"That is feasible, but one shorter than {starts[-1]} exists."

    amounts = [usage.demand * usage.at[t] for t in times]
    total = sum(each.demand * count for each, count in zip(usages, used, strict=True))
    return project, [
        Exercise(f"List what activity {usage.name} consumes at each of the starts {times}.", amounts, table_hint),
        a_number("How much does the ES schedule consume in all?", total, total_hint),
        Exercise(f"Find a shortest feasible schedule by hand. Give {SCHEDULE}.", best.starts, schedule_hint),
    ]


def generation_schemes(dice: Dice) -> Sheet:
    def suits(project: Project) -> bool:
        run = with_three_starts(project) and bare(project, "relaxation-scheme", 40)
        if not run or run.result.starts is None:
            return False
        labels = [edge["label"] for edge in run.tree().edges.values()]
        return 3 <= len(labels) <= 4 and not any(step.effect == "prune" for step in run) and "undo" not in labels

    project = drawn(dice, suits)
    usage, run = with_three_starts(project), bare(project, "relaxation-scheme")
    assert usage is not None and run.result.starts is not None
    schedules = list(dict.fromkeys(step.state.starts for step in run))

    def run_hint(starts: list[int], i: int) -> str:
        if tuple(starts) in schedules:
            return f"The scheme passes through that schedule, but goes on: {check(project, starts)[0]}"
        wrong = f"activity {project.names[i]} at {starts[i]}"
        return f"The scheme does not end with {wrong}. Its second schedule is {schedules[1]}."

    floats = [value + 1 for value in dice.some(3, 8)]
    regrets = [max(floats) - each for each in floats]
    weights = [(regret + 1) ** 2 for regret in regrets]

    def chance_hint(given: Any) -> str:
        if abs(given - weights[-1] / sum(weights)) < 0.01:
            return "The least float is the best here, so it has the greatest regret."
        return f"The regrets are {regrets}. Add 1 to each, square, and divide by the sum."

    return project, [
        usage.reduced_set(
            f"Suppose that activity {usage.name} had the resource to itself. Which of its starts fit and are dominant?"
        ),
        a_schedule(
            "Run the relaxation scheme by hand: greatest consumption first, ties to the lowest number. "
            "Where does it end?",
            lags_only(project),
            run.result.starts,
            run_hint,
        ),
        a_number(
            f"Three eligible activities have the total floats {floats}, and the least is best. "
            "With α = 2, what is the chance that sampling draws the first? Give two decimals.",
            weights[0] / sum(weights),
            chance_hint,
            0.0101,
        ),
    ]


def relaxation(dice: Dice) -> Sheet:
    def first_child(project: Project) -> Any:
        run = bare(project, "relaxation", 6)
        return run if [step.kind for step in run[1:4]] == ["conflict", "limit", "earliest"] else None

    def suits(project: Project) -> bool:
        run = first_child(project)
        return bool(
            run
            and len(run[1].state.focus) == 3
            and len(run[3].state.ghosts) >= 3
            and len(run[2].state.allowed[min(run[1].state.focus)]) >= 3
        )

    project = drawn(dice, suits)
    run, earliest = first_child(project), analyze(project).earliest
    i = min(run[1].state.focus)
    usage, allowed = Usage(project, i), run[2].state.allowed[i]

    def at_earliest(name: str) -> str:
        if name not in project.names[1:-1]:
            return f"{name} is not a real activity of this project."
        return Usage(project, project.index(name)).at_start(earliest[project.index(name)])

    def schedule_hint(starts: list[int], j: int) -> str:
        if starts[i] not in allowed:
            return f"Activity {usage.name} may no longer start at {starts[i]}."
        return f"That meets the lags, but nothing keeps {project.names[j]} from starting before {starts[j]}."

    limit = f"This child allows it at most {usage.at[earliest[i]] - 1}."
    users = [project.names[j] for j in sorted(run[1].state.focus)]

    def left_out(name: str) -> str:
        return f"{at_earliest(name)} So it could be asked to use less."

    return project, [
        a_set("The root's schedule exceeds the capacity. Which activities get a child?", users, at_earliest, left_out),
        usage.starts(
            f"What is W_{usage.name} in the child for activity {usage.name}?", list(allowed), lambda t: limit, limit
        ),
        a_schedule(
            f"What is ES(W) in the root's child for activity {usage.name}?",
            lags_only(project),
            run[3].state.starts,
            schedule_hint,
        ),
    ]


def constructive(dice: Dice) -> Sheet:
    def suits(project: Project) -> bool:
        usage = with_three_starts(project)
        if usage is None:
            return False
        later = [count for t, count in usage.at.items() if t > usage.reduced[1]]
        return max(later) >= usage.at[usage.reduced[0]]

    project = drawn(dice, suits)
    usage = with_three_starts(project)
    assert usage is not None
    (first, middle, _), name = usage.reduced, usage.name
    onwards = [t for t in usage.at if t >= middle]

    def branch(question: str, keeps: Callable[[int], bool], rule: str) -> Exercise:
        def why_not(t: int) -> str:
            return rule if t >= middle else f"But this branch begins at {middle}."

        return usage.starts(question, list(filter(keeps, onwards)), why_not, rule)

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

"""The exercises in code, by lab and number. The answer to most of them is a function of the textbook."""

from collections.abc import Callable, Sequence
from statistics import geometric_mean
from typing import Any

from prpsp import textbook
from prpsp.algorithms.solving import solve
from prpsp.course.catalogue import faults, inputs
from prpsp.course.catalogue.inputs import pick
from prpsp.course.coding import Arguments, Task
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.search.plain.node import Node

TASKS: dict[tuple[int, int], Task] = {}
Draw = Callable[[Dice], Arguments]


def task(lab: int, number: int, answer: Callable[..., Any], question: str = "", **how: Any) -> Callable[[Draw], Draw]:
    """Marks the function that draws the arguments."""

    def add(draw: Draw) -> Draw:
        TASKS[lab, number] = Task(question or f"Write {answer.__name__}.", answer, inputs=draw, **how)
        return draw

    return add


@task(1, 4, textbook.broken)
def some_starts(dice: Dice) -> Arguments:
    count, arcs = inputs.arcs(dice)
    return [dice.between(0, 4) for _ in range(count)], arcs


task(1, 5, textbook.earliest_starts)(inputs.arcs)
task(1, 7, textbook.longest_paths)(inputs.arcs)
task(1, 8, textbook.has_positive_cycle)(lambda dice: inputs.arcs(dice, may_contradict=True))


@task(2, 4, textbook.usage)
def one_start(dice: Dice) -> Arguments:
    node = inputs.node(dice)
    return node.i, node.k, node.starts[node.i]


@task(2, 5, textbook.total)
def one_schedule(dice: Dice) -> Arguments:
    node = inputs.node(dice)
    return node.k, node.starts


@task(2, 6, textbook.fitting_starts, fault=faults.of_kept_starts)
def beside_others(dice: Dice) -> Arguments:
    while True:  # the scheduled activities themselves always fit
        node = inputs.node(dice, 4)
        scheduled = inputs.scheduled(dice, node.d, but=node.i)
        if all(sum(textbook.consumption(j, k, t) for j, t in scheduled.items()) <= k.capacity for k in node.resources):
            return node.i, node.resources, node.allowed[node.i], scheduled


@task(2, 7, textbook.is_active)
def among_schedules(dice: Dice) -> Arguments:
    count = dice.between(1, 3)
    feasible = [[0, *(dice.between(0, 3) for _ in range(count)), dice.between(4, 5)] for _ in range(dice.between(1, 5))]
    return list(pick(dice, feasible)), feasible


@task(3, 5, textbook.windows_beside)
@task(3, 6, textbook.eligible)
def partly_scheduled(dice: Dice) -> Arguments:
    d = inputs.node(dice, 5).d
    return inputs.scheduled(dice, d), d


@task(3, 7, textbook.reducible)
def consumers(dice: Dice) -> Arguments:
    node = inputs.node(dice, 4)
    return node.k, node.starts, node.allowed


@task(3, 8, textbook.chances)
def priority_values(dice: Dice) -> Arguments:
    return [dice.between(0, 9) for _ in range(dice.between(1, 4))], dice.between(0, 3)


@task(4, 5, textbook.earliest_within)
def gaps(dice: Dice) -> Arguments:
    node = inputs.node(dice, 5)
    if dice.random() < 0.05:
        node.allowed[node.i] = set()
    return node.allowed, node.d


@task(4, 6, textbook.using_less)
def cheaper(dice: Dice) -> Arguments:
    node = inputs.node(dice)
    return node.i, node.k, node.allowed[node.i], node.starts[node.i]


@task(4, 7, textbook.cannot_fit, fault=faults.of_a_rule)
def hopeless(dice: Dice) -> Arguments:
    node = inputs.node(dice)
    if dice.random() < 0.1:
        node.allowed[node.i] = set()
    return node.allowed, node.resources


task(4, 9, textbook.affordable, fault=faults.of_a_test)(lambda dice: inputs.open_node(dice)[:2])
task(4, 10, textbook.interval_test, fault=faults.of_a_test)(inputs.open_node)
task(4, 11, textbook.destructive_bound, fault=faults.of_a_bound)(inputs.open_node)


@task(4, 12, textbook.is_dominated, fault=faults.of_a_rule)
def searched_nodes(dice: Dice) -> Arguments:
    count = dice.between(1, 3)

    def allowed(share: float) -> list[set[int]]:
        return [{0}, *({t for t in range(4) if dice.random() < share} or {1} for _ in range(count))]

    mine = allowed(0.5)
    return mine, [pick(dice, (allowed(0.8), allowed(0.8), [*map(set, mine)])) for _ in range(dice.between(0, 3))]


@task(5, 5, textbook.dominant)
def starts_of_one(dice: Dice) -> Arguments:
    node = inputs.node(dice)
    return node.i, node.resources, {t for t in range(12) if dice.random() < 0.7}


@task(5, 6, textbook.rescheduled)
def after_a_try(dice: Dice) -> Arguments:
    starts = [0, *(dice.between(1, 6) for _ in range(dice.between(2, 4)))]
    i = dice.between(1, len(starts) - 1)
    scheduled = {
        j: start - (j > 0 and dice.random() < 0.3)
        for j, start in enumerate(starts)
        if j != i and (not j or dice.random() < 0.7)
    }
    return scheduled, starts, i, starts[i] - (dice.random() < 0.25)


@task(5, 7, textbook.usage_preserving, fault=faults.of_kept_starts)
def one_branch(dice: Dice) -> Arguments:
    node, t = inputs.node(dice), dice.between(0, 4)
    return node.i, node.resources, set(range(t, t + dice.between(2, 7))), t


@task(5, 8, textbook.usage_limiting, fault=faults.of_kept_starts)
def later_branch(dice: Dice) -> Arguments:
    node, t = inputs.node(dice), dice.between(1, 5)
    return node.i, node.resources, set(range(t, t + dice.between(2, 7))), dice.some(dice.between(0, min(t, 3)), t)


@task(6, 5, textbook.first_conflict)
def clashing(dice: Dice) -> Arguments:
    project = inputs.crew(dice, dice.between(2, 5))
    starts = [dice.between(0, 3) for _ in project.activities]
    return project, [0, *starts, max(start + a.duration for start, a in zip(starts, project.activities, strict=True))]


@task(6, 6, textbook.alternatives, fault=faults.in_any_order)
def one_conflict(dice: Dice) -> Arguments:
    while True:
        project = inputs.crew(dice, dice.between(2, 6))
        running = [i for i, a in enumerate(project.activities, 1) if a.duration]
        if not textbook.fit_together(project, running, 0):
            return project, running, 0


@task(6, 7, textbook.after_delay)
def one_delay(dice: Dice) -> Arguments:
    d = textbook.distances(inputs.project(dice, "max"))
    starts, delayed = inputs.timely_starts(dice, d), [1 + at for at in dice.some(dice.between(1, 2), len(d) - 2)]
    return starts, delayed, max(starts[j] for j in delayed) + dice.between(1, 2), d


@task(6, 8, textbook.has_idle_time, fault=faults.of_a_rule)
def with_gaps(dice: Dice) -> Arguments:
    project = inputs.project(dice, "max")
    d = textbook.distances(project)
    starts = inputs.timely_starts(dice, d)
    return project, starts, d, range(dice.between(max(starts[1:-1]) // 2, max(starts[1:-1])))


@task(6, 9, textbook.starts_no_earlier, fault=faults.of_a_rule)
def searched_schedules(dice: Dice) -> Arguments:
    starts, others = among_schedules(dice)
    return starts, others[: dice.between(0, len(others) - 1)]


@task(7, 6, textbook.first_fit)
def next_activity(dice: Dice) -> Arguments:
    project, schedule, mode, last = inputs.next_mode(dice)
    return project, schedule, mode, last, last + dice.between(1, 7)


@task(7, 7, textbook.shifts_left, fault=faults.of_a_rule, count=300)
def held_back(dice: Dice) -> Arguments:
    project, schedule, mode, last = inputs.next_mode(dice)
    return project, schedule, mode, dice.between(0, last), last


@task(7, 9, textbook.has_better_head, fault=faults.of_a_rule, count=300)
def other_heads(dice: Dice) -> Arguments:
    project, schedule, _, last = inputs.next_mode(dice)
    lengths = [len(schedule) - 1 + pick(dice, (0, 0, 0, -1, 1)) for _ in range(dice.between(0, 2))]
    return project, schedule, last + dice.between(0, 4), [inputs.head(dice, project, length) for length in lengths]


def decided_within(efforts: Sequence[int | None], budget: int) -> int:
    """How many runs were decided with an effort of at most `budget`. None stands for a run that was stopped."""
    return sum(effort is not None and effort <= budget for effort in efforts)


def speed_up(slow: Sequence[int | None], fast: Sequence[int | None]) -> float:
    """The geometric mean of slow / fast, over the instances that both have decided."""
    return geometric_mean(a / b for a, b in zip(slow, fast, strict=True) if a is not None and b is not None)


def efforts(dice: Dice, count: int) -> list[int | None]:
    return [dice.between(1, 9), *(None if dice.random() < 0.25 else dice.between(1, 12) for _ in range(count))]


task(8, 7, decided_within)(lambda dice: (efforts(dice, dice.between(0, 5)), dice.between(1, 12)))


@task(8, 8, speed_up)
def two_columns(dice: Dice) -> Arguments:
    count = dice.between(0, 4)
    return efforts(dice, count), efforts(dice, count)


def weekend_periods(first_day: int, deadline: int) -> list[int]:
    """The periods up to the deadline that are Saturdays or Sundays. Period 1 is `first_day`: 1 for Monday, … 7."""
    return [t for t in range(1, deadline + 1) if (first_day + t - 2) % 7 >= 5]


def least_capacity(project: Project, resource: str, makespan: int) -> int:
    """The least capacity of this resource with which the project can end by `makespan`. There is one."""
    capacity = 0
    while True:
        result = solve(project.with_resource(resource, capacity=capacity), compiled=False)
        if result.makespan is not None and result.makespan <= makespan:
            return capacity
        capacity += 1


task(9, 5, weekend_periods)(lambda dice: (dice.between(1, 7), dice.between(1, 22)))


@task(9, 7, least_capacity, count=25)
def a_target(dice: Dice) -> Arguments:
    project = inputs.project(dice, "single-mode", 3)
    return project, "R1", solve(project.with_resource("R1", capacity=dice.between(4, 7)), compiled=False).makespan


def my_search(project: Project, root: Node) -> None:
    """The relaxation branch-and-bound with the rules of lab 4."""
    textbook.relaxation(project, root, textbook.interval_test, textbook.destructive_bound, textbook.is_dominated)


def needing_search(kind: str) -> Draw:
    def draw(dice: Dice) -> Arguments:
        while True:
            project = inputs.project(dice, kind, 5 if kind == "partial" else 3)
            if 3 <= solve(project, textbook.relaxation, node_limit=200, progress=False).nodes < 200:
                return (project,)

    return draw


SEARCH: dict[str, Any] = {"call": faults.run_search, "fault": faults.of_a_search, "count": 100}
task(10, 1, my_search, 'Write a search that is right on projects of the kind "partial".', **SEARCH)(
    needing_search("partial")
)
HALF = "Make it need at most half the nodes of textbook.relaxation on them, and stay right."
task(10, 2, my_search, HALF, overall=faults.not_smaller, **SEARCH)(needing_search("partial"))
task(10, 3, my_search, 'Make it right on the kind "mixed" too.', **SEARCH)(needing_search("mixed"))

"""Lab 4: ES(W), the two tests, the destructive bound and dominance."""

from typing import Any

from prpsp import textbook
from prpsp.course.catalogue import faults, samples, working
from prpsp.course.catalogue.branching import branching_task, counterexample
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import bare, draw, lags_only, pick
from prpsp.course.catalogue.usage import Usage, one_resource
from prpsp.course.coding import Arguments, about
from prpsp.course.exercises import Exercise, a_list, a_schedule, a_set, worked
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.textbook.lags import Allowed, Distances


@first_three_of(4)
def relaxation(dice: Dice) -> FirstThree:
    """Draw exercises 4.1 to 4.3: the root's children, and the allowed starts and earliest schedule of the first."""

    def first_child(project: Project) -> Any:
        """Return the search's first steps if it branches at once and finds its first child's schedule, or else None."""
        run = bare(project, "relaxation", 6)
        return run if [step.kind for step in run[1:4]] == ["conflict", "limit", "earliest"] else None

    def suits(project: Project) -> bool:
        """Return whether the root branches on three activities, and its first child is worth working out.

        That child has to move at least three activities, and leave its own activity at least three starts.
        """
        run = first_child(project)
        return bool(
            run
            and len(run[1].state.focus) == 3
            and len(run[3].state.ghosts) >= 3
            and len(run[2].state.allowed[min(run[1].state.focus)]) >= 3
        )

    project = one_resource(dice, suits)
    run, earliest = first_child(project), analyze(project).earliest
    i = min(run[1].state.focus)
    usage, allowed = Usage(project, i), run[2].state.allowed[i]

    def at_earliest(name: str) -> str:
        """Return a sentence on which periods of the resource the named activity covers at its earliest start."""
        if name not in project.names[1:-1]:
            return f"{name} is not a real activity of this project."
        return Usage(project, project.index(name)).at_start(earliest[project.index(name)])

    def schedule_hint(starts: list[int], j: int) -> str:
        """Return the hint for a wrong earliest schedule of the child, whose first wrong start is that of activity j."""
        if starts[i] not in allowed:
            return f"Activity {usage.name} may no longer start at {starts[i]}."
        return f"That meets the lags, but nothing keeps {project.names[j]} from starting before {starts[j]}."

    limit = f"This child allows it at most {usage.at[earliest[i]] - 1}."
    users = [project.names[j] for j in sorted(run[1].state.focus)]

    def left_out(name: str) -> str:
        """Return the hint for an activity that gets a child, but is missing from the student's answer."""
        return f"{at_earliest(name)} So it could be asked to use less."

    in_the_child = f"What is ES(W) in the root's child for activity {usage.name}?"
    return project, [
        a_set("The root's schedule exceeds the capacity. Which activities get a child?", users, at_earliest, left_out),
        usage.starts(
            f"What is W_{usage.name} in the child for activity {usage.name}?", list(allowed), lambda t: limit, limit
        ),
        worked(
            a_schedule(in_the_child, lags_only(project), run[3].state.starts, schedule_hint),
            lambda: [step.text for step in run[:4]],
        ),
    ]


@question(4, 4)
def earliest_with_gaps(dice: Dice) -> Exercise:
    """Draw exercise 4.4: the earliest schedule within sets of starts that have gaps."""
    while True:
        project = draw(dice, bool, "max", activities=3, resources=0, order_strength=0.7, max_lags=1)
        project = project.replace(deadline=analyze(project).earliest[-1] + 6)
        d = textbook.distances(project)
        allowed = [
            {t for t in sorted(times) if i in (0, 4) or dice.random() < 0.5}
            for i, times in enumerate(textbook.windows(d))
        ]
        right = textbook.earliest_within(allowed, d)
        if right and sum(right[i] > min(allowed[i]) for i in (1, 2, 3)) >= 2:
            break

    def explain(i: int, given: Any) -> str:
        """Return the hint for a wrong start of activity i."""
        if given not in allowed[i] and 0 < i < 4:
            return f"{given} is not in W_{i}."
        if isinstance(given, int) and given < right[i]:
            return f"With the others in their sets, the lags do not let {project.names[i]} start at {given}."
        return f"Nothing keeps {project.names[i]} from starting before {given}."

    sets = ", ".join(f"W_{i} = {{{', '.join(map(str, sorted(allowed[i])))}}}" for i in (1, 2, 3))
    firsts = [0, *(min(allowed[i]) for i in (1, 2, 3)), 0]
    opening = f"Begin with each activity at the first start of its set, and the end at 0: {tuple(firsts)}."
    return worked(
        a_list(f"Let {sets}. List ES(W), from start to end.", right, explain, project),
        lambda: [opening, *working.pushes(project, firsts, {i: allowed[i] for i in (1, 2, 3)})],
    )


@task(4, 5, textbook.earliest_within, shows="starts")
def gaps(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 4.5: allowed starts with gaps, and the distances."""
    node = samples.node(dice, 5)
    if dice.random() < 0.05:
        node.allowed[node.i] = set()
    return about(node.project, node.allowed, node.d)


@task(4, 6, textbook.using_less, shows="times")
def cheaper(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 4.6: an activity, a resource, and the activity's allowed and current starts."""
    node = samples.node(dice)
    return about(node.project, node.i, node.k, node.allowed[node.i], node.starts[node.i])


@task(4, 7, textbook.cannot_fit, fault=faults.of_a_rule)
def hopeless(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 4.7: allowed starts and resources, which may leave no schedule."""
    node = samples.node(dice)
    if dice.random() < 0.1:
        node.allowed[node.i] = set()
    return about(node.project, node.allowed, node.resources)


@question(4, 8)
def resource_bound(dice: Dice) -> Exercise:
    """Draw exercise 4.8: the resource-bound test by hand."""
    while True:
        rows = [[dice.between(1, 7) for _ in range(count)] for count in (8, 4, 4)]
        others = min(rows[1]) + min(rows[2])
        capacity = others + dice.between(3, 5)
        right = [t for t, amount in enumerate(rows[0]) if amount + others <= capacity]
        if 3 <= len(right) <= 5:
            break
    reminder = f"The others consume at least {min(rows[1])} + {min(rows[2])}, whichever starts they take."
    text = (
        f"A resource has the capacity {capacity}. At its starts 0 to 7, activity 1 consumes {rows[0]}. At their "
        f"allowed starts, 2 consumes {rows[1]} and 3 consumes {rows[2]}. "
        "Which starts does the resource-bound test leave activity 1?"
    )
    left = (
        f"That leaves {capacity} − {others} = {capacity - others}. The starts at which activity 1 needs no more stay."
    )
    return worked(
        a_set(text, right, lambda t: f"{t} does not stay. {reminder}", lambda t: f"The start {t} stays. {reminder}"),
        lambda: [reminder, left],
    )


def open_node(dice: Dice, count: int = 3) -> Arguments:
    """Draw a search node whose allowed starts admit a schedule that meets the lags.

    Return the first `count` of these: its allowed starts W, the resources, and the distance matrix d.
    """
    while textbook.earliest_within((drawn := samples.node(dice)).allowed, drawn.d) is None:
        continue
    return about(drawn.project, *drawn[:count])


task(4, 9, textbook.affordable, fault=faults.of_a_test, shows="allowed")(lambda dice: open_node(dice, 2))


task(4, 10, textbook.interval_test, fault=faults.of_a_test, shows="allowed")(open_node)


@task(4, 11, textbook.destructive_bound, fault=faults.of_a_bound)
def pushed_node(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 4.11: a node's allowed starts, the resources and the distance matrix.

    At least about one node in ten has gaps in its allowed starts that delay the project's earliest end.
    """
    wants_a_push = dice.random() < 0.1
    while True:
        allowed, _, d = drawn = open_node(dice)
        unpushed = min(t for t in allowed[-1] if all(min(times) + d[i][-1] <= t for i, times in enumerate(allowed)))
        if not wants_a_push or unpushed < (textbook.earliest_within(allowed, d) or [0])[-1]:
            return drawn


@task(4, 12, textbook.is_dominated, fault=faults.of_a_rule, count=400)
def searched_nodes(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 4.12: the allowed starts of a node, and of some that have been searched."""
    count = dice.between(2, 3)

    def allowed(share: float) -> list[set[int]]:
        """Draw the allowed starts of each activity, as about this share of the times 0 to 3."""
        return [{0}, *({t for t in range(4) if dice.random() < share} or {1} for _ in range(count))]

    mine = allowed(0.5)
    return mine, [
        pick(dice, (allowed(0.8), allowed(0.9), allowed(0.2), [*map(set, mine)])) for _ in range(dice.between(0, 3))
    ]


RULES = {"test": textbook.resource_bound_test, "bound": textbook.destructive_bound, "dominated": textbook.is_dominated}
branching_task(4, 13, textbook.relaxation, "partial", [RULES])


def only_savers(allowed: Allowed, resources: list[textbook.Partial], d: Distances) -> Allowed:
    """An activity that needs a resource keeps only the starts that save something over each earlier one."""
    needs = [any(k.demands[i] for k in resources) for i in range(len(allowed))]
    return [set(textbook.dominant(i, resources, times)) if needs[i] else times for i, times in enumerate(allowed)]


@question(4, 14)
def against_only_savers(dice: Dice) -> Exercise:
    """Draw exercise 4.14: build a counterexample to the unsound rule `only_savers`."""
    makespan = dice.between(5, 16)
    activities = [Activity("A", 1, {"R": 1}), Activity("B", makespan - 2, {"R": 1})]
    example = Project(activities, [Resource("R", "partial", 0, [1])], precedences=[("A", "B")])
    return counterexample(textbook.relaxation, "test", only_savers, makespan, example)

"""The pencil exercises from number 4 on, by lab and number. Each draws a project or numbers of its own."""

from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from typing import Any

from prpsp import textbook
from prpsp.algorithms.mip import lp_bound
from prpsp.algorithms.solving import solve
from prpsp.course.catalogue.inputs import pick
from prpsp.course.catalogue.renewable_labs import TREES
from prpsp.course.exercises import Exercise, a_list, a_number, a_set, draw
from prpsp.model.check import check
from prpsp.model.errors import is_list
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Resource
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import analyze

Maker = Callable[[Dice], Exercise]
QUESTIONS: dict[tuple[int, int], Maker] = {}


def question(lab: int, number: int) -> Callable[[Maker], Maker]:
    return lambda make: QUESTIONS.setdefault((lab, number), make)


@question(1, 6)
def one_row_of_distances(dice: Dice) -> Exercise:
    def dated(project: Project) -> Project:
        return project.replace(deadline=analyze(project).earliest[-1] + 3)

    project = dated(draw(dice, bool, "max", activities=3, resources=0, order_strength=0.7, max_lags=0.5, longest=7))
    i, names = dice.between(1, 2), project.names

    def explain(j: int, given: Any) -> str:
        back = f"A path may run to end, back to start along the deadline, with the length −{project.deadline}, and on."
        return f"The longest path from {names[i]} to {names[j]} does not have the length {given}. {back}"

    text = f"List the distances d from activity {names[i]} to start, 1, 2, 3 and end."
    return replace(a_list(text, analyze(project).distances[i].tolist(), explain), project=project)


def record_lows(dice: Dice, resources: int) -> tuple[list[textbook.Partial], list[list[int]], list[int], list[int]]:
    """What one activity of duration 4 consumes at the starts 0 to 9, the room for it, and its dominant starts."""
    while True:
        periods = [{t for t in range(1, 14) if dice.random() < 0.6} for _ in range(resources)]
        made = [textbook.Partial(f"R{k}", 0, own, [dice.between(1, 3)], [4]) for k, own in enumerate(periods, 1)]
        table = [[textbook.consumption(0, k, t) for t in range(10)] for k in made]
        for k, row in zip(made, table, strict=True):
            k.capacity = max(row) - 1
        fitting = textbook.fitting_starts(0, made, set(range(10)), {})
        right = textbook.dominant(0, made, fitting)
        if 2 + resources <= len(right) <= min(3 + resources, len(fitting) - 2):
            return made, table, [k.capacity for k in made], right


def dominant_starts(dice: Dice, resources: int, ending: str) -> Exercise:
    made, table, rooms, right = record_lows(dice, resources)

    def extra(text: str) -> str:
        if text not in map(str, range(10)):
            return f"{text} is not one of the starts 0 to 9."
        if any(row[int(text)] > room for row, room in zip(table, rooms, strict=True)):
            return f"At {text} it does not fit."
        better = next(t for t in right if not textbook.saves(0, made, int(text), t))
        return f"The start {text} saves nothing over the earlier start {better}."

    parts = [f"{row} of {k}, of which {room} is left" for k, row, room in zip(made, table, rooms, strict=True)]
    text = f"At the starts 0 to 9 an activity consumes {', and '.join(parts)}. {ending}"
    return a_set(
        text, right, extra, lambda t: f"Look at the start {t}. Does any earlier start that fits take as little?"
    )


question(3, 4)(lambda dice: dominant_starts(dice, 1, "Which starts fit and are dominant?"))
question(5, 4)(lambda dice: dominant_starts(dice, 2, "What is its reduced scheduling set?"))


@question(4, 4)
def earliest_with_gaps(dice: Dice) -> Exercise:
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
        if given not in allowed[i] and 0 < i < 4:
            return f"{given} is not in W_{i}."
        if isinstance(given, int) and given < right[i]:
            return f"With the others in their sets, the lags do not let {project.names[i]} start at {given}."
        return f"Nothing keeps {project.names[i]} from starting before {given}."

    sets = ", ".join(f"W_{i} = {{{', '.join(map(str, sorted(allowed[i])))}}}" for i in (1, 2, 3))
    return replace(a_list(f"Let {sets}. List ES(W), from start to end.", right, explain), project=project)


@question(4, 8)
def resource_bound(dice: Dice) -> Exercise:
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
    return a_set(text, right, lambda t: f"{t} does not stay. {reminder}", lambda t: f"The start {t} stays. {reminder}")


@question(6, 4)
def delaying_alternatives(dice: Dice) -> Exercise:
    while True:
        demands = [dice.between(1, 6) for _ in range(5)]
        capacity = dice.between(max(demands), sum(demands) - 1)
        activities = [Activity(str(i), 1, {"crew": units}) for i, units in enumerate(demands, 1)]
        project = Project(activities, [Resource("crew", "renewable", capacity)])
        if 3 <= len(right := textbook.alternatives(project, [1, 2, 3, 4, 5], 0)) <= 5:
            break
    wanted = [set(map(str, each)) for each in right]

    def hint(given: Any) -> str:
        parts: list[Any] = list(given) if is_list(given) else [None]
        if not all(map(is_list, parts)):
            return "Give a list of sets, like [{1}, {2, 3}]."
        sets = [set(map(str, each)) for each in parts]
        for each in (each for each in sets if each not in wanted):
            shown = "{" + ", ".join(sorted(each)) + "}"
            if any(smaller < each for smaller in wanted):
                return f"{shown} is not minimal: delaying fewer of them is enough."
            return f"Without {shown} the others still need more than {capacity}."
        return (
            "" if all(each in sets for each in wanted) else f"Those are right, but there are {len(right)} alternatives."
        )

    text = f"Activities 1 to 5 run together and need {demands} of a crew of {capacity}."
    return Exercise(f"{text} List the set N of each minimal delaying alternative, like [{{1}}, {{2, 3}}].", right, hint)


def with_modes(dice: Dice) -> Project:
    numbers = {
        "activities": 5,
        "modes": 2,
        "resources": 1,
        "resource_factor": 1,
        "resource_strength": 0.5,
        "longest": 6,
    }
    return draw(dice, bool, "multi-mode", **numbers)


@question(7, 4)
def sequence_to_schedule(dice: Dice) -> Exercise:
    while True:
        project, schedule = with_modes(dice), dict[int, textbook.Placed]()
        before, modes, last = textbook.predecessors(project), all_modes(project), 0
        while len(schedule) < 5:
            j = pick(dice, [j for j in range(1, 6) if j not in schedule and before[j] <= schedule.keys()])
            m = dice.between(1, 2)
            ready = max([last, *(schedule[i].finish for i in before[j])])
            if (start := textbook.first_fit(project, schedule, modes[j][m - 1], ready, 99)) is None:
                break
            schedule[j], last = textbook.Placed(start, start + modes[j][m - 1].duration, m, modes[j][m - 1]), start
        if len(schedule) == 5 and len({each.start for each in schedule.values()}) == 4:
            break
    order, starts = list(schedule), [each.start for each in schedule.values()]

    def explain(at: int, given: Any) -> str:
        if not isinstance(given, int) or given > starts[at]:
            return f"Activity {order[at]} can start before {given}."
        if at and given < starts[at - 1]:
            return f"Activity {order[at]} may not start before the one on the level above."
        if any(given < schedule[i].finish for i in before[order[at]]):
            return f"A predecessor of activity {order[at]} has not finished at {given}."
        return f"At {given} the resource does not suffice for the whole of activity {order[at]}."

    sequence = ",".join(f"[{j},{each.number}]" for j, each in schedule.items())
    return replace(
        a_list(f"Schedule {sequence}. List the five starts, in that order.", starts, explain), project=project
    )


@question(7, 5)
def latest_finishes(dice: Dice) -> Exercise:
    project = with_modes(dice)
    best = analyze(project).earliest[-1] + dice.between(3, 9)
    latest = analyze(project.replace(deadline=best - 1)).latest
    right = [latest[i] + min(mode.duration for mode in a.modes) for i, a in enumerate(project.activities, 1)]

    def explain(at: int, given: Any) -> str:
        if given == right[at] + 1:
            return f"The next schedule has to be better, so the project has to end by {best - 1}."
        return f"Go back from {best - 1} along the successors of activity {at + 1}, each in its shortest mode."

    text = f"The best schedule so far has the makespan {best}. List LF of the activities 1 to 5."
    return replace(a_list(text, right, explain), project=project)


@question(7, 8)
def stored_heads(dice: Dice) -> Exercise:
    cut_set, spent = [2, 3, dice.between(4, 6)], dice.between(6, 12)
    ends = list(accumulate([dice.between(6, 30), *(dice.between(2, 4) for _ in range(3))]))
    # The two that end first do not count: one has other activities, and one has spent more.
    unfit = [([2, 3, 7], spent - 1), (cut_set, spent + dice.between(1, 3))][:: pick(dice, (1, -1))]
    heads = [(*head, end) for head, end in zip([*unfit, (cut_set, spent), (cut_set, spent - 2)], ends, strict=True)]
    heads.sort(key=lambda _: dice.random())

    def explain(given: Any) -> str:
        if given in ends[:2]:
            return "That schedule does not count: compare its activities and what it has spent with the node's."
        if given in (ends[2] + 1, ends[3]):
            return "It prunes sooner. Spending the same is enough, and so is ending just at the start."
        return "Take the stored schedules that count, and of those the one that is over first."

    stored = "; ".join(f"{set(own)} ends at {end} and spends {cost}" for own, cost, end in heads)
    text = (
        f"A node has the cut-set {set(cut_set)}, and has spent {spent} of the only budget. These partial schedules "
        f"have been searched: {stored}. What is the least start of the next activity at which the rule prunes?"
    )
    return a_number(text, ends[2], explain)


def small_crew(dice: Dice, suits: Callable[[Project], Any], longest: int) -> Project:
    def is_fit(project: Project) -> bool:
        return bool(check(project, analyze(project).earliest) and suits(project))

    return draw(dice, is_fit, "single-mode", activities=4, resources=1, resource_factor=1, longest=longest)


@question(8, 4)
def tree_sizes(dice: Dice) -> Exercise:
    def sizes(project: Project) -> list[int]:
        return [
            solve(project, getattr(textbook, name.replace("-", "_")), node_limit=150, progress=False).nodes
            for name in TREES
        ]

    project = small_crew(dice, lambda project: max(sizes(project)) < 150, 3)
    text = f"With rules=[], how many nodes do {', '.join(TREES)} make on this project? List them in that order."
    right = a_list(
        text, sizes(project), lambda at, given: f"{TREES[at]} does not make {given}. Have you given rules=[]?"
    )
    return replace(right, project=project)


@question(8, 5)
def pulse_variables(dice: Dice) -> Exercise:
    project = small_crew(dice, bool, 7)
    project = project.replace(deadline=sum(a.duration for a in project.activities) + dice.between(0, 3))
    right = sum(slack + 1 for slack in analyze(project).total_floats[1:])

    def explain(given: Any) -> str:
        return "Both ends of a window count." if given == right - 5 else "Add up LS − ES + 1, also for end."

    text = (
        "The pulse formulation has a variable for each start from ES to LS, of activities 1 to 4 and of end. How many?"
    )
    return replace(a_number(text, right, explain), project=project)


@question(8, 6)
def lp_value(dice: Dice) -> Exercise:
    project = small_crew(dice, lambda project: 0.05 <= lp_bound(project) % 1 <= 0.95, 7)
    right = a_number(
        "Compute the LP bound, to two decimals.",
        lp_bound(project),
        lambda _: "Ask prpsp.lp_bound(sheet.check(6).project).",
        0.0101,
    )
    return replace(right, project=project)


@question(9, 4)
def from_finish_to_start(dice: Dice) -> Exercise:
    duration, least, more = dice.between(2, 9), dice.between(1, 4), dice.between(1, 5)
    text = (
        f'Glue lasts {duration} days, and Clamp has the predecessor "Glue FS+{least}..{least + more}". '
        "List the lengths of the two lags between their starts: from Glue to Clamp, and from Clamp to Glue."
    )
    hints = (
        "The first lag runs from the start of Glue, so its duration counts too.",
        "A maximum lag points backwards and is negative, and Glue's duration counts here too.",
    )
    return a_list(text, [duration + least, -duration - least - more], lambda at, _: hints[at])


@question(9, 6)
def price_of_a_crew(dice: Dice) -> Exercise:
    def makespans(project: Project) -> list[int | None]:
        return [solve(project.with_resource("R1", capacity=units), compiled=False).makespan for units in (4, 5, 6, 7)]

    numbers = {"activities": 6, "resources": 1, "resource_factor": 1, "longest": 7, "order_strength": 0.2}
    project = draw(dice, lambda project: len(set(makespans(project))) >= 3, "single-mode", **numbers)
    text = "List the shortest makespans of this project for the capacities 4, 5, 6 and 7 of R1."
    return replace(
        a_list(text, makespans(project), lambda at, given: f"With {at + 4} it is not {given}."), project=project
    )


@question(9, 8)
def weekend_work(dice: Dice) -> Exercise:
    project = draw(dice, bool, "partial", activities=5, resources=2, resource_factor=1, longest=7, deadline_factor=3)
    resources, earliest = textbook.partial_resources(project), list(analyze(project).earliest)
    text = "List the least capacities of R1 and R2 with which the earliest schedule is feasible."
    right = [textbook.total(k, earliest) for k in resources]
    return replace(
        a_list(text, right, lambda at, _: f"Add up what the earliest schedule consumes of R{at + 1}."), project=project
    )

"""Exercises 1 to 3 of labs 1 and 6 to 9. For each seed, their projects and answers must stay as they are."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations
from statistics import fmean, geometric_mean
from typing import Any

from prpsp.algorithms.mip import lp_bound
from prpsp.algorithms.solving import solve
from prpsp.course.exercises import Exercise, Sheet, a_number, a_schedule, a_set, bare, draw, lags_only
from prpsp.course.models import model_hint
from prpsp.model.errors import is_list, shown
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.search.result import Result

TREES = ("relaxation", "constructive", "release-dates", "precedence-tree")


def time_lags(dice: Dice) -> Sheet:
    def dated(project: Project) -> Project:
        return project.replace(deadline=analyze(project).earliest[-1] + 3)

    def indirect_pair(project: Project) -> tuple[str, str] | None:
        """Two activities that only a path of several arcs keeps apart."""
        distances, joined = analyze(project).distances, [{i, j} for i, j, _ in project.lags]
        pairs = ((i, j) for i in project.names[1:-1] for j in project.names[1:-1] if {i, j} not in joined)
        return next(((i, j) for i, j in pairs if distances[project.index(i), project.index(j)] > 2), None)

    def suits(project: Project) -> bool:
        without_maxima = dated(project).replace(lags=[lag for lag in project.lags if lag[2] >= 0])
        return bool(indirect_pair(project)) and analyze(without_maxima).latest != analyze(dated(project)).latest

    project = dated(draw(dice, suits, "max", activities=5, resources=0, order_strength=0.5, max_lags=0.5))
    analysis, names, (first, second) = analyze(project), project.names, indirect_pair(project) or ("", "")

    def lag_hint(given: Any) -> str:
        too_large = f"The lags can still be met with m = {given - 1}. Find the longest path from {first} to {second}."
        return analyze(project.with_lag(first, second, maximum=given)).reason or too_large

    def could_start(when: str) -> Callable[[list[int], int], str]:
        return lambda starts, i: f"That meets all lags, but {names[i]} can start {when} {starts[i]}."

    return project, [
        a_schedule("Find the earliest starts by hand.", project, analysis.earliest, could_start("before")),
        a_schedule("Find the latest starts that meet the deadline.", project, analysis.latest, could_start("after")),
        a_number(
            f"A new rule lets activity {second} start at most m periods after activity {first} starts. "
            "What is the least m that leaves a schedule?",
            int(analysis.distances[project.index(first), project.index(second)]),
            lag_hint,
        ),
    ]


def release_dates(dice: Dice) -> Sheet:
    def suits(project: Project) -> bool:
        run = bare(project, "release-dates", 12)
        conflict = next((step for step in run if step.effect == "branch"), None)
        return bool(
            conflict and len(conflict.state.focus) == 3 and len(alternatives(project)[2]) >= 2 and dragging(project)
        )

    def alternatives(project: Project) -> tuple[int, dict[str, int], list[set[str]]]:
        """The time of the first conflict, its activities' demands, and the sets N."""
        (resource,), starts = project.resources, analyze(project).earliest[1:]
        for t in range(max(starts)):
            running = {
                a.name: a.demands[resource.name]
                for a, s in zip(project.activities, starts, strict=False)
                if s <= t < s + a.duration
            }
            if (excess := sum(running.values()) - resource.capacities[0]) > 0:
                break
        enough = [
            set(n)
            for size in range(1, len(running))
            for n in combinations(running, size)
            if sum(map(running.__getitem__, n)) >= excess
        ]
        return t, running, [n for n in enough if not any(other < n for other in enough)]

    def delayed(project: Project, late: set[str]) -> tuple[int, Project]:
        earliest, staying = analyze(project).earliest, alternatives(project)[1].keys() - late
        date = min(earliest[project.index(name)] + project.activity(name).duration for name in staying)
        return date, lags_only(project).replace(lags=[*project.lags, *(("start", name, date) for name in sorted(late))])

    def dragging(project: Project) -> set[str] | None:
        """An alternative that moves some other activity too."""
        for late in alternatives(project)[2]:
            pairs = zip(
                project.names[:-1], analyze(project).earliest, analyze(delayed(project, late)[1]).earliest, strict=False
            )
            if any(old != new and name not in late for name, old, new in pairs):
                return late
        return None

    project = draw(
        dice, suits, "max", activities=5, resources=1, resource_factor=1, max_lags=0.7, resource_strength=0.4
    )
    (t, running, right), late, earliest = alternatives(project), dragging(project) or set(), analyze(project).earliest
    (date, after), capacity = delayed(project, late), project.resources[0].capacity

    def sets_hint(given: Any) -> str:
        parts: list[Any] = list(given) if is_list(given) else [None]
        if not all(map(is_list, parts)):
            return "Give a list of sets, like [{1}, {2, 3}]."
        sets = [{str(name) for name in each} for each in parts]
        for each in (each for each in sets if each not in right):
            if not each <= running.keys():
                return f"{sorted(each - running.keys())[0]} is not in the conflict."
            if any(smaller < each for smaller in right):
                return f"{sorted(each)} is not minimal: delaying fewer of them is enough."
            return f"Without {sorted(each)} the others still need more than the capacity, {capacity}."
        return (
            "" if all(each in sets for each in right) else f"Those are right, but there are {len(right)} alternatives."
        )

    def delay_hint(starts: list[int], i: int) -> str:
        return f"N gets the release date {date}, the first end in M. Does that put {project.names[i]} at {starts[i]}?"

    def timing(name: str) -> str:
        return f"The ES schedule is {earliest}, and its first conflict is from {t} to {t + 1}. Is {name} running then?"

    return project, [
        a_set("Which activities are in the first conflict of the ES schedule?", running, timing, timing),
        Exercise(
            "List the set N of each minimal delaying alternative, like [{1}, {2, 3}].",
            [sorted(each) for each in right],
            sets_hint,
        ),
        a_schedule(
            f"At the first conflict of the ES schedule, delay N = {{{', '.join(sorted(late))}}}. "
            "What is the new schedule?",
            lags_only(project),
            analyze(after).earliest,
            delay_hint,
        ),
    ]


def precedence_tree(dice: Dice) -> Sheet:
    def first_dive(project: Project) -> Any:
        """The first schedule's step, if it has every activity in its first mode and in the order of the numbers."""
        run = bare(project, "precedence-tree", 40)
        found = next((step for step in run if step.effect == "solution"), None)
        return found if found and found.node == len(project.names) - 1 else None

    def ready(project: Project, starts: tuple[int, ...], name: str) -> int:
        before = [i for i, j in project.precedences if j == name]
        return max((starts[project.index(i)] + project.activity(i).modes[0].duration for i in before), default=0)

    def suits(project: Project) -> bool:
        found = first_dive(project)
        leads_on = any(i == project.names[1] for i, _ in project.precedences)
        return bool(
            found
            and leads_on
            and found.state.starts[4] > max(found.state.starts[3], ready(project, found.state.starts, project.names[4]))
        )

    project = draw(
        dice, suits, "multi-mode", activities=5, modes=2, resources=1, resource_factor=1, resource_strength=0.3
    )
    starts, names = first_dive(project).state.starts, project.names
    sequence = ",".join(f"[{name},1]" for name in names[1:4])
    waits_for = {name: [i for i, j in project.precedences if j == name and i not in names[1:3]] for name in names[3:-1]}

    def not_eligible(name: str) -> str:
        if name in waits_for:
            return f"{name} still waits for {waits_for[name][0]}."
        return f"{name} is not one of the real activities that are left."

    def start_hint(given: Any) -> str:
        if given < starts[3]:
            return f"No activity may start before the one above it in the tree, and {names[3]} starts at {starts[3]}."
        if given < ready(project, starts, names[4]):
            return f"A predecessor of {names[4]} has not finished at {given}."
        verdict = "They leave too little of the resource then." if given < starts[4] else "It fits sooner."
        return f"The first three start at {starts[1:4]}. {verdict}"

    shortest = min(mode.duration for mode in project.activities[0].modes)
    latest = analyze(project.replace(deadline=starts[-1] - 1)).latest[1] + shortest

    def finish_hint(given: Any) -> str:
        if given == latest + 1:
            return f"The next schedule has to be better, so the project has to end by {starts[-1] - 1}."
        return f"Go back from {starts[-1] - 1} along the successors of {names[1]}, each in its shortest mode."

    return project, [
        a_set(
            f"Which real activities are eligible after [{names[1]},1],[{names[2]},1]?",
            [name for name, others in waits_for.items() if not others],
            not_eligible,
            lambda name: f"What does {name} wait for? Predecessors need to be scheduled, not finished.",
        ),
        a_number(f"After {sequence}, when does [{names[4]},1] start?", starts[4], start_hint),
        a_number(
            f"The first schedule has the makespan {starts[-1]}. What is LF of activity {names[1]} after it?",
            latest,
            finish_hint,
        ),
    ]


def four_trees(dice: Dice) -> Sheet:
    def sizes(project: Project) -> dict[str, Result]:
        return {name: solve(project, name, rules=[], node_limit=150, compiled=False, progress=False) for name in TREES}

    def suits(project: Project) -> bool:
        if bare(project, "release-dates", 30).result.nodes < 5 or not 0.05 <= lp_bound(project) % 1 <= 0.95:
            return False
        least, second, *_ = sorted(result.nodes for result in sizes(project).values())
        return least < second

    project = draw(dice, suits, "single-mode", activities=4, resources=1, resource_factor=1, longest=3)
    nodes, bound = {name: result.nodes for name, result in sizes(project).items()}, lp_bound(project)
    smallest = min(nodes, key=nodes.__getitem__)

    def tree_hint(given: Any) -> str:
        if not isinstance(given, str) or given not in nodes:
            return f"Give one of {', '.join(TREES)} as a text, not {shown(given)}."
        return "" if given == smallest else f"{given} makes {nodes[given]} nodes or more; another makes fewer."

    def bound_hint(given: Any) -> str:
        if given < math.ceil(bound):
            return "Every makespan is a whole number that is at least prpsp.lp_bound(sheet.project), so round it up."
        return "That may be true, but prpsp.lp_bound(sheet.project) does not prove so much."

    slow, fast = [dice.between(2, 9) * 10**power for power in range(3)], [dice.between(1, 4) for _ in range(3)]
    ratios = [a / b for a, b in zip(slow, fast, strict=True)]

    def mean_hint(given: Any) -> str:
        if min(abs(given / fmean(ratios) - 1), abs(given * sum(fast) / sum(slow) - 1)) < 0.02:
            return "That is an arithmetic mean, which the largest instance decides nearly alone."
        return "Divide A's time by B's for each instance, multiply the three ratios, and take the third root."

    return project, [
        Exercise(
            f"With rules=[], which of {', '.join(TREES)} makes the fewest nodes on your project?", smallest, tree_hint
        ),
        a_number(
            "What is the greatest whole number that the LP bound proves the makespan to be at least?",
            math.ceil(bound),
            bound_hint,
        ),
        a_number(
            f"On three instances A takes {slow} seconds and B takes {fast}. "
            "What is B's speed-up as a geometric mean? Give one decimal.",
            geometric_mean(ratios),
            mean_hint,
            0.101,
        ),
    ]


def own_project(dice: Dice) -> Sheet:
    def makespan(project: Project) -> int | None:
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
        if given == free:
            return "That is the makespan without the weekend rule."
        if given < (best or 0):
            return f"No schedule ends by {given}."
        return "A shorter schedule exists. Check your project with exercise 1, then solve it."

    def weekend_hint(given: Any) -> str:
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

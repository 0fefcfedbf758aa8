"""Lab 7: the earliest fit, latest finishes, left shifts and cut-sets."""

from itertools import accumulate
from typing import Any

from prpsp import textbook
from prpsp.course.catalogue import faults, samples, working
from prpsp.course.catalogue.branching import branching_task, counterexample
from prpsp.course.catalogue.registry import FirstThree, first_three_of, question, task
from prpsp.course.catalogue.samples import bare, draw, pick
from prpsp.course.coding import Arguments, Mistake
from prpsp.course.exercises import Exercise, a_list, a_number, a_set, worked
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import analyze
from prpsp.textbook.sprecher_drexl_1996 import Schedule


@first_three_of(7)
def precedence_tree(dice: Dice) -> FirstThree:
    """Draw exercises 7.1 to 7.3: the eligible set, the next start, and a latest finish."""

    def first_dive(project: Project) -> Any:
        """Return the step of the first schedule if the search finds it without backtracking, and else None."""
        run = bare(project, "precedence-tree", 40)
        found = next((step for step in run if step.effect == "solution"), None)
        return found if found and found.node == len(project.names) - 1 else None

    def ready(project: Project, starts: tuple[int, ...], name: str) -> int:
        """Return when the named activity's last predecessor finishes, with these starts and all in their first mode."""
        before = [i for i, j in project.precedences if j == name]
        return max((starts[project.index(i)] + project.activity(i).modes[0].duration for i in before), default=0)

    def suits(project: Project) -> bool:
        """Return whether the search finds a first schedule without backtracking, in which activity 4 has to wait.

        It must wait for the resource, and activity 1 must have a successor.
        """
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
        """Return why the named activity is not eligible once the first two are scheduled."""
        if name in waits_for:
            return f"{name} still waits for {waits_for[name][0]}."
        return f"{name} is not one of the real activities that are left."

    def start_hint(given: Any) -> str:
        """Return the hint for a wrong start of the fourth activity."""
        if given < starts[3]:
            return f"No activity may start before the one above it in the tree, and {names[3]} starts at {starts[3]}."
        if given < ready(project, starts, names[4]):
            return f"A predecessor of {names[4]} has not finished at {given}."
        verdict = "They leave too little of the resource then." if given < starts[4] else "It fits sooner."
        return f"The first three start at {starts[1:4]}. {verdict}"

    shortest = min(mode.duration for mode in project.activities[0].modes)
    latest = analyze(project.replace(deadline=starts[-1] - 1)).latest[1] + shortest

    def finish_hint(given: Any) -> str:
        """Return the hint for a wrong latest finish of the first activity."""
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


def with_modes(dice: Dice) -> Project:
    """Draw a project of five activities with two modes each and one renewable resource."""
    return draw(
        dice,
        bool,
        "multi-mode",
        activities=5,
        modes=2,
        resources=1,
        resource_factor=1,
        resource_strength=0.5,
        longest=6,
    )


@question(7, 4)
def sequence_to_schedule(dice: Dice) -> Exercise:
    """Draw exercise 7.4: turn a sequence of activities and modes into starts."""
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
        """Return the hint for a wrong start of the activity at position `at` of the sequence."""
        if not isinstance(given, int) or given > starts[at]:
            return f"Activity {order[at]} can start before {given}."
        if at and given < starts[at - 1]:
            return f"Activity {order[at]} may not start before the one on the level above."
        if any(given < schedule[i].finish for i in before[order[at]]):
            return f"A predecessor of activity {order[at]} has not finished at {given}."
        return f"At {given} the resource does not suffice for the whole of activity {order[at]}."

    sequence = ",".join(f"[{j},{each.number}]" for j, each in schedule.items())
    numbers = {j: each.number for j, each in schedule.items()}
    return worked(
        a_list(f"Schedule {sequence}. List the five starts, in that order.", starts, explain, project),
        lambda: working.placements(project, dict(zip(order, starts, strict=True)), numbers, in_order=True),
    )


@question(7, 5)
def latest_finishes(dice: Dice) -> Exercise:
    """Draw exercise 7.5: the latest finishes under a known makespan."""
    project = with_modes(dice)
    best = analyze(project).earliest[-1] + dice.between(3, 9)
    latest = analyze(project.replace(deadline=best - 1)).latest
    right = [latest[i] + min(mode.duration for mode in a.modes) for i, a in enumerate(project.activities, 1)]

    def explain(at: int, given: Any) -> str:
        """Return the hint for a wrong latest finish at position `at` of the student's list."""
        if given == right[at] + 1:
            return f"The next schedule has to be better, so the project has to end by {best - 1}."
        return f"Go back from {best - 1} along the successors of activity {at + 1}, each in its shortest mode."

    text = f"The best schedule so far has the makespan {best}. List LF of the activities 1 to 5."
    opening = f"A better schedule ends by {best - 1}. Take each activity in its shortest mode."
    sums = "; ".join(working.summed([latest[i], finish - latest[i]]) for i, finish in enumerate(right, 1))
    return worked(
        a_list(text, right, explain, project),
        lambda: [opening, *working.latest_starts(project, best - 1), f"LF is LS plus the shortest duration: {sums}."],
    )


def head(dice: Dice, drawn: Project, length: int) -> Schedule:
    """Draw a partial schedule of the project `drawn`: its start and its first `length` activities, in random modes."""
    schedule: Schedule = {0: textbook.Placed(0, 0, 1, Mode(0))}
    for j, activity in enumerate(drawn.activities[:length], 1):
        number = dice.between(1, len(activity.modes))
        mode, ready = activity.modes[number - 1], schedule[j - 1].start + pick(dice, (0, 0, 1, 2))
        start = textbook.first_fit(drawn, schedule, mode, ready, 60)
        start = ready if start is None else start
        schedule[j] = textbook.Placed(start, start + mode.duration, number, mode)
    return schedule


def next_mode(dice: Dice) -> tuple[Project, Schedule, Mode, int]:
    """Draw a project, a partial schedule, a mode of the next activity, and the last start so far."""
    drawn = samples.project(dice, "multi-mode").replace(precedences=[])
    drawn = drawn.with_resource("R2", capacity=drawn.resources[1].capacities[0] + dice.between(0, 3))
    schedule = head(dice, drawn, dice.between(1, len(drawn.activities) - 1))
    return drawn, schedule, pick(dice, drawn.activities[len(schedule) - 1].modes), schedule[len(schedule) - 1].start


@task(7, 6, textbook.first_fit, shows="next start")
def next_activity(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 7.6: a partial schedule, and a mode to place within a window."""
    project, schedule, mode, last = next_mode(dice)
    return project, schedule, mode, last + pick(dice, (0, 0, 1)), last + dice.between(1, 7)


@task(7, 7, textbook.shifts_left, fault=faults.of_a_rule, count=300)
def held_back(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 7.7: a partial schedule, and a mode that might be shifted left."""
    project, schedule, mode, last = next_mode(dice)
    return project, schedule, Mode(0) if dice.random() < 0.1 else mode, dice.between(0, last), last


@question(7, 8)
def stored_heads(dice: Dice) -> Exercise:
    """Draw exercise 7.8: the cut-set rule by hand."""
    cut_set, spent = [2, 3, dice.between(4, 6)], dice.between(6, 12)
    ends = list(accumulate([dice.between(6, 30), *(dice.between(2, 4) for _ in range(3))]))
    # The two that end first do not count: one has other activities, and one has spent more.
    unfit = [([2, 3, 7], spent - 1), (cut_set, spent + dice.between(1, 3))][:: pick(dice, (1, -1))]
    heads = [(*head, end) for head, end in zip([*unfit, (cut_set, spent), (cut_set, spent - 2)], ends, strict=True)]
    heads.sort(key=lambda _: dice.random())

    def explain(given: Any) -> str:
        """Return the hint for a wrong answer on the least start at which the cut-set rule prunes."""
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
    lines = [
        f"A searched schedule counts if it has the same activities and spends at most {spent}.",
        f"Those that end at {ends[2]} and {ends[3]} count. Those that end at {ends[0]} and {ends[1]} do not.",
        f"The rule prunes once one that counts is over when the next activity starts, so from {ends[2]} on.",
    ]
    return worked(a_number(text, ends[2], explain), lambda: lines)


@task(7, 9, textbook.has_better_head, fault=faults.of_a_rule, count=300)
def other_heads(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 7.9: a partial schedule, and some that have been searched."""
    project, schedule, _, last = next_mode(dice)
    lengths = [len(schedule) - 1 + pick(dice, (0, 0, 0, -1, 1)) for _ in range(dice.between(0, 2))]
    return project, schedule, last + dice.between(0, 4), [head(dice, project, length) for length in lengths]


RULES = {"shifts": textbook.shifts_left, "dominated": textbook.has_better_head}


def watch_the_order(project: Project, above: Schedule, start: int, searched: list[Schedule]) -> bool:
    """Check a student's branching, in the guise of a dominance rule that always returns False.

    Raise a Mistake if a child's `start` lies before the latest start in its parent's partial schedule `above`.
    """
    if start < (last_start := max((each.start for each in above.values()), default=0)):
        raise Mistake(f"It starts a child at {start}, before last_start, which is {last_start}. Mind condition 2.")
    return False


branching_task(7, 10, textbook.precedence_tree, "multi-mode", [RULES], dominated=watch_the_order)


def any_finished_head(project: Project, schedule: Schedule, start: int, searched: list[Schedule]) -> bool:
    """Whether a searched schedule of the same activities is over by `start`."""
    heads = [other for other in searched if other.keys() == schedule.keys()]
    return any(all(each.finish <= start for each in other.values()) for other in heads)


@question(7, 11)
def against_any_finished_head(dice: Dice) -> Exercise:
    """Draw exercise 7.11: build a counterexample to the unsound rule `any_finished_head`."""
    makespan = dice.between(5, 16)
    first = Activity("A", modes=[Mode(1, {"cash": 1}), Mode(2)])
    second = Activity("B", modes=[Mode(makespan - 2, {"cash": 1}), Mode(makespan)])
    example = Project([first, second], [Resource("cash", "nonrenewable", 1)], precedences=[("A", "B")])
    return counterexample(textbook.precedence_tree, "dominated", any_finished_head, makespan, example)

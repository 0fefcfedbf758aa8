"""Lab 2: usage, consumption and active schedules."""

from collections.abc import Iterator
from typing import Any

from prpsp import textbook
from prpsp.course.catalogue import samples, working
from prpsp.course.catalogue.registry import FirstThree, first_three_of, task
from prpsp.course.catalogue.samples import bare
from prpsp.course.catalogue.usage import Usage, one_resource, with_three_starts
from prpsp.course.coding import Arguments, about
from prpsp.course.exercises import SCHEDULE, Exercise, a_number, starts_of, worked
from prpsp.model.check import check
from prpsp.model.errors import is_list
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.model.temporal import analyze


@first_three_of(2)
def consumption(dice: Dice) -> FirstThree:
    """Draw exercises 2.1 to 2.3: what an activity and a schedule consume, and a shortest schedule."""

    def suits(project: Project) -> bool:
        """Return whether an activity has three non-dominated starts, and a short search needs 8 nodes or more."""
        result = with_three_starts(project) and bare(project, "relaxation", 60).result
        return bool(result and result.status == "optimal" and result.nodes >= 8)

    project = one_resource(dice, suits)
    usage, earliest, best = with_three_starts(project), analyze(project).earliest, bare(project, "relaxation").result
    assert usage is not None and best.starts is not None
    times = list(usage.at)[:6]

    def table_hint(given: Any) -> str:
        """Return what is wrong with the student's list of consumptions, one for each start, or "" if it is right."""
        values = list(given) if is_list(given) else []
        if len(values) != len(times):
            return f"Give a list of {len(times)} numbers, one for each start."
        wrong = [t for t, value in zip(times, values, strict=True) if value != usage.demand * usage.at[t]]
        return f"{usage.at_start(wrong[0])} Each of them takes its demand, {usage.demand}." if wrong else ""

    usages = [Usage(project, i) for i in range(1, len(earliest) - 1)]
    used = [each.at[start] for each, start in zip(usages, earliest[1:], strict=False)]

    def total_hint(given: Any) -> str:
        """Return the hint for a wrong total consumption of the earliest schedule."""
        if given == sum(used):
            return "That is the number of restricted periods covered. Each counts with the activity's demand."
        if given == sum(each.demand * each.duration for each in usages):
            return "You have counted every period. Only the restricted ones count."
        example = usages[0].at_start(earliest[1])
        return f"The ES schedule is {earliest}. {example} Go on like that, and multiply by the demands."

    def schedule_hint(given: Any) -> str:
        """Return why the student's schedule is infeasible or too long, or "" if it is optimal."""
        starts = starts_of(project, given)
        if violations := check(project, starts):
            return violations[0]
        return "" if starts[-1] == best.makespan else f"That is feasible, but one shorter than {starts[-1]} exists."

    def best_schedule() -> Iterator[str]:
        """Yield the lines of the worked solution: an optimal schedule, and the proof that none is shorter."""
        yield f"Take the starts {best.starts}, which meet all lags. The capacity is {usage.capacity}."
        yield from working.consumption(project, best.starts or ())
        shorter = project.replace(deadline=(best.makespan or 0) - 1)
        if analyze(shorter).feasible:
            yield f"To see that no schedule ends by {shorter.deadline}, search with that deadline."
            yield from (step.text for step in bare(shorter, "relaxation"))
        else:
            yield f"None is shorter, by the path {working.longest_path(project, 0, len(earliest) - 1)}."

    amounts = [usage.demand * usage.at[t] for t in times]
    total = sum(each.demand * count for each, count in zip(usages, used, strict=True))
    return project, [
        worked(
            Exercise(f"List what activity {usage.name} consumes at each of the starts {times}.", amounts, table_hint),
            lambda: [f"{usage.at_start(t)} That is {usage.at[t]} × {usage.demand}." for t in times],
        ),
        worked(
            a_number("How much does the ES schedule consume in all?", total, total_hint),
            lambda: [*working.earliest_starts(project), *working.consumption(project, earliest)],
        ),
        worked(
            Exercise(f"Find a shortest feasible schedule by hand. Give {SCHEDULE}.", best.starts, schedule_hint),
            best_schedule,
        ),
    ]


@task(2, 4, textbook.usage)
def one_start(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 2.4: an activity, a resource and a start."""
    node = samples.node(dice)
    return about(node.project, node.i, node.k, node.starts[node.i])


@task(2, 5, textbook.total)
def one_schedule(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 2.5: a resource and a schedule."""
    node = samples.node(dice)
    return about(node.project, node.k, node.starts)


@task(2, 6, textbook.fitting_starts, shows="times", count=300)
def beside_others(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 2.6: an activity with its starts, beside some that are scheduled."""
    while True:  # the scheduled activities themselves always fit
        node = samples.node(dice, 4)
        scheduled = samples.scheduled(dice, node.d, but=node.i)
        if all(sum(textbook.consumption(j, k, t) for j, t in scheduled.items()) <= k.capacity for k in node.resources):
            return about(
                node.project, node.i, node.resources, samples.some_times(dice, node.allowed[node.i]), scheduled
            )


task(2, 7, textbook.is_active)(samples.among_schedules)

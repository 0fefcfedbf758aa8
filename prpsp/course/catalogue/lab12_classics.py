"""Lab 12: the critical path method, the serial and the parallel generation scheme, and lower bounds."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter
from typing import Any

from prpsp import textbook
from prpsp.algorithms.solving import solve, trace
from prpsp.course.catalogue import samples, working
from prpsp.course.catalogue.registry import question, task
from prpsp.course.catalogue.samples import draw, pick
from prpsp.course.coding import Arguments, Case, about
from prpsp.course.exercises import Exercise, a_list, worked
from prpsp.course.searches import run_search
from prpsp.model.generator import Dice
from prpsp.model.project import Project

Scheme = Callable[..., None]


def passes(project: Project) -> tuple[list[int], list[int]]:
    """Return the earliest and the latest starts of the critical path method."""
    p, before = textbook.durations(project), textbook.predecessors(project)
    earliest = textbook.forward_pass(p, before)
    return earliest, textbook.backward_pass(p, before, earliest[-1])


@question(12, 1)
def total_floats(dice: Dice) -> Exercise:
    """Draw exercise 12.1: the total floats by the critical path method."""

    def floats(project: Project) -> list[int]:
        """Return the total float, LS − ES, of each real activity."""
        return [last - first for first, last in zip(*passes(project), strict=True)][1:-1]

    numbers = {"activities": 6, "resources": 0, "order_strength": 0.5, "longest": 7}
    project = draw(dice, lambda project: len(set(floats(project))) >= 3, "single-mode", **numbers)
    earliest = passes(project)[0]

    def explain(at: int, given: Any) -> str:
        """Return the hint for a wrong total float at position `at` of the student's list."""
        return (
            f"The float of activity {at + 1} is not {given}. Its earliest start is {earliest[at + 1]}, and the project "
            f"has to end by {earliest[-1]}. Go back from there to its latest start."
        )

    return worked(
        a_list("List the total floats of the activities 1 to 6.", floats(project), explain, project),
        lambda: [
            *working.earliest_starts(project),
            *working.latest_starts(project, earliest[-1]),
            "A float is LS − ES.",
        ],
    )


def some_project(dice: Dice, resources: int) -> Project:
    """Return a small project with precedences, whose activities often have to wait for a resource."""
    numbers = {"activities": dice.between(3, 6), "order_strength": pick(dice, (0.2, 0.4, 0.6)), "resources": resources}
    drawn = draw(dice, bool, "single-mode", resource_strength=0.3, **numbers)
    return drawn.replace(name="a project")


@task(12, 2, textbook.backward_pass, shows="starts")
def one_network(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 12.2: durations, predecessors and a makespan."""
    project = some_project(dice, 0)
    makespan = passes(project)[0][-1] + pick(dice, (0, 0, 0, 1, 3))
    return about(project, textbook.durations(project), textbook.predecessors(project), makespan)


def by_hand(dice: Dice, scheme: Scheme, other: Scheme) -> Exercise:
    """Return the exercise to run one scheme by hand, on a project where the other gives another schedule."""

    def starts(project: Project, run: Scheme) -> list[int]:
        """Return the real activities' starts under the generation scheme `run`, with latest starts as priorities."""
        return list(solve(project, run, priority=passes(project)[1], progress=False).starts or ())[1:-1]

    numbers = {"activities": 5, "resources": 1, "resource_factor": 1, "resource_strength": 0.3}
    project = draw(dice, lambda project: starts(project, scheme) != starts(project, other), "single-mode", **numbers)
    right, others = starts(project, scheme), starts(project, other)

    def explain(at: int, given: Any) -> str:
        """Return the hint for a wrong start at position `at` of the student's list."""
        if given == others[at]:
            return f"The {_name(other)} would start activity {at + 1} at {given}, but this one does not."
        return (
            f"Activity {at + 1} does not start at {given}. Write down in which order the activities get their starts."
        )

    def placements() -> Iterator[str]:
        """Yield the lines of the worked solution: the order in which the activities are scheduled, and each start."""
        run = trace(project, scheme, priority=passes(project)[1])
        order = dict.fromkeys(j for step in run for j, t in enumerate(step.state.starts[1:-1], 1) if t is not None)
        yield f"Among the activities that it may take, the scheme takes the least value first: {[*order]} in all."
        yield from working.placements(project, {j: right[j - 1] for j in order}, {}, scheme is textbook.parallel_scheme)

    text = (
        f"The latest starts of the activities 1 to 5 are {passes(project)[1][1:-1]}. Run the {_name(scheme)} with "
        "them as priority values, ties to the lower number. List the starts of the activities 1 to 5."
    )
    return worked(a_list(text, right, explain, project), placements)


def _name(scheme: Scheme) -> str:
    """Return the name of a generation scheme in words."""
    return scheme.__name__.replace("_", " ")


def run_scheme(scheme: Scheme, project: Project, priority: list[int]) -> dict[str, Any]:
    """Run a generation scheme with these priority values, and return the dict that `run_search` makes of the run."""
    return run_search(scheme, project, priority=priority)


def of_a_scheme(case: Case, given: Any) -> str:
    """Return how the schedule of a student's generation scheme differs from the model solution's, or "" if not."""
    starts, right = given["starts"], case.expected["starts"]
    if starts is None:
        return "It never calls node.solution. End with node.solution(starts), where starts is a list from start to end."
    if starts == right:
        return ""
    j = min((j for j in range(len(right)) if starts[j] != right[j]), key=lambda j: min(starts[j], right[j]))
    name = case.arguments[0].names[j]
    return f"That schedule is feasible, but this scheme starts activity {name} at {right[j]}, not at {starts[j]}."


def with_priorities(dice: Dice) -> Arguments:
    """Draw the arguments for exercises 12.4 and 12.6: a project, and a priority value for each activity."""
    project = some_project(dice, pick(dice, (1, 1, 2)))
    return project, [dice.between(0, 6) for _ in project.names]


scheme_task = partial(task, call=run_scheme, fault=of_a_scheme, gist=itemgetter("starts"), shows="schedule")
question(12, 3)(lambda dice: by_hand(dice, textbook.serial_scheme, textbook.parallel_scheme))
scheme_task(12, 4, textbook.serial_scheme)(with_priorities)
question(12, 5)(lambda dice: by_hand(dice, textbook.parallel_scheme, textbook.serial_scheme))
scheme_task(12, 6, textbook.parallel_scheme)(with_priorities)
task(12, 7, textbook.work_bound)(lambda dice: (samples.crew(dice, dice.between(3, 5)),))

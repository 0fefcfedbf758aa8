"""Random arguments for the exercises in code. Many are tiny, so that a failure can be shown on a tiny one."""

from itertools import pairwise
from typing import Any, NamedTuple

from prpsp import textbook
from prpsp.course.trials import trial
from prpsp.model.causes import simple_cause
from prpsp.model.generator import Dice
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.textbook.lags import Allowed, Distances, Starts
from prpsp.textbook.paths import Arc
from prpsp.textbook.sprecher_drexl_1996 import Schedule


def pick(dice: Dice, values: Any) -> Any:
    options = sorted(values) if isinstance(values, set) else list(values)
    return options[dice.between(0, len(options) - 1)]


def arcs(dice: Dice, may_contradict: bool = False) -> tuple[int, list[Arc]]:
    """A chain that is listed from its far end, which takes the most rounds, and a few more arcs."""
    while True:
        count = dice.between(2, 6)
        order = sorted(range(count), key=lambda _: dice.random())
        found = [(i, j, dice.between(-1, 4)) for i, j in pairwise(order) if dice.random() < 0.85][::-1]
        for _ in range(dice.between(0, count - 1)):
            first, second = dice.some(2, count)[:: pick(dice, (1, -1))]
            found.append((first, second, dice.between(-5, 3)))
        if may_contradict or not textbook.has_positive_cycle(count, found):
            return count, found


def project(dice: Dice, kind: str, most: int = 4) -> Project:
    while True:
        drawn = trial(kind, min(most, pick(dice, (2, 2, 3, 3, 4, 5))), dice.between(0, 10**9))
        if not simple_cause(drawn, analyze(drawn)):
            return drawn.replace(name="a project")


class Node(NamedTuple):
    """A node of a search over allowed starts, with an activity and a resource to look at."""

    allowed: Allowed
    resources: list[textbook.Partial]
    d: Distances
    i: int
    k: textbook.Partial
    starts: Starts  # each is allowed


def node(dice: Dice, most: int = 3) -> Node:
    drawn = project(dice, "partial", most)
    d, resources, share = textbook.distances(drawn), textbook.partial_resources(drawn), pick(dice, (0.4, 0.7, 1))
    allowed = [
        {t for t in sorted(times) if dice.random() < share} or {pick(dice, times)} for times in textbook.windows(d)
    ]
    starts = [pick(dice, times) for times in allowed]
    return Node(allowed, resources, d, dice.between(1, len(d) - 2), pick(dice, resources), starts)


def open_node(dice: Dice) -> tuple[Allowed, list[textbook.Partial], Distances]:
    """One that has a schedule which meets the lags."""
    while textbook.earliest_within((drawn := node(dice)).allowed, drawn.d) is None:
        continue
    return drawn[:3]


def scheduled(dice: Dice, d: Distances, but: int = -1) -> dict[int, int]:
    """The start, and some other activities at starts that meet the lags."""
    found = {0: 0}
    for i in range(1, len(d)):
        if i != but and dice.random() < 0.5:
            found[i] = pick(dice, textbook.windows_beside(found, d)[i])
    return found


def timely_starts(dice: Dice, d: Distances) -> Starts:
    """The earliest schedule after a few delays."""
    starts = d[0]
    for _ in range(dice.between(0, 3)):
        j = dice.between(1, len(d) - 2)
        starts = textbook.after_delay(starts, [j], min(starts[j] + dice.between(1, 4), -d[j][0]), d)
    return starts


def crew(dice: Dice, count: int) -> Project:
    """Activities without lags that share one renewable resource or two."""
    resources = [Resource(name, "renewable", dice.between(3, 6)) for name in ("crew", "crane")[: pick(dice, (1, 1, 2))]]
    demands = [{r.name: dice.between(1 - (r.name == "crane"), 3) for r in resources} for _ in range(count)]
    return Project(
        [Activity(str(i), pick(dice, (0, 1, 2, 2, 3, 3)), own) for i, own in enumerate(demands, 1)], resources
    )


def head(dice: Dice, drawn: Project, length: int) -> Schedule:
    """A partial schedule of the precedence tree: the start and the first activities, in random modes."""
    schedule: Schedule = {0: textbook.Placed(0, 0, 1, Mode(0))}
    for j, activity in enumerate(drawn.activities[:length], 1):
        number = dice.between(1, len(activity.modes))
        mode, ready = activity.modes[number - 1], schedule[j - 1].start + pick(dice, (0, 0, 1, 2))
        start = textbook.first_fit(drawn, schedule, mode, ready, 60)
        start = ready if start is None else start
        schedule[j] = textbook.Placed(start, start + mode.duration, number, mode)
    return schedule


def next_mode(dice: Dice) -> tuple[Project, Schedule, Mode, int]:
    """A partial schedule, a mode of the next activity, and the last start so far."""
    drawn = project(dice, "multi-mode").replace(precedences=[])
    drawn = drawn.with_resource("R2", capacity=drawn.resources[1].capacities[0] + dice.between(0, 3))
    schedule = head(dice, drawn, dice.between(1, len(drawn.activities) - 1))
    return drawn, schedule, pick(dice, drawn.activities[len(schedule) - 1].modes), schedule[len(schedule) - 1].start

"""The precedence tree of Sprecher and Drexl (1996), Table 4.

Each level schedules one eligible activity in one of its modes, as early as it fits, but not before the activity
on the level above. Each better schedule brings the latest finishes forward.
"""

from graphlib import TopologicalSorter
from typing import NamedTuple

from prpsp.model.errors import InputError
from prpsp.model.parts import Mode, Resource
from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import distances
from prpsp.textbook.steering import Rule, in_turn


class Placed(NamedTuple):
    """A scheduled activity: its start and finish, and its mode with the number of that."""

    start: int
    finish: int
    number: int  # of its mode, from 1
    mode: Mode


Schedule = dict[int, Placed]  # the scheduled activities, in the order of the levels


def predecessors(project: Project) -> list[set[int]]:
    """For each activity, those that have to finish before it starts."""
    if project.lags or any(k.kind == "partial" for k in project.resources):
        raise InputError("precedence_tree takes precedences, but no time lag and no partially renewable resource.")
    before: list[set[int]] = [set() for _ in project.names]
    for first, second in project.precedences:
        before[project.index(second)].add(project.index(first))
    before[-1] |= set(range(len(before) - 1))
    TopologicalSorter(dict(enumerate(before))).prepare()  # refuses a cycle
    return before


def spent(k: Resource, schedule: Schedule) -> int:
    """What the scheduled activities take of a nonrenewable resource."""
    return sum(each.mode.demands.get(k.name, 0) for each in schedule.values())


def has_room(k: Resource, schedule: Schedule, mode: Mode, start: int) -> bool:
    """Whether the scheduled activities leave enough of one resource for this mode at this start."""
    need = mode.demands.get(k.name, 0)
    if k.kind == "nonrenewable":
        return need + spent(k, schedule) <= k.capacities[0]
    for t in range(start + 1, start + mode.duration + 1):
        running = [each.mode for each in schedule.values() if each.start < t <= each.finish]
        if need + sum(other.demands.get(k.name, 0) for other in running) > k.capacity_in(t):
            return False
    return True


def first_fit(project: Project, schedule: Schedule, mode: Mode, ready: int, latest_finish: int) -> int | None:
    """The earliest start from `ready` on at which the mode has room and finishes in time. None if there is none."""
    for start in range(ready, latest_finish - mode.duration + 1):
        if all(has_room(k, schedule, mode, start) for k in project.resources):
            return start
    return None


def precedence_tree(project: Project, root: Node, shifts: Rule = None, dominated: Rule = None) -> None:
    """On each level, schedule one eligible activity in one of its modes, as early as it fits."""
    d, before, names = distances(project), predecessors(project), project.names
    modes = [(Mode(0),), *(activity.modes for activity in project.activities), (Mode(0),)]
    shortest = [min(mode.duration for mode in own) for own in modes]
    searched: list[Schedule] = []

    def latest_finish(j: int) -> int:
        """LF_j: in time for the deadlines, and for a schedule that beats the best one."""
        return int(min(-d[j][0], root.best - 1 - d[j][-1])) + shortest[j]

    def ready(j: int, schedule: Schedule) -> int:
        """When the predecessors of j have finished."""
        return max([d[0][j], *(schedule[i].finish for i in before[j])])

    def is_late(schedule: Schedule) -> bool:
        """Whether a better schedule has been found since, which leaves one of these activities too late."""
        return any(each.finish > latest_finish(j) for j, each in schedule.items())

    def visit(node: Node, above: Schedule, j: int, m: int, start: int) -> None:
        mode, last_start = modes[j][m - 1], max((each.start for each in above.values()), default=0)
        if shifts and shifts(project, above, mode, ready(j, above), last_start):
            return node.prune("left shift")
        if dominated and dominated(project, above, start, searched):
            return node.prune("cut-set")
        schedule = above | {j: Placed(start, start + mode.duration, m, mode)}
        starts = {names[i]: each.start for i, each in schedule.items()}
        numbers = {names[i]: each.number for i, each in schedule.items()}
        bound = max(each.finish - shortest[i] + d[i][-1] for i, each in schedule.items())
        text = f"Schedule activity {names[j]} from {start} to {start + mode.duration}."
        node.show(text, starts=starts, modes=numbers, bound=bound)
        if len(schedule) == len(names):
            return node.solution(starts, numbers)
        branch(node, schedule, start)
        searched.append(schedule)

    def branch(node: Node, schedule: Schedule, last_start: int) -> None:
        """Make a child for each eligible activity in each mode. Visit it at its earliest start, or prune it."""
        eligible = [j for j in range(len(names)) if j not in schedule and before[j] <= schedule.keys()]
        for j in in_turn(node, "activity", eligible):
            for m in in_turn(node, "mode", range(1, len(modes[j]) + 1)):
                if is_late(schedule):
                    return node.show("A better schedule has been found since, and this path is now too late.")
                child, earliest = node.child(f"[{names[j]},{m}]"), max(ready(j, schedule), last_start)
                start = first_fit(project, schedule, modes[j][m - 1], earliest, latest_finish(j))
                if start is None:
                    child.prune("no start")
                else:
                    visit(child, schedule, j, m, start)

    visit(root, {}, 0, 1, 0)


def shifts_left(project: Project, schedule: Schedule, mode: Mode, ready: int, last_start: int) -> bool:
    """Whether a mode of positive duration, ready from `ready` on, has room one period before `last_start`."""
    start = last_start - 1
    return mode.duration > 0 and start >= ready and all(has_room(k, schedule, mode, start) for k in project.resources)


def has_better_head(project: Project, schedule: Schedule, start: int, searched: list[Schedule]) -> bool:
    """Whether a searched schedule of the same activities is over by `start`, and spends no more of any budget."""
    budgets = [k for k in project.resources if k.kind == "nonrenewable"]
    return any(
        all(each.finish <= start for each in other.values())
        and all(spent(k, other) <= spent(k, schedule) for k in budgets)
        for other in searched
        if other.keys() == schedule.keys()
    )

"""The classics for projects with precedences and renewable resources, which every course on scheduling begins with.

The critical path method gives each activity an earliest and a latest start. The serial and the parallel generation
scheme turn a priority rule into a schedule. They are heuristics, and the lower bounds say how far off they can be.
"""

from math import ceil

from prpsp.model.project import Project
from prpsp.search.plain.function import heuristic
from prpsp.search.plain.node import Node
from prpsp.textbook.fest_1999 import fit_together
from prpsp.textbook.lags import Starts
from prpsp.textbook.sprecher_drexl_1996 import predecessors


def durations(project: Project) -> list[int]:
    """p_i for each activity, with 0 for the start and the end."""
    return [0, *(activity.duration for activity in project.activities), 0]


def forward_pass(p: list[int], before: list[set[int]]) -> Starts:
    """ES_j for each activity j. Its predecessors before[j] have lower numbers than j."""
    earliest: Starts = []
    for j in range(len(p)):
        earliest.append(max((earliest[i] + p[i] for i in before[j]), default=0))
    return earliest


def backward_pass(p: list[int], before: list[set[int]], makespan: int) -> Starts:
    """LS_i for each activity i, if the project has to end by `makespan`. Predecessors have lower numbers."""
    latest = [makespan - duration for duration in p]
    for j in reversed(range(len(p))):
        for i in before[j]:
            latest[i] = min(latest[i], latest[j] - p[i])
    latest[0] = 0
    return latest


def fits(project: Project, scheduled: dict[int, int], j: int, start: int) -> bool:
    """Whether the scheduled activities leave enough of every resource for the whole of activity j from this start."""
    p = durations(project)
    for t in range(start, start + p[j]):
        running = [i for i, other in scheduled.items() if other <= t < other + p[i]]
        if not fit_together(project, [*running, j], t):
            return False
    return True


def report(node: Node, project: Project, scheduled: dict[int, int], j: int) -> Node:
    """A child of the node, which shows that activity j has just been scheduled."""
    child, starts = (
        node.child(f"{project.names[j]}@{scheduled[j]}"),
        {project.names[i]: t for i, t in scheduled.items()},
    )
    child.show(f"Schedule activity {project.names[j]} at {scheduled[j]}.", starts=starts)
    return child


@heuristic
def serial_scheme(project: Project, root: Node, priority: list[int]) -> None:
    """Take the eligible activity with the least priority value, start it as early as it fits, and so on."""
    p, before = durations(project), predecessors(project)
    node, scheduled = root, {0: 0}
    while len(scheduled) < len(p):
        eligible = [j for j in range(len(p)) if j not in scheduled and before[j] <= scheduled.keys()]
        j = min(eligible, key=lambda j: (priority[j], j))
        start = max((scheduled[i] + p[i] for i in before[j]), default=0)
        while not fits(project, scheduled, j, start):
            start += 1
        scheduled[j] = start
        node = report(node, project, scheduled, j)
    node.solution([scheduled[j] for j in range(len(p))])


@heuristic
def parallel_scheme(project: Project, root: Node, priority: list[int]) -> None:
    """At each time start all that is ready and fits, the least priority value first. Then go on to the next finish."""
    p, before = durations(project), predecessors(project)
    node, scheduled, t = root, {0: 0}, 0
    while len(scheduled) < len(p):
        finished = {i for i, start in scheduled.items() if start + p[i] <= t}
        ready = [j for j in range(len(p)) if j not in scheduled and before[j] <= finished]
        if fitting := [j for j in ready if fits(project, scheduled, j, t)]:
            j = min(fitting, key=lambda j: (priority[j], j))
            scheduled[j] = t
            node = report(node, project, scheduled, j)
        else:
            t = min(start + p[i] for i, start in scheduled.items() if start + p[i] > t)
    node.solution([scheduled[j] for j in range(len(p))])


def work_bound(project: Project) -> int:
    """The periods that the busiest resource needs for all its work, if it is never idle."""
    periods = []
    for k in project.resources:
        work = sum(activity.duration * activity.demands.get(k.name, 0) for activity in project.activities)
        periods.append(ceil(work / k.capacities[0]))
    return max(periods)

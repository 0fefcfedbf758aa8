"""The constructive branch-and-bound of Watermeyer and Zimmermann (2023), Algorithms 1 to 3.

Schedule one activity after the other, with a child for each start that is worth trying. No start is final: where
a maximum lag drags a scheduled activity along, that activity is unscheduled and gets another turn.
"""

from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import Allowed, distances, earliest_within, restricted, windows
from prpsp.textbook.resources import Partial, consumption, dominant, partial_resources


def fitting_starts(i: int, resources: list[Partial], times: set[int], scheduled: dict[int, int]) -> set[int]:
    """Θ_i: the starts at which activity i fits beside the scheduled activities."""
    for k in resources:
        left = k.capacity - sum(consumption(j, k, start) for j, start in scheduled.items())
        times = {t for t in times if consumption(i, k, t) <= left}
    return times


def constructive(project: Project, root: Node) -> None:
    d, resources, names = distances(project), partial_resources(project), project.names

    def visit(node: Node, allowed: Allowed, scheduled: dict[int, int], i: int, t: int) -> None:
        """Try activity i at time t. `scheduled` is the paper's set C, with the start of each member."""
        starts = earliest_within(allowed, d)
        if starts is None:
            return node.prune("lags")
        moved = [j for j in scheduled if starts[j] > scheduled[j]]
        if moved:
            scheduled = {j: start for j, start in scheduled.items() if j not in moved}
            text = "The lags drag others along. Unschedule " + ", ".join(f"activity {names[j]}" for j in moved) + "."
        else:
            scheduled, text = scheduled | {i: t}, f"Schedule activity {names[i]} at {t}."
        allowed = [{t for t in times if t >= starts[j]} for j, times in enumerate(allowed)]
        node.show(text, starts={names[j]: starts[j] for j in scheduled}, allowed=allowed, bound=starts[-1])
        if starts[-1] >= node.best:
            return node.prune("bound")
        if len(scheduled) == len(names):
            return node.solution(starts)
        branch(node, allowed, scheduled)

    def branch(node: Node, allowed: Allowed, scheduled: dict[int, int]) -> None:
        i = node.choose("activity", [j for j in range(len(names)) if j not in scheduled])
        worth_trying = dominant(i, resources, fitting_starts(i, resources, allowed[i], scheduled))
        node.show(f"Branch on activity {names[i]}. The starts that fit and are worth trying: {worth_trying or 'none'}.")
        for t in worth_trying:
            onwards = {later for later in allowed[i] if later >= t}
            visit(node.child(f"{names[i]}@{t}"), restricted(allowed, i, onwards), scheduled, i, t)

    visit(root, windows(d), {}, 0, 0)

"""The constructive branch-and-bound of Watermeyer and Zimmermann (2023), Algorithms 1 to 3.

Schedule one activity after the other, with a child for each start that is worth trying. No start is final: where
a maximum lag drags a scheduled activity along, that activity is unscheduled and is scheduled again later.
"""

from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.lags import Allowed, Starts, distances, earliest_within, restricted, windows
from prpsp.textbook.resources import Partial, dominant, fitting_starts, partial_resources, saves
from prpsp.textbook.steering import Rule


def rescheduled(scheduled: dict[int, int], starts: Starts, i: int, t: int) -> dict[int, int]:
    """The scheduled activities and their starts, once trying i at t has led to the schedule `starts`."""
    staying = {j: start for j, start in scheduled.items() if starts[j] == start}
    return staying | {i: t} if staying == scheduled and starts[i] == t else staying


def constructive(project: Project, root: Node, upt: Rule = None, ult: Rule = None, bounding: bool = True) -> None:
    """Schedule one activity after the other.

    bounding: Prune a node whose bound is no less than the best makespan.
    """
    d, resources, names = distances(project), partial_resources(project), project.names

    def visit(node: Node, allowed: Allowed, scheduled: dict[int, int], i: int, t: int, options: list[int]) -> None:
        if upt:
            allowed = restricted(allowed, i, upt(i, resources, allowed[i], t))
        if ult:
            allowed = restricted(allowed, i, ult(i, resources, allowed[i], [other for other in options if other < t]))
        starts = earliest_within(allowed, d)
        if starts is None:
            node.show("No schedule within W meets the lags.", allowed=allowed)
            return node.prune("lags")
        scheduled = rescheduled(scheduled, starts, i, t)
        text = f"Activity {names[i]} at {t} " + ("is scheduled." if i in scheduled else "fails: something has moved.")
        allowed = [{later for later in times if later >= starts[j]} for j, times in enumerate(allowed)]
        node.show(text, starts={names[j]: starts[j] for j in scheduled}, allowed=allowed, bound=starts[-1])
        if bounding and starts[-1] >= node.best:
            return node.prune("bound")
        if len(scheduled) == len(names):
            return node.solution(starts)
        branch(node, allowed, scheduled)

    def branch(node: Node, allowed: Allowed, scheduled: dict[int, int]) -> None:
        """Take an unscheduled activity. Visit a child for each start in its T_i, which drops the earlier starts."""
        i = node.choose("activity", [j for j in range(len(names)) if j not in scheduled])
        options = dominant(i, resources, fitting_starts(i, resources, allowed[i], scheduled))
        node.show(f"Branch on activity {names[i]}. Its starts that are worth trying: {options or 'none'}.")
        for t in options:
            times = {later for later in allowed[i] if later >= t}
            visit(node.child(f"{names[i]}@{t}"), restricted(allowed, i, times), scheduled, i, t, options)

    visit(root, windows(d), {}, 0, 0, [0])


def usage_preserving(i: int, resources: list[Partial], times: set[int], t: int) -> set[int]:
    """UPT: the set of those times at which activity i takes no less of any resource than at t."""
    return {later for later in times if not saves(i, resources, later, t)}


def usage_limiting(i: int, resources: list[Partial], times: set[int], earlier: list[int]) -> set[int]:
    """ULT: the set of those times at which activity i saves something over each of the earlier branches' starts."""
    return {later for later in times if all(saves(i, resources, later, t) for t in earlier)}

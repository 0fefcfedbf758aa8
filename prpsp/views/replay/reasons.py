"""Explains the answers in the tab Predict: why a search does what it does next. It uses only what the trace holds."""

from prpsp.model.check import check
from prpsp.search.algorithm import Algorithm
from prpsp.search.narrator import State
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.pictures.emphasis import in_causal_order, pushes, why_pushed
from prpsp.views.pictures.tree_layout import bound_text

MOST_MOVES_TOLD = 4


def of_rule(trace: Trace, step: Step) -> str:
    """Return what the step's rule does, or "" if it has none that the algorithm describes."""
    about = trace._algorithm.rules.get(step.rule or "") if isinstance(trace._algorithm, Algorithm) else None
    return f"The rule {step.rule}: {about}" if about else ""


def of_moves(trace: Trace, before: State, after: State) -> str:
    """Return the chain of moves from one schedule to the next, each with the lag that forces it."""
    names = trace.project.names
    arrows = pushes(trace.project, before, after)
    cause = {arrow.head: arrow for arrow in arrows}
    told = []
    for i, _ in in_causal_order(before, after, arrows):
        why = f"since {why_pushed(names, cause[i])}" if i in cause else "as the new node requires"
        told.append(f"S_{names[i]} goes from {before.starts[i]} to {after.starts[i]}, {why}.")
    for i in (i for i, start in enumerate(before.starts) if start is None and after.starts[i] is not None):
        why = f", since {why_pushed(names, cause[i])}" if i in cause else " in this branch"
        told.append(f"S_{names[i]} becomes {after.starts[i]}{why}.")
    return " ".join(told[:MOST_MOVES_TOLD] + ["More follow."] * (len(told) > MOST_MOVES_TOLD))


def of_fate(trace: Trace, step: Step) -> str:
    """Return why a new node is pruned, gives a schedule, or stays open."""
    if step.effect == "solution":
        return "Its schedule meets every lag and fits every resource, so there is no conflict left to branch on."
    is_beaten = step.bound is not None and step.best is not None and step.bound >= step.best
    if step.effect == "prune" and is_beaten:
        return f"Nothing below it ends before {bound_text(step.bound)}, and a makespan of {step.best} is known already."
    if step.effect == "prune":
        return of_rule(trace, step) or f"{step.text} So it cannot be completed to a better schedule."
    if step.best is None:
        why_open = "There is no schedule yet that its bound would have to beat."
    elif step.bound is None or is_beaten:
        why_open = "No test has closed it so far."
    else:
        why_open = f"Its bound {bound_text(step.bound)} is below the best makespan, {step.best}."
    state = step.state
    starts = [start for start in state.starts if start is not None]
    is_whole = len(starts) == len(state.starts) and state.scheduled is None and "time" not in state.facts
    violations = check(trace.project, starts, state.modes) if is_whole else []
    return f"{why_open} And its schedule is not feasible yet: {violations[0]}" if violations else why_open


def of_children(trace: Trace, count: int) -> str:
    """Return why a node needs all its children, and how to read their labels."""
    why = (
        "Nobody knows yet which way is best, so each gets a child." if count > 1 else "Only one way is tried from here."
    )
    return f"{why} How to read a label: {trace._log.edges}." if trace._log.edges else why


def of_next_node(index: TreeIndex, step: int, node: int, rivals: list[int]) -> str:
    """Return why this open node is taken before its rivals at a step."""
    if any(index.depth[each] > index.depth[node] for each in rivals):
        return f"This search does not go depth first here. Node {node} is next in its own order."
    siblings = [each for each in rivals if index.parent[each] == index.parent[node]]
    deepest = f"The search goes depth first, and no open node on this path is deeper than node {node}."
    bounds = [index.bound(each, step - 1) for each in (node, *siblings)]
    if siblings and None not in bounds and all(bounds[0] < other for other in bounds[1:]):  # type: ignore[operator]
        return f"{deepest} Of its open siblings it has the least bound, {bound_text(bounds[0])}."
    return deepest + " Among its siblings, the algorithm's order decides." * bool(siblings)

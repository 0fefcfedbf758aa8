"""The consistency tests of Watermeyer and Zimmermann (2023), Section 4.2.

Each is a constraint propagator: it removes starts from W that are part of no feasible schedule, or of none that is
better than the best so far.
"""

from prpsp.algorithms.shared.domains.space import Kind, Space, cutoff, latest_to_improve, note
from prpsp.algorithms.shared.domains.tables import BACKWARD, FORWARD, uses_of
from prpsp.algorithms.shared.domains.windows import (
    correct_labels,
    first_overrun,
    keep_affordable,
    least_totals,
    needs_of_others,
    trim,
    update_least,
)
from prpsp.search.arrays import copy
from prpsp.search.bits import contains, first_from, last_up_to, remove
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE
from prpsp.search.tree import Node

# What a test reports.
UNCHANGED, NARROWED, PRUNED = 0, 1, 2


def temporal_bound_test(space: Space, search: Search, node: Node) -> None:
    """Remove the starts that are too late to beat the best makespan: those after LS(W, n+1, UB − 1).

    The test's other half, the starts before ES(W), is always done by `raise_to_earliest`.
    """
    lates = space.lates[node.slot]
    latest_to_improve(space, search, node, lates)
    if trim(space.domains[node.slot], space.starts[node.slot], lates):
        note(space, search, node, Kind.LATEST, cutoff(space, search) - 1)


def resource_bound_test(space: Space, search: Search, node: Node) -> int:
    """Remove each start at which an activity needs more of a resource than the others' minimum consumptions leave.

    Return PRUNED if the minimum consumptions alone exceed a capacity, and otherwise NARROWED or UNCHANGED.
    """
    tables, work, domains = space.tables, space.work, space.domains[node.slot]
    update_least(tables, work, domains)
    k = first_overrun(tables, work.needs)
    if k != NONE:
        note(space, search, node, Kind.OVERRUN, k, work.needs[k])
        return PRUNED
    outcome = UNCHANGED
    for number in range(len(tables.uses)):
        use = tables.uses[number]
        if keep_affordable(tables, work, number, domains[use.activity]):
            others = needs_of_others(tables, work, number)
            note(space, search, node, Kind.RESOURCE_BOUND, use.activity, use.resource, others)
            outcome = NARROWED
    return outcome


def sweep_earliest(space: Space, search: Search, node: Node, i: int) -> None:
    """For each allowed start t of i, write to `space.delayed[t]` the earliest schedule with S_i ≥ t, ES(W, i, t).

    Its entry for i is t exactly if a time-feasible schedule within W starts i at t, and NONE if there is no such
    earliest schedule. If the search is stopped, the table is left incomplete.
    """
    domains = space.domains[node.slot]
    labels = space.trial.firsts
    copy(labels, space.starts[node.slot])
    t = first_from(domains[i], 0)
    stuck = NONE
    while t != NONE and not should_stop(search):
        if stuck == NONE:
            stuck = correct_labels(space.tables, space.work, domains, labels, FORWARD, i, t)
        copy(space.delayed[t], labels)
        if stuck != NONE:
            space.delayed[t, i] = NONE
        t = first_from(domains[i], t + 1)


def temporal_test(space: Space, search: Search, node: Node, i: int) -> int:
    """Remove each start of activity i that no time-feasible schedule within W has. Return NARROWED or UNCHANGED."""
    allowed = space.domains[node.slot, i]
    example = NONE
    sweep_earliest(space, search, node, i)
    if should_stop(search):
        return UNCHANGED
    for t in range(space.lates[node.slot, i], space.starts[node.slot, i] - 1, -1):
        if contains(allowed, t) and space.delayed[t, i] != t:
            remove(allowed, t)
            example = t
    if example == NONE:
        return UNCHANGED
    note(space, search, node, Kind.TEMPORAL, i, example, space.delayed[example, i])
    return NARROWED


def interval_test(space: Space, search: Search, node: Node, i: int, by_labels: bool, own: bool) -> int:
    """Remove each start t of activity i with which the minimum consumptions of all activities exceed a capacity.

    Fixing i at t holds each activity j to a window, and t also goes if one of these has no allowed start. The
    D-interval test takes the window t + d_ij … t − d_ji from the distance matrix. The W-interval test, `by_labels`,
    takes the tighter ES_j(W, i, t) … LS_j(W, i, t). With `own`, only the resources that i needs are checked. Return
    NARROWED or UNCHANGED.
    """
    tables, work, domains = space.tables, space.work, space.domains[node.slot]
    firsts, lasts, needs = space.trial.firsts, space.trial.lasts, space.trial.needs
    example, culprit, total = NONE, NONE, 0
    update_least(tables, work, domains)
    if by_labels:
        sweep_earliest(space, search, node, i)
        copy(lasts, space.lates[node.slot])
    t = last_up_to(domains[i], space.lates[node.slot, i])
    while t != NONE and not should_stop(search):
        stuck = i
        if not by_labels:
            for j in range(len(firsts)):
                firsts[j], lasts[j] = t + tables.distances[i, j], t - tables.distances[j, i]
            stuck = least_totals(tables, work, domains, firsts, lasts, needs)
        elif space.delayed[t, i] == t:
            correct_labels(tables, work, domains, lasts, BACKWARD, i, t)
            stuck = least_totals(tables, work, domains, space.delayed[t], lasts, needs)
        k = NONE if stuck != NONE else own_overrun(space, i) if own else first_overrun(tables, needs)
        if stuck != NONE or k != NONE:
            remove(domains[i], t)
            example, culprit, total = t, k, stuck if k == NONE else needs[k]
        t = last_up_to(domains[i], t - 1)
    if example == NONE:
        return UNCHANGED
    note(space, search, node, Kind.W_INTERVAL if by_labels else Kind.D_INTERVAL, i, example, culprit, total)
    return NARROWED


def own_overrun(space: Space, i: int) -> int:
    """Return the first resource of activity i whose minimum consumption in `space.trial` is over capacity, or NONE."""
    for use in space.tables.uses[uses_of(space.tables, i)]:
        if space.trial.needs[use.resource] > space.tables.capacities[use.resource]:
            return use.resource
    return NONE

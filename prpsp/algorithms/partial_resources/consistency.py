"""The consistency tests of Watermeyer and Zimmermann (2023), Section 4.2. Each only takes starts out of W."""

from prpsp.algorithms.partial_resources.space import Kind, Space, cutoff, latest_to_improve, note
from prpsp.algorithms.partial_resources.tables import BACKWARD, FORWARD, uses_of
from prpsp.algorithms.partial_resources.windows import (
    correct_labels,
    first_overrun,
    keep_affordable,
    least_totals,
    needs_of_others,
    trim,
    update_least,
)
from prpsp.search.bits import contains, first_from, last_up_to, remove
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, copy
from prpsp.search.tree import Node

# What a test reports.
UNCHANGED, NARROWED, PRUNED = 0, 1, 2


def temporal_bound_test(space: Space, search: Search, node: Node) -> None:
    """Remove the starts after LS(W, n+1, UB − 1). Those before ES(W) are always removed."""
    lates = space.lates[node.slot]
    latest_to_improve(space, search, node, lates)
    if trim(space.domains[node.slot], space.starts[node.slot], lates):
        note(space, search, node, Kind.LATEST, cutoff(space, search) - 1)


def resource_bound_test(space: Space, search: Search, node: Node) -> int:
    """Remove t from W_i if r^c_ik(t) and the others' least consumptions over W exceed R_k."""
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
    """Put ES(W, i, t) into `space.delayed[t]` for each t in W_i, until a stop. S_i is t if a schedule starts i at t."""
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
    """Remove t from W_i if no time-feasible schedule within W has S_i = t."""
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
    """Remove t from W_i if, with i at t, the least consumptions of all activities exceed a capacity.

    The D-interval test holds each j to t + d_ij … t − d_ji. The W-interval test, `by_labels`, holds it to
    ES_j(W, i, t) … LS_j(W, i, t).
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
    for use in space.tables.uses[uses_of(space.tables, i)]:
        if space.trial.needs[use.resource] > space.tables.capacities[use.resource]:
            return use.resource
    return NONE

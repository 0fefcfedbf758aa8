"""The consistency tests of Watermeyer and Zimmermann (2023), Section 4.2. Each only takes starts out of W."""

import math
from typing import Any

import numpy as np

from prpsp.algorithms.restrictions.prices import (
    COST_UNIT,
    ROUNDING,
    least_cost,
    remove_dear_starts,
    reweigh,
)
from prpsp.algorithms.restrictions.space import Kind, Space, cutoff, note
from prpsp.algorithms.restrictions.tables import BACKWARD, FORWARD, uses_of
from prpsp.algorithms.restrictions.windows import (
    correct_labels,
    first_overrun,
    latest,
    least_totals,
    sum_consumptions,
    trim,
    update_least,
)
from prpsp.search.bits import contains, first_from, keep_common, last_up_to, remove
from prpsp.search.kernel import Search, attach, recording, should_stop
from prpsp.search.source import NONE, copy, jitable
from prpsp.search.tree import Node

# What a test reports.
UNCHANGED, NARROWED, PRUNED = 0, 1, 2


@jitable
def temporal_bound_test(space: Space, search: Search, node: Node) -> None:
    """Remove the starts after LS(W, n+1, UB − 1). Those before ES(W) are always removed."""
    domains, lates, deadline = space.domains[node.slot], space.lates[node.slot], cutoff(space, search) - 1
    latest(space.tables, space.work, domains, lates, deadline)
    if trim(domains, space.starts[node.slot], lates):
        note(space, search, node, Kind.LATEST, deadline)


@jitable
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
        use, least = tables.uses[number], work.least[number]
        spare = tables.capacities[use.resource] - work.needs[use.resource]
        if use.demand * (use.top - least) > spare:
            limit = least + spare // use.demand
            if keep_common(domains[use.activity], tables.at_most[use.row + limit]):
                others = work.needs[use.resource] - use.demand * least
                note(space, search, node, Kind.RESOURCE_BOUND, use.activity, use.resource, others)
                outcome = NARROWED
    return outcome


@jitable
def sweep_earliest(space: Space, search: Search, node: Node, i: int) -> None:
    """Put ES(W, i, t) into `space.delayed[t]` for each t in W_i, until a stop. S_i is t if a schedule starts i at t."""
    domains, labels = space.domains[node.slot], space.work.lows
    copy(labels, space.starts[node.slot])
    t, stuck = first_from(domains[i], 0), NONE
    while t != NONE and not should_stop(search):
        if stuck == NONE:
            stuck = correct_labels(space.tables, space.work, domains, labels, FORWARD, i, t)
        copy(space.delayed[t], labels)
        if stuck != NONE:
            space.delayed[t, i] = NONE
        t = first_from(domains[i], t + 1)


@jitable
def temporal_test(space: Space, search: Search, node: Node, i: int) -> int:
    """Remove t from W_i if no time-feasible schedule within W has S_i = t."""
    allowed, example = space.domains[node.slot, i], NONE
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


@jitable
def interval_test(space: Space, search: Search, node: Node, i: int, by_labels: bool, own: bool) -> int:
    """Remove t from W_i if, with i at t, the least consumptions of all activities exceed a capacity.

    The D-interval test holds each j to t + d_ij … t − d_ji. The W-interval test, `by_labels`, holds it to
    ES_j(W, i, t) … LS_j(W, i, t).
    """
    tables, work, domains = space.tables, space.work, space.domains[node.slot]
    lows, highs, example, culprit, total = work.lows, work.highs, NONE, NONE, 0
    update_least(tables, work, domains)
    if by_labels:
        sweep_earliest(space, search, node, i)
        copy(highs, space.lates[node.slot])
    t = last_up_to(domains[i], space.lates[node.slot, i])
    while t != NONE and not should_stop(search):
        stuck = i
        if not by_labels:
            for j in range(len(lows)):
                lows[j], highs[j] = t + tables.distances[i, j], t - tables.distances[j, i]
            stuck = least_totals(tables, work, domains, lows, highs)
        elif space.delayed[t, i] == t:
            correct_labels(tables, work, domains, highs, BACKWARD, i, t)
            stuck = least_totals(tables, work, domains, space.delayed[t], highs)
        k = NONE if stuck != NONE else own_overrun(space, i) if own else first_overrun(tables, work.totals)
        if stuck != NONE or k != NONE:
            remove(domains[i], t)
            example, culprit, total = t, k, stuck if k == NONE else work.totals[k]
        t = last_up_to(domains[i], t - 1)
    if example == NONE:
        return UNCHANGED
    note(space, search, node, Kind.W_INTERVAL if by_labels else Kind.D_INTERVAL, i, example, culprit, total)
    return NARROWED


@jitable
def own_overrun(space: Space, i: int) -> int:
    for use in space.tables.uses[uses_of(space.tables, i)]:
        if space.work.totals[use.resource] > space.tables.capacities[use.resource]:
            return use.resource
    return NONE


@jitable
def price_test(space: Space, search: Search, node: Node, passes: int) -> int:
    """One pass of our test on the weighted sum of all resources. `passes` says how far the weights have settled."""
    tables, work, prices, domains = space.tables, space.work, space.prices, space.domains[node.slot]
    lows, highs, cheapest = space.starts[node.slot], work.highs, work.lows
    copy(highs, space.lates[node.slot])
    latest(tables, work, domains, highs, cutoff(space, search) - 1)
    total = least_cost(tables, prices, search, domains, lows, highs, 1, cheapest)
    if should_stop(search):
        return UNCHANGED
    if total > 1 + ROUNDING:
        note_prices(space, search, node, Kind.TOO_DEAR, total)
        return PRUNED
    lifted = remove_dear_starts(prices, domains, lows, highs, cheapest, total)
    if lifted < math.inf:
        note_prices(space, search, node, Kind.PRICES, lifted)
    sum_consumptions(tables, work.totals, cheapest)
    reweigh(tables, prices.weights, work.totals, passes)
    return NARROWED if lifted < math.inf else UNCHANGED


@jitable
def note_prices(space: Space, search: Search, node: Node, kind: Any, cost: float) -> None:
    """The event's last row holds the bits of the weights."""
    if recording(search):
        note(space, search, node, kind, math.floor(cost / COST_UNIT), cutoff(space, search) - 1)
        attach(search, space.prices.weights.view(np.int64))

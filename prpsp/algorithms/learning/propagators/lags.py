"""Propagates difference constraints: time lags, precedences, and the orders of activities that cannot overlap.

Each is an arc between two bounds: if its condition holds, target ≥ source + lag. Only the arcs of an order have a
condition, which is a fact about the order's variable. That variable is 1 if the first of the pair goes first.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import ALWAYS, bound_of, fact, opposite
from prpsp.algorithms.learning.trail import Reason, Trail, because, bound_before, holds, origin, tighten
from prpsp.search.arrays import Records, records
from prpsp.search.source import Ints


class Arc:
    """A difference constraint between two bounds: target ≥ source + lag, if the fact `condition` holds."""

    source: int
    target: int
    lag: int
    condition: int


class Lags(NamedTuple):
    """All arcs, grouped by the bound whose change triggers them."""

    first_arc: Ints  # by bound: the arcs to look at when it rises
    arcs: Records[Arc]


def new_lags(bounds: int, links: Ints) -> Lags:
    """Build the arcs from rows (u, v, lag, condition), each a constraint v ≥ u + lag between two variables.

    A row gives one arc for the lower bounds and one for the upper bounds. `bounds` is the number of all bounds.
    """
    u, v, lags, conditions = links.T
    arcs = np.hstack([[2 * u, 2 * v, lags, conditions], [2 * v + 1, 2 * u + 1, lags, conditions]])
    conditional = arcs[:, arcs[3] != ALWAYS]
    triggers = np.concatenate([arcs[0], bound_of(conditional[3])])
    order = np.argsort(triggers, kind="stable")
    columns = dict(zip(Arc.__annotations__, np.hstack([arcs, conditional])[:, order], strict=True))
    return Lags(np.searchsorted(triggers[order], np.arange(bounds + 1)), records(Arc, len(order), **columns))


def propagate(lags: Lags, trail: Trail, bound: int) -> bool:
    """Pass a bound's change on along its arcs, and rule out orders that no longer fit. False at a dead end."""
    bounds = trail.bounds
    for number in range(lags.first_arc[bound], lags.first_arc[bound + 1]):
        arc = lags.arcs[number]
        value = bounds[arc.source] + arc.lag
        if value <= bounds[arc.target]:
            continue
        if holds(trail, arc.condition):
            if not tighten(trail, fact(arc.target, value), Reason.LAG.value, number, 0):
                return False
        elif value + bounds[arc.target ^ 1] > 0 and not tighten(
            trail, opposite(arc.condition), Reason.NO_TIME_FOR_ORDER.value, number, 0
        ):
            return False
    return True


def explain(lags: Lags, trail: Trail, at: int) -> None:
    """Explain a change by its arc's source and condition, or a ruled-out order by the two bounds that forbid it."""
    change = trail.changes[at]
    arc = lags.arcs[change.a]
    if change.reason == Reason.LAG:
        because(trail, fact(arc.source, change.needed - arc.lag))
        because(trail, arc.condition)
        return
    # Of the two bounds that leave no time, the newer one is taken no stronger than it has to be.
    older, newer = arc.source, arc.target ^ 1
    since = origin(trail, fact(older, bound_before(trail, older, at)))
    if since > origin(trail, fact(newer, bound_before(trail, newer, at))):
        older, newer = newer, older
    because(trail, fact(older, bound_before(trail, older, at)))
    because(trail, fact(newer, 1 - arc.lag - bound_before(trail, older, at)))

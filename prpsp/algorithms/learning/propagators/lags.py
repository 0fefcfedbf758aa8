"""Lags, precedences and orders, as arcs between bounds: if its condition holds, target ≥ source + lag.

Only an order has a condition. It is a variable for two activities that cannot overlap: 1 if the first goes first.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import ALWAYS, bound_of, fact, opposite
from prpsp.algorithms.learning.trail import Reason, Trail, because, bound_before, holds, origin, tighten
from prpsp.search.source import Ints, Records, records


class Arc:
    source: int
    target: int
    lag: int
    condition: int


class Lags(NamedTuple):
    first_arc: Ints  # by bound: the arcs to look at when it rises
    arcs: Records[Arc]


def new_lags(bounds: int, links: Ints) -> Lags:
    """`links` has a row for each constraint v ≥ u + lag between variables: u, v, the lag and the condition."""
    u, v, lags, conditions = links.T
    arcs = np.hstack([[2 * u, 2 * v, lags, conditions], [2 * v + 1, 2 * u + 1, lags, conditions]])
    conditional = arcs[:, arcs[3] != ALWAYS]
    triggers = np.concatenate([arcs[0], bound_of(conditional[3])])
    order = np.argsort(triggers, kind="stable")
    columns = dict(zip(Arc.__annotations__, np.hstack([arcs, conditional])[:, order], strict=True))
    return Lags(np.searchsorted(triggers[order], np.arange(bounds + 1)), records(Arc, len(order), **columns))


def propagate(lags: Lags, trail: Trail, bound: int) -> bool:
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

"""The price test: a Lagrangian relaxation that looks at all resources at once and takes the time lags into account.

Each resource gets a weight (its Lagrangian multiplier, or price), so that the weighted capacities sum to at most 1.
That gives a surrogate constraint: no feasible schedule has a weighted consumption, or cost, above 1.

Each activity has a cost for each start. A time lag moves cost between its two activities in a way that raises no
time-feasible schedule's total (message passing, as in dual decomposition). So the sum of the activities' least costs is
a lower bound on the cost, and a bound above 1 proves that no schedule is left.

Any non-negative weights are sound. A subgradient method raises those of the resources that the cheapest starts overrun.
"""

import math
from typing import NamedTuple

import numpy as np

from prpsp.algorithms.shared.domains.tables import FORWARD, Tables, uses_of
from prpsp.algorithms.shared.domains.windows import sum_consumptions
from prpsp.search.arrays import ints, require_room
from prpsp.search.bits import contains, remove
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import Floats, Ints

ROUNDING = 1e-7  # a tolerance, far above the rounding errors of floating point
MAX_COST = 2.0  # any cost above 1 rules a start out, and capping costs keeps the sums precise
STEP = 0.7  # the first step size of the subgradient method
COST_UNIT = 2.0**-40  # events hold only integers, so a cost is logged as a multiple of this


class Prices(NamedTuple):
    """The multipliers, the costs of the starts, and the cost transfers along the time lags."""

    weights: Floats  # the Lagrangian multiplier of each resource
    costs: Floats  # [i, t]: the cost of starting i at t; infinite outside W_i
    links: Ints  # rows (i, j, lag): the time lags that no other path implies
    transfers: Floats  # [link, side, t]: what the link adds to the costs of its tail and its head
    scratch: Floats
    cheapest: Ints  # each activity's cheapest start
    consumed: Ints  # what the cheapest starts consume of each resource


def direct_links(tables: Tables) -> list[tuple[int, int, int]]:
    """Return the time lags (i, j, lag) between real activities that no other path implies, the earliest first."""
    distances = tables.distances
    count = len(tables.durations)
    links = []
    for i in range(1, count - 1):
        is_rigid = distances[i] + distances[:, i] == 0
        for arc in tables.arcs[tables.first_arc[FORWARD, i] : tables.first_arc[FORWARD, i + 1]]:
            j = arc.head
            detours = (distances[i] + distances[:, j])[~is_rigid & (distances[j] + distances[:, j] < 0)]
            if j < count - 1 and arc.lag == distances[i, j] > detours.max(initial=distances[i, j] - 1):
                links.append((i, j, arc.lag))
    return sorted(links, key=lambda link: min(distances[0, link[0]], distances[0, link[1]]))


def new_prices(tables: Tables, horizon: int, wanted: bool) -> Prices:
    """Allocate the Lagrangian relaxation's tables, with first weights of 1 / (capacity + 1).

    `wanted` says whether the rule "prices" is on. If not, the tables are placeholders.
    """
    count = len(tables.durations)
    links = direct_links(tables) if wanted else []
    times = horizon + 1 if wanted else 0
    require_room(2 * len(links) * times, "the price test's table")
    return Prices(
        1 / (tables.capacities + 1.0),
        np.zeros((count, times)),
        np.array(links, np.int64).reshape(-1, 3),
        np.zeros((len(links), 2, times)),
        np.zeros((2, times)),
        ints(count),
        ints(len(tables.capacities)),
    )


def lagrangian_bound(
    tables: Tables, prices: Prices, search: Search, domains: Ints, lows: Ints, highs: Ints, sweeps: int
) -> float:
    """Return a lower bound on the weighted consumption of the time-feasible schedules in W between `lows` and `highs`.

    Both must be time-feasible schedules in W. Each of the `sweeps` passes costs along all time lags, forward and back.
    The cheapest starts are left in `prices.cheapest`. If the search is stopped, return 0.
    """
    links = len(prices.links)
    price_starts(tables, prices, search, domains, lows, highs)
    for _ in range(sweeps):
        for link in range(2 * links):  # all links in order, and then in reverse
            if not should_stop(search):
                transfer(prices, min(link, 2 * links - 1 - link), lows, highs)
    return 0.0 if should_stop(search) else cheapest_starts(tables, prices, lows, highs)


def price_starts(tables: Tables, prices: Prices, search: Search, domains: Ints, lows: Ints, highs: Ints) -> None:
    """Normalise the weights, and set each start's cost to its weighted consumption plus what the lags transfer.

    Activity i's starts lows[i] … highs[i] are priced. One that is not in its set of `domains` costs infinity.
    """
    weights, costs = prices.weights, prices.costs
    scale = 0.0
    for k in range(len(weights)):
        scale += weights[k] * max(1, tables.capacities[k])
    for k in range(len(weights)):
        weights[k] /= scale
    for i in range(len(lows)):
        own = costs[i, lows[i] : highs[i] + 1]
        for at in range(len(own)):
            own[at] = 0.0
        for use in tables.uses[uses_of(tables, i)]:
            if should_stop(search):
                return
            price = weights[use.resource] * use.demand
            covered = tables.covered[use.calendar]
            before, after = covered[lows[i] :], covered[lows[i] + use.duration :]
            for at in range(len(own)):
                own[at] += price * (after[at] - before[at])
        for at in range(len(own)):
            own[at] = min(own[at], MAX_COST) if contains(domains[i], lows[i] + at) else math.inf
    for link in range(len(prices.links)):
        for side in range(2):
            i = prices.links[link, side]
            own = costs[i, lows[i] : highs[i] + 1]
            moved = prices.transfers[link, side, lows[i] :]
            for at in range(len(own)):
                own[at] += moved[at]


def transfer(prices: Prices, link: int, lows: Ints, highs: Ints) -> None:
    """Move cost between the two activities of the time lag `prices.links[link]`, to tighten the bound.

    Each start in `lows` … `highs` then costs half of the cheapest pair of starts that contains it and meets the lag.
    """
    i, j, lag = prices.links[link, 0], prices.links[link, 1], prices.links[link, 2]
    tail, head = prices.scratch[0], prices.scratch[1]
    moved = prices.transfers[link]
    tail_costs, head_costs = prices.costs[i], prices.costs[j]
    least = math.inf
    for t in range(lows[i], highs[i] + 1):
        least = tail[t] = min(least, tail_costs[t] - moved[0, t])  # the cheapest start of i up to t
    least = math.inf
    for t in range(highs[j], lows[j] - 1, -1):
        least = head[t] = min(least, head_costs[t] - moved[1, t])  # the cheapest start of j from t on
    for t in range(lows[i], highs[i] + 1):
        share_cost(tail_costs, moved[0], t, head[max(t + lag, lows[j])])
    for t in range(lows[j], highs[j] + 1):
        share_cost(head_costs, moved[1], t, tail[min(t - lag, highs[i])])


def share_cost(costs: Floats, moved: Floats, t: int, partner: float) -> None:
    """Set costs[t] to the mean of start t's cost without this time lag and `partner`, and moved[t] to the change.

    `partner` is the least cost of a start of the lag's other activity that is compatible with t.
    """
    if costs[t] < math.inf:
        own = costs[t] - moved[t]
        moved[t], costs[t] = (partner - own) / 2, (partner + own) / 2


def cheapest_starts(tables: Tables, prices: Prices, lows: Ints, highs: Ints) -> float:
    """Store each activity's cheapest start and what these starts consume. Return the sum of their costs."""
    total = 0.0
    for i in range(len(lows)):
        costs = prices.costs[i]
        best = lows[i]
        for t in range(lows[i], highs[i] + 1):
            if costs[t] < costs[best]:
                best = t
        prices.cheapest[i] = best
        total += costs[best]
    sum_consumptions(tables, prices.consumed, prices.cheapest)
    return total


def remove_costly_starts(prices: Prices, domains: Ints, lows: Ints, highs: Ints, total: float) -> float:
    """Remove each start that would raise the bound `total` above 1 (reduced-cost fixing).

    Return the least bound that a removed start would give, or infinity if none was removed.
    """
    lifted = math.inf
    cheapest = prices.cheapest
    for i in range(len(lows)):
        costs = prices.costs[i]
        limit = costs[cheapest[i]] + 1 + ROUNDING - total
        for t in range(lows[i], highs[i] + 1):
            if limit < costs[t] < math.inf:
                remove(domains[i], t)
                lifted = min(lifted, total + costs[t] - costs[cheapest[i]])
    return lifted


def update_multipliers(tables: Tables, prices: Prices, passes: int) -> None:
    """Take a multiplicative subgradient step: raise the weights of overrun resources, and lower the others.

    The step shrinks with the square root of `passes`. A floor keeps each weight positive, so that it can grow again.
    """
    weights = prices.weights
    for k in range(len(weights)):
        overrun = min(1.0, (prices.consumed[k] - tables.capacities[k]) / (tables.capacities[k] + 1))
        factor = 1 + abs(overrun) * STEP / math.sqrt(passes)
        weights[k] = max(
            weights[k] * factor if overrun > 0 else weights[k] / factor,
            1e-4 / len(weights) / (tables.capacities[k] + 1),
        )


def integer_prices(weights: Floats, capacities: Ints, cost: float) -> tuple[list[int], int, int]:
    """Round the weights to small integer prices for which the bound `cost` still proves infeasibility, for a reader.

    Return the prices, the priced sum of the capacities, and a lower bound on the priced consumption that exceeds it.
    Rounding a price up makes no schedule cheaper, and a large enough scale keeps that sum below the bound.
    """
    highest = 1
    shaved = 1 - ROUNDING / 10  # so that 3.0000000001 is not rounded up to 4
    while True:
        scale = highest / weights.max() * shaved
        prices = [math.ceil(scale * weight) for weight in weights.tolist()]
        worth = sum(price * capacity for price, capacity in zip(prices, capacities.tolist(), strict=True))
        least = math.ceil(scale * cost * shaved)
        if least > worth:
            return prices, worth, least
        highest += 1 + highest // 8

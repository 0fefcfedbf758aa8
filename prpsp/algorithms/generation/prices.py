"""Ours: price the resources. If every time-feasible schedule costs more than the capacities are worth, none fits.

Each activity has a cost for each start, and the sum of their least costs bounds the cost of any schedule.
A toll moves costs along an arc. That can raise the sum, and makes no time-feasible schedule dearer.
"""

from prpsp.algorithms.generation.state import Data, Move, descend, note, open_windows
from prpsp.algorithms.restrictions.tables import FORWARD, Arc, uses_of
from prpsp.algorithms.restrictions.windows import first_overrun, sum_consumptions
from prpsp.search.kernel import Search, raise_lower, should_stop
from prpsp.search.source import NONE, fill, jitable, least_at

# The capacities are worth 1 in all. Capping a start's cost keeps rounding errors far below the margin of a proof.
TOO_DEAR, COST_CAP = 1.0001, 2.0
TURNS, SWEEPS = 60, 5
CHECK_TURNS, CHECKS_AHEAD = 4, 12  # give up unless the cost rises fast enough to pass 1 within so many checks
PRICE_RATE, LEAST_PRICE = 0.4, 1e-4


@jitable
def try_prices(data: Data, search: Search, deadline: int) -> None:
    """Look for prices that rule out the deadline. Either way S becomes a cheap time-feasible schedule."""
    open_windows(data, deadline)
    for tolls in data.tolls:
        fill(tolls, 0.0)
    cost = checked = 0.0
    for turn in range(TURNS):
        charge(data, search)
        for _ in range(SWEEPS):
            sweep(data, search)
        if should_stop(search):
            return
        cost = take_cheapest(data)
        if cost > TOO_DEAR or not adjust_prices(data):
            break
        if turn % CHECK_TURNS == 0:
            if cost + CHECKS_AHEAD * (cost - checked) < 1:
                break
            checked = cost
    starts, distances = data.starts, data.tables.distances
    for i in range(len(starts)):
        for j in range(len(starts)):
            starts[j] = max(starts[j], starts[i] + distances[i, j])
    descend(data, search)
    if cost > TOO_DEAR:
        raise_lower(search, deadline + 1)
    note(data, search, Move.PRICES, deadline, int(10_000 * cost), int(cost > TOO_DEAR))


@jitable
def charge(data: Data, search: Search) -> None:
    """The cost of each start at the current prices, tolls included."""
    tables, first = data.tables, data.tables.distances[0]
    for i in range(len(first)):
        costs = data.costs[i, first[i] : data.lates[i] + 1]
        fill(costs, 0.0)
        for use in tables.uses[uses_of(tables, i)]:
            if should_stop(search):
                return
            price = use.demand * data.prices[use.resource] / max(1, tables.capacities[use.resource])
            before = tables.covered[use.calendar, first[i] :]
            after = before[use.duration :]
            for t in range(len(costs)):
                costs[t] = min(COST_CAP, costs[t] + price * (after[t] - before[t]))
    for i in range(len(first)):
        for number in range(tables.first_arc[FORWARD, i], tables.first_arc[FORWARD, i + 1]):
            if can_bind(data, i, tables.arcs[number]) and not should_stop(search):
                levy(data, i, number, 1.0)


@jitable
def can_bind(data: Data, i: int, arc: Arc) -> bool:
    """Whether neither a longer path nor the windows imply the arc."""
    distances = data.tables.distances
    return arc.lag == distances[i, arc.head] and data.lates[i] + arc.lag > distances[0, arc.head]


@jitable
def levy(data: Data, i: int, number: int, sign: float) -> None:
    """Add the toll f(S_i) to i's cost and take f(S_j − δ_ij) from j's. f never falls, so the total cannot rise."""
    arc, first, last = data.tables.arcs[number], data.tables.distances[0], data.lates
    tolls, costs, j = data.tolls[number], data.costs[i, first[i] : last[i] + 1], arc.head
    for t in range(len(costs)):
        costs[t] += sign * tolls[t]
    tolls, costs = tolls[first[j] - arc.lag - first[i] :], data.costs[j, first[j] : last[j] + 1]
    for t in range(len(costs)):
        costs[t] -= sign * tolls[t]


@jitable
def sweep(data: Data, search: Search) -> None:
    """Set each arc's toll so that its two activities share the cost of the cheapest pair of starts that it allows."""
    tables, first, last = data.tables, data.tables.distances[0], data.lates
    for i in range(len(first)):
        for number in range(tables.first_arc[FORWARD, i], tables.first_arc[FORWARD, i + 1]):
            arc = tables.arcs[number]
            if not can_bind(data, i, arc) or should_stop(search):
                continue
            levy(data, i, number, -1.0)
            j, own, other = arc.head, data.costs[i], data.costs[arc.head]
            tolls, least = data.tolls[number, : last[j] - arc.lag - first[i] + 1], own[first[i]]
            for t in range(len(tolls)):
                least = min(least, own[min(first[i] + t, last[i])])
                tolls[t] = -least / 2
            least = other[last[j]]
            for t in range(len(tolls) - 1, -1, -1):
                least = min(least, other[max(first[i] + t + arc.lag, first[j])])
                tolls[t] += least / 2
            levy(data, i, number, 1.0)


@jitable
def take_cheapest(data: Data) -> float:
    """Give each activity its cheapest start, whatever the lags. Returns the sum of those costs."""
    first, total = data.tables.distances[0], 0.0
    for i in range(len(first)):
        data.starts[i] = first[i] + least_at(data.costs[i, first[i] :], data.lates[i] - first[i] + 1)
        total += data.costs[i, data.starts[i]]
    return total


@jitable
def adjust_prices(data: Data) -> bool:
    """Make the resources that the cheapest starts overrun dearer, and the others cheaper. False if none is overrun."""
    prices, totals, capacities, worth = data.prices, data.work.totals, data.tables.capacities, 0.0
    sum_consumptions(data.tables, totals, data.starts)
    for k in range(len(prices)):
        excess = min(1.0, (totals[k] - capacities[k]) / max(1, capacities[k]))
        prices[k] = prices[k] * (1 + PRICE_RATE * excess) + LEAST_PRICE / len(prices)
        worth += prices[k]
    for k in range(len(prices)):
        prices[k] /= worth
    return first_overrun(data.tables, totals) != NONE

"""Ours: the price test on a deadline. It either rules the deadline out, or leaves a cheap schedule for the repair."""

from prpsp.algorithms.generation.state import Data, Move, attach_floats, descend, note, open_windows
from prpsp.algorithms.restrictions.prices import COST_UNIT, ROUNDING, least_cost, reweigh
from prpsp.algorithms.restrictions.windows import first_overrun, sum_consumptions
from prpsp.search.kernel import Search, raise_lower, should_stop
from prpsp.search.source import NONE, jitable

PASSES, SWEEPS = 60, 3
CHECK_PASSES, CHECKS_AHEAD = 4, 12  # give up unless the cost rises fast enough to pass 1 within so many checks


@jitable
def try_prices(data: Data, search: Search, deadline: int) -> None:
    tables, starts, totals, distances = data.tables, data.starts, data.work.totals, data.tables.distances
    open_windows(data, deadline)
    cost = checked = 0.0
    for passes in range(PASSES):
        cost = least_cost(tables, data.prices, search, data.domains, distances[0], data.lates, SWEEPS, starts)
        if should_stop(search):
            return
        sum_consumptions(tables, totals, starts)
        if cost > 1 + ROUNDING or first_overrun(tables, totals) == NONE:
            break
        reweigh(tables, data.prices.weights, totals, 1 + passes)
        if passes % CHECK_PASSES == 0:
            if cost + CHECKS_AHEAD * (cost - checked) < 1:
                break
            checked = cost
    for i in range(len(starts)):
        for j in range(len(starts)):
            starts[j] = max(starts[j], starts[i] + distances[i, j])
    descend(data, search)
    if cost > 1 + ROUNDING:
        raise_lower(search, deadline + 1)
    note(data, search, Move.PRICES, int(cost / COST_UNIT), deadline, int(cost > 1 + ROUNDING))
    attach_floats(search, data.prices.weights)

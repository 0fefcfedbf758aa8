"""The price test on a deadline. It either rules the deadline out, or leaves a cheap schedule for the repair."""

from prpsp.algorithms.generation_schemes.state import Move, Run, descend, note, open_windows
from prpsp.algorithms.partial_resources.ours.prices import (
    COST_UNIT,
    ROUNDING,
    Prices,
    lagrangian_bound,
    update_multipliers,
)
from prpsp.algorithms.partial_resources.windows import first_overrun
from prpsp.search.kernel import Search, attach_floats, raise_lower, should_stop
from prpsp.search.source import NONE, copy

PASSES, SWEEPS = 60, 3
CHECK_PASSES, CHECKS_AHEAD = 4, 12  # give up unless the cost rises fast enough to pass 1 within so many checks


def try_prices(run: Run, prices: Prices, search: Search, deadline: int) -> None:
    tables, starts, distances = run.tables, run.starts, run.tables.distances
    open_windows(run, deadline)
    cost = checked = 0.0
    for passes in range(PASSES):
        cost = lagrangian_bound(tables, prices, search, run.domains, distances[0], run.lates, SWEEPS)
        if should_stop(search):
            return
        if cost > 1 + ROUNDING or first_overrun(tables, prices.consumed) == NONE:
            break
        update_multipliers(tables, prices, 1 + passes)
        if passes % CHECK_PASSES == 0:
            if cost + CHECKS_AHEAD * (cost - checked) < 1:
                break
            checked = cost
    copy(starts, prices.cheapest)
    for i in range(len(starts)):
        for j in range(len(starts)):
            starts[j] = max(starts[j], starts[i] + distances[i, j])
    descend(run, search)
    if cost > 1 + ROUNDING:
        raise_lower(search, deadline + 1)
    note(run, search, Move.PRICES, int(cost / COST_UNIT), deadline, int(cost > 1 + ROUNDING))
    attach_floats(search, prices.weights)

"""The propagators, one in each file. Each has a record of its own data, and most have these two functions:

propagate(own, trail)     tightens bounds with `tighten`, giving a reason and two numbers. False at a dead end.
explain(own, trail, at)   lists with `because` older facts that imply the `needed` value of change number `at`.

Explanations are lazy: few changes ever need one, so it is worked out only when conflict analysis asks for it. To add a
propagator, give it a `Reason`, a field of `Propagators`, and a branch in both functions here. `explain` finds a
change's propagator by ranges of `Reason`, so keep a propagator's reasons together. `tables.py` builds its data, and its
sentence goes into the narrator.
"""

from typing import NamedTuple

from prpsp.algorithms.learning.propagators import (
    budgets,
    cycles,
    energy,
    lags,
    modes,
    nogoods,
    partial,
    prices,
    time_table,
)
from prpsp.algorithms.learning.trail import BUDGETS, PARTIAL, TIME_TABLE, Reason, Trail, notify
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE


class Propagators(NamedTuple):
    """The data of all propagators."""

    nogoods: nogoods.Nogoods
    lags: lags.Lags
    modes: modes.Modes
    budgets: budgets.Budgets
    time_table: time_table.TimeTable
    partial: partial.Partial
    prices: prices.Prices
    energy: energy.Energy


def propagate(every: Propagators, trail: Trail, search: Search) -> bool:
    """Run all propagators to a fixed point, the cheap ones first.

    Return False at a dead end. The last change on the trail is then the one that left its variable no value.
    """
    counts = trail.counts
    is_alive = True
    next_check = counts.seen + cycles.check_interval(trail)
    while is_alive and not should_stop(search):
        if counts.seen < counts.changes:
            change = trail.changes[counts.seen]
            bound, value = change.bound, change.value
            counts.seen += 1
            is_alive = nogoods.propagate(every.nogoods, trail, bound, change.old, value)
            if is_alive and value == trail.bounds[bound]:
                notify(trail, bound)
                j = trail.variables[bound >> 1].activity
                if j != NONE and trail.activities[j].finish != j:
                    is_alive = modes.propagate(every.modes, trail, j)
                is_alive = is_alive and lags.propagate(every.lags, trail, bound)
                if is_alive and counts.seen >= next_check:
                    next_check = counts.seen + cycles.check_interval(trail)
                    is_alive = cycles.propagate(every.lags, trail, bound)
        elif counts.due & BUDGETS:
            counts.due &= ~BUDGETS
            is_alive = budgets.propagate(every.budgets, trail)
        elif counts.due & TIME_TABLE:
            counts.due &= ~TIME_TABLE
            is_alive = time_table.propagate(every.time_table, trail)
        elif counts.due & PARTIAL:
            counts.due &= ~PARTIAL
            is_alive = partial.propagate(every.partial, trail)
        else:
            break
    return is_alive


def explain(every: Propagators, trail: Trail, at: int) -> int:
    """Write the facts that imply change number `at` to `trail.causes`, and return how many there are."""
    reason = trail.changes[at].reason
    trail.counts.causes = 0
    if reason == Reason.ENERGY:
        energy.explain(every.energy, trail, at)
    elif reason == Reason.CYCLE:
        cycles.explain(every.lags, every.modes, trail, at)
    elif reason >= Reason.USAGE:
        partial.explain(every.partial, trail, at)
    elif reason >= Reason.BUDGET:
        budgets.explain(every.budgets, trail, at)
    elif reason >= Reason.BLOCKED:
        time_table.explain(every.time_table, trail, at)
    elif reason >= Reason.OTHER_MODE:
        modes.explain(every.modes, trail, at)
    elif reason >= Reason.LAG:
        lags.explain(every.lags, trail, at)
    elif reason == Reason.NOGOOD:
        nogoods.explain(every.nogoods, trail, at)
    return trail.counts.causes

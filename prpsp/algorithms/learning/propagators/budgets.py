"""Propagates budgets: linear constraints on the choice of modes, of the form total use ≤ room + rate · S_end.

There is a budget for each nonrenewable resource, whose rate is 0. The rule `energy` adds two for each renewable
resource, whose work (demand times duration) has to fit before the end. The rule `prices` adds surrogate constraints.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import NEVER, at_least, at_most
from prpsp.algorithms.learning.trail import (
    BUDGETS,
    Reason,
    Trail,
    because,
    because_no_less,
    bound_before,
    dropped,
    least_amount,
    most,
    origin,
    root_bound,
    tighten,
)
from prpsp.algorithms.shared.layout import Layout, stacked
from prpsp.search.arrays import Records, ints, records, sort_by
from prpsp.search.source import INFINITE, NONE, Ints

SURROGATES = 3  # one of the nonrenewable resources, one of all budgets and paths, and the price test's latest
MOST_LOTS = 4  # lot sizes are tried of which at most 1, 2, … MOST_LOTS fit into a capacity


class Budget:
    """One constraint: the chosen modes together use at most room + rate · S_end."""

    room: int
    rate: int
    needed: int  # the sum of the activities' least uses
    spread: int  # the most that a mode uses beyond its activity's least
    resource: int  # its number among those of its kind; NONE for a surrogate constraint
    lot: int  # the units of a renewable resource that count as one; 0 for other budgets


class Budgets(NamedTuple):
    """All budgets, with what each mode uses of them."""

    rows: Records[Budget]
    uses: Ints  # by budget and mode
    least: Ints  # by budget and activity; not for the price test's


def new_budgets(layout: Layout, energy: bool, surrogates: bool) -> Budgets:
    """Build the budgets of the nonrenewable resources and, if asked, energy budgets and empty surrogate ones."""
    renewables, firsts, demands = layout.renewables, layout.first_mode[:-1], layout.nonrenewable_demands.T
    rooms = np.minimum(layout.nonrenewable_capacities, demands.sum(axis=1))
    kinds = [(np.arange(len(demands)), 0, rooms, 0, demands)]  # resources, lots, rooms, rates and uses
    if energy:
        # The second budget rounds demands down to whole lots, a dual feasible function: a capacity of 15 holds only
        # one lot of 8 at a time. The lot size that gives the best bound is taken.
        peaks, resources = renewables.capacities.max(axis=0), np.arange(len(renewables.words))
        lots = peaks[:, None] // np.arange(2, MOST_LOTS + 2) + 1
        works = renewables.demands[:, :, None] // lots * layout.durations[:, None, None]
        best = (np.minimum.reduceat(works, firsts).sum(axis=0) / np.maximum(peaks[:, None] // lots, 1)).argmax(axis=1)
        kinds.append((resources, 1, 0, peaks, renewables.demands.T * layout.durations))
        kinds.append((resources, lots[resources, best], 0, peaks // lots[resources, best], works[:, resources, best].T))
    if surrogates:
        kinds.append((np.full(SURROGATES, NONE), 0, 0, 0, ints(SURROGATES, len(layout.owners))))
    uses = np.ascontiguousarray(np.vstack([kind[-1] for kind in kinds]))
    columns = dict(zip(("resource", "lot", "room", "rate"), stacked([kind[:-1] for kind in kinds]), strict=True))
    rows = records(Budget, len(uses), spread=uses.max(axis=1), **columns)
    return Budgets(rows, uses, ints(len(uses) - surrogates, len(firsts)))


def propagate(budgets: Budgets, trail: Trail) -> bool:
    """Raise the project's end to what each budget requires, and drop the modes that would exceed one.

    Return False at a dead end.
    """
    end = len(trail.activities) - 1
    for j in range(end + 1):
        if trail.activities[j].stale & BUDGETS:
            trail.activities[j].stale &= ~BUDGETS
            for b in range(len(budgets.least)):
                use = least_amount(trail, j, budgets.uses[b], INFINITE)
                budgets.rows[b].needed += use - budgets.least[b, j]
                budgets.least[b, j] = use
    for b in range(len(budgets.least)):
        row, uses = budgets.rows[b], budgets.uses[b]
        if row.needed > row.room:
            too_soon = min((row.needed - row.room - 1) // max(row.rate, 1), most(trail, end))
            if not tighten(trail, at_least(end, too_soon + 1) if row.rate else NEVER, Reason.BUDGET.value, b, NONE):
                return False
        spare = row.room + row.rate * most(trail, end) - row.needed
        if row.spread <= spare:
            continue
        for mode in range(len(uses)):
            is_too_dear = uses[mode] - budgets.least[b, trail.layout.owners[mode]] > spare
            if is_too_dear and not tighten(trail, dropped(trail, mode), Reason.BUDGET.value, b, mode):
                return False
    return True


def explain(budgets: Budgets, trail: Trail, at: int) -> None:
    """Explain a deduction from a budget by the dropped modes that have raised the activities' least uses.

    Where the budget is exceeded by more than is needed, the latest of those facts are left out, for a more general
    nogood.
    """
    change, end = trail.changes[at], len(trail.activities) - 1
    count = 0
    row, uses, mode = budgets.rows[change.a], budgets.uses[change.a], change.b
    finish = change.needed - 1 if mode == NONE else -bound_before(trail, 2 * end + 1, at)
    spare = (0 if mode == NONE else uses[mode]) - row.room - row.rate * finish - 1
    for j in range(end):
        if mode != NONE and trail.layout.owners[mode] == j:
            continue
        use = least_amount(trail, j, uses, at)
        since = NONE
        spare += use
        for other in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
            if uses[other] < use:
                since = max(since, origin(trail, dropped(trail, other)))
        if since != NONE:
            trail.items[count], trail.keys[count] = j, -since
            count += 1
    sort_by(trail.items, trail.keys, count)
    for j in trail.items[:count]:
        use = least_amount(trail, j, uses, at)
        lower = use
        for other in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
            if use - spare <= uses[other] < lower and origin(trail, dropped(trail, other)) != NONE:
                lower = uses[other]
        spare -= use - lower
        because_no_less(trail, j, uses, lower)
    if mode != NONE and row.rate:
        because(trail, at_most(end, min(finish + spare // row.rate, -root_bound(trail, 2 * end + 1))))

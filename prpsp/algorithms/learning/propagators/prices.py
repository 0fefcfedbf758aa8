"""The rule `prices`: adds up the budgets and the network's paths, with weights, to one surrogate constraint.

Such a constraint sees that a mode which saves on one budget spends more of another. Its weights are Lagrangian
multipliers, called prices here, and are found by a multiplicative-weights method. Each iteration raises the prices of
the budgets and paths that are most exceeded, and then takes the cheapest modes at those prices. The average prices
approach the dual solution of the linear relaxation. Any prices at all give a valid budget, so `budgets` can explain
what follows from it.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import at_least
from prpsp.algorithms.learning.propagators.budgets import SURROGATES, Budgets
from prpsp.algorithms.learning.trail import BUDGETS, Reason, Trail, is_open, least_amount, most, tighten
from prpsp.search.arrays import Records, record, records
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import INFINITE, NONE, Ints

NONRENEWABLE_SURROGATE, FULL_SURROGATE, TEST_SURROGATE = range(SURROGATES)
SCALE = 1 << 24  # turns prices into whole numbers; about the right-hand side of a surrogate constraint
MOST_USE = 1 << 36  # the cap on one budget's term in a surrogate constraint, so that no sum overflows
SHARPNESS = 12.0  # how fast the prices concentrate on the most exceeded constraints
NEGLIGIBLE = -12.0  # a path weight below e to this power counts as 0
FIRST_ITERATIONS, MOST_ITERATIONS, DEAD_ENDS_PER_ITERATION = 30, 2000, 3
# A price test goes on from the last one's averages, and numbers its iterations from WARM_START_ITERATION.
TEST_ITERATIONS, WARM_START_ITERATION = 5, 100
# A price test costs 1 credit, and earns REWARD if it finds a dead end. A skipped test earns ALLOWANCE, so that testing
# is tried again now and then. A descent runs the tests if it begins with more than ENOUGH_CREDIT.
REWARD, ALLOWANCE, ENOUGH_CREDIT, MOST_CREDIT = 15, 0.2, 20, 1000


class Effort:
    """The counters that decide when `propagate` seeks a violated surrogate constraint, and when those are renewed."""

    credit: float
    is_testing: int
    next_renewal: int  # the count of dead ends from which `renew_surrogates` works again


class Multiplier:
    """The Lagrangian multiplier of one budget, or the sum of those of all paths through one activity."""

    load: float  # the average use, or duration, of the cheapest modes
    price: float
    total: float  # the running average of the price
    head: float  # the length of the longest path to the activity
    paths: float  # the total weight of all paths to it, where the longest weighs 1


class Link:
    """A precedence, with the weight of the paths that reach `after` through it."""

    before: int
    after: int
    weight: float


class Prices(NamedTuple):
    """The multipliers of all budgets and activities, and the network along which the paths run."""

    effort: Effort
    budgets: Records[Multiplier]
    activities: Records[Multiplier]
    links: Records[Link]  # the precedences, each after those that lead to it


def new_prices(budgets: Budgets, earliest: Ints, precedences: Ints) -> Prices:
    """Build multipliers of zero for all budgets and activities, and sort the precedences topologically."""
    ranks = np.argsort(np.argsort(earliest, kind="stable"))
    before, after = precedences[:, ranks[precedences[0]] < ranks[precedences[1]]]
    order = np.argsort(ranks[after], kind="stable")
    links = records(Link, len(order), before=before[order], after=after[order])
    plain = records(Multiplier, max(len(budgets.rows) - SURROGATES, 0))
    return Prices(record(Effort), plain, records(Multiplier, len(earliest)), links)


def renew_surrogates(prices: Prices, budgets: Budgets, trail: Trail, search: Search, dead_ends: int) -> None:
    """At the root, compute new surrogate constraints each time that the count of dead ends has about doubled.

    More dead ends give more iterations. It also decides whether `propagate` is active until the next restart.
    """
    effort = prices.effort
    effort.is_testing = effort.credit > ENOUGH_CREDIT
    if dead_ends >= effort.next_renewal:
        effort.next_renewal = 2 * dead_ends + 50
        iterations = FIRST_ITERATIONS + min(dead_ends // DEAD_ENDS_PER_ITERATION, MOST_ITERATIONS)
        for surrogate in (NONRENEWABLE_SURROGATE, FULL_SURROGATE):
            update_multipliers(prices, budgets, trail, search, surrogate, 1, iterations)
        for activity in trail.activities:
            activity.stale |= BUDGETS
        trail.counts.due |= BUDGETS


def propagate(prices: Prices, budgets: Budgets, trail: Trail, search: Search) -> bool:
    """Try to prune a node by Lagrangian relaxation: seek a surrogate constraint that all modes left would violate.

    Return False, for a dead end, if it finds one. This "price test" is skipped while it has not been paying off.
    """
    effort, end = prices.effort, len(trail.activities) - 1
    effort.credit += -1 if effort.is_testing else ALLOWANCE
    if not effort.is_testing:
        return True
    if update_multipliers(prices, budgets, trail, search, TEST_SURROGATE, WARM_START_ITERATION, TEST_ITERATIONS) >= 0:
        return True
    effort.credit = min(effort.credit + REWARD, MOST_CREDIT)
    return tighten(trail, at_least(end, most(trail, end) + 1), Reason.PRICE_TEST.value, len(budgets.rows) - 1, NONE)


def update_multipliers(
    prices: Prices, budgets: Budgets, trail: Trail, search: Search, surrogate: int, first: int, iterations: int
) -> int:
    """Improve the Lagrangian multipliers, write surrogate constraint number `surrogate`, and return its slack.

    A negative slack means that no choice of modes meets it. The iterations are numbered from `first`; the higher the
    number, the less one moves the averages.
    """
    end = most(trail, len(trail.activities) - 1)
    is_full = surrogate != NONRENEWABLE_SURROGATE
    for iteration in range(first, first + iterations):
        if should_stop(search):
            return 0
        sharpness = SHARPNESS * np.sqrt(iteration)
        top = longest = longest_path(prices, sharpness / (end + 1)) / (end + 1) if is_full else 0.0
        for b in range(len(prices.budgets)):
            row, multiplier = budgets.rows[b], prices.budgets[b]
            multiplier.price = multiplier.load / (row.room + row.rate * end + 1) if is_full or not row.lot else -np.inf
            top = max(top, multiplier.price)
        flow = prices.activities[-1].paths * np.exp(sharpness * (longest - top)) if is_full else 0.0
        whole = flow + 1e-300
        for multiplier in prices.budgets:
            multiplier.price = np.exp(sharpness * (multiplier.price - top))
            whole += multiplier.price
        for b in range(len(prices.budgets)):
            prices.budgets[b].price /= whole * (budgets.rows[b].room + budgets.rows[b].rate * end + 1)
        spread_flow(prices, flow / whole / (end + 1))
        solve_subproblem(prices, budgets, trail, iteration)
    return write_surrogate(prices, budgets, trail, len(prices.budgets) + surrogate)


def longest_path(prices: Prices, sharpness: float) -> float:
    """Return the length of the longest path under the average durations, and weigh each precedence.

    A path's weight falls exponentially with how much shorter it is than the longest, at the rate `sharpness`.
    """
    for multiplier in prices.activities:
        multiplier.head, multiplier.paths = 0.0, 0.0
    for link in prices.links:
        before, after = prices.activities[link.before], prices.activities[link.after]
        after.head = max(after.head, before.head + before.load)
    for link in prices.links:
        before, after = prices.activities[link.before], prices.activities[link.after]
        lack = sharpness * (before.head + before.load - after.head)
        link.weight = max(before.paths, 1.0) * np.exp(lack) if lack > NEGLIGIBLE else 0.0
        after.paths = min(after.paths + link.weight, 1e100)
    return prices.activities[-1].head


def spread_flow(prices: Prices, flow: float) -> None:
    """Set each activity's Lagrangian multiplier to the sum of those of the paths through it.

    `flow` is the sum over all paths. It is sent back from the project's end, and split by the arcs' weights.
    """
    for multiplier in prices.activities:
        multiplier.price = multiplier.paths = 0.0
    prices.activities[-1].price = flow
    for link in prices.links:
        prices.activities[link.after].paths += link.weight
    for at in range(len(prices.links) - 1, -1, -1):
        link = prices.links[at]
        after = prices.activities[link.after]
        if link.weight:
            prices.activities[link.before].price += after.price * link.weight / after.paths


def solve_subproblem(prices: Prices, budgets: Budgets, trail: Trail, iteration: int) -> None:
    """Solve the Lagrangian subproblem: take each activity's cheapest mode at the current prices.

    The prices and what those modes use enter running averages, in which later iterations count for more.
    """
    share, durations = 2 / (iteration + 1), trail.layout.durations
    for multiplier in prices.budgets:
        multiplier.total += share * (multiplier.price - multiplier.total)
        multiplier.load *= 1 - share
    for j in range(len(trail.activities)):
        own = prices.activities[j]
        best, cheapest = 0, np.inf
        for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
            cost = own.price * durations[mode] if is_open(trail, mode) else np.inf
            for b in range(len(prices.budgets)):
                cost += prices.budgets[b].price * budgets.uses[b, mode]
            if cost < cheapest:
                best, cheapest = mode, cost
        own.total += share * (own.price - own.total)
        own.load += share * (durations[best] - own.load)
        for b in range(len(prices.budgets)):
            prices.budgets[b].load += share * budgets.uses[b, best]


def write_surrogate(prices: Prices, budgets: Budgets, trail: Trail, number: int) -> int:
    """Write the sum of all constraints, weighted by their average prices, as budget `number`. Return its slack.

    The weights become whole numbers, and are rounded and capped so that the constraint stays valid.
    """
    surrogate, uses, layout = budgets.rows[number], budgets.uses[number], trail.layout
    flow = prices.activities[-1].total * SCALE
    end = most(trail, len(trail.activities) - 1)
    surrogate.room, surrogate.rate, surrogate.spread = 0, int(flow) + 2 * (flow >= 0.5), 0
    for mode in range(len(uses)):
        uses[mode] = int(prices.activities[layout.owners[mode]].total * SCALE) * layout.durations[mode]
    for b in range(len(prices.budgets)):
        row, weight = budgets.rows[b], int(prices.budgets[b].total * SCALE)
        surrogate.room += weight * row.room
        surrogate.rate += weight * row.rate
        if weight:
            for mode in range(len(uses)):
                uses[mode] += weight * min(budgets.uses[b, mode], MOST_USE // weight)
    spare = surrogate.room + surrogate.rate * end
    for j in range(len(trail.activities)):
        lowest = least_amount(trail, j, uses, INFINITE)
        spare -= lowest
        for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
            surrogate.spread = max(surrogate.spread, uses[mode] - lowest)
    return spare

"""Mixes the budgets, and the paths through the network, into one budget that is as tight as it can be.

A mix sees that a mode which saves on one budget spends more of another. Its weights come from a game. One side takes
the modes that are cheapest at the current prices. The other puts the highest prices on the budgets and paths that
those modes have overrun most. The average prices approach the dual of the linear relaxation, and any prices at all
give a true budget. So `budgets` can explain what follows from it.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import at_least
from prpsp.algorithms.learning.propagators.budgets import MIXES, Budgets
from prpsp.algorithms.learning.trail import BUDGETS, Reason, Trail, is_open, least_amount, most, tighten
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import INFINITE, NONE, Ints, Records, record, records

STOCK_MIX, FULL_MIX, TRIED_MIX = range(MIXES)
SCALE = 1 << 24  # about the room of a mix
MOST_USE = 1 << 36  # of one budget in a mix, so that no sum overflows
EAGERNESS = 12.0  # how fast the prices sharpen with the turns
NEGLIGIBLE = -12.0  # as an exponent
FIRST_TURNS, MOST_TURNS, DEAD_ENDS_A_TURN = 30, 2000, 3
# A test goes on from the last one's averages, as if so many turns were behind it.
TEST_TURNS, TURNS_BEHIND = 5, 100
# A test costs 1. It is made only while it pays, or now and then to see whether it would.
REWARD, ALLOWANCE, ENOUGH_CREDIT, MOST_CREDIT = 15, 0.2, 20, 1000


class Purse:
    credit: float
    is_testing: int
    next_mixing: int  # after so many dead ends


class Account:
    """Of a budget, or of the paths through an activity."""

    load: float  # the average use, or duration, of the cheapest modes
    price: float
    total: float  # of the prices so far
    head: float  # the longest path before the activity,
    paths: float  # and the weights of all paths to it, beside that one's


class Link:
    before: int
    after: int
    weight: float


class Prices(NamedTuple):
    purse: Purse
    budgets: Records[Account]
    activities: Records[Account]
    links: Records[Link]  # the precedences, each after those that lead to it


def new_prices(budgets: Budgets, earliest: Ints, precedences: Ints) -> Prices:
    ranks = np.argsort(np.argsort(earliest, kind="stable"))
    before, after = precedences[:, ranks[precedences[0]] < ranks[precedences[1]]]
    order = np.argsort(ranks[after], kind="stable")
    links = records(Link, len(order), before=before[order], after=after[order])
    plain = records(Account, max(len(budgets.rows) - MIXES, 0))
    return Prices(record(Purse), plain, records(Account, len(earliest)), links)


def renew_mixes(prices: Prices, budgets: Budgets, trail: Trail, search: Search, dead_ends: int) -> None:
    """At the root, with an effort that keeps in step with the search's."""
    purse = prices.purse
    purse.is_testing = purse.credit > ENOUGH_CREDIT
    if dead_ends >= purse.next_mixing:
        purse.next_mixing, turns = 2 * dead_ends + 50, FIRST_TURNS + min(dead_ends // DEAD_ENDS_A_TURN, MOST_TURNS)
        for mix in (STOCK_MIX, FULL_MIX):
            play(prices, budgets, trail, search, mix, 1, turns)
        for activity in trail.activities:
            activity.stale |= BUDGETS
        trail.counts.due |= BUDGETS


def narrow(prices: Prices, budgets: Budgets, trail: Trail, search: Search) -> bool:
    """The price test: a dead end, if a mix for the modes that are left is overrun."""
    purse, end = prices.purse, len(trail.activities) - 1
    purse.credit += -1 if purse.is_testing else ALLOWANCE
    if not purse.is_testing:
        return True
    if play(prices, budgets, trail, search, TRIED_MIX, TURNS_BEHIND, TEST_TURNS) >= 0:
        return True
    purse.credit = min(purse.credit + REWARD, MOST_CREDIT)
    return tighten(trail, at_least(end, most(trail, end) + 1), Reason.PRICE_TEST.value, len(budgets.rows) - 1, NONE)


def play(prices: Prices, budgets: Budgets, trail: Trail, search: Search, mix: int, first: int, turns: int) -> int:
    """Play some turns and write the mix. Returns what it has to spare."""
    end, is_full = most(trail, len(trail.activities) - 1), mix != STOCK_MIX
    for turn in range(first, first + turns):
        if should_stop(search):
            return 0
        sharpness = EAGERNESS * np.sqrt(turn)
        top = longest = longest_path(prices, sharpness / (end + 1)) / (end + 1) if is_full else 0.0
        for b in range(len(prices.budgets)):
            row, account = budgets.rows[b], prices.budgets[b]
            account.price = account.load / (row.room + row.rate * end + 1) if is_full or not row.lot else -np.inf
            top = max(top, account.price)
        flow = prices.activities[-1].paths * np.exp(sharpness * (longest - top)) if is_full else 0.0
        whole = flow + 1e-300
        for account in prices.budgets:
            account.price = np.exp(sharpness * (account.price - top))
            whole += account.price
        for b in range(len(prices.budgets)):
            prices.budgets[b].price /= whole * (budgets.rows[b].room + budgets.rows[b].rate * end + 1)
        spread_flow(prices, flow / whole / (end + 1))
        answer(prices, budgets, trail, turn)
    return write_mix(prices, budgets, trail, len(prices.budgets) + mix)


def longest_path(prices: Prices, sharpness: float) -> float:
    """With the average durations. A path's weight falls exponentially with what it lacks to the longest."""
    for account in prices.activities:
        account.head, account.paths = 0.0, 0.0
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
    """Send the paths' price back from the end. An activity's price is what flows through it."""
    for account in prices.activities:
        account.price = account.paths = 0.0
    prices.activities[-1].price = flow
    for link in prices.links:
        prices.activities[link.after].paths += link.weight
    for at in range(len(prices.links) - 1, -1, -1):
        link = prices.links[at]
        after = prices.activities[link.after]
        if link.weight:
            prices.activities[link.before].price += after.price * link.weight / after.paths


def answer(prices: Prices, budgets: Budgets, trail: Trail, turn: int) -> None:
    """Take each activity's cheapest mode. Later turns count for more in the averages."""
    share, durations = 2 / (turn + 1), trail.layout.durations
    for account in prices.budgets:
        account.total += share * (account.price - account.total)
        account.load *= 1 - share
    for j in range(len(trail.activities)):
        own, best, cheapest = prices.activities[j], 0, np.inf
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


def write_mix(prices: Prices, budgets: Budgets, trail: Trail, number: int) -> int:
    """In whole numbers, rounded and capped so that the mix stays true."""
    mix, uses, layout = budgets.rows[number], budgets.uses[number], trail.layout
    flow, end = prices.activities[-1].total * SCALE, most(trail, len(trail.activities) - 1)
    mix.room, mix.rate, mix.spread = 0, int(flow) + 2 * (flow >= 0.5), 0
    for mode in range(len(uses)):
        uses[mode] = int(prices.activities[layout.owners[mode]].total * SCALE) * layout.durations[mode]
    for b in range(len(prices.budgets)):
        row, weight = budgets.rows[b], int(prices.budgets[b].total * SCALE)
        mix.room += weight * row.room
        mix.rate += weight * row.rate
        if weight:
            for mode in range(len(uses)):
                uses[mode] += weight * min(budgets.uses[b, mode], MOST_USE // weight)
    spare = mix.room + mix.rate * end
    for j in range(len(trail.activities)):
        lowest = least_amount(trail, j, uses, INFINITE)
        spare -= lowest
        for mode in range(trail.activities[j].first_mode, trail.activities[j].end_mode):
            mix.spread = max(mix.spread, uses[mode] - lowest)
    return spare

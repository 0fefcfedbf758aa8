"""Chooses modes that stay within the capacities of the nonrenewable resources."""

import numpy as np

from prpsp.algorithms.serial_scheme.state import Scheme
from prpsp.search.kernel import Search, random_below
from prpsp.search.source import NONE

DRAWS = 20  # the random changes that `repair_modes` compares at a time


def change_mode(scheme: Scheme, j: int, mode: int) -> None:
    """Give activity j this mode, and update what is spent of the nonrenewable resources."""
    demands = scheme.layout.nonrenewable_demands
    for r in range(len(scheme.spent)):
        scheme.spent[r] += demands[mode, r] - demands[scheme.modes[j], r]
    scheme.modes[j] = mode


def excess_with(scheme: Scheme, j: int, mode: int) -> int:
    """Return by how many units in all the nonrenewable capacities would be exceeded if j had this mode."""
    demands, capacities = scheme.layout.nonrenewable_demands, scheme.layout.nonrenewable_capacities
    total = 0
    for r in range(len(scheme.spent)):
        total += max(scheme.spent[r] + demands[mode, r] - demands[scheme.modes[j], r] - capacities[r], 0)
    return total


def excess(scheme: Scheme) -> int:
    """Return by how many units in all the current modes exceed the nonrenewable capacities."""
    return excess_with(scheme, 0, 0)


def can_afford(scheme: Scheme, j: int, mode: int) -> bool:
    """Return whether all nonrenewable capacities would be met if activity j changed to this mode."""
    return excess_with(scheme, j, mode) == 0


def random_mode(scheme: Scheme, search: Search) -> int:
    """Draw one of the modes that mode reduction has left, and return its index among the modes of all activities."""
    return scheme.useful[random_below(search, len(scheme.useful))]


def repair_modes(scheme: Scheme, search: Search, rounds: int) -> None:
    """Change modes, at most `rounds` times, until they meet the nonrenewable capacities.

    Each time it draws some random changes, and makes the one that adds the least workload for each unit of excess
    saved.
    """
    for _ in range(rounds):
        overrun = excess(scheme)
        best, least = NONE, 0.0
        if not overrun:
            return
        for _ in range(DRAWS):
            mode = random_mode(scheme, search)
            j = scheme.layout.owners[mode]
            saved = overrun - excess_with(scheme, j, mode)
            if saved >= 0 and mode != scheme.modes[j]:
                price = (scheme.workloads[mode] - scheme.workloads[scheme.modes[j]]) / saved if saved else np.inf
                if best == NONE or price < least:
                    best, least = mode, price
        if best != NONE:
            change_mode(scheme, scheme.layout.owners[best], best)


def reduce_workload(scheme: Scheme, search: Search, tries: int) -> None:
    """Local search on the modes: change two at random, and keep that if it lowers the excess or the workload.

    The nonrenewable excess comes first. While there is some, a change that leaves it equal is kept too.
    """
    owners, workloads = scheme.layout.owners, scheme.workloads
    for _ in range(tries):
        one, other = random_mode(scheme, search), random_mode(scheme, search)
        i, j = owners[one], owners[other]
        overrun = excess(scheme)
        old = scheme.modes[i]
        change_mode(scheme, i, one)
        added = workloads[one] - workloads[old] + workloads[other] - workloads[scheme.modes[j]]
        new = excess_with(scheme, j, other)
        if new < overrun or (new == overrun and (added < 0 or overrun > 0)):
            change_mode(scheme, j, other)
        else:
            change_mode(scheme, i, old)

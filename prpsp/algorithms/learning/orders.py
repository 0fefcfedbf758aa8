"""Finds the disjunctions: pairs of activities that can never overlap, so that one of the two has to go first."""

import numpy as np

from prpsp.algorithms.shared.layout import Layout
from prpsp.model.temporal import Analysis
from prpsp.search.arrays import ints
from prpsp.search.source import Ints

MOST_ACTIVITIES, MOST_ORDERS = 600, 10_000  # with more, the orders cost more than they find


def forbidden_pairs(layout: Layout, analysis: Analysis) -> tuple[Ints, Ints]:
    """Return the pairs that together exceed a renewable capacity and that the lags do not order already.

    The pairs are the columns of the first array. The second says for each whether only the order as listed is possible.
    A project beyond MOST_ACTIVITIES gets no pairs, and one beyond MOST_ORDERS only those with a forced order.
    """
    firsts, renewables = layout.first_mode[:-1], layout.renewables
    if len(firsts) > MOST_ACTIVITIES:
        return ints(2, 0), ints(0)
    clash = np.zeros((len(firsts), len(firsts)), bool)
    least = np.minimum.reduceat(renewables.demands, firsts)
    for needs, peak in zip(least.T, renewables.capacities.max(axis=0).tolist(), strict=True):
        if 2 * needs.max() > peak:  # otherwise any two activities fit together
            clash |= (needs[:, None] + needs > peak) & (needs[:, None] > 0) & (needs > 0)
    clash = np.triu(clash, 1)
    if not clash.any():
        return ints(2, 0), ints(0)
    distances, durations = analysis.distances.copy(), np.minimum.reduceat(layout.durations, firsts)
    forced = forced_orders(clash | clash.T, distances, durations, analysis)
    is_open = distances < durations[:, None]
    clash &= is_open & is_open.T
    clash &= clash.sum() <= MOST_ORDERS
    pairs = np.hstack([np.array(forced, np.int64).reshape(-1, 2).T, np.nonzero(clash)])
    return pairs, np.arange(pairs.shape[1]) < len(forced)


def forced_orders(clash: Ints, distances: Ints, durations: Ints, analysis: Analysis) -> list[tuple[int, int]]:
    """Return the pairs (i, j) that cannot overlap and where the lags do not let i wait for j, so i goes first.

    Each order is added to `distances` in place, which may force more, as in the preprocessing of Fest et al. (1999).
    Left to the search, the wrong order would close a positive cycle, round which the bounds creep up to the horizon.
    """
    forced: list[tuple[int, int]] = []
    while len(found := np.argwhere(clash & (distances > -durations) & (distances < durations[:, None]))):
        for i, j in found[np.argsort(distances[tuple(found.T)], kind="stable")]:
            if distances[i, j] < durations[i]:
                analysis._checkpoint()
                forced.append((i, j))
                if distances[j, i] + durations[i] > 0:  # neither order is left, as the search will see
                    return [*forced, (j, i)]
                rows = np.flatnonzero(distances[:, i] + durations[i] > distances[:, j])
                distances[rows] = np.maximum(distances[rows], distances[rows, i, None] + durations[i] + distances[j])
    return forced

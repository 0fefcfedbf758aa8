"""A project as the kernel reads it, and what follows from its time lags alone."""

from typing import NamedTuple

import numpy as np

from prpsp.model.project import Project, all_modes, of_kind
from prpsp.model.temporal import Analysis
from prpsp.search.arrays import ints, require_room
from prpsp.search.source import INFINITE, Ints

START = 0


class Network(NamedTuple):
    """A single-mode project as arrays. As in the paper, time t stands for the period from t to t + 1."""

    distances: Ints  # the longest paths d_ij
    durations: Ints
    demands: Ints  # by activity and renewable resource
    capacities: Ints  # by time and resource; the last row holds from there on
    changes: Ints  # for each of those rows, when a capacity next changes; INFINITE if none does
    forbidden: Ints  # whether i and j can never run together
    pairs: Ints  # the forbidden pairs that the time lags do not keep apart


def build_network(project: Project, analysis: Analysis) -> Network:
    """Return a project's distances, demands, capacities and forbidden pairs as arrays.

    Nonrenewable resources are left out: with one mode their totals are fixed, and were checked before the search.
    """
    modes = [only for (only,) in all_modes(project)]
    resources = of_kind(project, "renewable")
    count = len(modes)
    distances = np.array(analysis.distances)
    durations = np.array([mode.duration for mode in modes], np.int64)
    demands = np.array([[mode.demands.get(r.name, 0) for r in resources] for mode in modes], np.int64)
    demands[durations == 0] = 0
    listed = min(max((len(r.capacities) for r in resources), default=1), analysis.horizon + 1)
    require_room(listed * len(resources), "the capacities by period")
    capacities = ints(listed, len(resources))
    forbidden = np.zeros((count, count), np.bool_)
    for k, resource in enumerate(resources):
        capacities[:, k] = resource.capacities[-1]
        capacities[: len(resource.capacities), k] = resource.capacities[:listed]
        forbidden |= demands[:, k, None] > max(resource.capacities) - demands[:, k]
    steps = np.concatenate([np.flatnonzero((capacities[1:] != capacities[:-1]).any(axis=1)) + 1, [INFINITE]])
    changes = steps[np.searchsorted(steps, np.arange(listed), side="right")]
    apart = distances >= durations[:, None]
    pairs = np.argwhere(np.triu(forbidden & ~apart & ~apart.T, 1))
    # A flat copy, so that the layout is the same for any number of pairs.
    return Network(distances, durations, demands, capacities, changes, forbidden, pairs.flatten().reshape(-1, 2))


def capacity_row(network: Network, time: int) -> int:
    """Return the row of `network.capacities` that holds at this time."""
    return min(time, len(network.changes) - 1)


def tail(network: Network, j: int) -> int:
    """Return activity j's tail d_j,n+1: the longest path from its start to the project's end."""
    return network.distances[j, len(network.durations) - 1]


def latest_start(network: Network, j: int, makespan: int) -> int:
    """Return the latest start that the time lags allow activity j, if the project has to end by `makespan`."""
    return min(-network.distances[j, START], makespan - tail(network, j))


def can_precede(network: Network, i: int, j: int) -> bool:
    """Return whether the time lags let j wait until i has finished."""
    return network.durations[i] + network.distances[j, i] <= 0


def release(network: Network, starts: Ints, j: int, date: int) -> None:
    """Raise j's start to at least `date`, and all other starts as far as the time lags then require (equation 4)."""
    if date > starts[j]:
        for k in range(len(starts)):
            starts[k] = max(starts[k], date + network.distances[j, k])


def add_lag(network: Network, i: int, j: int, lag: int) -> bool:
    """Add the time lag S_j ≥ S_i + lag to the distance matrix.

    Return False, with nothing changed, if it would close a cycle of positive length.
    """
    distances = network.distances
    if lag + distances[j, i] > 0:
        return False
    for h in range(len(distances)):
        release(network, distances[h], j, distances[h, i] + lag)
    return True


def reversed_number(network: Network, j: int) -> int:
    """Return activity j's number in the reversed project, in which the two dummies trade places."""
    end = len(network.durations) - 1
    return end - j if j % end == 0 else j


def reverse(network: Network, backward: Network) -> None:
    """Fill `backward` with the distances of the project in reversed time (Section 4.3).

    Each activity's finish, counted back from the project's end, becomes its start.
    """
    durations = network.durations
    for i in range(len(durations)):
        for j in range(len(durations)):
            lag = network.distances[j, i] + durations[i] - durations[j]
            backward.distances[reversed_number(network, i), reversed_number(network, j)] = lag

"""Finds the first resource conflict of a schedule, by a sweep over time."""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.release_dates.network import Network, capacity_row
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import copy, fill, ints, record, sort_by
from prpsp.search.source import INFINITE, NONE, Ints


class Conflict:
    """The first time at which a schedule overloads a resource, and how many activities take part."""

    time: int
    resource: int  # the first one that is overloaded
    members: int


class Sweep(NamedTuple):
    """The working arrays of the sweep over time, which hold the conflict that it found last."""

    conflict: Conflict
    running: Ints  # the running activities A(S, t), in the first `conflict.members` places
    load: Ints  # their total demand r_k(S, t) for each resource
    by_start: Ints  # kept from one schedule to the next, which leaves little to sort
    keys: Ints


def new_sweep(network: Network) -> Sweep:
    """Return the working arrays for finding resource conflicts in this network's schedules."""
    count, resources = network.demands.shape
    by_start = np.argsort(network.distances[0], kind="stable").astype(np.int64)
    return Sweep(record(Conflict), ints(count), ints(resources), by_start, ints(count))


def has_conflict(network: Network, sweep: Sweep, starts: Ints) -> bool:
    """Return whether a schedule overloads a resource, and leave its first conflict in `sweep`.

    The sweep visits only the times at which an activity starts or a capacity changes.
    """
    count = len(starts)
    conflict = sweep.conflict
    for at in range(count):
        sweep.keys[at] = starts[sweep.by_start[at]]
    sort_by(sweep.by_start, sweep.keys, count)
    fill(sweep.load, 0)
    at = time = conflict.members = 0
    while time < starts[count - 1]:
        checkpoint()
        members, conflict.members = conflict.members, 0
        for j in sweep.running[:members]:
            if starts[j] + network.durations[j] > time:
                add_member(sweep, j)
            else:
                add_demands(network, sweep.load, j, -1)
        while sweep.keys[at] == time:
            j = sweep.by_start[at]
            at = at + 1
            if network.durations[j]:
                add_member(sweep, j)
                add_demands(network, sweep.load, j, 1)
        row = capacity_row(network, time)
        for k in range(len(sweep.load)):
            if sweep.load[k] > network.capacities[row, k]:
                conflict.time, conflict.resource = time, k
                return True
        time = min(sweep.keys[at], network.changes[row])
    conflict.time, conflict.resource = INFINITE, NONE
    return False


def add_member(sweep: Sweep, j: int) -> None:
    """Append activity j to the running activities of the sweep's conflict."""
    sweep.running[sweep.conflict.members] = j
    sweep.conflict.members += 1


def add_demands(network: Network, totals: Ints, j: int, sign: int) -> None:
    """Add activity j's demands to a total for each resource, or subtract them if `sign` is −1."""
    for k in range(len(totals)):
        totals[k] += sign * network.demands[j, k]


def fits(network: Network, room: Ints, j: int) -> bool:
    """Return whether activity j needs no more of any resource than `room` has."""
    for k in range(len(room)):
        if network.demands[j, k] > room[k]:
            return False
    return True


def capacities_at_conflict(network: Network, sweep: Sweep, room: Ints) -> None:
    """Copy into `room` the capacities at the time of the sweep's conflict."""
    copy(room, network.capacities[capacity_row(network, sweep.conflict.time)])


def drop_bystanders(network: Network, sweep: Sweep) -> None:
    """Remove from the conflict the activities that use no overloaded resource. This rule is not in the paper."""
    conflict = sweep.conflict
    row = capacity_row(network, conflict.time)
    members, conflict.members = conflict.members, 0
    for j in sweep.running[:members]:
        for k in range(len(sweep.load)):
            if network.demands[j, k] and sweep.load[k] > network.capacities[row, k]:
                add_member(sweep, j)
                break

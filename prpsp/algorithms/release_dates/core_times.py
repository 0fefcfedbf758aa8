"""Core times (Section 3.4), also called compulsory parts, as in time-table propagation.

From its latest start to its earliest finish, an activity is sure to be running.
"""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.release_dates.network import Network
from prpsp.search.arrays import ints
from prpsp.search.source import NONE, Ints


class CoreTimes(NamedTuple):
    """The core time (compulsory part) of each activity, and the capacities that these leave."""

    free: Ints  # by time and resource, the capacity that the core times leave
    begins: Ints
    ends: Ints  # the first time after the core; both are 0 where there is none


def new_core_times(network: Network, times: int) -> CoreTimes:
    """Return tables for `times` periods, in which no activity has a core time yet."""
    count = len(network.durations)
    return CoreTimes(network.capacities.take(np.arange(times), axis=0, mode="clip"), ints(count), ints(count))


def set_core_time(network: Network, cores: CoreTimes, j: int, earliest: int, latest: int) -> None:
    """Replace activity j's core time by the one for this earliest and latest start, and update the free capacities."""
    begin, end = latest, earliest + network.durations[j]
    if begin >= end:
        begin = end = 0
    old_begin, old_end = cores.begins[j], cores.ends[j]
    if begin == old_begin and end == old_end:
        return
    book(network, cores, j, old_begin, min(old_end, begin), -1)
    book(network, cores, j, max(old_begin, end), old_end, -1)
    book(network, cores, j, begin, min(end, old_begin), 1)
    book(network, cores, j, max(begin, old_end), end, 1)
    cores.begins[j], cores.ends[j] = begin, end


def book(network: Network, cores: CoreTimes, j: int, begin: int, end: int, sign: int) -> None:
    """Take j's demands from the free capacities between `begin` and `end`, or give them back if `sign` is −1."""
    for k in range(network.demands.shape[1]):
        units = sign * network.demands[j, k]
        if units:
            for time in range(begin, end):
                cores.free[time, k] -= units


def lacking_resource(network: Network, cores: CoreTimes, j: int, time: int) -> int:
    """Return a resource of which the other activities' core times leave too little for j at this time, or NONE."""
    if not cores.begins[j] <= time < cores.ends[j]:
        for k in range(network.demands.shape[1]):
            if cores.free[time, k] < network.demands[j, k]:
                return k
    return NONE


def last_blocked(network: Network, cores: CoreTimes, j: int, start: int) -> int:
    """Return the last time at which j, with this start, would not fit beside the others' core times, or NONE."""
    for time in range(start + network.durations[j] - 1, start - 1, -1):
        if lacking_resource(network, cores, j, time) != NONE:
            return time
    return NONE

"""Core times (Section 3.4): from its latest start to its earliest end, an activity is sure to be running."""

from typing import NamedTuple

import numpy as np

from prpsp.algorithms.release_dates.network import Network
from prpsp.search.source import NONE, Ints, ints


class CoreTimes(NamedTuple):
    free: Ints  # by time and resource, the capacity that the core times leave
    begins: Ints
    ends: Ints  # the first time after the core; both are 0 where there is none


def new_core_times(network: Network, times: int) -> CoreTimes:
    count = len(network.durations)
    return CoreTimes(network.capacities.take(np.arange(times), axis=0, mode="clip"), ints(count), ints(count))


def set_core_time(network: Network, cores: CoreTimes, j: int, earliest: int, latest: int) -> None:
    """Book the core time of this window in place of the old one."""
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
    for k in range(network.demands.shape[1]):
        units = sign * network.demands[j, k]
        if units:
            for time in range(begin, end):
                cores.free[time, k] -= units


def lacking_resource(network: Network, cores: CoreTimes, j: int, time: int) -> int:
    """A resource of which the others' core times leave too little for j, or NONE."""
    if not cores.begins[j] <= time < cores.ends[j]:
        for k in range(network.demands.shape[1]):
            if cores.free[time, k] < network.demands[j, k]:
                return k
    return NONE


def last_blocked(network: Network, cores: CoreTimes, j: int, start: int) -> int:
    """The last time at which j would lack a resource if it had this start, or NONE."""
    for time in range(start + network.durations[j] - 1, start - 1, -1):
        if lacking_resource(network, cores, j, time) != NONE:
            return time
    return NONE

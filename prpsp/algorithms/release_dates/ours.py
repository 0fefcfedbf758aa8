"""The rule "bystanders", which is not in the paper."""

from prpsp.algorithms.release_dates.conflicts import Sweep, enlist
from prpsp.algorithms.release_dates.network import Network, capacity_row


def drop_bystanders(network: Network, sweep: Sweep) -> None:
    """An activity that uses no overloaded resource is no part of the conflict."""
    conflict = sweep.conflict
    row = capacity_row(network, conflict.time)
    members, conflict.members = conflict.members, 0
    for j in sweep.running[:members]:
        for k in range(len(sweep.load)):
            if network.demands[j, k] and sweep.load[k] > network.capacities[row, k]:
                enlist(sweep, j)
                break

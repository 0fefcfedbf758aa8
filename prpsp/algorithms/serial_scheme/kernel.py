"""The serial scheme's main loop: make an activity list, schedule it, and keep the best schedule."""

import numpy as np

from prpsp.algorithms.serial_scheme.lists import add_to_population, make_child, sample_list
from prpsp.algorithms.serial_scheme.modes import excess
from prpsp.algorithms.serial_scheme.passes import reverse_list, schedule_list
from prpsp.algorithms.serial_scheme.state import BACKWARD, Kind, Scheme, note
from prpsp.algorithms.serial_scheme.tabu import tabu_search
from prpsp.search.arrays import fill
from prpsp.search.kernel import Search, count_node, improve, set_mode, should_stop
from prpsp.search.source import NONE

LATENESS_WEIGHT = 1e9  # what each period beyond a deadline adds to a score
WORKLOAD_WEIGHT = 0.1  # at equal makespans, the schedule with less workload is the easier one to shorten


def serial_scheme(scheme: Scheme, search: Search) -> None:
    """Schedule one activity list after another, until a limit is reached or a schedule meets the lower bound.

    Each better schedule goes to `search`. After a stop it can be called again, and then goes on with its population.
    """
    progress, tally = scheme.progress, search.tally
    progress.node = count_node(search)
    note(scheme, search, Kind.ROOT)
    while progress.lists < scheme.switches.lists and tally.lower < tally.upper and not should_stop(search):
        progress.node = tally.nodes
        if progress.awaits_improvement and scheme.switches.tabu_search:
            tabu_search(scheme, search)
            fill(scheme.starts, NONE)
            note(scheme, search, Kind.SWAPPED)
        makespan = next_schedule(scheme, search)
        if makespan < tally.upper:
            note(scheme, search, Kind.SOLUTION)
            for j in range(len(scheme.modes)):
                set_mode(search, j, scheme.modes[j] - scheme.layout.first_mode[j])
            improve(search, scheme.starts)
        elif makespan < np.inf:
            note(scheme, search, Kind.NO_BETTER)
        count_node(search)  # only now, so that a node limit cuts off no list


def next_schedule(scheme: Scheme, search: Search) -> float:
    """Make the next activity list and schedule it. Return its makespan or costs, or infinity if infeasible.

    The list is sampled while the population is not full, and else is the child of two members. With forward-backward
    improvement, a sampled list is improved in the next call, and a child at once. With tabu search, the caller improves
    each new list, and the next call schedules it again. The schedule is left in `scheme.starts` and `scheme.modes`.
    """
    progress, switches = scheme.progress, scheme.switches
    fill(scheme.starts, NONE)
    is_new = not progress.awaits_improvement
    if is_new and progress.members < progress.population:
        sample_list(scheme, search)
        progress.father = NONE
    elif is_new:
        progress.father = make_child(scheme, search)
    elif not switches.tabu_search:
        reverse_list(scheme)
        note(scheme, search, Kind.JUSTIFY)
    progress.lists += 1
    progress.awaits_improvement = False
    if excess(scheme):
        note(scheme, search, Kind.OVERSPENT)
        return np.inf
    if progress.direction == BACKWARD:
        if schedule_list(scheme, search):
            return np.inf
        reverse_list(scheme)
        note(scheme, search, Kind.TURN)
    if schedule_list(scheme, search):
        return np.inf
    value, workload, lateness = evaluate(scheme)
    is_drawn = is_new and progress.father == NONE
    progress.awaits_improvement = (is_drawn and switches.forward_backward) or (is_new and switches.tabu_search)
    if switches.evolution and not progress.awaits_improvement:
        if switches.forward_backward:
            reverse_list(scheme)
        add_to_population(scheme, value + WORKLOAD_WEIGHT * workload + LATENESS_WEIGHT * lateness, progress.father)
    if lateness:
        note(scheme, search, Kind.LATE)
    return np.inf if lateness else value


def evaluate(scheme: Scheme) -> tuple[float, float, int]:
    """Return the schedule's makespan or costs, its workload, and the total periods by which it misses deadlines.

    The workload sums about each duration times its mean share of the renewable capacities. With costs it is 0.
    """
    costs = scheme.costs
    workload = 0.0
    lateness = 0
    value = 0.0 if len(costs) else float(scheme.finishes[-1])
    for j in range(len(scheme.order)):
        lateness += max(scheme.finishes[j] - scheme.network.deadlines[j], 0)
        if len(costs):
            value += costs[scheme.modes[j], min(scheme.finishes[j], costs.shape[1] - 1)]
        else:
            workload += scheme.workloads[scheme.modes[j]]
    return value, workload, lateness

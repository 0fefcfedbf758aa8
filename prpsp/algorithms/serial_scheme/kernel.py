"""One activity list after another is made, scheduled, and improved backward and forward."""

import numpy as np

from prpsp.algorithms.serial_scheme.lists import admit, breed, draw_list
from prpsp.algorithms.serial_scheme.modes import excess
from prpsp.algorithms.serial_scheme.passes import schedule_list, turn_round
from prpsp.algorithms.serial_scheme.state import BACKWARD, Kind, Scheme, note
from prpsp.search.kernel import Search, count_node, improve, set_mode, should_stop
from prpsp.search.source import NONE, fill

LATENESS = 1e9  # what each period beyond a deadline adds to a score
BURDEN = 0.1  # of two schedules with one makespan, the one with lighter modes is nearer to a shorter one


def serial_scheme(scheme: Scheme, search: Search) -> None:
    """It can be stopped and called again, and then goes on with its population."""
    course, tally = scheme.course, search.tally
    course.node = count_node(search)
    note(scheme, search, Kind.ROOT)
    while course.lists < scheme.switches.lists and tally.lower < tally.upper and not should_stop(search):
        course.node = tally.nodes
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
    """Make one list and schedule it. Returns its makespan or its costs; infinity if it is not feasible."""
    course, switches, father = scheme.course, scheme.switches, NONE
    fill(scheme.starts, NONE)
    is_drawn = not course.is_fresh and course.members < course.wanted
    if course.is_fresh:
        turn_round(scheme)
        note(scheme, search, Kind.JUSTIFY)
    elif is_drawn:
        draw_list(scheme, search)
    else:
        father = breed(scheme, search)
    course.lists, course.is_fresh = course.lists + 1, False
    if excess(scheme):
        note(scheme, search, Kind.OVERSPENT)
        return np.inf
    if course.direction == BACKWARD:
        if schedule_list(scheme, search):
            return np.inf
        turn_round(scheme)
        note(scheme, search, Kind.TURN)
    if schedule_list(scheme, search):
        return np.inf
    value, burden, lateness = appraise(scheme)
    course.is_fresh = is_drawn and switches.forward_backward
    if switches.evolution and not course.is_fresh:
        if switches.forward_backward:
            turn_round(scheme)
        admit(scheme, value + BURDEN * burden + LATENESS * lateness, father)
    if lateness:
        note(scheme, search, Kind.LATE)
    return np.inf if lateness else value


def appraise(scheme: Scheme) -> tuple[float, float, int]:
    """The schedule's value, its modes' burden, and the periods by which it misses deadlines."""
    costs, burden, lateness = scheme.costs, 0.0, 0
    value = 0.0 if len(costs) else float(scheme.finishes[-1])
    for j in range(len(scheme.order)):
        lateness += max(scheme.finishes[j] - scheme.network.deadlines[j], 0)
        if len(costs):
            value += costs[scheme.modes[j], min(scheme.finishes[j], costs.shape[1] - 1)]
        else:
            burden += scheme.burdens[scheme.modes[j]]
    return value, burden, lateness

"""The serial schedule generation scheme: the activities of a list start, one after another, as early as they fit."""

from prpsp.algorithms.serial_scheme.modes import can_afford, change_mode
from prpsp.algorithms.serial_scheme.state import FORWARD, Kind, Scheme, note
from prpsp.algorithms.shared.layout import partial_use
from prpsp.search.abort import checkpoint
from prpsp.search.arrays import copy, fill, sort_by
from prpsp.search.kernel import Search, random_fraction, should_stop
from prpsp.search.source import NONE

# How likely `mode-improvement` is to try an activity's other modes, and for how many activities of a pass at most, on
# average. More tries make all lists end in the same modes.
MODE_CHANCE, MODE_TRIES = 0.3, 3


def schedule_list(scheme: Scheme, search: Search) -> int:
    """Schedule the current list in one pass of the serial scheme. Return how many activities are left unplaced.

    A backward pass only serves to find a new order, so it ignores all that is tied to dates: release dates, partial
    resources, and periods of lower capacity.
    """
    network, layout, direction = scheme.network, scheme.layout, scheme.progress.direction
    first_arc, before = network.first_arc[direction], network.before[direction]
    left = len(scheme.order)
    chance = min(MODE_CHANCE, MODE_TRIES / max(left - 2, 1))
    fill(scheme.starts, NONE)
    fill(scheme.partial_spent, 0)
    reach = restore_capacities(scheme)
    for j in scheme.order:
        ready = network.releases[j] if direction == FORWARD else 0
        for arc in range(first_arc[j], first_arc[j + 1]):
            ready = max(ready, scheme.finishes[before[arc]])
        own = scheme.modes[j]
        start = first_fit(scheme, own, ready, scheme.free.shape[1] - 1)
        has_choice = scheme.first_useful[j + 1] - scheme.first_useful[j] > 1 and scheme.switches.mode_improvement
        if has_choice and (start == NONE or random_fraction(search) < chance):
            start = improve_mode(scheme, j, ready, start)
        if start == NONE:
            note(scheme, search, Kind.STUCK, j, ready)
        if start == NONE or should_stop(search):
            break
        mode, finish = scheme.modes[j], start + layout.durations[scheme.modes[j]]
        scheme.starts[j], scheme.finishes[j] = start, finish
        left -= 1
        reach = max(reach, finish)
        for word in range(len(scheme.free)):
            free, demand = scheme.free[word], layout.renewables.packed_demands[word, mode]
            for time in range(start, finish):
                free[time] -= demand
        for k in range(len(scheme.partial_spent)):
            scheme.partial_spent[k] += partial_use(layout, mode, start, k)
        note(scheme, search, Kind.PLACE, j, ready, own)
    scheme.progress.reach = reach
    return left


def restore_capacities(scheme: Scheme) -> int:
    """Make all renewable capacity free for a new pass. Return the time from which it is at its peak."""
    renewables = scheme.layout.renewables
    reach = 0
    listed = renewables.packed_capacities.shape[1]
    for word in range(len(scheme.free)):
        free, peak = scheme.free[word], renewables.packed_peaks[word]
        fill(free[: scheme.progress.reach], peak)
        if scheme.progress.direction == FORWARD:
            copy(free, renewables.packed_capacities[word])
            reach = max(reach, listed)
            if free[listed - 1] != peak:
                fill(free[listed:], free[listed - 1])
                reach = len(free)
    return reach


def first_fit(scheme: Scheme, mode: int, start: int, latest_finish: int) -> int:
    """Return the first start from `start` on at which a mode has enough resources, or NONE if it would end too late."""
    layout, direction = scheme.layout, scheme.progress.direction
    duration = layout.durations[mode]
    settled = NONE
    while start != settled:
        checkpoint()
        settled = start
        for word in range(len(scheme.free)):
            free, guard = scheme.free[word], layout.renewables.guards[word]
            demand = layout.renewables.packed_demands[word, mode]
            time = start
            while time < start + duration <= latest_finish:
                # Looking from the finish backwards finds the last full period, and the start can jump past that.
                full = start + duration - 1
                while full >= time and not ~(free[full] - demand) & guard:
                    full -= 1
                time, start = start + duration, full + 1 if full >= time else start
            if word == 0:
                settled = start
        while direction == FORWARD and start + duration <= latest_finish and not fits_partial(scheme, mode, start):
            start += 1
        if start + duration > latest_finish:
            return NONE
    return start


def fits_partial(scheme: Scheme, mode: int, start: int) -> bool:
    """Return whether enough is left of each partially renewable resource for a mode with this start."""
    for k in range(len(scheme.partial_spent)):
        if scheme.partial_spent[k] + partial_use(scheme.layout, mode, start, k) > scheme.layout.partial_capacities[k]:
            return False
    return True


def improve_mode(scheme: Scheme, j: int, ready: int, start: int) -> int:
    """Change activity j to an affordable mode with a smaller sum of finish and workload, if there is one.

    `ready` is its earliest start by the precedences, and `start` the one in its present mode, or NONE if that fits
    nowhere. Return its start in the mode that it ends up with.
    """
    durations, own = scheme.layout.durations, scheme.modes[j]
    finish = scheme.free.shape[1] if start == NONE else start + durations[own]
    for mode in scheme.useful[scheme.first_useful[j] : scheme.first_useful[j + 1]]:
        added = scheme.workloads[mode] - scheme.workloads[scheme.modes[j]] if start != NONE else 0.0
        latest = min(int(finish - 1 - added), scheme.free.shape[1] - 1)
        if mode != own and ready + durations[mode] <= latest and can_afford(scheme, j, mode):
            other = first_fit(scheme, mode, ready, latest)
            if other != NONE:
                start, finish = other, other + durations[mode]
                change_mode(scheme, j, mode)
    return start


def reverse_list(scheme: Scheme) -> None:
    """For forward-backward improvement, sort the list by falling finish times and reverse the direction."""
    order, count = scheme.order, len(scheme.order)
    for place in range(count // 2):
        order[place], order[count - 1 - place] = order[count - 1 - place], order[place]
    for place in range(count):
        scheme.keys[place] = -scheme.finishes[order[place]]
    sort_by(order, scheme.keys, count)
    scheme.progress.direction ^= 1

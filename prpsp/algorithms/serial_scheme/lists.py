"""Makes activity lists: by a priority rule, by biased random sampling, and by a genetic algorithm."""

import numpy as np

from prpsp.algorithms.serial_scheme.modes import change_mode, random_mode, reduce_workload, repair_modes
from prpsp.algorithms.serial_scheme.state import BACKWARD, FORWARD, MOST_MEMBERS, Kind, Scheme, note
from prpsp.search.arrays import copy, least_at
from prpsp.search.growth import Group, reserve
from prpsp.search.kernel import Search, choose, random_below, random_fraction
from prpsp.search.source import NONE

WORKLOAD_TRIES = 20  # of `reduce_workload`, for each activity
SHORTEST_STRETCH, LONGEST_STRETCH = 0.15, 0.45  # the share of the list that crossover keeps from the father
MOST_NEW_MODES, REPAIR_ROUNDS = 3, 10
PATIENCE = 100  # lists without improvement, for each member, before the population starts again


def sample_list(scheme: Scheme, search: Search) -> None:
    """Build an activity list by the latest start time (LST) rule, and choose its modes.

    The first list follows the rule exactly and starts from the shortest modes. Later ones add random noise to the
    latest starts, and start from random modes. The modes are then repaired for the nonrenewable resources.
    """
    network, progress, count = scheme.network, scheme.progress, len(scheme.order)
    order, keys, waiting = scheme.order, scheme.keys, scheme.places
    is_first = progress.lists == 0
    noise = 0.0 if is_first else (network.latest[count - 1] - network.latest[0]) * random_fraction(search)
    progress.direction = FORWARD
    if is_first:
        note(scheme, search, Kind.BEGIN)
    for j in range(count):
        waiting[j] = network.first_arc[FORWARD, j + 1] - network.first_arc[FORWARD, j]
        if not is_first:
            first = scheme.first_useful[j]
            change_mode(scheme, j, scheme.useful[first + random_below(search, scheme.first_useful[j + 1] - first)])
    # The eligible activities stand right after the listed ones.
    order[0], keys[0] = 0, 0.0
    end = 1
    for place in range(count):
        default = best = least_at(keys[place:end], end - place)
        if is_first and scheme.switches.is_traced:
            best = choose(search, 0, progress.node, order[place:end], default)
        for at in range(place + best, place, -1):
            order[at - 1], order[at], keys[at] = order[at], order[at - 1], keys[at - 1]
        if is_first and 0 < place < count - 1:
            note(scheme, search, Kind.PICK, place, end, int(best == default))
        for arc in range(network.first_arc[BACKWARD, order[place]], network.first_arc[BACKWARD, order[place] + 1]):
            j = network.before[BACKWARD, arc]
            waiting[j] -= 1
            if not waiting[j]:
                order[end], keys[end] = j, network.latest[j] + noise * random_fraction(search)
                end += 1
    if len(scheme.useful) > count:
        repair_modes(scheme, search, 2 * count)
        reduce_workload(scheme, search, 0 if is_first else WORKLOAD_TRIES * count)
    if not is_first:
        note(scheme, search, Kind.DRAWN)


def make_child(scheme: Scheme, search: Search) -> int:
    """Make the current activity list by crossover and mutation from two members of the population.

    Return the index of the first parent, the father, whom the child may replace.
    """
    father, mother = random_below(search, scheme.progress.members), tournament(scheme, search)
    crossover(scheme, search, father, mother)
    mutate(scheme, search)
    note(scheme, search, Kind.BRED, scheme.nodes[father], scheme.nodes[mother])
    return father


def tournament(scheme: Scheme, search: Search) -> int:
    """Binary tournament selection: return the better of two random members of the population."""
    one, other = random_below(search, scheme.progress.members), random_below(search, scheme.progress.members)
    return one if scheme.scores[one] < scheme.scores[other] else other


def crossover(scheme: Scheme, search: Search, father: int, mother: int) -> None:
    """Two-point crossover: make the current list and its modes from those of two members.

    A random stretch of the father's list stays as it is. The activities before it, and those after it, take the order
    and the modes that they have in the mother. So the child still respects the precedences.
    """
    count, order = len(scheme.order), scheme.order
    length = int(count * (SHORTEST_STRETCH + (LONGEST_STRETCH - SHORTEST_STRETCH) * random_fraction(search)))
    begin = random_below(search, count - length + 1)
    for place in range(count):
        order[place] = scheme.orders[father, place]
        scheme.places[order[place]] = place
    head, tail = 0, begin + length
    for j in scheme.orders[mother]:
        parent = mother
        if scheme.places[j] < begin:
            order[head] = j
            head += 1
        elif scheme.places[j] >= begin + length:
            order[tail] = j
            tail += 1
        else:
            parent = father
        if scheme.modes[j] != scheme.choices[parent, j]:
            change_mode(scheme, j, scheme.choices[parent, j])
    scheme.progress.direction = BACKWARD if scheme.switches.forward_backward else FORWARD


def most_moves(count: int) -> int:
    """Return how many activities a mutation may shift in a list of this length."""
    return max(2, count // 50)


def mutate(scheme: Scheme, search: Search) -> None:
    """Shift a few random activities in the list, as far as the precedences allow, and change a few modes at random."""
    order, count, network = scheme.order, len(scheme.order), scheme.network
    for _ in range(random_below(search, most_moves(count) + 1)):
        place, target = random_below(search, count), random_below(search, count)
        j, step = order[place], 1 if target > place else -1
        side = scheme.progress.direction ^ (step > 0)
        for arc in range(network.first_arc[side, j], network.first_arc[side, j + 1]):
            scheme.places[network.before[side, arc]] = -1 - j
        while place != target and scheme.places[order[place + step]] != -1 - j:
            order[place], place = order[place + step], place + step
        order[place] = j
    if len(scheme.useful) > count:
        for _ in range(random_below(search, MOST_NEW_MODES + 1)):
            mode = random_mode(scheme, search)
            change_mode(scheme, scheme.layout.owners[mode], mode)
        repair_modes(scheme, search, REPAIR_ROUNDS)


def add_to_population(scheme: Scheme, score: float, father: int) -> None:
    """Add the current list to the population, or, for a child, let it replace its father if it is no worse.

    `father` is NONE for a sampled list. A child whose schedule is already in the population is dropped. If the best
    score has not improved for long, the population is emptied, and starts again at twice the size.
    """
    progress = scheme.progress
    digest = 0
    member = progress.members if father == NONE else father
    progress.stale = 0 if score < progress.best_score else progress.stale + 1
    progress.best_score = min(progress.best_score, score)
    if progress.stale > PATIENCE * progress.population:
        progress.members, progress.best_score = 0, np.inf
        progress.population = min(2 * progress.population, MOST_MEMBERS)
        return
    if father != NONE and score > scheme.scores[father]:
        return
    if not reserve(scheme.scores, Group.MEMBERS, member + 1, MOST_MEMBERS):
        progress.population = progress.members
        return
    for j in range(len(scheme.order)):
        digest = (digest * 1_000_003 + scheme.finishes[j] + 977 * scheme.modes[j]) % (1 << 40)
    if member < progress.members:
        for other in range(progress.members):
            if scheme.hashes[other] == digest:
                return
    progress.members = max(progress.members, member + 1)
    scheme.scores[member], scheme.hashes[member], scheme.nodes[member] = score, digest, progress.node
    copy(scheme.orders[member], scheme.order)
    copy(scheme.choices[member], scheme.modes)

"""Where the lists come from: a priority rule, lots, and then a population that breeds."""

import numpy as np

from prpsp.algorithms.serial_scheme.modes import any_option, lighten, repair, switch
from prpsp.algorithms.serial_scheme.state import BACKWARD, FORWARD, MOST_MEMBERS, Kind, Scheme, note
from prpsp.search.growth import Group, reserve
from prpsp.search.kernel import Search, choose, random_below, random_fraction
from prpsp.search.source import NONE, copy, least_at

LIGHTENING = 20  # tries an activity
SHORTEST_STRETCH, LONGEST_STRETCH = 0.15, 0.45  # of a list
MOST_MOVES, MOST_NEW_MODES, REPAIR_ROUNDS = 2, 3, 10
PATIENCE = 100  # lists a member, without a better one


def draw_list(scheme: Scheme, search: Search) -> None:
    """List the eligible activity with the least latest start, again and again. After the first list, lots blur that."""
    network, course, count = scheme.network, scheme.course, len(scheme.order)
    order, keys, waiting, is_first = scheme.order, scheme.keys, scheme.places, course.lists == 0
    blur = 0.0 if is_first else (network.latest[count - 1] - network.latest[0]) * random_fraction(search)
    course.direction = FORWARD
    if is_first:
        note(scheme, search, Kind.BEGIN)
    for j in range(count):
        waiting[j] = network.first_arc[FORWARD, j + 1] - network.first_arc[FORWARD, j]
        if not is_first:
            first = scheme.first_option[j]
            switch(scheme, j, scheme.options[first + random_below(search, scheme.first_option[j + 1] - first)])
    # The eligible activities stand right after the listed ones.
    order[0], keys[0], end = 0, 0.0, 1
    for place in range(count):
        default = best = least_at(keys[place:end], end - place)
        if is_first and scheme.switches.is_told:
            best = choose(search, 0, course.node, order[place:end], default)
        for at in range(place + best, place, -1):
            order[at - 1], order[at], keys[at] = order[at], order[at - 1], keys[at - 1]
        if is_first and 0 < place < count - 1:
            note(scheme, search, Kind.PICK, place, end, int(best == default))
        for arc in range(network.first_arc[BACKWARD, order[place]], network.first_arc[BACKWARD, order[place] + 1]):
            j = network.before[BACKWARD, arc]
            waiting[j] -= 1
            if not waiting[j]:
                order[end], keys[end] = j, network.latest[j] + blur * random_fraction(search)
                end += 1
    if len(scheme.options) > count:
        repair(scheme, search, 2 * count)
        lighten(scheme, search, 0 if is_first else LIGHTENING * count)
    if not is_first:
        note(scheme, search, Kind.DRAWN)


def breed(scheme: Scheme, search: Search) -> int:
    """Make a child of two members, and return its father."""
    father, mother = random_below(search, scheme.course.members), tournament(scheme, search)
    cross(scheme, search, father, mother)
    mutate(scheme, search)
    note(scheme, search, Kind.BRED, scheme.nodes[father], scheme.nodes[mother])
    return father


def tournament(scheme: Scheme, search: Search) -> int:
    one, other = random_below(search, scheme.course.members), random_below(search, scheme.course.members)
    return one if scheme.scores[one] < scheme.scores[other] else other


def cross(scheme: Scheme, search: Search, father: int, mother: int) -> None:
    """A stretch of the father's list stays. What he has before and after it takes the mother's order and modes."""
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
            order[head], head = j, head + 1
        elif scheme.places[j] >= begin + length:
            order[tail], tail = j, tail + 1
        else:
            parent = father
        if scheme.modes[j] != scheme.choices[parent, j]:
            switch(scheme, j, scheme.choices[parent, j])
    scheme.course.direction = BACKWARD if scheme.switches.forward_backward else FORWARD


def mutate(scheme: Scheme, search: Search) -> None:
    """Move some activities as far as their precedences and the dice allow, and change some modes."""
    order, count, network = scheme.order, len(scheme.order), scheme.network
    for _ in range(random_below(search, MOST_MOVES + 1)):
        place, target = random_below(search, count), random_below(search, count)
        j, step = order[place], 1 if target > place else -1
        side = scheme.course.direction ^ (step > 0)
        for arc in range(network.first_arc[side, j], network.first_arc[side, j + 1]):
            scheme.places[network.before[side, arc]] = -1 - j
        while place != target and scheme.places[order[place + step]] != -1 - j:
            order[place], place = order[place + step], place + step
        order[place] = j
    if len(scheme.options) > count:
        for _ in range(random_below(search, MOST_NEW_MODES + 1)):
            mode = any_option(scheme, search)
            switch(scheme, scheme.layout.owners[mode], mode)
        repair(scheme, search, REPAIR_ROUNDS)


def admit(scheme: Scheme, score: float, father: int) -> None:
    """The list at hand joins the population, or replaces its father if it is no worse. No child is in it twice.

    A population that has long found nothing better gives way to one of twice the size.
    """
    course, mark, member = scheme.course, 0, scheme.course.members if father == NONE else father
    course.stale, course.record = 0 if score < course.record else course.stale + 1, min(course.record, score)
    if course.stale > PATIENCE * course.wanted:
        course.members, course.wanted, course.record = 0, min(2 * course.wanted, MOST_MEMBERS), np.inf
        return
    if father != NONE and score > scheme.scores[father]:
        return
    if not reserve(scheme.scores, Group.MEMBERS, member + 1, MOST_MEMBERS):
        course.wanted = course.members
        return
    for j in range(len(scheme.order)):
        mark = (mark * 1_000_003 + scheme.finishes[j] + 977 * scheme.modes[j]) % (1 << 40)
    if member < course.members:
        for other in range(course.members):
            if scheme.marks[other] == mark:
                return
    course.members = max(course.members, member + 1)
    scheme.scores[member], scheme.marks[member], scheme.nodes[member] = score, mark, course.node
    copy(scheme.orders[member], scheme.order)
    copy(scheme.choices[member], scheme.modes)

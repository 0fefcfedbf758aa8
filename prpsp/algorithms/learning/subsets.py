"""The rule `feasible-subsets`: weights for the activities from the linear programme over feasible subsets.

A feasible subset is a set of activities that the precedences and the renewable resources allow to run at the same time.
The programme (Mingozzi et al. 1998, Brucker and Knust 2000) gives each such subset a time, so that each activity gets
its duration and the total is least. Its dual values weigh the activities so that no feasible subset weighs more than 1.
That makes them the demands of one more resource, which `energy` then checks like the others.

It is solved by column generation. The revised simplex method gives weights. The pricing problem is to find a subset
that is too heavy, which then enters the basis; a branch-and-bound solves it. If there is none, the weights are valid.
That search alone is the proof, and it weighs in whole numbers, so no rounding error of the simplex method can make a
bound wrong.
"""

from typing import Any, NamedTuple

import numpy as np

from prpsp.algorithms.learning.facts import ALWAYS
from prpsp.algorithms.learning.propagators import Propagators
from prpsp.algorithms.learning.propagators.energy import Energy
from prpsp.algorithms.shared.layout import Layout
from prpsp.search.arrays import Records, copy, fill, ints, record, records, sort_by
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, Floats, Ints

MOST_ACTIVITIES = 400  # a pivot's time grows with the square of their number
UNIT = 1 << 16  # the whole number that stands for a weight of 1
FIRST_TOLERANCE, LAST_TOLERANCE = UNIT // 4, UNIT // 2000
EASY_DEAD_ENDS = 200  # a search that ends within so many does without the programme
STEPS_PER_ACTIVITY = 1000  # the work that the programme may do for each activity and further dead end
LONG_PROOF = 1_000_000  # the steps after which a branch-and-bound for weights of no use is given up
USEFUL_SHARE = 0.98  # of the lower bound; weights that give less than that are unlikely to raise it
TINY = 1e-7


class ColumnGeneration:
    """How far the column generation has come."""

    steps: int  # the work done so far, in about the time of one array access each
    tolerance: int  # a subset is too heavy if it weighs more than UNIT plus this; 0 once the work is over
    depth: int  # of the branch-and-bound; NONE if it has to begin again
    began: int  # the steps at which it began
    total: float  # the time of all subsets in the basis


class Node:
    """A node of the branch-and-bound: a feasible subset, and the candidates that could join it."""

    weight: int
    room: float  # what its activities' `sizes` leave of the surrogate capacity
    count: int  # of its candidates
    tried: int  # how many of them have had their turn


class Subsets(NamedTuple):
    """The basis of the linear programme, and the state of the branch-and-bound, which can be paused."""

    status: ColumnGeneration
    apart: Any  # by two activities: whether a chain of precedences keeps them from overlapping
    inverse: Floats  # of the basis matrix, by activity and subset
    times: Floats  # by subset of the basis
    entering: Floats  # the new subset in terms of the basis
    duals: Floats  # by activity
    weights: Ints  # the duals in whole numbers
    multipliers: Floats  # by resource: its factor in the surrogate constraint
    sizes: Floats  # by activity: its demand in the surrogate constraint
    keys: Floats  # to sort the candidates by
    nodes: Records[Node]  # by depth
    candidates: Ints  # by depth, in the order of falling weight for their size
    free: Ints  # by depth and word: the packed capacities that the subset leaves


def new_subsets(layout: Layout, is_on: bool) -> Subsets:
    """Build empty tables for the programme, or none unless `is_on` and the project is small enough."""
    count = len(layout.owners) if is_on and len(layout.owners) <= MOST_ACTIVITIES else 0
    return Subsets(
        record(ColumnGeneration, tolerance=FIRST_TOLERANCE * (count > 0), depth=NONE),
        apart=np.zeros((count, count), bool),
        inverse=np.zeros((count, count)),
        times=np.zeros(count),
        entering=np.zeros(count),
        duals=np.ones(count),
        weights=ints(count),
        multipliers=np.zeros(len(layout.renewables.words)),
        sizes=np.zeros(count),
        keys=np.zeros(count),
        nodes=records(Node, count + 1),
        candidates=ints(count + 1, count),
        free=ints(count + 1, len(layout.renewables.guards)),
    )


def improve_weights(subsets: Subsets, every: Propagators, layout: Layout, search: Search, dead_ends: int) -> None:
    """Go on with the column generation, for about as long as the search has taken, and pass valid weights to `energy`.

    The tolerance halves whenever no subset is too heavy, so the first weights come early and later ones are better. A
    long proof is given up if its weights would be of no use.
    """
    status = subsets.status
    steps = (dead_ends - EASY_DEAD_ENDS) * len(subsets.weights) * STEPS_PER_ACTIVITY
    while status.tolerance and status.steps < steps and not should_stop(search):
        if not status.steps:
            start_basis(subsets, every, layout)
        if status.depth == NONE:
            start_pricing(subsets, every.energy, layout)
        if pricing_step(subsets, layout):
            pivot(subsets)
            continue
        capacity, useful = UNIT + status.tolerance, USEFUL_SHARE * search.tally.lower
        if status.depth == NONE:
            copy(every.energy.demands[-1], subsets.weights)
            check = every.energy.checks[-1]
            check.capacity, check.periods_swept, check.nodes_to_skip = capacity, 0, 0
        is_futile = status.total * UNIT / capacity < useful and status.steps > status.began + LONG_PROOF
        if status.depth == NONE or is_futile:
            is_over = status.tolerance <= LAST_TOLERANCE or status.total < useful
            status.tolerance, status.depth = 0 if is_over else status.tolerance // 2, NONE


def start_basis(subsets: Subsets, every: Propagators, layout: Layout) -> None:
    """Find the activities that precedences keep apart, and begin with a basis in which each activity runs alone."""
    apart, count = subsets.apart, len(subsets.apart)
    for arc in every.lags.arcs:
        if arc.condition == ALWAYS and not arc.source & 1 and arc.lag >= layout.durations[arc.source >> 1]:
            apart[arc.source >> 1, arc.target >> 1] = True
    for via in range(count):
        for i in range(count):
            if apart[i, via]:
                for j in range(count):
                    apart[i, j] |= apart[via, j]
    for i in range(count):
        for j in range(count):
            apart[i, j] |= apart[j, i]
        # Slightly different times keep the simplex method from stalling on ties.
        subsets.inverse[i, i], subsets.times[i] = 1.0, layout.durations[i] + (1 + i * i % 997) * TINY
        subsets.status.total += layout.durations[i]


def start_pricing(subsets: Subsets, energy: Energy, layout: Layout) -> None:
    """Round the duals to weights, and put the branch-and-bound at its root, the empty subset.

    Its bound adds up the resource constraints, with multipliers, to one surrogate constraint. That is tightest if the
    activities' sizes in it are close to their weights, so each call takes one step of least squares towards that.
    """
    weights, sizes, multipliers = subsets.weights, subsets.sizes, subsets.multipliers
    demands = layout.renewables.demands
    root, count = subsets.nodes[0], len(weights)
    root.count, root.tried, root.room = 0, 0, float(count)
    for j in range(count):
        weights[j] = int(min(max(subsets.duals[j], 0.0), 2.0) * UNIT) * (layout.durations[j] > 0)
        sizes[j] = 1.0
        for r in range(len(multipliers)):
            sizes[j] += multipliers[r] * demands[j, r]
    for r in range(len(multipliers)):
        error, norm = 0.0, TINY
        for j in range(count):
            error, norm = error + (weights[j] - sizes[j]) * demands[j, r], norm + demands[j, r] ** 2
        change = max(error / norm, -multipliers[r])
        multipliers[r] += change
        for j in range(count):
            sizes[j] += change * demands[j, r]
        root.room += multipliers[r] * energy.checks[r].capacity
    for j in range(count):
        if weights[j]:
            subsets.candidates[0, root.count], subsets.keys[root.count] = j, sizes[j] / weights[j]
            root.count += 1
    sort_by(subsets.candidates[0], subsets.keys, root.count)
    copy(subsets.free[0], layout.renewables.packed_peaks)
    subsets.status.steps += count * count // 2
    subsets.status.depth, subsets.status.began = 0, subsets.status.steps


def pricing_step(subsets: Subsets, layout: Layout) -> bool:
    """Take one step of the branch-and-bound: add the next candidate to the subset, or else backtrack.

    Return whether the subset is too heavy and has no candidate left.
    """
    status, renewables = subsets.status, layout.renewables
    node, candidates = subsets.nodes[status.depth], subsets.candidates[status.depth]
    status.steps += 20 + 2 * (node.count - node.tried)
    if knapsack_bound(subsets, node, candidates) < UNIT + status.tolerance + 0.5:
        status.depth -= 1
        return False
    if node.tried == node.count:
        return True
    j = candidates[node.tried]
    node.tried += 1
    status.depth += 1
    child, free, left = subsets.nodes[status.depth], subsets.free[status.depth], subsets.candidates[status.depth]
    for word in range(len(free)):
        free[word] = subsets.free[status.depth - 1, word] - renewables.packed_demands[word, j]
    count = 0
    for other in candidates[node.tried : node.count]:
        fits = not subsets.apart[j, other]
        for word in range(len(free)):
            fits &= not ~(free[word] - renewables.packed_demands[word, other]) & renewables.guards[word]
        left[count] = other
        count += fits
    child.weight, child.room = node.weight + subsets.weights[j], node.room - subsets.sizes[j]
    child.count, child.tried = count, 0
    return False


def knapsack_bound(subsets: Subsets, node: Node, candidates: Ints) -> float:
    """Return the most that a node's subset can come to weigh, if its untried candidates may also join in part."""
    weight, room = float(node.weight), node.room
    for j in candidates[node.tried : node.count]:
        if subsets.sizes[j] > room:
            return weight + subsets.weights[j] * max(room, 0.0) / subsets.sizes[j]
        weight, room = weight + subsets.weights[j], room - subsets.sizes[j]
    return weight


def pivot(subsets: Subsets) -> None:
    """Take the subset that the branch-and-bound has found into the basis, by one step of the revised simplex method."""
    status, inverse, times, entering = subsets.status, subsets.inverse, subsets.times, subsets.entering
    count, gain = len(times), -1.0
    fill(entering, 0.0)
    for depth in range(status.depth):
        j = subsets.candidates[depth, subsets.nodes[depth].tried - 1]
        gain += subsets.duals[j]
        for k in range(count):
            entering[k] += inverse[j, k]
    leaving, time = NONE, np.inf
    for k in range(count):
        if entering[k] > TINY and times[k] < time * entering[k]:
            leaving, time = k, times[k] / entering[k]
    status.depth = NONE
    if leaving == NONE:  # only rounding errors can do this
        status.tolerance = 0
        return
    for j in range(count):
        row = inverse[j]
        factor = row[leaving] / entering[leaving]
        if abs(factor) > TINY * TINY:
            for k in range(count):
                row[k] -= factor * entering[k]
        row[leaving] = factor
        subsets.duals[j] -= gain * factor
        times[j] = max(times[j] - time * entering[j], 0.0)
    times[leaving] = time
    status.total -= gain * time
    status.steps += count * count // 4

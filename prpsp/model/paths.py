"""Longest paths in a network of arcs S_j ≥ S_i + δ_ij, in a time that suits a sparse one.

The activities are visited in an order in which most arcs point forwards. One pass then settles a network without
maximum lags, and a further one is needed only for each arc of a longest path that points backwards.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Arcs = dict[tuple[int, int], int]
Neighbours = list[list[tuple[int, int]]]  # for each activity, the other end and the length of each arc
SMALL_NETWORK = 300  # up to here, whole-matrix steps are quicker than rows


def successor_lists(count: int, arcs: Arcs) -> Neighbours:
    """Return for each activity the head and the length of each arc that leaves it."""
    found: Neighbours = [[] for _ in range(count)]
    for (i, j), lag in arcs.items():
        found[i].append((j, lag))
    return found


def forward_order(following: Neighbours) -> list[int]:
    """Return the activities in reverse depth-first postorder along the arcs that are not negative.

    Those arcs then point forwards, except for ones that close a cycle.
    """
    seen = [False] * len(following)
    finished = []
    path = [(-1, iter([(i, 0) for i in range(len(following))]))]
    while path:
        for j, lag in path[-1][1]:
            if lag >= 0 and not seen[j]:
                seen[j] = True
                path.append((j, iter(following[j])))
                break
        else:
            finished.append(path.pop()[0])
    return finished[-2::-1]


def label_correction(labels: list[int], arcs: Arcs, checkpoint: Callable[[], None]) -> list[int] | None:
    """Raise the labels (start times) until they satisfy all arcs, and return them; None if a cycle is positive.

    This is the label-correcting algorithm of Bellman and Ford, for longest paths. It changes `labels` in place. On a
    large network it calls `checkpoint` now and then, which may raise to abort it.
    """
    following = successor_lists(len(labels), arcs)
    count = len(labels)
    order = forward_order(following)
    is_stale = [True] * count
    parents = [-1] * count
    while True:
        for i in order:
            if is_stale[i]:
                is_stale[i] = False
                for j, lag in following[i]:
                    if labels[i] + lag > labels[j]:
                        labels[j], parents[j], is_stale[j] = labels[i] + lag, i, True
        if not any(is_stale):
            return labels
        if _has_cycle(parents):
            return None
        if count > SMALL_NETWORK:
            checkpoint()


def _has_cycle(parents: list[int]) -> bool:
    """Return whether the parent pointers of label correction form a cycle, which then has positive length."""
    reached_from = [-1] * len(parents)
    for first in range(len(parents)):
        i = first
        while i >= 0 and reached_from[i] < 0:
            reached_from[i] = first
            i = parents[i]
        if i >= 0 and reached_from[i] == first:
            return True
    return False


def longest_paths(count: int, arcs: Arcs, checkpoint: Callable[[], None]) -> NDArray[np.float64]:
    """Return the matrix of longest paths between all pairs of `count` activities, with −inf for no path.

    No cycle may be positive. It calls `checkpoint` now and then, which may raise to abort it.
    """
    lengths = np.full((count, count), -np.inf)
    np.fill_diagonal(lengths, 0)
    if count <= SMALL_NETWORK:  # Floyd and Warshall's algorithm
        np.maximum.at(lengths, tuple(zip(*arcs, strict=True)), list(arcs.values()))
        for via in range(count):
            if via % 64 == 63:
                checkpoint()
            np.maximum(lengths, lengths[:, via, None] + lengths[via], out=lengths)
        return lengths
    # Each row follows from those of the activity's successors, and only a changed one is read again.
    following, preceding = successor_lists(count, arcs), successor_lists(count, reversed_arcs(arcs))
    order = forward_order(following)[::-1]
    unread = [dict(own) for own in following]
    while any(unread):
        for i in (i for i in order if unread[i]):
            checkpoint()
            row = (lengths[list(unread[i])] + np.array(list(unread[i].values()))[:, None]).max(axis=0)
            unread[i] = {}
            if (row > lengths[i]).any():
                np.maximum(lengths[i], row, out=lengths[i])
                for h, lag in preceding[i]:
                    unread[h][i] = lag
    return lengths


def reversed_arcs(arcs: Arcs) -> Arcs:
    """Return the arcs with their directions reversed and their lengths kept."""
    return {(j, i): lag for (i, j), lag in arcs.items()}


def positive_cycle(count: int, arcs: Arcs) -> list[int]:
    """Return a cycle of positive length, which must exist, beginning and ending with its lowest activity.

    This is a plain Bellman-Ford run. Where there are several such cycles, `label_correction` may stop at another, so
    the cycle that messages name is always taken from here.
    """
    labels, before = [0] * count, [0] * count
    for _ in range(count + 1):
        for (i, j), lag in arcs.items():
            if labels[i] + lag > labels[j]:
                labels[j], before[j] = labels[i] + lag, i
                last = j
    for _ in range(count):
        last = before[last]
    cycle = [last]
    while before[cycle[-1]] != last:
        cycle.append(before[cycle[-1]])
    cycle.reverse()
    lowest = cycle.index(min(cycle))
    return cycle[lowest:] + cycle[: lowest + 1]

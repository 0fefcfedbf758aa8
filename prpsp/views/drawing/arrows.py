"""Routes curved arrows between boxes. `places` are the boxes' centres, and `half` their half widths and heights."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from prpsp.views.drawing.sketch import Point

SHARES = np.linspace(0, 1, 41)[:, None]  # how far along a curve each of its points lies
BENDS = (0, 30, -30, 50, -50, 90, -90, 130, -130, 180, -180, 240, -240)
DETOURS = (300, -300, 380, -380, 460, -460, 560, -560)  # tried only if every bend leads through a box
THROUGH = 1000  # the cost of each point inside a box


def arrowhead(tail: Sequence[float], tip: Sequence[float], length: float = 9) -> list[Point]:
    """Return the three points of an arrowhead at the end of the line from `tail` to `tip`."""
    wings = [math.atan2(tip[1] - tail[1], tip[0] - tail[0]) + spread for spread in (-0.4, 0.4)]
    first, second = ((round(tip[0] - length * math.cos(a), 1), round(tip[1] - length * math.sin(a), 1)) for a in wings)
    return [first, (round(tip[0], 1), round(tip[1], 1)), second]


def points_of(curve: np.ndarray) -> list[Point]:
    """Convert a curve from an array to a list of points, rounded to a tenth of a pixel."""
    return [(x, y) for x, y in curve.round(1).tolist()]


def _gaps(points: np.ndarray, places: np.ndarray, half: np.ndarray) -> np.ndarray:
    """Return the distance from each point to each box. It is negative inside the box."""
    across, down = (abs(points[..., None, k] - places[:, k]) - half[:, k] for k in (0, 1))
    return np.maximum(across, down)


def route(places: np.ndarray, half: np.ndarray, i: int, j: int, taken: np.ndarray) -> np.ndarray:
    """Return the least bent curve from box i to box j that avoids other boxes and the points that are `taken`."""
    along = places[j] - places[i]
    across = np.array([-along[1], along[0]]) / np.hypot(*along)
    nearby = taken[(abs(taken - places[i] - along / 2) < abs(along) / 2 + 60).all(axis=1)][-400:]

    def curve_with(bend: int) -> tuple[float, np.ndarray]:
        """Return the cost and the points of the quadratic Bézier curve with this bend."""
        curve = places[i] + SHARES * along + 2 * SHARES * (1 - SHARES) * bend * across
        gaps = _gaps(curve, places, half)
        outside = gaps[:, [i, j]].min(axis=1) > 1
        others = np.delete(gaps, [i, j], axis=1)
        near, through = (others < 12).sum(), (others < 0).sum()
        overlap = (abs(curve[outside, None] - nearby).max(axis=2) < 9).any(axis=1).sum()
        return THROUGH * through + 10 * near + 6 * max(0, overlap - 5) + abs(bend) / 20, curve[outside]

    options = [curve_with(bend) for bend in BENDS]
    if all(cost >= THROUGH for cost, _ in options):
        options += map(curve_with, DETOURS)
    return min(options, key=lambda option: option[0])[1]


def route_down(places: np.ndarray, half: np.ndarray, i: int, j: int, width: int) -> np.ndarray:
    """Return a curve from box i down to box j that may bend twice, to pass between tight rows within the width."""
    bends = np.array(list(product(BENDS, repeat=2)))
    curves = np.tile(places[i] + SHARES * (places[j] - places[i]), (len(bends), 1, 1))
    curves[..., 0] += bends @ (3 * SHARES * (1 - SHARES) * np.hstack([1 - SHARES, SHARES])).T
    between = [k for k, (_, y) in enumerate(places) if places[i, 1] <= y <= places[j, 1] and k not in (i, j)]
    hidden = (_gaps(curves, places[between], half[between]) < 4).sum(axis=(1, 2))
    cut_off = (abs(curves[..., 0] - width / 2) > width / 2 - 2).sum(axis=1)
    curve = curves[np.argmin(1000 * cut_off + 10 * hidden + abs(bends).sum(axis=1) / 40)]
    return curve[_gaps(curve, places[[i, j]], half[[i, j]]).min(axis=1) > 1]

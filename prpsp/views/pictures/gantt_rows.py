"""Where the bars of a Gantt chart go. If not every activity can have a readable row, the others share lanes."""

from collections.abc import Iterable
from typing import NamedTuple

from prpsp.model.check import Placed

ROW, TALLEST_ROW, THINNEST_ROW, CROWDED_ROW = 30, 36, 13, 20
LANE, THINNEST_LANE = 16, 9


class Rows(NamedTuple):
    own: dict[int, float]  # the middle of each activity's own row
    lanes: dict[int, tuple[float, float]]  # for the others, the middle and the height of their lane
    bottom: float
    height: float  # of a row
    left_out: int = 0


def arrange_rows(count: int, placed: dict[int, Placed], wanted: Iterable[int], top: float, room: float) -> Rows:
    """Activities 1 … count. Those that are `wanted` get a row first, and the last one always has one."""
    if room >= count * THINNEST_ROW:
        height = min(TALLEST_ROW, room / count)
        return Rows({i: top + (i - 0.5) * height for i in range(1, count + 1)}, {}, top + count * height, height)
    first = [i for i in dict.fromkeys([count, *wanted]) if i][: max(2, int((room - LANE) // THINNEST_ROW))]
    height = min(CROWDED_ROW, max(THINNEST_ROW, 0.5 * room / len(first)))
    lanes = _lanes({i: one for i, one in placed.items() if i and i not in first})
    spare = room - len(first) * height - 3
    lane = max(THINNEST_LANE, min(LANE, spare / max(1, len(lanes))))
    shown = lanes[: max(0, int(spare / lane + 0.001))]
    own = {i: top + (rank + 0.5) * height for rank, i in enumerate(sorted(first))}
    below = top + len(first) * height + 3
    shared = {i: (below + (rank + 0.5) * lane, lane) for rank, members in enumerate(shown) for i in members}
    return Rows(own, shared, top + room, height, sum(map(len, lanes[len(shown) :])))


def _lanes(placed: dict[int, Placed]) -> list[list[int]]:
    """Each activity goes into the first lane that is free by its start."""
    lanes: list[list[int]] = []
    for i in sorted(placed, key=lambda i: (placed[i].start, i)):
        free = next((lane for lane in lanes if placed[lane[-1]].finish <= placed[i].start), None)
        if free is None:
            lanes.append([i])
        else:
            free.append(i)
    return lanes

"""Places the parts of a Gantt chart. If not every activity can have a readable row, the others share lanes."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from prpsp.model.check import Placed
from prpsp.model.parts import Resource, demand_text
from prpsp.model.project import Project, all_modes
from prpsp.search.narrator import State
from prpsp.views.drawing.sheet import KEY_LINE, KeyEntry, Sheet
from prpsp.views.drawing.sketch import colour_of, pale
from prpsp.views.drawing.text import text_width
from prpsp.views.pictures.emphasis import Emphasis, placed_in
from prpsp.views.pictures.resource_charts import (
    BUDGET,
    BUDGETS_HEADING,
    PROFILE,
    STRIP,
    ResourceCharts,
    TimeAxis,
    fullness,
)

HEADER = 28  # the height of the time scales; all sizes here are in pixels
RIGHT = 42  # the right margin
KEY_LINES = 3
NAME_ROOM = 96
COLUMN_ROOM = 56
LEAST_MARGIN = 74
MOST_ARROWS = 6
ROW, TALLEST_ROW, THINNEST_ROW, CROWDED_ROW = 30, 42, 13, 20
LANE, THINNEST_LANE = 16, 9


class Rows(NamedTuple):
    """The vertical positions of a Gantt chart's bars, in rows of their own or in lanes that several share."""

    own: dict[int, float]  # the middle of each activity's own row
    lanes: dict[int, tuple[float, float]]  # for the others, the middle and the height of their lane
    bottom: float
    height: float  # of a row
    left_out: int = 0  # how many activities have found no room


def arrange_rows(count: int, placed: dict[int, Placed], wanted: Iterable[int], top: float, room: float) -> Rows:
    """Place the activities 1 … count in `room` pixels from `top` down: in a row each, or else some in shared lanes.

    The project's end always has a row, and the `wanted` activities get the next ones.
    """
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
    """Group activities into lanes without overlap. In the order of their starts, each takes the first free lane."""
    lanes: list[list[int]] = []
    for i in sorted(placed, key=lambda i: (placed[i].start, i)):
        free = next((lane for lane in lanes if placed[lane[-1]].finish <= placed[i].start), None)
        if free is None:
            lanes.append([i])
        else:
            free.append(i)
    return lanes


class Column(NamedTuple):
    """A column of the table to the left of a Gantt chart."""

    width: float
    heading: str
    entries: dict[int, str]  # by activity


def extent(project: Project, state: State) -> int:
    """Return the latest time that a picture of this state has to show."""
    times = [one.finish for one in placed_in(project, state).values()]
    times += [allowed[-1] for allowed in (*(state.allowed or ()), *state.removed.values()) if allowed]
    times += [bar.start + all_modes(project)[bar.activity][bar.mode - 1].duration for bar in state.ghosts]
    return max([1, *times])


class GanttLayout:
    """The layout of a Gantt chart: its rows, its table, its time axis and the resources that get a chart.

    `resources` are those to draw. None stands for the step's own and the fullest others, as far as there is room.
    """

    def __init__(
        self,
        project: Project,
        state: State,
        width: int,
        height: int | None = None,
        *,
        span: int = 0,
        emphasis: Emphasis | None = None,
        resources: Sequence[Resource] | None = None,
        most_resources: int = 3,
        with_bars: bool = True,
    ) -> None:
        self.project, self.state = project, state
        self.emphasis = emphasis or Emphasis()
        self.span = max(span, extent(project, state))
        self.modes = all_modes(project)
        self.placed = placed_in(project, state)
        self.counted = {i: one for i, one in self.placed.items() if state.scheduled is None or i in state.scheduled}
        self.stressed = None if state.resource is None else project.resources[state.resource]
        self.standing_out = {*self.emphasis.named, *state.focus} - {0, *self.emphasis.passing}
        self.with_bars = with_bars
        room = None if height is None else height - HEADER - KEY_LINES * KEY_LINE
        self.resources = self._fitting(room, most_resources) if resources is None else list(resources)
        lower = self._height_of(self.resources)
        self.rows = self._rows(room, lower) if with_bars else Rows({}, {}, HEADER, 0)
        self.sheet = Sheet(width, max(height or 0, round(self.rows.bottom + lower + KEY_LINES * KEY_LINE)))
        self.columns = self._columns() if with_bars else []
        notes = (min(130, text_width(f"{r.name} counts in") + 12) for r in self._strips(self.resources))
        self.table_width = math.fsum(column.width for column in self.columns)  # sum's last digit varies with Python
        origin = max(LEAST_MARGIN, self.table_width + 12, *notes)
        self.axis = TimeAxis(origin, (width - origin - RIGHT) / self.span, self.span)
        self.charts = ResourceCharts(self.sheet, self.axis, self.counted, self._fill, self.standing_out)
        self.key = [KeyEntry("", "", "Period 2 runs from time 1 to time 2.")]

    @property
    def _least_rows(self) -> float:
        """The least height that the activities' rows get. If it is not there, the picture grows and can be panned."""
        return THINNEST_ROW * min(len(self.project.names) - 1, len(self.emphasis.named) + 2) + 4

    def _rows(self, room: float | None, for_resources: float) -> Rows:
        """Arrange the activities in the height that the resources leave, and prefer those that the step is about."""
        state = self.state
        count = len(self.project.names) - 1
        if room is None:
            height = count * max(THINNEST_ROW, min(ROW, 420 / count))
        else:
            height = max(room - for_resources, min(0.45 * room, count * ROW))
        ends = [i for arrow in self.emphasis.arrows[:MOST_ARROWS] for i in arrow[:2]]
        wanted = [*self.emphasis.named, *ends, *sorted(state.focus), *state.removed, *state.candidates]
        return arrange_rows(count, self.placed, wanted, HEADER, max(height, self._least_rows))

    def _shaded(self, resources: list[Resource]) -> Resource | None:
        """Return the resource whose periods are shaded behind the bars: the only partial one, or else the step's."""
        partial = [r for r in resources or self.project.resources if r.kind == "partial"]
        if not self.with_bars:
            return None
        return partial[0] if len(partial) == 1 else self.stressed

    def _strips(self, resources: list[Resource]) -> list[Resource]:
        """Return the partially renewable resources whose periods get a strip of their own under the bars."""
        return [r for r in resources if r.kind == "partial" and r is not self._shaded(resources)]

    def _height_of(self, resources: list[Resource]) -> float:
        """Return the height in pixels that the charts of these resources need."""
        budgets = sum(resource.kind != "renewable" for resource in resources)
        timed = PROFILE * (len(resources) - budgets) + STRIP * len(self._strips(resources))
        return timed + BUDGET * budgets + (BUDGETS_HEADING if budgets else 0)

    def _fitting(self, room: float | None, most: int) -> list[Resource]:
        """Choose up to `most` resources to draw: the step's own and the fullest others, as far as there is room."""
        chosen = list(self.project.resources)
        allowed = math.inf
        count = len(self.project.names) - 1
        if room is not None:  # where rows of their own are out of reach anyway, the resources get more
            allowed = 0.42 * room if count * THINNEST_ROW > room - PROFILE else room - 16 * count
            allowed = min(allowed, room - self._least_rows)
        if len(chosen) > most or self._height_of(chosen) > allowed:
            chosen.sort(key=lambda r: (r is self.stressed, fullness(r, self.counted, self.span)), reverse=True)
            del chosen[most:]
            while len(chosen) > 1 and self._height_of(chosen) > allowed:
                chosen.pop()
        return [resource for resource in self.project.resources if resource in chosen]

    def _fill(self, i: int) -> str:
        """Return the colour of an activity's bar. In a crowded chart, those that are not highlighted are pale."""
        is_crowded = bool(self.rows.lanes or self.rows.left_out)
        return pale(colour_of(i)) if is_crowded and self.standing_out and i not in self.standing_out else colour_of(i)

    def _columns(self) -> list[Column]:
        """Return the table's columns: names, durations and as many demands as fit. Slashes separate the modes."""
        names = self.project.names
        real = [i for i in self.rows.own if i < len(self.modes) - 1]
        widest = max(text_width(name, 10, True) for name in names[1:])
        columns = [Column(min(NAME_ROOM, widest) + 12, "", {i: names[i] for i in self.rows.own})]
        tables = [("lasts", [[str(mode.duration) for mode in own] for own in self.modes])]
        for resource in sorted(self.resources, key=lambda r: r is not self.stressed):
            tables.append(
                (resource.name, [[demand_text(mode, resource.name, "·") for mode in own] for own in self.modes])
            )
        for number, (heading, values) in enumerate(tables):
            texts = ["/".join(own) for own in values]
            room = min(COLUMN_ROOM, max(text_width(text) for text in [heading, *texts])) + 7
            if number < 2 or room + sum(column.width for column in columns) < 0.36 * self.sheet.width:
                columns.append(Column(room, heading, {i: texts[i] for i in real}))
        order = [resource.name for resource in self.resources]
        return columns[:2] + sorted(columns[2:], key=lambda column: order.index(column.heading))

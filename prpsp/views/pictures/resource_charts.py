"""Draws a chart for each resource: a profile over time if it is renewable, or else a budget bar with its own scale."""

from collections.abc import Callable, Container, Iterator
from itertools import pairwise
from typing import NamedTuple

from prpsp.model.check import Placed, budget_share
from prpsp.model.parts import Resource
from prpsp.model.pieces import stretches
from prpsp.model.spans import runs, spans_text
from prpsp.views.drawing.sheet import LEFT_EDGE, Label, Sheet
from prpsp.views.drawing.sketch import CLEAR, FAINT, GREY, ON_COLOUR, RED, SHADE, Box, Point, ticks
from prpsp.views.drawing.text import literal, shortened, text_width

# The heights of the charts, in pixels.
PROFILE = 66
STRIP = 13
BUDGET = 31
BUDGETS_HEADING = 19
MOST_PIECES = 140  # of a profile, beyond which it lumps together the activities that do not stand out
Load = tuple[int, int, dict[int, int]]  # from, to, and each activity's demand in between


class TimeAxis(NamedTuple):
    """A Gantt chart's time axis: time 0 is at the pixel `origin`, a period is `unit` pixels, and `span` is its end."""

    origin: float
    unit: float
    span: int

    def x(self, time: float) -> float:
        """Return the pixel of a time. A time outside the axis goes to its nearer end."""
        return round(self.origin + self.unit * max(0, min(time, self.span)), 1)

    def box(self, first: float, last: float, middle: float, height: float, fill: str, hover: str = "") -> Box:
        """Return a box that reaches from the time `first` to the time `last`."""
        return Box(self.x(first), self.x(last) - self.x(first), middle, height, fill, hover)


def loads(resource: Resource, counted: dict[int, Placed], span: int) -> list[Load]:
    """Return a renewable resource's profile up to the time `span`, for the activities in `counted`.

    It is a list of (from, to, demand by activity), one for each interval in which nothing changes.
    """
    users = {i: one for i, one in counted.items() if resource.name in one.mode.demands}
    own = ((one.start, each) for one in users.values() for each in stretches(one.mode, resource.name))
    times = {0, span, *(start + time for start, each in own for time in each[:2])}
    times |= {t for t, (old, new) in enumerate(pairwise(resource.capacities[:span]), 1) if old != new}
    order = sorted(users, key=lambda i: (users[i].start, i))

    def demands(t: int) -> dict[int, int]:
        """Return the demand of each activity that uses the resource just after the time t."""
        running = (i for i in order if users[i].start <= t < users[i].finish)
        return {i: units for i in running if (units := users[i].mode.demand_in(resource.name, t + 1 - users[i].start))}

    return [(a, b, demands(a)) for a, b in pairwise(sorted(times))]


def resting_levels(steady: list[Load], capacity_at: Callable[[int], int]) -> dict[int, int]:
    """Return a height in the profile `steady` at which each activity is one unbroken block, or {} if none is found.

    No block may reach above the capacity unless the load does, or the picture would show a conflict that is not there.
    """
    room = [max(capacity_at(first + 1), sum(demands.values())) for first, _, demands in steady]
    needs: dict[int, dict[int, int]] = {}  # each activity's demand in each of its stretches
    for at, (_, _, demands) in enumerate(steady):
        for i, demand in demands.items():
            needs.setdefault(i, {})[at] = demand

    def packed(order: list[int]) -> dict[int, int]:
        """Put the activities at their lowest free levels in this order, and return {} if one reaches too high."""
        levels: dict[int, int] = {}
        for i in order:
            others = [
                (levels[j] - demand, levels[j] + units)
                for at, demand in needs[i].items()
                for j, units in steady[at][2].items()
                if j in levels
            ]
            tops = sorted({0, *(top for _, top in others)})
            levels[i] = next(level for level in tops if not any(low < level < top for low, top in others))
            if any(levels[i] + demand > room[at] for at, demand in needs[i].items()):
                return {}
        return levels

    orders = sorted(needs, key=lambda i: -len(needs[i])), list(needs), sorted(needs, key=lambda i: -max(needs[i]))
    return next(filter(None, map(packed, orders)), {})


def pieces(
    steady: list[Load], standing_out: Container[int], capacity_at: Callable[[int], int]
) -> Iterator[tuple[int | None, int, int, int, int]]:
    """Yield the boxes of the profile `steady` as (activity, lower edge, demand, from, to).

    The activity None stands for the grey load behind. In a crowded profile only those `standing_out` get a box.
    """
    is_crowded = sum(len(demands) for _, _, demands in steady) > MOST_PIECES
    levels = {} if is_crowded else resting_levels(steady, capacity_at)
    stacked: dict[tuple[int, int, int], list[list[int]]] = {}
    for first, last, demands in steady:
        own = {i: demand for i, demand in demands.items() if not is_crowded or i in standing_out}
        level = sum(demands.values()) - sum(own.values())
        if is_crowded or levels:  # behind blocks that float, the load itself stays in view
            yield None, 0, level if is_crowded else sum(own.values()), first, last
        for i, demand in own.items():
            spans = stacked.setdefault((i, levels.get(i, level), demand), [])
            if spans and spans[-1][1] == first:
                spans[-1][1] = last
            else:
                spans.append([first, last])
            level += demand
    for (i, level, demand), spans in stacked.items():
        yield from ((i, level, demand, first, last) for first, last in spans)


def fullness(resource: Resource, counted: dict[int, Placed], span: int) -> float:
    """Return about what share of its capacity a resource uses: at its peak if it is renewable, and else in total."""
    if resource.kind == "renewable":
        used = max((sum(demands.values()) for _, _, demands in loads(resource, counted, span)), default=0)
    else:
        used = sum(budget_share(resource, one) for one in counted.values())
    return used / (max(resource.capacities) + 0.5)


def periods_of(resource: Resource, axis: TimeAxis, middle: float, height: float, fill: str) -> list[Box]:
    """Return a box for each run of periods in which a partially renewable resource counts."""
    hover = literal(f"{resource.name} counts in the periods {spans_text(resource.periods)[:80]}")
    spans = [(first, last) for first, last in runs(resource.periods) if first <= axis.span]
    return [axis.box(first - 1, last, middle, height, fill, hover) for first, last in spans]


class ResourceCharts(NamedTuple):
    """Draws resource charts onto the sheet of a Gantt chart, for the activities in `counted`."""

    sheet: Sheet
    axis: TimeAxis
    counted: dict[int, Placed]
    fill: Callable[[int], str]  # an activity's colour
    standing_out: Container[int]

    def name_inside(self, box: Box, *texts: str) -> None:
        """Write the first of the texts that fits into a box, or else as much of the last as does."""
        fitting = [text for text in texts if text_width(text) + 3 <= box.width] or [shortened(texts[-1], box.width - 3)]
        if box.height >= 10:
            self.sheet.write(Label(fitting[0], box.left + box.width / 2, box.middle, ink=ON_COLOUR))

    def margin_note(self, text: str, y: float, ink: str = "", bold: bool = False) -> None:
        """Write a text in the margin to the left of the time axis."""
        text = shortened(text, self.axis.origin - 10, 10, bold)
        self.sheet.write(Label(text, self.axis.origin - 6, y, "right", ink=ink, bold=bold, layer=LEFT_EDGE))

    def strip(self, resource: Resource, top: float) -> None:
        """Draw a thin strip that marks the periods in which a partially renewable resource counts."""
        self.sheet.boxes(periods_of(resource, self.axis, top + STRIP / 2, 6, GREY))
        self.margin_note(f"{resource.name} counts in", top + STRIP / 2)

    def profile(self, resource: Resource, top: float, bottom: float, is_stressed: bool) -> None:
        """Draw a renewable resource's profile: the demands stacked under the capacity line, with any excess in red."""
        axis = self.axis
        steady = loads(resource, self.counted, self.axis.span)
        peak = max(resource.capacities)
        top, bottom = top + 6, bottom - 2
        unit = (bottom - top) / max(1, 1.15 * peak, *(sum(each.values()) for _, _, each in steady))
        self.margin_note(resource.name, bottom - 6, bold=is_stressed)
        self.margin_note(f"capacity {peak}", min(bottom - peak * unit, bottom - 18), RED)
        line: list[Point] = []
        excess: list[Box] = []
        for first, last, demands in steady:
            level, capacity = sum(demands.values()), resource.capacity_in(first + 1)
            line += [(axis.x(time), round(bottom - capacity * unit, 1)) for time in (first, last)]
            if level > capacity:
                hover = literal(f"{level} of {resource.name}, capacity {capacity}")
                middle = bottom - (level + capacity) / 2 * unit
                excess.append(axis.box(first, last, middle, (level - capacity) * unit, CLEAR, hover))
        boxes, behind = [], []
        for i, level, demand, first, last in pieces(steady, self.standing_out, resource.capacity_in):
            who = "the grey area is a load of" if i is None else f"{self.counted[i].name} needs"
            fill = SHADE if i is None else self.fill(i)
            hover = literal(f"{who} {demand} of {resource.name}")
            box = axis.box(first, last, bottom - (level + demand / 2) * unit, demand * unit, fill, hover)
            if i is None:
                behind.append(box)
            else:
                boxes.append(box)
                self.name_inside(box, self.counted[i].name)
        self.sheet.boxes(behind)
        self.sheet.boxes([axis.box(0, axis.span, bottom, 1, GREY), *boxes], GREY, 0.6)
        self.sheet.boxes(excess, RED, 2)
        self.sheet.lines([line], RED, 1.5, "dash")

    def budgets(self, resources: list[Resource], top: float, stressed: Resource | None) -> None:
        """Draw a budget bar for each nonrenewable or partially renewable resource, in a frame of their own."""
        sheet = self.sheet
        height = BUDGETS_HEADING + BUDGET * len(resources)
        sheet.boxes([Box(1, sheet.width - 2, top + 2 + height / 2, height - 4, "rgba(138,143,152,0.08)")], FAINT, 1)
        sheet.write(Label("Budgets: the units that each activity takes. This scale is not time.", 6, top + 12, "left"))
        shares = [{i: budget_share(resource, one) for i, one in self.counted.items()} for resource in resources]
        totals = [sum(each.values()) for each in shares]
        widest = max(
            text_width(f"{total} of {r.capacity} used", 10, True) for r, total in zip(resources, totals, strict=True)
        )
        left = 14 + max(widest, 96)
        for number, (resource, own, total) in enumerate(zip(resources, shares, totals, strict=True)):
            y = top + BUDGETS_HEADING + number * BUDGET + 8
            capacity = resource.capacities[0]
            is_over = total > capacity
            most = max(1, 1.2 * capacity, total)
            sheet.write(
                Label(shortened(resource.name, left - 12, 10, True), 6, y - 1, "left", bold=resource is stressed)
            )
            sheet.write(
                Label(f"{total} of {capacity} used", 6, y + 11, "left", ink=RED if is_over else "", bold=is_over)
            )
            self._budget_bar(resource, own, y, left, (sheet.width - 20 - left) / most)

    def _budget_bar(self, resource: Resource, shares: dict[int, int], y: float, left: float, unit: float) -> None:
        """Draw each activity's share of one resource side by side, with the capacity and any excess marked in red."""
        sheet = self.sheet
        capacity = resource.capacities[0]
        total = sum(shares.values())
        used = 0
        boxes = [Box(left, capacity * unit, y, 13, FAINT)]
        for i, share in shares.items():
            if share:
                name = self.counted[i].name
                hover = literal(f"{name} takes {share} of {resource.name}")
                boxes.append(Box(left + used * unit, share * unit, y, 13, self.fill(i), hover))
                takes = f"{name} takes {share}"
                # A number alone would be read as an amount.
                texts = (f"activity {takes}", takes) if name[0].isdigit() else (takes, name)
                self.name_inside(boxes[-1], *texts, "")
                used += share
        sheet.boxes(boxes, GREY, 0.6)
        limit = left + capacity * unit
        if total > capacity:
            sheet.boxes([Box(limit, (total - capacity) * unit, y + side * 7, 2.5, RED) for side in (-1, 1)])
        sheet.lines([[(limit, y + side * 6), (limit, y + side * 10)] for side in (-1, 1)], RED, 2)
        sheet.write(
            *(Label(f"capacity {capacity}", limit, y + 15, side, 9, RED) for side in ("centre", "left", "right"))
        )
        scale = ticks((sheet.width - 20 - left) / unit, 8)
        sheet.lines([[(left + units * unit, y + 6.5), (left + units * unit, y + 9)] for units in scale], GREY)
        for units in scale:
            sheet.write(Label(str(units), left + units * unit, y + 15, size=9))

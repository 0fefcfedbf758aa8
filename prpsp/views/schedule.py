"""A schedule as a picture: the Gantt chart, and beneath it one picture for each resource.

Across runs time; down run pixels.
"""

import re
from itertools import pairwise

from prpsp.model.check import Placed, budget_share
from prpsp.model.parts import Resource
from prpsp.model.project import Project, all_modes
from prpsp.model.spans import runs, set_text, spans_text
from prpsp.search.narrator import State
from prpsp.views.sketch import (
    BLUE,
    CHARACTER_WIDTH,
    CLEAR,
    FAINT,
    GAP,
    GREY,
    ON_COLOUR,
    RED,
    SHADE,
    Box,
    Mark,
    Sketch,
    Spec,
    colour_of,
    literal,
    ticks,
    tinted,
)

ROW = 30
RESOURCE_HEIGHTS = {"renewable": 96, "partial": 50, "nonrenewable": 34}
TOP, BOTTOM = 20, 30
NAME_LENGTH = 14
MOST_DOTS = 1200


def placed_in(project: Project, state: State) -> dict[int, Placed]:
    """The activities that have a start, by number."""
    modes, found = all_modes(project), {}
    for i, start in enumerate(state.starts):
        if start is not None:
            mode = modes[i][max(1, state.modes[i] if state.modes else 1) - 1]
            found[i] = Placed(project.names[i], start, start + mode.duration, mode)
    return found


def extent(project: Project, state: State) -> int:
    """The last time that a picture of this state has to show."""
    times = [one.finish for one in placed_in(project, state).values()]
    times += [allowed[-1] for allowed in (*(state.allowed or ()), *state.removed.values()) if allowed]
    times += [bar.start + all_modes(project)[bar.activity][bar.mode - 1].duration for bar in state.ghosts]
    return max([1, *times])


class SchedulePicture:
    def __init__(self, project: Project, state: State, span: int, width: int) -> None:
        self.project, self.state, self.width = project, state, width
        self.span = max(span, extent(project, state))
        self.placed = placed_in(project, state)
        self.counted = {i: one for i, one in self.placed.items() if state.scheduled is None or i in state.scheduled}
        self.labels: list[tuple[float, str]] = []
        self.key: list[str] = []
        # Gathered by style, since plotly's time goes by the number of traces.
        self.shades: list[Box] = []
        self.solid: list[Box] = []
        self.inside: list[Mark] = []
        self.limits: list[list[tuple[float, float]]] = []
        self.excess: list[Box] = []
        self.remarks: list[Mark] = []
        self.grid: list[tuple[float, float]] = []

    def draw(self, with_gantt: bool, most_resources: int, height: int | None) -> Spec:
        resources = self.chosen_resources(most_resources)
        rows = (len(self.project.names) - 1) * with_gantt
        gantt, lower = rows * max(12.0, min(ROW, 420 / max(1, rows))), sum(RESOURCE_HEIGHTS[r.kind] for r in resources)
        scale = 1.0
        if height is not None:
            room = height - TOP - BOTTOM
            scale = min(1.0, max(room - gantt, 0.5 * room) / max(1, lower))
            gantt = min(room - scale * lower, rows * 1.2 * ROW)
        y = gantt
        for resource in resources:
            draw = self.profile if resource.kind == "renewable" else self.budget
            draw(resource, y, y + scale * RESOURCE_HEIGHTS[resource.kind])
            y += scale * RESOURCE_HEIGHTS[resource.kind]
        height = height or round(max(y, ROW)) + TOP + BOTTOM
        longest = max(len(name[:NAME_LENGTH]) for name in ["period", *self.project.names, *(r.name for r in resources)])
        sketch, over = Sketch(height, (14 + 7 * longest, TOP, 12, BOTTOM)), Sketch(0, (0, 0, 0, 0))
        if with_gantt:
            self.gantt(over, gantt, resources)
        sketch.boxes(self.shades)
        times = ticks(self.span, self.width // 26)
        sketch.boxes(
            [Box(t - self.pixel / 2, self.pixel, (a + b) / 2, b - a, FAINT) for t in times for a, b in self.grid]
        )
        sketch.boxes(self.solid, ON_COLOUR, 0.6)
        sketch.traces += over.traces
        sketch.boxes(self.excess, RED, 2)
        sketch.lines(self.limits, RED, 1.5, "dash")
        sketch.marks(self.inside, ink=ON_COLOUR, font_size=10)
        sketch.marks(self.remarks, place="middle left", font_size=10)
        sketch.axis("x", (-0.015 * self.span, 1.015 * self.span), times, side="top")
        sketch.axis("y", (height - TOP - BOTTOM, 0), *zip(*self.labels, strict=True))
        for row, line in enumerate(self.key_lines()):
            sketch.caption(line, 2 + 12 * row)
        return sketch.spec()

    def key_lines(self) -> list[str]:
        lines = ["time →"]
        for entry in dict.fromkeys(self.key):
            longer = lines[-1] + GAP + entry
            if (len(re.sub("<.*?>", "", longer)) + 2 * longer.count(GAP)) * 10 * CHARACTER_WIDTH < self.width:
                lines[-1] = longer
            else:
                lines.append(entry)
        return lines

    @property
    def pixel(self) -> float:
        """One pixel in units of time, roughly."""
        return self.span / (self.width - 70)

    def chosen_resources(self, most: int) -> list[Resource]:
        """All of them, or else the one that the step is about and the fullest others."""
        resources = self.project.resources
        if len(resources) <= most:
            return list(resources)

        def urgency(k: int) -> tuple[bool, float]:
            resource = resources[k]
            if resource.kind == "renewable":
                used = max((sum(loads.values()) for _, _, loads in self.loads(resource)), default=0)
            else:
                used = sum(budget_share(resource, one) for one in self.counted.values())
            return k == self.state.resource, used / (max(resource.capacities) + 0.5)

        if most:
            self.key.append(f"{most} of {len(resources)} resources")
        return [resources[k] for k in sorted(sorted(range(len(resources)), key=urgency, reverse=True)[:most])]

    def name_inside(self, box: Box, text: str, prefix: str = "") -> None:
        room = int(box.width / self.pixel / (10 * CHARACTER_WIDTH))
        text = prefix + text if len(prefix + text) <= room else text
        if box.height >= 9 and (room >= len(text) or room >= 4):
            self.inside.append(Mark(box.left + box.width / 2, box.middle, literal(text, room)))

    def gantt(self, sketch: Sketch, height: float, resources: list[Resource]) -> None:
        state, names, modes = self.state, self.project.names, all_modes(self.project)
        row = height / (len(names) - 1)
        thick, lift = (0.56 * row, 0.14 * row) if state.allowed else (0.72 * row, 0)
        middle = [(i - 0.5) * row - lift for i in range(len(names))]
        for i in range(len(names) - 1, 0, -1 - int(10 / row)):
            name = literal(names[i], NAME_LENGTH)
            self.labels.append((middle[i], f"<b>▸{name}</b>" if i in state.focus else name))
        self.grid.append((0, height))
        self.shade_gantt(height, resources)
        tentative: list[Box] = []
        milestones = []
        for i, one in self.placed.items():
            mode = f" [{state.modes[i]}]" if state.modes and len(modes[i]) > 1 else ""
            hover = literal(f"{one.name}{mode}: {one.start} to {one.finish}")
            if one.finish > one.start:
                box = Box(one.start, one.finish - one.start, middle[i], thick, colour_of(i), hover)
                if i in self.counted:
                    self.solid.append(box)
                    self.name_inside(box, one.name + mode)
                else:
                    tentative.append(box)
            elif i:
                milestones.append(Mark(one.start, middle[i], hover=hover))
        sketch.boxes([box._replace(fill=CLEAR) for box in tentative], [box.fill for box in tentative], 2.5)
        sketch.marks(milestones, "diamond", GREY, min(11, row))
        self.key += ["▭ unscheduled"] * bool(tentative)
        outlines = []
        for i, start, mode_number in state.ghosts:
            left, right = start, start + modes[i][mode_number - 1].duration
            top, bottom = middle[i] - thick / 2, middle[i] + thick / 2
            outlines.append([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
        sketch.lines(outlines, GREY, 1.5, "dot")
        self.key += ["⬚ other place"] * bool(outlines)
        self.start_times(sketch, [y + 0.46 * row for y in middle], row)
        if self.project.deadline is not None and self.project.deadline <= self.span:
            self.limits.append([(self.project.deadline, 0), (self.project.deadline, height)])
            self.key.append(tinted("╎", RED) + " limit")

    def shade_gantt(self, height: float, resources: list[Resource]) -> None:
        partial = [r for r in resources or self.project.resources if r.kind == "partial"]
        stressed = [] if self.state.resource is None else [self.project.resources[self.state.resource]]
        for resource in partial if len(partial) == 1 else stressed:
            self.shades += self.period_boxes(resource, height / 2, height)
        if self.state.period is not None:
            self.shades.append(Box(self.state.period - 1, 1, height / 2, height, "rgba(229,72,77,0.2)"))
            self.key.append(tinted("▮", RED) + f" period {self.state.period}")

    def period_boxes(self, resource: Resource, middle: float, height: float) -> list[Box]:
        spans = [(first, min(last, self.span)) for first, last in runs(resource.periods) if first <= self.span]
        self.key += [tinted("■", GREY) + " restricted"] * bool(spans)
        return [Box(first - 1, last - first + 1, middle, height, SHADE) for first, last in spans]

    def start_times(self, sketch: Sketch, levels: list[float], row: float) -> None:
        state, size = self.state, max(3.0, min(5, row / 4))
        layers = (
            (dict(enumerate(state.allowed or ())), "circle", BLUE, size, "●", "allowed"),
            (state.removed, "x", RED, size + 3, "✕", "removed"),
            (state.candidates, "triangle-up", BLUE, size + 6, "▲", "to try"),
        )
        for times_of, symbol, colour, big, sign, meaning in layers:
            rows = {i: times for i, times in times_of.items() if i and times}
            if sum(map(len, rows.values())) <= MOST_DOTS and (self.pixel < 0.25 or meaning == "to try"):
                hovers = {i: literal(f"{meaning} starts of {self.project.names[i]}: {set_text(rows[i])}") for i in rows}
                sketch.marks([Mark(t, levels[i], hover=hovers[i]) for i in rows for t in rows[i]], symbol, colour, big)
            else:
                half, sign = max(0.4, self.pixel), "━" if meaning == "allowed" else "▬"
                spans = [[(a - half, levels[i]), (b + half, levels[i])] for i in rows for a, b in runs(rows[i])]
                sketch.lines(spans, colour, big / 2 - 0.5)
            self.key += [f"{tinted(sign, colour)} {meaning}{' start' * (meaning == 'allowed')}"] * bool(rows)

    def loads(self, resource: Resource) -> list[tuple[int, int, dict[int, int]]]:
        """The spans in which nothing changes, with each activity's demand in them."""
        users = {i: one for i, one in self.counted.items() if resource.name in one.mode.demands}
        times = {0, self.span, *(time for one in users.values() for time in (one.start, one.finish))}
        times |= {t for t, (old, new) in enumerate(pairwise(resource.capacities[: self.span]), 1) if old != new}
        order = sorted(users, key=lambda i: (users[i].start, i))
        return [
            (a, b, {i: users[i].mode.demands[resource.name] for i in order if users[i].start <= a < users[i].finish})
            for a, b in pairwise(sorted(times))
        ]

    def profile(self, resource: Resource, top: float, bottom: float) -> None:
        """A renewable resource: demands stacked under the capacity line."""
        loads, top, bottom = self.loads(resource), top + 8, bottom - 2
        peak = max(resource.capacities)
        unit = (bottom - top) / max(1, 1.25 * peak, *(sum(each.values()) for _, _, each in loads))
        self.labels.append((bottom - 5, literal(resource.name, NAME_LENGTH)))
        if peak * unit > 15:
            self.labels.append((bottom - peak * unit, tinted(f"max {peak}", RED)))
        self.grid.append((top, bottom))
        self.shades.append(Box(0, self.span, bottom, 1, GREY))
        line: list[tuple[float, float]] = []
        pieces: dict[tuple[int, int], list[list[int]]] = {}
        for first, last, demands in loads:
            level, capacity = 0, resource.capacity_in(first + 1)
            line += [(first, bottom - capacity * unit), (last, bottom - capacity * unit)]
            for i, demand in demands.items():
                spans = pieces.setdefault((i, level), [])
                if spans and spans[-1][1] == first:
                    spans[-1][1] = last
                else:
                    spans.append([first, last])
                level += demand
            if level > capacity:
                hover = literal(f"{level} of {resource.name}, capacity {capacity}")
                middle = bottom - (level + capacity) / 2 * unit
                self.excess.append(Box(first, last - first, middle, (level - capacity) * unit, CLEAR, hover))
        for (i, level), spans in pieces.items():
            name, demand = self.project.names[i], self.counted[i].mode.demands[resource.name]
            for first, last in spans:
                middle = bottom - (level + demand / 2) * unit
                hover = literal(f"{name} needs {demand} of {resource.name}")
                self.solid.append(Box(first, last - first, middle, demand * unit, colour_of(i), hover))
                self.name_inside(self.solid[-1], name)
        self.limits.append(line)
        self.key.append(tinted("╎", RED) + " limit")

    def budget(self, resource: Resource, top: float, bottom: float) -> None:
        """A budget bar; for a partial resource, beneath a strip of its periods."""
        top += 0.2 * (bottom - top)
        if resource.kind == "partial":
            strip = 0.3 * (bottom - top)
            hover = literal(f"{resource.name} is restricted in periods {spans_text(resource.periods)[:80]}")
            self.shades += [
                box._replace(fill=GREY, hover=hover) for box in self.period_boxes(resource, top + strip / 2, strip / 2)
            ]
            self.labels += [(top + strip / 2 - 1, '<span style="font-size:9px">periods</span>')] * (strip > 8)
            top += strip
        shares = {i: budget_share(resource, one) for i, one in self.counted.items()}
        capacity, total = resource.capacities[0], sum(shares.values())
        middle, thick, left = (top + bottom) / 2, 0.7 * (bottom - top), 0.0
        unit = (self.span - 100 * self.pixel) / max(1, 1.25 * capacity, total)
        self.labels.append((middle, literal(resource.name, NAME_LENGTH)))
        self.shades.append(Box(0, capacity * unit, middle, thick, FAINT))
        for i, share in shares.items():
            if share:
                name = self.project.names[i]
                hover = literal(f"{name} consumes {share} of {resource.name}")
                self.solid.append(Box(left, share * unit, middle, thick, colour_of(i), hover))
                self.name_inside(self.solid[-1], name, f"{share} by ")
                left += share * unit
        # The marks of the capacity keep off the bar, where they would strike out a name.
        if total > capacity:
            self.excess.append(Box(capacity * unit, (total - capacity) * unit, middle + thick / 2 + 3, 1, RED))
        self.limits += [
            [(capacity * unit, middle + side * thick / 2), (capacity * unit, middle + side * (thick / 2 + 6))]
            for side in (-1, 1)
        ]
        used = f"uses {total} of {capacity}"
        self.remarks.append(Mark(self.span, middle, tinted(f"<b>{used} !</b>", RED) if total > capacity else used))
        self.key.append(tinted("╎", RED) + " limit")

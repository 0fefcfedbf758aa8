"""A schedule as a picture: each activity's numbers and its bar, and beneath them the resources."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from prpsp.model.parts import Resource, demand_text
from prpsp.model.project import Project, all_modes
from prpsp.model.spans import runs, set_text
from prpsp.search.narrator import State
from prpsp.views.drawing.arrows import arrowhead
from prpsp.views.drawing.sheet import BOTH_EDGES, KEY_LINE, LEFT_EDGE, TOP_EDGE, Area, KeyEntry, Label, Sheet, key_rows
from prpsp.views.drawing.sketch import (
    AMBER,
    BLUE,
    CLEAR,
    FAINT,
    GREY,
    RED,
    SHADE,
    Box,
    Mark,
    Spec,
    colour_of,
    pale,
    ticks,
)
from prpsp.views.drawing.text import literal, shortened, text_width
from prpsp.views.pictures.emphasis import Emphasis, placed_in
from prpsp.views.pictures.gantt_rows import ROW, THINNEST_ROW, Rows, arrange_rows
from prpsp.views.pictures.resource_charts import (
    BUDGET,
    BUDGETS_HEADING,
    PROFILE,
    STRIP,
    ResourceCharts,
    TimeAxis,
    fullness,
    periods_of,
)

HEADER, RIGHT, KEY_LINES = 28, 42, 3
NAME_ROOM, COLUMN_ROOM, LEAST_MARGIN = 96, 56, 74
MOST_DOTS, MOST_ARROWS = 1200, 6
CONFLICT, SPOTLIGHT = "rgba(229,72,77,0.2)", "rgba(217,138,0,0.13)"


class Column(NamedTuple):
    width: float
    heading: str
    entries: dict[int, str]  # by activity


def extent(project: Project, state: State) -> int:
    """The last time that a picture of this state has to show."""
    times = [one.finish for one in placed_in(project, state).values()]
    times += [allowed[-1] for allowed in (*(state.allowed or ()), *state.removed.values()) if allowed]
    times += [bar.start + all_modes(project)[bar.activity][bar.mode - 1].duration for bar in state.ghosts]
    return max([1, *times])


class SchedulePicture:
    """`resources` are those to draw; None stands for the step's own and the fullest others, as far as there is room."""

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
        self.project, self.state, self.emphasis = project, state, emphasis or Emphasis()
        self.span, self.modes = max(span, extent(project, state)), all_modes(project)
        self.placed = placed_in(project, state)
        self.counted = {i: one for i, one in self.placed.items() if state.scheduled is None or i in state.scheduled}
        self.stressed = None if state.resource is None else project.resources[state.resource]
        self.standing_out = {*self.emphasis.named, *state.focus} - {0}
        self.with_bars = with_bars
        room = None if height is None else height - HEADER - KEY_LINES * KEY_LINE
        self.resources = self._fitting(room, most_resources) if resources is None else list(resources)
        lower = self._height_of(self.resources)
        self.rows = self._rows(room, lower) if with_bars else Rows({}, {}, HEADER, 0)
        self.sheet = Sheet(width, max(height or 0, round(self.rows.bottom + lower + KEY_LINES * KEY_LINE)))
        self.columns = self._columns() if with_bars else []
        notes = (min(130, text_width(f"{r.name} counts in") + 12) for r in self._strips(self.resources))
        origin = max(LEAST_MARGIN, sum(column.width for column in self.columns) + 12, *notes)
        self.axis = TimeAxis(origin, (width - origin - RIGHT) / self.span, self.span)
        self.charts = ResourceCharts(self.sheet, self.axis, self.counted, self._fill, self.standing_out)
        self.key = [KeyEntry("", "", "Period 2 runs from time 1 to time 2.")]

    @property
    def _least_rows(self) -> float:
        """The room that the rows get at any rate. If it is not there, the picture grows and can be panned."""
        return THINNEST_ROW * min(len(self.project.names) - 1, len(self.emphasis.named) + 2) + 4

    def _rows(self, room: float | None, for_resources: float) -> Rows:
        state, count = self.state, len(self.project.names) - 1
        if room is None:
            height = count * max(THINNEST_ROW, min(ROW, 420 / count))
        else:
            height = max(room - for_resources, min(0.45 * room, count * ROW))
        ends = [i for arrow in self.emphasis.arrows[:MOST_ARROWS] for i in arrow[:2]]
        wanted = [*self.emphasis.named, *ends, *sorted(state.focus), *state.removed, *state.candidates]
        return arrange_rows(count, self.placed, wanted, HEADER, max(height, self._least_rows))

    def _shaded(self, resources: list[Resource]) -> Resource | None:
        """The partial resource whose periods lie behind the bars."""
        partial = [r for r in resources or self.project.resources if r.kind == "partial"]
        if not self.with_bars:
            return None
        return partial[0] if len(partial) == 1 else self.stressed

    def _strips(self, resources: list[Resource]) -> list[Resource]:
        return [r for r in resources if r.kind == "partial" and r is not self._shaded(resources)]

    def _height_of(self, resources: list[Resource]) -> float:
        budgets = sum(resource.kind != "renewable" for resource in resources)
        timed = PROFILE * (len(resources) - budgets) + STRIP * len(self._strips(resources))
        return timed + BUDGET * budgets + (BUDGETS_HEADING if budgets else 0)

    def _fitting(self, room: float | None, most: int) -> list[Resource]:
        chosen = list(self.project.resources)
        allowed, count = math.inf, len(self.project.names) - 1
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
        is_crowded = bool(self.rows.lanes or self.rows.left_out)
        return pale(colour_of(i)) if is_crowded and self.standing_out and i not in self.standing_out else colour_of(i)

    def _columns(self) -> list[Column]:
        """The table at the left. Modes are set apart by slashes."""
        names, real = self.project.names, [i for i in self.rows.own if i < len(self.modes) - 1]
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

    def spec(self) -> Spec:
        sheet, y = self.sheet, self.rows.bottom
        profiles = [resource for resource in self.resources if resource.kind == "renewable"]
        timed_bottom = y + STRIP * len(self._strips(self.resources)) + PROFILE * len(profiles)
        self._draw_background(timed_bottom)
        if self.with_bars:
            self._write_table()
            self._draw_bars()
            self._draw_ghosts()
            self._mark_starts()
            self._draw_arrows()
        for resource in self._strips(self.resources):
            self.charts.strip(resource, y)
            y += STRIP
        for resource in profiles:
            self.charts.profile(resource, y, y + PROFILE, resource is self.stressed)
            y += PROFILE
        if budgets := [resource for resource in self.resources if resource.kind != "renewable"]:
            self.charts.budgets(budgets, y, self.stressed)
        if 0 < len(self.resources) < len(self.project.resources):
            self.key.append(KeyEntry("", "", f"{len(self.resources)} of {len(self.project.resources)} resources"))
        sheet.edge(LEFT_EDGE, Area(0, HEADER, self.axis.origin - 3, timed_bottom))
        sheet.edge(TOP_EDGE, Area(0, 0, sheet.width, HEADER))
        sheet.edge(BOTH_EDGES, Area(0, 0, self.axis.origin - 6, HEADER))
        rows = key_rows(self.key, sheet.width)[:KEY_LINES]
        sheet.key(rows, sheet.height - KEY_LINE * max(2, len(rows)))
        return sheet.finished(self.axis.origin, self.axis.unit)

    def _draw_background(self, bottom: float) -> None:
        """Times stand on the lines, and periods between them."""
        sheet, axis, period = self.sheet, self.axis, self.state.period
        middle, height = (HEADER + self.rows.bottom) / 2, self.rows.bottom - HEADER
        if (shaded := self._shaded(self.resources)) and (
            boxes := periods_of(shaded, axis, middle - 7, height + 14, SHADE)
        ):
            sheet.boxes(boxes)
            self.key.append(KeyEntry("■", GREY, shortened(f"{shaded.name} counts here", 200)))
        if period is not None:
            sheet.boxes([axis.box(period - 1, period, (bottom + HEADER - 14) / 2, bottom - HEADER + 14, CONFLICT)])
            sheet.write(Label(str(period), axis.x(period - 0.5), 21, size=9, ink=RED, bold=True, layer=TOP_EDGE))
            self.key[0] = KeyEntry("▮", RED, f"Period {period} runs from time {period - 1} to time {period}.")
        apart = text_width(str(self.span)) + 8
        times = ticks(self.span, max(1, int(self.span * axis.unit / apart)))
        sheet.boxes([Box(axis.x(t) - 0.5, 1, (bottom + 14) / 2, bottom - 14, FAINT) for t in times])
        for t in times:
            sheet.write(Label(str(t), axis.x(t), 7, layer=TOP_EDGE))
        sheet.write(Label("time", sheet.width - 2, 7, "right", layer=TOP_EDGE))
        if has_periods := axis.unit >= text_width(str(self.span), 9) + 3:
            for t in range(1, self.span + 1):
                sheet.write(Label(str(t), axis.x(t - 0.5), 21, size=9, ink=GREY, layer=TOP_EDGE))
        if has_periods or period is not None:
            sheet.write(Label("period", sheet.width - 2, 21, "right", ink=GREY, layer=TOP_EDGE))
        if self.with_bars and self.project.deadline is not None and self.project.deadline <= self.span:
            x = axis.x(self.project.deadline)
            sheet.lines([[(x, HEADER), (x, self.rows.bottom)]], RED, 1.5, "dash")
            self.key.append(KeyEntry("╎", RED, "deadline"))

    def _write_table(self) -> None:
        sheet, rows, right = self.sheet, self.rows, self.axis.origin - 6 - sum(column.width for column in self.columns)
        lit = [
            Box(0, sheet.width, y, rows.height - 1, SPOTLIGHT) for i, y in rows.own.items() if i in self.standing_out
        ]
        sheet.boxes(lit)
        for number, (room, heading, entries) in enumerate(self.columns):
            right += room
            sheet.write(Label(shortened(heading, room - 5), right, 21, "right", ink=GREY, layer=BOTH_EDGES))
            if number == 2:
                sheet.write(Label("needs", right - room + 4, 8, "left", ink=GREY, layer=BOTH_EDGES))
            for i, text in entries.items():
                is_bold = number == 0 and i in self.standing_out
                text = ("▸" if is_bold else "") + shortened(text, room - (11.5 if number == 0 else 5), 10, is_bold)
                sheet.write(Label(text, right, self._middle(i), "right", bold=is_bold, layer=LEFT_EDGE))
        if rows.lanes:
            self.charts.margin_note("others", min(y for y, _ in rows.lanes.values()) + 2, GREY)
        if rows.left_out:
            self.key.append(KeyEntry("", "", f"zoom in for {rows.left_out} more"))

    def _middle(self, i: int) -> float:
        """Of an activity's bar. Its starts are marked beneath it."""
        if i in self.rows.lanes:
            return self.rows.lanes[i][0]
        return self.rows.own[i] - (0.14 * self.rows.height if self.state.allowed else 0)

    def _thickness(self, i: int) -> float:
        if i in self.rows.lanes:
            return self.rows.lanes[i][1] - 1.5
        return max(10, self.rows.height * (0.56 if self.state.allowed else 0.72))

    def _draw_bars(self) -> None:
        sheet, state, axis = self.sheet, self.state, self.axis
        styles: dict[tuple[bool, bool], list[Box]] = {}
        milestones = []
        for i, one in ((i, one) for i, one in self.placed.items() if i in self.rows.own or i in self.rows.lanes):
            mode = f" [{state.modes[i]}]" if state.modes and len(self.modes[i]) > 1 else ""
            hover = literal(f"{one.name}{mode}: {one.start} to {one.finish}")
            if one.finish == one.start:
                milestones.append(Mark(axis.x(one.start), self._middle(i), hover=hover, link=i))
                continue
            box = axis.box(one.start, one.finish, self._middle(i), self._thickness(i), self._fill(i), hover)
            styles.setdefault((i in self.counted, i in self.standing_out), []).append(box._replace(link=i))
            if i in self.counted:
                self.charts.name_inside(box, one.name + mode, one.name)
        for (is_scheduled, stands_out), boxes in sorted(styles.items()):
            with sheet.layer("current" if stands_out else ""):
                if is_scheduled:
                    sheet.boxes(boxes, AMBER if stands_out else GREY, 2 if stands_out else 0.6)
                else:
                    sheet.boxes([box._replace(fill=CLEAR) for box in boxes], [box.fill for box in boxes], 2)
                    self.key.append(KeyEntry("▭", GREY, "not scheduled"))
        sheet.marks(milestones, "diamond", GREY, min(10, 0.7 * self.rows.height))

    def _draw_ghosts(self) -> None:
        state, axis, outlines = self.state, self.axis, []
        for i, start, number in (bar for bar in state.ghosts if bar.activity in self.rows.own):
            left, right = axis.x(start), axis.x(start + self.modes[i][number - 1].duration)
            top, bottom = (self._middle(i) + side * self._thickness(i) / 2 for side in (-1, 1))
            outlines.append([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
        if outlines:
            self.sheet.lines(outlines, GREY, 1.5, "dot")
            self.key.append(KeyEntry("⬚", GREY, "other place"))

    def _mark_starts(self) -> None:
        state, axis, row = self.state, self.axis, self.rows.height
        size = max(3.0, min(5, row / 4))
        levels = {i: self._middle(i) + self._thickness(i) / 2 + row / 6 for i in self.rows.own}
        layers = (
            (dict(enumerate(state.allowed or ())), "circle", BLUE, size, "●", "allowed start"),
            (state.removed, "x", RED, size + 3, "✕", "removed start"),
            (state.candidates, "triangle-up", BLUE, size + 6, "▲", "start to try"),
        )
        for times_of, symbol, colour, big, sign, meaning in layers:
            rows = {i: times for i, times in times_of.items() if i in levels and times}
            if not rows:
                continue
            if sum(map(len, rows.values())) <= MOST_DOTS and (axis.unit > big or symbol == "triangle-up"):
                hovers = {i: literal(f"{self.project.names[i]}, {meaning}: {set_text(rows[i])}") for i in rows}
                marks = [Mark(axis.x(t), levels[i], hover=hovers[i]) for i in rows for t in rows[i]]
                self.sheet.marks(marks, symbol, colour, big)
            else:
                half, sign = max(1, 0.4 * axis.unit), "━"
                spans = [
                    [(axis.x(a) - half, levels[i]), (axis.x(b) + half, levels[i])]
                    for i in rows
                    for a, b in runs(rows[i])
                ]
                self.sheet.lines(spans, colour, big / 2 - 0.3)
            self.key.append(KeyEntry(sign, colour, meaning))

    def _draw_arrows(self) -> None:
        """From the start of one activity to the time before which the lag lets the other not start."""
        arrows = [a for a in self.emphasis.arrows if a.tail in self.rows.own and a.head in self.rows.own]
        for tail, head, lag, is_precedence, is_broken in arrows[:MOST_ARROWS]:
            start, down = self.placed[tail].start, 1 if head > tail else -1
            due, into = self.axis.x(start + lag), down * self._thickness(head) / 2 if is_precedence else 0
            first = due if is_precedence else self.axis.x(start), self._middle(tail) + down * self._thickness(tail) / 2
            last = due, self._middle(head) - into
            colour = RED if is_broken else "#8250df"
            with self.sheet.layer("lag"):
                self.sheet.lines([[first, last], arrowhead(first, last, 7)], colour, 1.8)
            if not is_precedence:
                spots = (
                    [a + share * (b - a) for a, b in zip(first, last, strict=True)]
                    for share in (0.5, 0.35, 0.65, 0.2, 0.8)
                )
                text = f"{lag:+}".replace("-", "−")
                self.sheet.write(
                    *(Label(text, x, y, size=9, ink=colour, bold=True, backing="#ffffff") for x, y in spots)
                )
            self.key.append(KeyEntry("→", colour, "broken lag" if is_broken else "lag that has pushed"))

"""Draws a Gantt chart: a table of the activities' numbers, their bars, and beneath them the resources."""

from prpsp.model.spans import runs, set_text
from prpsp.views.drawing.arrows import arrowhead
from prpsp.views.drawing.sheet import BOTH_EDGES, KEY_LINE, LEFT_EDGE, TOP_EDGE, Area, KeyEntry, Label, key_rows
from prpsp.views.drawing.sketch import AMBER, BLUE, CLEAR, FAINT, GREY, PASSING, RED, SHADE, Box, Mark, Spec, ticks
from prpsp.views.drawing.text import literal, shortened, text_width
from prpsp.views.pictures.emphasis import Arrow, arrows_between, why_pushed
from prpsp.views.pictures.gantt_layout import HEADER, KEY_LINES, MOST_ARROWS, GanttLayout
from prpsp.views.pictures.resource_charts import PROFILE, STRIP, periods_of

MOST_DOTS = 1200
CONFLICT, SPOTLIGHT = "rgba(229,72,77,0.2)", "rgba(217,138,0,0.13)"


class SchedulePicture(GanttLayout):
    """The Gantt chart of one state with its resource charts. `GanttLayout` places the parts, and this draws them."""

    def spec(self) -> Spec:
        """Draw the whole picture, and return it as the JSON of a plotly figure."""
        sheet = self.sheet
        y = self.rows.bottom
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
        """Draw the time grid and its scales, the deadline, and the shaded periods of a resource or a conflict."""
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
        """Write the names, durations and demands to the left of the bars, and tint the highlighted rows."""
        sheet, rows = self.sheet, self.rows
        right = self.axis.origin - 6 - self.table_width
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
        """Return the y coordinate of the middle of an activity's bar. It is raised where starts are marked beneath."""
        if i in self.rows.lanes:
            return self.rows.lanes[i][0]
        return self.rows.own[i] - (0.14 * self.rows.height if self.state.allowed else 0)

    def _thickness(self, i: int) -> float:
        """Return the height of an activity's bar in pixels."""
        if i in self.rows.lanes:
            return self.rows.lanes[i][1] - 1.5
        return max(10, self.rows.height * (0.56 if self.state.allowed else 0.72))

    def _draw_bars(self) -> None:
        """Draw a bar for each activity with a start: hollow if it is tentative, and a diamond if it takes no time."""
        sheet, state, axis = self.sheet, self.state, self.axis
        styles: dict[tuple[bool, bool], list[Box]] = {}
        milestones = []
        tight = (a for a in arrows_between(self.project, self.placed) if a.tail in self.counted)
        holds = {a.head: a for a in tight if self.placed[a.tail].start + a.lag == self.placed[a.head].start}
        holds |= {a.head: a for a in self.emphasis.arrows if a.head in holds and not a.is_broken}
        for i, one in ((i, one) for i, one in self.placed.items() if i in self.rows.own or i in self.rows.lanes):
            mode = f" [{state.modes[i]}]" if state.modes and len(self.modes[i]) > 1 else ""
            hover = literal(f"{one.name}{mode}: {one.start} to {one.finish}. {self._why_there(i, holds.get(i))}")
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

    def _why_there(self, i: int, hold: Arrow | None) -> str:
        """Return a sentence on why an activity starts no earlier. `hold` is a lag that is tight at its start."""
        start = self.placed[i].start
        allowed = self.state.allowed and self.state.allowed[i]
        if start == 0:
            return "Nothing can start earlier."
        if allowed and start == allowed[0]:
            return "That is its first allowed start."
        if hold:
            return f"It cannot start earlier on its own, since {why_pushed(self.project.names, hold)}."
        return "No lag from another activity holds it there."

    def _draw_ghosts(self) -> None:
        """Draw dotted outlines where activities were before the step, or could be instead."""
        state, axis = self.state, self.axis
        outlines = []
        resting = self.rows.own.keys() - self.emphasis.passing
        for i, start, number in (bar for bar in state.ghosts if bar.activity in resting):
            left, right = axis.x(start), axis.x(start + self.modes[i][number - 1].duration)
            top, bottom = (self._middle(i) + side * self._thickness(i) / 2 for side in (-1, 1))
            outlines.append([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
        if outlines:
            self.sheet.lines(outlines, GREY, 1.5, "dot")
            self.key.append(KeyEntry("⬚", GREY, "other place"))

    def _mark_starts(self) -> None:
        """Mark the allowed, removed and candidate starts beneath each bar, as symbols or, if too dense, as lines."""
        state, axis = self.state, self.axis
        row = self.rows.height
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
                why = f". {self.emphasis.why_removed}" if symbol == "x" else ""
                hovers = {i: literal(f"{self.project.names[i]}, {meaning}: {set_text(rows[i])}{why}") for i in rows}
                marks = [Mark(axis.x(t), levels[i], hover=hovers[i]) for i in rows for t in rows[i]]
                with self.sheet.layer(meaning.split()[0]):
                    self.sheet.marks(marks, symbol, colour, big)
            else:
                half = max(1, 0.4 * axis.unit)
                sign = "━"
                spans = [
                    [(axis.x(a) - half, levels[i]), (axis.x(b) + half, levels[i])]
                    for i in rows
                    for a, b in runs(rows[i])
                ]
                with self.sheet.layer(meaning.split()[0]):
                    self.sheet.lines(spans, colour, big / 2 - 0.3)
            self.key.append(KeyEntry(sign, colour, meaning))

    def _draw_arrows(self) -> None:
        """Draw the highlighted lags, each from one activity to the earliest start that it allows the other."""
        arrows = [a for a in self.emphasis.arrows if a.tail in self.rows.own and a.head in self.rows.own]
        for tail, head, lag, is_precedence, is_broken in arrows[:MOST_ARROWS]:
            start = self.placed[tail].start
            down = 1 if head > tail else -1
            due = self.axis.x(start + lag)
            into = down * self._thickness(head) / 2 if is_precedence else 0
            first = due if is_precedence else self.axis.x(start), self._middle(tail) + down * self._thickness(tail) / 2
            last = due, self._middle(head) - into
            colour = RED if is_broken else "#8250df"
            is_passing = head in self.emphasis.passing
            layer = f"{PASSING if is_passing else 'lag'} prpsp-into-{head}"
            with self.sheet.layer(layer):
                self.sheet.lines([[first, last], arrowhead(first, last, 7)], colour, 1.8)
            if not is_precedence:
                spots = (
                    [a + share * (b - a) for a, b in zip(first, last, strict=True)]
                    for share in (0.5, 0.35, 0.65, 0.2, 0.8)
                )
                text = f"{lag:+}".replace("-", "−")
                self.sheet.write(
                    *(
                        Label(text, x, y, size=9, ink=colour, bold=True, backing="#ffffff", layer=layer)
                        for x, y in spots
                    )
                )
            if not is_passing:
                self.key.append(KeyEntry("→", colour, "broken lag" if is_broken else "lag that has pushed"))

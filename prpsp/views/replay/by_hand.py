"""A schedule that a student moves by hand, and the constraints that it breaks."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

from prpsp.display.tables import counted
from prpsp.model.check import check
from prpsp.model.limits import MAX_TIME
from prpsp.model.parts import Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.search.narrator import State
from prpsp.views.arguments import state_of
from prpsp.views.drawing.sketch import Size
from prpsp.views.drawing.svg import to_svg
from prpsp.views.pictures.emphasis import Emphasis, broken
from prpsp.views.pictures.gantt import SchedulePicture
from prpsp.views.pictures.gantt_layout import extent
from prpsp.views.replay import captions


class HandSchedule:
    """A schedule whose activities can be moved freely. One without a start begins at its earliest start."""

    def __init__(self, project: Project, state: State, span: int = 0) -> None:
        analysis = analyze(project)
        real = list(enumerate(project.names))[1:-1]
        earliest = analysis.earliest if analysis.feasible else (0,) * len(project.names)
        self.project = project
        self.moved = frozenset[int]()
        self.starts = {name: earliest[i] if state.starts[i] is None else state.starts[i] or 0 for i, name in real}
        self.modes = {name: max(1, state.modes[i]) if state.modes else 1 for i, name in real}
        used = extent(project, self.state)
        # The axis never shrinks, or a bar would run away from the pointer.
        self.span = max(span, used + 2, min(project.deadline + 1 if project.deadline else used * 3 // 2, 3 * used))

    @property
    def state(self) -> State:
        """The schedule as the pictures take it, with the activity that was moved last in focus."""
        return replace(state_of(self.project, self.starts, self.modes), focus=self.moved)

    @property
    def violations(self) -> list[str]:
        """A sentence for each constraint that the schedule breaks."""
        return check(self.project, self.starts, self.modes)

    def put(self, name: str, start: int, mode: int | None = None) -> None:
        """Give an activity a new start, and a new mode if one is given. The time axis grows if it has to."""
        self.modes[name] = mode or self.modes[name]
        duration = self.project.activity(name).modes[self.modes[name] - 1].duration
        self.starts[name] = max(0, min(start, MAX_TIME))
        self.moved = frozenset([self.project.index(name)])
        self.span = max(self.span, self.starts[name] + duration + 1)

    def drag(self, i: int, periods: int) -> None:
        """Shift activity i by so many periods. The project's start and end cannot be moved."""
        if (name := self.project.names[i]) in self.starts:
            self.put(name, self.starts[name] + periods)

    def slots(self, size: Size, resources: Sequence[Resource] | None = None) -> dict[str, str]:
        """Return the HTML of the chart, the violations and the lags, by the name of their place in the front end."""
        state, violations = self.state, self.violations
        arrows = broken(self.project, state)
        picture = SchedulePicture(
            self.project, state, *size, span=self.span, emphasis=Emphasis((), arrows), resources=resources
        )
        text = " ".join(violations) or "Your schedule is feasible."
        count = counted(len(violations), "violation")
        facts = f"your schedule · makespan {state.starts[-1]} · {count} · drag a bar, or use the arrow keys"
        return {
            "schedule": to_svg(picture.spec()),
            "sentence": captions.sentence_html(escape(text), facts, "prune" if violations else "solution"),
            "lags": captions.lags(self.project, self.moved, arrows),
        }

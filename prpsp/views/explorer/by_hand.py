"""A Gantt chart whose bars can be dragged."""

from collections.abc import Sequence
from typing import Any

from prpsp.model.project import Project, require_project
from prpsp.search.narrator import State
from prpsp.views.arguments import Modes, Schedule, state_of
from prpsp.views.explorer.screen import Screen
from prpsp.views.figures import WIDTH
from prpsp.views.pictures.gantt import SchedulePicture
from prpsp.views.replay.by_hand import HandSchedule


def by_hand(project: Project, schedule: Schedule | None = None, modes: Modes = None) -> "ByHand":
    """Show a Gantt chart whose bars can be dragged in a notebook, with the constraints that the schedule breaks.

    Args:
        project: The project to schedule.
        schedule: The schedule to begin with: a `Result`, a `Step`, or start times as a list or a dict by name. By
            default each activity begins at its earliest start.
        modes: The modes that go with start times, as in `gantt`.

    Returns:
        A widget, whose `starts`, `modes` and `violations` follow the dragging. End a cell with it to show it.

    Raises:
        InputError: If the starts or modes do not match the project's activities, or the result has no schedule.
    """
    require_project(project)
    nowhere = State((None,) * len(project.names))
    return ByHand(HandSchedule(project, nowhere if schedule is None else state_of(project, schedule, modes)))


class ByHand(Screen):
    """The widget that `by_hand` returns: a Gantt chart whose bars can be dragged."""

    def __init__(self, schedule: HandSchedule) -> None:
        height = min(520, SchedulePicture(schedule.project, schedule.state, WIDTH).sheet.height)
        self._schedule = schedule
        self._size = (WIDTH, height)
        super().__init__()
        self._on_event("", None)

    @property
    def starts(self) -> Sequence[Any]:
        """The current start times, in the order of `project.names`."""
        return self._schedule.state.starts

    @property
    def modes(self) -> Sequence[int] | None:
        """The current modes, counted from 1, in the order of `project.names`."""
        return self._schedule.state.modes

    @property
    def violations(self) -> list[str]:
        """A sentence for each constraint that the current schedule breaks. The list is empty if it is feasible."""
        return self._schedule.violations

    def _on_event(self, event: str, value: Any) -> None:
        """Follow a drag or a change of size in the browser, and redraw the chart."""
        if event == "drag":
            self._schedule.drag(*value)
        elif event == "sizes":
            self._size = max(300, value["schedule"][0]), value["schedule"][1]
        slots = self._schedule.slots(self._size)
        height = self._content.get("height", self._size[1])
        self._content = {"slots": slots, "step": 0, "last": 0, "looks": ["alone", "draggable"], "height": height}

    def _still(self) -> tuple[str, str]:
        """Return a summary and the chart as SVG, for a reader whose notebook is not running."""
        return "A schedule to drag by hand. Run this cell in JupyterLab.", self._slots["schedule"]

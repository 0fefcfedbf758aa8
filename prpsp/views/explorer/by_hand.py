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
    """Drag the bars of a schedule, by default the earliest one, and see what it breaks."""
    require_project(project)
    nowhere = State((None,) * len(project.names))
    return ByHand(HandSchedule(project, nowhere if schedule is None else state_of(project, schedule, modes)))


class ByHand(Screen):
    """`starts`, `modes` and `violations` are those of the schedule as it is now."""

    def __init__(self, schedule: HandSchedule) -> None:
        height = min(520, SchedulePicture(schedule.project, schedule.state, WIDTH).sheet.height)
        self._schedule = schedule
        self._size = (WIDTH, height)
        super().__init__()
        self._on_event("", None)

    @property
    def starts(self) -> Sequence[Any]:
        return self._schedule.state.starts

    @property
    def modes(self) -> Sequence[int] | None:
        return self._schedule.state.modes

    @property
    def violations(self) -> list[str]:
        return self._schedule.violations

    def _on_event(self, event: str, value: Any) -> None:
        if event == "drag":
            self._schedule.drag(*value)
        elif event == "sizes":
            self._size = max(300, value["schedule"][0]), value["schedule"][1]
        slots = self._schedule.slots(self._size)
        height = self._content.get("height", self._size[1])
        self._content = {"slots": slots, "step": 0, "last": 0, "looks": ["alone", "draggable"], "height": height}

    def _still(self) -> tuple[str, str]:
        return "A schedule to drag by hand. Run this cell in JupyterLab.", self._slots["schedule"]

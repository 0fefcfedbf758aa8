"""A Gantt chart whose bars can be dragged."""

from collections.abc import Mapping, Sequence
from typing import Any

from prpsp.model.project import Project, require_project
from prpsp.model.table import LITERAL
from prpsp.search.narrator import State
from prpsp.views.arguments import Modes, Schedule, state_of
from prpsp.views.explorer import lifetime
from prpsp.views.explorer.compatibility import Displayed
from prpsp.views.explorer.controls import Screen, classed, close_parts, slot
from prpsp.views.figures import WIDTH
from prpsp.views.pictures.gantt import SchedulePicture
from prpsp.views.replay.by_hand import HandSchedule


def by_hand(project: Project, schedule: Schedule | None = None, modes: Modes = None) -> "ByHand":
    """Drag the bars of a schedule, by default the earliest one, and see what it breaks."""
    require_project(project)
    nowhere = State((None,) * len(project.names))
    return ByHand(HandSchedule(project, nowhere if schedule is None else state_of(project, schedule, modes)))


class ByHand(Displayed):
    """`starts`, `modes` and `violations` are those of the schedule as it is now."""

    def __init__(self, schedule: HandSchedule) -> None:
        height = min(520, SchedulePicture(schedule.project, schedule.state, WIDTH).sheet.height)
        self._schedule, self._size, self._screen = schedule, (WIDTH, height), Screen(["schedule"], self._on_event)
        self._screen.layout.height = f"{height}px"
        super().__init__([slot("sentence"), self._screen, slot("lags")])
        classed(self, "prpsp-explorer", "prpsp-alone", *LITERAL.split())
        self._on_event("", None)
        lifetime.close_with_cell(self)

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
            self._size = max(300, value[0][0]), value[0][1]
        self._screen.show(self._schedule.slots(self._size), draggable=True, step=0)

    def close(self) -> None:
        lifetime.forget(self)
        close_parts(self)
        super().close()

    def _repr_mimebundle_(self, **arguments: Any) -> Mapping[str, Any]:
        text = "A schedule to drag by hand. Run this cell in JupyterLab."
        still = {"text/plain": text, "image/svg+xml": self._screen.slots["schedule"]}
        return (super()._repr_mimebundle_(**arguments) or {}) | still

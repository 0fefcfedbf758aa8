"""The tab What if: edit the project, place activities by hand, and load or save a file."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets

from prpsp import formats
from prpsp.model.check import check
from prpsp.model.errors import InputError, shown
from prpsp.model.project import Project, all_modes
from prpsp.model.spans import spans_text
from prpsp.views.controls import dropdown, row, text_box
from prpsp.views.figures import state_of
from prpsp.views.panels.base import Panel
from prpsp.views.svg import to_svg

# What can be edited, and what its two subjects are.
EDITS = {
    "duration": ("mode", ""),
    "demand": ("mode", "resource"),
    "minimum lag": ("activity", "activity"),
    "maximum lag": ("activity", "activity"),
    "capacity": ("resource", ""),
    "periods": ("partial", ""),
    "deadline": ("", ""),
}


def subjects(project: Project, kind: str) -> list[tuple[str, Any]]:
    if kind == "mode":
        return [
            (a.name + f" [{m + 1}]" * (len(a.modes) > 1), (a.name, m))
            for a in project.activities
            for m in range(len(a.modes))
        ]
    names = {
        "activity": [*project.names[1:], project.names[0]],
        "resource": [resource.name for resource in project.resources],
        "partial": [resource.name for resource in project.resources if resource.kind == "partial"],
    }
    return [(name, name) for name in names.get(kind, ())]


def current_value(project: Project, edit: str, first: Any, second: Any) -> str:
    if edit in ("duration", "demand"):
        mode = project.activity(first[0]).modes[first[1]]
        return str(mode.duration if edit == "duration" else mode.demands.get(second, 0))
    if edit.endswith("lag"):
        ends, sign = ((first, second), 1) if edit == "minimum lag" else ((second, first), -1)
        lags = [lag for i, j, lag in project.lags if (i, j) == ends]
        return str(sign * max(lags)) if lags else ""
    if edit == "deadline":
        return "" if project.deadline is None else str(project.deadline)
    resource = project.resource(first)
    return spans_text(resource.periods) if edit == "periods" else " ".join(map(str, resource.capacities))


def edited(project: Project, edit: str, first: Any, second: Any, text: str) -> Project:
    """An empty text removes a lag or the deadline."""
    if edit == "periods":
        return project.with_resource(first, periods=text)
    try:
        numbers = [int(part) for part in text.replace(",", " ").replace("−", "-").split()]
    except ValueError:
        numbers = None
    if (
        numbers is None
        or (len(numbers) > 1 and edit != "capacity")
        or not (numbers or edit.endswith(("lag", "deadline")))
    ):
        raise InputError(f"The {edit} must be a whole number, not {shown(text)}.")
    value = numbers[0] if numbers else None
    if edit == "deadline":
        return project.replace(deadline=value)
    if edit == "capacity":
        return project.with_resource(first, capacity=numbers if len(numbers) > 1 else value)
    if edit.endswith("lag"):
        if value is not None:
            return project.with_lag(first, second, **{edit.split()[0]: value})
        ends = (first, second) if edit == "minimum lag" else (second, first)
        return project.replace(lags=[lag for lag in project.lags if lag[:2] != ends])
    name, m = first
    modes = list(project.activity(name).modes)
    change: dict[str, Any] = (
        {"duration": value} if edit == "duration" else {"demands": {**modes[m].demands, second: value}}
    )
    modes[m] = replace(modes[m], **change)
    return project.with_activity(name, modes=modes)


class WhatIfPanel(Panel):
    title = "What if"

    def build(self) -> list[Any]:
        self.undone: list[Any] = []
        self.by_hand: tuple[dict[str, int], dict[str, int]] | None = None
        self.edit = dropdown("What to change", 112, list(EDITS))
        self.first, self.second = (
            dropdown("Of what, or from which activity", 92),
            dropdown("For which resource, or to which activity", 92),
        )
        self.value, self.file = text_box("New value", 92), text_box("File name", 140, "my-project.json")
        self.mover = dropdown("The activity to place by hand", 112)
        self.start = ipywidgets.IntSlider(tooltip="Drag its start", layout={"flex": "1 1 0", "width": "auto"})
        self.upload = ipywidgets.FileUpload(
            accept=",".join(formats.EXTENSIONS), description="Open", layout={"width": "auto"}
        )
        watched: dict[Any, Callable[[], None]] = {
            self.edit: self.list_subjects,
            self.first: self.show_value,
            self.second: self.show_value,
        }
        watched |= {self.mover: self.take_up, self.start: self.put_down, self.upload: self.open_upload}
        for widget, action in watched.items():
            self.explorer._watch(widget, action)
        apply, undo = (
            self.button("Apply", "Search the changed project", self.apply),
            self.button("Undo", "Take back the last change", self.undo),
        )
        save = self.button(
            "Save",
            "Save the project",
            lambda: self.save(self.file.value, lambda path: formats.write(self.explorer.project, path)),
        )
        return [
            row(self.edit, self.first, self.second, self.value, apply, undo),
            row(ipywidgets.HTML("Start by hand:", layout={"flex": "none"}), self.mover, self.start),
            row(self.upload, self.file, save),
            self.message,
        ]

    def refresh(self) -> None:
        super().refresh()
        self.by_hand = None
        self.list_subjects()
        self.offer(self.mover, "mode")
        self.start.max = max(self.explorer._scene.span, self.explorer.project.deadline or 0)

    def offer(self, control: Any, kind: str) -> None:
        options, before = subjects(self.explorer.project, kind), control.value
        control.options, control.layout.display = options, None if options else "none"
        values = [value for _, value in options]
        control.index = (values.index(before) if before in values else 0) if options else None

    def list_subjects(self) -> None:
        for control, kind in zip((self.first, self.second), EDITS[self.edit.value], strict=True):
            self.offer(control, kind)
        self.show_value()

    def target(self) -> tuple[Project, str, Any, Any]:
        if any(
            kind and control.value is None
            for control, kind in zip((self.first, self.second), EDITS[self.edit.value], strict=True)
        ):
            raise InputError(f"This project has no {self.edit.value} to change.")
        return self.explorer.project, self.edit.value, self.first.value, self.second.value

    def show_value(self) -> None:
        self.value.value = current_value(*self.target())

    def apply(self) -> None:
        self.search(edited(*self.target(), self.value.value))

    def search(self, project: Project) -> None:
        explorer, before = self.explorer, self.explorer.trace
        explorer._show(explorer._retrace(project), -1)
        explorer._baseline = before
        self.undone.append(before)
        self.tell(f"Now: {explorer.trace.result._verdict()} Before: {before.result._verdict()}")

    def undo(self) -> None:
        self.tell("The last change is taken back." if self.undone else "There is no change to take back.")
        if self.undone:
            self.explorer._show(self.undone.pop(), -1)

    def open_upload(self) -> None:
        for file in self.upload.value:
            self.upload.value = ()
            self.search(formats.read_bytes(bytes(file["content"]), file["name"]))

    def hand_schedule(self) -> tuple[dict[str, int], dict[str, int]]:
        """The starts and modes set by hand; at first, those on the screen."""
        project, state = self.explorer.project, self.explorer.trace[self.explorer.step].state
        real = range(1, len(all_modes(project)) - 1)
        starts = {project.names[i]: state.starts[i] or 0 for i in real}
        return self.by_hand or (starts, {project.names[i]: max(1, state.modes[i]) if state.modes else 1 for i in real})

    def take_up(self) -> None:
        self.start.value = self.hand_schedule()[0][self.mover.value[0]]
        self.put_down()

    def put_down(self) -> None:
        explorer, (name, m) = self.explorer, self.mover.value
        starts, modes = self.by_hand = self.hand_schedule()
        starts[name], modes[name] = self.start.value, m + 1
        state = replace(state_of(explorer.project, starts, modes), focus=frozenset([explorer.project.index(name)]))
        violations = check(explorer.project, starts, modes)
        explorer._canvas.show(schedule=to_svg(explorer._scene.schedule(state), explorer._scene.width))
        facts = f"your schedule · makespan {state.starts[-1]} · {len(violations)} broken"
        explorer._say(
            " ".join(violations) or "Your schedule is feasible.", "prune" if violations else "solution", facts
        )

    def follow(self) -> dict[str, str]:
        self.by_hand = None
        if self.mover.value is not None:
            self.start.value = self.hand_schedule()[0][self.mover.value[0]]
        return {}

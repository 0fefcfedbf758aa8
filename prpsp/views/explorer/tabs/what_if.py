"""The tab What if: edit the project, place activities by hand, and load or save a file."""

import warnings
from pathlib import Path
from typing import Any

import ipywidgets

from prpsp import formats
from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.views.explorer.compatibility import on_upload, take_uploads, with_tooltip
from prpsp.views.explorer.controls import dropdown, offer, row, text_box
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.replay.by_hand import HandSchedule
from prpsp.views.replay.edits import EDITS, current_value, edited, subjects


class WhatIfTab(Tab):
    title, drags = "What if", True

    def build(self) -> list[Any]:
        watch, button = self.actions.watch, self.actions.button
        self.undone: list[Project] = []
        self.by_hand: HandSchedule | None = None
        self.seen: tuple[Any, ...] = ()
        self.edit = dropdown("What to change", 112, list(EDITS))
        self.first = dropdown("Of what, or from which activity", 84)
        self.second = dropdown("For which resource, or to which activity", 84)
        self.value, self.file = text_box("New value", 84), text_box("File name", 140, "my-project.json")
        self.mover = dropdown("The activity to place, and its mode", 100)
        self.start = with_tooltip(ipywidgets.IntSlider(layout={"flex": "1 1 0", "width": "auto"}), "Its start")
        self.upload = ipywidgets.FileUpload(
            accept=",".join([*formats.EXTENSIONS, ".gz"]), description="Open", layout={"width": "auto"}
        )
        watch(self.edit, self.list_subjects)
        watch(self.first, self.show_value)
        watch(self.second, self.show_value)
        watch(self.mover, lambda: self.put(self.hand_schedule().starts[self.mover.value[0]]))
        watch(self.start, lambda: self.put(self.start.value))
        on_upload(self.upload, self.actions.guarded(self.open_upload))
        apply = button("Apply", "Search the changed project", self.apply)
        undo = button("Undo", "Take back the last change", self.undo)
        save = button("Save", "Save the project", lambda: self.save(self.file.value, self.write))
        return [
            row(self.edit, self.first, self.second, self.value, apply, undo, wrap=True),
            row(ipywidgets.HTML("Drag a bar, or move:", layout={"flex": "none"}), self.mover, self.start),
            row(self.upload, self.file, save),
            self.message,
        ]

    def opened(self) -> None:
        super().opened()
        self.by_hand = None

    def follow(self) -> dict[str, str]:
        """A schedule that was moved by hand stays until the step, the node or the run changes."""
        session = self.session
        if self.seen[:1] != (session.project,):
            offer(self.mover, subjects(session.project, "mode"))
            self.list_subjects()
        if self.seen != (now := (session.project, session.run, session.step, session.selected)):
            self.seen, self.by_hand = now, None
        schedule = self.by_hand or self.from_screen()
        if self.mover.value is not None:
            self.start.max, self.start.value = schedule.span, schedule.starts[self.mover.value[0]]
        return self.by_hand.slots(session.sizes["schedule"], session.resources) if self.by_hand else {}

    def list_subjects(self) -> None:
        for control, kind in zip((self.first, self.second), EDITS[self.edit.value], strict=True):
            offer(control, subjects(self.session.project, kind))
        self.show_value()

    def is_editable(self) -> bool:
        controls = zip((self.first, self.second), EDITS[self.edit.value], strict=True)
        return not any(kind and control.value is None for control, kind in controls)

    def target(self) -> tuple[Project, str, Any, Any]:
        if not self.is_editable():
            raise InputError(f"This project has no {self.edit.value} to change.")
        return self.session.project, self.edit.value, self.first.value, self.second.value

    def show_value(self) -> None:
        self.value.value = current_value(*self.target()) if self.is_editable() else ""

    def apply(self) -> None:
        self.search(edited(*self.target(), self.value.value))

    def write(self, path: Path) -> None:
        formats.write(self.session.project, path)

    def search(self, project: Project, *notes: str) -> None:
        before = self.session.change(project=project).trace
        self.undone.append(before.project)
        now = self.session.trace.result._verdict()
        self.tell(*notes, f"Now: {now} Before: {before.result._verdict()}{self.kept_choices()}")

    def undo(self) -> None:
        self.tell("The last change is taken back." if self.undone else "There is no change to take back.")
        if self.undone:
            self.session.change(project=self.undone[-1])
            self.undone.pop()

    def open_upload(self) -> None:
        for name, content in take_uploads(self.upload):
            with warnings.catch_warnings(record=True, action="always") as told:
                project = formats.read_bytes(content, name)
            self.search(project, *(str(each.message) for each in told))

    def from_screen(self) -> HandSchedule:
        return HandSchedule(self.session.project, self.session.moment().state, self.session.replay.span)

    def hand_schedule(self) -> HandSchedule:
        self.by_hand = self.by_hand or self.from_screen()
        return self.by_hand

    def put(self, start: int) -> None:
        name, mode = self.mover.value
        self.hand_schedule().put(name, start, mode + 1)

    def drag(self, activity: int, periods: int) -> None:
        schedule, name = self.hand_schedule(), self.session.project.names[activity]
        schedule.drag(activity, periods)
        if name in schedule.starts:
            self.mover.value = name, schedule.modes[name] - 1

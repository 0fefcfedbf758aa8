"""The tab What if: edit the project, place activities by hand, and load or save a file."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

from prpsp import formats
from prpsp.algorithms.explaining import find_conflict
from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.views.explorer.form import Form, row, setter
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.pictures.network import conflict_svg
from prpsp.views.replay.by_hand import HandSchedule
from prpsp.views.replay.edits import EDITS, current_value, edited, subjects
from prpsp.views.replay.session import Session

EXPLAIN_SECONDS = 10
SUBJECTS = "Of what, or from which activity", "For which resource, or to which activity"


class WhatIfTab(Tab):
    """The tab in which the student edits the project, moves activities by hand, and opens or saves files."""

    title = "What if"
    look = "draggable"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.undone: list[Project] = []
        self.by_hand: HandSchedule | None = None
        self.seen: tuple[Any, ...] = ()
        self.edit = next(iter(EDITS))
        self.value = ""
        self.file = "my-project.json"
        self.subjects: list[Any] = [None, None]
        self.mover: Any = None  # the name and the mode of the activity that the slider moves

    def opened(self) -> None:
        """Discard a schedule that was moved by hand earlier."""
        self.by_hand = None

    def follow(self) -> dict[str, str]:
        """Return the HTML of the schedule that was moved by hand, by area of the explorer, or {} if there is none.

        That schedule is discarded when the project, run, step or node changes.
        """
        session = self.session
        if self.seen[:1] != (session.project,):
            self.mover = _kept_or_first(self.mover, subjects(session.project, "mode"))
            self.pick_edit(self.edit)
        if self.seen != (now := (session.project, session.run, session.step, session.selected)):
            self.seen, self.by_hand = now, None
        return self.by_hand.slots(session.sizes["schedule"], session.resources) if self.by_hand else {}

    def panel(self, form: Form) -> str:
        """Return the controls to edit a value, to move an activity, and to open or save a file."""
        project = self.session.project
        schedule = self.by_hand or self.from_screen()
        editing = [form.select("What to change", [(edit, edit) for edit in EDITS], self.edit, self.pick_edit)]
        for at, kind in enumerate(EDITS[self.edit]):
            pick = partial(self.pick_subject, at)
            editing.append(form.select(SUBJECTS[at], subjects(project, kind), self.subjects[at], pick))
        editing += [
            form.text_box("New value", self.value, setter(self, "value")),
            form.button("Apply", "Search the changed project", self.apply),
            form.button("Undo", "Take back the last change", self.undo),
            form.button("Explain", "Say why there is no schedule, or no shorter one", self.explain),
        ]
        moving = []
        if self.mover:
            moving = [
                "Drag a bar, or move:",
                form.select(
                    "The activity to place, and its mode", subjects(project, "mode"), self.mover, self.pick_mover
                ),
                form.slider("Its start", schedule.starts[self.mover[0]], schedule.span, self.put),
            ]
        files = [
            form.upload("Open", [*formats.EXTENSIONS, ".gz"], self.open_upload),
            form.text_box("File name", self.file, setter(self, "file"), 16),
            form.button("Save", "Save the project", lambda: self.save(self.file, self.write)),
        ]
        return row(*editing) + row(*moving) + row(*files) + self.message

    def pick_edit(self, edit: str) -> None:
        """Select the kind of value to edit, such as a duration, and keep the selected subjects where they still fit."""
        offers = [subjects(self.session.project, kind) for kind in EDITS[edit]]
        self.edit = edit
        self.subjects = list(map(_kept_or_first, self.subjects, offers))
        self.show_value()

    def pick_subject(self, at: int, subject: Any) -> None:
        """Select what the edit applies to, such as an activity, in the first (`at` = 0) or second list."""
        self.subjects[at] = subject
        self.show_value()

    def is_editable(self) -> bool:
        """Return whether the project has something to apply the selected edit to, such as a resource for a capacity."""
        return not any(kind and own is None for own, kind in zip(self.subjects, EDITS[self.edit], strict=True))

    def target(self) -> tuple[Project, str, Any, Any]:
        """Return the project, the selected edit and its two subjects. Raise an InputError if a subject is missing."""
        if not self.is_editable():
            raise InputError(f"This project has no {self.edit} to change.")
        return self.session.project, self.edit, self.subjects[0], self.subjects[1]

    def show_value(self) -> None:
        """Fill the text box with the present value of what is selected."""
        self.value = current_value(*self.target()) if self.is_editable() else ""

    def apply(self) -> None:
        """Make the selected edit with the typed value, and search the changed project."""
        self.search(edited(*self.target(), self.value))

    def write(self, path: Path) -> None:
        """Save the edited project to a file."""
        formats.write(self.session.project, path)

    def search(self, project: Project, *notes: str) -> None:
        """Search another project, keep the old one for Undo, and report both results."""
        before = self.session.change(project=project).trace
        self.undone.append(before.project)
        now = self.session.trace.result._verdict()
        self.tell(*notes, f"Now: {now} Before: {before.result._verdict()}{self.kept_choices()}")

    def explain(self) -> None:
        """Show a minimal conflict of the edited project, with its repairs and its picture."""
        search = find_conflict(self.session.project, EXPLAIN_SECONDS, show_progress=False)
        self.tell(*search.sentences())
        if search.conflict is not None:
            self.message += f'<div class="prpsp-conflict">{conflict_svg(search.project, search.conflict)}</div>'

    def undo(self) -> None:
        """Return to the project as it was before the last edit."""
        self.tell("The last change is taken back." if self.undone else "There is no change to take back.")
        if self.undone:
            self.session.change(project=self.undone[-1])
            self.undone.pop()

    def open_upload(self, name: str, content: bytes) -> None:
        """Read an uploaded file as the new project and search it. The reader's warnings are shown too."""
        with warnings.catch_warnings(record=True, action="always") as told:
            project = formats.read_bytes(content, name)
        self.search(project, *(str(each.message) for each in told))

    def from_screen(self) -> HandSchedule:
        """Return a movable copy of the schedule at the current step."""
        return HandSchedule(self.session.project, self.session.snapshot().state, self.session.replay.span)

    def hand_schedule(self) -> HandSchedule:
        """Return the schedule that is being moved by hand, which begins as a copy of the one shown."""
        self.by_hand = self.by_hand or self.from_screen()
        return self.by_hand

    def pick_mover(self, mover: tuple[str, int]) -> None:
        """Select the activity that the slider moves, and put it into the selected mode."""
        self.mover = mover
        self.put(self.hand_schedule().starts[mover[0]])

    def put(self, start: int) -> None:
        """Move the selected activity to the start that the slider gives."""
        name, mode = self.mover
        self.hand_schedule().put(name, start, mode + 1)

    def drag(self, activity: int, periods: int) -> None:
        """Shift an activity whose bar was dragged, and make it the one that the slider moves."""
        schedule = self.hand_schedule()
        name = self.session.project.names[activity]
        schedule.drag(activity, periods)
        if name in schedule.starts:
            self.mover = name, schedule.modes[name] - 1


def _kept_or_first(value: Any, options: list[tuple[str, Any]]) -> Any:
    """Return a dropdown's value if it is still among the options, and otherwise the first option's, or None."""
    values = [own for _, own in options]
    return value if value in values else next(iter(values), None)

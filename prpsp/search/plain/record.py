"""The log of a user's search function, which holds what it has reported to its nodes."""

import re
from collections.abc import Mapping
from types import FrameType
from typing import Any, NamedTuple

from prpsp.model.project import Project
from prpsp.search.log import Action, Log
from prpsp.search.narrator import Bar, State
from prpsp.search.plain.listing import Listing, variables_of
from prpsp.search.source import NONE


class Picture(NamedTuple):
    """The values that a search function has shown for a node so far. A child begins with its parent's."""

    starts: tuple[int | None, ...] | None = None
    modes: tuple[int, ...] | None = None
    allowed: tuple[tuple[int, ...] | None, ...] | None = None
    bound: float | None = None
    nogood: str = ""  # the latest that it has learned


class Report(NamedTuple):
    """One step of a search function, as a call to a Node has recorded it."""

    node: int
    parent: int
    action: Action
    text: str
    picture: Picture
    best: int | None
    label: str  # of the edge, in the step that makes a node
    line: int
    variables: Mapping[str, str]


class FunctionLog(Log):
    """The log of a user's search function: a Report for each step, and the source that the steps point to."""

    is_source = True

    def __init__(self, project: Project, search: Any, node_type: type) -> None:
        super().__init__(project)
        self.listing = Listing(search)
        self._node_type = node_type
        # A step is one append, so a stop from outside never leaves half of one.
        self.reports: list[Report] = []
        self.end: tuple[int, Mapping[str, str]] = self.listing.last, {}
        self._texts: dict[str, str] = {}

    def place(self, frame: FrameType | None, line: int = 0) -> tuple[int, Mapping[str, str]]:
        """Return the line of the source listing that a stack frame is at, and the frame's variables as text.

        A `line` other than 0 is used in place of the frame's current line in its file.
        """
        if frame is None:
            return self.listing.first, {}
        values = variables_of(frame, self._node_type)
        shared = {name: self._texts.setdefault(text, text) for name, text in values.items()}
        return self.listing.number(frame, line or frame.f_lineno), shared

    def catch_up(self) -> None:
        """Take in the steps that the function has reported since the last call."""
        for report in self.reports[len(self.nodes) :]:
            self.nodes.append(report.node)
            self.parents.append(report.parent)
            self.bounds.append(report.picture.bound)
            self.actions.append(report.action)
        self.index()

    @property
    def code(self) -> tuple[str, ...]:
        """The source of the search function and of its helpers, line by line."""
        return tuple(self.listing.lines)

    def line(self, position: int) -> int:
        """Return the line of the source that has reported this step, from 1."""
        return self.end[0] if position == len(self) else self.reports[position].line

    def variables(self, position: int) -> Mapping[str, str]:
        """Return the function's local variables at this step, as text."""
        return self.end[1] if position == len(self) else self.reports[position].variables

    def best(self, position: int) -> int | None:
        """Return the best makespan after this step, or None if there is no schedule yet."""
        return self.reports[position].best

    def text(self, position: int) -> str:
        """Return the sentence of this step."""
        return self.reports[position].text

    def label(self, node: int) -> str:
        """Return the label that the function has given to the edge into a node."""
        return self.reports[self.history[node][0]].label

    def named(self, position: int) -> list[int]:
        """Return the activities that the step's sentence mentions.

        A name that is a number counts only in the forms "activity 3", "S_3", "3@…", "(3)", "[3," and "3 waits".
        """
        report = self.reports[position]
        found = []
        for i, name in enumerate(self.project.names[1:-1], 1):
            word = re.escape(name)
            forms = rf"(?<!\w){word}(?!\w)"
            if name.isdecimal():
                forms = rf"(?:[Aa]ctivity |_|\[){word}(?!\w)|\({word}\)|(?<!\w){word}(?:@| waits)"
            if name in report.text and re.search(forms, report.text):
                found.append(i)
        return found

    def state(self, position: int) -> State:
        """Return what the function has shown of the node, with the moved activities and removed starts marked."""
        now, earlier = self.reports[position].picture, self.earlier[position]
        before = Picture() if earlier == NONE else self.reports[earlier].picture
        starts = now.starts or (None,) * len(self.project.names)
        moved = [(i, old) for i, old in enumerate(before.starts or ()) if old != starts[i]]
        pairs = enumerate(zip(before.allowed or (), now.allowed or (), strict=False))
        lost = {i: tuple(sorted({*old} - {*new})) for i, (old, new) in pairs if old and new is not None and old != new}
        return State(
            starts,
            now.modes,
            allowed=None if now.allowed is None else tuple(times or () for times in now.allowed),
            removed={i: times for i, times in lost.items() if times},
            focus=frozenset(i for i, _ in moved),
            nogood=now.nogood if self.actions[position].kind == "learn" else "",
            ghosts=tuple(Bar(i, old, before.modes[i] if before.modes else 1) for i, old in moved if old is not None),
        )

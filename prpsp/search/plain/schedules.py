"""Checks the starts, modes and allowed starts that a search function shows, and makes copies that cannot change."""

from collections.abc import Mapping
from typing import Any

from prpsp.model.check import FARTHEST
from prpsp.model.errors import InputError, is_list, shown, whole
from prpsp.model.project import Project, all_modes

MOST_ALLOWED = 1_000_000


class Reader:
    """Converts the lists and dicts that a search function passes to `Node.show` into checked tuples by activity."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.choices = all_modes(project)
        self.shortest = tuple(min(range(len(each)), key=lambda m: each[m].duration) + 1 for each in self.choices)
        self._sets: dict[Any, tuple[int, ...]] = {}  # most steps leave most sets as they were

    def by_activity(self, values: Any, what: str) -> list[Any]:
        """Return one entry for each activity, from a list or from a dict by name. A missing name gives None.

        Raise an InputError for any other form, in which `what` names the values.
        """
        names = self.project.names
        if isinstance(values, Mapping):
            entries: list[Any] = [None] * len(names)
            for name, value in values.items():
                entries[self.project.index(name)] = value
            return entries
        if type(values) not in (list, tuple) and (not is_list(values) or isinstance(values, set | frozenset)):
            raise InputError(f"{what} must be a list in the order of project.names, or a dict, not {shown(values)}.")
        entries = list(values)
        if len(entries) != len(names):
            raise InputError(
                f"{what} has {len(entries)} entries and needs {len(names)}: "
                "one for start, one for each activity and one for end, as in project.names."
            )
        return entries

    def modes(self, given: Any) -> tuple[int, ...]:
        """Return each activity's mode, counted from 1. An activity without one gets its shortest."""
        entries = zip(self.project.names, self.by_activity(given, "modes"), self.choices, self.shortest, strict=True)
        return tuple(
            shortest if m is None else whole(m, f"Modes count from 1. The mode of {shown(name)}", 1, len(choices))
            for name, m, choices, shortest in entries
        )

    def starts(self, given: Any) -> tuple[int | None, ...]:
        """Return each activity's start, or None for an activity that is not scheduled yet."""
        starts = self.by_activity(given, "starts")
        if isinstance(given, Mapping) and starts[0] is None:
            starts[0] = 0
        return tuple(
            t if t is None or (type(t) is int and -FARTHEST < t < FARTHEST) else _time(t, f"The start of {shown(name)}")
            for name, t in zip(self.project.names, starts, strict=True)
        )

    def allowed(self, given: Any) -> tuple[tuple[int, ...] | None, ...]:
        """Return each activity's allowed starts in rising order, or None for an activity that has none given."""
        sets = zip(self.project.names, self.by_activity(given, "allowed"), strict=True)
        return tuple(None if times is None else self._set(name, times) for name, times in sets)

    def _set(self, name: str, times: Any) -> tuple[int, ...]:
        """Return one activity's allowed starts as a sorted tuple. Equal sets share one, to save memory."""
        try:
            key = times if isinstance(times, range) else frozenset(times)
        except TypeError:
            raise InputError(
                f"allowed needs a collection of starts for each activity, such as range(3, 8). "
                f"For {shown(name)} it has {shown(times)}."
            ) from None
        if key not in self._sets:
            whole(len(key), f"The number of allowed starts of {shown(name)}", 0, MOST_ALLOWED)
            self._sets[key] = tuple(sorted(_time(t, f"Each allowed start of {shown(name)}") for t in key))
        return self._sets[key]


def _time(value: Any, what: str) -> int:
    """Return a time as an int, or raise an InputError about `what` if it is no whole number or out of range."""
    return whole(value, what, -FARTHEST, FARTHEST)

"""A project in the making, which remembers where in the file each part came from."""

import re
from bisect import bisect_left
from typing import Any

from prpsp.formats.files import at
from prpsp.model.errors import MAX_ACTIVITIES, InputError, whole
from prpsp.model.parts import Resource
from prpsp.model.project import Project

MAX_RESOURCES = 1_000
MAX_PERIODS = 5_000_000  # over all resources; a few characters can name a million
LISTS = ("resources", "activities", "precedences", "lags")  # each refers only to those before it


class Draft:
    def __init__(self, name: str) -> None:
        self.name = name
        self.parts: dict[str, list[tuple[str, Any]]] = {field: [] for field in LISTS}
        self.periods = 0

    def add(self, place: str, field: str, value: Any) -> None:
        """Add to one of the project's lists, or set one of its other fields."""
        self.parts.setdefault(field, []).append((place, value))
        if field == "activities":
            whole(len(self.parts[field]), "The number of activities", 0, MAX_ACTIVITIES)

    def add_resource(self, place: str, name: str, kind: str, capacity: Any, periods: Any = None) -> None:
        with at(place):
            whole(len(self.parts["resources"]) + 1, "The number of resources", 0, MAX_RESOURCES)
            if isinstance(periods, str):
                spans = re.findall(r"\b([0-9]{1,7})\s*[-–]\s*([0-9]{1,7})\b", periods)
                self.periods += sum(abs(int(last) - int(first)) + 1 for first, last in spans)
                whole(self.periods, "The number of periods, over all resources,", 0, MAX_PERIODS)
            self.add(place, "resources", Resource(name, kind, capacity, periods))

    def project(self) -> Project:
        """The model checks the whole. If it objects, bisection finds the first part that is to blame."""
        parts = [(place, field, value) for field, found in self.parts.items() for place, value in found]

        def build(count: int) -> Project:
            fields: dict[str, Any] = {"name": self.name} | {field: [] for field in LISTS}
            for _, field, value in parts[:count]:
                if field in LISTS:
                    fields[field].append(value)
                else:
                    fields[field] = value
            return Project(**fields)

        def fails(last: int) -> bool:
            try:
                build(last + 1)
            except InputError:
                return True
            return False

        try:
            return build(len(parts))
        except InputError:
            culprit = bisect_left(range(len(parts)), True, key=fails)
            with at(parts[culprit][0]):
                return build(culprit + 1)

"""Collects the parts of a project while a file is read, so that an error can name the line that it comes from."""

import re
from contextlib import suppress
from typing import Any

from prpsp.formats.files import at
from prpsp.model.errors import InputError, whole
from prpsp.model.limits import MAX_ACTIVITIES, MAX_RESOURCES
from prpsp.model.parts import Resource
from prpsp.model.project import Project

MAX_PERIODS = 5_000_000  # over all resources; a few characters can name a million
LINKS = ("precedences", "lags")
LISTS = ("resources", "activities", *LINKS)  # each refers only to those before it


class Draft:
    """The parts of a project that have been read so far, each with its place in the file."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.parts: dict[str, list[tuple[str, Any]]] = {field: [] for field in LISTS}
        self.periods = 0

    def add(self, place: str, field: str, value: Any) -> None:
        """Add a value to one of the project's lists, or set one of its other fields."""
        self.parts.setdefault(field, []).append((place, value))
        if field == "activities":
            whole(len(self.parts[field]), "The number of activities", 0, MAX_ACTIVITIES)

    def add_resource(self, place: str, name: str, kind: str, capacity: Any, periods: Any = None) -> None:
        """Add a resource, unless the project would then have too many resources or periods."""
        with at(place):
            whole(len(self.parts["resources"]) + 1, "The number of resources", 0, MAX_RESOURCES)
            if isinstance(periods, str):
                periods = " ".join(periods.split())
                spans = re.findall(r"\b([0-9]{1,18}) ?[-–] ?([0-9]{1,18})\b", periods)
                self.periods += sum(abs(int(last) - int(first)) + 1 for first, last in spans)
                whole(self.periods, "The number of periods, over all resources,", 0, MAX_PERIODS)
            self.add(place, "resources", Resource(name, kind, capacity, periods))

    def project(self) -> Project:
        """Build the project. If it is invalid, find the first faulty part by bisection, and name its place."""
        parts = [(place, field, value) for field, found in self.parts.items() for place, value in found]

        def build(cleared: int, count: int) -> Project:
            """Build a project from the first `count` parts, leaving out the links before `cleared` to save time."""
            fields: dict[str, Any] = {"name": self.name} | {field: [] for field in LISTS}
            for position, (_, field, value) in enumerate(parts[:count]):
                if field not in LISTS:
                    fields[field] = value
                elif position >= cleared or field not in LINKS:
                    fields[field].append(value)
            return Project(**fields)

        with suppress(InputError):
            return build(0, len(parts))
        good, bad = 0, len(parts)
        while bad - good > 1:
            middle = (good + bad) // 2
            try:
                build(good, middle)
                good = middle
            except InputError:
                bad = middle
        with at(parts[good][0]):
            return build(0, bad)

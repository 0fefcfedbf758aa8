"""The one immutable description of all the papers' problems."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from prpsp.model.errors import (
    MAX_ACTIVITIES,
    MAX_RESOURCES,
    MAX_TIME,
    InputError,
    is_list,
    listed,
    name_of,
    number,
    shown,
    suggestion,
    unknown,
    whole,
)
from prpsp.model.parts import Activity, Mode, Resource, assign, demand_text
from prpsp.model.spans import spans_text
from prpsp.model.table import Table, Tabular, counted

START, END = "start", "end"


@dataclass(frozen=True, init=False, repr=False)
class Project(Tabular):
    """Activities, resources and the constraints between them.

    `start` and `end` are implied. A precedence (i, j) lets j start once i has finished. A lag (i, j, d)
    means S_j ≥ S_i + d, so a negative d is a maximum time lag from j to i.
    """

    activities: tuple[Activity, ...]
    resources: tuple[Resource, ...]
    precedences: tuple[tuple[str, str], ...]
    lags: tuple[tuple[str, str, int], ...]
    deadline: int | None
    name: str
    discount_rate: float

    def __init__(
        self,
        activities: Iterable[Activity],
        resources: Iterable[Resource] = (),
        *,
        precedences: Iterable[Sequence[Any]] = (),
        lags: Iterable[Sequence[Any]] = (),
        deadline: int | None = None,
        name: str = "",
        discount_rate: float = 0,
    ) -> None:
        if not isinstance(name, str):
            raise InputError(f"The project's name must be a text, not {shown(name)}.")
        assign(
            self,
            activities=_distinct(activities, Activity, "activities"),
            resources=_distinct(resources, Resource, "resources"),
            deadline=None if deadline is None else whole(deadline, "The deadline"),
            name=name,
            discount_rate=number(discount_rate, "The discount rate", 0, 1),
        )
        self._check_activities()
        assign(
            self,
            precedences=tuple(self._link(link, "precedence") for link in listed(precedences, "Precedences")),
            lags=tuple(self._link(link, "lag") for link in listed(lags, "Lags")),
        )

    def _check_activities(self) -> None:
        whole(len(self.activities), "The number of activities", 0, MAX_ACTIVITIES)
        whole(len(self.resources), "The number of resources", 0, MAX_RESOURCES)
        resources = {resource.name: resource.kind for resource in self.resources}
        for activity in self.activities:
            if activity.name in (START, END):
                raise InputError(f'"{activity.name}" is implied in every project. Rename that activity.')
            for needed, units in (each for mode in activity.modes for each in mode.demands.items()):
                if needed not in resources:
                    raise InputError(
                        f"Activity {shown(activity.name)} needs {shown(needed)}, which is not a resource."
                        + suggestion(needed, resources)
                    )
                if isinstance(units, tuple) and resources[needed] != "renewable":
                    raise InputError(
                        f"The demand of activity {shown(activity.name)} for {shown(needed)} varies, which only that "
                        f"for a renewable resource can. This one is {resources[needed]}: give one number."
                    )

    def _link(self, link: Any, kind: str) -> tuple[Any, ...]:
        parts = tuple(link) if is_list(link) else ()
        if len(parts) != (3 if kind == "lag" else 2):
            form = "[from, to, periods]" if kind == "lag" else "[first, second]"
            raise InputError(f"A {kind} has the form {form}, not {shown(link)}.")
        first, second = (name_of(end, f"Each activity of a {kind}") for end in parts[:2])
        for name in (first, second):
            if name not in self._numbers:
                raise InputError(
                    f"The {kind} {first} → {second} names {shown(name)}, which is not an activity."
                    + suggestion(name, self.names)
                )
        if first == second:
            raise InputError(f"The {kind} {first} → {second} joins an activity to itself.")
        return (first, second, *(whole(d, f"The lag {first} → {second}", -MAX_TIME) for d in parts[2:]))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of activities 0 … n+1, in the order of a schedule's starts."""
        return (START, *(activity.name for activity in self.activities), END)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def _varying(self) -> str:
        for activity in self.activities:
            for name, units in (each for mode in activity.modes for each in mode.demands.items()):
                if isinstance(units, tuple):
                    return f"the demand of {activity.name} for {name} varies"
        return ""

    def index(self, name: str) -> int:
        """Where this activity stands in a schedule's starts."""
        if str(name) not in self._numbers:
            raise unknown("activity", name, self.names)
        return self._numbers[str(name)]

    def activity(self, name: str) -> Activity:
        if name in (START, END):
            raise InputError(f'"{name}" is implied, and has no duration or demands.')
        return self.activities[self.index(name) - 1]

    def resource(self, name: str) -> Resource:
        for resource in self.resources:
            if resource.name == str(name):
                return resource
        raise unknown("resource", name, (resource.name for resource in self.resources))

    def replace(self, /, **changes: Any) -> "Project":
        """A copy with other `activities`, `resources`, `precedences`, `lags`, `deadline` or `name`."""
        return Project(**_changed(_fields(self), changes))

    def with_activity(self, name: str, /, **changes: Any) -> "Project":
        """A copy in which one activity differs: `project.with_activity("Weld", duration=5)`."""
        old = self.activity(name)
        values = _fields(old) | dict.fromkeys(_fields(old.modes[0]))
        del values["name"]
        if len(old.modes) == 1 and "modes" not in changes:
            values |= _fields(old.modes[0]) | {"modes": None}
        new = Activity(old.name, **_changed(values, changes))
        return self.replace(activities=[new if a is old else a for a in self.activities])

    def with_resource(self, name: str, /, **changes: Any) -> "Project":
        """A copy in which one resource differs: `project.with_resource("crew", capacity=4)`."""
        old = self.resource(name)
        values: dict[str, Any] = {"kind": old.kind, "capacity": old.capacity, "periods": old.periods}
        if changes.get("kind", old.kind) != old.kind:
            values["periods"] = None
        new = Resource(old.name, **_changed(values, changes))
        return self.replace(resources=[new if r is old else r for r in self.resources])

    def with_lag(self, first: str, second: str, *, minimum: int | None = None, maximum: int | None = None) -> "Project":
        """A copy in which `second` starts at least `minimum` and at most `maximum` after `first` starts.

        A bound that is given replaces the lags in its direction; one that is not given stays as it is.
        """
        if minimum is None and maximum is None:
            raise InputError("with_lag needs a minimum, a maximum or both.")
        new = {} if minimum is None else {(str(first), str(second)): minimum}
        if maximum is not None:
            new[str(second), str(first)] = -whole(maximum, "The maximum lag", -MAX_TIME)
        kept = [lag for lag in self.lags if lag[:2] not in new]
        return self.replace(lags=[*kept, *((*ends, lag) for ends, lag in new.items())])

    def _display(self) -> tuple[str, list[Table]]:
        sizes = [counted(len(self.activities), "activity", "activities")]
        sizes.append(counted(len(self.resources), "resource"))
        sizes.append("no deadline" if self.deadline is None else f"deadline {self.deadline}")
        resources = [(r.name, r.kind, ", ".join(map(str, r.capacities)), spans_text(r.periods)) for r in self.resources]
        links = [(i, j, f"{j} starts after {i} has finished") for i, j in self.precedences]
        links += [(i, j, lag_in_words(i, j, lag)) for i, j, lag in self.lags]
        return f"{self.name or 'Project'}: {', '.join(sizes)}", [
            self._activity_table(),
            Table(["resource", "kind", "capacity", "periods"], resources),
            Table(["from", "to", "constraint"], links),
        ]

    def _activity_table(self) -> Table:
        header = ["activity", "mode", "duration", "release", "deadline", "due", "weight", "cash flow"]
        rows = [
            [
                *(a.name, m if len(a.modes) > 1 else None, mode.duration, a.release or None, a.deadline),
                *(a.due, None if a.weight == 1 else a.weight, mode.cash_flow or None),
                *(_demand_cell(mode, resource.name) for resource in self.resources),
            ]
            for a in self.activities
            for m, mode in enumerate(a.modes, 1)
        ]
        header += [resource.name for resource in self.resources]
        used = [c for c in range(len(header)) if any(row[c] is not None for row in rows)]
        return Table([header[c] for c in used], [[row[c] for c in used] for row in rows])


def _demand_cell(mode: Mode, resource: str) -> int | str:
    units = mode.demands.get(resource, 0)
    return demand_text(mode, resource, ", ") if isinstance(units, tuple) else units


_DUMMY_MODES = (Mode(0),)


def all_modes(project: Project) -> list[tuple[Mode, ...]]:
    """The modes of activities 0 … n+1."""
    return [_DUMMY_MODES, *(activity.modes for activity in project.activities), _DUMMY_MODES]


def numbered_precedences(project: Project) -> list[tuple[int, int]]:
    numbers = project._numbers
    return [(numbers[first], numbers[second]) for first, second in project.precedences]


def numbered_lags(project: Project) -> list[tuple[int, int, int]]:
    numbers = project._numbers
    return [(numbers[first], numbers[second], lag) for first, second, lag in project.lags]


def of_kind(project: Project, kind: str) -> list[Resource]:
    return [resource for resource in project.resources if resource.kind == kind]


def single_mode_only(project: Project) -> str:
    """The refusal of an algorithm that takes no modes."""
    for activity in project.activities:
        if len(activity.modes) > 1:
            return f"it needs one mode an activity, and {activity.name} has {len(activity.modes)}"
    return ""


def require_project(value: object) -> None:
    if not isinstance(value, Project):
        raise InputError(f"Expected a Project, not {shown(value)}. Use prpsp.read() or prpsp.example().")


def lag_in_words(first: str, second: str, lag: int) -> str:
    """S_second ≥ S_first + lag, as a person would say it."""

    def starts(name: str) -> str:
        return {START: "the project starts", END: "the project ends"}.get(name, f"{name} starts")

    if lag == 0:
        return f"{starts(second)} no earlier than {starts(first)}"
    if lag > 0:
        return f"{starts(second)} at least {counted(lag, 'period')} after {starts(first)}"
    return f"{starts(first)} at most {counted(-lag, 'period')} after {starts(second)}"


def _distinct(items: Any, kind: type, plural: str) -> tuple[Any, ...]:
    found = listed(items, f"The {plural}")
    for item in found:
        if not isinstance(item, kind):
            raise InputError(f"The {plural} must be {kind.__name__} objects, not {shown(item)}.")
    for name, count in Counter(item.name for item in found).items():
        if count > 1:
            raise InputError(f"{count} {plural} are named {shown(name)}. Give each a name of its own.")
    return found


def _fields(part: Any) -> dict[str, Any]:
    return {field.name: getattr(part, field.name) for field in fields(part)}


def _changed(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    for key in changes:
        if key not in values:
            raise unknown("field", key, values)
    return {**values, **changes}

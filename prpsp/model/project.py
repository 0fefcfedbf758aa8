"""The class Project, which describes the problems of all the papers and never changes, and helpers that read it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from prpsp.display.tables import Table, Tabular, counted
from prpsp.model.errors import InputError, is_list, listed, name_of, number, shown, suggestion, unknown, whole
from prpsp.model.limits import MAX_ACTIVITIES, MAX_RESOURCES, MAX_TIME
from prpsp.model.parts import Activity, Mode, Resource, assign, demand_text
from prpsp.model.spans import spans_text

START, END = "start", "end"


@dataclass(frozen=True, init=False, repr=False)
class Project(Tabular):
    """A scheduling problem: activities, resources and the constraints between them. It never changes.

    Two dummy activities are implied: `start` at time 0, and `end`, whose start is the makespan.

    Args:
        activities: The activities, without `start` and `end`.
        resources: The resources that they need.
        precedences: Pairs (i, j) of names: j may start once i has finished.
        lags: Time lags (i, j, d): j starts at least d after i starts. A negative d is a maximum time lag from j to i.
        deadline: The latest end of the project, or None.
        name: A title for tables and pictures.
        discount_rate: The interest rate for one period, from 0 to 1, for the objective "npv".

    Attributes:
        activities: The activities as a tuple, without `start` and `end`.
        resources: The resources as a tuple.
        precedences: A tuple of pairs of names.
        lags: A tuple of triples (i, j, d).
        deadline: The latest end, or None.
        name: The title, which may be empty.
        discount_rate: The interest rate for one period.

    Raises:
        InputError: If a name is unknown or used twice, a value is invalid, or the project is too large.

    Example:
        >>> from prpsp import Activity, Project, Resource
        >>> activities = [Activity("Cut", 3, {"crew": 2}), Activity("Weld", 4, {"crew": 1})]
        >>> project = Project(activities, [Resource("crew", "renewable", 2)], precedences=[("Cut", "Weld")])
        >>> project.names
        ('start', 'Cut', 'Weld', 'end')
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
        """Refuse too many activities or resources, a reserved name, or a demand that suits no resource."""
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
        """Validate one precedence or time lag, and return it as a tuple with the names as text."""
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
        """The names of `start`, the activities and `end`, in the order of a schedule's starts."""
        return (START, *(activity.name for activity in self.activities), END)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        """The position of each name in `names`."""
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def _varying(self) -> str:
        """The first demand that varies by period, in words; empty if none does."""
        for activity in self.activities:
            for name, units in (each for mode in activity.modes for each in mode.demands.items()):
                if isinstance(units, tuple):
                    return f"the demand of {activity.name} for {name} varies"
        return ""

    def index(self, name: str) -> int:
        """Return an activity's position in `names`, and so in a schedule's starts.

        Args:
            name: The activity's name, or "start" or "end".

        Returns:
            0 for `start`, 1 to n for the activities, and n + 1 for `end`.

        Raises:
            InputError: If no activity has this name.
        """
        if str(name) not in self._numbers:
            raise unknown("activity", name, self.names)
        return self._numbers[str(name)]

    def activity(self, name: str) -> Activity:
        """Look up an activity by its name.

        Args:
            name: The activity's name.

        Returns:
            The activity.

        Raises:
            InputError: If the name is unknown, or is that of the dummy `start` or `end`.
        """
        if name in (START, END):
            raise InputError(f'"{name}" is implied, and has no duration or demands.')
        return self.activities[self.index(name) - 1]

    def resource(self, name: str) -> Resource:
        """Look up a resource by its name.

        Args:
            name: The resource's name.

        Returns:
            The resource.

        Raises:
            InputError: If no resource has this name.
        """
        for resource in self.resources:
            if resource.name == str(name):
                return resource
        raise unknown("resource", name, (resource.name for resource in self.resources))

    def replace(self, /, **changes: Any) -> "Project":
        """Return a copy with some fields replaced, as in `project.replace(deadline=20)`.

        Args:
            **changes: New values for `activities`, `resources`, `precedences`, `lags`, `deadline`, `name` or
                `discount_rate`.

        Returns:
            The new project.

        Raises:
            InputError: If a field is unknown, or the new project is invalid.
        """
        return Project(**_changed(_fields(self), changes))

    def with_activity(self, name: str, /, **changes: Any) -> "Project":
        """Return a copy in which one activity differs, as in `project.with_activity("Weld", duration=5)`.

        Args:
            name: The activity's name.
            **changes: New values for any arguments of `Activity` but the name. With several modes, give new `modes` in
                place of a duration, demands or a cash flow.

        Returns:
            The new project.

        Raises:
            InputError: If the activity or a field is unknown, or a value is invalid.
        """
        old = self.activity(name)
        values = _fields(old) | dict.fromkeys(_fields(old.modes[0]))
        del values["name"]
        if len(old.modes) == 1 and "modes" not in changes:
            values |= _fields(old.modes[0]) | {"modes": None}
        new = Activity(old.name, **_changed(values, changes))
        return self.replace(activities=[new if a is old else a for a in self.activities])

    def with_resource(self, name: str, /, **changes: Any) -> "Project":
        """Return a copy in which one resource differs, as in `project.with_resource("crew", capacity=4)`.

        Args:
            name: The resource's name.
            **changes: New values for `kind`, `capacity` or `periods`. A change of kind drops the old periods.

        Returns:
            The new project.

        Raises:
            InputError: If the resource or a field is unknown, or a value is invalid.
        """
        old = self.resource(name)
        values: dict[str, Any] = {"kind": old.kind, "capacity": old.capacity, "periods": old.periods}
        if changes.get("kind", old.kind) != old.kind:
            values["periods"] = None
        new = Resource(old.name, **_changed(values, changes))
        return self.replace(resources=[new if r is old else r for r in self.resources])

    def with_lag(self, first: str, second: str, *, minimum: int | None = None, maximum: int | None = None) -> "Project":
        """Return a copy with a new minimum or maximum time lag between the starts of two activities.

        A bound that is given replaces the lags in its direction. One that is not given stays as it is.

        Args:
            first: The name of the activity from whose start the lag counts.
            second: The name of the other activity.
            minimum: `second` starts at least so many periods after `first` starts.
            maximum: `second` starts at most so many periods after `first` starts.

        Returns:
            The new project.

        Raises:
            InputError: If neither bound is given, a bound is invalid, or the names are not those of two activities.
        """
        if minimum is None and maximum is None:
            raise InputError("with_lag needs a minimum, a maximum or both.")
        new = {} if minimum is None else {(str(first), str(second)): minimum}
        if maximum is not None:
            new[str(second), str(first)] = -whole(maximum, "The maximum lag", -MAX_TIME)
        kept = [lag for lag in self.lags if lag[:2] not in new]
        return self.replace(lags=[*kept, *((*ends, lag) for ends, lag in new.items())])

    def _display(self) -> tuple[str, list[Table]]:
        """Return the headline and the tables of activities, resources and constraints that show the project."""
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
        """Return a table with a row for each mode, without the columns that nothing uses."""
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
    """Return a mode's demand for a table cell: a number, or a text if it varies."""
    units = mode.demands.get(resource, 0)
    return demand_text(mode, resource, ", ") if isinstance(units, tuple) else units


_DUMMY_MODES = (Mode(0),)


def all_modes(project: Project) -> list[tuple[Mode, ...]]:
    """Return the modes of every activity in the order of `project.names`, the two dummies included."""
    return [_DUMMY_MODES, *(activity.modes for activity in project.activities), _DUMMY_MODES]


def numbered_precedences(project: Project) -> list[tuple[int, int]]:
    """Return the precedences with positions in `project.names` in place of names."""
    numbers = project._numbers
    return [(numbers[first], numbers[second]) for first, second in project.precedences]


def numbered_lags(project: Project) -> list[tuple[int, int, int]]:
    """Return the time lags with positions in `project.names` in place of names."""
    numbers = project._numbers
    return [(numbers[first], numbers[second], lag) for first, second, lag in project.lags]


def of_kind(project: Project, kind: str) -> list[Resource]:
    """Return the project's "renewable", "nonrenewable" or "partial" resources."""
    return [resource for resource in project.resources if resource.kind == kind]


def refusal_of_modes(project: Project) -> str:
    """Return why a single-mode algorithm refuses this project, or "" if every activity has one mode."""
    for activity in project.activities:
        if len(activity.modes) > 1:
            return f"it needs one mode an activity, and {activity.name} has {len(activity.modes)}"
    return ""


def require_project(value: object) -> None:
    """Raise an InputError unless the value is a Project."""
    if not isinstance(value, Project):
        raise InputError(f"Expected a Project, not {shown(value)}. Use prpsp.read() or prpsp.example().")


def lag_in_words(first: str, second: str, lag: int) -> str:
    """Return the time lag S_second ≥ S_first + lag as a person would say it."""

    def starts(name: str) -> str:
        """Return the words for an activity's start, or for the project's start or end."""
        return {START: "the project starts", END: "the project ends"}.get(name, f"{name} starts")

    if lag == 0:
        return f"{starts(second)} no earlier than {starts(first)}"
    if lag > 0:
        return f"{starts(second)} at least {counted(lag, 'period')} after {starts(first)}"
    return f"{starts(first)} at most {counted(-lag, 'period')} after {starts(second)}"


def _distinct(items: Any, kind: type, plural: str) -> tuple[Any, ...]:
    """Return activities or resources as a tuple, after checking that each is a `kind` and that no name is used twice.

    `plural` is their name in the message of the InputError.
    """
    found = listed(items, f"The {plural}")
    for item in found:
        if not isinstance(item, kind):
            raise InputError(f"The {plural} must be {kind.__name__} objects, not {shown(item)}.")
    for name, count in Counter(item.name for item in found).items():
        if count > 1:
            raise InputError(f"{count} {plural} are named {shown(name)}. Give each a name of its own.")
    return found


def _fields(part: Any) -> dict[str, Any]:
    """Return a dataclass's fields as a dict, without copying their values."""
    return {field.name: getattr(part, field.name) for field in fields(part)}


def _changed(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values with the changes applied, or raise an InputError for a change to an unknown field."""
    for key in changes:
        if key not in values:
            raise unknown("field", key, values)
    return {**values, **changes}

"""What a project is made of: activities, their modes, and resources."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from prpsp.display.tables import counted
from prpsp.model.errors import InputError, is_list, listed, name_of, number, shown, unknown, whole
from prpsp.model.limits import MAX_CAPACITY, MAX_DEMAND
from prpsp.model.spans import parse_periods

KINDS = ("renewable", "nonrenewable", "partial")


def assign(frozen: object, **fields: object) -> None:
    """Set fields of a frozen dataclass, while it is being built."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


class Profile(tuple[int, ...]):
    """A demand that varies, with a number for each period of a mode. Adding or multiplying it raises an InputError."""

    def _refuse(self, other: Any) -> Any:
        """Raise an InputError, in place of arithmetic that takes the demand for one number."""
        raise InputError(
            f"The demand {list(self)} varies by period, and this code takes only constant ones. "
            "mode.demand_in(resource, period) gives one period's."
        )

    __add__ = __radd__ = __mul__ = __rmul__ = _refuse


def _demand(given: Any, what: str) -> int | Profile:
    """Return a demand as an int or, if it is a list, as a Profile. If invalid, raise an InputError about `what`."""
    if not is_list(given) or isinstance(given, set | frozenset):
        return whole(given, what, 0, MAX_DEMAND)
    return Profile(whole(units, what, 0, MAX_DEMAND) for units in given)


class Demands(dict[str, Any]):
    """A mode's demands by resource name, without zeros. It is read-only, so that a project can be hashed and shared."""

    def __init__(self, units: Mapping[str, Any], duration: int | None = None) -> None:
        if not isinstance(units, Mapping):
            raise InputError(f'Demands must map resources to units, like {{"crew": 2}}, not {shown(units)}.')
        found = {}
        for name, given in units.items():
            what = f"The demand for {shown(name)}"
            amount = _demand(given, what)
            if isinstance(amount, tuple) and duration not in (None, len(amount)):
                raise InputError(
                    f"{what} lists {counted(len(amount), 'period')}, and the duration is {duration}. "
                    "Give one number, or one for each period."
                )
            if isinstance(amount, tuple) and len(set(amount)) < 2:
                amount = max(amount, default=0)
            if amount:
                found[name_of(name, "A resource's name")] = amount
        super().__init__(found)

    def _refuse(self, *arguments: Any, **keywords: Any) -> Any:
        """Raise a TypeError, in place of every method that would change the dict."""
        raise TypeError("A project cannot change. Make a copy with project.with_activity(name, demands=…).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        """Return a hash of the demands that does not depend on their order."""
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        """Tell pickle and copy to rebuild the demands from a plain dict, since they cannot be set one by one."""
        return Demands, (dict(self),)


@dataclass(frozen=True, init=False)
class Mode:
    """One way to carry out an activity: a duration, with the demands and the cash flow that go with it.

    Args:
        duration: The number of periods that it lasts.
        demands: The units that it needs, by resource name. For a renewable resource that may be a list, with a number
            for each period of the duration.
        cash_flow: What falls due on completion, for the objective "npv". A number is discounted at the project's
            `discount_rate`. A list gives the present values for completion at time 0, 1, …, and its last value holds
            from there on.

    Attributes:
        duration: The number of periods that it lasts.
        demands: The read-only demands, without those of 0. One that varies is a tuple.
        cash_flow: A number, or a tuple of present values.

    Raises:
        InputError: If a number is invalid, or a list of demands is not as long as the duration.
    """

    duration: int
    demands: Mapping[str, Any]
    cash_flow: float | tuple[float, ...]

    def __init__(self, duration: int, demands: Mapping[str, Any] | None = None, *, cash_flow: Any = 0) -> None:
        if is_list(cash_flow):
            cash_flow = tuple(number(value, "A cash flow") for value in cash_flow) or 0
        else:
            cash_flow = number(cash_flow, "The cash flow")
        duration = whole(duration, "The duration")
        demands = Demands({} if demands is None else demands, duration)
        assign(self, duration=duration, demands=demands, cash_flow=cash_flow)

    def demand_in(self, resource: str, period: int) -> int:
        """Return the demand for a resource in one period of this mode.

        Args:
            resource: The resource's name.
            period: The period, counted from 1 at the activity's start.

        Returns:
            The units, which are 0 outside the mode's duration.
        """
        units = self.demands.get(resource, 0) if 1 <= period <= self.duration else 0
        return units[period - 1] if isinstance(units, tuple) else units


def demand_text(mode: Mode, resource: str, between: str) -> str:
    """Return a mode's demand for a resource as text, with `between` separating the periods of one that varies."""
    units = mode.demands.get(resource, 0)
    return between.join(map(str, units)) if isinstance(units, tuple) else str(units)


@dataclass(frozen=True, init=False)
class Activity:
    """A piece of work that runs without interruption, in one of its modes.

    Give either a duration with its demands and cash flow, or `modes`.

    Args:
        name: A name that no other activity has, and not "start" or "end". A whole number stands for its text.
        duration: The number of periods that it lasts.
        demands: The units that it needs, by resource name, as for a `Mode`.
        modes: The ways to carry it out, of which a schedule picks one.
        release: Its earliest start.
        deadline: Its latest finish, or None.
        due: Its due date for the objectives "weighted-delay" and "tardy", or None. A schedule may miss it.
        weight: Its weight in the objectives "weighted-delay" and "flow-time".
        cash_flow: What falls due on completion, as for a `Mode`.

    Attributes:
        name: Its name as text.
        modes: Its modes as a tuple, also if it has only one.
        release: Its earliest start.
        deadline: Its latest finish, or None.
        due: Its due date, or None.
        weight: Its weight.

    Raises:
        InputError: If a value is invalid, or if both or neither of a duration and modes are given.

    Example:
        >>> from prpsp import Activity, Mode
        >>> Activity("Cut", 3, {"crew": 2}).duration
        3
        >>> len(Activity("Weld", modes=[Mode(4, {"crew": 2}), Mode(6, {"crew": 1})]).modes)
        2
    """

    name: str
    modes: tuple[Mode, ...]
    release: int
    deadline: int | None
    due: int | None
    weight: float

    def __init__(
        self,
        name: str,
        duration: int | None = None,
        demands: Mapping[str, Any] | None = None,
        *,
        modes: Iterable[Mode] | None = None,
        release: int = 0,
        deadline: int | None = None,
        due: int | None = None,
        weight: float = 1,
        cash_flow: Any = None,
    ) -> None:
        assign(self, name=name_of(name, "An activity's name"))
        try:
            if modes is None:
                if duration is None:
                    raise InputError("It needs a duration, or modes.")
                modes = [Mode(duration, demands, cash_flow=0 if cash_flow is None else cash_flow)]
            elif not (duration is None and demands is None and cash_flow is None):
                raise InputError("It has modes, so its duration, demands and cash flow belong in each mode.")
            modes = listed(modes, "Its modes")
            if not modes or not all(isinstance(mode, Mode) for mode in modes):
                raise InputError(f"Its modes must be one or more Mode objects, not {shown(modes)}.")
            assign(
                self,
                modes=modes,
                release=whole(release, "The release date"),
                deadline=None if deadline is None else whole(deadline, "The deadline"),
                due=None if due is None else whole(due, "The due date"),
                weight=number(weight, "The weight", 0, MAX_DEMAND),
            )
        except InputError as error:
            raise InputError(f"Activity {shown(self.name)}: {error}") from None

    def _only_mode(self) -> Mode:
        """Return the activity's one mode, or raise an InputError if it has several."""
        if len(self.modes) > 1:
            raise InputError(f"Activity {shown(self.name)} has {len(self.modes)} modes. Look in its .modes.")
        return self.modes[0]

    @property
    def duration(self) -> int:
        """The duration of an activity with one mode.

        Raises:
            InputError: If it has several modes.
        """
        return self._only_mode().duration

    @property
    def demands(self) -> Mapping[str, Any]:
        """The demands, by resource name, of an activity with one mode.

        Raises:
            InputError: If it has several modes.
        """
        return self._only_mode().demands


@dataclass(frozen=True, init=False)
class Resource:
    """Something that activities need, and of which there is only a limited capacity.

    Args:
        name: A name that no other resource has.
        kind: "renewable" limits the use in each period. "nonrenewable" limits the sum of the chosen modes' demands.
            "partial" (partially renewable) limits the use summed over `periods`.
        capacity: The limit. For a renewable resource it may be a list for periods 1, 2, …, whose last value holds from
            there on.
        periods: For a partial resource, the periods that count, as a list or a text like "6-7,13-14". Period t runs
            from time t − 1 to t.

    Attributes:
        name: Its name as text.
        kind: "renewable", "nonrenewable" or "partial".
        capacity: A number, or a tuple if a list was given.
        periods: The sorted periods of a partial resource; empty for the other kinds.

    Raises:
        InputError: If a value is invalid, a partial resource has no `periods`, or another kind has some.

    Example:
        >>> from prpsp import Resource
        >>> Resource("weekend", "partial", 1, periods="6-7,13-14").periods
        (6, 7, 13, 14)
    """

    name: str
    kind: str
    capacity: int | tuple[int, ...]
    periods: tuple[int, ...]

    def __init__(self, name: str, kind: str, capacity: Any, periods: str | Iterable[int] | None = None) -> None:
        assign(self, name=name_of(name, "A resource's name"))
        try:
            if kind not in KINDS:
                raise unknown("kind", kind, KINDS)
            if kind == "renewable" and is_list(capacity):
                capacity = tuple(whole(units, "Each capacity", 0, MAX_CAPACITY) for units in capacity)
                if not capacity:
                    raise InputError("Its list of capacities is empty.")
            else:
                capacity = whole(capacity, "The capacity", 0, MAX_CAPACITY)
            if kind == "partial" and periods is None:
                raise InputError('A partial resource needs periods, such as "6-7,13-14".')
            periods = () if periods is None else parse_periods(periods, "its periods")
            if kind != "partial" and periods:
                raise InputError(f'Only a "partial" resource has periods, and this one is "{kind}".')
        except InputError as error:
            raise InputError(f"Resource {shown(self.name)}: {error}") from None
        assign(self, kind=kind, capacity=capacity, periods=periods)

    @property
    def capacities(self) -> tuple[int, ...]:
        """The capacity as a tuple for periods 1, 2, …, whose last value holds from there on, even if it is constant."""
        return self.capacity if isinstance(self.capacity, tuple) else (self.capacity,)

    def capacity_in(self, period: int) -> int:
        """Return the capacity in one period.

        Args:
            period: The period, counted from 1.

        Returns:
            A renewable resource's units in that period. For the other kinds, the whole capacity.
        """
        capacities = self.capacities
        return capacities[max(1, min(period, len(capacities))) - 1]

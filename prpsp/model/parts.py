"""What a project is made of: activities, their modes, and resources."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from prpsp.model.errors import (
    MAX_CAPACITY,
    MAX_DEMAND,
    InputError,
    is_list,
    listed,
    name_of,
    number,
    shown,
    unknown,
    whole,
)
from prpsp.model.spans import parse_periods
from prpsp.model.table import counted

KINDS = ("renewable", "nonrenewable", "partial")


def assign(frozen: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


class Profile(tuple[int, ...]):
    """A demand for each period of a mode. Code that takes it for one number gets a clear error."""

    def _refuse(self, other: Any) -> Any:
        raise InputError(
            f"The demand {list(self)} varies by period, and this code takes only constant ones. "
            "mode.demand_in(resource, period) gives one period's."
        )

    __add__ = __radd__ = __mul__ = __rmul__ = _refuse


def _demand(given: Any, what: str) -> int | Profile:
    if not is_list(given) or isinstance(given, set | frozenset):
        return whole(given, what, 0, MAX_DEMAND)
    return Profile(whole(units, what, 0, MAX_DEMAND) for units in given)


class Demands(dict[str, Any]):
    """Units by resource name, or a tuple of them. It cannot change, so a project can be hashed and shared."""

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
        raise TypeError("A project cannot change. Make a copy with project.with_activity(name, demands=…).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Demands, (dict(self),)


@dataclass(frozen=True, init=False)
class Mode:
    """One way to carry out an activity.

    A demand is a number or, for a renewable resource, a list with one for each period of the duration.
    `cash_flow` falls due on completion. A number is discounted at the project's `discount_rate`. A list
    gives the present value for completion at time 0, 1, …, and its last value holds from there on.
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
        """What it needs in this one of its own periods, which count from 1; nothing in any other."""
        units = self.demands.get(resource, 0) if 1 <= period <= self.duration else 0
        return units[period - 1] if isinstance(units, tuple) else units


def demand_text(mode: Mode, resource: str, between: str) -> str:
    units = mode.demands.get(resource, 0)
    return between.join(map(str, units)) if isinstance(units, tuple) else str(units)


@dataclass(frozen=True, init=False)
class Activity:
    """`Activity("Weld", 4, {"crew": 2})`, or `Activity("Weld", modes=[Mode(4, …), Mode(6, …)])`.

    It starts at or after `release` and must finish by `deadline`. `due` and `weight` only enter objectives.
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
        if len(self.modes) > 1:
            raise InputError(f"Activity {shown(self.name)} has {len(self.modes)} modes. Look in its .modes.")
        return self.modes[0]

    @property
    def duration(self) -> int:
        return self._only_mode().duration

    @property
    def demands(self) -> Mapping[str, Any]:
        return self._only_mode().demands


@dataclass(frozen=True, init=False)
class Resource:
    """`Resource("crew", "renewable", 3)` or `Resource("weekend", "partial", 1, periods="6-7,13-14")`.

    A renewable capacity may be a list for periods 1, 2, …, whose last value holds from there on.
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
        """The capacity as a list, whether or not it varies."""
        return self.capacity if isinstance(self.capacity, tuple) else (self.capacity,)

    def capacity_in(self, period: int) -> int:
        capacities = self.capacities
        return capacities[max(1, min(period, len(capacities))) - 1]

"""Turns a kernel's events into sentences and pictures. Each algorithm subclasses Narrator."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, ClassVar, NamedTuple, TypeVar

from prpsp.model.parts import Resource
from prpsp.model.project import Project, of_kind
from prpsp.search.settings import Settings
from prpsp.search.source import INFINITE, Ints

# What a step does to its node: makes it, works on it, branches it, prunes it, or finds a schedule in it.
EFFECTS = ("create", "note", "branch", "prune", "solution")
ASIDE = " · "
LAST_LINE = ("end", "return the best schedule, if there is one")


class Bar(NamedTuple):
    activity: int
    start: int
    mode: int = 1


class Implied(NamedTuple):
    """A fact in the implication graph of a dead end."""

    text: str
    why: str
    role: str  # "nogood", "redundant" beside the nogood, "derived" from it, or "dead end"
    causes: tuple[int, ...]  # earlier facts of the graph, by position


@dataclass(frozen=True)
class State:
    """A node at one step. Activities are numbered 0 … n+1, resources from 0 and modes from 1."""

    starts: tuple[int | None, ...]  # None for an activity that has no place yet
    modes: tuple[int, ...] | None = None
    scheduled: frozenset[int] | None = None  # where given, all other starts are tentative
    allowed: tuple[tuple[int, ...], ...] | None = None  # each activity's allowed starts
    removed: Mapping[int, tuple[int, ...]] = field(default_factory=dict)  # starts that this step took away
    candidates: Mapping[int, tuple[int, ...]] = field(default_factory=dict)  # starts to branch on
    focus: frozenset[int] = frozenset()  # the activities that the step is about
    resource: int | None = None  # the resource that it is about
    period: int | None = None  # the period of a conflict
    ghosts: tuple[Bar, ...] = ()  # where activities were before, or could be instead
    witness: int | None = None  # the node that dominates this one
    facts: Mapping[str, str] = field(default_factory=dict)  # short captions, such as the eligible set
    implications: tuple[Implied, ...] = ()  # where given, they are drawn in place of the schedule
    nogood: str = ""  # the one that a step of the kind "learn" has learned


class Candidate(NamedTuple):
    name: str
    numbers: Mapping[str, Any]


class Logged(NamedTuple):
    """An event as a narrator gets it."""

    position: int
    kind: int
    node: int
    parent: int
    bound: int
    upper: int
    numbers: tuple[int, int, int, int]
    rows: tuple[Ints, ...]  # what the kernel attached


class Telling(NamedTuple):
    kind: str
    effect: str
    line: str
    rule: str | None
    method: Callable[..., str]
    about: tuple[str, ...]

    def sentence(self, narrator: Any, event: Logged) -> str:
        return self.method(narrator, event, *event.numbers[: self.method.__code__.co_argcount - 2])


S = TypeVar("S", bound=Callable[..., str])


def tells(kind: IntEnum, effect: str, line: str, rule: str | None = None, about: str = "") -> Callable[[S], S]:
    """Mark a narrator's method as the sentence for one kind of event, at one line of the pseudocode.

    The method gets the event, and as many of its numbers as it has parameters for. `about` says what those are,
    like "activity time resource", for the picture to stress.
    """
    assert effect in EFFECTS

    def mark(method: S) -> S:
        telling = Telling(kind.name.lower().replace("_", "-"), effect, line, rule, method, tuple(about.split()))
        vars(method).setdefault("tellings", {})[int(kind)] = telling
        return method

    return mark


class Narrator:
    # A key, a line, and the rules or options of which one has to be on for it to show. The last line is where the
    # search ends. Here and in sentences, the views set the i of W_i as a subscript.
    pseudocode: tuple[tuple[str, ...], ...]
    edges = ""  # how to read an edge's label. It has words for placeholders, since any letter may be an activity
    most_listed = INFINITE  # activities in a set
    tellings: ClassVar[dict[int, Telling]] = {}
    reported: int | None = None  # where activities are cut into pieces: so many first starts are the user's

    def __init_subclass__(cls) -> None:
        marked = [getattr(method, "tellings", {}) for method in vars(cls).values() if callable(method)]
        cls.tellings = cls.tellings | {kind: telling for each in marked for kind, telling in each.items()}

    def __init__(
        self, project: Project, data: Any, settings: Settings, earlier: Callable[[Logged], Logged | None]
    ) -> None:
        self.project, self.data, self.settings = project, data, settings
        self.names = project.names
        # For sentences, where a bare number could be taken for a time.
        self.called = [f"activity {name}" if name[0].isdigit() else name for name in self.names]
        # The same node's previous event; for a node's first event, its parent's latest.
        self.earlier = earlier
        on = {*settings.rules, *(name for name, value in settings.options.items() if value is True)}
        self.pseudocode = tuple((key, line) for key, line, *needs in self.pseudocode if not needs or on & {*needs})

    def state(self, event: Logged) -> State:
        raise NotImplementedError

    def label(self, event: Logged) -> str:
        """A few characters for the edge into the node that this event creates. A second line may follow ASIDE."""
        raise NotImplementedError

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        """What is chosen at the node whose latest event this is, and what each candidate is."""
        return self.activities(candidates)

    def numbers_for(self, event: Logged, what: str) -> list[int]:
        """Those that `about` calls so."""
        return [n for name, n in zip(self.tellings[event.kind].about, event.numbers, strict=False) if name == what]

    def activities(self, numbers: Any) -> tuple[str, list[Candidate]]:
        return "activity", [Candidate(self.names[i], {"activity": int(i)}) for i in numbers]

    def resources(self, kind: str) -> list[Resource]:
        return of_kind(self.project, kind)

    def schedule_of(self, starts: Any) -> str:
        values = list(starts)
        return schedule_text([*values[: self.reported][: len(values) - 1], values[-1]])

    def listing(self, activities: Any) -> str:
        """Activities by name, as a set."""
        return "{" + some([self.names[i] for i in activities], self.most_listed) + "}"


def some(parts: list[str], most: int = 4) -> str:
    return ", ".join(parts if len(parts) <= most + 1 else [*parts[:most], f"{len(parts) - most} more"])


def schedule_text(starts: Any) -> str:
    values = [str(start) for start in starts]
    return "(" + ", ".join(values if len(values) <= 14 else [*values[:11], "…", values[-1]]) + ")"

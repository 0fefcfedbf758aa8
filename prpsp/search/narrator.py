"""Turns the events that a kernel has logged into sentences and node states. Each algorithm subclasses Narrator."""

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
ASIDE = " · "  # separates the two lines of an edge label
LAST_LINE = ("end", "return the best schedule, if there is one")


class Bar(NamedTuple):
    """One activity at one start and in one mode, as a Gantt chart would draw it."""

    activity: int
    start: int
    mode: int = 1


class Implied(NamedTuple):
    """A fact in the implication graph of a dead end (a conflict), with the facts that have forced it."""

    text: str
    why: str
    role: str  # "nogood", "redundant" beside the nogood, "derived" from it, or "dead end"
    causes: tuple[int, ...]  # earlier facts of the graph, by position


@dataclass(frozen=True)
class State:
    """A node of the search at one step, as `step.state` gives it and the pictures draw it.

    Activities are numbered 0 … n+1 as in `project.names`, resources from 0 and modes from 1.

    Attributes:
        starts: Each activity's start, or None for an activity that has none yet.
        modes: Each activity's mode, or None if the step gives no modes.
        scheduled: The activities whose starts are fixed; the other starts are tentative. None if the algorithm makes no
            such difference.
        allowed: The starts that each activity may still take (its domain), or None if the algorithm keeps none.
        removed: By activity, the starts that this step has taken away.
        candidates: By activity, the starts that are to be branched on.
        focus: The activities that the step is about.
        resource: The resource that the step is about, or None.
        period: The period of a resource conflict, or None.
        ghosts: Other places of activities, as (activity, start, mode): where they were before, or could be instead.
        witness: The node that dominates this one, or None.
        facts: Short captions by name, such as the eligible set.
        implications: The implication graph of a dead end. Where it is given, it is drawn in place of the schedule.
        nogood: The nogood that a step of the kind "learn" has learned, as text.
    """

    starts: tuple[int | None, ...]
    modes: tuple[int, ...] | None = None
    scheduled: frozenset[int] | None = None
    allowed: tuple[tuple[int, ...], ...] | None = None
    removed: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    candidates: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    focus: frozenset[int] = frozenset()
    resource: int | None = None
    period: int | None = None
    ghosts: tuple[Bar, ...] = ()
    witness: int | None = None
    facts: Mapping[str, str] = field(default_factory=dict)
    implications: tuple[Implied, ...] = ()
    nogood: str = ""


class Candidate(NamedTuple):
    """One alternative of a choice: the name that the user sees, and the numbers to judge it by."""

    name: str
    numbers: Mapping[str, Any]


class Logged(NamedTuple):
    """One event of a kernel's log as a narrator gets it: the fields of `kernel.Event`, with the attached rows."""

    position: int
    kind: int
    node: int
    parent: int
    bound: int
    upper: int
    numbers: tuple[int, int, int, int]
    rows: tuple[Ints, ...]  # what the kernel attached


class EventKind(NamedTuple):
    """How one kind of event becomes a step: the arguments of `tells`, and the method that writes the sentence."""

    kind: str
    effect: str
    line: str
    rule: str | None
    method: Callable[..., str]
    about: tuple[str, ...]

    def sentence(self, narrator: Any, event: Logged) -> str:
        """Return an event's sentence, by calling the narrator's method with as many of its numbers as that takes."""
        return self.method(narrator, event, *event.numbers[: self.method.__code__.co_argcount - 2])


S = TypeVar("S", bound=Callable[..., str])


def tells(kind: IntEnum, effect: str, line: str, rule: str | None = None, about: str = "") -> Callable[[S], S]:
    """Mark a narrator's method as the one that writes the sentence for one kind of event.

    `effect` is one of EFFECTS, `line` the key of a line of the pseudocode, and `rule` the switchable rule behind the
    event. The method gets the event, and as many of its numbers a … d as it has parameters for. `about` names those
    numbers, like "activity time resource", so that the picture can highlight them.
    """
    assert effect in EFFECTS

    def mark(method: S) -> S:
        """Note on the method which kind of event it describes, and return the method."""
        telling = EventKind(kind.name.lower().replace("_", "-"), effect, line, rule, method, tuple(about.split()))
        vars(method).setdefault("event_kinds", {})[int(kind)] = telling
        return method

    return mark


class Narrator:
    """The base class that explains an algorithm's events. A subclass marks a method with `tells` for each kind."""

    # Each entry is a key for `tells`, a line of text, and any rules or options of which one must be on for the line
    # to show. The last line is where the search ends. Here and in sentences, the views set the i of W_i as a subscript.
    pseudocode: tuple[tuple[str, ...], ...]
    edges = ""  # how to read an edge's label. It has words for placeholders, since any letter may be an activity
    most_listed = INFINITE  # how many activities `listing` names before it shortens the set
    event_kinds: ClassVar[dict[int, EventKind]] = {}
    reported: int | None = None  # where activities are cut into pieces, how many of the first starts are the user's

    def __init_subclass__(cls) -> None:
        """Collect the subclass's methods that are marked with `tells`, in addition to the inherited ones."""
        marked = [getattr(method, "event_kinds", {}) for method in vars(cls).values() if callable(method)]
        cls.event_kinds = cls.event_kinds | {kind: telling for each in marked for kind, telling in each.items()}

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
        """Return the state of the node at this event, for the pictures."""
        raise NotImplementedError

    def label(self, event: Logged) -> str:
        """Return a short label for the edge into the node that this event creates. A second line may follow ASIDE."""
        raise NotImplementedError

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        """Describe a branching choice for the user: return a word for what is chosen, and a Candidate for each number.

        `kind` is the kernel's code for the choice, and `event` the node's latest. By default the numbers are
        activities.
        """
        return self.activities(candidates)

    def numbers_for(self, event: Logged, what: str) -> list[int]:
        """Return those of an event's numbers that its `tells(about=…)` names `what`, such as "activity"."""
        return [n for name, n in zip(self.event_kinds[event.kind].about, event.numbers, strict=False) if name == what]

    def activities(self, numbers: Any) -> tuple[str, list[Candidate]]:
        """Return the word "activity" and a Candidate for each of these activity numbers, as `choice` does."""
        return "activity", [Candidate(self.names[i], {"activity": int(i)}) for i in numbers]

    def resources(self, kind: str) -> list[Resource]:
        """Return the project's resources of one kind, such as "renewable"."""
        return of_kind(self.project, kind)

    def schedule_of(self, starts: Any) -> str:
        """Return a schedule as text, without the extra starts of activities that were cut into pieces."""
        values = list(starts)
        return schedule_text([*values[: self.reported][: len(values) - 1], values[-1]])

    def listing(self, activities: Any) -> str:
        """Return the names of these activities as a set in braces. A long one is shortened."""
        return "{" + some([self.names[i] for i in activities], self.most_listed) + "}"


def some(parts: list[str], most: int = 4) -> str:
    """Join texts with commas. If two or more would follow the first `most`, a count like "3 more" replaces them."""
    return ", ".join(parts if len(parts) <= most + 1 else [*parts[:most], f"{len(parts) - most} more"])


def schedule_text(starts: Any) -> str:
    """Return starts as text like "(0, 2, 5)". A long schedule shows only its first starts and its makespan."""
    values = [str(start) for start in starts]
    return "(" + ", ".join(values if len(values) <= 14 else [*values[:11], "…", values[-1]]) + ")"

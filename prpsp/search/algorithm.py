"""What an algorithm tells the rest of the package about itself, and the check of a user's settings against that."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from prpsp.display.tables import Table, Tabular
from prpsp.model.errors import InputError, listed, shown, unknown, whole
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis, search_horizon
from prpsp.search.narrator import Narrator
from prpsp.search.settings import Option, Settings

Tuning = tuple[Iterable[str], Mapping[str, Any]]


@dataclass(frozen=True, repr=False, eq=False)
class Entry(Tabular):
    """The description of an algorithm, as `prpsp.ALGORITHMS[name]` gives it. Printing it lists its rules and options.

    Attributes:
        name: The name to pass to `solve`.
        about: What the algorithm does.
        rules: A description of each rule that can be switched on, by name.
        options: Each `Option` by name, with its description, its default and its values.
    """

    name: str
    about: str
    rules: Mapping[str, str]
    options: Mapping[str, Option]

    def __post_init__(self) -> None:
        """Replace `rules` and `options` by read-only copies."""
        for name in ("rules", "options"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    def _display(self) -> tuple[str, list[Table]]:
        """Return the headline and the tables of rules and options that show when the entry is printed."""
        options = [
            (name, option.about, ", ".join(map(str, option.values)) or "a number", str(option.default))
            for name, option in self.options.items()
        ]
        return f"{self.name}: {self.about}", [
            Table(["rule", "what it does"], list(self.rules.items())),
            Table(["option", "what it sets", "values", "plain"], options),
        ]


@dataclass(frozen=True, repr=False, eq=False)
class Algorithm(Entry):
    """A built-in algorithm: its description, and the functions that set it up, run it and explain its steps."""

    # Why it cannot take a project, as the end of "It cannot take this project: …"; empty if it can.
    refusal: Callable[[Project], str]
    # The rules and options that `rules=None` stands for. It is told the options that the user gave.
    tuned: Callable[[Project, Mapping[str, Any]], Tuning]
    # Builds the kernel's `data`. The analysis is feasible, and its horizon cuts off no optimum.
    prepare: Callable[[Project, Analysis, Settings], Any]
    # The search itself, a function of that `data` and a `Search`.
    kernel: Callable[..., None]
    # None where the kernel hands the work to another solver: it then has no steps and is not compiled.
    narrator: type[Narrator] | None
    # The objective's value for starts and modes, where that is not the makespan.
    value: Callable[[Project, Settings, Sequence[int], Sequence[int]], float] | None = None
    # Another algorithm that runs in its place under these settings, or None.
    substitute: "Callable[[Settings], Algorithm | None]" = lambda settings: None
    # The result's reason where it ends by itself without a proof.
    undecided: str = "A heuristic proves no more."
    # Whether an activity whose demands vary is cut into pieces of constant demand for it.
    takes_pieces: bool = False
    # The greatest makespan that it has to consider.
    horizon: Callable[[Project, Settings], int] = lambda project, settings: search_horizon(project)


# The algorithms that run on their own, by name. `prpsp.algorithms` enters them.
METHODS: dict[str, Algorithm] = {}


def checked_options(algorithm: Entry, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return a user's options with their values checked. Raise an InputError for an unknown name or value."""
    for name in options:
        if name not in algorithm.options:
            raise unknown(f"option of {algorithm.name}", name, algorithm.options)
    return {name: algorithm.options[name].checked(name, value) for name, value in options.items()}


def checked_rules(algorithm: Entry, rules: Iterable[str]) -> tuple[str, ...]:
    """Return a user's rules in the algorithm's own spelling and order. Raise an InputError for an unknown one."""
    if isinstance(rules, str):
        raise InputError(f"rules must be a list. Did you mean rules=[{shown(rules)}]?")
    by_folded = {name.casefold(): name for name in algorithm.rules}
    wanted = set()
    for rule in rules if isinstance(rules, Mapping) else listed(rules, "rules"):
        if str(rule).casefold() not in by_folded:
            raise unknown(f"rule of {algorithm.name}", rule, algorithm.rules)
        wanted.add(str(rule).casefold())
    return tuple(name for folded, name in by_folded.items() if folded in wanted)


def resolve(
    algorithm: Algorithm, project: Project, rules: Iterable[str] | None, options: Mapping[str, Any], seed: int
) -> Settings:
    """Return the Settings of one run: its checked rules, the value of every option, and the seed.

    If `rules` is None, the defaults tuned for this project apply, and otherwise the options' plain defaults. The given
    `options` override either.
    """
    given = checked_options(algorithm, options)
    values = {name: option.default for name, option in algorithm.options.items()}
    if rules is None:
        rules, tuned = algorithm.tuned(project, given)
        values |= tuned
    return Settings(checked_rules(algorithm, rules), values | given, whole(seed, "The seed", -(10**30), 10**30))

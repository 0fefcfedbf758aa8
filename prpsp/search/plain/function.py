"""Presents a user's search function as an algorithm, with a name, rules and options taken from its signature."""

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from prpsp.model.errors import InputError, unknown, whole
from prpsp.search.algorithm import Entry, checked_rules
from prpsp.search.plain.stand_in import StandIn
from prpsp.search.settings import Option, Settings

F = TypeVar("F", bound=Callable[..., Any])
VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
REQUIRED = inspect.Parameter.empty


def heuristic(search: F) -> F:
    """Mark a search function as one that tries only some of the schedules.

    An unmarked function that returns claims that its best schedule is optimal, or that there is none. A marked one
    claims nothing. Its status is "feasible" or "unknown", unless the package's own checks settle the matter, as when
    the makespan equals the length of the critical path.

    Args:
        search: A function of a project and a root `Node`.

    Returns:
        The same function, so that `heuristic` can be used as a decorator.

    Example:
        >>> import prpsp
        >>> @prpsp.heuristic
        ... def guess(project, root):
        ...     root.solution([0, 1, 4, 4, 8, 9])
        >>> prpsp.solve(prpsp.example("four-activity"), guess).status
        'feasible'
    """
    vars(search)["is_heuristic"] = True
    return search


def innermost(function: Any) -> Any:
    """Return the function that has the source code of a callable, beneath any partials and decorators."""
    while isinstance(function := inspect.unwrap(function), partial):
        function = function.func
    return function if inspect.isroutine(function) or inspect.isclass(function) else function.__call__


@dataclass(frozen=True, repr=False, eq=False)
class Function(Entry):
    """A user's search function as an algorithm. Keywords with a Boolean default are rules, and the others options."""

    call: Callable[..., Any]
    default_rules: tuple[str, ...]
    takes_seed: bool
    takes_any_keyword: bool
    is_heuristic: bool

    def resolve(self, rules: Iterable[str] | None, keywords: Mapping[str, Any], seed: int) -> Settings:
        """Return the settings of one run. `rules` switches all others off, and a rule given as a keyword prevails."""
        on = set(self.default_rules if rules is None else checked_rules(self, rules))
        options = {name: option.default for name, option in self.options.items()}
        for name, value in keywords.items():
            if name in self.rules:
                on = on | {name} if value else on - {name}
            elif name in options or self.takes_any_keyword:
                options[name] = value
            else:
                raise unknown(f"keyword of {self.name}", name, [*self.rules, *self.options])
        for name, value in options.items():
            if value is REQUIRED:
                raise InputError(f"{self.name} needs a value for {name}. Pass {name}=…, or give it a default.")
        seed = whole(seed, "The seed", -(10**30), 10**30)
        return Settings(tuple(name for name in self.rules if name in on), options, seed)

    def keywords(self, settings: Settings) -> dict[str, Any]:
        """Return the keyword arguments with which the function is called under these settings."""
        switches = {name: name in settings.rules for name in self.rules}
        return switches | dict(settings.options) | ({"seed": settings.seed} if self.takes_seed else {})


def _name_of(written: Any, taken_names: Collection[str]) -> str:
    """Return the name under which results show a search function. It never equals a built-in algorithm's."""
    name = getattr(written, "__name__", "search").strip("<>")
    if name == "__call__":
        name = type(written.__self__).__name__
    if (getattr(written, "__module__", None) or "").startswith("prpsp.textbook"):
        return f"textbook.{name}"
    return f"my {name}" if name in taken_names else name  # a paper's name always means that paper's search


def as_algorithm(call: Callable[..., Any], taken_names: Collection[str] = ()) -> Function:
    """Describe a user's search function by its signature and docstring. Raise an InputError if it is no search."""
    written = innermost(call)
    name = f"the stand-in for {written.__name__}" if isinstance(call, StandIn) else _name_of(written, taken_names)
    if inspect.isgeneratorfunction(written) or inspect.iscoroutinefunction(written):
        raise InputError(f"Calling {name} would not run it, as it has yield or async. Report through the nodes.")
    try:
        signature = inspect.signature(call)
        given = signature.bind_partial("project", "root").arguments
    except (TypeError, ValueError):
        raise InputError(f"A search takes a project and a root node. Write: def {name}(project, root):") from None
    rest = [each for each in signature.parameters.values() if each.name not in given]
    defaults = {each.name: each.default for each in rest if each.kind not in VARIADIC}
    switches = {key: value for key, value in defaults.items() if isinstance(value, bool)}
    about = f"A keyword of {name}"
    described = dict(re.findall(r"^(\w+): (.+)$", inspect.getdoc(written) or "", re.MULTILINE))
    return Function(
        name,
        (inspect.getdoc(written) or "A search in plain Python.").splitlines()[0],
        {key: described.get(key, f"{about}.") for key in switches},
        {key: Option(about, value) for key, value in defaults.items() if key not in (*switches, "seed")},
        call=call,
        default_rules=tuple(key for key, value in switches.items() if value),
        takes_seed="seed" in defaults,
        takes_any_keyword=any(each.kind == inspect.Parameter.VAR_KEYWORD for each in rest),
        is_heuristic=any(getattr(each, "is_heuristic", False) for each in (call, written)),
    )

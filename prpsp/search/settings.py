"""The rules, options and seed of one run, and how a kernel gets them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from prpsp.model.errors import unknown, whole

CLASSROOM_ACTIVITIES = 12  # a project up to this size counts as one to study step by step


class Option(NamedTuple):
    """A keyword of `solve` that belongs to one algorithm.

    Attributes:
        about: What the option sets.
        default: Its plain value, which is the paper's choice. The tuned settings may have another.
        values: The values that it can take. If there are none, it takes a whole number.
        least: The least such number.
        unlimited: Whether None, for no limit, is allowed even though the default is a number.
    """

    about: str
    default: Any
    values: tuple[Any, ...] = ()
    least: int = 0
    unlimited: bool = False

    def checked(self, name: str, value: Any) -> Any:
        """Return a user's value in its proper spelling and type, or raise an InputError about the option `name`."""
        if not self.values:
            unlimited = value is None and (self.unlimited or self.default is None)
            return None if unlimited else whole(value, f"The option {name}", self.least, 10**12)
        for valid in self.values:
            if str(valid).casefold() == str(value).casefold():
                return valid
        raise unknown(f"value of {name}", value, map(str, self.values))


class Settings(NamedTuple):
    """What one run is set to: the rules that are on, the value of every option, and the random seed."""

    rules: tuple[str, ...]
    options: Mapping[str, Any]
    seed: int


def position(options: Mapping[str, Option], settings: Settings, name: str) -> int:
    """Return the index of the option `name`'s value among its possible values, since a kernel cannot take a string."""
    return options[name].values.index(settings.options[name])


def switches(algorithm_rules: Iterable[str], settings: Settings) -> dict[str, bool]:
    """Return whether each rule is on, under a name fit for a record's field: "resource-bound" is `resource_bound`."""
    return {name.lower().replace("-", "_"): name in settings.rules for name in algorithm_rules}

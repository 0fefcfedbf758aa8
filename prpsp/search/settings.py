"""The rules, options and seed of one run, and how a kernel gets them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from prpsp.model.errors import unknown, whole

CLASSROOM_ACTIVITIES = 12  # up to this size, the tuned settings are those that are worth stepping through


class Option(NamedTuple):
    """A keyword of `solve`. `default` is the paper's plain choice; no `values` means a whole number."""

    about: str
    default: Any
    values: tuple[Any, ...] = ()
    least: int = 0
    unlimited: bool = False  # whether None is a value even though the default is a number

    def checked(self, name: str, value: Any) -> Any:
        if not self.values:
            unlimited = value is None and (self.unlimited or self.default is None)
            return None if unlimited else whole(value, f"The option {name}", self.least, 10**12)
        for valid in self.values:
            if str(valid).casefold() == str(value).casefold():
                return valid
        raise unknown(f"value of {name}", value, map(str, self.values))


class Settings(NamedTuple):
    rules: tuple[str, ...]
    options: Mapping[str, Any]
    seed: int


def position(options: Mapping[str, Option], settings: Settings, name: str) -> int:
    """An option's value as a kernel gets it: its place among the option's values."""
    return options[name].values.index(settings.options[name])


def switches(algorithm_rules: Iterable[str], settings: Settings) -> dict[str, bool]:
    """Each rule as a field of a record: "resource-bound" becomes `resource_bound`."""
    return {name.lower().replace("-", "_"): name in settings.rules for name in algorithm_rules}

"""The arguments of `read` that settle what a table leaves open, and the advice that offers them."""

import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from prpsp.formats.foreign.headers import ROLES
from prpsp.formats.foreign.units import given_units
from prpsp.formats.table_reader import keyword
from prpsp.model.errors import InputError, is_list, shown, unknown

Given = Mapping[str, str | int | Sequence[str | int]]
Units = Mapping[str, float | Fraction]
IGNORE = "ignore"


class Choices:
    """What the user has said: each named column by its role, what to ignore, the sheet, and the units' lengths."""

    def __init__(self, columns: Given | None = None, sheet: str | None = None, units: Units | None = None) -> None:
        if not isinstance(columns, Mapping | None):
            raise InputError(f'columns must be like {{"activity": "Nr", "duration": 3}}, not {shown(columns)}.')
        self.columns: dict[str, Any] = {keyword(str(role)): title for role, title in (columns or {}).items()}
        for role in self.columns.keys() - {*ROLES, IGNORE}:
            raise unknown("role of a column", role, (*ROLES, IGNORE))
        ignored = self.columns.pop(IGNORE, [])
        self.ignored = [str(name) for name in (ignored if is_list(ignored) else [ignored])]
        self.sheet, self.units = sheet, given_units(units)

    def ignores(self, *names: str | int) -> bool:
        """Return whether the user has said to pass over a column, row or sheet that goes by one of these names."""
        return bool({str(name).casefold() for name in names} & {name.strip().casefold() for name in self.ignored})

    def offer(self, more: Mapping[str, str | int]) -> str:
        """Return the argument `columns` with what the user has given so far, and these further roles."""
        ignored = self.ignored + ([more[IGNORE]] if IGNORE in more else [])
        roles = self.columns | dict(more) | ({IGNORE: ignored} if ignored else {})
        return "columns=" + json.dumps(roles, ensure_ascii=False, default=str)

    def refusal(self, doubt: str, name: str | int, remedy: str) -> InputError:
        """Return the error for something that may bear on the schedule, with the way to use it and to pass over it."""
        return InputError(f"{doubt} {remedy} To do without it, give {self.offer({IGNORE: name})}.")

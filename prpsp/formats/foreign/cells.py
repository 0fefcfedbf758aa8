"""Durations and links, as people write them."""

import re
from contextlib import suppress

from prpsp.formats.predecessors import Link, Predecessors
from prpsp.formats.text import BLANK, Doubtful
from prpsp.model.errors import InputError, shown

NUMBER, UNIT = r"[0-9]{1,20}(?:[.,][0-9]{1,30})?", r"[^\W\d_]{1,12}\.?"
AMOUNT = re.compile(rf"({NUMBER}) ?({UNIT})?\??")
LAG_UNIT = re.compile(rf"([+-] ?{NUMBER}) ?({UNIT})\??(?= *(?:[,;]|$))")
NOTHING = {*BLANK, "--", "---", "_", "/", "0", "0.0", "-1", "na", "n/a", "n.a.", "nan", "none", "null", "nil", "∅"}
NOTHING |= {"keine", "aucun", "aucune", "ninguna", "ninguno", "nenhuma", "nenhum", "brak", "нет", "无", "なし"}
LONGEST_GLUED = 60


def amount(cell: str) -> tuple[str, str] | None:
    """The number and the unit of `4` or `4 days`."""
    found = None if isinstance(cell, Doubtful) else AMOUNT.fullmatch(cell)
    return found and (found[1], (found[2] or "").rstrip(".").casefold())


def require_one_unit(units: set[str]) -> None:
    """Spellings of one unit begin alike: d, day, days. Minutes and months do too."""
    kinds = {unit[: 2 if unit[:2] in ("mi", "mo") else 1]: unit for unit in sorted(units) if unit}
    if len(kinds) > 1:
        first, second, *_ = map(shown, kinds.values())
        raise InputError(
            f"It measures time in both {first} and {second}, and does not say how long each is. Use one unit."
        )


class Links:
    """Reads the cells that refer to a column of labels."""

    def __init__(self, labels: list[str]) -> None:
        self.labels, self.strict = set(labels), Predecessors({label: {0} for label in labels})
        self.by_folded = {label.casefold(): label for label in labels}
        if len(self.by_folded) < len(self.labels):
            self.by_folded = {}
        self.units: set[str] = set()
        self.glued: dict[str, list[str]] = {}

    def read(self, cell: str, owner: str) -> list[Link]:
        if isinstance(cell, Doubtful):
            raise InputError(f"The cell that links {shown(owner)} holds {cell}")
        with suppress(InputError):
            return self.strict.links(cell, owner)
        plain = re.sub(r"[][{}()'\"]", " ", cell).strip()
        self.units |= {unit.rstrip(".").casefold() for _, unit in LAG_UNIT.findall(plain) if unit not in self.labels}
        plain = LAG_UNIT.sub(lambda found: found[0] if found[2] in self.labels else found[1], plain)
        plain = re.sub(r":(?=[FS][FS])", " ", plain)
        parts = (part.strip() for part in re.split(r"[,;|&\n，、]| and ", plain))
        return [link for part in parts for link in self._part(part, owner)]

    def _part(self, part: str, owner: str) -> list[Link]:
        try:
            return self.strict.links(part, owner)
        except InputError:
            if part.casefold() in self.by_folded:
                return [Link(self.by_folded[part.casefold()])]
            if part.casefold() in NOTHING:
                return []
            # Between numbers a dash may be a range or a lag, and glued digits may be a number that is missing.
            if not re.search("[0-9]", part) and len(readings := self._unglued(re.sub(r"[\s/+-]", "", part))) == 1:
                self.glued[part] = readings[0]
                return [Link(label) for label in readings[0]]
            raise

    def _unglued(self, text: str) -> list[list[str]]:
        """Up to two ways to cut a text into labels."""
        ways: list[list[list[str]]] = [[[]]]
        for end in range(1, len(text) + 1 if len(text) <= LONGEST_GLUED else 0):
            cuts = (begin for begin in range(end) if text[begin:end] in self.labels)
            ways.append([[*way, text[begin:end]] for begin in cuts for way in ways[begin]][:2])
        return [way for way in ways[-1] if way]

    def tried(self, cell: str) -> list[Link] | None:
        """Without the search for a near name that an error would make."""
        self.strict.suggests = False
        try:
            return self.read(cell, "")
        except InputError:
            return None
        finally:
            self.strict.suggests = True

"""Reads durations and links in the forms in which people write them."""

import re
from contextlib import suppress

from prpsp.formats.predecessors import Link, Predecessors
from prpsp.formats.text import BLANK, PLAIN_DIGITS, Doubtful
from prpsp.model.errors import InputError, shown

NUMBER, UNIT = r"[0-9]{1,20}(?:[.,][0-9]{1,30})?", r"[^\W\d_]{1,12}\.?"
AMOUNT = re.compile(rf"({NUMBER})\s?({UNIT})?\??")
LAG_UNIT = re.compile(rf"([+-]\s?{NUMBER})\s?({UNIT})\??(?= *(?:[,;]|$))")
NOTHING = {*BLANK, "--", "---", "_", "/", "0", "0.0", "-1", "na", "n/a", "n.a.", "nan", "none", "null", "nil", "∅"}
NOTHING |= {"keine", "aucun", "aucune", "ninguna", "ninguno", "nenhuma", "nenhum", "brak", "нет", "无", "なし"}
AND = {"and", "und", "et", "y", "e", "en", "i", "och", "og", "ve", "dan", "и"}
TYPES = "FS", "SS", "FF", "SF"
# As MS Project writes them in German, Spanish, French, Portuguese, Italian and Russian.
LOCAL_TYPES = {
    local: english
    for language in ("EA AA EE AE", "FC CC FF CF", "FD DD FF DF", "TI II TT IT", "FI II FF IF", "ОН НН ОО НО")
    for local, english in zip(language.split(), TYPES, strict=True)
}
LOCAL_TYPE = re.compile(rf"(?<=[0-9])({'|'.join(LOCAL_TYPES)})\b")
LONGEST_GLUED = 60


def amount(cell: str) -> tuple[str, str] | None:
    """Return the number and the unit of a cell like "4" or "4 days", or None if it is no such cell."""
    found = None if isinstance(cell, Doubtful) else AMOUNT.fullmatch(cell.strip().translate(PLAIN_DIGITS))
    return found and (found[1], (found[2] or "").rstrip(".").casefold())


def size(cell: str) -> float:
    """Return a cell's number for comparisons, and 0 if it has none."""
    found = amount(cell)
    return float(found[0].replace(",", ".")) if found else 0


def require_one_unit(units: set[str]) -> None:
    """Raise an InputError unless these words, such as "d" and "days", all mean the same unit of time."""
    kinds = {unit[: 2 if unit[:2] in ("mi", "mo") else 1]: unit for unit in sorted(units) if unit}
    if len(kinds) > 1:
        first, second, *_ = map(shown, kinds.values())
        raise InputError(
            f"It measures time in both {first} and {second}, and does not say how long each is. Use one unit."
        )


class Links:
    """The reader of cells that refer to activities by their labels. It notes the units and its own guesses."""

    def __init__(self, labels: list[str]) -> None:
        self.labels, self.strict = set(labels), Predecessors({label: {0} for label in labels})
        self.by_folded = {label.casefold(): label for label in labels}
        conjunctions = (f" {word} " for word in sorted(AND) if word not in self.labels)
        self.separator = re.compile("|".join(["[,;|&\n，、]", *conjunctions]))
        if len(self.by_folded) < len(self.labels):
            self.by_folded = {}
        self.units: set[str] = set()
        self.glued: dict[str, list[str]] = {}

    def read(self, cell: str, owner: str) -> list[Link]:
        """Return the links in a cell of the activity `owner`, or raise an InputError."""
        if isinstance(cell, Doubtful):
            raise InputError(f"The cell that links {shown(owner)} holds {cell}")
        with suppress(InputError):
            return self.strict.links(cell, owner)
        plain = re.sub(r"[][{}()'\"]", " ", cell).strip()
        self.units |= {unit.rstrip(".").casefold() for _, unit in LAG_UNIT.findall(plain) if unit not in self.labels}
        plain = LAG_UNIT.sub(lambda found: found[0] if found[2] in self.labels else found[1], plain)
        plain = re.sub(r":(?=[FS][FS])", " ", plain)
        return [link for part in self.separator.split(plain) for link in self._part(part.strip(), owner)]

    def tried(self, cell: str) -> list[Link] | None:
        """Return the links in a cell, or None if it cannot be read as links."""
        self.strict.suggests = False
        try:
            return self.read(cell, "")
        except InputError:
            return None
        finally:
            self.strict.suggests = True

    def word_for_none(self, cells: list[str]) -> str | None:
        """Return the foreign word by which a column's first cell says "no predecessor", or None."""
        word = cells[0]
        if not re.fullmatch(r"\D{2,20}", word) or self.labels & {*re.findall(r"\w+", word)}:
            return None
        if self.tried(word) is None and all(self.tried(cell) for cell in cells if cell != word):
            return word
        return None

    def _part(self, part: str, owner: str) -> list[Link]:
        """Read one item of a list of links, allowing for case, local link types, and labels run together like "AB"."""
        try:
            return self.strict.links(part, owner)
        except InputError:
            if part.casefold() in self.by_folded:
                return [Link(self.by_folded[part.casefold()])]
            if part.casefold() in NOTHING:
                return []
            if LOCAL_TYPE.search(part):
                return self.strict.links(LOCAL_TYPE.sub(lambda found: LOCAL_TYPES[found[0]], part), owner)
            # Between numbers a dash may be a range or a lag, and glued digits may be a number that is missing.
            if not re.search("[0-9]", part) and len(readings := self._unglued(re.sub(r"[\s/+-]", "", part))) == 1:
                self.glued[part] = readings[0]
                return [Link(label) for label in readings[0]]
            raise

    def _unglued(self, text: str) -> list[list[str]]:
        """Return up to two ways to cut a text like "ABC" into labels."""
        if not 0 < len(text) <= LONGEST_GLUED:
            return []
        ways: list[list[list[str]]] = [[[]]]  # for each beginning of the text
        for end in range(1, len(text) + 1):
            cuts = (begin for begin in range(end) if text[begin:end] in self.labels)
            ways.append([[*way, text[begin:end]] for begin in cuts for way in ways[begin]][:2])
        return ways[-1]

"""Reads links in the forms in which people and programs write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from prpsp.formats.foreign.units import LENGTH, Length, length_of
from prpsp.formats.predecessors import DECIMAL_COMMA, Predecessors
from prpsp.formats.text import BLANK, Doubtful
from prpsp.model.errors import InputError, shown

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
SIDE = r"finish|end|start|[FS]"
TYPE = rf"(?P<type>(?:PR_)?(?:{SIDE})[\s_-]?(?:to|2)?[\s_-]?(?:{SIDE})|(?-i:{'|'.join(LOCAL_TYPES)}))"
LAG = rf"(?P<lag>[+−-]?\s?{LENGTH})"
APART = r"(?:(?<![^\W\d_])|(?=(?-i:[FS][FS])))"  # straight after a letter, only capitals make a type, as in "BFF+2"
SPELLINGS = [
    re.compile(spelling, re.IGNORECASE)
    for spelling in (
        rf"(?P<name>.+?)-{TYPE}(?:[=>]P{LAG})?",  # GanttProject: 3-FS=P-1D
        rf"(?P<name>.+?)[\s:]*{APART}{TYPE}\s*{LAG}?",  # MS Project: 3FS+2 days, and Primavera: A10: SS 2
        rf"(?P<name>.+?)\s*(?=\+|-.*[^\d\s]$){LAG}(?P<type>)",  # 3+2 days; but 3-5 may be a range
        rf"{TYPE}\s?(?P<name>.+?)\s*(?:(?=[+-]){LAG})?",  # Ghent's successors: FS3+2d
    )
]
LONGEST_ITEM, LONGEST_GLUED = 300, 60


class Dependency(NamedTuple):
    """A link as a table gives it: like a `Link`, but with lags that are not yet converted into periods."""

    name: str
    type: str = "FS"
    least: Length = ()
    most: Length | None = None

    @property
    def lags(self) -> list[Length]:
        """Its least lag, and its greatest if it has one."""
        return [self.least] if self.most is None else [self.least, self.most]

    @property
    def is_plain(self) -> bool:
        """Whether it is a finish-to-start link without a lag."""
        return self == Dependency(self.name)


def relation_in(cell: str) -> tuple[str, str] | None:
    """Return the link type and the lag of a cell like "SS", "S-S", "Start to Start (SS)" or "FS+2", or else None."""
    found = re.fullmatch(rf"{TYPE}\s*(?:\([FS][FS]\))?\s*{LAG}?", cell, re.IGNORECASE)
    return (_standard(found["type"]), found["lag"] or "") if found else None


def _standard(type_: str) -> str:
    """Return a link type that matches TYPE as one of TYPES. None at all is finish to start."""
    sides = re.findall(SIDE, type_, re.IGNORECASE)
    return LOCAL_TYPES.get(type_) or "".join("S" if side[0] in "Ss" else "F" for side in sides) or "FS"


def _plain(lag: int) -> Length:
    """Return a lag that has no unit as a Length."""
    return ((Fraction(lag), ""),) if lag else ()


def with_plain_commas(cells: list[str]) -> list[str]:
    """Return a column of links with "1FS+2,5" made two links, if its other commas show that it lists links so.

    Where the comma is the decimal mark, lists have semicolons.
    """
    text = "\n".join(cells)
    if ";" in text or not re.search(r",(?!0+\b)", re.sub(DECIMAL_COMMA, "", text)):
        return cells
    without_unit = re.compile(rf"{DECIMAL_COMMA}(?= *(,|$))")
    return [
        without_unit.sub(lambda found: found[0].replace(",", ", "), cell) if "," in cell else cell for cell in cells
    ]


class Links:
    """The reader of cells that refer to activities, by their labels or else their names. It notes its own guesses."""

    def __init__(self, labels: list[str], names: Sequence[str] = ()) -> None:
        self.labels, self.strict = set(labels), Predecessors({label: {0} for label in labels})
        self.meanings: dict[str, set[str]] = {}  # the labels that a text in lower case can mean
        for text, label in [*zip(labels, labels, strict=True), *zip(names, labels, strict=False)]:
            self.meanings.setdefault(text.casefold(), set()).add(label)
        conjunctions = (f" {word} " for word in sorted(AND) if word not in self.labels)
        self.separator = re.compile("|".join(["[,;|&\n，、]", *conjunctions]))
        self.glued: dict[str, list[str]] = {}

    def label_of(self, text: str) -> str | None:
        """Return the label of the one activity that a text names, or None."""
        if text in self.labels:
            return text
        labels = self.meanings.get(text.casefold(), set())
        return min(labels) if text and len(labels) == 1 else None

    def read(self, cell: str, owner: str) -> list[Dependency]:
        """Return the links in a cell of the activity `owner`, or raise an InputError."""
        if isinstance(cell, Doubtful):
            raise InputError(f"The cell that links {shown(owner)} holds {cell}")
        with suppress(InputError):
            return self._strictly(cell, owner)
        if label := self.label_of(cell):
            return [Dependency(label)]
        plain = re.sub(r"[][{}()'\"]", " ", cell).strip()
        # A decimal comma becomes a point, so that the list is not cut there.
        plain = re.sub(DECIMAL_COMMA, lambda found: found[0].replace(",", "."), plain)
        return [link for part in self.separator.split(plain) for link in self._part(part.strip(), owner)]

    def _strictly(self, text: str, owner: str) -> list[Dependency]:
        """Read links in our own spelling."""
        links = self.strict.links(text, owner)
        return [
            Dependency(name, type_, _plain(least), None if most is None else _plain(most))
            for name, type_, least, most in links
        ]

    def tried(self, cell: str) -> list[Dependency] | None:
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

    def _part(self, part: str, owner: str) -> list[Dependency]:
        """Read one item of a list of links, allowing for case, other spellings, and labels run together like "AB"."""
        try:
            return self._strictly(part, owner)
        except InputError:
            if label := self.label_of(part):
                return [Dependency(label)]
            if part.casefold() in NOTHING:
                return []
            # Between numbers a dash may be a range or a lag, and glued digits may be a number that is missing.
            if not re.search("[0-9]", part) and len(readings := self._unglued(re.sub(r"[\s/+-]", "", part))) == 1:
                self.glued[part] = readings[0]
                return [Dependency(label) for label in readings[0]]
            for spelling in SPELLINGS if len(part) < LONGEST_ITEM else ():
                if (found := spelling.fullmatch(part)) and (label := self.label_of(found["name"])):
                    # Without a type, what looks like a lag in "1a+2b" may be another label.
                    if not found["type"] and found["lag"][1:] in self.labels:
                        break
                    return [Dependency(label, _standard(found["type"]), length_of(found["lag"] or "0") or ())]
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

"""Reads and writes the cells of a table's column of predecessors, such as `Cut; Weld FS+1..3`."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from prpsp.formats.text import BLANK, parse_number, without_zeros
from prpsp.model.errors import InputError, shown, suggestion, whole
from prpsp.model.limits import MAX_TIME
from prpsp.model.project import END, START, Project

SHORT_NAME = 3
QUOTED = r'"(?:[^"]|"")*+"'
LAG = r"[0-9]++(?:[.,][0-9]++)?"
# The comma in "1FS+2,5" belongs to the lag. In "1FS+2,5SS" and "1FS+2,5+1" it cannot.
DECIMAL_COMMA = r"(?:\+|(?<=[FSfs\s])-|\.\.)\s*+[0-9]++,[0-9]++(?!\s*+(?:[FSfs][FSfs]|[+-]|[A-ZА-Я]{2}\b))"
# What may follow a name. "A-1" alone is taken for a name, so a minus needs a type or a space before it.
RELATION = re.compile(
    rf"(?:(?<![^\W\d_])(?P<type>[FS][FS])\s*+|(?=\+)|(?<=\s)(?=-))"
    rf"(?:(?P<least>[+-]\s*+{LAG})(?:\s*+(?:\.\.|…)\s*+(?P<most>[+-]?\s*+{LAG}))?)?$",
    re.IGNORECASE,
)


class Link(NamedTuple):
    """One entry of a cell: a predecessor, the type of the relation (such as finish to start), and the least and most
    lag.
    """

    name: str
    type: str = "FS"
    least: int = 0
    most: int | None = None


class Predecessors:
    """The reader of the predecessor cells of one project, which knows its activities."""

    def __init__(self, durations: dict[str, set[int]]) -> None:
        """Take the durations of each activity's modes, by its name."""
        self.durations = durations | {START: {0}, END: {0}}
        self.by_number = {without_zeros(name): name for name in durations}
        self.verb, self.suggests = "follows", True  # for errors

    def links(self, cell: str, follower: str) -> list[Link]:
        """Return the links that a cell lists for the activity `follower`."""
        return [link for entry in _split(cell, ";\n") for link in self._links(entry, follower)]

    def constraints(self, cell: str, follower: str) -> Iterator[tuple[str, tuple[Any, ...]]]:
        """Yield the precedences and lags that a cell stands for, each with the field of Project that it goes to."""
        for name, type_, least, most in self.links(cell, follower):
            is_precedence = (type_, least) == ("FS", 0)
            if is_precedence:
                yield "precedences", (name, follower)
            if is_precedence and most is None:
                continue
            shift = self._offset(name, type_[0]) - self._offset(follower, type_[1])
            if not is_precedence:
                yield "lags", (name, follower, shift + least)
            if most is not None:
                yield "lags", (follower, name, -shift - most)

    def _links(self, entry: str, follower: str) -> list[Link]:
        """Read the text between two semicolons as one link if it can be, and else as a list with commas or spaces."""
        if link := self._link(entry):
            return [link]
        links = []
        for part in _split(entry, ",", DECIMAL_COMMA):
            found = [self._link(part)]
            if not found[0]:
                found = [self._link(word) for word in _split(part, " ")]
            if not all(found):
                name, _ = _name_and_relation(part)
                fix = self._fix(name) if self.suggests else ""
                raise InputError(f"{follower} {self.verb} {shown(name or part)}, which is not an activity.{fix}")
            links += [link for link in found if link]
        return links

    def _fix(self, name: str) -> str:
        """Return advice on a predecessor that names no activity."""
        if (minus := re.fullmatch(r"(.+)(-[0-9]+)", name)) and self._known(minus[1]):
            lag = f'If {minus[2]} is a lag, write "{minus[1]} FS{minus[2]}".'
            return f" If it is a range or a list, name each activity, with semicolons between. {lag}"
        if name.isdigit() and not any(map(str.isdigit, self.by_number)):
            return ' If links go by the numbers of the rows, give columns={"activity": "row number"}.'
        # A name that is a part of the entry would drop the rest, and a short one is near to any other.
        near = [n for n in self.durations if n not in name or len(n) >= len(name) - 1]
        fix = suggestion(name, near) if len(name) > SHORT_NAME else ""
        if not fix or self._known(name.split(" ")[0]):
            fix += ' Write predecessors like "Cut; Weld FS+1..3".'
        return fix

    def _link(self, text: str) -> Link | None:
        """Read a text as one link, or return None if it names no activity."""
        if name := self._known(text):
            return Link(name)
        stem, relation = _name_and_relation(text)
        if not (relation and (name := self._known(stem))):
            return None
        least, most = (
            whole(parse_number("".join(lag.split())), f"The lag in {shown(text)}", -MAX_TIME) if lag else None
            for lag in relation.group("least", "most")
        )
        if least is not None and most is not None and most < least:
            raise InputError(f"The range in {shown(text)} runs backwards. Did you mean {most:+}..{least}?")
        return Link(name, (relation["type"] or "FS").upper(), least or 0, most)

    def _known(self, text: str) -> str | None:
        """Return the activity that a text names, also in quotes or as "3.0", or None."""
        if re.fullmatch(QUOTED, text):
            text = text[1:-1].replace('""', '"')
        if text in self.durations:
            return text
        if text.lower() in (START, END):
            return text.lower()
        is_list = "," in text and text.split(",")[-1] in self.durations  # "3,0" where 0 is an activity
        return None if is_list else self.by_number.get(without_zeros(text))

    def _offset(self, name: str, side: str) -> int:
        """Return the time from an activity's start to its start (S) or finish (F)."""
        if side == "F" and len(self.durations[name]) > 1:
            raise InputError(
                f"A lag cannot count from the finish of {shown(name)}, whose modes differ in duration. "
                "Use SS, or put a milestone of duration 0 after it and count from that."
            )
        return min(self.durations[name]) if side == "F" else 0


def cells_of(project: Project) -> dict[str, str]:
    """Return each activity's cell of predecessors. A minimum and a maximum lag of one pair become a range."""
    entries: dict[str, list[str]] = {name: [] for name in project.names}

    def add(first: str, second: str, relation: str = "") -> None:
        is_unclear = first in BLANK or re.search('[;"\n]', first) or (relation and first + relation in entries)
        entries[second].append((_quoted(first) if is_unclear else first) + relation)

    for first, second in project.precedences:
        add(first, second)
    lags: dict[tuple[str, str], int] = {}
    for first, second, lag in sorted(project.lags, key=lambda arc: -arc[2]):
        lags.setdefault((first, second), lag)
    for first, second in list(lags):
        if (first, second) in lags:
            least, most = lags.pop((first, second)), ""
            if (second, first) in lags and -lags[second, first] >= least:
                most = f"..{-lags.pop((second, first))}"
            add(first, second, f" SS{least:+}{most}")
    return {name: "; ".join(found) for name, found in entries.items()}


def entry_of(link: Link) -> str:
    """Return a link as text that is read back without doubt."""
    name, type_, least, most = link
    if link == Link(name) and name.isalnum():
        return name
    return f"{_quoted(name)} {type_}{least:+}" + ("" if most is None else f"..{most}")


def _quoted(name: str) -> str:
    """Return a name in double quotes."""
    return '"' + name.replace('"', '""') + '"'


def _split(text: str, separators: str, kept: str = "(?!)") -> list[str]:
    """Split a cell at these separators, except within quotes or the pattern `kept`, and drop blank parts."""
    parts = re.findall(rf"\s*+((?:{QUOTED})?(?:{kept}|[^{separators}])*+)", text)
    return [part.strip() for part in parts if part.strip() not in BLANK]


def _name_and_relation(text: str) -> tuple[str, re.Match[str] | None]:
    """Split an entry like "Weld FS+1" into the name and the match of its relation, if it has one."""
    relation = RELATION.search(text.replace("−", "-"))
    return text[: relation.start()].strip() if relation else text, relation

"""Reads the lines of numbers that the benchmark formats consist of."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from prpsp.display.tables import counted
from prpsp.formats.files import at
from prpsp.formats.text import parse_number
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.limits import MAX_CAPACITY


class Lines:
    """A cursor over a file's lines, which skips blank ones and rules of stars or dashes."""

    def __init__(self, text: str) -> None:
        numbered = enumerate(text.split("\n"), 1)
        self.ahead = [(n, line.strip()) for n, line in numbered if re.search(r"[^\s*=-]", line)][::-1]
        self.place = "line 1"

    def peek(self) -> str:
        """Return the next line without moving on, or "" at the end."""
        return self.ahead[-1][1] if self.ahead else ""

    def take(self, what: str) -> str:
        """Return the next line and move on. At the end, raise an InputError which says that `what` is missing."""
        if not self.ahead:
            raise InputError(f"The file ends before {what}. Is it cut off, or a count at its top too high?")
        number, line = self.ahead.pop()
        self.place = f"line {number}"
        return line

    def numbers(self, what: str, *counts: int) -> list[int]:
        """Return the numbers in the next line. If `counts` are given, their number must be one of those."""
        if counts == (0,):
            return []
        line = self.take(what)
        try:
            values = [integer(word) for word in re.findall(r"[^][\s]+", line)]
        except InputError as error:
            raise InputError(f"Expected {what}, but found {shown(line)}. {error}") from None
        if not values or (counts and len(values) not in counts):
            raise InputError(
                f"Expected {counted(counts[0], 'number') if counts else 'numbers'} for {what}, but found "
                f"{shown(' '.join(line.split()))}. Check this line against the counts at the top of the file."
            )
        return values

    def skip_title(self) -> None:
        """Skip any lines of text before the first numbers."""
        while re.search(r"[^\W\d]{2}", self.peek()):
            self.take("the first numbers")


@contextmanager
def reading(text: str) -> Iterator[Lines]:
    """Provide the Lines of a file, add the current line number to any error, and refuse lines that are left over."""
    lines = Lines(text)
    try:
        yield lines
        if lines.ahead:
            extra = shown(lines.take("its end"))
            raise InputError(f"The project is complete, but {extra} follows. Is a count at the top too low?")
    except InputError:
        with at(lines.place):
            raise


def integer(word: str) -> int:
    """Return a word as a whole number, or raise an InputError."""
    if word.isascii() and word.isdigit() and len(word) < 16:  # nearly always, and far quicker
        return int(word)
    return whole(parse_number(word), "Each value", -MAX_CAPACITY, MAX_CAPACITY)

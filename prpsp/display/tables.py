"""Tidy tables for the terminal and the notebook."""

import re
import sys
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

MAX_ROWS = 60
# Keeps MathJax from typesetting a name that has dollar signs in it.
LITERAL = "tex2jax_ignore mathjax_ignore"


class Table(NamedTuple):
    """A header and rows that can be written as aligned text or as HTML."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def cells(self, limit: int | None) -> list[list[str]]:
        """Return the header and the rows as texts. Of more than `limit` rows, the middle ones are left out."""
        rows = list(self.rows)
        if limit is not None and len(rows) > limit:
            rows = [*rows[: limit - 10], ["…"] * len(self.header), *rows[-9:]]
        return [["" if cell is None else str(cell) for cell in row] for row in [self.header, *rows]]

    def numeric(self) -> list[bool]:
        """Return for each column whether it holds only numbers and blanks, and so is aligned right."""
        columns = range(len(self.header))
        return [all(isinstance(row[c], int | float | None) for row in self.rows) for c in columns]

    def text(self, limit: int | None = MAX_ROWS) -> str:
        """Return the table as aligned plain text with at most `limit` rows."""
        cells, numeric = self.cells(limit), self.numeric()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        layout = "  ".join(f"{{:{'>' if right else '<'}{w}}}" for w, right in zip(widths, numeric, strict=True))
        return "\n".join(layout.format(*row).rstrip() for row in cells)

    def html(self) -> str:
        """Return the table as HTML with at most MAX_ROWS rows."""
        sides = ["right" if right else "left" for right in self.numeric()]

        def line(tag: str, row: list[str]) -> str:
            """Return the HTML cells of one row."""
            pairs = zip(row, sides, strict=True)
            return "".join(f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for cell, side in pairs)

        header, *rows = self.cells(MAX_ROWS)
        body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
        head = f"<thead><tr>{line('th', header)}</tr></thead>"
        return f'<table style="margin-left:0">{head}<tbody>{body}</tbody></table>'


class Tabular:
    """A base class for objects that display themselves as a headline and tables, in plain text or in HTML."""

    def _display(self) -> tuple[str, list[Table]]:
        """Return the headline and the tables to show. Each subclass defines this."""
        raise NotImplementedError

    def _text(self, limit: int | None) -> str:
        """Return the headline and the tables as plain text, with at most `limit` rows in each table."""
        headline, tables = self._display()
        return "\n\n".join([headline, *(table.text(limit) for table in tables if table.rows)])

    def __repr__(self) -> str:
        """Return the headline and the tables as plain text, with long tables shortened."""
        return self._text(MAX_ROWS)

    def __str__(self) -> str:
        """Return the plain text, with characters escaped that standard output cannot encode."""
        return printable(repr(self))

    def _repr_html_(self) -> str:
        """Return the headline and the tables as HTML, which a notebook shows."""
        headline, tables = self._display()
        lines = "".join(
            f"<pre>{escape(part)}</pre>" if part.startswith("    ") else f"<p>{escape(part)}</p>"
            for part in re.findall(r"^    .*(?:\n    .*)*|^.*", headline, re.MULTILINE)  # indented lines form a block
        )
        body = "".join(table.html() for table in tables if table.rows)
        return f'<div class="{LITERAL}">{lines}{body}</div>'


def printable(text: str) -> str:
    """Escape the characters that standard output cannot encode, such as π or ≥ under a Windows code page."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return a count with its noun in the singular or plural, such as "1 period" or "2 periods"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"

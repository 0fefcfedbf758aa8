"""Decodes text files, and reads and writes numbers in the forms that people and spreadsheets use."""

import codecs
import re
import warnings
from datetime import date, time, timedelta

from prpsp.formats.files import PlacedError, check_size
from prpsp.model.errors import InputError, shown, whole

MAX_LINES = 500_000
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
ENCODING_FIX = 'Save the file as UTF-8, or name its encoding, as in read(path, encoding="cp1251").'
PLAIN_DIGITS = str.maketrans("−０１２３４５６７８９", "-0123456789")
BLANK = ("", "-", "–", "—")
DECIMAL = re.compile(r"[+-]?[0-9]{1,20}([.,][0-9]{1,30})?([eE][+-]?[0-9]{1,3})?")
THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Doubtful(str):
    """A spreadsheet cell that has lost what was typed, such as 6-7 turned into a date. Its text describes that."""


class Date(Doubtful):
    """A cell that holds a date or a time. `day` is how it reads where a date is in order, as in a title."""

    day: str

    def __new__(cls, value: object) -> "Date":
        advice = "Excel makes a date of a span such as 6-7: format the cell as text and type it again."
        cell = super().__new__(cls, f"the date or time {value}. {advice}")
        cell.day = str(value).removesuffix(" 00:00:00")
        return cell


def decode(content: bytes, filename: str, encoding: str | None = None) -> str:
    """Return a file's text with plain newlines, detecting its encoding unless one is given."""
    check_size(len(content))
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding
    if not encoding and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"Unknown encoding {shown(encoding)}. {ENCODING_FIX}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        text = content.decode("cp1252", errors="replace")
        if encoding or "\ufffd" in text or "\0" in text:
            raise PlacedError(f"line {line}: This is not {error.encoding} text. {ENCODING_FIX}") from None
        sample = text.split("\n")[line - 1].strip()
        warnings.warn(
            f"{filename}, line {line}: This is not UTF-8, so it is read as Windows-1252: {shown(sample)}. "
            f"Does that look wrong? {ENCODING_FIX}",
            UnicodeWarning,
            stacklevel=5,
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0\r\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("The file is empty.")
    if "\0" in text:
        raise InputError("This is not a text file. Does its extension match what it holds?")
    whole(text.count("\n") + 1, "The number of lines", 0, MAX_LINES)
    return text


def parse_number(text: str) -> float | str:
    """Return a text like 3, 3.0 or 3,0 as a number. Other text comes back as it is, for the model to refuse."""
    text = text.translate(PLAIN_DIGITS)
    if THOUSANDS.fullmatch(text):
        raise InputError(
            f"{shown(text)} is ambiguous: its mark may set off thousands or decimals. "
            f"Write {re.sub('[.,]', '', text)} or {text}0."
        )
    match = DECIMAL.fullmatch(text)
    if not match:
        return text
    return float(match[0].replace(",", ".")) if match.lastindex else int(match[0])


def number_text(value: float) -> str:
    """Return a number as text that cannot be mistaken for one with a thousands separator."""
    text = repr(value).removesuffix(".0")
    return text + "0" if THOUSANDS.fullmatch(text) else text


def cell_text(value: object) -> str:
    """Return the value of a cell of a workbook or a DataFrame as the text that a CSV file would have."""
    if isinstance(value, date | time | timedelta):
        return Date(value)
    if isinstance(value, list | tuple | set):
        return "; ".join(map(cell_text, sorted(value, key=str) if isinstance(value, set) else value))
    return "" if value is None else number_text(float(value)) if isinstance(value, float) else str(value)


def without_zeros(text: str) -> str:
    """Return "3" for the "3.0" or "3,0" that a spreadsheet has made of a name."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)

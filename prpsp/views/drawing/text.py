"""Measures, shortens, wraps and escapes the text in pictures."""

from functools import lru_cache
from html import escape

# In units of the font's size, for DejaVu Sans. It is about the widest font that a browser will pick.
WIDTHS = {
    0.29: "ijlI'",
    0.34: " .,:;|/\\·J",
    0.42: "frt()[]-!",
    0.56: 'csz_*?"',
    0.64: "0123456789abdeghknopquvxy{}$EFLPSTY",
    0.79: "ABCDGHKNOQRUVXZ&",
    0.84: "w#+<=>≤≥−→~^",
}
CHARACTERS = {character: width for width, characters in WIDTHS.items() for character in characters}
BOLD = 1.15  # how much wider bold type is
LINE = 1.2  # the height of a line, in units of the font's size


@lru_cache(4096)
def text_width(text: str, size: float = 10, bold: bool = False) -> float:
    """Estimate the width of a text in pixels, erring on the wide side."""
    hundredths = sum(round(100 * CHARACTERS.get(each, 1 if ord(each) < 0x2600 else 1.3)) for each in text)
    return hundredths * size * (BOLD if bold else 1) / 100


def shortened(text: str, room: float, size: float = 10, bold: bool = False) -> str:
    """Cut a text to `room` pixels and end it with "…". Return "" if fewer than two characters would be left."""
    text = " ".join(text.split())
    if text_width(text[:200], size, bold) <= room and len(text) <= 200:
        return text
    fitting = (text[:end] + "…" for end in range(min(len(text), int(room / size * 3.5)), 1, -1))
    return next((each for each in fitting if text_width(each, size, bold) <= room), "")


def wrapped(text: str, room: float, size: float = 10) -> list[str]:
    """Return a text as one line or, if it exceeds `room` pixels, as two that part at a hyphen or a space."""
    cuts = [at + 1 for at, character in enumerate(text[:-1]) if character in "- "]
    if text_width(text, size) <= room or not cuts:
        return [shortened(text, 2 * room, size)]
    cut = min(cuts, key=lambda at: abs(2 * at - len(text)))
    return [shortened(part, 2 * room, size) for part in (text[:cut], text[cut:])]


def literal(text: object, most: int = 10**6) -> str:
    """Shorten a user's text to `most` characters, and escape it so that neither plotly nor MathJax interprets it."""
    whole = str(text)
    return escape(whole if len(whole) <= most else whole[: most - 1] + "…", quote=False).replace("$", "&#36;")


def tinted(text: str, colour: str) -> str:
    """Wrap a text in the plotly markup that gives it a colour."""
    return f'<span style="color:{colour}">{text}</span>'

"""A user's code as the explorer shows it: its lines, the values of its variables, and its part of a traceback."""

import inspect
import linecache
import re
import sysconfig
import textwrap
import traceback
from contextlib import suppress
from pathlib import Path
from types import CodeType, FrameType, ModuleType, TracebackType
from typing import Any

import numpy as np

from prpsp.model.project import Project
from prpsp.model.spans import set_text
from prpsp.model.temporal import Analysis
from prpsp.search.plain.function import innermost
from prpsp.search.plain.stand_in import StandIn

PACKAGE = Path(__file__).parents[2]
LIBRARIES = (PACKAGE, *(Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib")))
VALUE_LENGTH = 160
MOST_SORTED = 100
BRACKETS: dict[type, str] = {list: "[]", tuple: "()", set: "{}", frozenset: "{}"}
FIRST_FRAMES, LAST_FRAMES = 3, 7  # of a deep traceback
COMPREHENSIONS = ("<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>")


class Listing:
    """The source that the explorer shows: the search function's, then that of each helper that reports to a node."""

    def __init__(self, search: Any) -> None:
        self.lines: list[str] = []
        self._numbers: dict[tuple[str, int], int] = {}
        self._is_hidden = isinstance(search, StandIn)  # its source is the solution of an exercise
        if self._is_hidden:
            self.lines.append(f"# This is the textbook's {search.__name__}. Your own code shows here once it is right.")
        else:
            self._add(getattr(innermost(search) if search else None, "__code__", None))
        self.last = len(self.lines)  # of the search itself
        self.first = next((number for number, line in enumerate(self.lines, 1) if not line.startswith("@")), 1)

    def number(self, frame: FrameType, line: int) -> int:
        """Return the position of a frame's line in the listing, from 1. A function that is new to it is appended."""
        if self._is_hidden:
            return 1
        while frame.f_code.co_name in COMPREHENSIONS and frame.f_back:
            frame = frame.f_back
        key = frame.f_code.co_filename, line
        if key not in self._numbers:
            self.lines.append("")
            self._add(frame.f_code)
        return self._numbers.setdefault(key, len(self.lines))

    def _add(self, code: CodeType | None) -> None:
        """Append a function's source to the listing, or a comment if Python has no source for it."""
        if code is None:
            self.lines.append("# This search has no Python source.")
            return
        try:
            if code.co_filename == "<string>":  # Python 3.13 can answer with another string's text
                raise OSError
            lines, first = inspect.getsourcelines(code)
        except OSError:
            self.lines.append(f"# Python has not kept the source of {code.co_name}.")
            self._numbers |= {(code.co_filename, line): len(self.lines) for _, _, line in code.co_lines() if line}
            return
        for line, text in enumerate(textwrap.dedent("".join(lines)).splitlines(), first):
            self.lines.append(text)
            self._numbers.setdefault((code.co_filename, line), len(self.lines))


def variables_of(frame: FrameType, hidden: type) -> dict[str, str]:
    """Return a frame's local variables as text, without functions, modules, the project and values of type `hidden`."""
    code, values = frame.f_code, frame.f_locals
    found = variables_of(frame.f_back, hidden) if code.co_name in COMPREHENSIONS and frame.f_back else {}
    for name in (*code.co_varnames, *code.co_cellvars):
        if name not in values or name[0] in "._":
            continue
        if not callable(values[name]) and not isinstance(values[name], (hidden, Project, Analysis, ModuleType)):
            found[name] = brief(values[name])
    return found


def brief(value: Any, room: int = VALUE_LENGTH) -> str:
    """Return a value as text of about `room` characters, at a cost that does not grow with its depth or length."""
    kind = type(value)
    if kind is int:
        return str(value) if value.bit_length() < 100 else "a huge number"
    if kind in (set, frozenset) and not value:
        return "set()"
    if kind in (set, frozenset) and len(value) < 5000 and {int} == set(map(type, value)):
        return set_text(value)
    if kind in (set, frozenset) and len(value) <= MOST_SORTED:  # a set's own order varies from process to process
        with suppress(Exception):
            value = sorted(value)
    if kind in BRACKETS or isinstance(value, dict):
        return _brief_items(value, room, BRACKETS.get(kind, "{}"))
    if isinstance(value, np.ndarray | np.generic):
        return brief(np.asarray(value)[: room // 2].tolist() if value.ndim else value.item(), room)
    try:
        text = " ".join(repr(value).split())
    except Exception:
        text = f"<{kind.__name__}>"
    return text if len(text) <= room else text[: max(room, 12)] + "…"


def _brief_items(values: Any, room: int, brackets: str) -> str:
    """Return the first items of a collection in brackets, as many as fit into about `room` characters."""
    parts = []
    has_keys = isinstance(values, dict)
    for item in values:
        if room <= 0:
            parts.append("…")
            break
        text = brief(item, room - 2)
        parts.append(f"{text}: {brief(values[item], room - 2 - len(text))}" if has_keys else text)
        room -= len(parts[-1]) + 2
    return brackets[0] + ", ".join(parts) + brackets[1]


def is_ours(frame: FrameType) -> bool:
    """Return whether a frame runs the package's own code. The textbook's searches count as a user's."""
    path = Path(frame.f_code.co_filename)
    return path.is_relative_to(PACKAGE) and not path.is_relative_to(PACKAGE / "textbook")


def own_lines(error: BaseException) -> TracebackType | None:
    """Return an error's traceback without the package's frames, and without the middle of a deep recursion."""
    frames = []
    at = error.__traceback__
    while at is not None:
        frames.append(at)
        at = at.tb_next
    if len(frames) > 100:
        frames = frames[:50] + frames[-50:]
    frames = [each for each in frames if not is_ours(each.tb_frame)]
    if len(frames) > FIRST_FRAMES + LAST_FRAMES:
        frames = frames[:FIRST_FRAMES] + frames[-LAST_FRAMES:]
    kept = None
    for each in reversed(frames):
        kept = TracebackType(kept, each.tb_frame, each.tb_lasti, _line_of(each))
    return kept


def _line_of(entry: TracebackType) -> int:
    """Return the line of a traceback entry. A jump back to a loop's head may have none, and gets the line before."""
    code = entry.tb_frame.f_code
    lines = [line for start, _, line in code.co_lines() if line and start <= entry.tb_lasti]
    return lines[-1] if lines else code.co_firstlineno


def last_calls(error: BaseException) -> list[str]:
    """Describe the last calls that an error has passed through, each with its line and its integer variables."""
    frames = [each for each in traceback.walk_tb(error.__traceback__) if each[0].f_code.co_name not in COMPREHENSIONS]
    calls = {frame.f_code: (frame, line) for frame, line in frames}  # each function once, at its deepest call
    lines = []
    for frame, line in list(calls.values())[-FIRST_FRAMES:]:
        numbers = [f"{name} = {brief(value)}" for name, value in frame.f_locals.items() if type(value) is int]
        lines.append(f"in {frame.f_code.co_name}, line {line}{', with ' * bool(numbers)}{', '.join(numbers)}:")
        if source := linecache.getline(frame.f_code.co_filename, line).strip():
            lines.append(f"    {source}")
    return lines


def traceback_text(error: BaseException) -> str:
    """Return an error's traceback as text. It names no file, since a notebook's cells have only made-up ones."""
    lines = []
    for entry in traceback.extract_tb(error.__traceback__):
        lines.append(f"in {entry.name}, line {entry.lineno}:")
        if entry.line:
            lines.append(f"    {entry.line}")
    return "\n".join([*lines, f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])


def traceback_with_values(error: BaseException) -> str:
    """Return the traceback as text with only the student's own lines, and the values that the last of them names."""
    frames = [
        (frame, linecache.getline(frame.f_code.co_filename, line).strip())
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not any(map(Path(frame.f_code.co_filename).is_relative_to, LIBRARIES))
    ]
    lines = list(dict.fromkeys(f"    {source}" for _, source in frames if source))
    lines.append(f"{type(error).__name__}: {error}")
    if frames:
        names = set(re.findall(r"\w+", frames[-1][1]))
        # A comprehension has a frame of its own, which lacks most of the variables of the function around it.
        values = {name: value for frame, _ in frames[-3:] for name, value in frame.f_locals.items() if name in names}
        shown = [f"    {name} = {brief(value)}" for name, value in values.items() if not callable(value)]
        lines += ["At that moment:", *shown] * bool(shown)
    return "\n".join(lines)

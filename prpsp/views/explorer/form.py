"""Builds the controls of a tab as HTML, and connects each to the Python function that it triggers."""

from base64 import b64decode
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

Action = Callable[[Any], Any]


class Form:
    """Writes the controls of one redraw, and keeps each one's action under the name that the front end sends."""

    def __init__(self) -> None:
        self.actions: dict[str, Action] = {}

    def _wired(self, name: str, tooltip: str, action: Action) -> str:
        """Register a control's action under a unique name, and return the HTML attributes that tie the two together."""
        while name in self.actions:  # an activity may be called "Undo"
            name += "'"
        self.actions[name] = action
        return f'data-control="{escape(name)}" title="{escape(tooltip)}"'

    def _labelled(self, name: str, action: Action) -> str:
        """Register a control without visible text, and return its attributes with a label for screen readers."""
        return f'{self._wired(name, name, action)} aria-label="{escape(name)}"'

    def button(self, text: str, tooltip: str, action: Callable[[], Any], is_answer: bool = False) -> str:
        """Return a button that calls `action`. With `is_answer` it is styled as the answer to a question."""
        look = ' class="prpsp-answer"' if is_answer else ""
        return f"<button {self._wired(text, tooltip, lambda _: action())}{look}>{escape(text)}</button>"

    def checkbox(self, name: str, tooltip: str, is_on: bool, action: Action) -> str:
        """Return a labelled checkbox that calls `action` with its new state."""
        box = f'<input type="checkbox" {self._wired(name, tooltip, action)}{" checked" * is_on}>'
        return f'<label title="{escape(tooltip)}">{box}{escape(name)}</label>'

    def select(self, name: str, options: Sequence[tuple[str, Any]], value: Any, action: Action) -> str:
        """Return a dropdown of (text, value) pairs, or nothing if there are none."""
        if not options:
            return ""
        items = (f"<option{' selected' * (own == value)}>{escape(text)}</option>" for text, own in options)
        return f"<select {self._labelled(name, lambda index: action(options[index][1]))}>{''.join(items)}</select>"

    def text_box(self, name: str, value: str, action: Action, size: int = 10) -> str:
        """Return a text field that calls `action` with what the user has entered."""
        shown = f'placeholder="{escape(name)}" value="{escape(value)}" size="{size}"'
        return f'<input type="text" {self._labelled(name, action)} {shown}>'

    def slider(self, name: str, value: int, most: int, action: Action) -> str:
        """Return a slider from 0 to `most` that calls `action` with its new value."""
        wired = self._labelled(name, lambda text: action(int(text)))
        return f'<input type="range" {wired} max="{most}" value="{value}"><span>{value}</span>'

    def upload(self, name: str, extensions: Sequence[str], action: Callable[[str, bytes], Any]) -> str:
        """Return a button that opens the browser's file dialog. `action` gets the file's name and content."""
        wired = self._wired(name, "Open a file", lambda file: action(file["name"], b64decode(file["content"])))
        field = f'<input type="file" hidden accept="{",".join(extensions)}" {wired}>'
        return f"<button data-browses>{escape(name)}</button>{field}"


def row(*parts: str) -> str:
    """Return these controls side by side. They wrap where the room ends."""
    return f'<div class="prpsp-row">{"".join(parts)}</div>'


def setter(owner: object, attribute: str) -> Action:
    """Return an action that stores a control's value in an attribute."""
    return lambda value: setattr(owner, attribute, value)

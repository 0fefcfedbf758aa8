"""Finds out whether output goes to a notebook or a terminal, and shows a line of progress in either."""

import os
import sys
import time
from typing import Any

QUIET_SECONDS = 1.5


def notebook_shell() -> Any:
    """Return IPython's shell if the code runs in a notebook, and otherwise None. It does not import IPython."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


class Progress:
    """A progress line. It shows nothing during a short run, and is erased afterwards where the output allows that."""

    def __init__(self, wanted: bool) -> None:
        self._wanted = wanted and sys.stderr is not None and os.environ.get("PRPSP_PROGRESS") != "0"
        self._due = time.monotonic() + QUIET_SECONDS
        self._handle: Any = None
        self._width = 0

    def show(self, text: str) -> None:
        """Update the line to this text, unless it is too early for the next update."""
        if not self._wanted or time.monotonic() < self._due:
            return
        pause = 0.25
        if notebook_shell():
            from IPython.display import display

            if self._handle is None:
                self._handle = display({"text/plain": text}, raw=True, display_id=True)
            self._handle.update({"text/plain": text}, raw=True)
        elif sys.stderr.isatty():
            self._width = max(self._width, len(text))
            print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
        else:
            print(text, file=sys.stderr, flush=True)
            pause = 5
        self._due = time.monotonic() + pause

    def close(self) -> None:
        """Erase the line."""
        if self._handle is not None:
            self._handle.update({"text/plain": ""}, raw=True)
        elif self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


def running_cell() -> tuple[str, str]:
    """Return an identifier of the running notebook cell, and one of this execution of it. Elsewhere both are empty."""
    kernel = getattr(notebook_shell(), "kernel", None)
    request = {} if kernel is None else kernel.get_parent()
    code = request.get("content", {}).get("code", "")
    return request.get("metadata", {}).get("cellId") or code, request.get("header", {}).get("msg_id", "")

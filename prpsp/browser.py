"""What differs when Python runs in a web browser (Pyodide): no threads, no processes, no compiler, no stop button."""

import io
import math
import signal
import sys
import sysconfig
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any

IN_BROWSER = sys.platform == "emscripten"
SLOWDOWN = 5 if IN_BROWSER else 1  # about how many times as long Python takes there
LONGEST_SECONDS = 30  # for code without a time limit, since nobody can interrupt it
TICK_SECONDS = 0.02
ON_DEMAND = ("plotly", "_plotly_utils", "narwhals", "networkx", "openpyxl", "et_xmlfile")
# Pyodide keeps reading element 0 of its "interrupt buffer", and raises the signal whose number it finds there.
TICKING_BUFFER = """({
    last: 0,
    get 0() { const now = Date.now(); if (now - this.last < %d) return 0; this.last = now; return %d; },
    set 0(ignored) {},
})"""

_watchers: list[Callable[[], None]] = []
_ticks_left = math.inf  # until the running cell is interrupted
_is_ticking = False


@contextmanager
def ticking(watcher: Callable[[], None]) -> Iterator[None]:
    """Interrupt the code in this block many times a second to call `watcher`, which may raise an exception in it.

    This takes the place of a supervising thread. Outside a browser it uses a timer signal of the system.
    """
    global _ticks_left
    if not IN_BROWSER:
        signal.signal(signal.SIGVTALRM, _tick)
        signal.setitimer(signal.ITIMER_VIRTUAL, TICK_SECONDS, TICK_SECONDS)
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)
        _ticks_left = max(_ticks_left, LONGEST_SECONDS / TICK_SECONDS)
        if not IN_BROWSER and not _watchers:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _tick(*_: Any) -> None:
    """Handle the timer's signal: call the watchers or, if there is none, count against the running cell's time."""
    global _ticks_left, _is_ticking
    if _is_ticking:
        return
    try:
        _is_ticking = True
        for watcher in list(_watchers):
            watcher()
    finally:
        _is_ticking = False
    if not _watchers and (_ticks_left := _ticks_left - 1) < 0:
        _allow(LONGEST_SECONDS)
        raise KeyboardInterrupt(f"The cell was stopped after {LONGEST_SECONDS} s. Does each loop come to an end?")


def _allow(seconds: float) -> None:
    """Let the running cell work for so many more seconds."""
    global _ticks_left
    _ticks_left = seconds / TICK_SECONDS


class OnDemand:
    """An import hook that downloads a large library from the site when it is first imported.

    JupyterLite does that only for an import in a cell, and Pyodide's own loader cannot be awaited within an import.
    """

    @staticmethod
    def find_spec(name: str, *_: Any) -> ModuleSpec | None:
        """Install the wheel that has the module `name`, if it is one of ON_DEMAND, and return where the module is."""
        if name not in ON_DEMAND:
            return None
        import js
        import pyodide_js

        for package in pyodide_js.lockfile.packages.to_py().values():
            if name in package["imports"]:
                request = js.XMLHttpRequest.new()
                request.open("GET", pyodide_js.lockfileBaseUrl + package["file_name"], False)
                request.responseType = "arraybuffer"
                request.send()
                if request.status != 200:
                    raise ImportError(f"{name} could not be downloaded. Is the network there?")
                zipfile.ZipFile(io.BytesIO(request.response.to_bytes())).extractall(sysconfig.get_path("purelib"))
                invalidate_caches()
        return PathFinder.find_spec(name)


def set_up(shell: Any, mild_error: type[Exception]) -> None:
    """Start the timer and the import hook. In a notebook, limit each cell's time and let `mild_error` stop no run.

    Args:
        shell: IPython's shell, or None outside a notebook.
        mild_error: An error that ends its cell with only its message, so that "Run All Cells" goes on.
    """
    import pyodide_js
    from pyodide.code import run_js

    signal.signal(signal.SIGVTALRM, _tick)
    pyodide_js.setInterruptBuffer(run_js(TICKING_BUFFER % (1000 * TICK_SECONDS, signal.SIGVTALRM)))
    sys.meta_path.append(OnDemand)
    if shell is not None:
        shell.events.register("pre_run_cell", lambda _: _allow(LONGEST_SECONDS))
        shell.events.register("post_run_cell", lambda _: _allow(math.inf))
        shell.set_custom_exc((mild_error,), lambda _, kind, error, *rest, **more: print(error))

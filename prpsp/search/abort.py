"""Ends a search that has been told to stop, but is in the middle of a long computation.

A kernel asks `should_stop` between two steps of its search, and then returns in good order. On a huge project one step
can take seconds, so after a short wait the search is aborted: `Aborted` is raised inside it. Its best schedule and its
bounds stay valid, and its other data are of no further use.

Python code can be interrupted anywhere. Machine code cannot, so a kernel calls `checkpoint` in each long loop.
"""

import ctypes
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from prpsp.search.source import PYTHON, compiled_as

# How many threads are being aborted. Reading it costs machine code next to nothing, unlike a call to Python.
PENDING = ctypes.c_int64(0)
PENDING_SYMBOL = "prpsp_pending_aborts"

_lock = threading.RLock()
_aborting: set[int] = set()


class Aborted(BaseException):
    """Unwinds a search. It is no Exception, so that no handler on the way takes it for an error."""


@compiled_as(PENDING_SYMBOL)
def pending_aborts() -> int:
    """Return the number of threads that are being aborted."""
    return PENDING.value


@compiled_as(PYTHON)
def raise_if_aborted() -> None:
    """Raise `Aborted` if the calling thread is being aborted."""
    if threading.get_ident() in _aborting:
        raise Aborted


def checkpoint() -> None:
    """End the kernel here if its search is being aborted."""
    if pending_aborts():
        raise_if_aborted()


def raise_in(thread: int, exception: type[BaseException]) -> None:
    """Raise an exception in another thread, at its next Python instruction."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))


class Abortable:
    """Marks the blocks of one search that may be aborted, and lets another thread abort the one that is running."""

    def __init__(self) -> None:
        self._thread: int | None = None
        self._is_python = False

    @contextmanager
    def part(self, is_python: bool = True) -> Iterator[None]:
        """Let `abort` end the code in this block, which is either Python or a compiled kernel."""
        thread = threading.get_ident()
        self._is_python = is_python
        self._thread = thread
        try:
            yield
        finally:
            with _lock:
                self._thread = None
                _aborting.discard(thread)
                PENDING.value = len(_aborting)

    def abort(self) -> None:
        """Try to end the part that is running, if any. Call it again until the search has ended."""
        with _lock:
            if self._thread is None:
                return
            if not self._is_python:
                _aborting.add(self._thread)
                PENDING.value = len(_aborting)
            elif _can_interrupt(self._thread):
                raise_in(self._thread, Aborted)
                self._thread = None


def _can_interrupt(thread: int) -> bool:
    """Return False while the thread imports a module or stores a schedule, which must not be left half done."""
    stack = [frame.f_code.co_name for frame, _ in traceback.walk_stack(sys._current_frames()[thread])]
    return not {"_find_and_load", "improve"} & set(stack)

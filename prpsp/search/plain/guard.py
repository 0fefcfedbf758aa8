"""Runs a user's code: with room for deep recursion, and so that a limit or Ctrl-C ends even an endless loop."""

import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from prpsp.search.abort import raise_in
from prpsp.search.driver import Clock, Job
from prpsp.search.kernel import Stop
from prpsp.search.plain.listing import last_calls, own_lines, traceback_text
from prpsp.search.plain.stand_in import Borrowing, borrowing, still_borrowed

# Recursion through a built-in such as any() takes the thread's own stack. The caller's thread has a small one.
STACK_BYTES = 255 << 20
DEPTH = 100_000
DEPTH_ON_CALLERS_THREAD = 5_000
HALT_ATTEMPTS = 5
HALT_RETRY_SECONDS = 0.02

_depth_lock = threading.Lock()
_depths: list[int] = []  # the recursion limit before, then what each running search needs


@contextmanager
def _recursion_room(depth: int) -> Iterator[None]:
    """Raise Python's recursion limit to at least `depth` within the block. Several searches may do so at once."""
    with _depth_lock:
        _depths.extend([depth] if _depths else [sys.getrecursionlimit(), depth])
        sys.setrecursionlimit(max(_depths))
    try:
        yield
    finally:
        with _depth_lock:
            del _depths[_depths.index(depth, 1)]
            sys.setrecursionlimit(max(_depths) if len(_depths) > 1 else _depths.pop())


class Halt(BaseException):
    """Unwinds the code at a limit. It is no Exception, so that the code's own handlers let it pass."""


class Guarded(Job):
    """A job that runs a user's code and can always be stopped. An exception ends it, and is kept in `error`."""

    stack_bytes = STACK_BYTES
    depth = DEPTH

    def __init__(self) -> None:
        self.clock = Clock()
        self.stopped = Stop.RUNNING
        self.has_returned = False
        self._caller = threading.get_ident()
        self._lock = threading.RLock()
        self._done = threading.Event()
        self._inside: int | None = None  # the thread, while it is in the code
        self.where: list[str] = []  # the lines at which it was halted
        self.stopped_at_depth = 0  # how many calls deep it was then
        self.borrowing = borrowing.get() or Borrowing()

    def call(self) -> None:
        """Call the user's code. A subclass provides this."""
        raise NotImplementedError

    def work(self) -> None:
        """Run the user's code with a raised recursion limit. If it is halted, note the lines that it was at."""
        self.clock.start(0)
        is_own_thread = threading.get_ident() != self._caller
        token = borrowing.set(self.borrowing)
        try:
            with _recursion_room(self.depth if is_own_thread else min(self.depth, DEPTH_ON_CALLERS_THREAD)):
                try:
                    try:
                        self._call()
                    finally:
                        # Python can only be interrupted at a call or a loop, so no Halt comes before this store.
                        self._inside = None
                        self._leave()
                except Halt as halt:
                    if not self.stopped:
                        raise  # it is meant for a job that has started this one on its own thread
                    self.stopped_at_depth = sum(1 for _ in traceback.walk_tb(halt.__traceback__))
                    self.where = last_calls(halt.with_traceback(own_lines(halt)))
        finally:
            borrowing.reset(token)
            self.borrowed = still_borrowed(self.borrowing.called)
            self.clock.hold(self.clock.seconds)
            self._done.set()

    def _call(self) -> None:
        """Run `call`, and note whether it has returned, was interrupted or has raised an exception."""
        try:
            self._inside = threading.get_ident()
            self.call()
            self.has_returned = not self.stopped
        except KeyboardInterrupt:
            self.stopped = Stop.INTERRUPTED
        except (Exception, SystemExit) as error:
            if not self.stopped:
                self.stopped = Stop.ERROR
                self._leave()
                self.fail(error)

    def _leave(self) -> None:
        """Note that the user's code has ended, and let a Halt that is still pending be raised here.

        Cancelling it instead would hang Python 3.11 under a profiler.
        """
        with self._lock:
            self._inside = None
        self._done.is_set()  # any call will do, as a place to be interrupted

    def fail(self, error: BaseException) -> None:
        """Keep an exception of the user's code, with only the user's own lines in its traceback."""
        self.error = error.with_traceback(own_lines(error))
        self.failure = traceback_text(error)

    def halt(self, why: Stop) -> NoReturn:
        """End the user's code from within, for this reason, by raising Halt."""
        self.stopped = self.stopped or why
        raise Halt

    def stop(self, why: Stop) -> None:
        """Stop the user's code from outside, for this reason.

        Its next call to a Node raises Halt. If it does not end soon, Halt is raised in its thread by force.
        """
        self.stopped = self.stopped or why
        if self._inside == threading.get_ident():  # a timer signal has interrupted the code
            raise Halt
        for _ in range(HALT_ATTEMPTS):
            if self._done.wait(HALT_RETRY_SECONDS):
                return
            with self._lock:
                if self._inside is not None:
                    raise_in(self._inside, Halt)

    @property
    def ending(self) -> Stop:
        """What has cut the code off, or RUNNING if it has returned by itself."""
        return Stop.RUNNING if self.has_returned else self.stopped

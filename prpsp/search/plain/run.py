"""Runs a plain function: with room for deep recursion, and so that a limit or Ctrl-C ends even an endless loop."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from prpsp.model.causes import simple_cause
from prpsp.model.project import Project
from prpsp.model.temporal import analyze_within, search_horizon
from prpsp.search.algorithm import Settings
from prpsp.search.driver import STOP_REASONS, Clock, Job
from prpsp.search.kernel import Stop
from prpsp.search.plain.function import Function, innermost
from prpsp.search.plain.listing import own_lines, told
from prpsp.search.plain.node import Halt, Node, Tree
from prpsp.search.plain.record import FunctionLog
from prpsp.search.result import Result
from prpsp.search.steps import Chooser

# Recursion through a built-in such as any() takes the thread's own stack. The caller's thread has a small one.
STACK_BYTES, DEPTH, DEPTH_ON_CALLERS_THREAD = 255 << 20, 100_000, 5_000
NUDGES, NUDGE_SECONDS = 5, 0.02

_depth_lock = threading.Lock()
_depths: list[int] = []  # the recursion limit before, then what each running search needs


@contextmanager
def _recursion_room(depth: int) -> Iterator[None]:
    with _depth_lock:
        _depths.extend([depth] if _depths else [sys.getrecursionlimit(), depth])
        sys.setrecursionlimit(max(_depths))
    try:
        yield
    finally:
        with _depth_lock:
            del _depths[_depths.index(depth, 1)]
            sys.setrecursionlimit(max(_depths) if len(_depths) > 1 else _depths.pop())


class FunctionRun(Job):
    """An exception of the function ends the search, and is kept in `error`."""

    algorithm: Function
    stack_bytes = STACK_BYTES

    def __init__(
        self,
        project: Project,
        algorithm: Function,
        settings: Settings,
        *,
        node_limit: int | None = None,
        steps: int | None = None,
        choose: Chooser | None = None,
    ) -> None:
        self.project, self.algorithm, self.settings, self.clock = project, algorithm, settings, Clock()
        log = FunctionLog(project, innermost(algorithm.call) if steps else None, Node)
        self.tree = Tree(project, log, node_limit, steps, choose)
        self.cause, self.lower = "", 0
        self._has_returned, self._done = False, threading.Event()
        self._caller, self._lock = threading.get_ident(), threading.Lock()
        self._inside: int | None = None  # the thread, while it is in the function

    def work(self) -> None:
        self.clock.start(0)
        is_own_thread = threading.get_ident() != self._caller
        try:
            with _recursion_room(DEPTH if is_own_thread else DEPTH_ON_CALLERS_THREAD):
                with suppress(Halt):
                    self._call()
                # A Halt that is on its way lands here. Taking it back would hang Python 3.11 under a profiler.
                with suppress(Halt):
                    self._leave()
        finally:
            self.clock.hold(self.clock.seconds)
            self._done.set()

    def _call(self) -> None:
        try:
            self._inside = threading.get_ident()
            analysis = analyze_within(self.project, search_horizon(self.project))
            self.cause, self.lower = simple_cause(self.project, analysis), analysis._earliest_end or 0
            if not self.cause:
                root = Node(self.tree, None, "", None)
                self.algorithm.call(self.project, root, **self.algorithm.keywords(self.settings))
            self._has_returned = not self.tree.stopped
        except KeyboardInterrupt:
            self.tree.stopped = Stop.INTERRUPTED
        except (Exception, SystemExit) as error:
            if not self.tree.stopped:
                self._fail(error)

    def _leave(self) -> None:
        with self._lock:
            self._inside = None

    def _fail(self, error: BaseException) -> None:
        self.tree.stopped = Stop.ERROR
        self._leave()
        if isinstance(error, RecursionError):
            error.add_note("The search never comes back up. Does each child narrow something, and each path end?")
        self.error = error.with_traceback(own_lines(error))
        self.failure, at = told(error), error.__traceback__
        while at is not None and at.tb_next is not None:
            at = at.tb_next
        if at is not None and self.tree.steps:
            self.tree.log.end = self.tree.log.place(at.tb_frame, at.tb_lineno)

    def stop(self, why: Stop) -> None:
        """The function halts at its next call to a node. One that makes none has the exception thrown into it."""
        self.tree.stopped = self.tree.stopped or why
        for _ in range(NUDGES):
            if self._done.wait(NUDGE_SECONDS):
                return
            with self._lock:
                if self._inside is not None:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self._inside), ctypes.py_object(Halt))

    @property
    def ending(self) -> Stop:
        return Stop.RUNNING if self._has_returned else self.tree.stopped

    def log(self) -> FunctionLog:
        self.tree.log.catch_up()
        return self.tree.log

    def status_line(self) -> str:
        best = f"best makespan {self.tree.incumbent[0][-1]}" if self.tree.incumbent else "no schedule yet"
        return f"{self.algorithm.name}: {self.clock.seconds:.0f} s, {self.tree.nodes:,} nodes, {best}"

    def result(self) -> Result:
        name, (starts, modes) = self.algorithm.name, self.tree.incumbent or (None, None)
        makespan = starts[-1] if starts else None
        claimed = self._has_returned and not self.cause and not self.algorithm.is_heuristic
        is_settled = claimed or bool(self.cause) or (makespan == self.lower and not self.error)
        if claimed:
            unchecked = "The schedule is checked, but not that none is shorter."
            reason = (
                unchecked if starts else "It returned without a call of node.solution, and nothing has checked why."
            )
        elif self.error:
            reason = f"{name} stopped at an error. {type(self.error).__name__}: {self.error}"
        else:
            reason = self.cause if is_settled else STOP_REASONS[self.ending]
        return Result(
            status=("optimal" if is_settled else "feasible") if starts else ("infeasible" if is_settled else "unknown"),
            makespan=makespan,
            bound=makespan if is_settled else self.lower,
            starts=starts,
            modes=modes,
            objective="makespan",
            value=makespan,
            nodes=self.tree.nodes,
            seconds=self.clock.seconds,
            reason=reason,
            algorithm=name,
            rules=self.settings.rules,
            options=dict(self.settings.options),
            project=self.project,
            claimed=claimed,
        )

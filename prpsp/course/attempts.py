"""Runs a student's function on the inputs of an exercise, and keeps what it returns, prints and raises."""

import inspect
import io
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from copy import deepcopy
from time import perf_counter, process_time
from typing import Any

from prpsp.browser import SLOWDOWN
from prpsp.course.coding import Arguments, Mistake, Task, returns_a_value
from prpsp.course.describing import described
from prpsp.course.serialising import packed
from prpsp.course.shapes import conformed, result_type
from prpsp.search.driver import Clock
from prpsp.search.kernel import Stop
from prpsp.search.plain.guard import Guarded
from prpsp.search.plain.listing import traceback_with_values
from prpsp.search.supervisor import supervise

SECONDS_EACH, SECONDS_IN_ALL = 3, 60
WAITING_SHARE = 1 / 30  # of the time that passes while the process does not work
MOST_PRINTED = 20_000  # characters
DEEP = 200  # calls
ENDLESS_RECURSION = (
    "It calls itself without end. Does each call get something smaller, and does some case return first?"
)

# Of one call, as plain JSON: "value", packed, or "error", a sentence; "printed"; and "returns", as `returns_a_value`.
Outcome = dict[str, Any]


def busy_seconds() -> float:
    """Return the reading of a clock that counts this process's work, so that a busy machine slows nobody's code.

    Waiting counts a little, so that code which sleeps or waits for input is stopped too. A browser's clock runs slow,
    as Python does there.
    """
    return (process_time() + WAITING_SHARE * perf_counter()) / SLOWDOWN


class Printed(io.StringIO):
    """Takes what code prints, up to a limit, since an endless loop may print too."""

    def write(self, text: str) -> int:
        """Keep as much of the text as the limit allows, and return its full length as if all had been written."""
        super().write(text[: max(0, MOST_PRINTED - self.tell())])
        return len(text)

    def take(self) -> str:
        """Return what has been printed since the last call."""
        text = self.getvalue()
        self.seek(0)
        self.truncate()
        return text


class Attempt(Guarded):
    """Calls a function with one input after the other, up to its first error."""

    depth = 0  # no deeper than in the notebook's own cells, where the function has to work afterwards

    def __init__(self, task: Task, function: Callable[..., Any], inputs: Sequence[Arguments]) -> None:
        super().__init__()
        self.task, self.function, self.inputs = task, function, inputs
        self.outcomes: list[Outcome] = []
        self.printed = Printed()
        self.has_other_types = False  # whether a result had to be turned into the types that the lab needs

    def run(self) -> "Attempt":
        """Make all calls, and end `outcomes` with the error if there is one."""
        with redirect_stdout(self.printed):
            # A search is timed by its own run, which can say at which node it was stopped.
            run_timed(self, SECONDS_IN_ALL if self.task.is_search else SECONDS_EACH)
        if self.ending != Stop.RUNNING:
            self.outcomes.append({"error": why_it_stopped(self), "printed": self.printed.take()})
        return self

    def call(self) -> None:
        """Call the function on each input, and check that it leaves its arguments unchanged."""
        until, wanted = busy_seconds() + SECONDS_IN_ALL, result_type(self.task)
        returns = self.task.is_search or returns_a_value(self.function)
        for arguments in self.inputs:
            if busy_seconds() > until:
                raise Mistake(f"It is too slow: all inputs together take it over {SECONDS_IN_ALL} seconds.")
            own = deepcopy(arguments)
            self._require_parameters(own)
            self.clock.start(0)
            value = self.task.call(self.function, *own)
            shaped = conformed(value, wanted)
            self.has_other_types |= shaped is not value
            for name, now, before in zip(self.task.parameters, own, arguments, strict=False):
                if _has_changed(now, before):
                    raise Mistake(f"It changes {name}, which its caller still needs. Change a copy.")
            value = packed(shaped if inspect.isgenerator(value) else value)
            self.outcomes.append({"value": value, "printed": self.printed.take(), "returns": returns})

    def _require_parameters(self, arguments: Arguments) -> None:
        """Raise a Mistake if the function cannot take these arguments."""
        if inspect.isfunction(self.function) and not self.task.is_search:
            try:
                inspect.signature(self.function).bind(*arguments)
            except TypeError:
                raise Mistake(f"It has to take the arguments ({', '.join(self.task.parameters)}).") from None

    def status_line(self) -> str:
        """Return no progress line, since a check is short."""
        return ""


def _has_changed(now: Any, before: Any) -> bool:
    """Return whether an argument differs from its copy from before the call, both as text and by `!=`."""
    return described(now, 10**6) != described(before, 10**6) and now != before


def run_timed(job: Guarded, seconds: float) -> None:
    """Run a job with a student's code, and stop it after `seconds` on the `busy_seconds` clock.

    The job records how it ended. Only Ctrl-C is raised here, as a KeyboardInterrupt.
    """
    job.clock = Clock(busy_seconds)
    supervise(job, seconds, False)
    if job.ending == Stop.INTERRUPTED:
        raise KeyboardInterrupt


def why_it_stopped(job: Guarded) -> str:
    """Return what to tell a student whose code has raised an exception or has been stopped."""
    if isinstance(job.error, Mistake):
        return str(job.error)
    if isinstance(job.error, RecursionError) or job.stopped_at_depth > DEEP:
        return ENDLESS_RECURSION
    if job.error:
        return f"It stops at an error.\n{traceback_with_values(job.error)}"
    return "\n".join(
        ["It never ends, or is far too slow. Does each loop get nearer to its end? It was stopped", *job.where]
    )

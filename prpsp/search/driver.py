"""Runs a kernel: interpreted or compiled, on a thread, under the clock and the user's Ctrl-C."""

import threading
from collections.abc import Callable
from time import perf_counter
from typing import Any

from prpsp.model.causes import simple_cause
from prpsp.model.check import check
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis, analyze_within, safe_horizon
from prpsp.search.algorithm import Algorithm, Settings
from prpsp.search.kernel import Search, Stop, new_search
from prpsp.search.progress import Progress
from prpsp.search.result import Result

# A classroom project gets this long in the interpreter before it is worth loading the compiler.
TRIAL_SECONDS = 1.0
CLASSROOM_ACTIVITIES, CLASSROOM_RESOURCES = 9, 8
# How long to wait for a stopped kernel. Only a set-up or a compilation takes longer, and can be left behind.
GRACE_SECONDS = 0.3
POLL_SECONDS = 0.05

STOP_REASONS = {
    Stop.RUNNING: "The search ended without a proof, as a heuristic does.",
    Stop.TIME_LIMIT: "The time limit ended the search.",
    Stop.NODE_LIMIT: "The node limit ended the search.",
    Stop.STEP_LIMIT: "The step limit ended the search.",
    Stop.MEMORY_LIMIT: "The tree outgrew the memory set aside for it.",
    Stop.INTERRUPTED: "The search was interrupted.",
}

_compiled: dict[Callable[..., None], Callable[..., None]] = {}


class Run:
    """One search of one project with one algorithm."""

    def __init__(
        self,
        project: Project,
        algorithm: Algorithm,
        settings: Settings,
        *,
        node_limit: int | None = None,
        steps: int | None = None,
        compiled: bool | None = None,
    ) -> None:
        self.project, self.algorithm, self.settings = project, algorithm, settings
        self.compiled = compiled is not False and algorithm.narrator is not None
        small = len(project.activities) <= CLASSROOM_ACTIVITIES and len(project.resources) <= CLASSROOM_RESOURCES
        self.on_trial = self.compiled and compiled is None and small and algorithm.kernel not in _compiled
        self.horizon = safe_horizon(project)
        if project.deadline is not None:
            self.horizon = min(self.horizon, project.deadline)
        self._new_search = lambda: new_search(len(project.names), 0, self.horizon, settings.seed, node_limit, steps)
        self.search: Search = self._new_search()
        self.analysis: Analysis | None = None
        self.data: Any = None
        self.cause = ""
        self.error: BaseException | None = None
        self.stopped = Stop.RUNNING
        self.compiling = False
        self._began = perf_counter()
        self._ended: float | None = None

    @property
    def seconds(self) -> float:
        return (self._ended or perf_counter()) - self._began

    def stop(self, why: Stop) -> None:
        self.stopped = self.stopped or why
        if not self.search.tally.stop:
            self.search.tally.stop = self.stopped

    def work(self) -> None:
        """Analyse, prepare and search, on the calling thread."""
        self._began = perf_counter()
        analysis = self.analysis = analyze_within(self.project, self.horizon)
        self.cause = simple_cause(self.project, analysis)
        if not self.cause:
            self.search.tally.lower = analysis.earliest[-1]
            self.data = self.algorithm.prepare(self.project, analysis, self.settings)
            if self.on_trial or not self.compiled:
                self._interpret(analysis)
            if self.compiled:
                self._run_compiled()
        self._ended = perf_counter()

    def _interpret(self, analysis: Analysis) -> None:
        search, set_up = self.search, self.seconds
        timer = threading.Timer(TRIAL_SECONDS, setattr, (search.tally, "stop", Stop.TIME_LIMIT))
        if self.on_trial:
            timer.start()
        try:
            self.algorithm.kernel(self.data, search)
        finally:
            timer.cancel()
        if not self.on_trial or search.tally.stop != Stop.TIME_LIMIT or self.stopped or search.tally.proved:
            self.compiled = False
            return
        # Too long for the interpreter. Starting afresh keeps the answer independent of the machine's speed.
        data, fresh = self.algorithm.prepare(self.project, analysis, self.settings), self._new_search()
        fresh.tally.lower = analysis.earliest[-1]
        self._load(data, fresh, set_up)
        if not self.stopped:
            self.data, self.search = data, fresh

    def _load(self, data: Any, search: Search, spent: float) -> None:
        """Compile the kernel with the clock held at `spent`."""
        self.compiling, self._ended = True, self._began + spent
        from prpsp.search.compiler import compile_kernel

        _compiled[self.algorithm.kernel] = compile_kernel(self.algorithm.kernel, data, search)
        self._began, self._ended, self.compiling = perf_counter() - spent, None, False

    def _run_compiled(self) -> None:
        if self.algorithm.kernel not in _compiled and not self.stopped:
            self._load(self.data, self.search, self.seconds)
        if not self.stopped:
            _compiled[self.algorithm.kernel](self.data, self.search)

    def status_line(self) -> str:
        if self.compiling:
            return f"Compiling {self.algorithm.name}. This happens once, and takes up to half a minute."
        tally = self.search.tally
        best = f"best makespan {tally.upper}" if tally.found else "no schedule yet"
        return f"{self.algorithm.name}: {self.seconds:.0f} s, {tally.nodes:,} nodes, {best}, bound {tally.lower}"

    def result(self) -> Result:
        project, tally, options = self.project, self.search.tally, self.settings.options
        objective = options.get("objective", "makespan")
        closed = objective == "makespan" and tally.lower >= tally.upper
        proved = bool(self.cause or tally.proved or closed)
        starts = modes = value = None
        bound: int | None = int(tally.lower)
        reason = "" if proved else STOP_REASONS[Stop(self.stopped or tally.stop)]
        if tally.found:
            starts, modes = tuple(self.search.starts.tolist()), tuple((self.search.modes + 1).tolist())
            if violations := check(project, starts, modes):
                raise RuntimeError(f"A fault in {self.algorithm.name}: it returned {starts}. {violations[0]}")
            value = starts[-1]
            if objective != "makespan" and self.algorithm.value is not None:
                value = self.algorithm.value(project, self.settings, starts, modes)
            elif proved:
                bound = starts[-1]
        elif proved:
            within = "" if project.deadline is None else f" by the deadline {project.deadline}"
            bound, reason = (
                None,
                self.cause or f"The search proved that no schedule meets all constraints{within}.",
            )
        return Result(
            status=("optimal" if proved else "feasible") if starts else ("infeasible" if proved else "unknown"),
            makespan=starts[-1] if starts else None,
            bound=bound,
            starts=starts,
            modes=modes,
            objective=objective,
            value=value,
            nodes=int(tally.nodes),
            seconds=self.seconds,
            reason=reason,
            algorithm=self.algorithm.name,
            rules=self.settings.rules,
            options=dict(options),
            project=project,
        )


def supervise(run: Run, time_limit: float | None, show_progress: bool) -> None:
    """Let the run work on a thread, and stop it at the time limit or at Ctrl-C."""
    done = threading.Lock()
    done.acquire()

    def work() -> None:
        try:
            run.work()
        except BaseException as error:
            run.error = error
        finally:
            done.release()

    progress = Progress(show_progress)
    limit = float("inf") if time_limit is None else time_limit
    try:
        threading.Thread(target=work, name="prpsp", daemon=True).start()
        while not done.acquire(timeout=min(POLL_SECONDS, max(limit - run.seconds, POLL_SECONDS / 20))):
            if run.seconds >= limit and not run.compiling:
                run.stop(Stop.TIME_LIMIT)
                done.acquire(timeout=GRACE_SECONDS)
                break
            progress.show(run.status_line())
    except KeyboardInterrupt:
        run.stop(Stop.INTERRUPTED)
        done.acquire(timeout=GRACE_SECONDS)
    except BaseException:
        run.stop(Stop.INTERRUPTED)
        raise
    finally:
        progress.close()
    if run.error is not None:
        raise run.error

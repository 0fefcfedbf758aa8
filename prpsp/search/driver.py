"""Runs a kernel once, interpreted or compiled, and turns what it leaves behind into a Result."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from time import perf_counter
from types import MappingProxyType
from typing import Any

from prpsp.model.check import check
from prpsp.model.errors import InputError
from prpsp.model.infeasibility import simple_cause
from prpsp.model.pieces import in_pieces
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis, analyze_within
from prpsp.search import growth
from prpsp.search.abort import Abortable, Aborted
from prpsp.search.algorithm import Algorithm, Entry
from prpsp.search.compiling import machine_code
from prpsp.search.compiling.linking import Arguments
from prpsp.search.kernel import CHILD, Search, Stop, chooser, drop_last_event, new_search
from prpsp.search.log import KernelLog, Log, PiecesLog
from prpsp.search.narrator import ASIDE, Candidate
from prpsp.search.result import Result
from prpsp.search.settings import Settings
from prpsp.search.steps import Chooser, ask

STOP_REASONS = {
    Stop.RUNNING: Algorithm.undecided,
    Stop.TIME_LIMIT: "The time limit ended the search.",
    Stop.NODE_LIMIT: "The node limit ended the search.",
    Stop.STEP_LIMIT: "The step limit ended the search.",
    Stop.MEMORY_LIMIT: "The search ran out of memory.",
    Stop.INTERRUPTED: "The search was interrupted.",
}
GRACE_SECONDS = 0.1  # for a stopped search to return, before it is aborted


class Clock:
    """A stopwatch for the seconds of set-up and search. It is paused while a kernel compiles."""

    def __init__(self, now: Callable[[], float] = perf_counter) -> None:
        self.compiling = ""  # the name of the algorithm that is being compiled
        self._now = now
        self.start(0)

    def start(self, seconds: float) -> None:
        """Set the clock to `seconds`, and let it run."""
        self._reading: tuple[float, float | None] = seconds, self._now()

    def hold(self, seconds: float) -> None:
        """Set the clock to `seconds`, and pause it."""
        self._reading = seconds, None

    @property
    def seconds(self) -> float:
        """The time that the clock shows now."""
        seconds, since = self._reading
        return seconds if since is None else seconds + self._now() - since


class Job:
    """The interface through which a search is run, stopped and read, whether it is a kernel or a user's function."""

    project: Project
    algorithm: Entry
    settings: Settings
    clock: Clock
    limits: Mapping[str, Any] = MappingProxyType({})  # the keywords of `trace` that are no settings
    # The kernels that it interprets because they are not in the cache. None if it has to wait for the compiler instead.
    interpreted: set[machine_code.Kernel] | None = None
    stack_bytes = 0  # for its thread; 0 is the system's default
    error: BaseException | None = None  # what a user's function has raised
    failure = ""  # that error's traceback as text
    borrowed = ""  # a sentence that names the textbook functions that have stood in for the student's

    def work(self) -> None:
        """Run the whole search on the calling thread."""
        raise NotImplementedError

    def stop(self, why: Stop) -> None:
        """Ask the search to end, and note why. Another thread may call this."""
        raise NotImplementedError

    def abort_if_late(self) -> None:
        """End the work by force, if it was told to stop a while ago. Another thread calls this, again and again."""

    def without_threads(self, has_time_limit: bool) -> None:
        """Switch off whatever needs a second thread, on a system that cannot start one. By default there is nothing.

        A job with a time limit also has to avoid machine code there, since only another thread could stop that.
        """

    @property
    def is_recorded(self) -> bool:
        """Whether the search logs its steps for a trace."""
        return False

    def tick(self) -> None:
        """Do periodic work while the search runs. The supervising thread calls this many times a second."""

    @property
    def ending(self) -> Stop:
        """What has cut the search off, or RUNNING if nothing has."""
        raise NotImplementedError

    def status_line(self) -> str:
        """Return the line that shows the search's progress."""
        raise NotImplementedError

    def result(self) -> Result:
        """Return the best schedule and the bound that the search has reached."""
        raise NotImplementedError

    def log(self) -> Log:
        """Return the steps that have been recorded so far."""
        raise NotImplementedError


class Run(Job):
    """One search of a project by one built-in algorithm, from the temporal analysis to the checked result."""

    algorithm: Algorithm

    def __init__(
        self,
        project: Project,
        algorithm: Algorithm,
        settings: Settings,
        *,
        node_limit: int | None = None,
        steps: int | None = None,
        compiled: bool | None = None,
        horizon: int | None = None,
        choose: Chooser | None = None,
    ) -> None:
        self.project = project
        self.algorithm = algorithm.substitute(settings) or algorithm
        self.settings = settings
        self.node_limit, self.steps, self.compiled, self.choose = node_limit, steps, compiled, choose
        self.horizon = algorithm.horizon(project, settings) if horizon is None else horizon
        self.pieces = in_pieces(project) if self.takes_pieces else None
        self.solved = project if self.pieces is None else self.pieces.project  # what the kernel works on
        self.search = self.new_search(0, self.horizon + 1)
        self.clock = Clock()
        self.data: Any = None
        self.cause = ""  # why the project is infeasible, if that shows without a search
        self.stopped = Stop.RUNNING
        self.was_cut_short = False  # in the middle of a step, so that no other run can go on from `data`
        self._log: KernelLog | None = None
        self._abortable = Abortable()
        self._abort_at = math.inf

    @property
    def is_recorded(self) -> bool:
        """Whether the search logs its steps for a trace."""
        return self.steps is not None

    @property
    def takes_pieces(self) -> bool:
        """Whether an activity whose demands vary is cut into pieces of constant demand for the kernel."""
        return self.algorithm.takes_pieces

    def new_search(self, lower: int, upper: int) -> Search:
        """Create the state that the kernel shares with this run, with these bounds on the makespan."""
        return new_search(len(self.solved.names), lower, upper, self.settings.seed, self.node_limit, self.steps)

    def stop(self, why: Stop) -> None:
        """Set the flag at which the kernel returns, and the time after which it is aborted if it has not."""
        self.stopped = self.stopped or why
        if not self.search.tally.stop:
            self.search.tally.stop = self.stopped
        self._abort_at = min(self._abort_at, perf_counter() + GRACE_SECONDS)

    def abort_if_late(self) -> None:
        """Abort the search if it has not returned within GRACE_SECONDS of being stopped."""
        if perf_counter() >= self._abort_at:
            self._abortable.abort()

    @property
    def ending(self) -> Stop:
        """What has cut the search off, or RUNNING if nothing has."""
        return Stop(self.stopped or self.search.tally.stop)

    def work(self) -> None:
        """Analyse the time lags, and run the kernel unless a simple cause makes the project infeasible."""
        self.clock.start(0)
        token = chooser.set(None if self.choose is None else self._steer)
        try:
            with suppress(Aborted):
                with self._abortable.part():
                    analysis = analyze_within(self.project, self.horizon, self._checkpoint)
                    self.cause = simple_cause(self.project, analysis)
                if not self.cause:
                    self.search.tally.lower = analysis._earliest_end or 0
                    if self.pieces is not None:
                        analysis = analyze_within(self.solved, self.horizon, self._checkpoint)
                    self.explore(analysis)
        finally:
            chooser.reset(token)
        self.clock.hold(self.clock.seconds)

    def log(self) -> KernelLog:
        """Return the kernel's log, brought up to date with the events so far."""
        assert self.algorithm.narrator is not None
        if self._log is None:
            log = KernelLog if self.pieces is None else partial(PiecesLog, self.project, self.pieces)
            self._log = log(self.search, self.algorithm.narrator, self.solved, self.data, self.settings)
        self._log.catch_up()
        return self._log

    def _steer(self, kind: int, node: int, candidates: list[int], default: int) -> int:
        """Ask the user's `choose` function to pick among `candidates` at a node, and return the position of its pick.

        `kind` is the kernel's code for what is chosen, and `default` the position that the kernel would take.
        """
        assert self.choose is not None
        log = self.log()
        if kind == CHILD:
            what = "child"
            offered = [Candidate(f"node {n}: {log.label(n).split(ASIDE)[0]}", {"node": n}) for n in candidates]
        else:
            what, offered = log.narrator.choice(kind, log.event(log.history[node][-1]), candidates)
        if self.pieces is not None and what == "activity":
            offered = [Candidate(name, {"activity": self.pieces.owners[own["activity"]]}) for name, own in offered]
        return ask(self.choose, log, node, what, offered, default)

    def _checkpoint(self) -> None:
        """Abort the temporal analysis if the run has been stopped."""
        if self.stopped:
            raise Aborted

    def explore(self, analysis: Analysis) -> None:
        """Build the kernel's tables unless they are there from an earlier run, and call the kernel."""
        try:
            if self.data is None:
                self.prepare(analysis)
            self._call_kernel()
        except (Aborted, MemoryError) as error:
            self.was_cut_short = True
            if self.search.tally.events > len(self._log or ()):
                drop_last_event(self.search)
            if isinstance(error, MemoryError):
                self.stop(Stop.MEMORY_LIMIT)

    def prepare(self, analysis: Analysis) -> None:
        """Build the kernel's tables. Raise an InputError if they are too large."""
        try:
            with self._abortable.part():
                self.data = self.algorithm.prepare(self.solved, analysis, self.settings)
        except MemoryError:
            raise InputError(
                f"There is not enough memory for the tables of {self.name}. Close other notebooks or programs, give "
                "the project a nearer deadline, or measure time in longer periods."
            ) from None

    def _call_kernel(self) -> None:
        """Call the kernel's machine code if it is wanted and can be had, and otherwise its Python source."""
        kernel = source = self.algorithm.kernel
        if self.algorithm.narrator is None:  # it has another solver to stop, so it may not be aborted
            return kernel(self.data, self.search)
        if self.compiled is not False:
            self.load(self.clock.seconds)
            kernel = machine_code.LOADED.get(source, source)
            if self.stopped:
                return None
        token = growth.arguments.set(Arguments(self.data, self.search))
        try:
            with self._abortable.part(is_python=kernel is source):
                return kernel(self.data, self.search)
        finally:
            growth.arguments.reset(token)

    def without_threads(self, has_time_limit: bool) -> None:
        """Rule out compiling in the background and, under a time limit, machine code altogether."""
        self.interpreted = None
        self.compiled = False if has_time_limit else self.compiled  # nothing could stop machine code

    @property
    def is_loaded(self) -> bool:
        """Whether the kernel is ready to call in this process, so that nothing is left to compile."""
        return self.algorithm.kernel in machine_code.LOADED

    def load(self, spent: float) -> None:
        """Load the kernel's machine code from the cache, or compile it. Meanwhile the clock is paused at `spent`.

        A run that may use the interpreter does not wait for the compiler. It adds the kernel to `interpreted` instead.
        """
        kernel = self.algorithm.kernel
        interpreted = self.interpreted if self.compiled is None else None
        if self.is_loaded or self.stopped or kernel in (interpreted or ()):
            return
        self.clock.hold(spent)
        self.clock.compiling = self.algorithm.name
        only_cached = interpreted is not None and not machine_code.is_background_done(kernel)
        if not machine_code.load(kernel, self.data, self.search, only_cached=only_cached) and interpreted is not None:
            interpreted.add(kernel)
        self.clock.start(spent)
        self.clock.compiling = ""

    @property
    def name(self) -> str:
        """The algorithm's name, for the result and the progress line."""
        return self.algorithm.name

    def best_so_far(self) -> int:
        """Return the upper bound: the best makespan found, or more than the horizon if there is none."""
        return self.search.tally.upper

    def status_line(self) -> str:
        """Return the progress line: the time, nodes, best makespan and bound, or a note on compiling."""
        if self.clock.compiling:
            return f"Getting {self.clock.compiling} ready. The first time, compiling it takes up to a minute."
        tally = self.search.tally
        best = f"best makespan {self.best_so_far()}" if self.best_so_far() <= self.horizon else "no schedule yet"
        return f"{self.name}: {self.clock.seconds:.0f} s, {tally.nodes:,} nodes, {best}, bound {tally.lower}"

    def result(self) -> Result:
        """Build the Result from the kernel's incumbent and bounds, after checking that the schedule is feasible."""
        project, tally, options = self.project, self.search.tally, self.settings.options
        objective = options.get("objective", "makespan")
        closed = objective == "makespan" and tally.lower >= tally.upper
        proved = bool(self.cause or tally.proved or closed)
        starts = modes = value = None
        bound: int | None = int(tally.lower)
        reason = "" if proved else STOP_REASONS[self.ending] if self.ending else self.algorithm.undecided
        if tally.found:
            own = [*range(len(project.names) - 1), -1]  # without later pieces
            starts, modes = tuple(self.search.starts[own].tolist()), tuple((self.search.modes[own] + 1).tolist())
            if violations := check(project, starts, modes):
                raise RuntimeError(f"A fault in {self.name}: it returned {starts}. {violations[0]}")
            value = starts[-1]
            if objective != "makespan" and self.algorithm.value is not None:
                value = self.algorithm.value(project, self.settings, starts, modes)
            elif proved:
                bound = starts[-1]
        elif proved:
            within = "" if project.deadline is None else f" by the deadline {project.deadline}"
            bound = None
            reason = self.cause or f"The search proved that no schedule meets all constraints{within}."
        return Result(
            status=("optimal" if proved else "feasible") if starts else ("infeasible" if proved else "unknown"),
            makespan=starts[-1] if starts else None,
            bound=bound,
            starts=starts,
            modes=modes,
            objective=objective,
            value=value,
            nodes=int(tally.nodes),
            seconds=self.clock.seconds,
            reason=reason,
            algorithm=self.name,
            rules=self.settings.rules,
            options=dict(options),
            project=project,
        )

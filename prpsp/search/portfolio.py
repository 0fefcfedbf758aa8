"""An algorithm portfolio: several searches of one project that share the best schedule and the lower bound."""

import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple

from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.model.temporal import Analysis
from prpsp.search.algorithm import Algorithm
from prpsp.search.arrays import record
from prpsp.search.driver import Run
from prpsp.search.kernel import Stop, Tally
from prpsp.search.result import Result
from prpsp.search.settings import Settings


class Stage(NamedTuple):
    """One run of one algorithm within a portfolio, with its limits."""

    algorithm: Algorithm
    settings: Settings
    nodes: int | None  # its node limit
    share: float = 1  # the greatest fraction of the time limit that it may take
    resumes: bool = False  # it goes on from this worker's last stage of the algorithm, and from the best schedule
    deadline: int | None = None  # it looks only for schedules that end by then


# Takes a worker's number, and two things to read between stages: the tally with the bounds, and the names of the
# algorithms that have failed, because the project is too large for their tables or they ran out of memory.
Plan = Callable[[int, Tally, Collection[str]], Iterator[Stage]]


class Portfolio(Run):
    """A run that consists of stages. Each worker thread runs those that the plan gives it, one after another.

    The first proof, by any of them, ends them all.
    """

    takes_pieces = True

    def __init__(
        self,
        project: Project,
        plan: Plan,
        workers: int,
        time_limit: float | None,
        node_limit: int | None,
        compiled: bool | None,
    ) -> None:
        tally = record(Tally)
        self._failed: dict[str, str] = {}  # by algorithm: why it refused; empty if it ran out of memory
        first = next(stages := plan(0, tally, self._failed))
        super().__init__(project, first.algorithm, first.settings, node_limit=node_limit, compiled=compiled)
        self.search.tally = tally
        tally.upper = self.horizon + 1
        self._stages = [chain([first], stages), *(plan(worker, tally, self._failed) for worker in range(1, workers))]
        self._plan, self._workers, self._time_limit = plan, workers, time_limit
        self._lock = threading.RLock()
        self._running: dict[Run, float] = {}  # each with the time at which its share is used up
        self._ran: list[str] = []
        self._nodes_done = 0
        self._saved_data: dict[tuple[int, str], Any] = {}  # the data of stages that resume

    @property
    def name(self) -> str:
        """Return the names of all algorithms that have run, joined by " + "."""
        return " + ".join(dict.fromkeys(self._ran)) or self.algorithm.name

    def explore(self, analysis: Analysis) -> None:
        """Let all workers run their stages, until there is a proof or a stop, or the stages run out."""
        if self._workers == 1:
            self._run_stages(0, analysis)
        else:
            self._load_kernels(analysis)
            with ThreadPoolExecutor(self._workers, "prpsp") as threads:
                for finished in [threads.submit(self._run_stages, worker, analysis) for worker in range(self._workers)]:
                    finished.result()
        if self._failed and not self.stopped and not self._is_settled:
            if not self._ran:
                raise InputError(f"No algorithm can take this project. {next(iter(self._failed.values()))}")
            self.stop(Stop.MEMORY_LIMIT)

    def _load_kernels(self, analysis: Analysis) -> None:
        """Load or compile the kernels of the first stages before the threads start.

        A compilation pauses the shared clock, so none may happen while other workers search.
        """
        plans = [self._plan(worker, self.search.tally, ()) for worker in range(self._workers)]
        stages = {stage.algorithm: stage for plan in plans for stage in islice(plan, 12)}
        for stage in stages.values():
            run = self._run_of(stage)
            if self.compiled is not False and not run.is_loaded and not self.stopped:
                run._abortable = self._abortable
                spent = self.clock.seconds
                with suppress(InputError):
                    run.prepare(analysis)
                    run.load(spent)

    @property
    def _is_settled(self) -> bool:
        """Return whether the lower bound has reached the upper bound, so that nothing is left to search."""
        return bool(self.search.tally.lower >= self.search.tally.upper)

    def without_threads(self, has_time_limit: bool) -> None:
        """Fall back to one worker, on a system where threads cannot start."""
        super().without_threads(has_time_limit)
        self._workers = 1

    def _run_of(self, stage: Stage) -> Run:
        """Create the run for a stage, starting from the best bounds so far and within the nodes that are left."""
        left = None if self.node_limit is None else max(1, self.node_limit - self._nodes_done)
        nodes = min((limit for limit in (stage.nodes, left) if limit is not None), default=None)
        run = Run(
            self.solved,
            stage.algorithm,
            stage.settings,
            node_limit=nodes,
            compiled=self.compiled,
            horizon=self.horizon if stage.deadline is None else stage.deadline,
        )
        run.clock, run.interpreted = self.clock, self.interpreted
        run.search.tally.lower = self.search.tally.lower
        run.search.tally.upper = min(self.search.tally.upper, run.horizon + 1)
        if stage.resumes:
            run.search.starts[:], run.search.modes[:] = self.search.starts, self.search.modes
        return run

    def _run_stages(self, worker: int, analysis: Analysis) -> None:
        """Run one worker's stages in order until the search is over. An error stops all workers."""
        try:
            for stage in self._stages[worker]:
                if not self._run_stage(worker, stage, analysis):
                    return
        except BaseException:
            self.stop(Stop.INTERRUPTED)
            raise

    def _run_stage(self, worker: int, stage: Stage, analysis: Analysis) -> bool:
        """Run one stage, unless its algorithm has failed before. Return False if the search is over."""
        with self._lock:
            if self.stopped or self._is_settled:
                return False
            if stage.algorithm.name in self._failed:
                return True
            run = self._run_of(stage)
            limit = self._time_limit if stage.share < 1 else None
            self._running[run] = float("inf") if limit is None else self.clock.seconds + stage.share * limit
            self._ran.append(stage.algorithm.name)
        run.data = self._saved_data.pop((worker, run.name), None) if stage.resumes else None
        failure = None
        try:
            run.explore(analysis if stage.deadline is None else analysis._within(stage.deadline))
        except InputError as error:
            failure = str(error)
        with self._lock:
            del self._running[run]
            if failure:
                self._ran.remove(run.name)
            elif run.ending == Stop.MEMORY_LIMIT:
                failure = ""
            elif stage.resumes and not run.was_cut_short:
                self._saved_data[worker, run.name] = run.data
            if failure is not None and stage.deadline is None:  # under another deadline the tables may fit
                self._failed[run.name] = failure
            self._merge(run)
        return True

    def _merge(self, run: Run) -> None:
        """Take over a stage's node count, its schedule if that is better, and its lower bound.

        A stage's proof only raises the lower bound. It may rest on the makespan of another stage, whose schedule
        arrives only when that one is merged.
        """
        tally, theirs = self.search.tally, run.search
        self._nodes_done += int(theirs.tally.nodes)
        if theirs.tally.found and not (tally.found and self.search.starts[-1] <= theirs.starts[-1]):
            self.search.starts[:], self.search.modes[:], tally.found = theirs.starts, theirs.modes, True
            self.algorithm = run.algorithm
            self.settings = run.settings
            tally.upper = min(tally.upper, theirs.starts[-1])
        tally.lower = max(tally.lower, theirs.tally.lower)
        if theirs.tally.proved:
            tally.lower = max(tally.lower, theirs.tally.upper)
        if tally.lower >= tally.upper:
            self.clock.hold(self.clock.seconds)  # as in a search on its own, freeing the tables does not count
        self.tick()

    def tick(self) -> None:
        """Share the bounds among the running stages, and stop those that are out of time or no longer needed."""
        with self._lock:
            tally, tallies = self.search.tally, [run.search.tally for run in self._running]
            tally.nodes = self._nodes_done + sum(each.nodes for each in tallies)
            if self._workers > 1:  # alone, a search may be a trial whose schedules are thrown away
                tally.upper = min([tally.upper, *(each.upper for each in tallies if each.found)])
            tally.lower = max([tally.lower, *(each.lower for each in tallies)])
            for run, until in self._running.items():
                run.search.tally.shared_upper = tally.upper
                if tally.lower >= tally.upper or (self.clock.seconds > until and not self.clock.compiling):
                    run.stop(Stop.TIME_LIMIT)
                    run.abort_if_late()
            if self.node_limit is not None and tally.nodes >= self.node_limit:
                self.stop(Stop.NODE_LIMIT)

    def best_so_far(self) -> int:
        """Return the best makespan for the progress line, including those of stages that still run."""
        runs = [run for run in list(self._running) if run.search.tally.found]
        return min([super().best_so_far(), *(run.best_so_far() for run in runs)])

    def stop(self, why: Stop) -> None:
        """Tell the portfolio and all its running stages to stop."""
        with self._lock:
            super().stop(why)
            for run in self._running:
                run.stop(why)

    def abort_if_late(self) -> None:
        """End by force the stages that were told to stop a while ago and still run."""
        super().abort_if_late()
        for run in list(self._running):
            run.abort_if_late()

    def result(self) -> Result:
        """Return the combined result, including what unfinished stages have found."""
        with self._lock:
            for run in list(self._running):  # such as one that is stuck in a compilation
                self._merge(run)
            return super().result()

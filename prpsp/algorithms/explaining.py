"""Finds a minimal conflict of a project (a minimal unsatisfiable subset of its constraints), and ways to repair it.

The method is a deletion filter that works by divide and conquer, as Junker's QuickXplain (2004) does: try to take out a
whole block of constraints, and if the rest then has a schedule, try each half. What is left never has a schedule, so
the search can be stopped at any time.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import groupby, takewhile
from typing import NamedTuple

from prpsp.algorithms import auto
from prpsp.display.tables import counted
from prpsp.model.conflicts import Constraint, constraints_of, in_words, loosened, without
from prpsp.model.errors import InputError
from prpsp.model.infeasibility import simple_cause
from prpsp.model.limits import MAX_TIME
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.search.driver import Clock, Job
from prpsp.search.kernel import Stop, Tally
from prpsp.search.portfolio import Portfolio, Stage
from prpsp.search.result import Result
from prpsp.search.supervisor import run_supervised

MOST_REPAIRS = 5
MOST_CLAUSES = 8  # of one kind, in the sentences


class Repair(NamedTuple):
    """One change to a project that removes a conflict. It has been checked by solving.

    Attributes:
        text: A sentence that says what is changed, and what comes of it.
        project: The whole project with that change.
        makespan: Its shortest makespan, or None if another conflict remains.
    """

    text: str
    project: Project
    makespan: int | None


class UndecidedError(Exception):
    """Ends the search for a conflict, because the solver was stopped before it had an answer."""


class ConflictSearch(Job):
    """The many solver runs behind one explanation, as one job with one clock.

    `conflict` is the smallest part of the project so far that is proved to have no schedule, or None.
    """

    def __init__(self, project: Project) -> None:
        self.project = project
        self.clock = Clock()
        self.conflict: Project | None = None
        self.is_minimal = False
        self.repairs: list[Repair] = []
        self.stopped = Stop.RUNNING
        self._compiled: bool | None = None
        self._first = self._run = self._portfolio(project, wants_optimum=True)

    def _portfolio(self, project: Project, wants_optimum: bool) -> Portfolio:
        """Return an unstarted run of `auto` that seeks the optimum if `wants_optimum`, and otherwise any schedule."""

        def plan(worker: int, tally: Tally, failed: Collection[str]) -> Iterator[Stage]:
            """Yield the stages of `auto`, and end at the first schedule unless the optimum is wanted."""
            return takewhile(lambda _: wants_optimum or not tally.found, auto.plan(project, 0, worker, tally, failed))

        return Portfolio(project, plan, 1, None, None, None)

    def _finish(self, run: Portfolio, accepted: Collection[str] = ("optimal", "infeasible")) -> Result:
        """Do a run, and return its result. Raise an UndecidedError unless that has one of the accepted statuses."""
        run.interpreted, run.compiled = self.interpreted, self._compiled
        self._run = run
        if self.stopped:
            raise UndecidedError
        run.work()
        if (result := run.result()).status not in accepted:
            raise UndecidedError
        return result

    def _has_schedule(self, project: Project) -> bool:
        """Return whether the exact solver finds a schedule of a project, or else proves that there is none."""
        run = self._portfolio(project, wants_optimum=False)
        return self._finish(run, ("optimal", "feasible", "infeasible")).status != "infeasible"

    def work(self) -> None:
        """Solve the project, shrink it to a minimal conflict, and look for repairs, as far as it is not stopped."""
        self.clock.start(0)
        with suppress(UndecidedError):
            best = self._finish(self._first).makespan
            if best is not None and not 0 < best <= MAX_TIME + 1:  # no deadline can lie just before it
                return
            self.conflict = self.project if best is None else self.project.replace(deadline=best - 1)
            for _, block in groupby(constraints_of(self.conflict), lambda constraint: constraint.kind):
                self._shrink(list(block))
            self.is_minimal = True
            # Where the deadline is our own, it is no part of the project that could be changed.
            fixed = {"activity"} if best is None else {"activity", "deadline"}
            for constraint in [each for each in constraints_of(self.conflict) if each.kind not in fixed][:MOST_REPAIRS]:
                with suppress(InputError):  # it would take a number beyond the model's limits
                    self.repairs.append(self._repair(self.conflict, constraint, best))

    def _shrink(self, block: list[Constraint]) -> None:
        """Take out of the conflict as many of these constraints as it can do without."""
        assert self.conflict is not None
        present = set(constraints_of(self.conflict))
        if not (block := [constraint for constraint in block if constraint in present]):
            return
        if not self._has_schedule(rest := without(self.conflict, block)):
            self.conflict = rest
        elif len(block) > 1:
            self._shrink(block[len(block) // 2 :])
            self._shrink(block[: len(block) // 2])

    def _repair(self, conflict: Project, constraint: Constraint, best: int | None) -> Repair:
        """Return the Repair that loosens a constraint just enough for the subproject `conflict` to have a schedule.

        It solves the whole project with that change. `best` is the makespan to beat, or None if there is no schedule.
        """
        too_little, enough = 0, 1
        while not self._has_schedule(loosened(conflict, constraint, enough)[0]):
            too_little, enough = enough, 2 * enough
        while enough - too_little > 1:
            middle = (too_little + enough) // 2
            if self._has_schedule(loosened(conflict, constraint, middle)[0]):
                enough = middle
            else:
                too_little = middle
        project, change = loosened(self.project, constraint, enough)
        wanted = project if best is None else project.replace(deadline=best - 1)
        makespan = self._finish(self._portfolio(wanted, wants_optimum=True)).makespan
        outcome = "this conflict goes, but another remains" if makespan is None else f"the project ends at {makespan}"
        return Repair(f"{change}, {outcome}.", project, makespan)

    def stop(self, why: Stop) -> None:
        """Stop the solver run that is under way, and start no other."""
        self.stopped = self.stopped or why
        self._run.stop(why)

    def abort_if_late(self) -> None:
        """End the solver run by force if it has ignored the stop."""
        self._run.abort_if_late()

    def without_threads(self, has_time_limit: bool) -> None:
        """Rule out compiling in the background and, under a time limit, machine code altogether."""
        self.interpreted = None
        self._compiled = False if has_time_limit else None

    @property
    def ending(self) -> Stop:
        """What has cut the search off, or RUNNING if nothing has."""
        return self.stopped

    def status_line(self) -> str:
        """Return the progress line, with the size of the conflict so far."""
        if self.conflict is None:
            return self._first.status_line()
        size = counted(len(constraints_of(self.conflict)), "constraint")
        return f"explain: {self.clock.seconds:.0f} s, a conflict of {size}" + ", looking for repairs" * self.is_minimal

    def result(self) -> Result:
        """Return the result of solving the whole project."""
        return self._first.result()

    def sentences(self) -> list[str]:
        """Return the explanation as lines of text, which claim only what has been proved."""
        result, conflict = self.result(), self.conflict
        if conflict is None:
            why = "No deadline can lie just before that." if result.status == "optimal" else "Give it more time."
            return [f"No conflict is proved. {result._verdict()} {why}"]
        opening = "There is no schedule."
        if result.makespan is not None:
            opening = f"The shortest schedule ends at {result.makespan}, and none ends by {result.makespan - 1}."
        lines = [f"{opening} These cannot all hold:"]
        for _, block in groupby(constraints_of(conflict), lambda constraint: constraint.kind):
            clauses = [in_words(conflict, constraint) for constraint in block]
            more = f"; and {len(clauses) - MOST_CLAUSES} more" * (len(clauses) > MOST_CLAUSES)
            lines.append(f"– {'; '.join(clauses[:MOST_CLAUSES])}{more}.")
        lines.append(simple_cause(conflict, analyze(conflict)))
        if self.is_minimal:
            lines.append("Take out any one of them, and the others have a schedule.")
        else:
            lines.append("The search was stopped, so some of them may not be needed.")
        return [line for line in lines if line] + [repair.text for repair in self.repairs]


def find_conflict(project: Project, time_limit: float | None, show_progress: bool) -> ConflictSearch:
    """Search for a minimal conflict until the time limit or Ctrl-C, and return the search as far as it has come."""
    search = run_supervised(lambda: ConflictSearch(project), time_limit, show_progress)
    assert isinstance(search, ConflictSearch)
    return search

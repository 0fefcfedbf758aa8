"""Runs a search on the judge's projects, within the time allowed, and comes to a verdict."""

from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from time import perf_counter
from typing import Any

from prpsp.algorithms import ALGORITHMS
from prpsp.algorithms.solving import solve
from prpsp.browser import SLOWDOWN
from prpsp.course.attempts import Printed, run_timed
from prpsp.course.judging.shrinking import renumbered, smaller
from prpsp.course.judging.trials import BARE, MOST_BARE_NODES, Case, cases, sizes
from prpsp.course.judging.verdicts import Verdict, on_miss
from prpsp.display.output import Progress
from prpsp.display.tables import Table, counted
from prpsp.model.errors import InputError, number, shown, unknown
from prpsp.model.generator import FAMILIES
from prpsp.model.project import Project
from prpsp.search.kernel import Stop
from prpsp.search.plain.function import as_algorithm
from prpsp.search.plain.run import FunctionRun
from prpsp.search.plain.stand_in import StandIn, still_borrowed

FIRST_TRY_SECONDS, SHRINK_SECONDS = 0.1, 3.0
MOST_SHRUNK = 4
# A search is called right if it has ended on this share of the projects, and on all that are this small.
ENOUGH, TINY = 0.9, 2


def fault(run: FunctionRun, optimum: int | None) -> str:
    """Return the kind of mistake that a run has made, "missed" or the name of an exception, or "" if it is right."""
    if run.error:
        return type(run.error).__name__
    return "missed" if run.ending == Stop.RUNNING and run.result().makespan != optimum else ""


class Judgement:
    """The test of one search function on all projects of a kind, with the projects that it has passed and failed."""

    def __init__(self, search: Callable[..., Any], kind: str, keywords: Mapping[str, Any], seconds: float) -> None:
        self.search, self.kind, self.keywords, self.seconds_left = search, kind, keywords, seconds
        self.function = as_algorithm(search, ALGORITHMS)
        options = dict(keywords)
        rules, seed = options.pop("rules", None), options.pop("seed", 0)
        self.settings = self.function.resolve(rules, options, seed)
        self.borrowed: set[str] = set()  # the stand-ins that it has called
        self.passed: list[tuple[Case, int]] = []  # with the function's node count
        self.failed: list[tuple[Project, str]] = []
        self.unfinished: dict[Case, FunctionRun] = {}
        self.planned, self.has_false_bound = sum(sizes(kind).values()), False

    def run(self, project: Project, seconds: float) -> FunctionRun:
        """Run the search on one project for at most so many seconds, and drop what it prints."""
        run = FunctionRun(project, self.function, self.settings)
        with redirect_stdout(Printed()):
            run_timed(run, seconds)
        self.borrowed |= run.borrowing.called
        return run

    def attempt(self, case: Case, seconds: float) -> None:
        """Run the search on one case, and note whether it passed, failed or ran out of time."""
        run = self.run(case.project, min(seconds, self.seconds_left))
        self.seconds_left -= run.clock.seconds
        self.unfinished.pop(case, None)
        if mistake := fault(run, case.optimum):
            self.failed.append((case.project, mistake))
        elif run.ending == Stop.RUNNING:
            self.has_false_bound |= run.tree.has_false_bound
            self.passed.append((case, run.tree.nodes))
        else:
            self.unfinished[case] = run

    def try_all(self, progress: Progress) -> None:
        """Give each project a short try, and then the time that is left to those that needed more."""
        for number_tried, each in enumerate(cases(self.kind)):
            is_larger = self.failed and len(each.project.activities) > len(self.failed[0][0].activities)
            if self.seconds_left <= 0 or is_larger or len(self.failed) == MOST_SHRUNK:
                return
            progress.show(f"Judging {self.function.name}: {number_tried} projects so far")
            self.attempt(each, FIRST_TRY_SECONDS)
        for each in list(self.unfinished):
            if self.seconds_left > 0 and not self.failed:
                self.attempt(each, self.seconds_left / min(3, len(self.unfinished)))

    def fails(self, project: Project, mistake: str) -> bool:
        """Return whether the search makes this same kind of mistake on a project."""
        run = self.run(project, 1 if mistake == "RecursionError" else 2 * FIRST_TRY_SECONDS)
        if run.error or mistake != "missed":
            return fault(run, None) == mistake
        bare = solve(project, BARE[self.kind][0], node_limit=10 * MOST_BARE_NODES, progress=False)
        return bare.claimed and fault(run, bare.makespan) == mistake

    def shrink(self, project: Project, mistake: str, until: float) -> Project:
        """Simplify a failing project step by step while it still fails (test-case shrinking), until time is up."""
        while simpler := next((p for p in smaller(project) if perf_counter() < until and self.fails(p, mistake)), None):
            project = simpler
        return renumbered(project) if self.fails(renumbered(project), mistake) else project

    def wrong(self) -> Verdict:
        """Return the verdict on a search that has failed, with the smallest failing project found."""
        until = perf_counter() + SLOWDOWN * SHRINK_SECONDS
        shrunk = [self.shrink(*each, until) for at, each in enumerate(self.failed) if not at or perf_counter() < until]
        project = min(shrunk, key=lambda p: (len(p.activities), len(p.resources), len(p.lags + p.precedences)))
        run = self.run(project, 10 * SHRINK_SECONDS)
        truth = solve(project, compiled=False, progress=False)
        if not fault(run, truth.makespan):
            text = "It failed on this project once, and then did not. Does it keep something between calls?"
            return Verdict(False, f"{self.function.name} is wrong. {text}", project, self.search, self.keywords)
        if run.error:
            text = f"{self.function.name} stops at an error.\n{run.failure}"
            return Verdict(False, text, project, self.search, self.keywords)
        with redirect_stdout(Printed()):
            return on_miss(run, truth, self.keywords)

    def too_slow(self) -> Verdict | None:
        """Return the verdict that the search ended on too few projects, or None if it ended on enough."""
        done = len(self.passed)
        stalled = [
            each for each, run in self.unfinished.items() if len(each.project.activities) <= TINY or run.tree.nodes <= 1
        ]
        if done >= ENOUGH * self.planned and not stalled:
            return None
        text = (
            f"{self.function.name} is too slow to judge, or never ends. It gave no wrong answer, "
            f"but ended on only {done} of {self.planned} projects in the time allowed"
        )
        if not self.unfinished:
            return Verdict(None, f"{text}. time_limit= gives it longer.")
        slow = [*stalled, *self.unfinished][0]
        run = self.unfinished[slow]
        text += (
            f"; time_limit= gives it longer. On the one below it had made {counted(run.tree.nodes, 'node')} "
            f"when it was stopped. A bare scheme needs {slow.bare_nodes[0]}."
        )
        text = "\n".join([text, *(line if line[0] == " " else f"It was {line}" for line in run.where)])
        return Verdict(None, text, slow.project, self.search, {**self.keywords, "time_limit": 2, "step_limit": 2000})

    def right(self) -> Verdict:
        """Return the verdict on a search that has passed, with its node counts beside those of the textbook."""
        name, done = self.function.name, len(self.passed)
        impossible = sum(each.optimum is None for each, _ in self.passed)
        text = f'{name} is right on {done} projects of the kind "{self.kind}", of which {impossible} have no schedule.'
        if self.borrowed:
            text = f"This is no verdict on your own work yet. With the textbook's help it passes {done} projects."
        if done < self.planned:
            text += f" It was too slow to end on {self.planned - done} more."
        if self.has_false_bound:
            text += " But some node has shown a bound above its own schedule's makespan."
        names = [name, *(f"textbook.{bare.__name__} without rules" for bare in BARE[self.kind])]
        columns = zip(*((nodes, *each.bare_nodes) for each, nodes in self.passed), strict=True)
        rows = [(title, sum(nodes), max(nodes)) for title, nodes in zip(names, columns, strict=True)]
        return Verdict(
            None if self.borrowed else True,
            text,
            tables=[Table(["search", "nodes in all", "most on one project"], rows)],
        )

    def verdict(self) -> Verdict:
        """Return the final verdict, which names any textbook function that took part."""
        verdict = self.wrong() if self.failed else self.too_slow()
        if verdict is None:
            verdict = self.right()
        if self.borrowed:
            verdict.text += f"\n{still_borrowed(self.borrowed)}"
        return verdict


def judge(search: Callable[..., Any], kind: str, *, time_limit: float = 8, **keywords: Any) -> Verdict:
    """Test a search function of yours on 300 small projects whose optima are known.

    Args:
        search: A function of a project and a root `Node`.
        kind: The kind of project, as in `prpsp.generate`: "partial", "max", "single-mode", "multi-mode" or "mixed".
        time_limit: The seconds of the processor that the search gets for all projects together. A web browser, where
            Python is slower, allows five times as many.
        **keywords: Further keywords for the search.

    Returns:
        The verdict, which is true if the search is right. Otherwise its `project` is the smallest failing project
            found, and its `explore()` steps through the failure.

    Raises:
        InputError: If `search` is no search function, or the kind is unknown.

    Example:
        >>> import prpsp
        >>> def earliest(project, root):
        ...     root.solution(prpsp.analyze(project).earliest)
        >>> prpsp.course.judge(earliest, "max").right
        False
    """
    if not callable(search):
        raise InputError(f"judge takes a function of a project and a root node, not {shown(search)}.")
    if not isinstance(kind, str) or kind not in FAMILIES:
        raise unknown("kind of project", kind, FAMILIES)
    if isinstance(search, StandIn):
        return Verdict(None, f"There is no search of yours to judge yet. {still_borrowed([search.label])}")
    judgement, progress = Judgement(search, kind, keywords, number(time_limit, "time_limit", 0)), Progress(True)
    try:
        judgement.try_all(progress)
        return judgement.verdict()
    finally:
        progress.close()

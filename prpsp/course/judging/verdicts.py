"""The judge's feedback, and the search for the node at which a better schedule was lost."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

from prpsp.algorithms.solving import record
from prpsp.display.tables import LITERAL, Table, Tabular
from prpsp.model.check import check
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import analyze
from prpsp.search.narrator import schedule_text
from prpsp.search.plain.record import FunctionLog, Picture
from prpsp.search.plain.run import FunctionRun
from prpsp.search.result import Result
from prpsp.search.source import NONE

MOST_TRIED, MOST_OPTIMA = 20_000, 40
Schedule = tuple[tuple[int, ...], tuple[int, ...]]  # starts and modes


class Verdict(Tabular):
    """The outcome of `prpsp.course.judge`. It is true if the search is right.

    Attributes:
        right: True or False. None if the search was too slow to tell, or is partly the textbook's.
        text: The verdict in words.
        project: The smallest project found on which the search fails, or None.
        starts: The starts of a better schedule that it has missed, or None.
        modes: The modes of that schedule, or None.
        node: The node at which that schedule was lost, or None.
    """

    def __init__(
        self,
        right: bool | None,
        text: str,
        project: Project | None = None,
        search: Callable[..., Any] | None = None,
        keywords: Mapping[str, Any] | None = None,
        tables: Sequence[Table] = (),
    ) -> None:
        self.right, self.text, self.project = right, text, project
        self.starts: tuple[int, ...] | None = None  # the better schedule that was missed
        self.modes: tuple[int, ...] | None = None
        self.node: int | None = None  # where it was lost
        self._search, self._keywords, self._tables = search, dict(keywords or {}), list(tables)

    def __bool__(self) -> bool:
        """Return whether the search is right."""
        return bool(self.right)

    def explore(self) -> Any:
        """Step through the search on the project where it fails.

        Returns:
            The explorer, open at the place where things go wrong. Without such a project, the verdict itself.
        """
        from prpsp.views.explorer.opening import explore

        if self.project is None or self._search is None:
            return self
        return explore(self.project, self._search, **self._keywords)

    def _display(self) -> tuple[str, list[Table]]:
        """Return the verdict as text, and the tables of the failing project or else the verdict's own."""
        text = {True: "✓ ", False: "✗ ", None: "? "}[self.right] + self.text
        if self.project is None:
            return text, self._tables
        about, tables = self.project._display()
        return f"{text}\nCall .explore() on this feedback to step through it. Its .project is {about}.", tables

    def _repr_html_(self) -> str:
        """Return the verdict as HTML, with a Gantt chart of the schedule that the search has missed, if any."""
        if self.project is None or self.starts is None:
            return super()._repr_html_()
        from prpsp.views import gantt
        from prpsp.views.drawing.svg import to_svg

        picture = to_svg(gantt(self.project, self.starts, self.modes).to_dict())
        return f'{super()._repr_html_()}<div class="{LITERAL}"><p>The schedule that it missed:</p>{picture}</div>'


class Loss(NamedTuple):
    """A place at which a schedule leaves a search's tree. The least Loss is the likeliest to be the mistake."""

    is_doubtful: bool
    rank: int  # a false bound, then another pruning, a start taken away, and a missing child
    step: int
    text: str
    schedule: Schedule


def on_miss(run: FunctionRun, truth: Result, keywords: Mapping[str, Any]) -> Verdict:
    """Return the verdict on a run that has missed the optimum, with the node that most likely lost it."""
    assert truth.starts is not None and truth.modes is not None
    project, name, found, settings = run.project, run.algorithm.name, run.result().makespan, run.settings
    log = record(project, run.algorithm, settings.rules, settings.options, settings.seed, progress=False).log()
    assert isinstance(log, FunctionLog)
    losses = [loss for schedule in optima(project, (truth.starts, truth.modes)) for loss in losses_of(log, schedule)]
    loss = min(losses, default=None)
    starts, modes = (truth.starts, truth.modes) if loss is None else loss.schedule
    missed = schedule_text(starts)
    if any(len(a.modes) > 1 for a in project.activities):
        missed += f" in the modes {schedule_text(modes)}"
    text = f"{name} is {'not exact' if run.algorithm.is_heuristic else 'wrong'}. On the project below it "
    text += "never calls node.solution" if found is None else f"ends with the makespan {found}"
    text += f", but {missed} is feasible and has the makespan {starts[-1]}.\n"
    text += f"{run.tree.omission()}\n".lstrip() if found is None else ""
    text += loss.text if loss else "Give node.show the allowed= starts, and the judge can name the node that lost it."
    verdict = Verdict(False, text, project, run.algorithm.call, {**keywords, "step": loss.step if loss else -1})
    verdict.starts, verdict.modes, verdict.node = starts, modes, None if loss is None else log.nodes[loss.step]
    return verdict


def optima(project: Project, known: Schedule) -> list[Schedule]:
    """Return several shortest schedules, since a sound rule may well drop any one of them."""
    analysis = analyze(project.replace(deadline=known[0][-1]))
    times = [range(first, last + 1) for first, last in zip(analysis.earliest, analysis.latest, strict=True)]
    modes = product(*(range(1, len(each) + 1) for each in all_modes(project)))
    tried = islice(product(product(*times[:-1], known[0][-1:]), modes), MOST_TRIED)
    return [known, *islice((each for each in tried if not check(project, *each)), MOST_OPTIMA)]


def holds(picture: Picture, schedule: Schedule) -> bool:
    """Return whether a node's allowed starts admit a schedule. An activity that is fixed must have its mode too."""
    if picture.allowed is None or picture.modes is None:
        return False
    return all(
        times is None or (start in times and (len(times) > 1 or shown == mode))
        for times, shown, start, mode in zip(picture.allowed, picture.modes, *schedule, strict=True)
    )


def losses_of(log: FunctionLog, schedule: Schedule) -> Iterator[Loss]:
    """Yield each step at which a recorded search loses this schedule.

    It does so by removing one of its starts, by pruning a node that admits it, or by making no child that does.
    """
    reports, makespan, children = log.reports, schedule[0][-1], dict[int, list[int]]()
    for node, steps in log.history.items():
        children.setdefault(log.parents[steps[0]], []).append(node)

    def first_picture(node: int) -> Picture:
        """Return the first allowed starts that a node shows itself, or else those that it has inherited."""
        pictures = [reports[step].picture for step in log.history[node]]
        return next((each for each in pictures if each.allowed is not pictures[0].allowed), pictures[0])

    pending = [root for root in children.get(NONE, ()) if holds(first_picture(root), schedule)]
    while pending:
        node = pending.pop()
        steps = [step for step in log.history[node] if holds(reports[step].picture, schedule)]
        last, following = reports[steps[-1]], [step for step in log.history[node] if step > steps[-1]]
        heirs = [child for child in children.get(node, ()) if holds(first_picture(child), schedule)]
        # A child that never showed sets of its own may not have held the schedule at all.
        is_doubtful = last.picture.allowed is reports[log.history[node][0]].picture.allowed
        if following and not heirs:
            step = following[0]
            text = f"Node {node} held it, until step {step} took one of its starts away: {log.text(step)}"
            yield Loss(False, 2, step, text, schedule)
        elif last.action.effect == "prune":
            bound, held = last.picture.bound, "may have held" if is_doubtful else "held"
            text = f'Node {node} {held} it, and was pruned for "{last.action.kind}" in step {steps[-1]}.'
            is_false = bound is not None and bound > makespan
            if is_false:
                text += f" Its bound {bound} is above {makespan}, so that is no lower bound."
            yield Loss(is_doubtful, 0 if is_false else 1, steps[-1], text, schedule)
        elif not heirs:
            fate = "none of its children does" if node in children else "it got no child"
            yield Loss(is_doubtful, 3, steps[-1], f"Node {node} held it, but {fate}.", schedule)
        pending += heirs

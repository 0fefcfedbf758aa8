"""Finds what a step's picture should highlight: the activities that it names, and the lags that have moved others."""

from collections.abc import Sequence
from typing import NamedTuple

from prpsp.model.check import Placed
from prpsp.model.project import Project, all_modes
from prpsp.search.narrator import State
from prpsp.search.source import NONE
from prpsp.search.steps import Step

MOST_MOVES = 8  # that are animated in one step


class Arrow(NamedTuple):
    """A time lag to draw, meaning S_head ≥ S_tail + lag. A precedence has the tail's duration as its lag."""

    tail: int
    head: int
    lag: int
    is_precedence: bool
    is_broken: bool = False


class Emphasis(NamedTuple):
    """What the picture of one step highlights and animates: activities, lags and moves."""

    named: tuple[int, ...] = ()
    arrows: tuple[Arrow, ...] = ()
    moves: tuple[tuple[int, int], ...] = ()  # each activity that has moved and by how much, causes before effects
    why_removed: str = ""  # the explanation for the starts that the step takes away

    @property
    def passing(self) -> set[int]:
        """The activities that were only pushed along by a lag. They are highlighted only while they move."""
        return {arrow.head for arrow in self.arrows if not arrow.is_broken} - {*self.named}


def placed_in(project: Project, state: State) -> dict[int, Placed]:
    """Return the start, finish and mode of each activity that has a start in this state, by its number."""
    modes = all_modes(project)
    found = {}
    for i, start in enumerate(state.starts):
        if start is not None:
            mode = modes[i][max(1, state.modes[i] if state.modes else 1) - 1]
            found[i] = Placed(project.names[i], start, start + mode.duration, mode)
    return found


def arrows_between(project: Project, placed: dict[int, Placed]) -> list[Arrow]:
    """Return the lags and precedences among the placed activities, including each one's precedence to the end."""
    index = project.index
    end = len(project.names) - 1
    follows = [(index(i), index(j)) for i, j in project.precedences] + [(i, end) for i in placed if 0 < i < end]
    arrows = [Arrow(index(i), index(j), lag, False) for i, j, lag in project.lags]
    arrows += [Arrow(i, j, placed[i].mode.duration, True) for i, j in follows if i in placed]
    return [arrow for arrow in arrows if arrow.tail in placed and arrow.head in placed and arrow.tail and arrow.head]


def why_pushed(names: Sequence[str], arrow: Arrow) -> str:
    """Return a clause that states the constraint behind an arrow, such as "it has to wait until A has finished"."""
    tail, head = names[arrow.tail], names[arrow.head]
    if arrow.is_precedence:
        return f"it has to wait until {tail} has finished"
    return f"a lag requires S_{head} ≥ S_{tail} {'+' if arrow.lag >= 0 else '−'} {abs(arrow.lag)}"


def pushes(project: Project, before: State, state: State) -> tuple[Arrow, ...]:
    """Return the lags that explain the change from one schedule to the next.

    For an activity that starts later now, that is the strongest lag from another one that has moved. For one that is
    newly scheduled, it is a lag that is tight at its start.
    """
    if before.starts == state.starts or all(start is None for start in before.starts):
        return ()
    placed = placed_in(project, state)
    strongest = dict[int, tuple[int, Arrow]]()
    moved = {i for i, one in placed.items() if before.starts[i] is None or one.start > (before.starts[i] or 0)}
    for arrow in arrows_between(project, placed):
        old, forced = before.starts[arrow.head], placed[arrow.tail].start + arrow.lag
        is_cause = forced == placed[arrow.head].start > 0 if old is None else arrow.tail in moved and forced > old
        if arrow.head in moved and is_cause and forced > strongest.get(arrow.head, (NONE,))[0]:
            strongest[arrow.head] = forced, arrow
    # On a cycle, the lag back to where the move began has pushed nothing. It has slack, or else all of them are tight.
    causes = [arrow for _, arrow in strongest.values()]
    causes = [a for forced, a in strongest.values() if forced == placed[a.head].start or not _comes_round(a, causes)]
    return tuple(arrow for arrow in causes if arrow.head not in state.focus or not _comes_round(arrow, causes))


def _comes_round(arrow: Arrow, arrows: list[Arrow]) -> bool:
    """Return whether an arrow lies on a cycle of these arrows."""
    cause = {each.head: each.tail for each in arrows}
    at = arrow.tail
    for _ in arrows:
        at = cause.get(at, at)
        if at == arrow.head:
            return True
    return False


def in_causal_order(before: State, state: State, arrows: tuple[Arrow, ...]) -> tuple[tuple[int, int], ...]:
    """Return (activity, change of start) for up to MOST_MOVES activities that move from `before` to `state`.

    Each comes after the activity that has pushed it along one of the `arrows`.
    """
    pairs = enumerate(zip(before.starts, state.starts, strict=True))
    shifts = {i: new - old for i, (old, new) in pairs if old is not None and new is not None and old != new}
    order = [i for i in shifts if all(arrow.head != i for arrow in arrows)]
    for i in order:  # it grows meanwhile
        order += [arrow.head for arrow in arrows if arrow.tail == i and arrow.head in shifts]
    return tuple((i, shifts[i]) for i in order[:MOST_MOVES])


def broken(project: Project, state: State) -> tuple[Arrow, ...]:
    """Return the lags and precedences that a schedule violates."""
    placed = placed_in(project, state)
    arrows = arrows_between(project, placed)
    return tuple(a._replace(is_broken=True) for a in arrows if placed[a.head].start < placed[a.tail].start + a.lag)


def emphasis_of(step: Step) -> Emphasis:
    """Work out what to highlight at a step, by comparing its state with the previous one of its node or parent."""
    log = step._log
    if step.index >= len(log):
        return Emphasis()
    earlier = log.earlier[step.index]
    # Some algorithms also schedule backwards in time. Starts in different directions cannot be compared.
    is_comparable = earlier != NONE and step.effect != "solution" and "time" not in step.state.facts
    before = log.state(earlier) if is_comparable else step.state
    arrows = pushes(log.project, before, step.state)
    named = tuple(i for i in log.named(step.index) if i)
    edge = log.label(step.node) if step.state.removed and step.node is not None else ""
    why = step.text if step.rule or not edge else f"This node's branch is {edge}. {step.text}"
    return Emphasis(named, arrows, in_causal_order(before, step.state, arrows), why)

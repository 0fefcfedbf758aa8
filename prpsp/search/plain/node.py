"""The Node through which a search written in plain Python reports its tree, its steps and its schedules."""

import math
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from numbers import Integral, Real
from types import FrameType
from typing import Any, TypeVar

from prpsp.model.check import check, place
from prpsp.model.errors import InputError, is_list, shown
from prpsp.search.kernel import Stop
from prpsp.search.log import Action
from prpsp.search.narrator import Candidate, schedule_text
from prpsp.search.plain.guard import Guarded, Halt
from prpsp.search.plain.record import FunctionLog, Picture, Report
from prpsp.search.plain.schedules import Reader
from prpsp.search.source import NONE
from prpsp.search.steps import Chooser, ask

T = TypeVar("T")
ROOT, CHILD, SHOW = Action("root", "create", None), Action("child", "create", None), Action("show", "note", None)
SOLUTION = Action("solution", "solution", None)


class Tree:
    """The state that all nodes of one search function share: the log, the limits, the node count and the incumbent."""

    def __init__(
        self, job: Guarded, log: FunctionLog, node_limit: int | None, steps: int | None, choose: Chooser | None
    ) -> None:
        self.job, self.project, self.log = job, job.project, log
        self.reader = Reader(job.project)
        self.choose = choose
        self.node_limit = node_limit or math.inf
        self.steps = steps
        self.nodes = 0
        self.has_false_bound = False
        self.called: set[int] = set()  # the nodes that the search has done anything with, up to two of them
        self.incumbent: tuple[tuple[int, ...], tuple[int, ...]] | None = None  # its starts and modes

    def omission(self) -> str:
        """Return a hint at a likely mistake of a search function that has found no schedule, or "" if none is seen.

        It notices a function that never uses the root, makes no child, or visits none of its children.
        """
        if not self.called:
            return "It does nothing with the root. Is the call of visit missing, after its definition?"
        if self.nodes == 1:
            return "It makes no child."
        return "It makes children, but visits none of them. Is the call of visit missing?" if self.called == {0} else ""


class Node:
    """A node of the enumeration tree, through which a search function of your own reports what it does.

    You never construct one. Write a function of a project and a root node, and pass it to `solve`, `trace` or `explore`
    as the algorithm. The package counts the nodes, checks and keeps the schedules, applies the limits and records the
    steps. Nodes may be visited in any order.

    Example:
        >>> import prpsp
        >>> def earliest(project, root):
        ...     starts = prpsp.analyze(project).earliest
        ...     root.show("The earliest schedule.", starts=starts, bound=starts[-1])
        ...     root.solution(starts)
        >>> project = prpsp.Project([prpsp.Activity("A", 3), prpsp.Activity("B", 2)])
        >>> prpsp.solve(project, earliest).makespan
        3
    """

    def __init__(self, tree: Tree, parent: "Node | None", label: str, frame: FrameType | None) -> None:
        self._tree = tree
        self._number = tree.nodes
        self._label = label
        self._pruned = ""
        self._parent: int = NONE if parent is None else parent._number
        self._picture: Picture = Picture() if parent is None else parent._picture
        if tree.nodes >= tree.node_limit:
            tree.job.halt(Stop.NODE_LIMIT)
        if parent is None:
            self._report(ROOT, "The search begins at the root, node 0.", frame)
        else:
            self._report(CHILD, f"Node {self._number}, a child of node {self._parent}{label and ': '}{label}.", frame)
        tree.nodes += 1

    @property
    def best(self) -> float:
        """The best makespan that the whole search has found so far (the upper bound), or infinity if there is none."""
        return math.inf if self._tree.incumbent is None else self._tree.incumbent[0][-1]

    def child(self, label: object = "") -> "Node":
        """Make a child of this node.

        Args:
            label: A few characters that name the branching decision. They stand on the edge that leads to the child.

        Returns:
            The new node. It begins with the starts, modes, allowed starts and bound that this node has shown.

        Raises:
            InputError: If this node has been pruned.
        """
        self._require_open("get a child")
        return Node(self._tree, self, str(label), sys._getframe(1))

    def show(
        self, text: str = "", *, starts: Any = None, modes: Any = None, allowed: Any = None, bound: Any = None
    ) -> None:
        """Add a step that shows the state of this node. What is not given stays as it was, here or else at the parent.

        Args:
            text: The step's sentence.
            starts: The start times, as a list in the order of `project.names` or a dict by name. None, or a missing
                name, stands for an activity that is not scheduled yet.
            modes: The modes, counted from 1, in the same forms. An activity without one is drawn in its shortest mode.
            allowed: For each activity a collection of the starts that it may still take, in the same forms.
            bound: The node's lower bound on the makespan.

        Raises:
            InputError: If a value has the wrong form, or this node has been pruned.
        """
        self._require_open("show anything more")
        if not isinstance(text, str):
            raise InputError(f"show takes a sentence first, not {shown(text)}. Give a schedule as starts=….")
        reader, picture = self._tree.reader, self._picture
        if allowed is not None and self._tree.steps is None:  # nobody will look at the sets
            reader.by_activity(allowed, "allowed")
            allowed = None
        self._picture = Picture(
            picture.starts if starts is None else reader.starts(starts),
            (picture.modes or reader.shortest) if modes is None else reader.modes(modes),
            picture.allowed if allowed is None else reader.allowed(allowed),
            picture.bound if bound is None else _bound(bound),
        )
        self._report(SHOW, text or f"Node {self._number}.", sys._getframe(1))

    def learn(self, nogood: object) -> None:
        """Add a step that learns a nogood. The explorer lists it, and draws the backjump that follows.

        Args:
            nogood: A set of facts that cannot all hold, as text. It is only shown, and your search has to enforce it.

        Raises:
            InputError: If this node has been pruned.
        """
        self._require_open("learn anything more")
        self._picture = self._picture._replace(nogood=str(nogood))
        self._report(Action("learn", "note", None), f"A dead end. Learn the nogood {nogood}.", sys._getframe(1))

    def prune(self, reason: object = "pruned") -> None:
        """Close this node, so that it can report nothing more. Your function still has to return or continue.

        Args:
            reason: A word or two, such as "bound". The explorer counts the pruned nodes by their reason.

        Raises:
            InputError: If this node has been pruned already.
        """
        self._require_open("be pruned again")
        reason = str(reason) or "pruned"
        bound = self._picture.bound
        text = f"Prune node {self._number}: {reason}."
        if bound is not None and self.best <= bound and self.best < math.inf:
            text += f" Its bound is {bound}, and the best makespan {self.best}."
        self._report(Action(reason, "prune", reason), text, sys._getframe(1))
        self._pruned = reason

    def solution(self, starts: Any, modes: Any = None) -> None:
        """Offer a schedule. It is checked, and becomes the incumbent if it is the shortest so far.

        Args:
            starts: The start times, as a list in the order of `project.names` or a dict by name.
            modes: The modes, counted from 1, in the same forms. They may be left out if no activity has several.

        Raises:
            InputError: If the schedule has the wrong form or breaks a constraint, or this node has been pruned.
        """
        self._require_open("offer a schedule")
        tree, best = self._tree, self.best
        starts, modes = (list(each) if isinstance(each, Iterator) else each for each in (starts, modes))
        placed = place(tree.project, starts, modes)
        times = tuple(one.start for one in placed)
        numbers = tree.reader.shortest if modes is None else tree.reader.modes(modes)
        self._picture = self._picture._replace(starts=times, modes=numbers)
        if violations := check(tree.project, times, numbers):
            self._report(SHOW, f"Node {self._number} offers {schedule_text(times)}. {violations[0]}", sys._getframe(1))
            raise InputError(
                f"{schedule_text(times)} is no solution. {violations[0]} Offer a schedule only if "
                "prpsp.check(project, starts) finds nothing; otherwise branch or prune."
            )
        verdict = "the best so far" if times[-1] < best else f"no better than the best, {best}"
        text = f"S = {schedule_text(times)} is feasible. Its makespan {times[-1]} is {verdict}."
        if self._picture.bound is not None and self._picture.bound > times[-1]:
            text += f" The node's bound {self._picture.bound} is above that, so it is no lower bound."
            tree.has_false_bound = True
        self._report(SOLUTION, text, sys._getframe(1), times[-1])
        if times[-1] < best:
            tree.incumbent = times, numbers

    def choose(self, kind: str, candidates: Iterable[T]) -> T:
        """Pick one of several candidates, and let a user who steers the search make that choice.

        Args:
            kind: A word for what is chosen. Numbers of the kind "activity", and lists of numbers of the kind
                "activities", are shown to the user by name.
            candidates: The alternatives, with your own preference first.

        Returns:
            The first candidate, unless `trace(choose=…)` or the explorer's tab You choose picks another.

        Raises:
            InputError: If there is no candidate, or this node has been pruned.
        """
        self._require_open("choose")
        tree = self._tree
        if not isinstance(candidates, Iterable):
            raise InputError(
                f'choose takes a word and a list, like choose("activity", [1, 3]), not {shown(candidates)}.'
            )
        options = list(candidates)
        if not options:
            raise InputError(f"Node {self._number} has no {kind} to choose from. Test for an empty list first.")
        if tree.choose is None or len(options) == 1:
            return options[0]
        tree.log.catch_up()
        return options[ask(tree.choose, tree.log, self._number, str(kind), self._offers(kind, options), 0)]

    def _offers(self, kind: str, options: list[Any]) -> list[Candidate]:
        """Return a Candidate with a unique name for each alternative of `choose`. Activity numbers become names."""
        names = self._tree.project.names
        offered = []
        seen = Counter[str]()

        def name(i: Any) -> str:
            """Return the name of activity number i, or any other value as text."""
            return names[int(i)] if isinstance(i, Integral) and 0 <= int(i) < len(names) else str(i)

        for option in options:
            text, numbers = str(option), {"value": option}
            if isinstance(option, Node):
                numbers["node"] = option._number
            elif kind == "activity" and name(option) in names:
                text, numbers["activity"] = name(option), names.index(name(option))
            elif kind == "activities" and is_list(option):
                text = "{" + ", ".join(map(name, option)) + "}"
            seen[text] += 1
            offered.append(Candidate(text if seen[text] == 1 else f"{text} ({seen[text]})", numbers))
        return offered

    def _require_open(self, action: str) -> None:
        """Note a call to this node. Raise Halt if the search has been stopped, or an InputError if the node is pruned.

        `action` says what the caller is trying to do, for the error's message.
        """
        if self._tree.job.stopped:
            raise Halt
        self._tree.log.last_called = self._number
        if len(self._tree.called) < 2:
            self._tree.called.add(self._number)
        if self._pruned:
            raise InputError(
                f"Node {self._number} is closed, since it was pruned for {shown(self._pruned)}, so it cannot {action}. "
                f"prune does not skip what follows it: write return node.prune({shown(self._pruned)}), or in a loop "
                "continue, and do not take the node up again. Or is this node handed on in the place of its child?"
            )

    def _report(self, action: Action, text: str, frame: FrameType | None, makespan: float = math.inf) -> None:
        """Append a step with the sentence `text` to the log if there is one, and halt the search at the step limit.

        `frame` is the user's code that reports the step, and `makespan` that of a schedule that the step offers.
        """
        tree = self._tree
        if tree.steps is None:
            return
        if len(tree.log.reports) >= tree.steps:
            tree.job.halt(Stop.STEP_LIMIT)
        least = min(makespan, self.best)
        best = None if least == math.inf else int(least)
        place = tree.log.place(frame)
        tree.log.reports.append(
            Report(self._number, self._parent, action, text, self._picture, best, self._label, *place)
        )

    def __lt__(self, other: "Node") -> bool:
        """Order nodes by age, the older first, so that a heap of (bound, node) pairs can break ties."""
        return self._number < other._number

    def __repr__(self) -> str:
        """Return the node's number, and its label if it has one."""
        return f"node {self._number}{self._label and ': '}{self._label}"


def _bound(value: Any) -> float:
    """Check that a user's bound is a number, and return it as an int where it is whole."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"bound must be a number, such as starts[-1], not {shown(value)}.")
    return int(float(value)) if float(value).is_integer() else float(value)

"""A student's branching choices. Each is tied to its place in the tree, so that it outlasts a change of the rules."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from prpsp.search.log import Log
from prpsp.search.source import NONE
from prpsp.search.steps import Choice, Chooser


class Place(NamedTuple):
    """Identifies a choice across different runs, by the path to its node and not by the node's number."""

    path: int  # a hash of the edge labels from the root
    kind: str
    occurrence: int  # how many choices of this kind the node has had before


class Asked(NamedTuple):
    """A choice that came up in a run, with the candidate that is taken if the student does not answer."""

    place: Place
    choice: Choice
    default: str

    @property
    def step(self) -> int:
        """The index of the last step before the choice."""
        return self.choice._after


class Steering:
    """The `choose` function of one run. It gives the student's answers, and records every choice that comes up."""

    def __init__(self, answers: Mapping[Place, str], fallback: Chooser | None) -> None:
        self.answers, self.fallback = answers, fallback
        self.asked: list[Asked] = []
        self.used: set[Place] = set()
        self._paths, self._same_label, self._read = {NONE: 0}, Counter[tuple[int, str]](), 0
        self._occurrences = Counter[tuple[int | None, str]]()

    def __call__(self, choice: Choice) -> str:
        """Return the student's answer to a choice if there is one, and otherwise that of `fallback` or the default."""
        self._catch_up(choice.step._log)
        node = choice.step.node
        place = Place(self._paths[node or 0], choice.kind, self._occurrences[node, choice.kind])
        self._occurrences[node, choice.kind] += 1
        default = None if self.fallback is None else self.fallback(choice)
        self.asked.append(Asked(place, choice, choice.default if default is None else str(default)))
        if place in self.answers:
            for candidate in choice.candidates:
                if self.lasting_name(choice, candidate) == self.answers[place]:
                    self.used.add(place)
                    return candidate
        return self.asked[-1].default

    def lasting_name(self, choice: Choice, candidate: str) -> str:
        """Return a name for a candidate that holds across runs. A child is named by its path, as its number changes."""
        node = choice._offered[choice.candidates.index(candidate)].numbers.get("node")
        return candidate if node is None else str(self._paths[node])

    def _catch_up(self, log: Log) -> None:
        """Compute the hash of the path of edge labels for each node that is new in the log."""
        for node, parent in zip(log.nodes[self._read :], log.parents[self._read :], strict=True):
            if node not in self._paths:
                edge = parent, log.label(node)
                self._paths[node] = hash((self._paths[parent], edge[1], self._same_label[edge]))
                self._same_label[edge] += 1
        self._read = len(log)

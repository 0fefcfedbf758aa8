"""An index of a trace's enumeration tree, from which the pictures read its shape, its nodes' states and the bounds."""

import math
from bisect import bisect_right
from collections import Counter
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from prpsp.model.temporal import analyze
from prpsp.search.source import NONE
from prpsp.search.trace import Trace, node_status


class Backjump(NamedTuple):
    """A return of the search from a dead end to an ancestor, after it has learned a nogood."""

    step: int  # at which the search is back at the target
    dead_end: int
    target: int


class TreeIndex:
    """The enumeration tree of a trace, prepared for quick questions about any node at any step.

    `rank` is each node's position in `preorder`, and `size` the number of nodes in its subtree. `created_at` has the
    step that creates each node, in preorder. NONE is the parent of the roots.
    """

    def __init__(self, trace: Trace) -> None:
        self.trace, self.log = trace, trace._log
        self.history, self.actions = self.log.history, self.log.actions
        self.parent = {node: self.log.parents[steps[0]] for node, steps in self.history.items()}
        self.children: dict[int, list[int]] = {NONE: []} | {node: [] for node in self.history}
        self.depth = {NONE: -1}
        for node, parent in self.parent.items():
            self.children[parent].append(node)
            self.depth[node] = self.depth[parent] + 1
        order = []
        pending = self.children[NONE][::-1]
        while pending:
            order.append(pending.pop())
            pending += reversed(self.children[order[-1]])
        self.preorder = order
        self.rank = {node: position for position, node in enumerate(order)}
        self.size = Counter(order)
        for node in reversed(order):
            self.size[self.parent[node]] += self.size[node]
        self.created_at = np.array([self.history[node][0] for node in order], np.int64)
        self._labels: dict[int, str] = {}
        self._text = lru_cache(2000)(self.log.text)
        self.nogood = lru_cache(200)(lambda step: trace._log.state(step).nogood)

    def label(self, node: int) -> str:
        """Return the label of the edge into a node."""
        if node not in self._labels:
            self._labels[node] = self.log.label(node)
        return self._labels[node]

    def steps_until(self, node: int, step: int) -> list[int]:
        """Return a node's steps up to and including `step`."""
        steps = self.history[node]
        return steps[: bisect_right(steps, step)]

    def nodes_created(self, step: int, top: int = NONE) -> int:
        """Return how many nodes exist after this step, in the whole tree or in the subtree of `top`."""
        first = 0 if top == NONE else self.rank[top]
        return int((self.created_at[first : first + self.size[top]] <= step).sum())

    def status(self, node: int, step: int) -> str:
        """Return whether a node is "open", "branched", "pruned" or a "solution" after this step."""
        effects = [self.actions[each].effect for each in self.steps_until(node, step)]
        # Some searches go on to a child without a step that branches.
        has_child = any(self.history[child][0] <= step for child in self.children[node][:1])
        return node_status(effects + ["branch"] * has_child)

    def bound(self, node: int, step: int) -> float | None:
        """Return a node's lower bound after this step."""
        return self.log.bounds[self.steps_until(node, step)[-1]]

    def pruning_reason(self, node: int, step: int) -> str:
        """Return why a node has been closed without children by this step, or "" if it has not been."""
        if any(self.history[child][0] <= step for child in self.children[node][:1]):
            return ""
        steps = self.steps_until(node, step)
        last = next((each for each in reversed(steps) if self.actions[each].effect == "prune"), None)
        if last is not None:
            return self.reason(last)
        return "no child" if steps and self.actions[steps[-1]].kind == "childless" else ""

    def why(self, node: int, step: int) -> str:
        """Return the sentence of the latest step that has pruned the node, branched on it or taken its schedule."""
        own = reversed(self.steps_until(node, step))
        last = next((each for each in own if self.actions[each].effect in ("prune", "branch", "solution")), None)
        return "" if last is None else self._text(last)

    def path(self, node: int) -> list[int]:
        """Return a node and its ancestors, from the node up to its root."""
        nodes = [node]
        while self.parent[nodes[-1]] != NONE:
            nodes.append(self.parent[nodes[-1]])
        return nodes

    def below(self, top: int) -> list[int]:
        """Return a node and all its descendants, in preorder."""
        return self.preorder[self.rank[top] : self.rank[top] + self.size[top]]

    def is_below(self, node: int, top: int) -> bool:
        """Return whether a node is `top` or one of its descendants."""
        return 0 <= self.rank[node] - self.rank[top] < self.size[top]

    def reason(self, step: int) -> str:
        """Return the reason of a step that prunes: its rule, or else its kind."""
        return self.actions[step].rule or self.actions[step].kind

    @cached_property
    def prunings(self) -> dict[str, list[int]]:
        """The steps that prune a node, grouped by their reason."""
        found: dict[str, list[int]] = {}
        for step, action in enumerate(self.actions):
            if action.effect == "prune":
                found.setdefault(self.reason(step), []).append(step)
        return found

    @cached_property
    def learning_steps(self) -> list[int]:
        """The steps that learn a nogood."""
        return [step for step, action in enumerate(self.actions) if action.kind == "learn"]

    @cached_property
    def backjumps(self) -> list[Backjump]:
        """The returns from a node that has learned a nogood to one of its ancestors."""
        nodes = self.log.nodes
        jumps = []
        for learned in self.learning_steps:
            step = next((at for at in range(learned, len(nodes)) if nodes[at] != nodes[learned]), learned)
            if step > learned and self.is_below(nodes[learned], nodes[step]):
                jumps.append(Backjump(step, nodes[learned], nodes[step]))
        return jumps

    @cached_property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The global lower bound at each step, and the best makespan at each step or −1, as two arrays.

        The global lower bound is the least bound of the nodes that still have steps or children to come.
        """
        result = self.trace.result
        count = len(self.trace)
        analysis = analyze(self.trace.project)
        best = np.full(count, -1)
        for found in self.trace._solutions:
            best[found.index :] = -1 if found.best is None else found.best
        floor, limit = analysis._earliest_end or 0, analysis.horizon + 1
        whole = {
            each: floor if each is None else math.ceil(max(floor, min(each, limit))) for each in {*self.log.bounds}
        }
        changes: list[list[tuple[int, int]]] = [[] for _ in range(count + 1)]
        for node, steps in self.history.items():
            last = max([steps[-1], *(self.history[child][0] for child in self.children[node][-1:])])
            for step, following in zip(steps, [*steps[1:], last], strict=True):
                changes[step].append((whole[self.log.bounds[step]], 1))
                changes[following].append((whole[self.log.bounds[step]], -1))
        alive: Counter[int] = Counter()
        lower = np.zeros(count, np.int64)
        cap = limit if result.bound is None else result.bound
        for step in range(count):
            for bound, change in changes[step]:
                alive[bound] += change
                if not alive[bound]:
                    del alive[bound]
            lower[step] = min(alive, default=cap)
        # A heuristic or a second tree covers only part of the search space, so nothing exceeds the proved bound.
        return np.minimum(np.minimum.accumulate(lower[::-1])[::-1], cap), best

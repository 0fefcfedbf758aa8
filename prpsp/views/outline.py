"""The enumeration tree of a trace as arrays: its shape, its state at any step, and where its nodes go."""

import math
from bisect import bisect_right
from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prpsp.model.temporal import analyze
from prpsp.search.source import NONE
from prpsp.search.trace import Trace, node_status

UNFOLDED_NODES, UNFOLDED_LEAVES = 160, 36  # a tree up to this size is drawn whole
PAGE_NODES = 24  # of a larger one, each stretch of steps that touches this many nodes has a layout of its own
LEVELS_ABOVE, LEVELS_AT_TOP = 7, 2


class Layout(NamedTuple):
    above: dict[int, int]  # each drawn node's nearest drawn ancestor, or NONE; in preorder
    places: dict[int, tuple[float, int]]
    folds: dict[int, tuple[float, int]]  # where a node's undrawn descendants go


class Outline:
    def __init__(self, trace: Trace) -> None:
        self.trace, log = trace, trace._log
        self.history, self.tellings, self.nodes_of_steps, parents = log.history, log.actions, log.nodes, log.parents
        self.parent = {node: parents[steps[0]] for node, steps in self.history.items()}
        self.children: dict[int, list[int]] = {NONE: []} | {node: [] for node in self.history}
        for node, parent in self.parent.items():
            self.children[parent].append(node)
        order, pending = [], self.children[NONE][::-1]
        while pending:
            order.append(pending.pop())
            pending += reversed(self.children[order[-1]])
        self.rank = {node: position for position, node in enumerate(order)}  # in preorder
        self.size = Counter(order)
        for node in reversed(order):
            self.size[self.parent[node]] += self.size[node]
        self.preorder = order
        self.born = np.array([self.history[node][0] for node in order], np.int64)
        leaves = sum(not children for children in self.children.values())
        self.is_whole = len(order) <= UNFOLDED_NODES and leaves <= UNFOLDED_LEAVES
        self._layouts: dict[tuple[int, ...], Layout] = {}

    def label(self, node: int) -> str:
        return self.trace._log.label(node)

    def steps_until(self, node: int, step: int) -> list[int]:
        steps = self.history[node]
        return steps[: bisect_right(steps, step)]

    def status(self, node: int, step: int) -> str:
        effects = [self.tellings[each].effect for each in self.steps_until(node, step)]
        # A heuristic goes on to a child without a step that branches.
        has_child = any(self.history[child][0] <= step for child in self.children[node][:1])
        return node_status(effects + ["branch"] * has_child)

    def path(self, node: int) -> list[int]:
        """From the node up to its root."""
        nodes = [node]
        while self.parent[nodes[-1]] != NONE:
            nodes.append(self.parent[nodes[-1]])
        return nodes

    def is_below(self, node: int, top: int) -> bool:
        return 0 <= self.rank[node] - self.rank[top] < self.size[top]

    def reason(self, step: int) -> str:
        """What pruned a node at this step: the rule, or else the kind of step."""
        return self.tellings[step].rule or self.tellings[step].kind

    @cached_property
    def prunings(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for step, telling in enumerate(self.tellings):
            if telling.effect == "prune":
                found.setdefault(self.reason(step), []).append(step)
        return found

    @cached_property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """For each step the lower bound, and the best makespan or −1.

        The lower bound is the least over the nodes that still have work or children to come.
        """
        log, result, count = self.trace._log, self.trace.result, len(self.trace)
        best = np.full(count, -1)
        for found in self.trace._solutions:
            best[found.index :] = -1 if found.best is None else found.best
        analysis = analyze(self.trace.project)
        floor, limit = analysis._earliest_end or 0, analysis.horizon + 1
        bounds = [floor if bound is None else math.ceil(max(floor, min(bound, limit))) for bound in log.bounds]
        changes: list[list[tuple[int, int]]] = [[] for _ in range(count + 1)]
        for node, steps in self.history.items():
            last = max([steps[-1], *(self.history[child][0] for child in self.children[node][-1:])])
            for step, following in zip(steps, [*steps[1:], last], strict=True):
                changes[step].append((bounds[step], 1))
                changes[following].append((bounds[step], -1))
        alive: Counter[int] = Counter()
        lower, cap = np.zeros(count, np.int64), limit if result.bound is None else result.bound
        for step in range(count):
            for bound, change in changes[step]:
                alive[bound] += change
                if not alive[bound]:
                    del alive[bound]
            lower[step] = min(alive, default=cap)
        # A heuristic or a second tree covers only part of the search space, so nothing exceeds the proved bound.
        lower = np.minimum(np.minimum.accumulate(lower[::-1])[::-1], cap)
        return lower, best

    @cached_property
    def pages(self) -> list[int]:
        """The first step of each stretch of steps that shares a layout."""
        firsts, touched = [0], set()
        for step, node in enumerate(self.nodes_of_steps):
            touched.add(node)
            if len(touched) > PAGE_NODES:
                firsts.append(step)
                touched = {node}
        return [*firsts, len(self.nodes_of_steps)]

    def layout(self, step: int, wanted: tuple[int, ...] = ()) -> Layout:
        """The same for all steps of a small tree, and for a stretch of steps of a large one."""
        key: tuple[int, ...] = ()
        nodes = set(self.history) if self.is_whole else set()
        if not self.is_whole:
            page = min(bisect_right(self.pages, step), len(self.pages) - 1)
            if step >= self.pages[-1] and wanted:  # the last step shows the best schedule's node
                page = bisect_right(self.pages, self.history[wanted[0]][-1])
            nodes = self.with_ancestors(set(self.nodes_of_steps[self.pages[page - 1] : self.pages[page]]))
            key = (page, *(node for node in wanted if node not in nodes))
            nodes |= self.with_ancestors(set(key[1:]))
        if key not in self._layouts:
            self._layouts = {key: self.arrange(nodes)}
        return self._layouts[key]

    def with_ancestors(self, nodes: set[int]) -> set[int]:
        found = set(nodes)
        for path in (self.path(node) for node in nodes if self.parent[node] not in nodes):
            found.update(path[:LEVELS_ABOVE], path[-LEVELS_AT_TOP:])
        return found

    def arrange(self, nodes: set[int]) -> Layout:
        """Leaves side by side, and each other node above the middle of its children."""
        above, level, path = {}, {NONE: -1}, [NONE]
        below: dict[int, list[int]] = {node: [] for node in (NONE, *nodes)}
        for node in sorted(nodes, key=self.rank.__getitem__):
            while path[-1] != NONE and not self.is_below(node, path[-1]):
                path.pop()
            above[node], level[node] = path[-1], level[path[-1]] + 1
            below[path[-1]].append(node)
            path.append(node)
        places: dict[int, tuple[float, int]] = {}
        folds: dict[int, tuple[float, int]] = {}
        column, pending = 0, [(node, False) for node in reversed(below[NONE])]
        while pending:
            node, is_done = pending.pop()
            has_fold = self.size[node] > 1 + sum(self.size[child] for child in below[node])
            if not is_done:
                if has_fold:
                    folds[node], column = (column, level[node] + 1), column + 1
                pending += [(node, True), *((child, False) for child in reversed(below[node]))]
                continue
            spread = [folds[node][0]] if has_fold else []
            spread += [places[child][0] for child in below[node]]
            places[node] = ((spread[0] + spread[-1]) / 2 if spread else column, level[node])
            column += not spread
        return Layout(above, places, folds)

    def folded(self, layout: Layout, step: int) -> dict[int, int]:
        """How many nodes each fold holds at this step."""
        made = np.append(0, np.cumsum(self.born <= step)) if layout.folds else np.zeros(0)
        counts = dict.fromkeys(layout.folds, -1)
        for node, top in layout.above.items() if counts else ():
            size = int(made[self.rank[node] + self.size[node]] - made[self.rank[node]])
            for holder, sign in ((node, 1), (top, -1)):
                if holder in counts:
                    counts[holder] += sign * size
        return {node: count for node, count in counts.items() if count > 0}

    def first_folded(self, layout: Layout, top: int) -> int:
        """The first node, in preorder, of the fold under a node."""
        position = self.rank[top] + 1
        while self.preorder[position] in layout.places:
            position += self.size[self.preorder[position]]
        return self.preorder[position]

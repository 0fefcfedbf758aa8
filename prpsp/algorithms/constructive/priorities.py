"""The branching and generation strategies of Watermeyer and Zimmermann (2023), Section 5."""

from typing import Any

import numpy as np

from prpsp.algorithms.constructive.state import (
    AMAR,
    LST,
    LST_DYNAMIC,
    MRC,
    PF,
    ST,
    ST_DYNAMIC,
    ST_STARTS,
    TMAR,
    TS,
    Data,
)
from prpsp.algorithms.restrictions.space import cutoff
from prpsp.algorithms.restrictions.tables import consumption, uses_of
from prpsp.algorithms.restrictions.windows import latest, least_totals, update_least
from prpsp.model.temporal import Analysis, reachability
from prpsp.search.bits import add, keep_between, packed, size
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE, Floats, Ints, copy, fill, jitable
from prpsp.search.tree import Node


def strict_order(analysis: Analysis, name: str) -> Any:
    """Whether i precedes j in the cycle order or, for any other name, in the distance order."""
    if name == "cycle":
        reached = reachability(analysis)
        return reached & ~reached.T
    distances = analysis.distances
    return (distances > 0) | ((distances == 0) & (distances.T < 0))


def predecessor_sets(order: Any) -> Ints:
    flags = np.zeros((len(order), 64 * (len(order) // 64 + 1)), bool)
    flags[:, : len(order)] = order.T
    return packed(flags)


def direct_predecessors(analysis: Analysis, name: str) -> Ints:
    """Each activity's predecessors in the covering relation of a strict order; none for "all"."""
    if name == "all":
        return predecessor_sets(np.zeros((len(analysis.project.names),) * 2, bool))
    order = strict_order(analysis, name)
    two_steps = order.astype(np.float32) @ order.astype(np.float32)
    return predecessor_sets(order & (two_steps == 0))


def fixed_values(analysis: Analysis, rule: int, order: str) -> Floats:
    """The priority values of the rules that look at the project alone."""
    values: Any = range(len(analysis.project.names))
    if rule in (LST, ST):
        values = analysis.latest if rule == LST else analysis.total_floats
    elif rule == TS:
        values = strict_order(analysis, order).sum(axis=1)
    elif rule == PF:
        values = _nodes_on_longest_paths(analysis)
    elif rule == MRC:
        values = [0, *(a.duration * sum(a.demands.values()) for a in analysis.project.activities), 0]
    return np.array(values, np.float64)


def _nodes_on_longest_paths(analysis: Analysis) -> list[int]:
    import networkx as nx

    tails = analysis.distances[:, -1]
    graph = nx.empty_graph(len(tails), nx.DiGraph)
    graph.add_edges_from((i, j) for (i, j), lag in analysis._arcs.items() if lag + tails[j] == tails[i])
    groups = nx.condensation(graph)  # a cycle of length zero counts with all its nodes
    counts: dict[int, int] = {}
    for group in reversed(list(nx.topological_sort(groups))):
        counts[group] = len(groups.nodes[group]["members"]) + max(map(counts.__getitem__, groups[group]), default=0)
    return [counts[groups.graph["mapping"][i]] for i in range(len(tails))]


@jitable
def rate_activities(data: Data, search: Search, node: Node) -> int:
    """List the eligible activities with their keys, the lower the better. Returns their number."""
    space, rule, placed = data.space, data.switches.priority, data.placed
    scheduled, count = space.scheduled[node.slot], 0
    if rule in (LST_DYNAMIC, ST_DYNAMIC, ST_STARTS, TMAR, AMAR):
        look_ahead(data, search, node, rule in (TMAR, AMAR))
    fill(placed, 0)
    for i in range(len(scheduled)):
        if scheduled[i] != NONE:
            add(placed, i)
    for i in range(len(scheduled)):
        waiting = 0
        for w in range(len(placed)):
            waiting |= data.predecessors[i, w] & ~placed[w]
        if scheduled[i] == NONE and not waiting:
            data.eligible[count], data.keys[count] = i, data.switches.sign * priority_value(data, node, i)
            count += 1
    return count


@jitable
def look_ahead(data: Data, search: Search, node: Node, with_totals: bool) -> None:
    """Put LS^UB(W) into `work.highs`, and on request the least consumptions up to there into `work.totals`."""
    space, work, domains = data.space, data.space.work, data.space.domains[node.slot]
    copy(work.highs, space.lates[node.slot])
    latest(space.tables, work, domains, work.highs, cutoff(space, search) - 1)
    if with_totals:
        update_least(space.tables, work, domains)
        least_totals(space.tables, work, domains, space.starts[node.slot], work.highs)


@jitable
def share(data: Data, amount: int, k: int) -> float:
    """`amount` relative to the capacity of k that the least consumptions leave; 1 if they leave none."""
    remaining = data.space.tables.capacities[k] - data.space.work.totals[k]
    return amount / remaining if remaining > 0 else 1.0


@jitable
def priority_value(data: Data, node: Node, i: int) -> float:
    space, rule = data.space, data.switches.priority
    first, last = space.starts[node.slot, i], space.work.highs[i]
    if rule == LST_DYNAMIC:
        return last
    if rule == ST_DYNAMIC:
        return last - first
    if rule == ST_STARTS:
        copy(data.sets[0], space.domains[node.slot, i])
        keep_between(data.sets[0], first, last)
        return size(data.sets[0])
    if rule in (TMAR, AMAR):
        uses, total = space.tables.uses[uses_of(space.tables, i)], 0.0
        for use in uses:
            total += share(data, use.duration * use.demand, use.resource)
        return total if rule == TMAR else total / max(1, len(uses))
    return data.fixed_values[i]


@jitable
def rate_starts(data: Data, search: Search, node: Node) -> None:
    """A key for each of the node's start times: t itself for LT, and π_t for PV."""
    space, tables, i = data.space, data.space.tables, node.subject
    if not data.switches.by_value:
        copy(data.keys, space.branches[node.slot, : node.branches])
        return
    look_ahead(data, search, node, True)
    scarcest = 0.0
    for use in tables.uses[uses_of(tables, i)]:
        scarcest = max(scarcest, share(data, use.demand, use.resource))
    for rank in range(node.branches):
        if should_stop(search):
            return
        t = space.branches[node.slot, rank]
        data.keys[rank] = scarcest / 4 * (t - space.starts[node.slot, i])
        for use in tables.uses[uses_of(tables, i)]:
            data.keys[rank] += share(data, consumption(tables, use, t), use.resource)

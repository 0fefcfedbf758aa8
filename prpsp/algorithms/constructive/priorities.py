"""The priority rules for activities and start times of Watermeyer and Zimmermann (2023), Section 5.

LST is the latest start time and ST the slack time; a "d" marks their dynamic forms, which look at the node's W, and
STdI counts the allowed starts. TS is total successors, PF path following, and MRC maximal resource consumption. TMAR
and AMAR are the total and the average maximal additional relative resource consumption.
"""

from typing import Any

import numpy as np

from prpsp.algorithms.constructive.state import Data
from prpsp.algorithms.shared.domains.placing import list_eligible, strict_order
from prpsp.algorithms.shared.domains.space import latest_to_improve
from prpsp.algorithms.shared.domains.tables import consumption, uses_of
from prpsp.algorithms.shared.domains.windows import least_totals, update_least
from prpsp.model.temporal import Analysis
from prpsp.search.arrays import copy
from prpsp.search.bits import keep_between, size
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import Floats
from prpsp.search.tree import Node

PRIORITIES = ("index", "LST", "ST", "LSTd", "STd", "STdI", "TS", "PF", "MRC", "TMAR", "AMAR")
LST, ST, LST_DYNAMIC, ST_DYNAMIC, ST_STARTS, TS, PF, MRC, TMAR, AMAR = range(1, len(PRIORITIES))


def covering_order(analysis: Analysis, name: str) -> Any:
    """Return the Boolean matrix of whether i directly precedes j: the transitive reduction of `strict_order`.

    `name` is the option `eligible`: "distance", "cycle", or "all", for which no activity precedes another.
    """
    if name == "all":
        return np.zeros((len(analysis.project.names),) * 2, bool)
    order = strict_order(analysis, name)
    return order & (order.astype(np.float32) @ order.astype(np.float32) == 0)


def fixed_values(analysis: Analysis, rule: int, order: str) -> Floats:
    """Return each activity's value under a static priority rule (LST, ST, TS, PF, MRC), or else its own number.

    `rule` is an index into PRIORITIES. `order` names the precedence order in which TS counts successors.
    """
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
    """Return the values of the rule PF: the most nodes on any longest path from each activity to the end."""
    import networkx as nx

    tails = analysis.distances[:, -1]
    graph = nx.empty_graph(len(tails), nx.DiGraph)
    graph.add_edges_from((i, j) for (i, j), lag in analysis._arcs.items() if lag + tails[j] == tails[i])
    groups = nx.condensation(graph)  # a cycle of length zero counts with all its nodes
    counts: dict[int, int] = {}
    for group in reversed(list(nx.topological_sort(groups))):
        counts[group] = len(groups.nodes[group]["members"]) + max(map(counts.__getitem__, groups[group]), default=0)
    return [counts[groups.graph["mapping"][i]] for i in range(len(tails))]


def rate_activities(data: Data, search: Search, node: Node) -> int:
    """Write the eligible activities to `data.eligible` and their keys to `data.keys`. Return their number.

    The least key is the best.
    """
    rule = data.switches.priority
    count = list_eligible(data.placing, data.space.scheduled[node.slot], data.eligible)
    if rule in (TMAR, AMAR):
        update_trial_needs(data, search, node)
    elif rule in (LST_DYNAMIC, ST_DYNAMIC, ST_STARTS):
        latest_to_improve(data.space, search, node, data.space.trial.lasts)
    for at in range(count):
        data.keys[at] = data.switches.sign * priority_value(data, node, data.eligible[at])
    return count


def update_trial_needs(data: Data, search: Search, node: Node) -> None:
    """Write to `space.trial` the latest starts that beat the best makespan, and the minimum consumptions up to them."""
    space, trial, domains = data.space, data.space.trial, data.space.domains[node.slot]
    latest_to_improve(space, search, node, trial.lasts)
    update_least(space.tables, space.work, domains)
    least_totals(space.tables, space.work, domains, space.starts[node.slot], trial.lasts, trial.needs)


def relative_amount(data: Data, amount: int, k: int) -> float:
    """Return `amount` divided by the capacity of k that the minimum consumptions leave, or 1 if they leave none."""
    remaining = data.space.tables.capacities[k] - data.space.trial.needs[k]
    return amount / remaining if remaining > 0 else 1.0


def priority_value(data: Data, node: Node, i: int) -> float:
    """Return activity i's value under the chosen priority rule. Dynamic rules read what is in `space.trial`."""
    space = data.space
    rule = data.switches.priority
    first, last = space.starts[node.slot, i], space.trial.lasts[i]
    if rule == LST_DYNAMIC:
        return last
    if rule == ST_DYNAMIC:
        return last - first
    if rule == ST_STARTS:
        copy(data.starts, space.domains[node.slot, i])
        keep_between(data.starts, first, last)
        return size(data.starts)
    if rule in (TMAR, AMAR):
        uses = space.tables.uses[uses_of(space.tables, i)]
        total = 0.0
        for use in uses:
            total += relative_amount(data, use.duration * use.demand, use.resource)
        return total if rule == TMAR else total / max(1, len(uses))
    return data.fixed_values[i]


def rate_starts(data: Data, search: Search, node: Node) -> None:
    """Write to `data.keys` a key for each start time that the node branches on. The least key is the best.

    With LT it is the time. With PV it is the paper's π_t: the relative consumption, plus a penalty for the delay.
    """
    space, tables = data.space, data.space.tables
    i = node.subject
    if not data.switches.by_value:
        copy(data.keys, space.branches[node.slot, : node.branches])
        return
    update_trial_needs(data, search, node)
    scarcest = 0.0
    for use in tables.uses[uses_of(tables, i)]:
        scarcest = max(scarcest, relative_amount(data, use.demand, use.resource))
    for rank in range(node.branches):
        if should_stop(search):
            return
        t = space.branches[node.slot, rank]
        data.keys[rank] = scarcest / 4 * (t - space.starts[node.slot, i])
        for use in tables.uses[uses_of(tables, i)]:
            data.keys[rank] += relative_amount(data, consumption(tables, use, t), use.resource)

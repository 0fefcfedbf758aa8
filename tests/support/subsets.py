"""The linear programme over feasible subsets, with every subset written out."""

from itertools import combinations, permutations

import highspy
import networkx as nx

from prpsp.model.project import all_modes, of_kind


def feasible_subsets(project, names):
    """The sets of these single-mode activities that precedences, lags and renewable resources let run together."""
    modes = {name: own[0] for name, own in zip(project.names, all_modes(project), strict=True)}
    links = [*project.precedences, *((a, b) for a, b, lag in project.lags if lag >= modes[a].duration)]
    after, renewables = nx.transitive_closure(nx.DiGraph(links)), of_kind(project, "renewable")
    for chosen in (each for size in range(len(names)) for each in combinations(names, size + 1)):
        fits = all(sum(modes[a].demands.get(r.name, 0) for a in chosen) <= max(r.capacities) for r in renewables)
        if fits and not any(after.has_edge(a, b) for a, b in permutations(chosen, 2)):
            yield chosen


def least_time_with_interruptions(project, times):
    """The linear programme over feasible subsets, written out in full, for these times by activity."""
    solver = highspy.Highs()
    solver.silent()
    lengths = {chosen: solver.addVariable(obj=1) for chosen in feasible_subsets(project, times)}
    for name, time in times.items():
        solver.addConstr(sum(length for chosen, length in lengths.items() if name in chosen) >= time)
    solver.run()
    return solver.getObjectiveValue()

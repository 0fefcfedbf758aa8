"""The graph of a project's precedences: predecessors, topological order and cycles."""

from graphlib import CycleError, TopologicalSorter

from prpsp.model.project import END, START, Project, numbered_precedences


def has_cycle(project: Project) -> bool:
    """Return whether the precedences form a cycle, which is feasible if its activities take no time."""
    if all(i < j for i, j in numbered_precedences(project)):
        return False
    try:
        topological_order(predecessors_of(project))
    except CycleError:
        return True
    return any(first == END or second == START for first, second in project.precedences)


def topological_order(predecessors: list[list[int]]) -> list[int]:
    """Return the activities in a topological order, each after its predecessors. Raise CycleError if there is none."""
    if all(i < j for j, each in enumerate(predecessors) for i in each):
        return list(range(len(predecessors)))
    return list(TopologicalSorter(dict(enumerate(predecessors))).static_order())


def predecessors_of(project: Project) -> list[list[int]]:
    """Return each activity's direct predecessors, with the arcs from the project's start and to its end added."""
    found: list[list[int]] = [[] for _ in project.names]
    for i, j in numbered_precedences(project):
        found[j].append(i)
    followed = {i for each in found for i in each}
    found[-1] += [i for i in range(len(found) - 1) if i not in followed]
    return [found[0], *(each or [0] for each in found[1:])]

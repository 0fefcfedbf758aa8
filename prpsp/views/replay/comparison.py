"""Compares two runs: how their settings differ, at which step they part, and which subtrees only one of them has."""

from collections.abc import Iterator
from itertools import product

from prpsp.model.errors import shown
from prpsp.model.project import Project
from prpsp.search.source import NONE
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.replay.edits import current_value, subjects


def differences(one: Trace, other: Trace) -> list[str]:
    """Return a phrase for each way in which the first run's algorithm, settings or project differ from the other's."""
    mine = one.result
    theirs = other.result
    parts = []
    if mine.algorithm != theirs.algorithm:
        parts.append(mine.algorithm + (f" with {', '.join(mine.rules)}" if mine.rules else ""))
    else:
        for word, has, lacks in (("with", mine.rules, theirs.rules), ("without", theirs.rules, mine.rules)):
            if only := [rule for rule in has if rule not in lacks]:
                parts.append(f"{word} {', '.join(only)}")
        unlike = [name for name, value in mine.options.items() if repr(value) != repr(theirs.options.get(name))]
        parts += [f"{name}={getattr(mine.options[name], '__name__', shown(mine.options[name]))}" for name in unlike]
    if one.seed != other.seed:
        parts.append(f"seed {one.seed}")
    if one.project != other.project:
        parts += list(dict.fromkeys(_changes(one.project, other.project))) or [one.project.name or "this project"]
    return parts


def _changes(mine: Project, theirs: Project) -> Iterator[str]:
    """Yield a phrase for each value of the first project that differs in the second, such as "A lasts 3"."""

    def outline(project: Project) -> object:
        """Return the activities, mode counts and resources, which must agree for the values to be comparable."""
        return [(a.name, len(a.modes)) for a in project.activities], [r.name for r in project.resources]

    if outline(mine) != outline(theirs):
        return
    modes = subjects(mine, "mode")
    values: list[tuple[str, str, object, object]] = [("deadline", "deadline", None, None)]
    for r, edit in product(mine.resources, ("capacity", "periods")):
        values.append((f"{r.name}: {edit}", edit, r.name, None))
    values += [(f"{name} lasts", "duration", mode, None) for name, mode in modes]
    values += [(f"{name} needs of {r.name}:", "demand", mode, r.name) for name, mode in modes for r in mine.resources]
    values += [(f"lag {i}→{j}:", "minimum lag", i, j) for i, j, _ in sorted({*mine.lags} ^ {*theirs.lags})]
    for title, edit, first, second in values:
        if (value := current_value(mine, edit, first, second)) != current_value(theirs, edit, first, second):
            yield f"{title} {value or 'none'}"


def unmatched(one: TreeIndex, other: TreeIndex) -> tuple[list[int], list[int]]:
    """Return for each run the top nodes of the subtrees whose path of edge labels the other lacks, largest first."""

    def by_label(index: TreeIndex, node: int) -> dict[tuple[str, int], int]:
        """Return a node's children by their edge label, and by a count that tells equal labels apart."""
        children: dict[tuple[str, int], int] = {}
        seen: dict[str, int] = {}
        for child in index.children[node]:
            label = index.label(child)
            seen[label] = seen.get(label, 0) + 1
            children[label, seen[label]] = child
        return children

    left: list[int] = []
    right: list[int] = []
    pairs = [] if one is other else [(NONE, NONE)]
    while pairs:
        node, counterpart = pairs.pop()
        theirs = by_label(other, counterpart)
        for key, child in by_label(one, node).items():
            if key in theirs:
                pairs.append((child, theirs.pop(key)))
            else:
                left.append(child)
        right += theirs.values()
    for index, tops in ((one, left), (other, right)):
        tops[:] = [node for _, node in sorted((-index.size[node], node) for node in tops)]
    return left, right


def first_difference(one: Trace, other: Trace) -> int | None:
    """Return the first step whose sentence differs between two traces, or None if there is none."""
    alike = one._log.shared_steps(other._log) if one.project == other.project else 0
    return next((step for step in range(alike, min(len(one), len(other))) if one[step].text != other[step].text), None)

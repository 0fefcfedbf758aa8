"""A trace as a page, or its tree as SVG, TikZ or GraphML; and a figure as SVG."""

from os import PathLike
from pathlib import Path

import networkx as nx
import plotly.graph_objects as go

from prpsp.formats.files import about, save
from prpsp.model.errors import InputError, shown
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.arguments import step_index
from prpsp.views.drawing.svg import to_svg
from prpsp.views.exports.page import page
from prpsp.views.exports.tikz import tikz
from prpsp.views.figures import tree


def export(what: Trace | go.Figure, path: str | PathLike[str], *, step: int | None = None) -> None:
    """Save a trace's tree as .svg, .tex (TikZ) or .graphml, the trace as .html (steps offline), or a figure as .svg.

    `step` gives the tree after that step, and not after the last. A page opens there.
    """
    with about(path):
        suffix = Path(path).suffix.lower()
        if isinstance(what, go.Figure) and suffix == ".svg" and step is None:
            text = to_svg(what.to_dict())
        elif isinstance(what, Trace) and suffix in WRITERS:
            usual = 0 if suffix == ".html" else -1
            text = WRITERS[suffix](what, step_index(what, usual if step is None else step))
        else:
            raise InputError(
                f"Cannot save a {type(what).__name__} as {shown(suffix)}{'' if step is None else ' at a step'}. "
                "A trace goes to .html, .svg, .tex or .graphml, and a figure to .svg."
            )
        save(text.encode(), Path(path))


def graphml(trace: Trace, step: int) -> str:
    index = TreeIndex(trace)
    graph = nx.DiGraph()
    for node in index.history:
        if steps := index.steps_until(node, step):
            status, bound = index.status(node, step), index.bound(node, step)
            rule = index.actions[steps[-1]].rule if status == "pruned" else None
            reason = index.pruning_reason(node, step)
            graph.add_node(
                node, status=status, rule=rule or "", reason=reason, first_step=steps[0], last_step=steps[-1]
            )
            if bound is not None:
                graph.add_node(node, bound=bound)
            if index.parent[node] in graph:
                graph.add_edge(index.parent[node], node, label=index.label(node))
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(graph), ""])


WRITERS = {
    ".html": page,
    ".svg": lambda trace, step: to_svg(tree(trace, step).to_dict()),
    ".tex": tikz,
    ".graphml": graphml,
}

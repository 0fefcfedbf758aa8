"""Saves a trace as a web page, its tree as SVG, TikZ or GraphML, and a figure as SVG."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from prpsp.formats.files import about, save
from prpsp.model.errors import InputError, shown
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.arguments import step_index
from prpsp.views.drawing.svg import to_svg
from prpsp.views.exports.page import page
from prpsp.views.exports.tikz import tikz
from prpsp.views.figures import tree

if TYPE_CHECKING:
    import plotly.graph_objects as go


def export(what: "Trace | go.Figure", path: str | PathLike[str], *, step: int | None = None) -> None:
    """Save a search or a figure. The file's extension decides the format, and an existing file is replaced.

    Args:
        what: A trace from `prpsp.trace`, or a figure from `prpsp.views`.
        path: The file. A trace goes to .html as a page that steps through the search without Python; its tree goes to
            .svg, .tex (TikZ) or .graphml. A figure goes to .svg.
        step: For a trace, the step after which the tree is saved (by default the last), or at which the page opens (by
            default the first).

    Raises:
        InputError: If the extension does not suit `what`, there is no such step, a page would have over 5,000 steps, or
            the file cannot be written.
    """
    with about(path):
        suffix = Path(path).suffix.lower()
        if hasattr(what, "to_plotly_json") and hasattr(what, "to_dict") and suffix == ".svg" and step is None:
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
    """Return the whole enumeration tree after a step as GraphML, with labels, bounds and reasons for pruning."""
    import networkx as nx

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

"""A trace as a page, as TikZ or as GraphML, and a figure as SVG."""

import base64
import gzip
import json
import re
from html import escape
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import networkx as nx
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from prpsp.formats.files import about, save
from prpsp.model.errors import InputError, shown
from prpsp.search.source import NONE
from prpsp.search.trace import Trace
from prpsp.views.outline import Outline
from prpsp.views.scene import Scene
from prpsp.views.svg import to_svg

MOST_PAGE_STEPS = 5_000
TIKZ_STYLES = {
    "open": "circle, draw",
    "branched": "circle, draw=blue, fill=blue!20",
    "pruned": "rectangle, draw=red, fill=red!20",
    "solution": "diamond, draw=green!50!black, fill=green!25",
}
TEX = {character: "\\" + character for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "→": r"$\to$",
    "−": "$-$",
    "…": r"\dots{}",
    "\n": " ",
}


def asset(name: str) -> str:
    return (files("prpsp.views") / name).read_text(encoding="utf-8")


def export(what: Trace | go.Figure, path: str | PathLike[str]) -> None:
    """Save a trace as .html (steps offline), .tex (TikZ) or .graphml, or a figure as .svg."""
    with about(path):
        suffix = Path(path).suffix.lower()
        if isinstance(what, go.Figure) and suffix == ".svg":
            text = to_svg(what.to_dict())
        elif isinstance(what, Trace) and suffix in WRITERS:
            text = WRITERS[suffix](what)
        else:
            raise InputError(
                f"Cannot save a {type(what).__name__} as {shown(suffix)}. A trace goes to .html, .tex or .graphml, "
                "and a figure such as views.tree(trace) to .svg."
            )
        save(text.encode(), Path(path))


def page(trace: Trace) -> str:
    if len(trace) > MOST_PAGE_STEPS:
        raise InputError(
            f"A page holds up to {MOST_PAGE_STEPS:,} steps, not {len(trace):,}. Trace with a lower step_limit."
        )
    scene = Scene(trace)
    prunings = sorted(step for steps in scene.outline.prunings.values() for step in steps)
    frames: list[dict[str, Any]] = [
        {
            "node": step.node,
            "sentence": scene.sentence(index, step, step.state, step.text),
            "code": scene.code(step.line),
            "prunings": scene.prunings(index),
            "tree": scene.tree(index, step),
            "schedule": scene.schedule(step.state),
            "bounds": scene.bounds(index),
            "skip": scene.after_subtree(index, step.node),
            "incumbent": scene.next_incumbent(index),
            "pruning": scene.next_of(index, prunings),
        }
        for index, step in enumerate(trace)
    ]
    parts = {
        "TITLE": escape(f"{trace.result.algorithm} on {trace.project.name or 'a project'}"),
        "STYLE": asset("explorer.css"),
        "PLOTLY": get_plotlyjs(),
        "PAINT": asset("paint.js"),
        "FRAMES": base64.b64encode(gzip.compress(json.dumps(frames).encode(), mtime=0)).decode(),
    }
    return re.sub("@([A-Z]+)@", lambda found: parts[found[1]], asset("page.html"))


def tikz(trace: Trace) -> str:
    """A picture for \\input, laid out and folded as on the screen."""
    outline, last = Outline(trace), len(trace) - 1
    layout = outline.layout(last, () if trace[-1].node is None else (trace[-1].node,))
    styles = ",\n".join(
        f"  {status}/.style={{{style}, inner sep=1pt, minimum size=5mm}}" for status, style in TIKZ_STYLES.items()
    )
    lines = [r"% Needs \usepackage{tikz} and \usetikzlibrary{shapes.geometric}."]
    lines.append(f"\\begin{{tikzpicture}}[x=14mm, y=-14mm, font=\\scriptsize,\n{styles}]")
    for node, above in layout.above.items():
        x, level = layout.places[node]
        lines.append(f"\\node[{outline.status(node, last)}] (n{node}) at ({x:g},{level}) {{{node}}};")
        if above != NONE:
            label = "".join(TEX.get(character, character) for character in outline.label(node))
            style = "" if above == outline.parent[node] else "[dotted]"
            lines.append(f"\\draw{style} (n{above}) -- node[pos=0.7, fill=white, inner sep=1pt] {{{label}}} (n{node});")
    for node, count in outline.folded(layout, last).items():
        x, level = layout.folds[node]
        lines.append(
            f"\\node[draw, dashed] (f{node}) at ({x:g},{level}) {{{count} more}}; \\draw (n{node}) -- (f{node});"
        )
    return "\n".join([*lines, "\\end{tikzpicture}\n"])


def graphml(trace: Trace) -> str:
    graph = trace.tree()
    for _, attributes in graph.nodes(data=True):
        steps = attributes.pop("steps")
        attributes.update(rule=attributes["rule"] or "", first_step=steps[0], last_step=steps[-1])
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(graph), ""])


WRITERS = {".html": page, ".tex": tikz, ".graphml": graphml}

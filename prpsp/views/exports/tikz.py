"""Exports the enumeration tree as a TikZ picture that fits under the title of a 16:9 beamer frame."""

from prpsp.search.trace import Trace
from prpsp.views.drawing.sheet import KEY_LINE
from prpsp.views.drawing.sketch import RED
from prpsp.views.pictures.tree import KEY_LINES, TAG, TreePicture
from prpsp.views.pictures.tree_layout import fold_of
from prpsp.views.replay.snapshots import Replay

WIDTH, HEIGHT = 390, 196  # in points
KEY = KEY_LINES * KEY_LINE  # the height of the picture's key, which is left out
FONT_SIZES = (8, 7, 6)  # the largest at which the whole tree fits is taken; the picture's own is 10
STYLES = {
    "open": "circle, draw=gray, fill=white",
    "branched": "circle, draw=blue!70, fill=blue!20",
    "pruned": "rectangle, draw=red!80, fill=red!20",
    "solution": "diamond, draw=green!50!black, fill=green!25",
    "folded": "regular polygon, regular polygon sides=3, draw=gray, fill=gray!20",
}
SIZES = {"pruned": 0.92, "solution": 1.25, "folded": 1.1}
SYMBOLS = {"≤": "le", "≥": "ge", "→": "to", "∅": "emptyset", "∞": "infty", "·": "cdot", "Θ": "Theta", "≠": "ne"}
TEX = {character: "\\" + character for character in "#$%&_{}"} | {sign: f"$\\{name}$" for sign, name in SYMBOLS.items()}
TEX |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "|": r"\textbar{}"}
TEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "−": "$-$", "…": r"\dots{}"}
ANCHORS = {"left": ", anchor=west", "centre": "", "right": ", anchor=east"}


def _tex(text: str) -> str:
    """Escape a text for LaTeX, and replace mathematical signs by their commands."""
    return "".join(TEX.get(character, character) for character in text)


def _largest(trace: Trace, step: int) -> tuple[TreePicture, int]:
    """Return the tree at a step, and the largest font size at which the final tree fits whole, or else the smallest.

    The size is thus the same for every step of a trace, so that the slides of a series match.
    """
    replay = Replay(trace)
    for font in FONT_SIZES:
        size = round(10 * WIDTH / font), round(10 * HEIGHT / font) + KEY
        if len(replay.tree(replay.snapshot(len(trace) - 1), size).statuses) == len(replay.index.history):
            break
    return replay.tree(replay.snapshot(step), size), font


def tikz(trace: Trace, step: int) -> str:
    """Return the enumeration tree after a step as TikZ code."""
    picture, font = _largest(trace, step)
    scale, places = font / 10, picture.places
    diameter = picture.diameter * scale
    styles = [
        f"{name}/.style={{{style}, minimum size={diameter * SIZES.get(name, 1):.1f}pt}}"
        for name, style in STYLES.items()
    ]
    lines = [r"% Needs \usepackage{tikz} and \usetikzlibrary{shapes.geometric}."]
    lines.append(f"\\begin{{tikzpicture}}[x={scale}pt, y=-{scale}pt, inner sep=0pt, line width=0.4pt,")
    lines.append(f"  font=\\fontsize{{{font}}}{{{font}}}\\selectfont\\sffamily,\n  " + ",\n  ".join(styles) + "]")
    lines.append(f"\\useasboundingbox (0,0) rectangle ({picture.sheet.width},{picture.sheet.height - KEY});")

    def name(node: int) -> str:
        """Return the TikZ name of a node, or of a triangle of folded nodes."""
        return f"(n{node})" if node >= 0 else f"(f{fold_of(node)})"

    for node, status in [*picture.statuses.items(), *((fold_of(node), "folded") for node in picture.folds)]:
        ring = ", draw=orange, line width=1.2pt" if node in picture.named[:1] else ""
        lines.append(f"\\node[{status}{ring}] {name(node)} at ({places[node][0]:g},{places[node][1]:g}) {{}};")
    for top, node, on_path, skips in picture.edges():
        style = ("orange, thick" if on_path else "gray") + (", dotted" if skips else "")
        lines.append(f"\\draw[{style}] {name(top)} -- {name(node)};")
    for label in (each for each in picture.sheet.labels if each.y < picture.sheet.height - KEY):
        ink = "red!80!black" if label.ink == RED else "black"
        fill = f", fill={'orange!30' if label.backing == TAG else 'white'}, inner sep=0.5pt" if label.backing else ""
        lines.append(
            f"\\node[text={ink}{fill}{ANCHORS[label.anchor]}] at ({label.x:g},{label.y:g}) {{{_tex(label.text)}}};"
        )
    return "\n".join([*lines, "\\end{tikzpicture}\n"])

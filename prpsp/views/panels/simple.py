"""The tabs Bounds and Export."""

from typing import Any

import ipywidgets

from prpsp.views import figures
from prpsp.views.controls import dropdown, row, slot, text_box
from prpsp.views.exports import export
from prpsp.views.panels.base import Panel
from prpsp.views.svg import to_svg

BESIDE_CHART = 545  # the pixels that the pseudocode and the counts take
EXPORTS = {
    "the whole search, as a page that steps offline": "search.html",
    "the tree, for TikZ": "tree.tex",
    "the tree, as GraphML": "tree.graphml",
    "the tree at this step, as SVG": "tree.svg",
    "the schedule at this step, as SVG": "schedule.svg",
    "the bounds, as SVG": "bounds.svg",
}


class BoundsPanel(Panel):
    title = "Bounds"

    def build(self) -> list[Any]:
        return [slot("bounds")]

    def follow(self) -> dict[str, str]:
        scene, index = self.explorer._scene, self.explorer.step
        chart = to_svg(scene.bounds(index), max(260, 2 * scene.width - BESIDE_CHART))
        return {"bounds": f'<div class="prpsp-bounds">{chart}<div>{scene.prunings(index)}</div></div>'}


class ExportPanel(Panel):
    title = "Export"

    def build(self) -> list[Any]:
        self.what, self.file = (
            dropdown("What to export", 290, list(EXPORTS.items())),
            text_box("File name", 150, "search.html"),
        )
        ipywidgets.dlink((self.what, "value"), (self.file, "value"))
        self.tell("The file is saved beside this notebook.")
        return [row(self.what, self.file, self.button("Export", "Save the file", self.export), wrap=True), self.message]

    def export(self) -> None:
        trace, index = self.explorer.trace, self.explorer.step
        makers = {
            "tree.svg": lambda: figures.tree(trace, index),
            "schedule.svg": lambda: figures.gantt(trace.project, trace[index]),
            "bounds.svg": lambda: figures.bounds(trace),
        }
        self.save(self.file.value, lambda path: export(makers.get(self.what.value, lambda: trace)(), path))

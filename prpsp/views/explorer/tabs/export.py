"""The tab Export."""

from pathlib import Path
from typing import Any

from prpsp.views import figures
from prpsp.views.explorer.controls import dropdown, row, text_box
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.exports import export

EXPORTS = {
    "the whole search, as a page that steps offline": "search.html",
    "the tree at this step, for TikZ": "tree.tex",
    "the tree at this step, as GraphML": "tree.graphml",
    "the tree at this step, as SVG": "tree.svg",
    "the schedule at this step, as SVG": "schedule.svg",
    "the bounds, as SVG": "bounds.svg",
}


class ExportTab(Tab):
    title = "Export"

    def build(self) -> list[Any]:
        self.what = dropdown("What to export", 290, list(EXPORTS.items()))
        self.file = text_box("File name", 150, "search.html")
        self.actions.watch(self.what, lambda: setattr(self.file, "value", self.what.value))
        self.tell("The file is saved beside this notebook.")
        button = self.actions.button("Export", "Save the file", lambda: self.save(self.file.value, self.write))
        return [row(self.what, self.file, button, wrap=True), self.message]

    def write(self, path: Path) -> None:
        trace, step = self.session.trace, self.session.step
        if self.what.value == "schedule.svg":
            export(figures.gantt(trace.project, trace[step]), path)
        elif self.what.value == "bounds.svg":
            export(figures.bounds(trace), path)
        else:
            export(trace, path, step=step)

"""The tab Export."""

from pathlib import Path

from prpsp.views import figures
from prpsp.views.explorer.form import Form, row, setter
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
    """The tab that saves the search, its tree or a figure to a file."""

    title = "Export"
    what = file = "search.html"

    def opened(self) -> None:
        """Tell the user where files are saved."""
        self.tell("The file is saved beside this notebook.")

    def panel(self, form: Form) -> str:
        """Return the controls for what to export and under which file name."""
        controls = row(
            form.select("What to export", list(EXPORTS.items()), self.what, self.pick),
            form.text_box("File name", self.file, setter(self, "file"), 16),
            form.button("Export", "Save the file", lambda: self.save(self.file, self.write)),
        )
        return controls + self.message

    def pick(self, what: str) -> None:
        """Select what to export, and suggest its usual file name."""
        self.what = self.file = what

    def write(self, path: Path) -> None:
        """Export the selected thing to a file."""
        trace, step = self.session.trace, self.session.step
        if self.what == "schedule.svg":
            export(figures.gantt(trace.project, trace[step]), path)
        elif self.what == "bounds.svg":
            export(figures.bounds(trace), path)
        else:
            export(trace, path, step=step)

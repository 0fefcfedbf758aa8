"""The tabs Bounds and Project, which only show something."""

from html import escape

from prpsp.views.explorer.form import Form
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.replay.frames import bounds_chart


class BoundsTab(Tab):
    """The tab that charts the upper and lower bound, and counts the pruned nodes by reason."""

    title = "Bounds"

    def chart(self, step: int) -> str:
        """Return the chart of the bounds up to this step, with the counts of nodes."""
        return bounds_chart(self.session.replay, step)


class ProjectTab(Tab):
    """The tab that shows the project's tables and the rules that are on."""

    title = "Project"

    def panel(self, form: Form) -> str:
        """Return the search's algorithm and rules, and the project's tables."""
        result = self.session.trace.result
        search = escape(f"The search: {result.algorithm}, with {', '.join(result.rules) or 'no rule'}.")
        return f'<div class="prpsp-project">{search}{self.session.project._repr_html_()}</div>'

"""The tabs Bounds and Project, which only show something."""

from html import escape

from prpsp.views.explorer.form import Form
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.replay.frames import bounds_chart


class BoundsTab(Tab):
    title = "Bounds"

    def chart(self, step: int) -> str:
        return bounds_chart(self.session.replay, step)


class ProjectTab(Tab):
    title = "Project"

    def panel(self, form: Form) -> str:
        result = self.session.trace.result
        search = escape(f"The search: {result.algorithm}, with {', '.join(result.rules) or 'no rule'}.")
        return f'<div class="prpsp-project">{search}{self.session.project._repr_html_()}</div>'

"""The tabs Bounds and Project, which only show something."""

from html import escape
from typing import Any

from prpsp.views.drawing.svg import to_svg
from prpsp.views.explorer.controls import slot
from prpsp.views.explorer.tabs.base import Tab
from prpsp.views.pictures.bounds import bounds_spec
from prpsp.views.replay import captions

CHART = 290, 134


class BoundsTab(Tab):
    title = "Bounds"

    def build(self) -> list[Any]:
        return [slot("bounds", margin="0"), self.message]

    def follow(self) -> dict[str, str]:
        replay, step = self.session.replay, self.session.step
        chart = to_svg(bounds_spec(replay.index, step, *CHART))
        return {"bounds": f'<div class="prpsp-bounds">{chart}<div>{captions.counts(replay, step)}</div></div>'}


class ProjectTab(Tab):
    title = "Project"

    def build(self) -> list[Any]:
        return [self.message]

    def follow(self) -> dict[str, str]:
        result = self.session.trace.result
        search = escape(f"The search: {result.algorithm}, with {', '.join(result.rules) or 'no rule'}.")
        self.message.value = f'<div class="prpsp-project">{search}{self.session.project._repr_html_()}</div>'
        return {}

"""The class of all our figures. It has a module of its own, so that plotly is loaded only when a figure is made."""

import plotly.graph_objects as go

from prpsp.views.drawing.svg import to_svg


class Figure(go.Figure):
    """A plotly figure that also stores an SVG of itself in the notebook, for readers without plotly."""

    def _ipython_display_(self) -> None:
        """Show the figure in a notebook, with an SVG copy where one can be made."""
        from IPython.display import display

        spec = self.to_dict()
        bundle = {
            "application/vnd.plotly.v1+json": spec | {"config": {"displayModeBar": False}},
            "text/plain": "<figure>",
        }
        try:
            bundle["image/svg+xml"] = to_svg(spec)
        except (KeyError, TypeError, ValueError):  # the user has added something that only plotly can draw
            bundle["text/plain"] = "<plotly figure>"
        display(bundle, raw=True)

"""Figures of projects, schedules and searches, and their export.

`network`, `gantt`, `resources`, `consumption`, `tree` and `bounds` return plotly figures. `by_hand` is a Gantt chart
whose bars can be dragged, and `export` saves a figure or a search.

The code is in these folders:
    drawing/   shapes, arrows, text and SVG
    pictures/  one file for each kind of picture
    replay/    what shows at each step of a trace, and the explorer's state; no widgets
    explorer/  the widgets
    exports/   files for slides and the web
    assets/    the scripts and styles that run in the browser
"""

from prpsp.views.explorer.by_hand import by_hand
from prpsp.views.exports import export
from prpsp.views.figures import bounds, consumption, gantt, network, resources, tree

__all__ = ["bounds", "by_hand", "consumption", "export", "gantt", "network", "resources", "tree"]

"""Figures of projects, schedules and searches, and their export.

drawing/   shapes, arrows, text and SVG
pictures/  one file for each kind of picture
replay/    what shows at each step of a trace, and the explorer's state; no widgets
explorer/  the widgets
exports/   files for slides and the web
"""

from prpsp.views.explorer.by_hand import by_hand
from prpsp.views.exports import export
from prpsp.views.figures import bounds, consumption, gantt, network, resources, tree

__all__ = ["bounds", "by_hand", "consumption", "export", "gantt", "network", "resources", "tree"]

"""Figures of projects, schedules and searches, and their export."""

from prpsp.views.exports import export
from prpsp.views.figures import bounds, consumption, gantt, network, resources, tree

__all__ = ["bounds", "consumption", "export", "gantt", "network", "resources", "tree"]

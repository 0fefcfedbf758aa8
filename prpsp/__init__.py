"""Exact project scheduling, to solve and to step through."""

from prpsp.model.check import check
from prpsp.model.errors import InputError
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze

__all__ = ["Activity", "InputError", "Mode", "Project", "Resource", "analyze", "check"]

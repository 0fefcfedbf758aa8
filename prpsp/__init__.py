"""Exact project scheduling, to solve and to step through."""

from prpsp.algorithms import ALGORITHMS
from prpsp.algorithms.solving import solve, trace
from prpsp.formats import example, read, write
from prpsp.model.check import check
from prpsp.model.errors import InputError
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.search.result import Result
from prpsp.search.trace import Step, Trace

__all__ = [
    "ALGORITHMS",
    "Activity",
    "InputError",
    "Mode",
    "Project",
    "Resource",
    "Result",
    "Step",
    "Trace",
    "analyze",
    "check",
    "example",
    "read",
    "solve",
    "trace",
    "write",
]

"""Exact project scheduling, to solve and to step through."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from prpsp import browser
from prpsp.algorithms import ALGORITHMS
from prpsp.algorithms.mip import lp_bound, write_model
from prpsp.algorithms.solving import solve, trace
from prpsp.display.output import notebook_shell
from prpsp.explanations import explain
from prpsp.formats import example, read, write, write_schedule
from prpsp.model.check import check
from prpsp.model.errors import InputError, NeedsInstallation
from prpsp.model.generator import generate
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.project import Project
from prpsp.model.temporal import analyze
from prpsp.search.plain.function import heuristic
from prpsp.search.plain.node import Node
from prpsp.search.result import Result
from prpsp.search.steps import Step
from prpsp.search.trace import Trace

if TYPE_CHECKING:
    from prpsp import course, textbook, views
    from prpsp.experiments.runner import benchmark
    from prpsp.views.explorer.opening import explore

if browser.IN_BROWSER:
    browser.set_up(notebook_shell(), NeedsInstallation)


def __getattr__(name: str) -> Any:
    # Widgets and figures take a second to import, which a script that only solves should not pay.
    if name in ("course", "textbook", "views"):
        return import_module(f"prpsp.{name}")
    if name == "explore":
        return import_module("prpsp.views.explorer.opening").explore
    if name == "benchmark":
        return import_module("prpsp.experiments.runner").benchmark
    raise AttributeError(f"module 'prpsp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


__all__ = [
    "ALGORITHMS",
    "Activity",
    "InputError",
    "Mode",
    "Node",
    "Project",
    "Resource",
    "Result",
    "Step",
    "Trace",
    "analyze",
    "benchmark",
    "check",
    "course",
    "example",
    "explain",
    "explore",
    "generate",
    "heuristic",
    "lp_bound",
    "read",
    "solve",
    "textbook",
    "trace",
    "views",
    "write",
    "write_model",
    "write_schedule",
]

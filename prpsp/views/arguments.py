"""Checks the arguments that figures, widgets and exports share: a schedule in any of its forms, and a step."""

from collections.abc import Mapping, Sequence
from typing import Any

from prpsp.model.check import place
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.project import Project, all_modes, require_project
from prpsp.search.narrator import State
from prpsp.search.result import Result
from prpsp.search.steps import Step
from prpsp.search.trace import Trace

Schedule = Result | Step | Sequence[int] | Mapping[str, int]
Modes = Sequence[int] | Mapping[str, int] | None


def state_of(project: Project, schedule: Schedule, modes: Modes) -> State:
    """Convert a schedule that is given as a result, a step or start times into the State that the pictures draw."""
    require_project(project)
    if isinstance(schedule, Step):
        if len(schedule.state.starts) != len(project.names):
            raise InputError("That step belongs to another project.")
        return schedule.state
    if isinstance(schedule, Result):
        if schedule.starts is None:
            raise InputError(f"This result has no schedule to draw. {schedule._verdict()}")
        return State(schedule.starts, schedule.modes)
    placed = place(project, schedule, modes)
    pairs = zip(placed, all_modes(project), strict=True)
    numbers = tuple(next(m for m, mode in enumerate(options, 1) if mode is one.mode) for one, options in pairs)
    return State(tuple(one.start for one in placed), numbers)


def step_index(trace: Any, step: int) -> int:
    """Check that a trace has this step, and return its index from 0. A negative step counts from the end."""
    if not isinstance(trace, Trace):
        raise InputError(f"Expected a trace from prpsp.trace(), not {shown(type(trace).__name__)}.")
    return whole(step, "The step", -len(trace), len(trace) - 1) % len(trace)

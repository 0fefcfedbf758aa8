"""The objectives (b) to (e) of Sprecher and Drexl's Section 2, each written as a sum over activities to minimise."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from prpsp.model.errors import InputError, shown
from prpsp.model.parts import Activity, Mode
from prpsp.model.project import Project
from prpsp.model.temporal import search_horizon
from prpsp.search.settings import Settings
from prpsp.search.source import Floats, Ints

OBJECTIVES = MAKESPAN, DELAY, TARDY, FLOW_TIME, NPV = "makespan", "weighted-delay", "tardy", "flow-time", "npv"


def terms(project: Project, objective: str, activity: Activity, mode: Mode, finishes: Ints) -> Floats:
    """Return what an activity in a mode adds to the objective's sum, for each of these completion times."""
    if objective == NPV and isinstance(mode.cash_flow, tuple):
        return -np.array(mode.cash_flow, float)[np.minimum(finishes, len(mode.cash_flow) - 1)]
    if objective == NPV:
        return -(mode.cash_flow * (1.0 + project.discount_rate) ** -finishes)
    if objective == FLOW_TIME:
        return activity.weight * (finishes - activity.release)
    delays = 0 * finishes if activity.due is None else np.maximum(finishes - activity.due, 0)
    return activity.weight * delays if objective == DELAY else np.minimum(delays, 1)


def reported(project: Project, objective: str, total: float) -> float:
    """Convert the minimised sum into the value that the user sees: a mean, a count or a net present value."""
    if objective == NPV:
        return 0.0 - total
    return total if objective == TARDY else total / max(len(project.activities), 1)


def value(project: Project, settings: Settings, starts: Sequence[int], modes: Sequence[int]) -> float:
    """Return a schedule's value under the objective that the settings name."""
    objective = settings.options["objective"]
    total = 0.0
    if objective == MAKESPAN:
        return starts[-1]
    for activity, start, number in zip(project.activities, starts[1:], modes[1:], strict=False):
        mode = activity.modes[number - 1]
        total += float(terms(project, objective, activity, mode, np.int64(start + mode.duration)))
    return reported(project, objective, total)


def irregularity(project: Project, objective: str) -> str:
    """Describe a cash flow that is worth more if it comes later; return "" if the objective is regular.

    An objective is regular if it never pays to finish an activity later.
    """
    if objective != NPV:
        return ""
    for activity in project.activities:
        for number, mode in enumerate(activity.modes, 1):
            flow = mode.cash_flow
            values = flow if isinstance(flow, tuple) else (flow, flow / (1 + project.discount_rate))
            for time, (now, later) in enumerate(pairwise(values)):
                if later > now:
                    return (
                        f"the cash flow of activity {shown(activity.name)} in mode {number} is worth {now:g} at time "
                        f"{time} and {later:g} at time {time + 1}"
                    )
    return ""


def horizon(project: Project, settings: Settings) -> int:
    """Return the latest project end to consider.

    If finishing later can improve the objective, that is the project's deadline. Raise an InputError if it has none.
    """
    if not (why := irregularity(project, settings.options["objective"])):
        return search_horizon(project)
    if project.deadline is None:
        raise InputError(
            f"The net present value is not regular here: {why}. Since it pays to wait, the project needs a deadline."
        )
    return project.deadline

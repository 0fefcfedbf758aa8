"""Checks what a student's search claims at its end, where the project is small enough to solve on the spot."""

from prpsp.algorithms.solving import solve
from prpsp.model.errors import InputError
from prpsp.search.narrator import schedule_text
from prpsp.search.settings import CLASSROOM_ACTIVITIES
from prpsp.search.trace import Trace

CHECK_SECONDS = 2
WRONG = "That is wrong: the exact solver finds"


def checked_ending(trace: Trace) -> str:
    """Return the sentence of the last step, with the exact solver's word in place of "nothing has checked"."""
    result, text = trace.result, trace[-1].text
    if not result.claimed or len(trace.project.activities) > CLASSROOM_ACTIVITIES:
        return text
    try:
        truth = solve(trace.project, compiled=False, time_limit=CHECK_SECONDS, progress=False)
    except InputError:
        return text
    if truth.starts and (result.makespan is None or truth.starts[-1] < result.makespan):
        word = f"{WRONG} {schedule_text(truth.starts)}, with the makespan {truth.makespan}."
    elif truth.status in ("optimal", "infeasible"):
        word = f"That holds: the exact solver proves that there is no {'shorter ' * bool(result.starts)}schedule."
    else:
        return text
    return text.replace(result.reason, f"{word} {trace._borrowed}".strip())

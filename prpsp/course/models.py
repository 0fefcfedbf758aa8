"""Judges a student's model of a project by the schedules that it allows, and not by how it is written."""

from collections.abc import Iterator
from typing import Any

from prpsp.model.check import check
from prpsp.model.project import Project
from prpsp.model.temporal import analyze


def model_hint(right: Project, given: Any) -> str:
    """For a small project with a deadline. Empty if both allow the same starts."""
    if not isinstance(given, Project):
        return "Give the Project itself."
    if set(given.names) != set(right.names):
        return f"Name the activities {', '.join(right.names[1:-1])}."
    for activity in right.activities:
        if [mode.duration for mode in given.activity(activity.name).modes] != [activity.duration]:
            return f"{activity.name} takes {activity.duration} days."
    if not analyze(given).feasible:
        return analyze(given).reason
    # A schedule far beyond the deadline shows nothing that one just beyond it does not.
    latest = 2 * (right.deadline or 0)
    within = given.replace(deadline=latest if given.deadline is None else min(given.deadline, latest))
    for starts in timely(right):
        if not check(right, starts) and (objections := check(given, starts)):
            return f"The story allows {_written(starts)}, and your project does not. {objections[0]}"
    for starts in timely(within) if analyze(within).feasible else ():
        if not check(given, starts) and (objections := check(right, starts)):
            return f"Your project allows {_written(starts)}, and the story does not. {objections[0]}"
    return ""


def timely(project: Project) -> Iterator[dict[str, int]]:
    """Every way to start the activities that meets the lags, the early ones first."""
    d, real = analyze(project).distances.tolist(), range(1, len(project.names) - 1)

    def extend(starts: list[int]) -> Iterator[dict[str, int]]:
        if len(starts) > len(real):
            yield {project.names[i]: starts[i] for i in real}
            return
        j = len(starts)
        first, last = max(s + d[i][j] for i, s in enumerate(starts)), min(s - d[j][i] for i, s in enumerate(starts))
        for t in range(first, last + 1):
            yield from extend([*starts, t])

    return extend([0])


def _written(starts: dict[str, int]) -> str:
    return ", ".join(f"{name} at {start}" for name, start in starts.items())

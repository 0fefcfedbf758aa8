"""Simple causes for which a project has no schedule, found before any search."""

from prpsp.model.parts import Mode
from prpsp.model.project import Project, of_kind
from prpsp.model.temporal import Analysis


def simple_cause(project: Project, analysis: Analysis) -> str:
    """Return a sentence on why a project is plainly infeasible, or "" if it takes a search to tell."""
    if not analysis.feasible:
        return analysis.reason
    peaks = {r.name: max(r.capacities) for r in of_kind(project, "renewable")}
    for activity in project.activities:
        for mode in activity.modes:
            if not _excess(mode, peaks):
                break
        else:
            return f"{activity.name} needs {', or '.join(_excess(mode, peaks) for mode in activity.modes)}."
    for resource in of_kind(project, "nonrenewable"):
        least = sum(min([m.demands.get(resource.name, 0) for m in a.modes]) for a in project.activities)
        if least > resource.capacities[0]:
            return f"The activities need at least {least} of {resource.name}, which has {resource.capacity}."
    return ""


def _excess(mode: Mode, peaks: dict[str, int]) -> str:
    """Describe a mode's first demand that exceeds a renewable resource's peak capacity; return "" if none does."""
    for name, peak in peaks.items():
        units = mode.demands.get(name, 0)
        need = max(units) if isinstance(units, tuple) else units
        if mode.duration and need > peak:
            return f"{need} of {name}, whose capacity is {peak}"
    return ""

"""Simple causes for which a project has no schedule, found before any search."""

from prpsp.model.project import Project
from prpsp.model.temporal import Analysis


def simple_cause(project: Project, analysis: Analysis) -> str:
    """Why the project is plainly infeasible; empty where it takes a search to tell."""
    if not analysis.feasible:
        return analysis.reason
    peaks = {r.name: max(r.capacities) for r in project.resources if r.kind == "renewable"}
    for activity in project.activities if peaks else ():
        excesses = []
        for mode in activity.modes:
            needs = {name: max(units) if isinstance(units, tuple) else units for name, units in mode.demands.items()}
            over = [name for name, peak in peaks.items() if mode.duration and needs.get(name, 0) > peak]
            if not over:
                break
            excesses.append(f"{needs[over[0]]} of {over[0]}, whose capacity is {peaks[over[0]]}")
        else:
            return f"{activity.name} needs {', or '.join(excesses)}."
    for resource in project.resources:
        if resource.kind == "nonrenewable":
            least = sum(min(m.demands.get(resource.name, 0) for m in a.modes) for a in project.activities)
            if least > resource.capacities[0]:
                return f"The activities need at least {least} of {resource.name}, which has {resource.capacity}."
    return ""

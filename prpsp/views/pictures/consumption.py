"""What an activity consumes of a partially renewable resource at each start."""

from prpsp.model.check import Placed, budget_share
from prpsp.model.errors import InputError
from prpsp.model.project import Project, all_modes
from prpsp.model.spans import spans_text
from prpsp.model.temporal import analyze
from prpsp.views.drawing.sketch import FAINT, GAP, ON_COLOUR, Box, Mark, Sketch, Spec, colour_of, ticks
from prpsp.views.drawing.text import literal


def consumption_spec(project: Project, activity: str, resource_name: str | None, mode_number: int) -> Spec:
    """Draw a bar for an activity's consumption at each start in its time window, and return the figure's JSON."""
    i = project.index(activity)
    partial = [r for r in project.resources if r.kind == "partial"]
    if resource_name is None and len(partial) != 1:
        raise InputError(f"Name the resource: this project has {len(partial)} partially renewable ones.")
    resource = partial[0] if resource_name is None else project.resource(resource_name)
    if resource.kind != "partial":
        raise InputError(f"{resource.name} is {resource.kind}, so its consumption does not depend on the start.")
    analysis = analyze(project)
    mode = all_modes(project)[i][mode_number - 1]
    starts = range(analysis.earliest[i], analysis.latest[i] + 1)
    amounts = [budget_share(resource, Placed(activity, t, t + mode.duration, mode)) for t in starts]
    peak = max(1, *amounts)
    sketch = Sketch(200, (36, 10, 12, 42), 560)
    sketch.lines([[(starts[0] - 0.6, y), (starts[-1] + 0.6, y)] for y in ticks(peak, 5)], FAINT)
    bars = [Box(t - 0.35, 0.7, a / 2, a, colour_of(i), f"start {t}: {a}") for t, a in zip(starts, amounts, strict=True)]
    sketch.boxes([bar for bar in bars if bar.height], ON_COLOUR, 0.6)
    if len(starts) <= 30:
        sketch.marks([Mark(t, a, str(a)) for t, a in zip(starts, amounts, strict=True)], place="top center")
    sketch.axis("x", (starts[0] - 0.6, starts[-1] + 0.6), ticks(starts[-1], 20, starts[0]))
    sketch.axis("y", (0, 1.2 * peak), ticks(peak, 5))
    what = f"start of {project.names[i]} →{GAP}↑ its consumption of {resource.name}"
    sketch.caption(literal(f"{what}, restricted in periods {spans_text(resource.periods)}", 100), 22)
    return sketch.spec()

"""Patterson's `.rcp` files: counts, capacities, then each job's duration, demands and successors."""

import re

from prpsp.formats import numbered
from prpsp.formats.lines import reading
from prpsp.model.errors import InputError, shown
from prpsp.model.project import Project, all_modes


def parse(text: str, stem: str) -> Project:
    """Read a project with the name `stem` from the text of a Patterson file."""
    with reading(text) as lines:
        lines.skip_title()
        if re.fullmatch(r"[0-9]+\s+[0-9]+\s+[0-9]+", lines.peek()):
            lines.take("the counts")
            raise InputError(
                "Three counts begin the dialect with storage resources, which activities consume and produce. "
                "prpsp does not support those."
            )
        count, resource_count = lines.numbers("the counts of jobs and resources", 2)
        numbers, labels = numbered.job_numbers(count, 1), numbered.resource_labels([resource_count])
        draft = numbered.read_capacities(lines, labels, stem)
        jobs, width = {}, len(labels) + 2
        for number in numbers:
            values = lines.numbers(f"job {number} of {count}")
            place, first_line = lines.place, values[:]
            while width <= len(values) < width + values[width - 1]:  # long lists run on in the next line
                values += lines.numbers(f"the other successors of job {number}")
            if len(values) < width or len(values) != width + values[width - 1]:
                lines.place = place
                raise InputError(
                    f"Job {number} needs a duration, {len(labels)} demands, its number of successors and "
                    f"that many successors, not {shown(first_line)}."
                )
            mode = numbered.mode_of(values[: width - 1], labels)
            jobs[number] = numbered.Job(place, values[width:], modes=[mode])
    return numbered.assemble(draft, jobs)


def render(project: Project) -> str:
    """Return a project as the text of a Patterson file."""
    resources = numbered.columns(project, ["renewable"])
    rows = [[len(project.names), len(resources)], [resource.capacities[0] for resource in resources]]
    for (mode,), successors in zip(all_modes(project), numbered.successor_lists(project), strict=True):
        rows.append([*numbered.mode_values(mode, resources), len(successors), *successors])
    return numbered.tabbed(rows)

"""ProGen/max's `.sch` files: counts, each job's successors and lags, each job's demands, capacities."""

from prpsp.formats import numbered
from prpsp.formats.lines import reading
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import arcs_of

KINDS = ("renewable", "nonrenewable")


def parse(text: str, stem: str) -> Project:
    with reading(text) as lines:
        lines.skip_title()
        count, *resource_counts = lines.numbers("the counts of activities and resources", 4, 3, 2)
        numbers = numbered.job_numbers(whole(count, "The number of activities") + 2, 0)
        labels, jobs = numbered.resource_labels(resource_counts), {}
        for number in numbers:
            values = lines.numbers(f"the successors of job {number}")
            numbered.check_number(values[0], number, "job")
            if len(values) > 1 and values[1] != 1:
                raise InputError(f"Job {number} has {values[1]} modes. prpsp reads .sch files with one mode.")
            if len(values) < 3 or 2 * values[2] != len(values) - 3:
                raise InputError(
                    f"Job {number} needs its number of successors, that many successors and a lag for each, "
                    f"not {shown(values[2:])}. Check this line, and the counts at the top of the file."
                )
            jobs[number] = numbered.Job(lines.place, values[3 : 3 + values[2]], values[3 + values[2] :])
        for number, job in jobs.items():
            values = lines.numbers(f"the duration and demands of job {number}", len(labels) + 3)
            numbered.check_number(values[0], number, "job")
            numbered.check_number(values[1], 1, "mode")
            job.modes.append(numbered.mode_of(values[2:], labels))
        capacities = lines.numbers("the capacities", len(labels))
        draft = numbered.draft_with(stem, lines.place, labels, capacities)
    return numbered.assemble(draft, jobs)


def render(project: Project) -> str:
    """Precedences, release dates and deadlines all become lags."""
    resources = numbered.columns(project, KINDS)
    arcs, end = arcs_of(project), len(project.names) - 1
    if project.deadline is not None:
        arcs[end, 0] = max(-project.deadline, arcs.get((end, 0), -project.deadline))
    lags: list[dict[int, str]] = [{} for _ in project.names]
    for (i, j), lag in sorted(arcs.items()):
        lags[i][j] = f"[{lag}]"
    rows: list[list[object]] = [[end - 1, *(sum(r.kind == kind for r in resources) for kind in KINDS), 0]]
    rows += [[i, 1, len(found), *found, *found.values()] for i, found in enumerate(lags)]
    rows += [[i, 1, *numbered.mode_values(mode, resources)] for i, (mode,) in enumerate(all_modes(project))]
    rows.append([resource.capacities[0] for resource in resources])
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)

"""ProGen/max's `.sch` files: counts, each job's successors and lags, each job's demands, capacities."""

from collections.abc import Iterator

from prpsp.formats import numbered
from prpsp.formats.files import PlacedError
from prpsp.formats.lines import Lines, reading
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import arcs_of

KINDS = ("renewable", "nonrenewable")


def parse(text: str, stem: str) -> Project:
    """Read a project with the name `stem` from the text of a ProGen/max file."""
    with reading(text) as lines:
        lines.skip_title()
        count, *resource_counts = lines.numbers("the counts of activities and resources", 4, 3, 2)
        numbers = numbered.job_numbers(whole(count, "The number of activities") + 2, 0)
        labels = numbered.resource_labels(resource_counts)
        jobs, mode_counts = _network(lines, numbers)
        for number, job in jobs.items():
            job.modes = numbered.read_modes(lines, number, mode_counts[number], labels)
        draft = numbered.read_capacities(lines, labels, stem)
    for number, job in jobs.items():
        job.lags = list(_one_lag_each(number, job, mode_counts))
    return numbered.assemble(draft, jobs)


def _network(lines: Lines, numbers: range) -> tuple[dict[int, numbered.Job], dict[int, int]]:
    """Read the successors and time lags of all jobs. Return the jobs, and how many modes each has."""
    jobs, mode_counts = {}, {}
    for number in numbers:
        values = lines.numbers(f"the successors of job {number}")
        numbered.check_number(values[0], number, "job")
        if len(values) < 3 or not 0 <= 2 * values[2] <= len(values) - 3 or values[1] < 1:
            raise InputError(_needs(number, values[1:]))
        _, mode_counts[number], count, *rest = values
        jobs[number] = numbered.Job(lines.place, rest[:count], rest[count:])
    for number, job in jobs.items():
        lags = job.lags or ()
        if len(lags) != sum(mode_counts[number] * mode_counts.get(other, 1) for other in job.successors):
            raise PlacedError(f"{job.place}: {_needs(number, [*job.successors, *lags])}")
    return jobs, mode_counts


def _needs(number: int, found: object) -> str:
    """Return the error message for a job's line of successors that has too few or too many numbers."""
    return (
        f"Job {number} needs its numbers of modes and successors, the successors, and for each a lag for each pair of "
        f"modes, not {shown(found)}. Check this line, and the counts at the top of the file."
    )


def _one_lag_each(number: int, job: numbered.Job, mode_counts: dict[int, int]) -> Iterator[int | None]:
    """Yield the lag to each of a job's successors, or None where it is the job's duration in every mode."""
    rest = list(job.lags or ())
    for other in job.successors:
        durations = [mode.duration for mode in job.modes for _ in range(mode_counts.get(other, 1))]
        lags, rest = rest[: len(durations)], rest[len(durations) :]
        if len(set(lags)) > 1 and lags != durations:
            raise PlacedError(
                f"{job.place}: This is an MRCPSP/max file with mode-dependent time lags, which prpsp does not support: "
                f"from job {number} to job {other} they are {shown(lags)}. It takes those that are alike in all modes, "
                "or that equal the durations."
            )
        yield lags[0] if len(set(lags)) == 1 else None


def render(project: Project) -> str:
    """Return a project as the text of a ProGen/max file, in which precedences and dates all become time lags."""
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
    return numbered.tabbed(rows)

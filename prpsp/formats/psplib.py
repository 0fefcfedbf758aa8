"""The `.sm` and `.mm` files of PSPLIB, and MMLIB's layout of them."""

import re
from collections.abc import Iterable

from prpsp.formats import numbered
from prpsp.formats.lines import Lines, integer, reading
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.project import Project, all_modes
from prpsp.model.temporal import analyze

KINDS = ("renewable", "nonrenewable", "doubly")


def parse(text: str, stem: str) -> Project:
    """Read a project with the name `stem` from the text of a PSPLIB or MMLIB file."""
    with reading(text) as lines:
        header = _header(lines)
        numbers = numbered.job_numbers(header["jobs"], 1)
        declared = numbered.resource_labels([header.get(kind, 0) for kind in KINDS])
        jobs, mode_counts = {}, {}
        _section(lines, "PRECEDENCE RELATIONS")
        for number in numbers:
            values = lines.numbers(f"the successors of job {number} of {len(numbers)}")
            numbered.check_number(values[0], number, "job")
            if len(values) < 3 or values[2] != len(values) - 3:
                raise InputError(
                    f"Job {number} needs its number of modes, its number of successors and that many "
                    f"successors, not {shown(values[1:])}."
                )
            mode_counts[number] = whole(values[1], f"The number of modes of job {number}", 1)
            jobs[number] = numbered.Job(lines.place, values[3:])
        labels = _labels(_section(lines, "REQUESTS/DURATIONS"), declared)
        for number, job in jobs.items():
            job.modes = numbered.read_modes(lines, number, mode_counts[number], labels)
        order = _labels(_section(lines, "RESOURCE AVAILABILITIES", titled=bool(labels)), declared)
        draft = numbered.read_capacities(lines, order, stem)
    return numbered.assemble(draft, jobs, header.get("release", 0))


def _letters(line: str) -> str:
    """Return only the letters of a line, in lower case, so that headings compare regardless of spacing."""
    return re.sub("[^a-z]", "", line.lower())


def _header(lines: Lines) -> dict[str, int]:
    """Read the counts of jobs and resources, and the release date. The horizon and the due date constrain nothing."""
    header = {}
    while not _letters(lines.peek()).startswith("precedencerelations"):
        key, colon, value = lines.take('"PRECEDENCE RELATIONS"').partition(":")
        for name in ("projects", "jobs", *KINDS):
            if colon and _letters(key).startswith(name):
                header[name] = integer((value.split() or [""])[0])
        if header.get("projects", 1) != 1:
            raise InputError(f"The file holds {header['projects']} projects, and prpsp reads one at a time.")
        if "reldate" in _letters(key):
            header["release"] = whole(lines.numbers("the project information", 6)[2], "The release date")
    if "jobs" not in header:
        raise InputError('The header lacks a line such as "jobs (incl. supersource/sink ): 12".')
    return header


def _section(lines: Lines, heading: str, titled: bool = True) -> str:
    """Skip a section's heading, and return the line with the titles of its columns."""
    line = lines.take(f'"{heading}"')
    if not _letters(line).startswith(_letters(heading)):
        raise InputError(f'Expected "{heading}", not {shown(line)}. Is a count of jobs or modes too low?')
    return lines.take(f'the columns of "{heading}"') if titled else ""


def _labels(titles: str, declared: list[str]) -> list[str]:
    """Return the resource labels among these column titles, after checking them against the header."""
    labels = [letter + digits for letter, digits in re.findall(r"\b([RND])\s*([0-9]+)", titles.upper())]
    if sorted(labels) != sorted(declared):
        raise InputError(
            f"The header counts the resources {shown(' '.join(declared))}, "
            f"but the columns here are {shown(' '.join(labels))}."
        )
    return labels


def render(project: Project) -> str:
    """Return a project as the text of a PSPLIB file."""
    resources = numbered.columns(project, KINDS[:2], modes=True)
    release = min((activity.release for activity in project.activities), default=0)
    successors, modes = numbered.successor_lists(project, release), all_modes(project)
    counts = [sum(resource.kind == kind for resource in resources) for kind in KINDS]
    labels = [f"{label[0]} {label[1:]}" for label in numbered.resource_labels(counts)]
    analysis = analyze(project)
    length = analysis.earliest[-1] if analysis.feasible else 0
    rule = "*" * 72
    lines = [
        rule,
        "projects                      :  1",
        f"jobs (incl. supersource/sink ):  {len(modes)}",
        f"horizon                       :  {analysis.horizon}",
        "RESOURCES",
        f"  - renewable                 :  {counts[0]}   R",
        f"  - nonrenewable              :  {counts[1]}   N",
        "  - doubly constrained        :  0   D",
        rule,
        "PROJECT INFORMATION:",
        "pronr.  #jobs rel.date duedate tardcost  MPM-Time",
        _row([1, len(project.activities), release, length, 0, length], 7),
        rule,
        "PRECEDENCE RELATIONS:",
        "jobnr.    #modes  #successors   successors",
        *(_row([j + 1, len(modes[j]), len(found)], 8) + _row(found) for j, found in enumerate(successors)),
        rule,
        "REQUESTS/DURATIONS:",
        "jobnr. mode duration" + _row(labels),
        "-" * 72,
        *(
            _row([j if m == 1 else "", m, *numbered.mode_values(mode, resources)])
            for j, options in enumerate(modes, 1)
            for m, mode in enumerate(options, 1)
        ),
        rule,
        "RESOURCEAVAILABILITIES:",
        _row(labels),
        _row(resource.capacities[0] for resource in resources),
        rule,
    ]
    return "\n".join(lines) + "\n"


def render_single_mode(project: Project) -> str:
    """Return a project as the text of a .sm file, or raise an InputError if an activity has several modes."""
    numbered.columns(project, KINDS[:2])
    return render(project)


def _row(values: Iterable[object], width: int = 5) -> str:
    """Return values as a line of right-aligned columns."""
    return "".join(f" {value:>{width}}" for value in values)

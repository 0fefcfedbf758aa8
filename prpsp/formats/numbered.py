"""The code that PSPLIB, Patterson and ProGen/max files share. All number their jobs from one dummy to another."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from prpsp.formats.draft import Draft
from prpsp.formats.files import PlacedError, at, cannot_hold
from prpsp.formats.lines import Lines
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.limits import MAX_ACTIVITIES, MAX_RESOURCES
from prpsp.model.parts import Activity, Mode, Resource
from prpsp.model.pieces import varying
from prpsp.model.project import END, START, Project, all_modes


@dataclass
class Job:
    """An activity as a benchmark file lists it, with the line that it stands in."""

    place: str
    successors: Sequence[int]
    lags: Sequence[int | None] | None = None  # one for each successor; None where it follows the finish
    modes: list[Mode] = field(default_factory=list)


def job_numbers(count: int, first: int) -> range:
    """Return the numbers that so many jobs have, or raise an InputError if they are too many."""
    return range(first, first + whole(count, "The number of jobs, with both dummies,", 1, MAX_ACTIVITIES + 2))


def check_number(found: int, expected: int, what: str) -> None:
    """Raise an InputError unless a line's job or mode number is the one that comes next."""
    if found != expected:
        raise InputError(f"Expected {what} {expected}, not {found}. Is a line missing or repeated?")


def resource_labels(counts: Sequence[int]) -> list[str]:
    """Return the labels R1 … N1 … D1 … for so many renewable, nonrenewable and doubly constrained resources."""
    sizes = [whole(count, "The number of resources", 0, MAX_RESOURCES) for count in counts]
    return [f"{letter}{k + 1}" for letter, size in zip("RND", sizes, strict=False) for k in range(size)]


def _kinds(label: str) -> dict[str, str]:
    """Return the kind of each resource behind a label, by name. A doubly constrained one becomes two."""
    if label[0] == "D":
        return {label: "renewable", f"{label} total": "nonrenewable"}
    return {label: "renewable" if label[0] == "R" else "nonrenewable"}


def mode_of(values: Sequence[int], labels: list[str]) -> Mode:
    """Build a mode from its duration followed by a demand for each resource label."""
    demands = zip(labels, values[1:], strict=True)
    return Mode(values[0], {name: units for label, units in demands if units for name in _kinds(label)})


def read_modes(lines: Lines, number: int, count: int, labels: list[str]) -> list[Mode]:
    """Read a job's modes, one from each line. Only the first line needs to begin with the job's number."""
    modes, width = [], len(labels) + 2
    for mode in range(1, count + 1):
        widths = (width + 1,) if mode == 1 else (width, width + 1)
        values = lines.numbers(f"mode {mode} of job {number}", *widths)
        if len(values) > width:
            check_number(values.pop(0), number, "job")
        check_number(values[0], mode, "mode")
        modes.append(mode_of(values[1:], labels))
    return modes


def read_capacities(lines: Lines, labels: list[str], name: str) -> Draft:
    """Read the line of capacities, and return a draft of the project with those resources."""
    draft, capacities = Draft(name), lines.numbers("the capacities", len(labels))
    for label, capacity in zip(labels, capacities, strict=True):
        for resource, kind in _kinds(label).items():
            draft.add_resource(lines.place, resource, kind, capacity)
    return draft


def assemble(draft: Draft, jobs: dict[int, Job], release: int = 0) -> Project:
    """Build the project from its jobs. The first and the last become `start` and `end` if they are true dummies."""
    first, last = min(jobs), max(jobs)
    names = {number: str(number) for number in jobs}
    has_lags = jobs[first].lags is not None  # then an arc may lead back to the start, or on from the end
    if jobs[first].modes == [Mode(0)] and (has_lags or all(first not in j.successors for j in jobs.values())):
        names[first] = START
    if last > first and jobs[last].modes == [Mode(0)] and (has_lags or not jobs[last].successors):
        names[last] = END
    for number, job in jobs.items():
        name = names[number]
        if name not in (START, END):
            with at(job.place):
                draft.add(job.place, "activities", Activity(name, modes=job.modes, release=release))
        for k, successor in enumerate(job.successors):
            if successor not in names:
                raise PlacedError(
                    f"{job.place}: Job {number} has the successor {successor}, "
                    f"but the jobs are numbered {first} to {last}."
                )
            pair = (name, names[successor])
            if job.lags is None or (lag := job.lags[k]) is None:
                if name != START and pair[1] != END:
                    draft.add(job.place, "precedences", pair)
            elif pair == (END, START) and lag <= 0 and "deadline" not in draft.parts:
                draft.add(job.place, "deadline", -lag)
            else:
                draft.add(job.place, "lags", (*pair, lag))
    return draft.project()


def columns(project: Project, kinds: Sequence[str], *, modes: bool = False) -> list[Resource]:
    """Return the resources in the order of `kinds`, or raise an InputError if the format cannot hold the project."""
    for resource in project.resources:
        if resource.kind not in kinds:
            raise cannot_hold(f"the {resource.kind} resource {shown(resource.name)}")
        if len(set(resource.capacities)) > 1:
            raise cannot_hold(f"the varying capacity of {shown(resource.name)}")
    for activity in project.activities:
        if len(activity.modes) > 1 and not modes:
            raise cannot_hold(f"the {len(activity.modes)} modes of {shown(activity.name)}")
        if activity.due is not None or activity.weight != 1 or any(m.cash_flow for m in activity.modes):
            raise cannot_hold(f"the due date, weight or cash flow of {shown(activity.name)}")
    if found := varying(project):
        raise cannot_hold(f"a demand for each period: {found}")
    if project.discount_rate:
        raise cannot_hold(f"the discount rate {project.discount_rate}")
    return sorted(project.resources, key=lambda resource: kinds.index(resource.kind))


def mode_values(mode: Mode, resources: list[Resource]) -> list[int]:
    """Return a mode's duration followed by its demands, as a benchmark file lists them."""
    return [mode.duration, *(mode.demands.get(resource.name, 0) for resource in resources)]


def tabbed(rows: Sequence[Sequence[object]]) -> str:
    """Return rows as lines of text with tabs between the values."""
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def successor_lists(project: Project, release: int = 0) -> list[list[int]]:
    """Return each job's successors, numbered from 1. Raise an InputError for a constraint that is no precedence."""
    if project.deadline is not None:
        raise cannot_hold(f"the deadline {project.deadline}, which project.replace(deadline=None) removes")
    for activity in project.activities:
        if activity.release != release or activity.deadline is not None:
            raise cannot_hold(f"the release date or deadline of {shown(activity.name)}")
    durations = [{mode.duration for mode in modes} for modes in all_modes(project)]
    pairs = set(project.precedences)
    for first, second, lag in project.lags:
        own = durations[project.index(first)]
        if own == {lag} and first != END and second != START:
            pairs.add((first, second))
        elif not ((first == START or second == END) and lag <= min(own)):
            raise cannot_hold(f"the time lag {first} → {second} of {lag}")
    last = len(durations)
    successors: list[set[int]] = [set() for _ in durations]
    for first, second in sorted(pairs):
        if first == END or second == START:
            raise cannot_hold(f"the precedence {first} → {second}")
        successors[project.index(first)].add(project.index(second) + 1)
    successors[0] |= set(range(2, last)).difference(*successors)
    return [sorted(found) or [last] for found in successors[:-1]] + [[]]

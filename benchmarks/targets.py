"""`auto` against CP-SAT."""

import csv
from pathlib import Path
from statistics import fmean, geometric_mean, median
from time import perf_counter
from typing import Any
from unittest.mock import patch

from ortools.sat.python.cp_model import CpSolver

import prpsp
from benchmarks.common import arguments, measure, print_table
from prpsp.experiments.rows import Row

# The folders of each set and its time limit.
SETS: dict[str, tuple[list[str], float]] = {
    **{name: ([name], 5) for name in ("mm-j10", "mm-j20", "mm-j30", "mmlib50", "mmlib100", "mm-lags", "mm-weekends")},
    **{name: ([name], 5) for name in ("sm-j60", "sm-j120", "sm-weekends", "pi10", "pi20", "pi50")},
    "pi100, pi200": (["pi100", "pi200"], 5),
    "max-c, max-d": (["max-c", "max-d"], 1),
    "mmlib50, two cores": (["mmlib50"], 5),
}
TWO_CORES = {"workers": 2}, {"threads": 8}


def cp_sat_alone(row: Row, limit: float, **options: Any) -> Row:
    """CP-SAT on that row's file. Its clock starts when its model is built, and no Python listens in."""
    solve, seconds = CpSolver.solve, []

    def timed(solver: CpSolver, model: Any, listener: Any) -> Any:
        solver.parameters.max_time_in_seconds, solver.best_bound_callback, began = limit, None, perf_counter()
        status = solve(solver, model)
        seconds.append(perf_counter() - began)
        return status

    with patch.object(CpSolver, "solve", timed):
        result = prpsp.solve(prpsp.read(row.file), "cp-sat", progress=False, **options)
    # Where the project's own checks answer, CP-SAT does not run.
    return row._replace(status=result.status, makespan=result.makespan, seconds=sum(seconds), trivial=not seconds)


def seconds(row: Row, limit: float) -> float:
    return min(row.seconds or limit, limit) if row.decided else limit


def above_record(rows: list[Row], instances: Path) -> str:
    with (instances / "known.csv").open() as file:
        records = {each["file"]: each["upper"] for each in csv.DictReader(file)}
    pairs = [(row.makespan, records["/".join(Path(row.file).parts[-2:])]) for row in rows]
    return f"{100 * fmean(found / int(record) - 1 for found, record in pairs if found and record):.1f}%"


def compare(name: str, given: Any) -> list[Any]:
    folders, limit = SETS[name]
    own, peers = TWO_CORES if name.endswith("two cores") else ({}, {})
    models = ["steps", "element"] if name.startswith("pi") else ["steps"]
    ours = measure(given, name.replace(", ", "-"), folders, {"auto": {"algorithm": "auto", **own}}, limit)["auto"]
    theirs = [
        min(
            (cp_sat_alone(row, limit, model=model, **peers) for model in models),
            key=lambda row: (seconds(row, limit), row.makespan is None, row.makespan or 0),
        )
        for row in ours
    ]
    pairs = list(zip(ours, theirs, strict=True))
    timed = [
        (seconds(a, limit), seconds(b, limit))
        for a, b in pairs
        if (a.decided or b.decided) and not (a.trivial or b.trivial)
    ]
    both = [(a.makespan, b.makespan) for a, b in pairs if a.makespan is not None and b.makespan is not None]

    def counts(test: Any) -> str:
        return " / ".join(f"{sum(map(test, side)):,}" for side in (ours, theirs))

    return [
        name,
        len(ours),
        counts(lambda row: row.decided),
        counts(lambda row: row.makespan is not None),
        " / ".join(f"{fmean(side):.1f}" for side in zip(*both, strict=True)),
        " / ".join(f"{1000 * median(side):,.1f}" for side in zip(*timed, strict=True)),
        f"{geometric_mean(b / a for a, b in timed):.1f}×",
        above_record(ours, given.instances),
    ]


if __name__ == "__main__":
    given = arguments(__doc__, SETS)
    header = ["set", "files", "decided", "schedules", "mean makespan", "median ms", "speed-up", "above the record"]
    print_table(header, (compare(name, given) for name in given.only))

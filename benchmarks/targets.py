"""`auto` against CP-SAT, each on one thread."""

from statistics import fmean, geometric_mean, median
from typing import Any

from benchmarks.common import arguments, measure, print_table
from prpsp.bench.rows import Row

# The folders of each set, and its time limit.
SETS = {
    "pi10": (["pi10"], 10),
    "pi20": (["pi20"], 10),
    "pi50": (["pi50"], 10),
    "pi100, pi200": (["pi100", "pi200"], 10),
    "mm-j10": (["mm-j10"], 10),
    "mm-j20": (["mm-j20"], 10),
    "max-c, max-d": (["max-c", "max-d"], 1),
}


def seconds(row: Row, limit: float) -> float:
    return min(row.seconds or limit, limit) if row.decided else limit


def compare(name: str, given: Any) -> list[Any]:
    folders, limit = SETS[name]
    models = ["steps", "element"] if name.startswith("pi") else ["steps"]
    settings = {"auto": {"algorithm": "auto"}} | {model: {"algorithm": "cp-sat", "model": model} for model in models}
    ours, *by_model = measure(given, "-".join(folders), folders, settings, limit).values()
    theirs = [
        min(rows, key=lambda row: (seconds(row, limit), row.makespan is None, row.makespan or 0))
        for rows in zip(*by_model, strict=True)
    ]
    pairs = list(zip(ours, theirs, strict=True))
    timed = [(seconds(a, limit), seconds(b, limit)) for a, b in pairs if (a.decided or b.decided) and not a.trivial]
    both = [(a.makespan, b.makespan) for a, b in pairs if a.makespan is not None and b.makespan is not None]

    def counts(test: Any) -> str:
        return " / ".join(f"{sum(map(test, side)):,}" for side in (ours, theirs))

    return [
        name,
        len(ours),
        f"{limit} s",
        counts(lambda row: row.status == "optimal"),
        counts(lambda row: row.status == "infeasible"),
        counts(lambda row: row.makespan is not None),
        " / ".join(f"{fmean(side):.1f}" for side in zip(*both, strict=True)),
        " / ".join(f"{1000 * median(side):,.1f}" for side in zip(*timed, strict=True)),
        f"{geometric_mean(b / a for a, b in timed):.1f}×",
    ]


if __name__ == "__main__":
    given = arguments(__doc__, SETS)
    header = ["set", "files", "limit", "optimal", "infeasible", "schedules", "mean makespan", "median ms", "speed-up"]
    print_table(header, (compare(name, given) for name in given.only))

"""How good the heuristics for partial resources are, in the manner of their papers' tables."""

from itertools import product
from statistics import fmean
from typing import Any

from benchmarks.common import arguments, measure, print_table
from prpsp.experiments.rows import Row

Settings = dict[str, dict[str, Any]]
LIMIT = 20  # a guard: the runs are counted, not timed
# Section 6.2 of Watermeyer and Zimmermann (2023). They restrict the eligible set for larger instances only.
PRIORITIES = {"pi10": "LST", "pi20": "LSTd", "pi50": "STdI", "pi100": "ST", "pi200": "STd"}
VARIANTS: Settings = {
    "Θ": {"starts": "Theta", "rules": []},
    "T": {"rules": []},
    "T, `resource-bound`": {"rules": ["resource-bound"]},
    "T, `resource-bound`, `UPT`": {"rules": ["resource-bound", "UPT"]},
}
CONSTRUCTION: dict[str, Any] = {"algorithm": "construction-scheme", "rules": ["scarce-only", "strong-components"]}
RELAXATION: dict[str, Any] = {"algorithm": "relaxation-scheme", "rules": []}


def sampling(name: str) -> Settings:
    """Tables 7 and 8."""
    common = {"algorithm": "sampling", "priority": PRIORITIES[name], "start_order": "PV"}
    common["eligible"] = "all" if name in ("pi10", "pi20") else "distance"
    counts = (10, 100) if name in ("pi100", "pi200") else (100, 1000)
    found: Settings = {
        f"{title}; {samples} samples": {**common, "samples": samples, **variant}
        for samples in counts
        for title, variant in VARIANTS.items()
    }
    by_time = found[f"T, `resource-bound`; {counts[0]} samples"] | {"start_order": "LT"}
    return found | {f"T, `resource-bound`, `LT`; {counts[0]} samples": by_time, "tuned": {"algorithm": "sampling"}}


def schemes(name: str) -> Settings:
    """Tables 1 to 3 of Karnebogen and Zimmermann (2024)."""
    found = {
        f"construction, `{priority}`, `{start}`": CONSTRUCTION | {"priority": priority, "start": start}
        for priority, start in product(("LSTd", "TFd"), ("Tmin", "RD", "RL"))
    }
    for conflict, priority, sigma in product(("RDd", "ROd"), ("TFd", "GRDd", "GRDTd"), (1, 2, 3, 4)):
        if sigma == 2 or (conflict, priority) == ("ROd", "TFd"):
            options = {"conflict": conflict, "priority": priority, "sigma": sigma}
            found[f"relaxation, `{conflict}`, `{priority}`, σ = {sigma}"] = RELAXATION | options
    for title, plain in (
        ("construction, `LSTd`, `Tmin`", CONSTRUCTION),
        ("relaxation, `ROd`, `TFd`, σ = 2", RELAXATION),
    ):
        found[f"{title}, with `prices` and `repair`"] = found[title] | {"rules": [*plain["rules"], "prices", "repair"]}
    found = {title: setting | {"runs": 3} for title, setting in found.items()}
    return found | {
        f"{each['algorithm']}, tuned": {"algorithm": each["algorithm"]} for each in (CONSTRUCTION, RELAXATION)
    }


def cells(by_setting: dict[str, list[Row]], exact: list[Row]) -> dict[str, str]:
    """Over the instances that are not trivial: schedules, best ones, % above the best of all, and mean seconds."""
    by_file = zip(exact, *by_setting.values(), strict=True)
    best = {rows[0].file: min((row.makespan for row in rows if row.makespan), default=0) for rows in by_file}
    found = {}
    for title, rows in (by_setting | {"`auto`, 5 s": exact}).items():
        rows = [row for row in rows if not row.trivial and best[row.file]]
        gaps = [100 * (row.makespan / best[row.file] - 1) for row in rows if row.makespan]
        gap, seconds = f"{fmean(gaps):.1f}%" if gaps else "–", fmean(row.seconds or 0 for row in rows)
        found[title] = f"{len(gaps)}, {gaps.count(0)}, {gap}, {seconds:.2f} s"
    return found


TABLES = {
    "sampling-small": (sampling, ["pi10", "pi20", "pi50"]),
    "sampling-large": (sampling, ["pi100", "pi200"]),
    "schemes": (schemes, ["pi20", "pi50", "pi100"]),
}

if __name__ == "__main__":
    given = arguments(__doc__, TABLES)
    for table in given.only:
        settings, names = TABLES[table]
        columns = [
            cells(
                measure(given, f"{table}-{name}", [name], settings(name), LIMIT),
                measure(given, name, [name], {"auto": {"algorithm": "auto"}}, 5)["auto"],
            )
            for name in names
        ]
        print_table([table, *names], ([title, *(column[title] for column in columns)] for title in columns[0]))

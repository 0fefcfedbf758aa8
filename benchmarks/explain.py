"""How long `explain` takes on the built-in examples and on sm-j30, with the algorithms compiled."""

from collections.abc import Sequence
from statistics import median
from time import perf_counter
from typing import Any

import prpsp
from benchmarks.common import arguments, print_table
from prpsp.formats import example_names
from prpsp.search.compiling.warming import warm

TIME_LIMIT = 30


def row(name: str, projects: Sequence[prpsp.Project], target: str) -> list[Any]:
    seconds, sizes = [], []
    for project in projects:
        began = perf_counter()
        why = prpsp.explain(project, TIME_LIMIT, progress=False)
        seconds.append(perf_counter() - began)
        sizes += [len(why.project.activities)] if why.project and why.minimal else []
    return [
        name,
        len(projects),
        len(sizes),
        f"{median(sizes):g}",
        f"{median(seconds):.2f}",
        f"{max(seconds):.2f}",
        target,
    ]


if __name__ == "__main__":
    folder = arguments(__doc__, []).instances / "sm-j30"
    list(warm())
    rows = [
        row("built-in examples", [prpsp.example(name) for name in example_names("**/*.json")], "each under 1 s"),
        row("sm-j30", [prpsp.read(file) for file in sorted(folder.iterdir())], "median under 2 s"),
    ]
    print_table(["projects", "count", "minimal", "median activities", "median s", "longest s", "target"], rows)

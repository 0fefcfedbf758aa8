"""Start-up, compilation, nodes a second, and time and memory by size. Each figure is from a fresh process."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.common import arguments, print_table

# An instance that keeps each algorithm busy, and what it takes to make a heuristic go on.
BUSY: dict[str, tuple[str, dict[str, Any]]] = {
    "relaxation": ("pi20/pi20_21.json", {}),
    "constructive": ("pi20/pi20_21.json", {}),
    "sampling": ("pi20/pi20_21.json", {"samples": None}),
    "construction-scheme": ("pi20/pi20_21.json", {"runs": None}),
    "relaxation-scheme": ("pi20/pi20_21.json", {"runs": None}),
    "release-dates": ("rg30/Pat1.rcp", {}),
    "precedence-tree": ("mmlib50/J502_1.mm", {}),
    "learning": ("rg30/Pat1.rcp", {}),
    "serial-scheme": ("rg30/Pat1.rcp", {"lists": None}),
}
FAMILIES: dict[str, dict[str, Any]] = {
    "partial": {"resources": 5, "resource_strength": 0.8},
    "max": {"resources": 5, "max_lags": 0.05, "resource_strength": 0.4},
    "multi-mode": {"resources": 4},
}
PRELUDE = """
import json, resource, sys, time
began = time.perf_counter()
import prpsp
imported = time.perf_counter() - began
def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)
def report(*values):
    print(json.dumps(values))
"""
# Each activity follows one or two of the twelve before it.
LONG_PLAN = """
import random
dice, count = random.Random(0), 2000
activities = [prpsp.Activity(str(j), dice.randint(1, 10), {"crew": dice.randint(1, 4)}) for j in range(count)]
links = {(dice.randrange(max(0, j - 12), j), j) for j in range(1, count) for _ in range(dice.randint(1, 2))}
project = prpsp.Project(activities, [prpsp.Resource("crew", "renewable", 8)], precedences=sorted(links))
result = prpsp.solve(project, node_limit=3, compiled=True)
assert result.makespan
report(result.seconds)
"""


def fresh(code: str, **environment: str) -> list[Any]:
    environment |= {"PRPSP_PROGRESS": "0"}
    return json.loads(subprocess.check_output([sys.executable, "-c", PRELUDE + code], env=os.environ | environment))


def start_up(given: Any) -> None:
    def command(file: Path, **environment: str) -> float:
        began, words = perf_counter(), [sys.executable, "-m", "prpsp", "solve", str(file), "--time-limit", "5"]
        subprocess.run(words, env=os.environ | environment, check=True, capture_output=True)
        return perf_counter() - began

    files = sorted((given.instances / "sm-j30").iterdir())
    fresh("from prpsp.search.compiling.warming import warm\nreport(*warm())")
    times = {
        "`import prpsp`, median of 5": median(fresh("report(imported)")[0] for _ in range(5)),
        "`prpsp solve` on sm-j30, median of the whole command": median(map(command, files)),
        "a first schedule of 2,000 activities with one crew": fresh(LONG_PLAN)[0],
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        times[f"`prpsp solve` on {files[0].name} with an empty cache"] = command(files[0], NUMBA_CACHE_DIR=cache)
    print_table(["what", "seconds"], [[what, f"{seconds:.2f}"] for what, seconds in times.items()])


def kernels(given: Any) -> None:
    def rows() -> Iterator[list[Any]]:
        for algorithm, (file, options) in BUSY.items():
            call = (
                f"prpsp.solve(prpsp.read({str(given.instances / file)!r}), {algorithm!r}, compiled=True, **{options!r}"
            )
            load = f"{call}, node_limit=1); report(time.perf_counter() - began - imported)"
            rates = (
                f"report(*(r.nodes / r.seconds for r in [{call}, time_limit=1, rules=rules) for rules in ([], None)]))"
            )
            with tempfile.TemporaryDirectory() as cache:
                (cold,), (warm,), (bare, tuned) = (fresh(code, NUMBA_CACHE_DIR=cache) for code in (load, load, rates))
            yield [f"`{algorithm}`", f"{cold:.0f}", f"{warm:.2f}", file, int(round(bare, -2)), int(round(tuned, -2))]

    print_table(
        ["algorithm", "first compilation, s", "from the cache, s", "instance", "nodes a second, bare", "tuned"], rows()
    )


def sizes(given: Any) -> None:
    def rows() -> Iterator[list[Any]]:
        for kind, parameters in FAMILIES.items():
            for count in (50, 100, 200, 500):
                status, makespan, bound, seconds, memory = fresh(
                    f"project = prpsp.generate({kind!r}, activities={count}, longest=10, **{parameters!r})\n"
                    "result = prpsp.solve(project, time_limit=3, compiled=True)\n"
                    "report(result.status, result.makespan, result.bound, result.seconds, peak())"
                )
                yield [kind, count, status, makespan or "", bound or "", f"{seconds:.2f}", memory]

    print_table(["kind", "activities", "status", "makespan", "bound", "seconds", "peak MB"], rows())


def long_runs(given: Any) -> None:
    def rows() -> Iterator[list[Any]]:
        for file in ("pi50/pi50_15.json", "rg30/Pat1.rcp", "mmlib50/J508_1.mm"):
            seconds, *peaks = fresh(
                "import threading\n"
                f"project, peaks = prpsp.read({str(given.instances / file)!r}), []\n"
                "prpsp.solve(project, time_limit=2, compiled=True)\n"
                "timers = [threading.Timer(after, lambda: peaks.append(peak())) for after in (5, 15, 29)]\n"
                "[timer.start() for timer in timers]\n"
                "result = prpsp.solve(project, time_limit=30, compiled=True)\n"
                "[timer.join() for timer in timers]\n"
                "report(result.seconds, *peaks)"
            )
            yield [file, f"{seconds:.0f}", *peaks]

    print_table(["instance", "seconds", "peak MB after 5 s", "15 s", "29 s"], rows())


PARTS = {"kernels": kernels, "sizes": sizes, "long-runs": long_runs, "start-up": start_up}

if __name__ == "__main__":
    given = arguments(__doc__, PARTS)
    for part in given.only:
        PARTS[part](given)

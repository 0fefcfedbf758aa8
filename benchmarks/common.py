"""What the benchmarks share: their arguments, where their rows are kept, and their tables."""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import prpsp
from prpsp.experiments.rows import Row

ROWS = Path("build/benchmarks")


def parser_for(about: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=f"{about} Rows are kept in {ROWS}; delete it to measure afresh.")
    parser.add_argument("instances", type=Path, help="the folder with the sets and known.csv")
    parser.add_argument("--processes", type=int, default=1)
    return parser


def arguments(about: str | None, parts: Iterable[str]) -> argparse.Namespace:
    parser = parser_for(about)
    parser.add_argument("--only", action="append", choices=list(parts), help="repeatable; default: all")
    given = parser.parse_args()
    given.only = given.only or list(parts)
    return given


def measure(
    given: argparse.Namespace, name: str, sets: Sequence[str], settings: Mapping[str, Mapping[str, Any]], limit: float
) -> dict[str, list[Row]]:
    """Each setting's rows, in the order of the files. An error or a contradiction ends the benchmark."""
    ROWS.mkdir(parents=True, exist_ok=True)
    experiment = prpsp.benchmark(
        [given.instances / each for each in sets],
        settings=settings,
        time_limit=limit,
        out=ROWS / f"{name}.csv",
        known=given.instances / "known.csv",
        processes=given.processes,
    )
    if not experiment.complete or experiment.contradictions or any(row.error for row in experiment.rows):
        raise SystemExit(repr(experiment))
    return {setting: [row for row in experiment.rows if row.setting == setting] for setting in settings}


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print()
    for cells in (header, ["---"] * len(header)):
        print("|", " | ".join(cells), "|")
    for row in rows:
        print("|", " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row), "|", flush=True)

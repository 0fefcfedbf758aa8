"""`auto` against the best of three other solvers on each instance, and against the best known bounds."""

import csv
import json
import shlex
import subprocess
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any, NamedTuple

from benchmarks.common import measure, parser_for, print_table
from prpsp.experiments.rows import Row

PEERS = ("chuffed", "cpo", "cpsat")
LIMIT = 5.0
LEAST_SECONDS = 0.001  # two of the peers' clocks can read 0


class Outcome(NamedTuple):
    seconds: float  # to a proof, or else the limit
    makespan: int | None
    bound: int | None


def outcome(status: str, seconds: float, makespan: int | None, bound: int | None) -> Outcome:
    return Outcome(min(seconds, LIMIT) if status in ("optimal", "infeasible") else LIMIT, makespan, bound)


def run_peer(command: str, peer: str, file: str | Path, seconds: float = LIMIT) -> subprocess.CompletedProcess[str]:
    arguments = [str(file), "--peers", peer, "--seconds", str(seconds)]
    return subprocess.run([*shlex.split(command), *arguments], capture_output=True, text=True)


def present_peers(command: str, file: Path) -> list[str]:
    """The peers that run on this file. Each of the others is named, with its error."""
    trials = {peer: run_peer(command, peer, file, 0.1) for peer in PEERS}
    for peer, trial in trials.items():
        if trial.returncode:
            print(f"{peer} is skipped:", *trial.stderr.splitlines()[-1:])
    return [peer for peer, trial in trials.items() if not trial.returncode]


def best_of(command: str, peers: list[str], file: str) -> Outcome:
    """The least time, the shortest schedule and the highest bound that any peer reaches."""
    outcomes = []
    for peer in peers:
        done = run_peer(command, peer, file)
        done.check_returncode()
        if "refused" not in (said := json.loads(done.stdout)):
            outcomes.append(outcome(said["status"], said["seconds"], said["makespan"], said["bound"]))
    return Outcome(
        max(min((each.seconds for each in outcomes), default=LIMIT), LEAST_SECONDS),
        min((each.makespan for each in outcomes if each.makespan is not None), default=None),
        max((each.bound for each in outcomes if each.bound is not None), default=None),
    )


def against_peers(name: str, rows: list[Row], command: str, peers: list[str]) -> list[Any]:
    ours = [outcome(row.status, row.seconds or 0, row.makespan, row.bound) for row in rows]
    theirs = [best_of(command, peers, row.file) for row in rows]
    for row, own, other in zip(rows, ours, theirs, strict=True):
        for schedule, proof in ((own, other), (other, own)):
            is_infeasible = proof.seconds < LIMIT and proof.makespan is None
            if schedule.makespan is not None and (is_infeasible or schedule.makespan < (proof.bound or 0)):
                raise SystemExit(f"{row.file}: {own} contradicts {other}")
    pairs = list(zip(ours, theirs, strict=True))
    searched = [pair for pair, row in zip(pairs, rows, strict=True) if not row.trivial]
    timed = [(a.seconds, b.seconds) for a, b in searched if min(a.seconds, b.seconds) < LIMIT]
    scheduled = [(a, b) for a, b in pairs if a.makespan is not None and b.makespan is not None]
    sides = list(zip(*scheduled, strict=True))
    return [
        name,
        len(rows),
        " / ".join(str(sum(each.seconds < LIMIT for each in side)) for side in (ours, theirs)),
        " / ".join(f"{fmean(each.makespan for each in side):.1f}" for side in sides),
        " / ".join(f"{fmean(each.bound for each in side):.1f}" for side in sides),
        " / ".join(f"{1000 * median(side):,.1f}" for side in zip(*timed, strict=True)),
        f"{geometric_mean(b / a for a, b in timed):.1f}×" if timed else "",
    ]


def against_records(name: str, rows: list[Row], instances: Path) -> list[Any]:
    with (instances / "known.csv").open() as file:
        known = {each["file"]: each for each in csv.DictReader(file)}
    pairs: list[Any] = [(row, known[f"{name}/{Path(row.file).name}"]) for row in rows]
    above = fmean(row.makespan / int(best["upper"]) - 1 for row, best in pairs)
    below = fmean(1 - row.bound / int(best["lower"]) for row, best in pairs)
    return [name, len(rows), f"{above:.1%}", f"{below:.1%}"]


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--only", action="append", help="a folder of instances; repeatable; default: all")
    parser.add_argument("--peers", help="the command that runs the peers; without it, only the open sets run")
    given = parser.parse_args()
    names = given.only or sorted(each.name for each in given.instances.iterdir() if each.is_dir())
    open_sets = [name for name in names if name.startswith("open-")]
    others = [name for name in names if name not in open_sets]

    def rows_of(name: str) -> list[Row]:
        return measure(given, name, [name], {"auto": {"algorithm": "auto"}}, LIMIT)["auto"]

    header = ["set", "files", "schedule above the best known", "bound below the best known"]
    print_table(header, (against_records(name, rows_of(name), given.instances) for name in open_sets))
    peers = present_peers(given.peers, min((given.instances / others[0]).iterdir())) if given.peers and others else []
    if peers:
        header = ["set", "files", "decided", "mean makespan", "mean bound", "median ms", "speed-up"]
        print_table(header, (against_peers(name, rows_of(name), given.peers, peers) for name in others))

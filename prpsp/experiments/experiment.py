"""The outcome of an experiment: its summary table, its cactus plot, and the check against known answers."""

import csv
import io
import math
from collections import Counter
from pathlib import Path, PurePath
from statistics import fmean
from typing import Any, NamedTuple

from prpsp.display.tables import Table, Tabular, counted
from prpsp.experiments.rows import Row
from prpsp.formats.data_frames import frame_of
from prpsp.formats.files import about, at, load
from prpsp.formats.text import decode
from prpsp.model.errors import InputError, shown, unknown

STATUSES = {"#opt": "optimal", "#inf": "infeasible", "#feas": "feasible", "#unk": "unknown", "#err": "error"}


class Answer(NamedTuple):
    """What is known about an instance: whether it is optimal, infeasible or open, and bounds on its makespan."""

    status: str
    lower: int | None
    upper: int | None


def read_known(path: Path) -> dict[tuple[str, ...], Answer]:
    """Read a CSV file of known answers. The keys are the parts of each path in its column `file`."""
    answers = {}
    with about(path):
        reader = csv.DictReader(io.StringIO(decode(load(path), path.name, None)), restval="")
        reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
        if not {"file", *Answer._fields} <= set(reader.fieldnames):
            raise InputError("A file of known answers needs the comma-separated columns file, status, lower and upper.")
        for row in (row for row in reader if row["file"].strip()):
            with at(f"line {reader.line_num}"):
                status = row["status"].strip().lower()
                texts = [row[name].strip() for name in ("lower", "upper")]
                if status not in ("optimal", "infeasible", "open"):
                    raise unknown("status", status, ("optimal", "infeasible", "open"))
                if not all(text.isdecimal() and len(text) < 19 for text in texts if text):
                    raise InputError(f"The bounds must be whole numbers or empty, not {shown(texts)}.")
            lower, upper = (int(text) if text else None for text in texts)
            answers[PurePath(row["file"].strip().replace("\\", "/")).parts] = Answer(status, lower, upper)
    return answers


def contradiction(row: Row, answer: Answer) -> str:
    """Return how a run's result contradicts the known answer, or "" if it does not."""
    if row.makespan is not None and answer.status == "infeasible":
        return f"makespan {row.makespan}, but it is known to be infeasible"
    if row.makespan is not None and row.makespan < (answer.lower or 0):
        return f"makespan {row.makespan}, below the known lower bound {answer.lower}"
    if row.status == "infeasible" and (answer.upper is not None or answer.status == "optimal"):
        return "infeasible, but a schedule is known"
    if answer.upper is not None and (row.bound or 0) > answer.upper:
        return f"bound {row.bound}, above the known makespan {answer.upper}"
    return ""


class Experiment(Tabular):
    """The runs of an experiment, as `prpsp.benchmark` returns them. Printing it shows the summary.

    Attributes:
        rows: A named tuple (`Row`) for each run.
        complete: False if Ctrl-C has ended the experiment early.
        contradictions: A sentence for each result that disagrees with a known answer.
    """

    def __init__(self, rows: list[Row], answers: dict[tuple[str, ...], Answer], complete: bool) -> None:
        self.rows, self.complete = rows, complete
        self._has_answers = bool(answers)
        self._checked = 0
        self.contradictions: list[str] = []
        for row in rows:
            parts = Path(row.file).absolute().parts
            answer = next((answers[parts[i:]] for i in range(len(parts)) if parts[i:] in answers), None)
            self._checked += answer is not None and row.status != "error"
            if answer is not None and (text := contradiction(row, answer)):
                self.contradictions.append(f"{row.file}, {_name(row)}: {text}.")

    def summary(self) -> list[dict[str, Any]]:
        """Sum up the runs by folder, algorithm and setting, as the tables in the papers do.

        Returns:
            A dict for each group. "set" is the folder, "run" the algorithm and setting, and "#inst" the number of
                instances. "#opt", "#inf", "#feas", "#unk" and "#err" count them by status. "#trivial" counts those
                whose earliest-start schedule is feasible, which stay in the other counts too. "above ES %" and "above
                bound %" are the mean deviations of the makespans found from the critical path and from the run's own
                lower bound. "nodes" is a sum, and "mean s" the mean time of a run.
        """
        groups: dict[tuple[str, str], list[Row]] = {}
        for row in self.rows:
            groups.setdefault((str(Path(row.file).absolute().parent), _name(row)), []).append(row)
        entries = []
        for (folder, name), rows in groups.items():
            statuses = Counter(row.status for row in rows)
            ran = [row for row in rows if row.seconds is not None]
            entries.append(
                {
                    "set": Path(folder).name,
                    "run": name,
                    "#inst": len(rows),
                    "#trivial": sum(row.trivial or 0 for row in rows),
                }
                | {title: statuses[status] for title, status in STATUSES.items()}
                | {"above ES %": _deviation(rows, "earliest"), "above bound %": _deviation(rows, "bound")}
                | {"nodes": sum(row.nodes or 0 for row in rows)}
                | {"mean s": round(fmean(row.seconds or 0 for row in ran), 4) if ran else None}
            )
        return entries

    def to_pandas(self) -> Any:
        """Convert the runs into a pandas DataFrame. pandas has to be installed.

        Returns:
            A row for each run, with the columns of the experiment's CSV file.
        """
        return frame_of(Row._fields, self.rows)

    def cactus(self, measure: str = "seconds") -> Any:
        """Draw a cactus plot: how many instances each setting proves optimal or infeasible within a given effort.

        Args:
            measure: The effort on the horizontal axis, "seconds" or "nodes".

        Returns:
            A plotly figure with a curve for each algorithm and setting.

        Raises:
            InputError: If the measure is unknown.
        """
        from prpsp.views.figures import figure
        from prpsp.views.pictures.cactus import cactus_spec

        if measure not in ("seconds", "nodes"):
            raise unknown("measure", measure, ("seconds", "nodes"))
        efforts: dict[str, list[float]] = {_name(row): [] for row in self.rows}
        limits: dict[str, float] = {}
        for row in (row for row in self.rows if row.status != "error"):
            if row.decided:
                efforts[_name(row)].append(getattr(row, measure))
            else:
                limits[_name(row)] = min(getattr(row, measure), limits.get(_name(row), math.inf))
        return figure(cactus_spec(efforts, limits, measure))

    def _display(self) -> tuple[str, list[Table]]:
        """Return the headline, and the tables of the summary, the contradictions and the errors."""
        headline = counted(len(self.rows), "run") + (", then interrupted." if not self.complete else ".")
        if self._has_answers:
            wrong = counted(len(self.contradictions), "contradiction")
            headline += f" {self._checked:,} checked against known answers: {wrong}."
        summary = self.summary()
        return headline, [
            Table(list(summary[0]) if summary else [], [list(entry.values()) for entry in summary]),
            Table(["contradiction"], [[text] for text in self.contradictions]),
            Table(["file", "run", "error"], [[row.file, _name(row), row.error] for row in self.rows if row.error]),
        ]


def _name(row: Row) -> str:
    """Return the title of a row's algorithm and setting, for tables and plots."""
    return row.setting if row.setting.startswith(row.algorithm) else f"{row.algorithm} {row.setting}".strip()


def _deviation(rows: list[Row], field: str) -> float | None:
    """Return the mean percentage by which the makespans exceed the lower bound in the Row field `field`.

    Return None if no row has both a makespan and a positive bound.
    """
    ratios = [row.makespan / getattr(row, field) for row in rows if row.makespan is not None and getattr(row, field)]
    return round(100 * (fmean(ratios) - 1), 1) if ratios else None

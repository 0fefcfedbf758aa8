"""What the learner's rules for long searches are worth, on instances that stay open."""

from statistics import fmean
from typing import Any

import prpsp
from benchmarks.common import arguments, measure, print_table

LIMIT = 3
# The sets of each table, and the rules that it leaves out in turn.
TABLES = {
    "single-mode": (["open-j90", "open-rg300"], [[], ["feasible-subsets"], ["energetic-reasoning"]]),
    "multi-mode": (["open-mmlib50", "open-mmlib100"], [[], ["neighbourhoods"]]),
}


def rows_of(table: str, given: Any) -> list[list[Any]]:
    sets, omissions = TABLES[table]
    rules = set(prpsp.ALGORITHMS["learning"].rules) - {"conflicts"}
    rules -= {"neighbourhoods"} if table == "single-mode" else set()
    settings = {
        f"without `{left_out[0]}`" if left_out else "default": {
            "algorithm": "learning",
            "rules": sorted(rules - set(left_out)),
        }
        for left_out in omissions
    }
    lines = []
    for name in sets:
        measured = measure(given, f"learning-{name}", [name], settings, LIMIT)
        unscheduled = {row.file for rows in measured.values() for row in rows if row.makespan is None}
        for setting, all_rows in measured.items():
            rows: list[Any] = [row for row in all_rows if row.file not in unscheduled]
            means = fmean(row.makespan for row in rows), fmean(row.bound for row in rows)
            lines.append([name, len(rows), setting, *(f"{mean:.1f}" for mean in means)])
    return lines


if __name__ == "__main__":
    given = arguments(__doc__, TABLES)
    lines = (line for table in given.only for line in rows_of(table, given))
    print_table(["set", "files", "rules", "mean makespan", "mean bound"], lines)

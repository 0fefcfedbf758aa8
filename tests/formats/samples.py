"""Small files and random projects for the tests of the formats."""

import io

from prpsp import Activity, Mode, Project, Resource
from prpsp.formats import bundled, read_bytes

TEXTS = {
    "csv": (bundled("data") / "workshop.csv").read_text(),
    "json": (bundled("data") / "workshop.json").read_text(),
    "rcp": "4 2\n3 12\n0 0 0 1 2\n4 2 0 1 3\n5 1 7 1 4\n0 0 0 0\n",
    "sch": ("2 1 0 0\n0 1 1 1 [0]\n1 1 1 2 [4]\n2 1 2 1 3 [-6] [5]\n3 1 0\n0 1 0 0\n1 1 4 2\n2 1 5 1\n3 1 0 0\n3\n"),
    "mm": """\
****
projects : 1
jobs (incl. supersource/sink ): 4
horizon : 9
RESOURCES
  - renewable : 1 R
  - nonrenewable : 1 N
  - doubly constrained : 1 D
PROJECT INFORMATION:
pronr. #jobs rel.date duedate tardcost MPM-Time
1 2 3 9 1 9
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 1 2
2 2 1 3
3 1 1 4
4 1 0
REQUESTS/DURATIONS:
jobnr. mode duration R 1 N 1 D 1
----
1 1 0 0 0 0
2 1 4 2 1 0
  2 6 1 0 2
3 1 5 1 7 1
4 1 0 0 0 0
RESOURCEAVAILABILITIES:
R 1 N 1 D 1
3 8 2
****
""",
}
AWKWARD = [
    *("=1+1", "+2", "-x", "@sum", "'=2", "'", "-", "=", "#N/A", "<img src=x onerror=…>", "</script>", "a_b%$"),
    *("A", "A-1", "A SS+1", "A SS", "A; B", "A, B", "A  B", 'say "hi"', '"A"', "two\nlines", "tab\there"),
    *("1", "1.0", "0", "1,0", "6-7", "007", "Start", "END", "FS", "溶接", "Сварка", "_x0041_", "_x005F_"),
]


def parse(text, extension):
    return read_bytes(text.encode(), f"workshop.{extension}")


def workbook(rows, change=None):
    from openpyxl import Workbook

    book = Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def constraints(project):
    """All that a project says, but for its name, the order of its links and lags that others outdo."""
    lags = {(i, j): lag for i, j, lag in sorted(project.lags)}
    fields = project.activities, project.resources, project.deadline, project.discount_rate
    return *fields, set(project.precedences), lags


def random_project(rng):
    """A project that uses every feature of the model, with names that are hard on a format."""

    def maybe(value, otherwise=None):
        return value if rng.random() < 0.3 else otherwise

    def money():
        return rng.choice([0, 0, -5, 1.234, 1e-7, 2500, (-1.5, 2), (3,)])

    resources = []
    for name in rng.sample(AWKWARD, rng.randint(0, 3)):
        kind, capacity = rng.choice(["renewable", "nonrenewable", "partial"]), rng.randint(0, 1200)
        periods = rng.sample(range(1, 7), rng.randint(0, 4)) if kind == "partial" else None
        varying = maybe([3, 0, 2][: rng.randint(1, 3)]) if kind == "renewable" else None
        resources.append(Resource(name, kind, varying or capacity, periods))
    activities = [
        Activity(
            name,
            modes=[
                Mode(rng.randint(0, 5), {r.name: rng.randint(0, 2) for r in resources}, cash_flow=money())
                for _ in range(maybe(3, 1))
            ],
            **{key: rng.randint(0, 9) for key in ("release", "deadline", "due", "weight") if maybe(True)},
        )
        for name in rng.sample(AWKWARD, rng.randint(0, 12))
    ]
    names = ["start", "end", *(activity.name for activity in activities)]
    return Project(
        activities,
        resources,
        precedences=[rng.sample(names, 2) for _ in range(rng.randint(0, 8))],
        lags=[(*rng.sample(names, 2), rng.randint(-3, 3)) for _ in range(rng.randint(0, 12))],
        deadline=maybe(rng.randint(0, 30)),
        discount_rate=maybe(0.015, 0),
        name=rng.choice(AWKWARD),
    )

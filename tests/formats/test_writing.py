"""What is written reads back the same, or is refused."""

import csv
import os
import random

import pytest
from openpyxl import load_workbook

from prpsp import Activity, InputError, Mode, Project, Resource, check
from prpsp.formats import example, read, write, write_schedule
from tests.formats.samples import AWKWARD, constraints, random_project

PLAIN = Project([Activity("A", 2, {"crew": 1}), Activity("B", 3)], [Resource("crew", "renewable", 2)])


def again(project, path):
    write(project, path)
    return read(path)


@pytest.mark.parametrize(("extension", "count"), [("json", 150), ("csv", 400), ("xlsx", 30)])
def test_json_holds_every_project_and_tables_every_constraint(tmp_path, extension, count):
    for seed in range(count):
        project = random_project(random.Random(seed))
        copy = again(project, tmp_path / f"a.{extension}")
        assert copy == project if extension == "json" else constraints(copy) == constraints(project), seed


def numbered_project(rng, extension):
    """A project that this format holds, with its activities in no topological order."""
    kinds = ["renewable"] if extension == "rcp" else ["renewable", "nonrenewable"]
    resources = [Resource(name, rng.choice(kinds), rng.randint(2, 6)) for name in "xyz"[: rng.randint(0, 3)]]
    names, release = rng.sample("ABC", 3), rng.randint(0, 1) * (extension != "rcp")
    activities = [
        Activity(
            name,
            modes=[
                Mode(rng.randint(0, 3), {r.name: rng.randint(0, 2) for r in resources})
                for _ in range(2 if extension == "mm" else 1)
            ],
            release=release,
            deadline=rng.choice([None, 7]) if extension == "sch" else None,
        )
        for name in names
    ]
    project = Project(activities, resources, precedences=rng.sample([*map(tuple, ["AB", "BC", "AC"])], 1))
    lags = [(*rng.sample(project.names, 2), rng.randint(-6, 1)) for _ in range(2)]
    return project.replace(lags=lags, deadline=rng.choice([None, 8])) if extension == "sch" else project


@pytest.mark.parametrize("extension", ["sm", "mm", "rcp", "sch"])
def test_numbered_formats_allow_the_same_schedules(tmp_path, extension):
    rng, verdicts = random.Random(extension), set()
    for _ in range(40):
        project = numbered_project(rng, extension)
        copy = again(project, tmp_path / f"a.{extension}")
        for _ in range(60):
            starts = [0, *rng.choices(range(7), k=3), rng.randint(6, 9)]
            modes = [1, *(rng.randint(1, len(a.modes)) for a in project.activities), 1]
            verdicts.add((not check(project, starts, modes), not check(copy, starts, modes)))
    assert verdicts == {(True, True), (False, False)}


@pytest.mark.parametrize(("extension", "layout"), [("mm", "psplib"), ("rcp", "patterson"), ("sch", "rcpsp_max")])
def test_another_reader_takes_what_is_written(tmp_path, extension, layout):
    write(PLAIN, path := tmp_path / f"a.{extension}")
    peer = pytest.importorskip("psplib").parse(path, layout)
    assert [(a.modes[0].duration, a.modes[0].demands, a.successors) for a in peer.activities[1:]] == [
        (2, [1], [3]),
        (3, [0], [3]),
        (0, [0], []),
    ]


def test_lags_that_are_precedences_go_back_into_psplib(tmp_path):
    lagged = again(PLAIN.replace(precedences=[("A", "B")]), tmp_path / "a.sch")
    assert again(lagged, tmp_path / "a.sm").precedences == (("2", "3"),)


@pytest.mark.parametrize(
    ("project", "extensions", "reason"),
    [
        (example("workshop"), "sm mm rcp sch", 'partial resource "weekend"'),
        (example("sprecher-drexl"), "sm rcp sch", '2 modes of "2"'),
        (PLAIN.replace(deadline=9), "sm mm rcp", "deadline 9"),
        (PLAIN.replace(lags=[("A", "B", 1)]), "sm mm rcp", "time lag A → B of 1"),
        (PLAIN.replace(precedences=[("end", "B")]), "sm mm rcp", "precedence end → B"),
        (PLAIN.replace(discount_rate=0.1), "sm mm rcp sch", "discount rate"),
        (PLAIN.with_activity("A", release=1), "sm mm rcp", 'release date or deadline of "A"'),
        (PLAIN.with_activity("A", due=1), "sm mm rcp sch", "due date"),
        (PLAIN.with_resource("crew", capacity=[1, 2]), "sm mm rcp sch", "varying capacity"),
        (PLAIN.with_resource("crew", kind="nonrenewable"), "rcp", "nonrenewable resource"),
        (Project([Activity("Capacity", 1)]), "csv xlsx", "keyword"),
        (Project([], [Resource("duration", "renewable", 1)]), "csv xlsx", "keyword"),
        (Project([Activity(" A", 1)]), "csv xlsx", "outer spaces"),
    ],
)
def test_refusals_say_why_and_leave_no_file(tmp_path, project, extensions, reason):
    for extension in extensions.split():
        with pytest.raises(InputError, match=f"a.{extension}: This format cannot hold .*{reason}"):
            write(project, tmp_path / f"a.{extension}")
    assert not list(tmp_path.iterdir())


def test_a_table_that_would_lose_an_activity_is_not_written(tmp_path):
    with pytest.raises(InputError, match="could not be read again"):
        write(Project([Activity("A", 1), Activity("Total", 2)]), tmp_path / "a.csv")


def test_no_name_becomes_a_formula(tmp_path):
    project = Project([Activity(name, 1) for name in AWKWARD], precedences=[("=1+1", "A")])
    for save in (write, lambda p, path: write_schedule(p, dict.fromkeys(AWKWARD, 0), None, path)):
        save(project, tmp_path / "a.xlsx")
        sheet = load_workbook(tmp_path / "a.xlsx").active
        assert {cell.data_type for row in sheet.rows for cell in row} == {"s", "n"}
        assert "=1+1" in [cell.value for cell in sheet["A"]]
        save(project, tmp_path / "a.csv")
        with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert "'=1+1" in cells
        assert not [cell for cell in cells if len(cell) > 1 and cell[0] in "=+-@"]


def test_a_schedule_as_csv(tmp_path):
    project = PLAIN.with_activity("B", modes=[Mode(3), Mode(5)])
    write_schedule(project, [0, 0, 2, 7], [1, 1, 2, 1], tmp_path / "a.csv")
    rows = ["activity,mode,start,finish", "start,1,0,0", "A,1,0,2", "B,2,2,7", "end,1,7,7"]
    assert (tmp_path / "a.csv").read_text().splitlines() == rows
    with pytest.raises(InputError, match="There is no schedule"):
        write_schedule(project, None, None, tmp_path / "a.csv")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write(PLAIN, path := tmp_path / "a.json")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write(example("workshop"), path)
    assert (read(path), list(tmp_path.iterdir())) == (PLAIN, [path])

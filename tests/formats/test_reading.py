"""What well-formed files mean, however they were saved."""

import subprocess
import sys

import pytest

from prpsp import Activity, InputError, Mode, Project, Resource
from prpsp.formats import bundled, example, example_names, read, read_bytes
from tests.formats.samples import TEXTS, constraints, parse, workbook

HEADER = "activity,duration,predecessors\n"


def test_every_example_loads_and_an_unknown_one_lists_them():
    assert all(example(name).activities for name in example_names())
    assert read(bundled("data") / "workshop.csv") == example("workshop")
    with pytest.raises(InputError, match=r'Did you mean "workshop"\? Valid: .*four-activity'):
        example("workshops")


def test_importing_the_formats_leaves_openpyxl_alone():
    code = "import sys, prpsp.formats; sys.exit('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=bundled("data").parent).returncode == 0


def test_psplib_with_a_doubly_constrained_resource_and_a_release_date():
    modes = [Mode(4, {"R1": 2, "N1": 1}), Mode(6, {"R1": 1, "D1": 2, "D1 total": 2})]
    last = Activity("3", 5, {"R1": 1, "N1": 7, "D1": 1, "D1 total": 1}, release=3)
    resources = [Resource("R1", "renewable", 3), Resource("N1", "nonrenewable", 8)]
    resources += [Resource("D1", "renewable", 2), Resource("D1 total", "nonrenewable", 2)]
    assert parse(TEXTS["mm"], "mm") == Project(
        [Activity("2", modes=modes, release=3), last], resources, precedences=[(2, 3)], name="workshop"
    )


def test_progen_max_keeps_its_lags_and_an_arc_from_the_end_is_a_deadline():
    project = parse(TEXTS["sch"].replace("3 1 0\n", "3 1 1 0 [-20]\n"), "sch")
    assert project.lags == (("start", "1", 0), ("1", "2", 4), ("2", "1", -6), ("2", "end", 5))
    assert project.deadline == 20


@pytest.mark.parametrize(
    ("text", "names", "precedences"),
    [
        ("2 0\n3 1 2\n4 0", "12", ["12"]),
        ("3 0\n0 1 3\n2 1 1\n0 0", "12", ["21"]),
        ("3 0\n0 1 2\n2 0\n0 1 2", "23", ["32"]),
        ("4 0\n0 1 2\n2 2 3\n4\n1 0\n0 0", "23", ["23"]),
    ],
)
def test_only_true_dummies_vanish(text, names, precedences):
    project = parse(text, "rcp")
    assert (project.names[1:-1], project.precedences) == (tuple(names), tuple(map(tuple, precedences)))


SAVED_AS = {
    **{name: lambda t, name=name: t.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "no last newline": lambda t: t.rstrip().encode(),
    "ctrl-z": lambda t: t.encode() + b"\x1a",
    "blank lines and spaces": lambda t: ("\n " + t.replace("\n", " \n\n ")).encode(),
}


@pytest.mark.parametrize("extension", TEXTS)
@pytest.mark.parametrize("form", SAVED_AS)
def test_encodings_and_line_endings(extension, form):
    content = SAVED_AS[form](TEXTS[extension])
    assert read_bytes(content, f"workshop.{extension.upper()}") == parse(TEXTS[extension], extension)


def test_a_code_page_is_assumed_aloud_or_named():
    with pytest.warns(UnicodeWarning, match="a.csv, line 2.*Windows-1252.*Schweißen") as told:
        assert read_bytes(f"{HEADER}Schweißen,1".encode("cp1252"), "a.csv").names[1] == "Schweißen"
    assert told[0].filename == __file__
    assert read_bytes(f"{HEADER}Сварка,1".encode("cp1251"), "a.csv", encoding="cp1251").names[1] == "Сварка"


@pytest.mark.parametrize(
    ("extension", "changes"),
    [
        ("csv", {"; ": "&", ",": ";", "&": ", ", "Cut;3": "Cut;3,0"}),
        ("csv", {",": "\t"}),
        ("csv", {",": " , ", "FS+1..3": "fs + 1 .. 3"}),
        ("csv", {"activity": "Plan; duration, roughly\n,,\nactivity"}),
        ("csv", {",": ",,", "\n": ",\n,,,\n"}),
        ("csv", {"activity": "Activity", "capacity": "CAPACITY", "predecessors": "Predecessor"}),
        ("csv", {"3,,2": "3.0,-,2.00", "periods,,,": "periods,-,-,-", "FS+": "+"}),
        ("csv", {"Paint; Wire": "Paint Wire", "deadline,21,": "deadline,,21"}),
        ("csv", {"deadline": "kind,,,Renewable,partially renewable\ndeadline"}),
        ("csv", {"weekend": "weekend,Notes", "3,,2,1": "３,,2,1,by hand", ",,,3,1": ",,,3,1,checked"}),
        ("csv", {"weekend\n": "weekend\n-,-,-,-,-\n"}),
        ("json", {": 3": ": 3.0", '"lags"': '"Lags"', "partial": "Partial"}),
        ("mm", {"PRECEDENCE": "Precedence", "R 1": "r1", "3 8 2": "3.0 8,0 2"}),
        ("rcp", {"4 2\n": "My project\n4 2\n"}),
        ("sch", {"[-6]": "[ -6 ]"}),
    ],
)
def test_other_spellings(extension, changes):
    text = TEXTS[extension]
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    assert parse(text, extension) == parse(TEXTS[extension], extension)


@pytest.mark.parametrize(
    ("cell", "precedences", "lags"),
    [
        ("A FS", ["A"], []),
        ("A-1", ["A-1"], []),
        ("A -1", [], [("A", "Z", 2)]),
        ("A FS+0..2", ["A"], [("Z", "A", -5)]),
        ("A SS-2..-1", [], [("A", "Z", -2), ("Z", "A", 1)]),
        ("A FF+1", [], [("A", "Z", -1)]),
        ("A SF+1..2", [], [("A", "Z", -4), ("Z", "A", 3)]),
        ("7SS+2", [], [("7", "Z", 2)]),
        ("7.0; cut to size", ["7", "cut to size"], []),
        ('"7,A"', ["7", "A"], []),
        ('"A SS+2, 7"', ["7"], [("A", "Z", 2)]),
        ("Start+4", [], [("start", "Z", 4)]),
    ],
)
def test_predecessors_defined_further_down(cell, precedences, lags):
    project = parse(f"{HEADER}Z,5,{cell}\nA,3\nA-1,1\n7,2\ncut to size,1", "csv")
    assert (project.precedences, project.lags) == (tuple((name, "Z") for name in precedences), tuple(lags))


@pytest.mark.filterwarnings("ignore:.*modes of one activity")
def test_a_repeated_name_adds_a_mode_and_a_capacity_makes_a_resource():
    project = parse("activity,duration,weight,due\nA,1,2,9\nB,1\nA,3,1\ncapacity,,2; 1", "csv")
    assert project.activity("A") == Activity("A", modes=[Mode(1, {"weight": 2}), Mode(3, {"weight": 1})], due=9)
    assert project.resources == (Resource("weight", "renewable", [2, 1]),)


def test_a_workbook_with_notes_a_title_numbers_and_merged_cells():
    rows = [[None, *(int(c) if c.isdigit() else c for c in x.split(","))] for x in TEXTS["csv"].splitlines()]

    def decorate(book):
        book.active.merge_cells("A1:F1")
        book.active.merge_cells("F4:F8")
        book.create_sheet("notes", 0).append(["nothing here"])

    content = workbook([["Our plan"], [], *rows], decorate)
    assert constraints(read_bytes(content, "a.XLSX")) == constraints(example("workshop"))

"""A whole class: finding each hand-in, matching it to the roster, and the file that goes back to the LMS."""

import io
import zipfile
from pathlib import PurePosixPath

import nbformat
import pytest

from prpsp import InputError
from prpsp.cli import main
from prpsp.course.grading import hand_ins
from prpsp.course.grading.hand_ins import File, HandIn, find_hand_ins
from prpsp.course.grading.marking import Marks
from prpsp.course.grading.roster import Roster
from prpsp.formats import xlsx_file
from tests.support.grading import BROKEN, earliest, lab_1, table

WORKSHEET = """Identifier,"Full name","ID number","Email address",Status,Grade,"Maximum Grade","Last modified (grade)"
"Participant 11","Zoë Müller",101,a@example.org,Submitted,,100.00,-
"Participant 12","Sam One",102,b@example.org,Submitted,,100.00,-
"Participant 13","Sam One",103,c@example.org,Submitted,,100.00,-
"Participant 14","Absent Four",104,d@example.org,"No submission",,100.00,-
"Participant 15","=Paper Five",105,e@example.org,Submitted,40.00,100.00,-
"""
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (901),Lab 10 (902),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,14.00,3.00,(read only)
"One, Sam",7001,101,sone,A,,-1.50,
"Two, Kim",7002,102,ktwo,A,,2.00,
"Student, Test",7999,,abc,A,,,
"""


def saved(seed, *cells):
    return nbformat.writes(lab_1(seed, *cells))


def zipped(files):
    """A name may come with the day of the month on which its file was changed."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            name, day = name if isinstance(name, tuple) else (name, 1)
            archive.writestr(zipfile.ZipInfo(name, (2026, 5, day, 0, 0, 0)), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def marked(folder, files, roster):
    (folder / "in.zip").write_bytes(zipped(files))
    (folder / "roster.csv").write_text(roster, encoding="utf-8")
    flags = ["--roster", str(folder / "roster.csv"), "--out", str(folder / "marks.csv")]
    assert main(["grade", str(folder / "in.zip"), *flags]) == 0
    return table(folder / "marks.csv")


def test_from_moodle_and_back(tmp_path, capsys):
    files = {
        ("Zoë Müller_11_assignsubmission_file/b.ipynb", 2): saved(101, earliest(101), BROKEN),
        ("Zoë Müller_11_assignsubmission_file/a.ipynb.json", 3): saved(101, earliest(101)),
        "Sam One_13_assignsubmission_file_/work.zip": zipped(
            {
                "lab/1.ipynb": saved("s0103", "from mine import *", "sheet.check(4, f)"),
                "lab/mine.py": f"f = {BROKEN[15:-1]}",
            }
        ),
        "Sam One_12_assignsubmission_file/1.ipynb": saved(103, earliest(103), BROKEN),
        "Paper Five_15_assignsubmission_file/1.pdf": "%PDF",
        "Gone Six_16_assignsubmission_file/1.ipynb": saved(106),
    }
    rows = marked(tmp_path, files, WORKSHEET)
    assert [(row["student"], row["points"]) for row in rows] == [
        *(("Zoë Müller", "1"), ("Sam One", "2"), ("Sam One", "1")),
        *(("Absent Four", ""), ("'=Paper Five", "0"), ("", "0")),
    ]
    notes = ["b.ipynb (2 of 7)", "not the student's number, 102", "", "Nothing was", "no notebook", "the roster"]
    for row, note in zip(rows, notes, strict=True):
        assert note in row["notes"] and bool(note) == bool(row["notes"])
    before, after = table(tmp_path / "roster.csv"), table(tmp_path / "marks-import.csv")
    assert [row["Grade"] for row in after] == ["14.29", "28.57", "14.29", "", "40.00"]
    assert [row | {"Grade": ""} for row in after[:4]] == before[:4]
    assert "Nothing handed in: Absent Four." in capsys.readouterr().out


def test_from_canvas_and_back(tmp_path):
    files = {
        "onesam_7001_5001_lab1.ipynb": saved(101),
        "onesam_LATE_7001_5009_lab1-1.ipynb": saved(101, "import helper\nsheet.check(4, helper.f)"),
        "onesam_LATE_7001_5010_helper.py": f"f = {BROKEN[15:-1]}",
        "twokim_7002_5003_lab1.ipynb": saved(102, "import helper\nsheet.check(4, helper.f)"),
    }
    rows = marked(tmp_path, files, CANVAS)
    assert [(row["student"], row["points"]) for row in rows] == [("One, Sam", "1"), ("Two, Kim", "0")]
    assert "ModuleNotFoundError" in rows[1]["notes"]
    filled = CANVAS.replace("A,,-1.50", "A,2.00,-1.5").replace("A,,2.00", "A,0.00,2.00")
    assert (tmp_path / "marks-import.csv").read_text() == filled


def roster_of(folder, text):
    (folder / "roster.csv").write_text(text, encoding="utf-8")
    return Roster(folder / "roster.csv")


def marks_of(name, seed=None):
    return Marks(HandIn(File(PurePosixPath(name))), 3, seed, {1: 1, 2: 1}, {1: True})


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee,101\nJoann Lee,102\nAnn Lee Roß,103",
        "Class of May\nStudent number;Name\n101;Lee, Ann\n\n102;Lee, Joann\n103;Roß, Ann Lee",
        "Vorname\tName\tMatrikelnummer\nAnn\tLee\t101\nJoann\tLee\t102\nAnn Lee\tRoß\t103",
    ],
)
def test_a_plain_class_list(tmp_path, text):
    roster = roster_of(tmp_path, text)
    names = ["lab1_LEE-Ann.ipynb", "JoannLee/lab1.ipynb", "ann lee ross.ipynb", "s102.ipynb", "Ann Leeds.ipynb"]
    owners = [roster.owner(marks) for marks in [*map(marks_of, names), marks_of("final.ipynb", "0103")]]
    assert [owner and owner.numbers[0] for owner in owners] == ["101", "102", "103", "102", None, "103"]


@pytest.mark.parametrize(
    ("columns", "title"),
    [
        (["Assignment: Lab 2 (Real)", "Assignment: Lab 03 (Real)"], "Assignment: Lab 03 (Real)"),
        (["Assignment: Homework (Real)"], "Assignment: Homework (Real)"),
        (["Assignment: Lab 2 (Real)"], "Lab 3"),
        (["Quiz: A (Real)", "Assignment: B (Real)"], "Lab 3"),
    ],
)
def test_a_gradebook_gets_the_marks_in_the_labs_own_column_or_in_a_new_one(tmp_path, columns, title):
    header = [
        "First name",
        "Last name",
        "ID number",
        *columns,
        "Course total (Real)",
        "Last downloaded from this course",
    ]
    (tmp_path / "book.xlsx").write_bytes(xlsx_file.render([header, ["A", "B", "7", *["-"] * len(columns), "-", "1"]]))
    roster = Roster(tmp_path / "book.xlsx")
    (tmp_path / "out.csv").write_bytes(roster.filled_in({roster.students[0]: marks_of("a")}, 3)[0])
    assert [key for key, cell in table(tmp_path / "out.csv")[0].items() if cell == "1.00"] == [title]


def refusals(found):
    return {each.name: each.file.refusal for each in found}


def test_nobody_vanishes(tmp_path):
    files = {
        "a.ipynb": saved(1, "import helper"),
        "b.ipynb.json": saved(2),
        "c.zip": zipped({"lab/c.ipynb": saved(3), "__MACOSX/lab/._c.ipynb": ""}),
        "d.pdf": "%PDF",
        "e/.ipynb_checkpoints/e.ipynb": saved(5),
        "f.zip": "cut off",
        "g.py": "exported = True",
        "h/scans/1.png": "",
        "h/scans/2.png": "",
        "helper.py": "",
    }
    for name, content in files.items():
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (tmp_path / "all.zip").write_bytes(zipped({"e/": "", "h/": "", **files}))
    wanted = {"a.ipynb": "", "b.ipynb.json": "", "c.zip/lab/c.ipynb": "", "d.pdf": "no notebook", "e": "empty"}
    wanted |= {"f.zip": "cannot be read", "g.py": "no notebook", "h/scans/1.png": "no notebook"}
    for source in ("in", "all.zip"):
        found = refusals(find_hand_ins(tmp_path / source, ()))
        assert list(found) == list(wanted)
        assert all(part in found[name] and bool(part) == bool(found[name]) for name, part in wanted.items())


def test_an_archive_stays_inside_the_scratch_folder_and_its_limits(tmp_path, monkeypatch):
    nested = zipped({"deep.ipynb": saved(1)})
    for _ in range(4):
        nested = zipped({"in.zip": nested})
    files = {"../../a.ipynb": saved(1, "import m"), "../../m.py": "", "/C:\\b.ipynb": saved(2), "n.zip": nested}
    (tmp_path / "all.zip").write_bytes(zipped(files | {"big.zip": zipped({"x.ipynb": " " * 10**6})}))
    monkeypatch.setattr(hand_ins, "MOST_UNPACKED_BYTES", 10**5)
    found = find_hand_ins(tmp_path / "all.zip", ())
    assert [each.name for each in found[:2]] == ["C_/b.ipynb", "_/_/a.ipynb"]
    assert [*map(str, found[1].companions)] == ["m.py"]
    assert "unpacks to 1,000,000 bytes" in found[2].file.refusal and "within 3 other" in found[3].file.refusal
    monkeypatch.setattr(hand_ins, "MOST_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        find_hand_ins(tmp_path / "all.zip", ())

"""Errors name the file, the place, the value and the fix; nothing else ever comes out."""

import io
import random
import re
import zipfile
from datetime import date

import pytest

from prpsp import InputError
from prpsp.formats import EXTENSIONS, read, read_bytes
from prpsp.formats.files import MAX_BYTES
from tests.formats.samples import TEXTS, parse, workbook

ROWS = [["activity", "duration", "crew"], ["A", 2, 1], ["capacity", None, 1]]


@pytest.mark.parametrize(
    ("extension", "old", "new", "message"),
    [
        ("json", '"Paint", 5', '"Pant", 5', r'line 17: .*"Pant".* Did you mean "Paint"'),
        ("json", '"duration": 4', '"durration": 4', r'line 11: .*"durration". Did you mean "duration"'),
        ("json", '"duration": 4', '"duration": 4.5', r"line 11: .*whole number, not 4.5"),
        ("json", '"duration": 4', '"duration": ' + "9" * 5000, r"line 11: .*whole number"),
        ("json", '"duration": 4', '"duration": 4, "duration": 5', r'line 11: .*"duration" appears twice'),
        ("json", '"duration": 4', '"duration": 4, "Duration": 5', r"line 11: .*appears twice"),
        ("json", '"name": "Wire"', '"name": "Cut"', r'line 13: 2 activities are named "Cut"'),
        ("json", '"name": "Wire"', r'"name": "\ud800"', r"line 13: .*half a character"),
        ("json", '"name": "crew"', '"name": "crews"', r'line 10: .*"crew".* Did you mean "crews"'),
        ("json", '"kind": "renewable", ', "", r'line 6: This resource has no "kind"'),
        ("json", "21", "-21", r"line 4: The deadline .* not -21"),
        ("json", "21", "[" * 30 + "]" * 30, r"line 4: .*more than 20 deep"),
        ("json", "prpsp/1", "prpsp/2", r'line 2: .*"prpsp/2".* upgrade'),
        ("json", "]]\n}", "]", r"line 17: .*cut off"),
        ("json", "6-7,", "1-999999," * 9, r"line 7: The number of periods.* 5,000,000"),
        ("csv", "Weld FS", "Weld2 FS", r'row 4: Paint follows "Weld2", .* Did you mean "Weld"\?$'),
        ("csv", "4,Cut", "4,Cut-1", r'row 3: .* write "Cut FS-1"'),
        ("csv", "4,Cut", "4,Weld", r"row 3: .*to itself"),
        ("csv", "4,Cut", '4,"Cut', r"row 3: A quote is opened"),
        ("csv", "+1..3", "+3..1", r"row 4: .*runs backwards"),
        ("csv", "+1..3", "+1.5", r"row 4: .*not 1.5"),
        ("csv", "Cut,3", "Cut,-3", r"row 2: .*not -3"),
        ("csv", "Cut,3", "Cut,3.000", r"row 2: .*ambiguous.* Write 3000"),
        ("csv", "Cut,3", "Cut,", r'row 2: .*"Cut" has no duration'),
        ("csv", "Cut,3", ",3", r"row 2: .*names no activity"),
        ("csv", "Paint; Wire", "Paint, Wire", r"row 6: .*column 6, which has no header"),
        ("csv", "capacity", "Weld,4,Wire\ncapacity", r'row 7: "Weld" has "Wire" .* "Cut" in row 3'),
        ("csv", "capacity", "Weld,6\ncapacity", r"row 4: .*modes differ in duration"),
        ("csv", "capacity", "Total,14,,1,1\ncapacity", r'row 7: "Total" looks like the sum'),
        ("csv", "capacity", "capacty", r'row 7: .* Did you mean "capacity"'),
        ("csv", ",,,3,1", ",,,2.5,1", r'row 7: Resource "crew".* not 2.5'),
        ("csv", "weekend", "crew", r'row 1: Two columns are headed "crew"'),
        ("csv", "deadline,21,,,", "kind,,,renewble", r'row 9: .* Did you mean "renewable"'),
        ("csv", "deadline,21,,,", "Deadline,2,Test,1", r'row 9: .*"Test".* rename it'),
        ("csv", "deadline,21,,,", "deadline,2\ndeadline,3", r"row 10: .*repeats row 9"),
        *(
            ("csv", "6-7 13-14", day, r"row 8: .*looks like a date")
            for day in ("07-Jun", "Jun-07", "06. Jul", "6/7/2026", "06.07.2026", "2026-06-07")
        ),
        ("mm", "sink ): 4", "sink ): 5", r'line 18: Expected the successors of job 5 of 5, but found "REQ'),
        ("mm", "sink ): 4", "sink ): 3", r'line 17: Expected "REQUESTS/DURATIONS", not "4 1 0"'),
        ("mm", "sink ): 4", "sink ): 99999", r"line 11: .*2,002, not 99999"),
        ("mm", "- renewable : 1", "- renewable : 2", r'line 19: The header counts the resources "R1 R2'),
        ("mm", "projects : 1", "projects : 2", r"line 2: .*2 projects"),
        ("mm", "2 2 1 3", "2 2 1 9", r"line 15: Job 2 has the successor 9"),
        ("mm", "2 2 1 3", "2 3 1 3", r"line 24: Expected job 2, not 3"),
        ("mm", "3 8 2\n", "", r"line 27: The file ends before the capacities"),
        ("rcp", "4 2 0 1 3", "4 2 0 2 3", r"line 4: Job 2 needs"),
        ("rcp", "4 2 0 1 3", "4 -2 0 1 3", r"line 4: .*not -2"),
        ("rcp", "4 2\n", "3 2\n", r'line 6: .*"0 0 0 0" follows'),
        ("sch", "[-6] [5]", "[-6]", r"line 4: .*a lag for each"),
        ("sch", "1 1 1 2", "1 2 1 2", r"line 2: Job 0 needs .* each pair of modes"),
        ("sch", "1 1 4 2", "1 1 4.5 2", r"line 7: .*not 4.5"),
    ],
    ids=lambda value: value[:20],
)
def test_messages(extension, old, new, message):
    assert old in TEXTS[extension]
    with pytest.raises(InputError, match=f"^workshop.{extension}, {message}"):
        parse(TEXTS[extension].replace(old, new, 1), extension)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_empty_and_oversized_files(extension):
    with pytest.raises(InputError, match="The file is empty"):
        read_bytes(b"", "a" + extension)
    with pytest.raises(InputError, match="10,000,001 bytes"):
        read_bytes(bytes(MAX_BYTES + 1), "a" + extension)


def test_paths_that_are_no_project(tmp_path):
    (tmp_path / "plan.json").mkdir()
    for name, message in [("plans.json", 'Did you mean "plan.json"'), ("plan.json", ""), ("a.xls", ".xlsx")]:
        with pytest.raises(InputError, match=f"{name}: .*{message}"):
            read(tmp_path / name)


def test_limits_name_the_value():
    for text, extension, message in [
        ("[" * 100_000, "json", "nested"),
        ("activity,duration\n" + "".join(f"{i},1\n" for i in range(9000)), "csv", "row 2002: .*2,000, not 2001"),
        ("1\n" * 500_001, "rcp", "number of lines .* not 500001"),
        ("activity,duration" + "\nA,1" * 50_000, "csv", "number of rows .* not 50001"),
        ("[" + "1," * 1_000_001 + "1]", "json", "number of values .* not 1000001"),
        ("activity,duration" + "," * 2_000_000, "csv", "2,000,000 cells"),
    ]:
        with pytest.raises(InputError, match=message):
            parse(text, extension)


@pytest.mark.parametrize(
    ("rows", "change", "message"),
    [
        ([*ROWS, ["periods", None, date(2026, 6, 7)]], None, "row 4: .*2026-06-07.* as text"),
        ([*ROWS, ["B", 1, "=1+1"]], None, "row 4: .*never calculated"),
        ([*ROWS, ["#REF!", 1]], None, "row 4: .*the error #REF!"),
        (ROWS, lambda book: book.copy_worksheet(book.active), "each hold a project"),
        ([["A", "B"], ["C", "D"]], None, "No column has"),
    ],
)
def test_doubtful_workbooks(rows, change, message):
    with pytest.raises(InputError, match=message):
        read_bytes(workbook(rows, change), "a.xlsx")


def with_sheet(change, content):
    """A workbook whose sheet's XML is changed."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return file.getvalue()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 30_000_000, "unpacks to 30,0"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "entities"),
        (lambda xml: xml.replace(b"</sheetData>", b'<row><c r="XFD9"/></row>' * 200 + b"</sheetData>"), "cells"),
    ],
)
def test_small_workbooks_that_grow_without_limit(change, message):
    with pytest.raises(InputError, match=message):
        read_bytes(with_sheet(change, workbook(ROWS)), "a.xlsx")


def test_a_calculated_formula_counts_with_its_result():
    content = workbook([*ROWS, ["B", "=1+2"]])
    content = with_sheet(lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>3</v>", xml), content)
    assert read_bytes(content, "a.xlsx").activity("B").duration == 3


JUNK = [*'"[]{},;:-+\n\t\0²=', "", "0", "-1", "2.5", "1e999", "9" * 30, "null", "true", "[]", "{}", "NaN", "end"]


def damaged(content, rng):
    pieces = re.findall(rb'"[^"]*"|\w+|.', content, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        new = rng.choice([rng.choice(JUNK).encode(), rng.choice(pieces), rng.randbytes(1), b""])
        where = rng.randrange(len(pieces))
        pieces[where : where + rng.choice([0, 1, 1, 1, 3, 999])] = [new]
    return b"".join(pieces)


@pytest.mark.filterwarnings("ignore::UnicodeWarning", "ignore::UserWarning")
@pytest.mark.parametrize("extension", [*TEXTS, "xlsx"])
def test_damaged_files_load_or_raise_input_error(extension):
    rng, refused = random.Random(extension), 0
    book = workbook(line.split(",") for line in TEXTS["csv"].splitlines())
    rounds = 150 if extension == "xlsx" else 2000
    for turn in range(rounds):
        if extension != "xlsx":
            content = damaged(TEXTS[extension].encode(), rng)
        else:
            content = damaged(book, rng) if turn % 3 == 0 else with_sheet(lambda xml: damaged(xml, rng), book)
        try:
            read_bytes(content, f"a.{extension}")
        except InputError as error:
            assert str(error).startswith(f"a.{extension}")
            refused += 1
    assert 0 < refused < rounds

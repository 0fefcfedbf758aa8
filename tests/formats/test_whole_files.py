"""A table is read whole or refused: sheets, resources, link types and units, and the advice that settles a doubt."""

import io
import random
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import prpsp
from prpsp import InputError
from prpsp.cli import main
from tests.formats.forms import advised, book, meaning, meant, offers_in, opened, random_plan, written
from tests.formats.samples import constraints, random_project

TABLES = Path(__file__).with_name("tables")
TASKS = "ID,Name,Duration,Predecessors|1,Dig,3,|2,Fence,4,|3,Plant,2,1;2"
MAKESPANS = {
    "msproject-three-sheets.xlsx": 9,
    "capacities-on-second-sheet.xlsx": 9,
    "primavera-sheets.xlsx": 10,
    "dslib-layout.xlsx": 9,
    "resource-names.csv": 9,
    "capacity-row-last-column.csv": 9,
    "available-row.csv": 9,
    "link-type-english.csv": 10,
    "link-type-hyphen.csv": 10,
    "percent-lag.csv": 5,
    "cell-indent-summary.xlsx": 14,
    "inactive.csv": 5,
    "arrows-start-end.csv": 9,
    "arrows-ij.csv": 9,
    "dslib-successors.csv": 7,
    "ganttproject-lag.csv": 6,
    "side-note.xlsx": 7,
    "comment-lines-above-header.csv": 7,
    "date-headers.xlsx": 2,
}


def makespan(project):
    return prpsp.solve(project, compiled=False).makespan


def file_of(table):
    """A table with | between its rows as a CSV file, or a dict of such tables as a workbook."""
    return (table.replace("|", "\n"), "t.csv") if isinstance(table, str) else (book(table), "t.xlsx")


@pytest.mark.parametrize("name", MAKESPANS)
def test_each_form_gives_its_right_answer(name):
    assert makespan(opened((TABLES / name).read_bytes(), name)[0]) == MAKESPANS[name]


@pytest.mark.parametrize(
    ("name", "words", "after_advice"),
    [
        ("decimal-comma-lag.csv", "not 2.5. If a comma after a lag", 40),  # in half days
        ("bare-and-hour-lag.csv", "units=", 56),  # in hours
        ("days-and-weeks.csv", "units=", 13),
        ("row-numbers-with-wbs.csv", "2 ways", 10),
        ("dates-and-percent.csv", "No column plainly has the durations", None),
        ("ragged-no-header.csv", "put quotes round it", None),
    ],
)
def test_each_doubtful_form_is_refused_with_advice_that_works(name, words, after_advice):
    with pytest.raises(InputError, match=words):
        prpsp.read(TABLES / name)
    assert after_advice is None or makespan(advised((TABLES / name).read_bytes())) == after_advice


def test_quotes_mend_the_ragged_table_and_a_unit_may_be_a_part_of_a_period():
    text = (TABLES / "ragged-no-header.csv").read_text().replace("B,C", '"B,C"')
    assert makespan(advised(text)) == 18
    assert makespan(opened((TABLES / "bare-and-hour-lag.csv").read_bytes(), units={"hours": 1 / 8})[0]) == 7


def test_the_reading_is_shown_as_a_table_and_all_else_is_named_once():
    said = opened((TABLES / "dslib-layout.xlsx").read_bytes(), "t.xlsx")[1]
    rows = dict(map(str.strip, line.split("→")) for line in said.splitlines() if "→" in line)
    assert rows['"Successors"'] == "successors" and rows['"Availability" in "Resources"'] == "capacity"
    assert said.count("Risk Analysis") == 1
    assert '"Gardener", so it has one unit' in opened((TABLES / "resource-names.csv").read_bytes())[1]
    assert 'from "2025-03-03" to "2025-03-04"' in opened((TABLES / "date-headers.xlsx").read_bytes(), "t.xlsx")[1]


@pytest.mark.parametrize("seed", range(10))
def test_a_random_project_in_any_form_is_read_back_the_same_or_refused(seed):
    rng, refused = random.Random(seed), []
    for _ in range(30):
        plan = random_plan(rng)
        content, name = written(plan, rng)
        try:
            project = opened(content, name)[0]
        except InputError as refusal:
            refused.append(str(refusal))
            if "If a comma after a lag" in str(refusal):
                continue
            project = advised(content, name)
        assert meaning(project) == meant(plan), content
    assert all("days and weeks" in text or "If a comma" in text for text in refused) and len(refused) < 15, refused


@pytest.mark.parametrize("seed", range(30))
def test_our_own_workbook_is_the_same_with_a_sheet_of_notes(seed, tmp_path):
    from openpyxl import load_workbook

    prpsp.write(random_project(random.Random(seed)), path := tmp_path / "t.xlsx")
    plain, made = prpsp.read(path), load_workbook(path)
    made.create_sheet("Read me").append(["Version 3"])
    made.save(path)
    project, said = opened(path.read_bytes(), "t.xlsx")
    assert constraints(project) == constraints(plain) and 'Passed over sheet "Read me"' in said


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ('Task,Days,Resources|A,3,"Crew[200%], Crane"|B,4,Crew|C,2,Crew', 7),
        ("Task,Days,Resource|A,3,Ann[50%]|B,4,Ann[50%]|C,2,Ann", 6),
        ("Task,Days,Resources|A,3,Ann & Bo|B,4,Bo|C,2,R&D|D,1,Concrete[5 m3]|E,9,Concrete[9 m3]", 9),
        ("Task,Days,Resource|A,3,José|B,4,jose\u0301.", 7),
        ("Task,Days,Machine|A,3,1|B,4,1|C,2,2", 7),
        ("Task,Days,Resource,Units,Capacity|A,3,Crew,2,3|B,4,Crew,2,3|C,2,Crew,1,3", 7),
        ("Task,Days,Crew,,Resource,Capacity|A,3,2,,Crane,1|B,4,2,,Crew,3", 7),
        ("Task,Days,Resources|A,3,2 workers|B,4,1 worker||Resource,Available|Workers,2", 7),
        ({"T": TASKS, "Needs": "Task,Crew|Dig,2|Fence,2", "R": "Resource,Capacity|Crew,3"}, 9),
        ({"T": TASKS, "R": "Resource,Capacity,Tasks|Crew,1,1;2"}, 9),
        ({"T": "ID,Days|A,3|B,4|C,2", "E": "From,To|A,B|B,C"}, 9),
        ("Task,Duration,Unit,Pred|A,3,days,|B,2,days,A", 5),
        ("Task,Days,Pred,Parent|P,7,Z,|A,3,,P|B,4,A,P|Z,1,,", 8),
        ("Task,Days,Summary|All,9,Yes|A,3,No|B,4,No", 4),
        ("ID,Active,Days,Pred|1,Yes,3,|2,No,9,1|3,Yes,2,2", 5),
        ('ID,Days,Pred|1,1,|2,9,|3,1,"1,2"|4,1,"1FS+2,3"', 11),
        ('ID,Days,Pred,Type,Lag|1,5,,,|2,1,,,|3,1,"1,2","SS,FS","1,2"', 5),
        ("Task,Days,Pred 1,Type 1,Pred 2,Type 2|A,5,,,,|B,1,,,,|C,1,A,SS,B,FS", 5),
        ("Task,Days,Crew,Crew size|A,3,Masons,2|B,4,Masons,3||Resource,Capacity|Masons,4", 7),
        ("Task,Days,Ann,Bo|A,3,x,|B,4,x,x||Resource,Capacity|Ann,1|Bo,1", 7),
        ("Task,Days,Resources|A,3,TBD|B,4,TBD|C,1,['Ann']|D,4,{'Ann': 1}", 5),
        ("ID,Days,No. of predecessors,Predecessors|1,9,0,|2,3,0,|3,4,1,2", 9),
        ("ID,Unique ID,Days,Unique ID Predecessors|1,1,1,|2,3,9,|3,2,1,|4,4,1,3", 10),
        ("Id,EDT,Nombre,Duración|1,1,Obra,5|2,1.1,Cavar,3", 3),
        ("Task,To,Tm,Tp|A,1,2,9", 3),
        # Columns that only look as if they mattered
        ("ID,Name,Days,Pred|1,Start,0,|2,Dig,3,1|3,End,0,2", 3),
        ("Task,Unit,Risk,Days,Pred,Resources|A,SF,B,3,,www.example.org|B,SF,C,2,A,|C,CY,A,1,,www.example.org", 5),
        ("Name,i-j,Days|Dig,1-2,3|Fence,2-3,4", 7),
        ("Task,Start,End,Days|A,0,3,3|B,3,7,4", 4),
    ],
)
def test_further_forms(table, expected):
    assert makespan(opened(*file_of(table))[0]) == expected


@pytest.mark.parametrize(
    ("table", "words", "makespans"),
    [
        ("Task,Days,Pred,Also|A,3,,|B,4,,|C,2,A,B", '"Also" looks like links', [6, 5]),
        ("Task,Days,Pred,Delay|A,3,,|B,4,A,2", '"Delay" looks like lags', [9, 7]),
        ("Task,Days,Pred,Max lag|A,3,,|B,4,A,2", "Write each with its link", [7]),
        ("Task,Days,Pred,How|A,3,,|B,4,A,begins SS", '"How" looks like link types', [None, 7]),
        ("Task,Days,Pred,Dependency type|A,3,,|B,4,A,2", "not plain what", [7]),
        ("Task,Duration,In|A,3,weeks|B,4,days", "units of time", [4]),
        ("Task,Days,Crew,Available|A,3,2,3|B,4,2,3", '"Available" looks like capacities', [4]),
        ("Workers available: 3|Task,Days,Workers|A,3,2|B,4,2", "may give a capacity", [4]),
        ("Crew size:,5|Task,Days,Crew|A,3,2", "may give a capacity", [3]),
        ("Task,Days,Workers (max 5)|A,3,2", "looks like capacities", [3]),
        ("Task,Days,Pred,Wait after|A,3,,7|B,4,A,", "looks like lags", [7]),
        ("Task,Days,Timing|Dig,3,|Pour,4,After Dig", "looks like links", [4]),
        ("Task,Days,A,B|A,3,0,1|B,4,0,0", "matrix of links", [None]),
        ("Task,Days,Release time|A,3,5", 'the title "release"', [3]),
        ("Task,Days,Level|All,9,1|A,3,2", "levels of an outline", [3, 9]),
        ("Tarea,Nodo inicial,Nodo final,Duración|A,1,2,3|B,2,3,5", "events of arcs", [8, 5]),
        ("Task,Start,End,Days|A,10,20,3|B,20,30,4", "times, or the events", [7, 4]),
        ({"T": "Task,Days,Owner|A,3,Ann|B,4,Ann", "R": "Name,Max Units|Ann,100%"}, "listed resources", [7, 4]),
        ({"T": "Task,Days,R1|A,3,2|B,4,2", "R": "Resource,Capacity|Crew,3"}, "none of the listed", [4]),
        ({"T": TASKS, "Matrix": ",1,2,3|1,,x,|2,,,|3,,,"}, 'sheet "Matrix" may bear', [6]),
        ({"T": TASKS, "More": "Dig,Fence|Fence,Plant"}, 'sheet "More" may bear', [6]),
        ({"T": TASKS, "L": "Predecessor,Successor,Days|1,2,4"}, '"Days" in "L" may bear', [9]),
        ({"T": TASKS, "A": "Task,Resource,Budgeted Units(h)|1,Ann,8|2,Ann,8"}, "may bear", [9]),
        ({"One": TASKS, "Two": TASKS.replace("4", "9")}, 'sheet="One"', [6]),
        ("Key,Begin,Finish,Stand|A,2026-03-02,2026-03-04,3", "No column plainly", [3]),
    ],
)
def test_what_may_bear_on_the_schedule_is_refused_and_each_offer_settles_it(table, words, makespans):
    with pytest.raises(InputError, match=words) as refusal:
        opened(*file_of(table))
    for how, expected in zip(offers_in(refusal.value), makespans, strict=True):
        assert expected is None or makespan(opened(*file_of(table), **how)[0]) == expected


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Task,Days,Resource|A,3,Ann|A,3,Bo", "repeats a label"),
        ("Task,Days,Resources|A,3,2 workers;1 crane|B,4,1 worker", "not plain what"),
        ("Task,Days,Resources|A,3,Crew[2]|B,4,Crew[2x]", 'not "2x"'),
        ("Task,Dauer (d),Pred,Lag (Std)|A,3,,|B,4,A,4", "days and hours"),
        ("Task,Days,Resources|A,3,Ann or Bo", "not plain what"),
        ("Task,Days,Resources|A,3,Enginer||Resource,Capacity|Engineer,1", "not in the list of resources. Did you mean"),
        ("Project,Task,Days|One,A,3|Two,A,5", "several projects"),
        ("WBS,Days,Resource|1,3,Ann|1.1,3,", "summary row cannot need"),
        ("ID,Active,Days,Pred|1,Yes,3,|2,No,9,1SS|3,Yes,2,2", "inactive, and links with types"),
        ('ID,Days,Pred|1,4,|2,3,"1FS+2,3"|3,1,', "not 2.3"),
        ("ID;Days;Pred|1;4;|2;3;1FS+2,3 days|3;1;", "not 2.3"),
        ({"T": TASKS, "L": "Predecessor,Successor|1,7"}, '"L", row 2: 1 precedes "7"'),
        ({"T": "ID,Name,Days|1,Dig,3|2,Dig,4", "A": "Task Name,Resource Name|Dig,Ann"}, "does not name one activity"),
        ({"T": "activity,duration,crew|A,1,1|capacity,,2", "R": "Resource,Capacity|crew,3"}, "two different"),
    ],
)
def test_what_only_the_author_can_mend_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        opened(*file_of(table))


def test_an_owner_is_passed_over_with_an_offer():
    project, said = opened("Task,Days,Owner\nA,3,Ann\nB,4,Ann")
    [how] = offers_in(said)
    assert (makespan(project), makespan(opened("Task,Days,Owner\nA,3,Ann\nB,4,Ann", **how)[0])) == (4, 7)


def test_the_arguments_are_checked():
    for how, words in [
        ({"sheet": "Task"}, '"Tasks"'),
        ({"units": 5}, "must be like"),
        ({"units": {"wek": 5}}, '"week"'),
        ({"units": {"d": 0}}, "periods in a d"),
    ]:
        with pytest.raises(InputError, match=words):
            opened(book({"Tasks": TASKS}), "t.xlsx", **how)
    with pytest.raises(InputError, match="has sheets to name"):
        opened("Task,Days\nA,1", sheet="Tasks")


def test_the_command_line_offers_its_own_flags_and_takes_them(tmp_path, capsys):
    path = tmp_path / "t.xlsx"
    path.write_bytes(book({"Old": TASKS, "New plan": "Task,Duration,Pred,Also|A,1 wk,,|B,2d,,|C,1d,B,A"}))
    flags = []
    for offered, more in [
        ('--sheet "Old"', ["--sheet", "New plan"]),
        ('--column "ignore=Also"', ["--column", "ignore=Also"]),
        ('--unit "week=5"', ["--unit", "week=5"]),
    ]:
        assert main(["solve", str(path), *flags]) == 2 and offered in capsys.readouterr().err
        flags += more
    assert main(["solve", str(path), *flags]) == 0 and "makespan 5" in capsys.readouterr().out
    assert main(["solve", str(path), "--unit", "week=five"]) == 2


@pytest.mark.parametrize(
    ("extension", "program"),
    {"mpp": "MS Project", "xml": "MS Project", "xer": "Primavera", "gan": "GanttProject"}.items(),
)
def test_another_programs_file_is_named_with_its_export(extension, program):
    with pytest.raises(InputError, match=f"file of {program}.*(Save As|Export)"):
        opened(b"<Project/>", f"plan.{extension}")


def test_a_workbook_in_strict_open_xml():
    strict = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book({"T": TASKS}))) as source, zipfile.ZipFile(strict, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            for part in ("spreadsheetml/2006/main", "officeDocument/2006/relationships"):
                text = text.replace(
                    f"schemas.openxmlformats.org/{part}", f"purl.oclc.org/ooxml/{part.replace('2006/', '')}"
                )
            target.writestr(name, text)
    assert makespan(opened(strict.getvalue(), "t.xlsx")[0]) == 6


@pytest.mark.filterwarnings("ignore:DataFrame")
def test_a_data_frame_is_read_like_its_file():
    for name in ("resource-names.csv", "link-type-english.csv", "available-row.csv", "arrows-ij.csv", "inactive.csv"):
        frame = pd.read_csv(TABLES / name)
        for each in (frame, frame.convert_dtypes(), frame.set_index(frame.columns[0])):
            assert makespan(prpsp.read(each)) == MAKESPANS[name], name
    lists = pd.DataFrame({"duration": pd.to_timedelta([2, 3, 1], "D"), "needs": [[], [], ["A", "B"]]}, index=[*"ABC"])
    assert makespan(prpsp.read(lists)) == 4
    assert makespan(prpsp.read(pd.read_csv(TABLES / "no-header.csv", header=None))) == 5
    with pytest.raises(InputError, match=r"^DataFrame: .*units="):
        prpsp.read(pd.read_csv(TABLES / "days-and-weeks.csv"))


def test_a_result_and_an_experiment_become_data_frames(tmp_path, monkeypatch):
    project = prpsp.example("four-activity")
    result = prpsp.solve(project, compiled=False)
    frame = result.to_pandas()
    assert (tuple(frame.activity), tuple(frame.start), frame.finish.max()) == (project.names, result.starts, 9)
    empty = prpsp.solve(project.replace(deadline=8), compiled=False).to_pandas()
    assert empty.empty and list(empty) == list(frame)
    prpsp.write(project, tmp_path / "four.json")
    runs = prpsp.benchmark(tmp_path, ["relaxation"], out=tmp_path / "runs.csv").to_pandas()
    assert list(runs) == list(pd.read_csv(tmp_path / "runs.csv")) and list(runs.makespan) == [9]
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_pandas()

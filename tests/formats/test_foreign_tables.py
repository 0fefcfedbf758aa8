"""Tables as people keep them: what they mean, what is said about it, and that advice leads to the same project."""

import gzip
import json
import re
from pathlib import Path

import pytest

import prpsp
from prpsp import InputError
from prpsp.cli import main
from prpsp.views.pictures.network import critical_arcs
from tests.formats.forms import opened
from tests.formats.samples import TEXTS, workbook

TABLES = Path(__file__).with_name("tables")
# A lasts 2, B 3 and C 1, and both follow A.
FORK = [2, 3, 1], {(1, 2), (1, 3)}


def shape(project):
    links = {(project.index(i), project.index(j)) for i, j in project.precedences}
    return [activity.duration for activity in project.activities], links


@pytest.mark.parametrize(
    ("name", "makespan", "words"),
    [
        ("repeated-name.csv", 5, '"Inspect" is in row 2 and row 4'),
        ("dependencies-header.csv", 5, '"Dependencies"  →  predecessors'),
        ("successors.csv", 5, ""),
        ("glued-letters.csv", 7, '"AB" is read as A and B'),
        ("na-predecessor.csv", 5, ""),
        ("header-synonyms.csv", 5, "→  activity"),
        ("german-header.csv", 5, '"Dauer"      →  duration'),
        ("no-header.csv", 5, "column 3  →  predecessors"),
        ("id-and-name.csv", 5, '"activity"      →  name'),
        ("extra-columns.csv", 5, 'Passed over "cost" and "owner".\nIf "owner" names resources, give'),
        ("two-notes.csv", 5, ""),
        ("duration-units.csv", 3, "1 day = 1 period"),
        ("lag-units.csv", 5, "1 day = 1 period"),
        ("three-point.csv", 6, "PERT means"),
        ("floats.csv", 5, ""),
        ("multi-mode.sch", 4, ""),
    ],
)
def test_each_kind_gives_its_right_answer(name, makespan, words):
    project, said = opened((TABLES / name).read_bytes(), name)
    assert prpsp.solve(project, compiled=False).makespan == makespan and words in said and bool(words) == bool(said)


@pytest.mark.parametrize(
    "text",
    [
        "A 2 NA|B 3 A|C 1 A",
        "A\t2\tna|B\t3\tA|C\t1\ta",
        "1,2,|2,3,1|3,1,1",
        "My plan||Nr;Was;Tage;Folgt|1;Mix;2;0|2;Bake;3;1|3;Wash;1;1",
        "作業,天,之後|甲,2,乙、丙|乙,3,|丙,1,",
        "ID,Name,Dur,Succ|a,Mix,2,\"['b', 'c']\"|b,Bake,3,[]|c,Wash,1,End",
        "Task,Days,Predecessors,Successors|A,2,,B|B,3,A,|C,1,A,",
        ',Activity,Duration,Predecessors,|0,A,2.0,,|1,B,3.0,"A,",|2,C,1.0,A,',
        "ID,Task Name,Duration,Deadline,Predecessors|1,Mix,2 days,3/2/26,|2,Mix,3 days?,,1|3,X,1d,,1FS",
        "ACTIVITY,PRED,OPT,MOST,PESS,DURATION,ES|A,,1,2,3,,|B,A,1,3,7,,|C,A,1,1,1,,",
        "Activity,Crash time,Normal time,Crash cost,Depends on|A,1,2,9,-|B,2,3,9,A|C,1,1,0,A",
        "Task,Time,Pred,O,M,P|A,2,,,,|B,3,A,1,2,9|C,1,A,,,",
        "Task,Expected time,Pred,O,M,P|A,2,,1,2,3|B,3.17,A,2,3,5|C,1,A,1,1,1",
        "Title,t,T_min|1-2,2,1|2-3,3,1|2-4,1,1",
        "Job,From,To,Weeks|A,1,2,2|B,2,3,3|C,2,4,1",
        "Num,Task,Description,Duration,Depends|1,Mix,2,0|2,Bake,3,1|3,Wash,1,1",
        "activity,duration,predecesors|A,2,|B,3,A|C,1,A",
        "A,２,-|B,３,A|C,１,A",
        "Task,Duration,Starts after|A,2,|B,3,A|C,1,A",
        'Task,Duration,Dependent tasks|A,2,"B,C"|B,3,|C,1,',
        "Task,Duration,Must precede|A,2,B;C|B,3,|C,1,",
        "Faaliyet,Öncül,Süre|A,Yok,2|B,A,3|C,A,1",
        "Tâche,Durée,Suivantes|A,2,B et C|B,3,|C,1,",
        "Unique ID,ID,Name,Duration,Predecessors|2,1,Mix,2d,|1,2,Bake,3d,1|3,3,Wash,1d,1",
        "Task,Duration,Predecessors,Dependency type,Lag|A,2,,,|B,3,A,FS,0|C,1,A,FS,",
        # Headers of two rows
        "Task,Duration,Predecessors|,(days),|A,2,|B,3,A|C,1,A",
        "Activity,Immediate,Time estimates,,|,Predecessor,a,m,b|A,-,1,2,3|B,A,2,3,4|C,A,1,1,1",
        # Activities that only look like totals or summaries
        "Task,Days,After|Sum,2,|B,3,Sum|C,1,Sum",
        "Name,ID,Days,Pred|Mix,1,2,|Bake,2,3,1|Sum,3,1,1",
        "No,Days,Pred|1,2,|1.1,3,1|1.2,1,1",
    ],
)
def test_one_project_in_many_forms(text):
    rows = text.replace("|", "\n")
    assert shape(opened(rows)[0]) == FORK
    if "," in text and '"' not in text:
        assert shape(opened(workbook([row.split(",") for row in rows.split("\n")]), "t.xlsx")[0]) == FORK


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Plan,,,|ID,Task,Days,Pred|A,Mix,2,|,,,|B,Bake,3,A|C,Wash,1,A|,Total,6,", [7]),
        ("id,activity,duration,predecessors|1,Mix,2,|2,Bake,3,1|3,Wash,1,1|Total,,6,2", [5]),
        ("Vorgang,Dauer,Vorgänger|A,2,|B,3,A|C,1,A|Summe,6,", [5]),
        ("Task,Duration,Pred|A,2,|B,3,A|C,1,A|Project duration:,5,", [5]),
        ("№,Работа,Длительность,Предшественники|1,а,2,|2,б,3,1|3,в,1,1|,Итого,6,", [5]),
        ("ID,Task,Days,Pred|Kitchen,,,|1,Mix,2,|2,,,|3,Bake,3,1|4,Wash,1,1|By Ann", [2, 4, 7]),
        ("Task,Days,Pred|---,---,---|Phase 1|A,2,|B,3,A|Task,Days,Pred|C,1,A|Source: ours", [2, 3, 6, 8]),
    ],
)
def test_totals_and_headings_are_passed_over_aloud(text, rows):
    project, said = opened(text.replace("|", "\n"))
    assert shape(project) == FORK and re.findall(r"row (\d+)", said) == [*map(str, rows)]


@pytest.mark.parametrize(
    "text",
    [
        "ID,Name,Duration,Predecessors,Outline Level|1,P,3d,,1|2,A,2d,,2|3,B,3d,,2|4,Q,1 wk,1,1|5,R,1d,,2|6,C,1d,,3",
        "ID,WBS,Name,Duration,Predecessors|1,1,P,3,|2,1.1,A,2,|3,1.2,B,3,|4,2,C,1,1",
        "WBS,Task,Days,Pred|1.0,P,,|1.1,A,2,|1.10,B,3,|2.0,Q,,1.1;1.10|2.1,C,1,",
    ],
)
def test_a_summary_row_hands_its_links_to_the_rows_under_it(text):
    project, said = opened(text.replace("|", "\n"))
    assert shape(project) == ([2, 3, 1], {(1, 3), (2, 3)}) and project.names[1:-1] == ("A", "B", "C")
    assert re.search('Summary rows .*: "P"', said)


def test_spaces_show_an_outline_unless_they_only_align_the_text():
    rows = [row.split(",") for row in ("ID,Task,Days,Pred", "1,P,3,", "2,   A,2,", "3,   B,3,", "4,C,1,1")]
    text = "\n".join(map(",".join, rows))
    for project, said in (opened(text), opened(workbook(rows), "t.xlsx")):
        assert shape(project) == ([2, 3, 1], {(1, 3), (2, 3)}) and 'under them: "P"' in said
    for aligned in ("ID,   Task,Days\nlong, P,3\nb,    A,2", "Task,Days\nPlan,3\n  Go,2"):
        assert shape(opened(aligned)[0]) == ([3, 2], set())


@pytest.mark.parametrize(
    "text",
    [
        "A,1|B,1|C,1,A,B",
        "Task,Time,Pred|A,1,|B,1,|C,1,A,B",
        "Task,Time,Pred,Succ|A,1,,C|B,1,,|C,1,B,",
        "Kode,Lama,Syarat 1,Syarat 2|A,1,-,-|B,1,-,-|C,1,A,B",
    ],
)
def test_links_in_several_columns_all_count(text):
    assert shape(opened(text.replace("|", "\n"))[0])[1] == {(1, 3), (2, 3)}


@pytest.mark.parametrize(
    "text",
    [
        "Nr;Dauer;Vorgänger|1;2 Tage;|2;3 Tage;1AA+1\xa0Tag|3;1 Tag;1EA-2 Tage",
        "Id,Duración,Predecesoras|1,2,|2,3,1CC+1|3,1,1FC-2",
        "ID,Days,Predecessor,Type,Lag|1,2,,,|2,3,1,SS,1|3,1,1,FS,-2",
    ],
)
def test_types_and_lags_in_other_languages_or_columns(text):
    project = opened(text.replace("|", "\n"))[0]
    assert (project.lags, project.precedences) == ((("1", "2", 1), ("1", "3", 0)), ())


def test_a_capacity_makes_a_resource_and_our_optional_columns_count():
    project, said = opened("ID,Task,Days,After,crew,cost,release\n1,Mix,2,,2,9,1\n2,Bake,3,1,1,9,\n,capacity,,,2,,")
    assert [(a.name, a.demands, a.release) for a in project.activities] == [
        ("Mix", {"crew": 2}, 1),
        ("Bake", {"crew": 1}, 0),
    ]
    assert 'Passed over "cost".' in said and project.resources[0].capacity == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Task,Duration\nA,2 days\nB,1 week", 'days and weeks.* units={"day": 1, "week": 5}'),
        ("Task,Duration,Pred\nA,2 weeks,\nB,1 week,A FS+2 days", "days and weeks"),
        ("Task,Duration,Pred\nA,1,\nB,1,\nAB,1,\nC,1,ABA", 'row 5: C follows "ABA", which is not an activity. Write'),
        ("Task,Duration,Pred\n1,1,\n2,1,\n3,1,12", 'row 4: 3 follows "12"'),
        ("Task,Duration,Succ\nMix,1,Bakes\nBake,1,", 'row 2: Mix precedes "Bakes", .* Did you mean "Bake"'),
        ("Task,Duration,Q\nA,1,\nB,1,A\nC,1,B\nD,1,X", 'row 5: D follows "X"'),
        ("Task,Duration,Pred,Cost,Owner\nA,1,,5,\nB,1,,5,\nC,1,A,B,5,", "row 4: .*put quotes round it"),
        ("Task,Optimistic,Most likely,Pessimistic\nA,3,2,1", "row 2: Three estimates are three rising"),
        ("1,4,0\n2,5,1\n3,6,1 2\n4,7,3 4", "row 4: .* to itself"),
        ("Task,Duration (weeks),Pred\nA,2,\nB,1,A FS+2 days", "days and weeks"),
        ("Task,Duration (weeks),Pred,Lag (days)\nA,2,,\nB,1,A,2", "days and weeks"),
        ('ID,Days,Pred,Type\n1,1,,\n2,1,,\n3,1,"1,2","SS,FF,FS"', 'row 4: It is not plain what "SS,FF,FS"'),
        ("WBS,Days,Pred\n1,2,\n1.1,2,\n2,1,1 SS", 'row 4: "1" sums up the rows under it'),
        ("Task,Duration,Pred\nMix,2,\nBake,,", 'row 3: Activity "Bake" has no duration'),
        ("Task,Duration,Pred\nMix,2,\nBake,3,1", 'row 3: .* give columns={"activity": "row number"}'),
        ("ID,Days,Pred\n1,1,\n2,1,\n3,1,\n4,1,1-3", "row 5: .* If it is a range or a list, name each"),
        ("Task,Days,Pred\nA,1,\nB,1,\nC,1,A\nC,1,B", "row 5: .* say it all in its first row"),
        ("Task,Duration\nA,2.5", "row 2: .*whole number"),
    ],
)
def test_what_has_no_one_reading_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        opened(text)


@pytest.mark.parametrize(
    "text",
    [
        "K,X,Y,Z\nA,2,7,\nB,3,5,A\nC,1,9,A",
        "A,2,7,\nB,3,5,A\nC,1,9,A",
        "K,Days,Link\nB,3,A\nA,2,\nC,1,A",
    ],
)
def test_each_reading_that_is_offered_opens_and_one_is_the_authors(text, tmp_path, capsys):
    with pytest.raises(InputError, match="read in 2 ways") as refusal:
        opened(text)
    offers = [json.loads(each) for each in re.findall(r"columns=({.*?})", str(refusal.value))]
    projects = [opened(text, columns=columns)[0] for columns in offers]
    assert len(set(projects)) == 2 and {a.name: a.duration for a in projects[0].activities} == {"A": 2, "B": 3, "C": 1}
    assert set(projects[0].precedences) == {("A", "B"), ("A", "C")}
    (tmp_path / "t.csv").write_text(text)
    assert main(["solve", str(tmp_path / "t.csv"), *(f"--column={k}={v}" for k, v in offers[0].items())]) == 0
    assert "makespan 5" in capsys.readouterr().out


def test_other_advice_leads_to_the_authors_project():
    text = "Task,Days,After,crew\nMix,2,,1\nBake,3,,1\nWash,1,Mix,0"
    assert 'give it a capacity in a row "capacity"' in opened(text)[1]
    assert prpsp.solve(opened(text + "\ncapacity,,,1")[0], compiled=False).makespan == 5
    first, _, rest = (TABLES / "repeated-name.csv").read_text().rpartition("Inspect")
    assert prpsp.solve(opened(f"{first}Inspect again{rest}")[0], compiled=False).makespan == 10
    assert shape(opened('Task,Duration,Pred,Cost\nA,1,,5\nB,1,,5\nC,1,"A,B",5')[0])[1] == {(1, 3), (2, 3)}


def test_columns_overrule_titles_and_are_checked():
    text = "activity,duration,predecessors,crashed\nA,4,,2\nB,6,A,3\nC,2,A,1"
    assert shape(opened(text, columns={"duration": "Crashed"})[0]) == FORK
    assert shape(opened(text, columns={"successors": 3})[0])[1] == {(2, 1), (3, 1)}
    for columns, message in [
        ({"duratio": 2}, '"duration"'),
        ({"duration": "x"}, "Unknown column"),
        ([1], "must be like"),
    ]:
        with pytest.raises(InputError, match=message):
            opened(text, columns=columns)
    with pytest.raises(InputError, match="has columns to name"):
        opened(TEXTS["json"], "t.json", columns={"duration": 1})


def test_the_command_line_says_it_once(capsys):
    assert main(["solve", str(TABLES / "extra-columns.csv")]) == 0
    assert capsys.readouterr().err.count("Passed over") == 1


@pytest.mark.parametrize("extension", TEXTS)
def test_any_format_under_gz(extension, tmp_path):
    packed, plain = gzip.compress(TEXTS[extension].encode()), opened(TEXTS[extension], f"t.{extension}")[0]
    (tmp_path / f"t.{extension}.GZ").write_bytes(packed)
    assert prpsp.read(tmp_path / f"t.{extension}.GZ") == plain
    for content, message in [
        (packed[:-9], "not a whole gzip"),
        (gzip.compress(bytes(10**7 + 1), 1), "unpacks to over"),
    ]:
        with pytest.raises(InputError, match=message):
            opened(content, f"t.{extension}.gz")


def test_a_dialect_that_is_not_supported_is_named():
    with pytest.raises(InputError, match="storage resources"):
        prpsp.read(TABLES / "storage.rcp")
    with pytest.raises(InputError, match="MRCPSP/max file with mode-dependent time lags"):
        opened((TABLES / "multi-mode.sch").read_text().replace("[2 4]", "[3 4]"), "t.sch")


def test_the_critical_path():
    project = prpsp.read(TABLES / "floats.csv")
    analysis, lines = prpsp.analyze(project), repr(prpsp.analyze(project)).splitlines()
    assert analysis.critical == prpsp.analyze(project.replace(deadline=9)).critical == ("A", "B")
    assert [line.split()[3] for line in lines if line[:2] in ("A ", "B ", "C ")] == ["0", "0", "2"]
    assert analysis.total_floats == (0, 1, 1, 3, 1)
    # A deadline leaves C no float, but it does not put C on a longest path.
    assert prpsp.analyze(project.with_activity("C", deadline=3)).critical == ("A", "B")
    assert critical_arcs(analysis) == {(0, 1), (1, 2), (2, 4)}

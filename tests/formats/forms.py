"""Random projects, written in the forms that people and programs use, and a reader that follows the advice it gets."""

import csv
import io
import json
import re
import warnings
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment

from prpsp import InputError
from prpsp.formats import read_bytes

NAMES = ["Dig beds", "Fence", "Plant", "Pour slab", "Roof", "Wire", "Paint", "Inspect", "Order parts"]
RESOURCES = ["Crew", "Crane", "Site manager"]
WORDS = {"F": "Finish", "S": "Start"}
TYPE_SPELLINGS = [
    lambda type_: type_,
    lambda type_: "-".join(type_),
    lambda type_: f"{WORDS[type_[0]]}-to-{WORDS[type_[1]]}",
    lambda type_: f"{WORDS[type_[0]]} to {WORDS[type_[1]]} ({type_})",
    lambda type_: f"PR_{type_}",
]


class Plan(NamedTuple):
    names: list
    durations: list
    links: list  # (earlier, later, type, lag), by position
    capacities: dict
    demands: list


def opened(content, name="t.csv", **how):
    """The project, and what was said."""
    with warnings.catch_warnings(record=True, action="always") as told:
        warnings.simplefilter("ignore", ResourceWarning)  # from the garbage of earlier tests
        project = read_bytes(content.encode() if isinstance(content, str) else content, name, **how)
    assert len(told) <= 1, [each.message for each in told]
    return project, "".join(str(each.message) for each in told)


def offers_in(message):
    """Each argument of `read` that a message offers, as a dict of keywords."""
    found = [{key: json.loads(text)} for key, text in re.findall(r"(columns|units)=({.*?})", str(message))]
    return found + [{"sheet": title} for title in re.findall(r'sheet="(.*?)"', str(message))]


def advised(content, name="t.csv", **how):
    """The project that a user gets who takes the first offer of each refusal."""
    for _ in range(4):
        try:
            return opened(content, name, **how)[0]
        except InputError as refusal:
            if not offers_in(refusal):
                raise
            how |= offers_in(refusal)[0]
    raise AssertionError(f"The advice goes round in circles: {how}")


def book(sheets):
    """A workbook with these rows by sheet. A cell that begins with > is indented instead."""
    made = Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in [row.split(",") for row in rows.split("|")] if isinstance(rows, str) else rows:
            sheet.append(row)
        for cell in (cell for row in sheet.rows for cell in row if str(cell.value).startswith(">")):
            cell.value, cell.alignment = cell.value[1:], Alignment(indent=1)
    made.save(file := io.BytesIO())
    return file.getvalue()


def random_plan(rng):
    count = rng.randint(3, 8)
    pairs = [(i, j) for j in range(count) for i in range(j) if rng.random() < 0.35] or [(0, 1)]
    is_plain = rng.random() < 0.3
    links = [
        (i, j, "FS", 0)
        if is_plain
        else (i, j, rng.choice(["FS", "FS", "SS", "FF", "SF"]), rng.choice([0, 0, 1, 2, 5, -1]))
        for i, j in pairs
    ]
    capacities = {name: rng.randint(2, 4) for name in rng.sample(RESOURCES, rng.randint(0, 3))}
    demands = [{name: rng.randint(1, 2) for name in capacities if not at or rng.random() < 0.5} for at in range(count)]
    return Plan(
        rng.sample(NAMES, count), [rng.choice([1, 2, 3, 5, 7, 10]) for _ in range(count)], links, capacities, demands
    )


def meaning(project):
    """What a project says about the schedule: durations, demands, capacities and start-to-start distances."""
    durations = {each.name: each.duration for each in project.activities}
    lags = {*project.lags, *((i, j, durations[i]) for i, j in project.precedences)}
    demands = {each.name: {name: units for name, units in each.demands.items() if units} for each in project.activities}
    return durations, lags, demands, {each.name: each.capacity for each in project.resources}


def meant(plan):
    """The same for a plan, worked out apart from the package."""
    names, durations = plan.names, plan.durations
    lags = {
        (names[i], names[j], lag + durations[i] * (type_[0] == "F") - durations[j] * (type_[1] == "F"))
        for i, j, type_, lag in plan.links
    }
    return dict(zip(names, durations, strict=True)), lags, dict(zip(names, plan.demands, strict=True)), plan.capacities


def _link_columns(plan, ids, rng, sheets):
    """Write the links in one of six ways, and return the columns that this adds to the activities' table."""
    rows, spell, mark = range(len(ids)), rng.choice(TYPE_SPELLINGS), rng.choice([",", ";", ", ", "; "])
    before = [[link for link in plan.links if link[1] == at] for at in rows]

    def cells(write, links=before, mark=mark):
        return [mark.join(write(*link) for link in own) for own in links]

    def ms_project(i, j, type_, lag):
        return ids[i] + type_ * (type_ != "FS" or bool(lag)) + f"{lag:+}{unit}" * bool(lag)

    unit = rng.choice(["", "d", " days"])
    match rng.randrange(6):
        case 0:
            return {rng.choice(["Predecessors", "Depends on", "Vorgänger"]): cells(ms_project)}
        case 1:
            after = [[link for link in plan.links if link[0] == at] for at in rows]
            ghent = cells(lambda i, j, type_, lag: type_ + ids[j] + f"{lag:+}d" * bool(lag), after, ";")
            return {"Predecessors": cells(ms_project, mark=";"), "Successors": ghent}
        case 2:
            return {"Predecessors": cells(lambda i, j, type_, lag: f"{ids[i]}-{type_}=P{lag}D", mark=";")}
        case 3:
            return {
                "Predecessor": cells(lambda i, *_: ids[i]),
                rng.choice(["Type", "Relationship", "Link type"]): cells(lambda i, j, type_, lag: spell(type_)),
                rng.choice(["Lag", "Lead/Lag", "Lag (days)"]): cells(lambda *link: str(link[3])),
            }
        case 4:
            named = rng.choice([ids, plan.names])
            titles = [
                ["pred_task_id", "task_id", "pred_type", "lag_hr_cnt"],
                ["Predecessor", "Successor", "Relationship Type", "Lag(d)"],
            ]
            sheets["TASKPRED"] = titles + [[named[i], named[j], spell(type_), lag] for i, j, type_, lag in plan.links]
            return rng.choice([{}, {"Predecessors": cells(lambda i, *_: ids[i])}])
    links = [[n, ids[j], ids[i], spell(type_), lag] for n, (i, j, type_, lag) in enumerate(plan.links, 1)]
    sheets["Links"] = [["ID", "Task ID", "Predecessor ID", "Type", "Lag"], *links]
    return {}


def _resource_columns(plan, ids, rng, sheets, capacity_row):
    """Write the resources in one of five ways, and return the columns that this adds to the activities' table."""
    listed, numbers = list(enumerate(plan.capacities.items(), 1)), {}
    for name in plan.capacities:
        numbers[name] = [own.get(name, rng.choice([0, ""])) for own in plan.demands]
    percent = [["ID", "Name", "Type", "Max Units"], *([n, name, "Work", f"{units}00%"] for n, (name, units) in listed)]
    match rng.randrange(5) if listed else None:
        case 0:
            capacity_row |= plan.capacities | {"Name": rng.choice(["Available", "capacity", "Max units"])}
            return numbers
        case 1:
            sheets["Limits"] = [["Resource", "Capacity"], *map(list, plan.capacities.items())]
            return numbers
        case 2:
            sheets["Resource_Table"] = percent
            items = [[name + f"[{units}00%]" * (units > 1) for name, units in own.items()] for own in plan.demands]
            return {"Resource Names": [rng.choice([",", ";"]).join(own) for own in items]}
        case 3:
            sheets["Resource_Table"] = percent
            rows = [
                [task, name, "8h", f"{units}00%"]
                for task, own in zip(plan.names, plan.demands, strict=True)
                for name, units in own.items()
            ]
            sheets["Assignment_Table"] = [["Task Name", "Resource Name", "Work", "Units"], *rows]
        case 4:
            rows = [[n, name, "Renewable", f"{units},00 #{units}"] for n, (name, units) in listed]
            sheets["Resources"] = [["General"], ["ID", "Name", "Type", "Availability"], *rows]
            return {
                "Resource Demand": [
                    ";".join(f"{name}[{units},00 #9]" for name, units in own.items()) for own in plan.demands
                ]
            }
    return {}


def written(plan, rng):
    """A plan as the content and the name of a file, in a random form, among things that do not matter."""
    count, sheets, capacity_row = len(plan.names), {}, {}
    ids = rng.choice(
        [[str(n + 1) for n in range(count)], [f"A{1000 + 10 * n}" for n in range(count)], [*"KLMNPQRT"[:count]]]
    )
    unit = rng.choice(["", "d", " days", "weeks"])
    durations = [
        (f"{each // 5} wks" if each % 5 == 0 else f"{each}d") if unit == "weeks" else f"{each}{unit}"
        for each in plan.durations
    ]
    durations[0] = f"{plan.durations[0]}d" if unit == "weeks" else durations[0]
    groups = [
        {rng.choice(["Duration", "Original Duration(d)", "Dauer"]): durations},
        _link_columns(plan, ids, rng, sheets),
    ]
    groups.append(_resource_columns(plan, ids, rng, sheets, capacity_row))
    noise = {
        "Cost": [50, 70],
        "Start": ["2026-03-02"],
        "% Complete": [0, 40],
        "Owner": ["Ann", "Bo"],
        "Notes": ["", "ask"],
    }
    groups += [{title: rng.choices(noise[title], k=count)} for title in rng.sample(sorted(noise), rng.randint(0, 3))]
    rng.shuffle(groups)
    columns = {"ID": ids, "Name": plan.names} | {title: cells for group in groups for title, cells in group.items()}
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    if rng.random() < 0.3:
        time = next(title for title, cells in columns.items() if cells is durations)
        rows = [row | {"Active": "Yes"} for row in rows] + [{"ID": "99", "Name": "Pond", time: "40d", "Active": "No"}]
    is_workbook = len(sheets) > 1 or rng.random() < 0.5
    if rng.random() < 0.3:
        by_level = rng.random() < 0.5
        rows = [
            row | ({"Outline Level": 2} if by_level else {"Name": (">" if is_workbook else "   ") + row["Name"]})
            for row in rows
        ]
        rows.insert(0, {"ID": "0", "Name": "Whole project"} | ({"Outline Level": 1} if by_level else {}))
        rows[0][next(title for title, cells in columns.items() if cells is durations)] = "99d"
    titles = list(dict.fromkeys([*columns, *(title for row in rows for title in row)]))
    grid = [titles, *([row.get(title, "") for title in titles] for row in [*rows, capacity_row] if row)]
    if rng.random() < 0.3:
        grid[1] += ["", "green = input"]
    grid[:0] = rng.choice([[], [["Garden plan"], []], [["# Exported: 2026-03-01"], ["# From: the office"]]])
    if is_workbook or any(title not in ("Limits", "TASKPRED") for title in sheets):
        sheets |= {"Plan": grid, "Read me": [["Version 3"], ["Ask at the office"]]}
        return book(dict(rng.sample(sorted(sheets.items()), len(sheets)))), "t.xlsx"
    further = [row for rows in sheets.values() for row in ([], *rows[rows[0][0] == "pred_task_id" :])]
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(grid + further)
    return text.getvalue(), "t.csv"

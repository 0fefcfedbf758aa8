"""Reads a class list or an LMS's grade export, says whose hand-in is whose, and fills the marks into the export."""

import csv
import io
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prpsp.course.grading.hand_ins import HandIn
from prpsp.course.grading.marking import Marks, is_same_number
from prpsp.formats import csv_file, xlsx_file
from prpsp.formats.files import load
from prpsp.formats.text import decode
from prpsp.model.errors import InputError

# The titles of columns, as `words` writes them, joined.
WHOLE_NAME = re.compile("(full|student|vollstandiger)?name|student")
FIRST_NAME = re.compile("(first|given|fore|vor)name")
LAST_NAME = re.compile("(last|family|sur|nach)name")
NUMBER = re.compile(r"(student|id|matr\w*|registration)(number|nummer|nr|no)|(student|sisuser|sislogin)?id|number|seed")
LOGIN = re.compile("email(address|adresse)?|username|login")
# The title of a column of marks in Canvas's gradebook, or in Moodle's.
ASSIGNMENT = re.compile(r"(.*) \(\d+\)|[^:]+: (.*) \(Real\)")


def words(text: str) -> list[str]:
    """Return the runs of letters and those of digits in a text, in lower case and without accents."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.findall(r"[^\W\d_]+|\d+", plain.casefold())


@dataclass(eq=False)
class Student:
    """One row of a roster."""

    name: str
    numbers: list[str]  # which the seed may be
    logins: list[str]
    lms_id: str  # as in the names of the files that the LMS gives out
    cells: list[str]

    def spellings(self) -> set[str]:
        """Return how a file's name may refer to this student: by number, login, or name in either order."""
        parts = words(self.name)
        others = [*self.numbers, *(login.partition("@")[0] for login in self.logins)]
        names = {"".join(parts[at:] + parts[:at]) for at in range(len(parts))}
        return {text for text in names | {"".join(words(text)) for text in others} if len(text) > 2}


class Roster:
    """The students of a class, and the table that they were read from. `lms` is "Moodle", "Canvas" or ""."""

    def __init__(self, path: Path) -> None:
        self.separator = ","
        if path.suffix.lower() == ".xlsx":
            self.rows = xlsx_file.grid_of(load(path))
        else:
            text = decode(load(path), path.name)
            self.separator = max("\t;,", key=lambda mark: sum(mark in line for line in text.splitlines()))
            try:
                self.rows = list(csv.reader(io.StringIO(text), delimiter=self.separator))
            except csv.Error as error:
                raise InputError(f"The {error}. Is a quote left open?") from None
        self.rows = [row for row in self.rows if "".join(row).strip()]
        width = max(map(len, self.rows), default=0)
        for row in self.rows:
            row += [""] * (width - len(row))
        patterns = WHOLE_NAME, LAST_NAME, NUMBER, LOGIN
        titled = (at for at, row in enumerate(self.rows[:5]) if any(self._under(each, row, row) for each in patterns))
        self.header = self.rows[first] if (first := next(titled, -1)) >= 0 else []
        self.titles = ["".join(words(title)) for title in self.header]
        is_moodle = {"identifier", "grade"} <= {*self.titles} or "lastdownloadedfromthiscourse" in self.titles
        self.lms = "Moodle" if is_moodle else "Canvas" if {"id", "sisloginid", "section"} <= {*self.titles} else ""
        self.students = [student for row in self.rows[first + 1 :] if (student := self._student(row))]
        if not self.students:
            raise InputError("There is no student in it.")

    @staticmethod
    def _under(pattern: re.Pattern[str], header: Sequence[str], row: Sequence[str]) -> list[str]:
        """Return a row's cells that are not blank, from the columns whose titles match a pattern."""
        cells = (cell for title, cell in zip(header, row, strict=False) if pattern.fullmatch("".join(words(title))))
        return [cell.strip() for cell in cells if cell.strip()]

    def _student(self, row: list[str]) -> Student | None:
        """Return the student in a row, or None for one of the rows that Canvas adds."""
        if sum(map(bool, self.titles)) < 2:  # then the cells have to tell what they are
            cells = [cell.strip() for cell in row if cell.strip()]
            logins = [cell for cell in cells if "@" in cell]
            numbers = [cell for cell in cells if re.search(r"\d", cell) and cell not in logins]
            name = " ".join(cell for cell in cells if cell not in logins + numbers)
            return Student(name or cells[0], numbers, logins, "", row)
        first, last, whole, numbers, logins, ids = (
            self._under(pattern, self.header, row)
            for pattern in (FIRST_NAME, LAST_NAME, WHOLE_NAME, NUMBER, LOGIN, re.compile("identifier|id"))
        )
        if self.lms == "Canvas":
            if not ids or whole == ["Student, Test"]:
                return None
            numbers.remove(ids[0])  # Canvas's own, which students do not know
        # Beside a column of first names, "Name" is the last name.
        name = " ".join([*first[:1], *(last or whole)[:1]] if first else (whole or last)[:1])
        name = name or next(iter([*numbers, *logins, *ids]), "")
        return Student(name, numbers, logins, re.sub(r"\D", "", ids[0]) if ids else "", row) if name else None

    def named_by(self, hand_in: HandIn) -> list[Student]:
        """Return the students whom the name of a hand-in points to. There are several only if it cannot tell."""
        prefix = hand_in.file.prefix
        if prefix and (found := [student for student in self.students if student.lms_id == prefix["id"]]):
            return found
        # What the LMS has written says more than the name that the student gave the file.
        for text in [prefix["name"], hand_in.name] if prefix else [hand_in.name]:
            parts = words(text)
            runs = {"".join(parts[at:end]) for at in range(len(parts)) for end in range(at + 1, len(parts) + 1)}
            evidence = {student: sum(map(len, student.spellings() & runs)) for student in self.students}
            if most := max(evidence.values()):
                return [student for student in self.students if evidence[student] == most]
        return []

    def owner(self, marks: Marks) -> Student | None:
        """Return whose hand-in this is. Where its name leaves that open, the seed decides, with a note."""
        found = self.named_by(marks.hand_in)
        if len(found) != 1:
            numbered = ((student, number) for student in found or self.students for number in student.numbers)
            found = [*{student for student, number in numbered if is_same_number(marks.seed or "", number)}]
            is_clear = len(found) == 1
            marks.notes.append(
                "Only its seed says whose it is." if is_clear else "It matches no one row of the roster."
            )
        return found[0] if len(found) == 1 else None

    def filled_in(self, results: Mapping[Student, Marks], lab: int) -> tuple[bytes, str]:
        """Return the export as CSV with these marks in it, scaled to its maximum, and the title of their column."""
        column = self._column_for(lab)
        points_possible = next((row for row in self.rows if row[0].strip() == "Points Possible"), None)
        for student, marks in results.items():
            if "maximumgrade" in self.titles:
                most = student.cells[self.titles.index("maximumgrade")]
            else:
                most = points_possible[column] if points_possible else ""
            if points_possible and not most:
                points_possible[column] = f"{marks.possible:g}"
            maximum = float(most.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", most) else 0
            mark = f"{marks.points * (maximum or marks.possible) / marks.possible:.2f}"
            student.cells[column] = mark.replace(".", ",") if "," in most else mark
        # A negative number has to stay one, where any other cell that begins with a minus is guarded as text.
        rows: list[list[Any]] = [
            [float(cell) if re.fullmatch(r"-\d+(\.\d+)?", cell) else cell for cell in row] for row in self.rows
        ]
        return csv_file.render(rows, self.separator), self.header[column]

    def _column_for(self, lab: int) -> int:
        """Return the column that takes a lab's marks. Where that is in doubt, add one, so that none is overwritten."""
        if "identifier" in self.titles:
            return self.titles.index("grade")
        columns = [at for at, title in enumerate(self.header) if ASSIGNMENT.fullmatch(title)]
        labs = {at: re.findall(r"\blab\w*?[ _-]*0*(\d+)", self.header[at], re.IGNORECASE) for at in columns}
        if len(named := [at for at in columns if labs[at] == [str(lab)]]) == 1:
            return named[0]
        if len(columns) == 1 and not labs[columns[0]]:
            return columns[0]
        for row in self.rows:
            row.append(f"Lab {lab}" if row is self.header else "")
        return len(self.header) - 1

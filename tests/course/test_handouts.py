"""`prpsp handout`: the sheets give nothing away, and the working is true and leads to the answer."""

import re

import pytest

from prpsp.cli import main
from prpsp.course import catalogue
from prpsp.course.exercises import PencilExercise

PENCIL = [
    (lab, number)
    for lab in range(1, 13)
    for number in catalogue.current_numbers(lab)
    if isinstance(catalogue.drawn(lab, number, "0"), PencilExercise)
]
LAST = {  # from the working, what the answer has to be
    (1, 1): r"^ES of .*?(\d+)\.$",
    (1, 2): r"^LS of \w+ is (\d+)",
    (1, 6): r"(-?\d+)\.$",
    (3, 4): r"^The start (\d) fits",
    (5, 2): r"start (\d+) stays",
    (5, 4): r"^The start (\d) fits",
    (7, 4): r"It starts at (\d+)",
    (9, 8): r"^In all.* (\d+)\.$",
}


def test_only_exercises_that_need_a_computer_are_left_out():
    others = {
        f"{lab}.{number}"
        for lab in range(1, 13)
        for number in catalogue.current_numbers(lab)
        if (lab, number) not in PENCIL and catalogue.drawn(lab, number, "0").inputs is None
    }
    assert others == {"4.14", "5.10", "6.11", "7.11", "8.4", "8.6", "9.1", "9.6", "9.9"}


@pytest.mark.parametrize(("lab", "number"), PENCIL)
def test_the_working_adds_up_and_leads_to_the_answer(lab, number):
    for seed in "abcd":
        exercise = catalogue.drawn(lab, number, seed)
        text = "\n".join(exercise.working()).replace("−", "-").replace("×", "*")
        assert len(text) > 80
        for left, right in re.findall(r"(-?\d+(?: [-+*] \d+)+) = (-?\d+)", text):
            assert eval(left) == int(right), text
        if (lab, number) in LAST:
            found = [int(each) for each in re.findall(LAST[lab, number], text, re.MULTILINE)]
            assert found == list(exercise.answer)[(lab, number) in ((1, 1), (1, 2)) :], text
        if (lab, number) in ((3, 2), (4, 3), (4, 4), (6, 3)):
            assert str(tuple(exercise.answer)) in text.splitlines()[-1]


def test_sheets_and_solutions_are_apart(tmp_path, capsys):
    command = ["handout", "1", "--seeds", "7,<b>,7", "--out", str(tmp_path / "new")]
    assert main(command) == 0
    sheets, solutions = (
        (tmp_path / "new" / f"lab1-{name}.html").read_text("utf-8") for name in ("sheets", "solutions")
    )
    answer = str(catalogue.drawn(1, 1, "7").answer)
    assert answer in solutions and answer not in sheets and "longest path" not in sheets
    assert sheets.count("<article>") == 2 and sheets.count("<svg") == 4 and "seed &lt;b&gt;" in sheets
    assert not re.search("None|tuple|dict|sheet\\.", re.sub("<svg.*?</svg>", "", sheets, flags=re.DOTALL))
    assert main(command) == 2 and "--force" in capsys.readouterr().err
    assert main(["handout", "10", "--out", str(tmp_path)]) == 2 and "need a computer" in capsys.readouterr().err

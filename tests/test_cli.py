import json
import re
from itertools import product
from unittest.mock import Mock

import pytest

import prpsp
from prpsp.cli import main
from prpsp.course import labs
from prpsp.formats import bundled


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capsys.readouterr())


def test_solve_prints_a_schedule(cli):
    code, out, _ = cli(
        "solve", "workshop", "--algorithm", "constructive", "--rules", "UPT,ULT", "--option", "priority=LSTd"
    )
    assert code == 0
    assert out.startswith("Optimal: makespan 18. (constructive")
    assert "Test         16      18" in out


def test_json_goes_from_solve_to_check(cli, tmp_path):
    code, out, _ = cli("solve", "sprecher-drexl", "--json", "--time-limit", "100", "--out", "plan.csv")
    result = json.loads(out)
    assert (code, result["status"], result["makespan"], result["bound"]) == (0, "optimal", 20, 20)
    assert {"starts", "modes", "nodes", "seconds", "algorithm"} <= set(result)
    (tmp_path / "result.json").write_text(out, encoding="utf-16")
    assert cli("check", "sprecher-drexl", "result.json") == (0, "The schedule is feasible.\n", "")
    assert len((tmp_path / "plan.csv").read_text().splitlines()) >= 7


def test_check_lists_violations(cli):
    assert cli("check", "four-activity", "0", "1", "4", "4", "8", "9")[0] == 0
    code, out, _ = cli("check", "four-activity", "(0,0,3,0,2,6)")
    assert (code, out[:33]) == (1, "R1 is over capacity: 8 used of 4 ")


def test_infeasible_is_a_result(cli):
    prpsp.write(prpsp.example("four-activity").replace(deadline=8), "tight.json")
    code, out, _ = cli("solve", "tight.json")
    assert (code, out[:11]) == (0, "Infeasible.")


def test_generate_convert_and_bench(cli, tmp_path):
    assert cli("generate", "max", "a.json", "--activities", "5", "--seed", "3", "--order-strength", "0.5")[0] == 0
    assert prpsp.read("a.json") == prpsp.generate("max", activities=5, seed=3, order_strength=0.5)
    assert cli("convert", "a.json", "b.SCH")[0] == cli("convert", "b.SCH", "c.xlsx")[0] == 0
    setting = "bare: rules= compiled=false"
    code, out, _ = cli(
        "bench", ".", "--algorithm", "release-dates", "--setting", setting, "--out", "r.csv", "--cactus", "c.svg"
    )
    assert (code, out[:7]) == (0, "3 runs.")
    assert len({line.split(",")[-8] for line in (tmp_path / "r.csv").read_text().splitlines()[1:]}) == 1
    assert (tmp_path / "c.svg").read_text().startswith("<svg")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "four-activty"], 'Did you mean "four-activity"'),
        (["solve", "missing.sm"], "missing.sm: There is no such file"),
        (["solve", "kept.json"], "kept.json, line 1"),
        (["solve", "workshop", "--algorithm", "best"], "Valid: relaxation"),
        (["solve", "sprecher-drexl", "--algorithm", "relaxation"], "These can: precedence-tree"),
        (["solve", "workshop", "--time-limit", "-1"], "time_limit"),
        (["solve", "workshop", "--option", "priority"], "name=value"),
        (["solve", "workshop", "--out", "plan.pdf"], ".csv, .xlsx"),
        (["check", "workshop", "0,1"], "needs 7"),
        (["check", "workshop", "kept.json"], 'JSON with "starts"'),
        (["convert", "workshop", "w.sm"], "cannot hold"),
        (["convert", "workshop", "kept.json"], "--force"),
        (["generate", "hard", "x.json"], "Valid: partial"),
        (["lab", "--copy-only", "--folder", "kept.json"], "kept.json: File exists"),
    ],
)
def test_bad_input_exits_2(cli, tmp_path, arguments, message):
    (tmp_path / "kept.json").write_text("mine")
    code, out, err = cli(*arguments)
    assert (code, out) == (2, "")
    assert message in err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.json", "mine")]


def test_lab_keeps_a_students_work_and_jupyters_defaults(cli, tmp_path, monkeypatch):
    commands, warming = [], Mock()

    class Server:
        def __init__(self, command, cwd, env):
            commands.append((command, cwd))

        def wait(self):
            return 0

    monkeypatch.setattr(labs.subprocess, "Popen", Server)
    monkeypatch.setattr(labs, "start_warming", lambda: warming)
    assert cli("lab", "--copy-only")[0] == 0
    first, second, *_ = everything = sorted((tmp_path / "prpsp-labs").iterdir())
    first.write_text("my work")
    second.unlink()
    assert "1 new" in cli("lab", "--no-browser")[1]
    assert (first.read_text(), second.exists(), len(everything)) == ("my work", True, 13)
    [(command, folder)] = commands
    warming.kill.assert_called_once()
    assert (command[1:3], command[-1], folder.name) == (["-m", "jupyterlab"], "--no-browser", "prpsp-labs")
    assert not any(word in part.lower() for part in command[1:] for word in ("token", "ip=", "password", "origin"))


def test_the_generated_sets_are_what_their_commands_make(cli, tmp_path):
    commands = re.findall(r"^    prpsp (.*)", (bundled("data") / "README.md").read_text(), re.MULTILINE)
    for command, seed in product(commands, range(8)):
        arguments = command.replace("SEED", str(seed)).split()
        (tmp_path / arguments[2]).parent.mkdir(exist_ok=True)
        assert cli(*arguments)[0] == 0
        assert prpsp.read(arguments[2]) == prpsp.example(arguments[2].removesuffix(".json"))
    assert len(list(tmp_path.glob("*/*"))) == len(list(bundled("data").glob("*/*"))) == 24

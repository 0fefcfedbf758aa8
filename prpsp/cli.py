"""The command line: one function for each command of `prpsp`, and the parser of their flags."""

import argparse
import inspect
import json
import os
import re
import secrets
import sys
import threading
import warnings
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import prpsp
from prpsp import formats
from prpsp.formats.files import about, load
from prpsp.formats.text import decode
from prpsp.model.errors import InputError, number, shown, suggestion, whole
from prpsp.model.project import Project


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command that the arguments name. Return 0 if it ran, 1 if it found a fault, and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page has no → or ≥
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    given, others = parser.parse_known_args(arguments)
    if others and given.run is not lab:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    given.others = others
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: print(f"prpsp: {_with_flags(message)}", file=sys.stderr)
            code = given.run(given) or 0
        sys.stdout.flush()
    except InputError as error:
        print(f"prpsp: {_with_flags(error)}", file=sys.stderr)
        return 2
    except MemoryError:
        print("prpsp: There is not enough memory. Close other programs, or try a smaller project.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    if arguments is None and any(thread.name == "prpsp" for thread in threading.enumerate()):
        os._exit(code)  # a compilation that was interrupted is still running, and would crash the shutdown
    return code


def lab(given: argparse.Namespace) -> int:
    """Run `prpsp lab`: copy the labs into a folder, and open JupyterLab there."""
    from prpsp.course.labs import copy_labs, open_labs

    folder = Path(given.folder)
    print(f"The labs are in {folder} ({len(copy_labs(folder))} new; those that were there are untouched).", flush=True)
    return 0 if given.copy_only else open_labs(folder, given.others)


def warm(given: argparse.Namespace) -> None:
    """Run `prpsp warm`: compile all algorithms into the cache."""
    from prpsp.search.compiling import warming

    for name in warming.warm():
        print(f"{name} is ready.", flush=True)


def grade(given: argparse.Namespace) -> None:
    """Run `prpsp grade`: mark a class's notebooks."""
    from prpsp.course.grading import marking, whole_class

    out, roster = Path(given.out), given.roster and Path(given.roster)
    _require_target(given.out, (".csv", ".xlsx"), given.force)
    if roster:
        _require_target(str(whole_class.import_file(out)), (".csv",), given.force)
        if roster.resolve() in (out.resolve(), whole_class.import_file(out).resolve()):
            raise InputError(f"{roster}: The marks would replace the roster. Give another --out.")
    secret = given.secret or os.environ.get("PRPSP_SECRET") or secrets.token_hex(6)
    seconds, jobs = number(given.time_limit, "The time limit", 1), whole(given.jobs, "--jobs", 1, 256)
    files = _add_exercises(given.exercises)
    marker = marking.Marker(secret, seconds, files, whole_class.parse_weights(",".join(given.weights)))
    print(whole_class.grade_class(Path(given.folder), out, marker, jobs, roster))


def handout(given: argparse.Namespace) -> None:
    """Run `prpsp handout`: write a lab's pencil exercises for printing."""
    from prpsp.course.handouts import write_handouts

    _add_exercises(given.exercises)
    print(write_handouts(given.lab, given.seeds.split(","), Path(given.out), given.force))


def site(given: argparse.Namespace) -> None:
    """Run `prpsp site`: build a static web site with the labs and the manual."""
    from prpsp.site import build_site

    build_site(Path(given.folder), [*map(Path, given.notebooks)], _add_exercises(given.exercises), given.force)
    print(f"The site is in {given.folder}. Copy that folder to a web server, or try it here with")
    print(f'    python -m http.server --bind 127.0.0.1 --directory "{given.folder}"')


def _add_exercises(names: Sequence[str]) -> list[Path]:
    """Run the files with a lecturer's own exercises, and return their paths."""
    from prpsp.course import catalogue

    for name in names:
        catalogue.add_from(Path(name))
    return [Path(name) for name in names]


def solve(given: argparse.Namespace) -> None:
    """Run `prpsp solve`: solve a project, and print or save its schedule."""
    project = _project(given)
    if given.out:
        _require_target(given.out, (".csv", ".xlsx"), given.force)
    rules = None if given.rules is None else [rule.strip() for rule in given.rules.split(",") if rule.strip()]
    limits = {name: getattr(given, name) for name in ("time_limit", "node_limit", "seed", "workers")}
    result = prpsp.solve(project, given.algorithm, **({"rules": rules, **limits} | _options(given.option)))
    print(json.dumps(result.as_dict()) if given.json else f"{result._text(None)}\n\n{result.seconds:.3f} s")
    if given.out and result.starts is not None:
        formats.write_schedule(project, result.starts, result.modes, given.out)
    elif given.out:
        print(f"prpsp: There is no schedule, so {given.out} is not written.", file=sys.stderr)


def explain(given: argparse.Namespace) -> None:
    """Run `prpsp explain`: say why a project has no schedule, or no shorter one."""
    project = _project(given)
    if given.out:
        _require_target(given.out, formats.EXTENSIONS, given.force)
    explanation = prpsp.explain(project, given.time_limit)
    print(explanation)
    if given.out and explanation.project:
        prpsp.write(explanation.project, given.out)


def check(given: argparse.Namespace) -> int:
    """Run `prpsp check`: list the constraints that a schedule breaks."""
    project, modes = _project(given), given.modes and _numbers([given.modes])
    if len(given.schedule) == 1 and (os.path.isfile(given.schedule[0]) or re.search("[A-Za-z]", given.schedule[0])):
        starts, saved_modes = _saved_schedule(Path(given.schedule[0]))
        modes = modes or saved_modes
    else:
        starts = _numbers(given.schedule)
    violations = prpsp.check(project, starts, modes)
    print("\n".join(violations) or "The schedule is feasible.")
    return 1 if violations else 0


def convert(given: argparse.Namespace) -> None:
    """Run `prpsp convert`: write a project in another format."""
    project = _project(given)
    _require_target(given.target, formats.EXTENSIONS, given.force)
    prpsp.write(project.replace(deadline=None) if given.drop_deadline else project, given.target)


def generate(given: argparse.Namespace) -> None:
    """Run `prpsp generate`: write a random project."""
    values = {name: getattr(given, name) for name in _generator_flags() if getattr(given, name) is not None}
    project = prpsp.generate(given.kind, **values)
    _require_target(given.target, formats.EXTENSIONS, given.force)
    prpsp.write(project, given.target)


def bench(given: argparse.Namespace) -> int:
    """Run `prpsp bench`: solve many files, and print a summary."""
    settings = {}
    for text in given.setting:
        name, _, assignments = text.partition(":")
        settings[name] = _options(assignments.split())
    shared = {name: getattr(given, name) for name in ("time_limit", "out", "known", "processes")}
    if given.cactus:
        _require_target(given.cactus, (".svg",), True)
    experiment = prpsp.benchmark(
        given.files, given.algorithm or "auto", settings=settings or None, executor=given.dask, **shared
    )
    print(experiment._text(None))
    if given.cactus:
        prpsp.views.export(experiment.cactus(), given.cactus)
    return 1 if experiment.contradictions else 0


def _project(given: argparse.Namespace) -> Project:
    """Read the project that the command line names, from a file or from the built-in examples."""
    source, names = given.project, formats.example_names()
    for text in (text for text in given.column if "=" not in text):
        raise InputError(f"--column has the form role=title, like activity=Nr, not {shown(text)}.")
    for text in (text for text in given.unit if not re.fullmatch(r".+=\d*\.?\d+(/[1-9]\d*)?", text)):
        raise InputError(f"--unit has the form unit=periods, like week=5 or hour=1/8, not {shown(text)}.")
    if source in formats.example_names("**/*.json") and not os.path.isfile(source):
        return formats.example(source)
    if not os.path.exists(source) and not Path(source).suffix:
        raise InputError(
            f"{shown(source)} is no file or example.{suggestion(source, names)} Examples: {', '.join(names)}."
        )
    pairs = [text.split("=", 1) for text in given.column]
    columns = dict(pairs) | {"ignore": [title for role, title in pairs if role == "ignore"]}
    units = {unit: Fraction(periods) for unit, periods in (text.rsplit("=", 1) for text in given.unit)}
    return formats.read(source, encoding=given.encoding, columns=columns, sheet=given.sheet, units=units)


def _with_flags(message: object) -> str:
    """Return a message with the flags added that stand for each argument of `read` that it offers."""

    def both(found: re.Match[str]) -> str:
        flags = [("--sheet", found[3])] if found[3] else []
        for key, values in json.loads(found[2] or "{}").items():
            flags += [(f"--{found[1]}", f"{key}={each}") for each in (values if isinstance(values, list) else [values])]
        return (
            f"{found[0]} (here: {' '.join(f'{flag} {json.dumps(text, ensure_ascii=False)}' for flag, text in flags)})"
        )

    return re.sub(r'''(column|unit)s=({(?:"(?:[^"\\]|\\.)*"|[^"}])*})|sheet="([^"]+)"''', both, str(message))


def _require_target(path: str, extensions: Sequence[str], force: bool) -> None:
    """Raise an InputError for an output file that cannot or should not be written, before any work is done."""
    with about(path):
        if Path(path).suffix.lower() not in extensions:
            raise InputError(f"The extension must be one of {', '.join(extensions)}.")
        if not Path(path).parent.is_dir():
            raise InputError("Its folder does not exist.")
        if os.path.exists(path) and not force:
            raise InputError("The file exists. Add --force to replace it.")


def _options(assignments: Sequence[str]) -> dict[str, Any]:
    """Convert assignments like "priority=LSTd" into keywords for `solve`."""
    options: dict[str, Any] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals or name in ("project", "algorithm"):
            raise InputError(f"An option has the form name=value, like priority=LSTd, not {shown(assignment)}.")
        value: Any = {"none": None, "true": True, "false": False}.get(text.lower(), text)
        if name == "rules" and value is not None:
            value = [rule for rule in text.split(",") if rule]
        elif re.fullmatch(r"-?[0-9]{1,30}(\.[0-9]*)?", text):
            value = float(text) if "." in text else int(text)
        options[name.replace("-", "_")] = value
    return options


def _numbers(texts: Sequence[str]) -> list[int]:
    """Return the whole numbers in some texts, however they are separated."""
    parts = re.findall(r"[^\s,;()\[\]]+", " ".join(texts))
    for part in parts:
        if not re.fullmatch("-?[0-9]{1,18}", part):
            raise InputError(f"A schedule is whole numbers, like 0,1,4,4,8,9, and {shown(part)} is none.")
    return [int(part) for part in parts]


def _saved_schedule(path: Path) -> tuple[Any, Any]:
    """Return the starts and modes in a file that `prpsp solve --json` has written."""
    with about(path):
        try:
            saved = json.loads(decode(load(path), path.name, None))
        except (json.JSONDecodeError, RecursionError):
            saved = None
        if not isinstance(saved, dict) or "starts" not in saved:
            raise InputError('A schedule file is JSON with "starts", as prpsp solve --json prints it.')
    return saved["starts"], saved.get("modes")


def _generator_flags() -> dict[str, tuple[type, str]]:
    """Return the type and the help text of each keyword of `prpsp.generate`, taken from its signature and docstring."""
    about_each = dict(re.findall(r"^ +(\w+): (.*)$", inspect.getdoc(prpsp.generate) or "", re.MULTILINE))
    parameters = list(inspect.signature(prpsp.generate).parameters.values())[1:]
    return {
        each.name: (float if "float" in str(each.annotation) else int, about_each.get(each.name, ""))
        for each in parameters
    }


def _parser() -> argparse.ArgumentParser:
    """Build the parser of the command line, with all commands and their flags."""
    parser = argparse.ArgumentParser("prpsp", description="Exact project scheduling, to solve and to step through.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    algorithms = ", ".join(prpsp.ALGORITHMS)

    def command(run: Any, about: str, reads: bool = False, writes: bool = False) -> Any:
        """Add a command, with the usual flags if it reads a project or writes a file. Return its `add_argument`."""
        sub = commands.add_parser(run.__name__, help=about, description=about, allow_abbrev=False)
        sub.set_defaults(run=run)
        if reads:
            sub.add_argument("project", metavar="FILE_OR_EXAMPLE")
            sub.add_argument("--encoding", help="the code page of a file that is not Unicode, such as cp1250")
            sub.add_argument("--column", action="append", default=[], metavar="ROLE=TITLE", help="like activity=Nr")
            sub.add_argument("--sheet", metavar="TITLE", help="the workbook's sheet with the activities")
            sub.add_argument("--unit", action="append", default=[], metavar="UNIT=PERIODS", help="like week=5")
        if writes:
            sub.add_argument("--force", action="store_true", help="replace an existing file")
        return sub.add_argument

    add = command(
        lab, "Copy the labs into a folder and open JupyterLab there. Further --name=value flags go to Jupyter."
    )
    add("--folder", default="prpsp-labs", help="default: %(default)s")
    add("--copy-only", action="store_true", help="do not open JupyterLab")

    command(warm, "Compile all algorithms now, so that nobody who uses this installation has to wait later.")

    add = command(grade, "Run a class's notebooks, and mark their exercises. This runs their code.", writes=True)
    add("folder", metavar="FOLDER_OR_ZIP")
    add(
        "--out",
        default="marks.csv",
        metavar="FILE",
        help=".csv or .xlsx; the feedback goes beside it. Default: %(default)s",
    )
    add("--secret", metavar="TEXT", help="draws the inputs for code; default: PRPSP_SECRET, or else a new one")
    add("--time-limit", type=float, default=300, metavar="S", help="for each notebook; default: %(default)s")
    add("--jobs", type=int, default=min(4, os.cpu_count() or 1), metavar="N", help="notebooks at a time")
    add("--exercises", action="append", default=[], metavar="FILE.py", help="a file with exercises of your own")
    add("--roster", metavar="FILE", help="a class list, or a grade export of Moodle or Canvas: one row a student")
    add(
        "--weights", action="append", default=[], metavar="4.5=2,4.8=0", help="points of these exercises; others give 1"
    )

    add = command(handout, "Write a lab's pencil exercises as printable sheets, and their solutions.", writes=True)
    add("lab", type=int, metavar="LAB")
    add("--seeds", default="0", metavar="A,B", help="one sheet for each, such as the student numbers")
    add("--out", default="handouts", metavar="FOLDER", help="default: %(default)s")
    add("--exercises", action="append", default=[], metavar="FILE.py", help="a file with exercises of your own")

    add = command(site, "Build a static web site, on which the labs run in the browser, with the manual.", writes=True)
    add("folder", metavar="FOLDER")
    add("--notebooks", action="append", default=[], metavar="FILE_OR_FOLDER", help="notebooks and data of your own")
    add("--exercises", action="append", default=[], metavar="FILE.py", help="a file with exercises of your own")

    add = command(solve, "Find a shortest schedule.", reads=True, writes=True)
    add("--algorithm", default="auto", metavar="NAME", help=algorithms)
    add("--time-limit", type=float, metavar="S")
    add("--node-limit", type=int, metavar="N")
    add("--rules", metavar="A,B", help='--rules="" is the bare scheme; default: the tuned rules')
    add("--option", action="append", default=[], metavar="NAME=VALUE", help="an option of the algorithm; repeatable")
    add("--seed", type=int, default=0)
    add("--workers", type=int, default=1, help="threads that auto may use")
    add("--json", action="store_true", help="print the result as one JSON object")
    add("--out", metavar="FILE", help="also save the schedule as .csv or .xlsx")

    add = command(explain, "Say why there is no schedule, or no shorter one.", reads=True, writes=True)
    add("--time-limit", type=float, metavar="S")
    add("--out", metavar="FILE", help="also save the conflict, as a project")

    add = command(check, "List the constraints that a schedule breaks. Exits 1 if there are any.", reads=True)
    add("schedule", nargs="+", help="the starts, like 0,1,4,4,8,9, or a file from solve --json")
    add("--modes", metavar="1,2,1")

    add = command(convert, "Write a project in the format that the target's extension names.", reads=True, writes=True)
    add("target", metavar="TARGET")
    add("--drop-deadline", action="store_true", help="for a format that cannot hold one")

    add = command(generate, "Write a seeded random project.", writes=True)
    add("kind", metavar="KIND", help="partial, max, single-mode, multi-mode or mixed")
    add("target", metavar="TARGET")
    for name, (kind, about_it) in _generator_flags().items():
        add(f"--{name.replace('_', '-')}", type=kind, metavar="N" if kind is int else "X", help=about_it)

    add = command(bench, "Run files × algorithms × settings. Exits 1 if a result contradicts a known answer.")
    add("files", nargs="+", metavar="FILE_OR_FOLDER")
    add("--algorithm", action="append", metavar="NAME", help=f"repeatable: {algorithms}")
    add("--setting", action="append", default=[], metavar="'NAME: KEY=VALUE …'", help="repeatable, like 'bare: rules='")
    add("--time-limit", type=float, default=10, metavar="S", help="for each run; default: %(default)s")
    add("--out", metavar="CSV", help="save each row here, and resume from it")
    add("--known", metavar="CSV", help="check against these answers")
    add("--processes", type=int, default=1, metavar="N")
    add("--dask", metavar="ADDRESS", help="run on this Dask scheduler")
    add("--cactus", metavar="SVG", help="save a cactus plot")
    return parser

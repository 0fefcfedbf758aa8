"""`benchmark`, which plans the runs of an experiment, hands them to workers and collects their rows."""

import glob
import hashlib
import json
import pickle
import re
import traceback
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import suppress
from functools import cache
from itertools import chain, count
from os import PathLike
from pathlib import Path
from typing import Any, cast

import cloudpickle

from prpsp import formats
from prpsp.algorithms import ALGORITHMS, METHODS
from prpsp.algorithms.solving import Method, check_arguments, solve
from prpsp.display.output import Progress
from prpsp.experiments import rows
from prpsp.experiments.experiment import Experiment, read_known
from prpsp.experiments.fingerprint import fingerprint
from prpsp.experiments.rows import Row
from prpsp.experiments.workers import executing
from prpsp.formats.files import AnyPath, about, load
from prpsp.model.check import check
from prpsp.model.errors import InputError, shown, whole
from prpsp.model.project import all_modes
from prpsp.model.temporal import analyze
from prpsp.search.plain.function import as_algorithm
from prpsp.search.plain.listing import own_lines

BAR = 24  # the width of the progress bar
Setup = tuple[str, str, str]  # a row's setting, algorithm and arguments


def benchmark(
    files: AnyPath | Iterable[AnyPath],
    algorithms: Method | Iterable[Method] = "auto",
    *,
    settings: Mapping[str, Mapping[str, Any]] | None = None,
    time_limit: float | None = 10,
    out: AnyPath | None = None,
    known: AnyPath | None = None,
    executor: Executor | str | None = None,
    processes: int = 1,
    progress: bool = True,
) -> Experiment:
    """Solve every file with every algorithm in every setting, and collect the results.

    A run that fails gives a row with the status "error", and the experiment goes on. Ctrl-C returns the rows so far.

    Args:
        files: A project file, a folder or a pattern such as `"j30/*.sm"`, or several of these.
        algorithms: An algorithm's name or a search function, or several of these.
        settings: Keywords of `solve` under a name of your choice, like `{"bare": {"rules": []}}`. A setting may have
            its own `algorithm` and `time_limit`. None runs each algorithm once, with its defaults.
        time_limit: The seconds for each run, or None for no limit.
        out: A CSV file to which each row is added as it finishes. Runs that it holds already are not repeated, unless
            they have failed.
        known: A CSV file of known answers to check against, with the columns file, status, lower and upper.
        executor: Where the runs are done: a `concurrent.futures.Executor`, a Dask `Client`, or the address of a Dask
            scheduler. None uses local processes or, in a web browser, the calling one.
        processes: How many local processes work at once, if there is no executor.
        progress: Whether to show a progress bar.

    Returns:
        An `Experiment`, with `rows`, `summary()`, `cactus()` and `contradictions`.

    Raises:
        InputError: If a path matches no project file, an algorithm or setting is invalid, `out` or `known` cannot be
            used, or the executor cannot be reached.

    Example:
        >>> import pathlib, tempfile
        >>> import prpsp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     prpsp.write(prpsp.example("four-activity"), pathlib.Path(folder, "four.json"))
        ...     experiment = prpsp.benchmark(folder, "relaxation", settings={"python": {"compiled": False}})
        >>> [(row.status, row.makespan) for row in experiment.rows]
        [('optimal', 9)]
    """
    one = isinstance(algorithms, str) or callable(algorithms)
    setups = dict(_setups(list(cast(Any, [algorithms] if one else algorithms)), settings, time_limit))
    answers = {} if known is None else read_known(Path(known))
    planned = []
    for path in _paths(files, [each for each in (out, known) if each is not None]):
        digest = ""
        with suppress(InputError, OSError):
            digest = hashlib.sha256(load(path)).hexdigest()[:12]
        planned += [Row(str(path), *setup, digest) for setup in setups]
    done = {row.key: row for row in ([] if out is None else rows.resume(Path(out))) if row.status != "error"}
    bar = Progress(progress)
    interrupted = False
    try:
        with executing(executor, whole(processes, "processes", 1, 1024)) as (pool, width, watch):
            for finished in _finishing(pool, width, [row for row in planned if row.key not in done], setups):
                if not finished:
                    watch()
                for row in finished:
                    done[row.key] = row
                    if out is not None:
                        rows.append(Path(out), row)
                ready = sum(row.key in done for row in planned)
                bar.show(f"[{'#' * (BAR * ready // len(planned)):.<{BAR}}] {ready:,} of {len(planned):,} runs")
    except KeyboardInterrupt:
        interrupted = True
    finally:
        bar.close()
    return Experiment([done[row.key] for row in planned if row.key in done], answers, not interrupted)


def _setups(algorithms: list[Method], settings: Any, time_limit: float | None) -> Iterator[tuple[Setup, bytes]]:
    """Check each combination of algorithm and setting, and yield its Setup with its pickled search function.

    A Setup is the setting's name, the algorithm's name and the keywords as JSON. A built-in algorithm has empty bytes.
    """
    settings = {"": {}} if settings is None else settings
    if not (
        isinstance(settings, Mapping) and settings and all(isinstance(each, Mapping) for each in settings.values())
    ):
        raise InputError(
            f'settings must map names to keywords, like {{"bare": {{"rules": []}}}}, not {shown(settings)}.'
        )
    titles: dict[Method, str] = {}
    pairs = [
        (str(name), given.get("algorithm", each), given) for each in algorithms for name, given in settings.items()
    ]
    for (name, algorithm), given in {(name, algorithm): given for name, algorithm, given in pairs}.items():
        arguments = {"time_limit": time_limit} | {key: value for key, value in given.items() if key != "algorithm"}
        check_arguments(algorithm, arguments)
        if arguments["time_limit"] is not None:
            arguments["time_limit"] = float(arguments["time_limit"])
        if not callable(algorithm):
            yield (name, algorithm, json.dumps(arguments, sort_keys=True, default=_as_json)), b""
            continue
        if algorithm not in titles:
            title = as_algorithm(algorithm, ALGORITHMS).name
            titles[algorithm] = next(
                each for each in chain([title], (f"{title} {n}" for n in count(2))) if each not in titles.values()
            )
        # An edit of the function changes the row's key, so that a resumed experiment does not keep the old rows.
        described = arguments | {"function": fingerprint([algorithm, arguments])}
        text = json.dumps(described, sort_keys=True, default=lambda value: type(value).__name__, skipkeys=True)
        yield (name, titles[algorithm], text), _pickled(titles[algorithm], algorithm, arguments)


def _as_json(value: Any) -> Any:
    """Convert a value that JSON does not know: a collection to a sorted list, and a number to an int."""
    return sorted(value) if isinstance(value, Iterable) else int(value)


def _pickled(title: str, function: Method, arguments: Mapping[str, Any]) -> bytes:
    """Return a search function and its arguments as bytes for a worker, with the notebook helpers that it uses.

    If that cannot be done, raise an InputError that calls the function `title`.
    """
    try:
        return cloudpickle.dumps((function, arguments))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"{title} uses something that cannot be sent to a worker process: {error}.") from None


def _paths(files: AnyPath | Iterable[AnyPath], excluded: list[AnyPath]) -> list[Path]:
    """Expand files, folders and patterns into the project files to solve, without the `excluded` ones."""

    def in_natural_order(path: Path) -> list[Any]:
        """Return a sort key by which "p2" comes before "p10"."""
        return [int(part) if position % 2 else part for position, part in enumerate(re.split("([0-9]+)", str(path)))]

    found: list[Path] = []
    for given in [files] if isinstance(files, str | PathLike) else files:
        with about(given):
            path = Path(given)
            matches = [path] if path.is_file() else path.iterdir() if path.is_dir() else map(Path, glob.glob(str(path)))
            readable = [each for each in matches if each == path or formats.is_readable(each)]
            if not readable:
                raise InputError("No project file is there.")
        found += sorted(readable, key=in_natural_order)
    skipped = {Path(each).resolve() for each in excluded}
    return [path for path in dict.fromkeys(found) if path.resolve() not in skipped]


def _finishing(
    executor: Executor, width: int, planned: list[Row], pickles: Mapping[Setup, bytes]
) -> Iterator[list[Row]]:
    """Submit the planned runs, at most `width` at a time, and yield the finished rows at least twice a second."""
    waiting = planned[::-1]
    running: dict[Future[Row], Row] = {}
    try:
        while waiting or running:
            while waiting and len(running) < width:
                row = waiting.pop()
                try:
                    with about(row.file):
                        content = load(Path(row.file))
                    running[
                        executor.submit(run_one, row, content, pickles[row.setting, row.algorithm, row.arguments])
                    ] = row
                except (InputError, BrokenExecutor) as error:
                    yield [_failed(row, error)]
            finished = []
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                row = running.pop(future)
                try:
                    finished.append(future.result())
                except Exception as error:
                    finished.append(_failed(row, error))
            yield finished
    finally:
        for future in running:
            future.cancel()


def _failed(row: Row, error: BaseException, where: str = "") -> Row:
    """Return the row with the error's message in it, shortened to one line. `where` is put before the message."""
    if isinstance(error, CancelledError):
        error = InputError("The executor gave this run up. Has its scheduler closed? Run again to repeat it.")
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return row._replace(error=" ".join((where + text).split())[:500])


@cache
def _load_solver(algorithm: str) -> None:
    """Call an external solver once on a tiny project, so that loading its library counts against no instance."""
    if algorithm in METHODS and METHODS[algorithm].narrator is None:
        solve(formats.example("four-activity"), algorithm, progress=False)


def run_one(row: Row, content: bytes, pickled: bytes) -> Row:
    """Do the run that `row` describes on a worker, and return the row with its results or its error filled in.

    `content` is the project file's, since a cluster may not share the disk. `pickled` holds a user's search function
    with its arguments, and is empty for a built-in algorithm.
    """
    project = formats.read_bytes(content, row.file)
    _load_solver(row.algorithm)
    algorithm, arguments = pickle.loads(pickled) if pickled else (row.algorithm, json.loads(row.arguments))
    try:
        result = solve(project, algorithm, **({"compiled": True, "progress": False} | arguments))
    except (Exception, SystemExit) as error:
        own = traceback.extract_tb(own_lines(error))[-1:] if pickled else []
        where = "".join(f"In {entry.name}, line {entry.lineno}: " for entry in own)
        return _failed(row, error, where)
    analysis = analyze(project)
    earliest = None
    trivial = False
    if analysis.feasible:
        shortest = [min((mode.duration, m) for m, mode in enumerate(modes, 1))[1] for modes in all_modes(project)]
        earliest, trivial = analysis.earliest[-1], not check(project, analysis.earliest, shortest)
    return row._replace(
        status=result.status,
        makespan=result.makespan,
        bound=result.bound,
        earliest=earliest,
        trivial=int(trivial),
        nodes=result.nodes,
        seconds=round(result.seconds, 6),
        ran=result.algorithm,
    )

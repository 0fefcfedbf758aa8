"""`solve` and `trace`, the main entry points: they check a user's arguments and run the algorithm."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from prpsp.algorithms import ALGORITHMS, METHODS, auto
from prpsp.model.errors import InputError, is_list, number, shown, unknown, whole
from prpsp.model.project import Project, require_project
from prpsp.search.algorithm import Algorithm, Entry, checked_options, checked_rules, resolve
from prpsp.search.driver import Job, Run
from prpsp.search.plain.function import Function, as_algorithm
from prpsp.search.plain.run import FunctionRun
from prpsp.search.portfolio import Portfolio
from prpsp.search.result import Result
from prpsp.search.steps import Chooser
from prpsp.search.supervisor import run_supervised, work_here
from prpsp.search.trace import Trace

# An algorithm's name, or a function of a project and a root node.
Method = str | Callable[..., Any]
STEP_LIMIT = 20_000
MAX_STEPS = 5_000_000
MAX_WORKERS = 64


def solve(
    project: Project,
    algorithm: Method = "auto",
    *,
    time_limit: float | None = None,
    rules: Iterable[str] | None = None,
    seed: int = 0,
    workers: int = 1,
    node_limit: int | None = None,
    compiled: bool | None = None,
    progress: bool = True,
    **options: Any,
) -> Result:
    """Find a schedule with the shortest makespan, or prove that there is none.

    Without a limit, an exact algorithm runs until it has a proof, which can take very long. A limit or Ctrl-C ends the
    search with the best schedule and lower bound so far.

    Args:
        project: The project to schedule.
        algorithm: A name from `prpsp.ALGORITHMS`, or your own search function of a project and a root node. "auto"
            combines the algorithms that suit the project. Given rules or options, it picks one algorithm that has them.
        time_limit: The seconds that the search may take, or None for no limit. Compiling does not count, so the first
            call of an algorithm can take up to a minute longer.
        rules: The names of the techniques to use, which `prpsp.ALGORITHMS[name]` lists. None is the tuned default, with
            tuned options. A list starts from the paper's plain options, so `[]` is its bare scheme.
        seed: The seed of all random choices. With one worker and no time limit, the same seed repeats a run exactly.
        workers: The number of threads, from 1 to 64. Only "auto" without rules and options uses more than one.
        node_limit: The number of nodes after which the search stops, or None for no limit.
        compiled: True runs machine code, and waits for the compiler if it must. False runs the Python source. None uses
            machine code that is in the cache, and else lets the interpreter work while the compiler does.
        progress: Whether a line shows the progress of a search that takes more than 1.5 seconds.
        **options: The algorithm's options, which `prpsp.ALGORITHMS[name]` lists. Your own function gets them as
            keywords.

    Returns:
        The result. Its `status` is "optimal", "feasible", "infeasible" or "unknown". `makespan`, `starts` and `modes`
            are the best schedule's, and `bound` is a lower bound on the makespan.

    Raises:
        InputError: If an argument is invalid, or the algorithm cannot take this project. An infeasible project is no
            error.

    Example:
        >>> import prpsp
        >>> result = prpsp.solve(prpsp.example("four-activity"), time_limit=60)
        >>> result.status, result.makespan
        ('optimal', 9)
    """
    __tracebackhide__ = True  # IPython then shows only the user's own lines
    rules = tuple(rules) if isinstance(rules, Iterator) else rules
    time_limit, node_limit, workers = _limits(time_limit, node_limit, workers)
    if algorithm == "auto" and rules is None and not options:
        require_project(project)
        plan = partial(auto.plan, project, whole(seed, "The seed", -(10**29), 10**29))
        make: Callable[[], Job] = partial(Portfolio, project, plan, workers, time_limit, node_limit, compiled)
    else:
        chosen = pick(project, algorithm, rules, options)
        make = partial(_job, project, chosen, rules, options, seed, node_limit, compiled)
    run = run_supervised(make, time_limit, progress)
    if run.error:
        raise run.error
    return run.result()


def _job(
    project: Project,
    chosen: Entry,
    rules: Iterable[str] | None,
    options: Mapping[str, Any],
    seed: int,
    node_limit: int | None,
    compiled: bool | None,
    **recording: Any,
) -> Job:
    """Return the unstarted run of `chosen`, a built-in algorithm or a user's function, with the arguments of `solve`.

    For a trace, `recording` holds `steps`, the most steps to log, and the user's `choose` function.
    """
    if isinstance(chosen, Function):
        return FunctionRun(project, chosen, chosen.resolve(rules, options, seed), node_limit=node_limit, **recording)
    assert isinstance(chosen, Algorithm)
    if recording and chosen.narrator is None:
        raise InputError(f"{chosen.name} hands the project to another solver, so it has no steps to trace.")
    settings = resolve(chosen, project, rules, options, seed)
    return Run(project, chosen, settings, node_limit=node_limit, compiled=compiled, **recording)


def _limits(time_limit: Any, node_limit: Any, workers: Any) -> tuple[float | None, int | None, int]:
    """Check the time limit, the node limit and the number of workers, and return them. An infinite time is None."""
    return (
        None if time_limit in (None, math.inf) else number(time_limit, "time_limit", 0),
        None if node_limit is None else whole(node_limit, "node_limit", 1, 10**18),
        whole(workers, "workers", 1, MAX_WORKERS),
    )


def check_arguments(algorithm: Method, arguments: Mapping[str, Any]) -> None:
    """Raise an InputError for keywords of `solve` that are wrong whatever the project, without solving."""
    options = {name: value for name, value in arguments.items() if name not in ("seed", "compiled", "progress")}
    _limits(options.pop("time_limit", None), options.pop("node_limit", None), options.pop("workers", 1))
    rules = options.pop("rules", None)
    if callable(algorithm):
        as_algorithm(algorithm, ALGORITHMS).resolve(rules, options, 0)
    elif _known(algorithm) != "auto":
        checked_rules(ALGORITHMS[algorithm], rules or ())
        checked_options(ALGORITHMS[algorithm], options)


def trace(
    project: Project,
    algorithm: Method = "auto",
    *,
    rules: Iterable[str] | None = None,
    seed: int = 0,
    step_limit: int = STEP_LIMIT,
    time_limit: float | None = None,
    node_limit: int | None = None,
    choose: Chooser | None = None,
    compiled: bool | None = None,
    progress: bool = True,
    **options: Any,
) -> Trace:
    """Run a search and record it step by step, each step with a sentence and the state of its node.

    Args:
        project: The project to schedule.
        algorithm: A name from `prpsp.ALGORITHMS` other than "mip" and "cp-sat", or your own search function of a
            project and a root node. Here "auto" is the one exact algorithm that suits the project and has the given
            rules and options.
        rules: The names of the techniques to use. None is the tuned default, and `[]` the paper's bare scheme.
        seed: The seed of all random choices.
        step_limit: The most steps to record, from 2 to 5,000,000. The search stops there, and the last step says so.
        time_limit: The seconds that the search may take, without compiling, or None for no limit.
        node_limit: The number of nodes after which the search stops, or None for no limit.
        choose: A function that makes the algorithm's decisions. It gets each choice, and returns one of its
            candidates, or None for the default. With it, a built-in algorithm runs as with `compiled=False`.
        compiled: As in `solve`. With False the source runs in the caller's thread, where a debugger can follow it.
        progress: Whether a line shows the progress of a search that takes more than 1.5 seconds.
        **options: The algorithm's options, which `prpsp.ALGORITHMS[name]` lists. Your own function gets them as
            keywords.

    Returns:
        The trace: a sequence of steps, with the search's `result` and its `tree()`.

    Raises:
        InputError: If an argument is invalid, the algorithm cannot take this project or has no steps, or `choose` is
            given together with `compiled=True`.

    Example:
        >>> import prpsp
        >>> steps = prpsp.trace(prpsp.example("four-activity"), "relaxation", rules=[])
        >>> steps[0].effect, steps.complete, steps.result.makespan
        ('create', True, 9)
    """
    __tracebackhide__ = True
    run = record(
        project, algorithm, rules, options, seed, step_limit, time_limit, node_limit, choose, compiled, progress
    )
    if run.error:
        raise run.error
    return Trace(run)


def record(
    project: Project,
    algorithm: Method | Entry,
    rules: Iterable[str] | None,
    options: Mapping[str, Any],
    seed: int = 0,
    step_limit: int = STEP_LIMIT,
    time_limit: float | None = None,
    node_limit: int | None = None,
    choose: Chooser | None = None,
    compiled: bool | None = None,
    progress: bool = True,
) -> Job:
    """Run and log a search with the arguments of `trace`, and return the finished Job, from which a Trace is built.

    An exception in a user's search function is kept in the Job, not raised.
    """
    rules = tuple(rules) if isinstance(rules, Iterator) else rules
    time_limit, node_limit, _ = _limits(time_limit, node_limit, 1)
    if isinstance(algorithm, Entry):
        algorithm = algorithm.call if isinstance(algorithm, Function) else algorithm.name
    chosen = pick(project, algorithm, rules, options)
    if choose is not None and (compiled or not callable(choose)):
        raise InputError(f"choose must be a function, and cannot run compiled. It is {shown(choose)}.")
    if choose is not None and not isinstance(chosen, Function):
        compiled = False
    steps = whole(step_limit, "step_limit", 2, MAX_STEPS) - 1
    make = partial(_job, project, chosen, rules, options, seed, node_limit, compiled, steps=steps, choose=choose)
    if compiled is False:
        work_here(run := make(), time_limit)
    else:
        run = run_supervised(make, time_limit, progress)
    run.limits = {"step_limit": step_limit, "time_limit": time_limit, "node_limit": node_limit, "choose": choose}
    return run


def _known(name: str) -> str:
    """Return the name if it is an algorithm's, and else raise an InputError."""
    if name is None:
        raise InputError("The algorithm is None. Give a name, or a function without calling it: search, not search().")
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise unknown("algorithm", name, ALGORITHMS)
    return name


def pick(project: Project, name: Method, rules: Any, options: Mapping[str, Any]) -> Entry:
    """Return the algorithm that a name or a function stands for; for "auto", the one that suits the project best.

    If it cannot take the project, raise an InputError that names those that can.
    """
    require_project(project)
    if callable(name):
        return as_algorithm(name, ALGORITHMS)
    if _known(name) == "auto":
        return auto.suitable(project, rules if is_list(rules) else (), options)
    if refusal := METHODS[name].refusal(project):
        able = [each for each, algorithm in METHODS.items() if not algorithm.refusal(project)]
        raise InputError(f"{name} cannot take this project: {refusal}. These can: {', '.join(able)}.")
    return METHODS[name]

"""`solve` and `trace`: from a user's arguments to a run of one algorithm."""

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
from prpsp.search.supervisor import race, work_here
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
    """Find a shortest schedule. A limit or Ctrl-C returns the best schedule and bound so far.

    `rules=None` is the tuned default, and `rules=[]` the paper's bare scheme. Further keywords are the
    algorithm's options; `prpsp.ALGORITHMS[name]` lists them and the rules. `compiled=None` lets the
    interpreter work while the compiler does, so that an easy project need not wait for it.

    `algorithm` may be a function of a project and a root node. Further keywords then go to it.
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
    run = race(make, time_limit, progress)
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
    if isinstance(chosen, Function):
        return FunctionRun(project, chosen, chosen.resolve(rules, options, seed), node_limit=node_limit, **recording)
    assert isinstance(chosen, Algorithm)
    if recording and chosen.narrator is None:
        raise InputError(f"{chosen.name} hands the project to another solver, so it has no steps to trace.")
    settings = resolve(chosen, project, rules, options, seed)
    return Run(project, chosen, settings, node_limit=node_limit, compiled=compiled, **recording)


def _limits(time_limit: Any, node_limit: Any, workers: Any) -> tuple[float | None, int | None, int]:
    return (
        None if time_limit in (None, math.inf) else number(time_limit, "time_limit", 0),
        None if node_limit is None else whole(node_limit, "node_limit", 1, 10**18),
        whole(workers, "workers", 1, MAX_WORKERS),
    )


def check_arguments(algorithm: Method, arguments: Mapping[str, Any]) -> None:
    """Refuse keywords of `solve` that are wrong whatever the project."""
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
    """Record a search step by step, up to `step_limit` steps.

    `choose` makes the algorithm's decisions: it gets each Choice and returns one of its candidates, or
    None for the default. With `compiled=False` the source runs in the caller's thread, where a debugger
    can follow it; so does a kernel's with `choose`.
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
    """The finished run behind a trace. An error in a user's function is kept in it, and not raised."""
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
        run = race(make, time_limit, progress)
    run.limits = {"step_limit": step_limit, "time_limit": time_limit, "node_limit": node_limit, "choose": choose}
    return run


def _known(name: str) -> str:
    if name is None:
        raise InputError("The algorithm is None. Give a name, or a function without calling it: search, not search().")
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise unknown("algorithm", name, ALGORITHMS)
    return name


def pick(project: Project, name: Method, rules: Any, options: Mapping[str, Any]) -> Entry:
    """The algorithm of this name, if it can take the project; for "auto", the one that suits it best."""
    require_project(project)
    if callable(name):
        return as_algorithm(name, ALGORITHMS)
    if _known(name) == "auto":
        return auto.suitable(project, rules if is_list(rules) else (), options)
    if refusal := METHODS[name].refusal(project):
        able = [each for each, algorithm in METHODS.items() if not algorithm.refusal(project)]
        raise InputError(f"{name} cannot take this project: {refusal}. These can: {', '.join(able)}.")
    return METHODS[name]

"""`solve` and `trace`: from a user's arguments to a run of one algorithm."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from prpsp.algorithms import ALGORITHMS, METHODS, auto
from prpsp.model.errors import InputError, is_list, number, shown, unknown, whole
from prpsp.model.project import Project, require_project
from prpsp.search.algorithm import Algorithm, checked_options, checked_rules, resolve
from prpsp.search.driver import Run, supervise
from prpsp.search.kernel import chooser
from prpsp.search.portfolio import run_of_plan
from prpsp.search.result import Result
from prpsp.search.trace import Choice, Trace, steering

STEP_LIMIT = 20_000
MAX_STEPS = 5_000_000
MAX_WORKERS = 64


def solve(
    project: Project,
    algorithm: str = "auto",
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
    algorithm's options; `prpsp.ALGORITHMS[name]` lists them and the rules. `compiled=None` lets a
    classroom project finish in the interpreter, where it need not wait for the compiler.
    """
    rules = tuple(rules) if isinstance(rules, Iterator) else rules
    time_limit, node_limit, workers = _limits(time_limit, node_limit, workers)
    if algorithm == "auto" and rules is None and not options:
        require_project(project)
        plan = partial(auto.plan, project, whole(seed, "The seed", -(10**29), 10**29))
        run = run_of_plan(project, plan, workers, time_limit, node_limit, compiled)
    else:
        chosen = pick(project, algorithm, rules, options)
        run = Run(
            project, chosen, resolve(chosen, project, rules, options, seed), node_limit=node_limit, compiled=compiled
        )
    supervise(run, time_limit, progress)
    return run.result()


def _limits(time_limit: Any, node_limit: Any, workers: Any) -> tuple[float | None, int | None, int]:
    return (
        None if time_limit in (None, math.inf) else number(time_limit, "time_limit", 0),
        None if node_limit is None else whole(node_limit, "node_limit", 1, 10**18),
        whole(workers, "workers", 1, MAX_WORKERS),
    )


def check_arguments(algorithm: str, arguments: Mapping[str, Any]) -> None:
    """Refuse keywords of `solve` that are wrong whatever the project."""
    entry, options = ALGORITHMS[_known(algorithm)], dict(arguments)
    _limits(options.pop("time_limit", None), options.pop("node_limit", None), options.pop("workers", 1))
    rules = options.pop("rules", None)
    if algorithm != "auto":
        checked_rules(entry, rules or ())
        checked_options(entry, {name: options[name] for name in options.keys() - {"seed", "compiled", "progress"}})


def trace(
    project: Project,
    algorithm: str = "auto",
    *,
    rules: Iterable[str] | None = None,
    seed: int = 0,
    step_limit: int = STEP_LIMIT,
    choose: Callable[[Choice], Any] | None = None,
    compiled: bool | None = None,
    progress: bool = True,
    **options: Any,
) -> Trace:
    """Record a search step by step, up to `step_limit` steps.

    `choose` makes the algorithm's decisions: it gets each Choice and returns one of its candidates, or
    None for the default. With it, or with `compiled=False`, the kernel's source runs in the caller's
    thread, where a debugger can follow it.
    """
    rules = tuple(rules) if isinstance(rules, Iterator) else rules
    chosen = pick(project, algorithm, rules, options)
    if chosen.narrator is None:
        raise InputError(f"{chosen.name} hands the project to another solver, so it has no steps to trace.")
    if choose is not None and (compiled or not callable(choose)):
        raise InputError(f"choose must be a function, and cannot run compiled. It is {shown(choose)}.")
    settings = resolve(chosen, project, rules, options, seed)
    steps = whole(step_limit, "step_limit", 2, MAX_STEPS) - 1
    if choose is None and compiled is not False:
        run = Run(project, chosen, settings, steps=steps, compiled=compiled)
        supervise(run, None, progress)
        return Trace(run)
    run = Run(project, chosen, settings, steps=steps, compiled=False)
    token = chooser.set(None if choose is None else steering(run, choose))
    try:
        run.work()
    finally:
        chooser.reset(token)
    return Trace(run)


def _known(name: str) -> str:
    if not isinstance(name, str) or name not in ALGORITHMS:
        raise unknown("algorithm", name, ALGORITHMS)
    return name


def pick(project: Project, name: str, rules: Any, options: Mapping[str, Any]) -> Algorithm:
    """The algorithm of this name, if it can take the project; for "auto", the one that suits it best."""
    require_project(project)
    if _known(name) == "auto":
        return auto.suitable(project, rules if is_list(rules) else (), options)
    if refusal := METHODS[name].refusal(project):
        able = [each for each, algorithm in METHODS.items() if not algorithm.refusal(project)]
        raise InputError(f"{name} cannot take this project: {refusal}. These can: {', '.join(able)}.")
    return METHODS[name]

"""`solve` and `trace`: from a user's arguments to a run of one algorithm."""

from collections.abc import Callable, Iterable
from typing import Any

from prpsp.algorithms import ALGORITHMS
from prpsp.model.errors import InputError, number, shown, unknown, whole
from prpsp.model.project import Project, require_project
from prpsp.search.algorithm import Algorithm, resolve
from prpsp.search.driver import Run, supervise
from prpsp.search.kernel import chooser
from prpsp.search.result import Result
from prpsp.search.trace import Choice, Trace, steering

STEP_LIMIT = 20_000
MAX_STEPS = 5_000_000
# `auto` takes the first of these that accepts the project.
PREFERRED = ("constructive",)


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
    chosen = pick(project, algorithm)
    if time_limit is not None:
        time_limit = number(min(time_limit, 1e15) if isinstance(time_limit, float) else time_limit, "time_limit", 0)
    if node_limit is not None:
        node_limit = whole(node_limit, "node_limit", 1, 10**18)
    whole(workers, "workers", 1, 1024)
    settings = resolve(chosen, project, rules, options, seed)
    run = Run(project, chosen, settings, node_limit=node_limit, compiled=compiled)
    supervise(run, time_limit, progress)
    return run.result()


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
    chosen = pick(project, algorithm)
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


def pick(project: Project, name: str) -> Algorithm:
    """The algorithm of this name, if it can take the project."""
    require_project(project)
    if name != "auto" and (not isinstance(name, str) or name not in ALGORITHMS):
        raise unknown("algorithm", name, ["auto", *ALGORITHMS])
    candidates = [ALGORITHMS[each] for each in (PREFERRED if name == "auto" else [name])]
    for algorithm in candidates:
        refusal = algorithm.refusal(project)
        if not refusal:
            return algorithm
    able = [each for each, algorithm in ALGORITHMS.items() if not algorithm.refusal(project)]
    others = f"These can: {', '.join(able)}." if able else "No algorithm here can."
    raise InputError(f"{name} cannot take this project: {refusal}. {others}")

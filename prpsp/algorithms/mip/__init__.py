"""The papers' time-indexed mixed-integer programs (MIP), solved by HiGHS."""

import math
import os
import tempfile
from contextlib import chdir, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from prpsp.algorithms.mip import highs
from prpsp.algorithms.mip.model import Model
from prpsp.browser import IN_BROWSER
from prpsp.formats.files import AnyPath, about, save
from prpsp.model.check import check
from prpsp.model.errors import InputError, NeedsInstallation, unknown
from prpsp.model.project import Project, refusal_of_modes, require_project
from prpsp.model.temporal import Analysis, analyze_within, search_horizon
from prpsp.search.algorithm import Algorithm
from prpsp.search.kernel import Search, Stop, conclude, halt, improve, raise_lower, should_stop
from prpsp.search.settings import Option, Settings

FORMULATION = Option(
    "a variable for each start, for having started, or for each mode and completion; auto: pulse where it applies",
    "auto",
    ("auto", "pulse", "step", "modes"),
)
EXTENSIONS = (".lp", ".mps")
INFEASIBLE = ("kInfeasible", "kUnboundedOrInfeasible")  # no model here is unbounded
ROUNDING = 1e-4  # a bound this little above a whole number counts as that number
LARGEST_INT = 2**31 - 1
# With large demands, HiGHS's tolerance can let a capacity be exceeded by a whole unit. So the settings below are tried
# in order until an answer passes `check`. A model with a coefficient above SAFE_COEFFICIENT skips the first.
SAFE_COEFFICIENT = 10_000
TOLERANCES: tuple[dict[str, Any], ...] = (
    {},
    {"mip_feasibility_tolerance": 1e-9, "presolve": "off"},
    {"mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10, "presolve": "off"},
)
IMPRECISE = (
    "HiGHS found no answer that holds in whole numbers, even at its tightest tolerance. "
    "Measure the demands in larger units, or use another algorithm."
)


def formulation_for(project: Project, given: str | None) -> str:
    """Return the formulation to use, resolving "auto". Raise an InputError if it cannot take the project."""
    name = FORMULATION.checked("formulation", "auto" if given is None else given)
    refusal = refusal_of_modes(project)
    if name == "auto":
        return "modes" if refusal else "pulse"
    if refusal and name != "modes":
        raise InputError(f'The {name} formulation cannot take this project: {refusal}. Use formulation="modes".')
    return name


def require_highs() -> None:
    """Raise NeedsInstallation if this runs in a web browser, for which there is no build of the solver HiGHS."""
    if IN_BROWSER:
        raise NeedsInstallation(
            "This needs the solver HiGHS, which does not run in a browser. Do it in an installed copy of prpsp. "
            "The rest of the lab works here."
        )


def prepare(project: Project, analysis: Analysis, settings: Settings) -> tuple[Model, int]:
    """Return the model, with its variables but no rows yet, and the seed for HiGHS."""
    require_highs()
    return Model(project, analysis, formulation_for(project, settings.options["formulation"])), settings.seed


def mip(data: tuple[Model, int], search: Search) -> None:
    """Solve the model with HiGHS, and pass its schedules and bounds on to `search`. `data` is the model and a seed.

    If HiGHS ends without a proof, as when its schedule fails `check`, it runs again with tighter tolerances.
    """
    model, seed = data
    tally = search.tally

    def report(status: str, nodes: int, bound: float, ones: list[int] | None) -> None:
        """Pass HiGHS's node count, lower bound, proof and any better schedule that passes `check` on to the search.

        `ones` lists the variables that are 1 in a new solution, or is None if there is none.
        """
        tally.nodes = max(tally.nodes, nodes)
        if ones is not None:
            starts, modes = model.schedule(np.bincount(ones, minlength=model.width))
            if starts[-1] < tally.upper and not check(model.project, starts, [mode + 1 for mode in modes]):
                search.next_modes[:] = modes
                improve(search, starts)
        if status in INFEASIBLE:
            conclude(search)
        elif status in ("running", "kOptimal", "kSolutionLimit") and math.isfinite(bound):
            raise_lower(search, math.ceil(bound - ROUNDING))
        if status == "kSolutionLimit":
            halt(search, Stop.NODE_LIMIT)
        elif tally.lower >= tally.upper:
            conclude(search)

    if any(should_stop(search) for _ in model.build(tally.upper - 1)):
        return
    options = {"threads": 1, "mip_rel_gap": 0.0, "random_seed": seed % LARGEST_INT}
    options["mip_max_nodes"] = int(min(tally.node_limit, LARGEST_INT))
    for tolerances in TOLERANCES[model.largest > SAFE_COEFFICIENT :]:
        if not (tally.proved or should_stop(search)):
            highs.solve_in_child(model.matrix(), options | tolerances, report, lambda: should_stop(search))


def _whole_model(project: Project, formulation: str | None) -> Model:
    """Return a project's complete model, with all rows, for `lp_bound` and `write_model`."""
    require_project(project)
    require_highs()
    analysis = analyze_within(project, search_horizon(project))
    model = Model(project, analysis, formulation_for(project, formulation))
    for _ in model.build(analysis.horizon):
        pass
    return model


def lp_bound(project: Project, formulation: str | None = None) -> float:
    """Return the lower bound on the makespan from the linear relaxation of the time-indexed model.

    Args:
        project: The project to bound.
        formulation: "pulse", "step" or "modes". None or "auto" takes "pulse" where it applies, and else "modes".

    Returns:
        The least makespan when the binary variables may be fractions, or infinity if even then there is no solution.

    Raises:
        InputError: If the formulation is unknown or cannot take the project, the model is too large, or the time lags
            and the deadline alone leave no schedule.
        RuntimeError: If HiGHS ends without an answer.

    Example:
        >>> import prpsp
        >>> prpsp.lp_bound(prpsp.example("four-activity"))
        6.0
    """
    solver = highs.load(_whole_model(project, formulation).matrix(), integral=False)
    solver.run()
    status = solver.getModelStatus().name
    if status not in ("kOptimal", *INFEASIBLE):
        raise RuntimeError(f"HiGHS ended with the status {status}.")
    return round(solver.getObjectiveValue(), 6) if status == "kOptimal" else math.inf


def write_model(project: Project, path: AnyPath, formulation: str | None = None) -> None:
    """Write a project's time-indexed integer program to a file, for any other MIP solver to read.

    Args:
        project: The project to model.
        path: The file to write or replace. Its extension, .lp or .mps, sets the format.
        formulation: "pulse", "step" or "modes". None or "auto" takes "pulse" where it applies, and else "modes".

    Raises:
        InputError: If the extension or the formulation is unknown, the formulation cannot take the project, the model
            is too large, the time lags and the deadline alone leave no schedule, or the file cannot be written.
    """
    with about(path), tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model" + Path(path).suffix.lower())
        if draft.suffix not in EXTENSIONS:
            raise unknown("file extension", draft.suffix, EXTENSIONS)
        model = _whole_model(project, formulation)
        solver = highs.load(model.matrix(), integral=True)
        for column, name in enumerate(model.column_names()):
            solver.passColName(column, name)
        for row, name in enumerate(model.row_names[1:]):
            solver.passRowName(row, name)
        # HiGHS on Windows cannot open a path with letters such as ü, and a user's temporary folder has the user's name.
        with chdir(folder) if os.name == "nt" and not folder.isascii() else nullcontext(folder) as place:
            status = solver.writeModel(os.path.join(place or "", draft.name)).name
        if status == "kError":
            raise InputError("HiGHS could not write the model.")
        save(draft.read_bytes(), Path(path))


MIP = Algorithm(
    "mip",
    "The papers' time-indexed integer programs, solved by HiGHS.",
    {},
    {"formulation": FORMULATION},
    lambda project: "",
    lambda project, given: ([], {"formulation": formulation_for(project, given.get("formulation"))}),
    prepare,
    mip,
    None,
    undecided=IMPRECISE,
)

"""The papers' time-indexed models, solved by HiGHS."""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from prpsp.algorithms.mip import highs
from prpsp.algorithms.mip.model import Model
from prpsp.formats.files import AnyPath, about, save
from prpsp.model.check import check
from prpsp.model.errors import InputError, unknown
from prpsp.model.project import Project, require_project, single_mode_only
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
# With large demands, what HiGHS tolerates can be a whole unit too much. An answer that fails `check` is sought again.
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
    name = FORMULATION.checked("formulation", "auto" if given is None else given)
    refusal = single_mode_only(project)
    if name == "auto":
        return "modes" if refusal else "pulse"
    if refusal and name != "modes":
        raise InputError(f'The {name} formulation cannot take this project: {refusal}. Use formulation="modes".')
    return name


def prepare(project: Project, analysis: Analysis, settings: Settings) -> tuple[Model, int]:
    return Model(project, analysis, formulation_for(project, settings.options["formulation"])), settings.seed


def mip(data: tuple[Model, int], search: Search) -> None:
    model, seed = data
    tally = search.tally

    def report(status: str, nodes: int, bound: float, ones: list[int] | None) -> None:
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
            highs.solve_apart(model.matrix(), options | tolerances, report, lambda: should_stop(search))


def _whole_model(project: Project, formulation: str | None) -> Model:
    require_project(project)
    analysis = analyze_within(project, search_horizon(project))
    model = Model(project, analysis, formulation_for(project, formulation))
    for _ in model.build(analysis.horizon):
        pass
    return model


def lp_bound(project: Project, formulation: str | None = None) -> float:
    """The least makespan when the variables may be fractions. It is infinite where even then there is no solution."""
    solver = highs.load(_whole_model(project, formulation).matrix(), integral=False)
    solver.run()
    status = solver.getModelStatus().name
    if status not in ("kOptimal", *INFEASIBLE):
        raise RuntimeError(f"HiGHS ended with the status {status}.")
    return round(solver.getObjectiveValue(), 6) if status == "kOptimal" else math.inf


def write_model(project: Project, path: AnyPath, formulation: str | None = None) -> None:
    """Save the model as .lp or .mps, for any other solver."""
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
        if solver.writeModel(str(draft)).name == "kError":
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

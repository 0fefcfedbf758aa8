"""The rules and options, which of them are sound where, and the tuned default."""

from collections.abc import Iterable, Mapping
from typing import Any

from prpsp.algorithms.precedence_tree.objectives import MAKESPAN, OBJECTIVES, irregularity
from prpsp.model.errors import InputError
from prpsp.model.pieces import varying
from prpsp.model.precedences import has_cycle
from prpsp.model.project import Project
from prpsp.search.algorithm import Tuning
from prpsp.search.settings import Option

RULES = {
    "input-reduction": "Rule 1: drop non-executable and inefficient modes, and redundant nonrenewable resources.",
    "input-adjustment": "Rule 2: set aside each activity's least nonrenewable demands before the search.",
    "non-delayability": "Rule 3: backtrack as soon as an eligible activity cannot be scheduled in any mode.",
    "single-enumeration": "Rule 4: try activities that start together in one order only.",
    "local-left-shift": "Rule 5: prune if the activity could start one period before the one scheduled last.",
    "global-left-shift": "Rule 6: prune if the activity could end by the last start, in a mode that consumes no more.",
    "multi-mode": "Rule 7: prune if the previous activity was tried in a mode that ends in time and consumes no more.",
    "dominated-heads": "Rule 8, cut-set I: prune if a stored schedule of the same activities is over in time.",
    "incompletable-tails": "Rule 9, cut-set II: prune if the activities that are left are known to take too long.",
    "running-heads": "Ours: cut-set rule 8, but stored activities may still run if they end no later and need no more.",
    "mode-filter": "Ours, propagation: update the time windows at each node, and drop the modes that no longer fit.",
    "budget-bound": "Ours: the nonrenewable resources, the renewable work and a surrogate constraint must suffice.",
    "needless-waiting": "Ours: branch over start times only where a lag or a resource can call for it.",
    "first-schedule": "Ours, a primal heuristic: before the search, find a good schedule with `serial-scheme`.",
}
SHIFTS = ("local-left-shift", "global-left-shift")
NEED_EARLIEST_STARTS = (
    *SHIFTS,
    "multi-mode",
    "dominated-heads",
    "incompletable-tails",
    "running-heads",
    "first-schedule",
)
WAITING_PAYS = "objective"
FIRST_SCHEDULE_FROM = 25  # activities; below that the tree is quicker on its own

OPTIONS = {
    "objective": Option(
        "the makespan, mean weighted delay, number of tardy activities, mean weighted flow time or net present value",
        MAKESPAN,
        OBJECTIVES,
    ),
    "activity_order": Option(
        "try eligible activities by number, latest finish, latest start or earliest start",
        "index",
        ("index", "LF", "LS", "ES"),
    ),
    "mode_order": Option(
        "try modes by number, duration or share of the nonrenewable resources that are left",
        "index",
        ("index", "duration", "consumption"),
    ),
    "cut_set_memory": Option(
        "kilobytes for the cut-set store, up to the default; a full store is emptied", 262_144, least=1
    ),
}


def needs_every_start(project: Project, objective: str) -> str:
    """Name what makes it necessary to branch over start times; return "" if earliest starts suffice (Theorem 1)."""
    if irregularity(project, objective):
        return WAITING_PAYS
    if varying(project):
        return "varying demands"
    if project.lags:
        return "time lags"
    if any(resource.kind == "partial" for resource in project.resources):
        return "partially renewable resources"
    return "a cycle of precedences" if has_cycle(project) else ""


def why_unsound(project: Project, rule: str, rules: Iterable[str], objective: str, every_start: str) -> str:
    """Return why `rule` could lose the optimum on this project, or "" if it is sound here.

    `rules` are all that are switched on, and `every_start` is the result of `needs_every_start`.
    """
    if every_start == WAITING_PAYS and rule in (*NEED_EARLIEST_STARTS, "needless-waiting"):
        return "it takes an earlier start to be no worse, and the net present value of this project is not regular"
    if every_start and rule in NEED_EARLIEST_STARTS:
        return f"it moves activities, which the {every_start.removeprefix('a ')} of this project may forbid"
    if rule != "incompletable-tails":
        return ""
    if objective != MAKESPAN:
        return f"it bounds the makespan, and the objective is {objective}"
    if any(len(set(resource.capacities)) > 1 for resource in project.resources):
        return "it moves the end of a schedule in time, and the capacities of this project vary"
    if any(activity.deadline is not None for activity in project.activities):
        return "it moves the end of a schedule in time, and activities of this project have deadlines"
    for shift in SHIFTS:
        if shift in rules:
            return f"it needs all continuations of a stored schedule evaluated, and {shift} skips some"
    return ""


def require_sound(project: Project, rules: tuple[str, ...], objective: str, every_start: str) -> None:
    """Raise an InputError if one of the rules could lose the optimum. `every_start` is from `needs_every_start`."""
    for rule in rules:
        if why := why_unsound(project, rule, rules, objective, every_start):
            raise InputError(f"The rule {rule} could lose the optimum here: {why}. Leave it out.")


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the default rules and options for a project: only rules that are sound for the objective in `given`.

    `given` holds the options that the user has set.
    """
    every_start = needs_every_start(project, given.get("objective", MAKESPAN))
    unused = [*NEED_EARLIEST_STARTS] if every_start else ["incompletable-tails"]
    unused += ["needless-waiting"] * (every_start in ("", WAITING_PAYS))
    if len(project.activities) < FIRST_SCHEDULE_FROM:
        unused.append("first-schedule")
    return [rule for rule in RULES if rule not in unused], {"activity_order": "ES", "mode_order": "duration"}

"""The serial generation scheme, with a search over activity lists and modes."""

from collections.abc import Mapping
from typing import Any

from prpsp.algorithms.serial_scheme.kernel import serial_scheme
from prpsp.algorithms.serial_scheme.narrator import SerialNarrator
from prpsp.algorithms.serial_scheme.tables import has_cycle, prepare
from prpsp.model.pieces import constant_only
from prpsp.model.project import Project
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.settings import CLASSROOM_ACTIVITIES, Option

RULES = {
    "forward-backward": "Schedule a list from the last finish backward, and then from the first start forward again.",
    "evolution": "Keep a population of lists, and make new ones by crossing two of them.",
    "mode-improvement": "Now and then give the activity at hand an affordable mode that suits the schedule better.",
}
OPTIONS = {
    "lists": Option("how many lists to schedule; None: until a limit stops it", 1, least=1, unlimited=True),
    "population": Option("how many lists the first population has, up to 1,024", 40, least=1),
}


def refusal(project: Project) -> str:
    if project.lags:
        return "it takes precedences, and no time lags"
    return "its precedences form a cycle" if has_cycle(project) else constant_only(project)


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    is_small = len(project.activities) <= CLASSROOM_ACTIVITIES
    return RULES, {"lists": 20, "population": 4} if is_small else {"lists": 5000}


SERIAL_SCHEME = Algorithm(
    "serial-scheme",
    "The serial generation scheme: a heuristic that starts each activity of a list as early as it fits.",
    RULES,
    OPTIONS,
    refusal,
    tuned,
    prepare,
    serial_scheme,
    SerialNarrator,
)

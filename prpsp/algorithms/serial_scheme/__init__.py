"""The serial schedule generation scheme (SGS), with a genetic algorithm over activity lists and modes.

kernel          the main loop: make a list, schedule it, evaluate it
passes          the scheme itself, which turns one activity list into a schedule
lists           where the lists come from: a priority rule, random sampling, crossover and mutation
tabu            tabu search, which improves the lists of a job shop
modes           choosing modes within the nonrenewable capacities
state, tables   the data, and how they are built from a project
narrator        the sentences of a trace
"""

from collections.abc import Mapping
from typing import Any

from prpsp.algorithms.serial_scheme.kernel import serial_scheme
from prpsp.algorithms.serial_scheme.narrator import SerialNarrator
from prpsp.algorithms.serial_scheme.tables import is_job_shop, prepare
from prpsp.model.pieces import refusal_of_varying
from prpsp.model.precedences import has_cycle
from prpsp.model.project import Project
from prpsp.search.algorithm import Algorithm, Tuning
from prpsp.search.settings import CLASSROOM_ACTIVITIES, Option

TABU_POPULATION = 12  # small, since each member takes a whole tabu search
RULES = {
    "forward-backward": "Forward-backward improvement (justification): schedule a list backward, then forward again.",
    "evolution": "Genetic algorithm: keep a population of lists, and make new ones by crossover and mutation.",
    "mode-improvement": "At random, let an activity change to an affordable mode that finishes earlier or needs less.",
    "tabu-search": "In a job shop, improve each list by swapping neighbours on the machines of its critical path.",
}
OPTIONS = {
    "lists": Option("how many lists to schedule; None: until a limit stops it", 1, least=1, unlimited=True),
    "population": Option("how many lists the first population has, up to 1,024", 40, least=1),
}


def refusal(project: Project) -> str:
    """Return why the serial scheme cannot take this project, or an empty text if it can."""
    if project.lags:
        return "it takes precedences, and no time lags"
    return "its precedences form a cycle" if has_cycle(project) else refusal_of_varying(project)


def tuned_without_tabu_search(project: Project) -> Tuning:
    """Return all rules but tabu search, with few lists for a classroom project and many for a larger one."""
    is_small = len(project.activities) <= CLASSROOM_ACTIVITIES
    return RULES.keys() - {"tabu-search"}, {"lists": 20, "population": 4} if is_small else {"lists": 5000}


def tuned(project: Project, given: Mapping[str, Any]) -> Tuning:
    """Return the default settings, which have tabu search only for a job shop above classroom size."""
    if len(project.activities) > CLASSROOM_ACTIVITIES and is_job_shop(project):
        return RULES, {"lists": 200, "population": TABU_POPULATION}
    return tuned_without_tabu_search(project)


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

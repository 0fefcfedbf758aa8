"""The registry: every algorithm by its name."""

from collections.abc import Mapping
from types import MappingProxyType

from prpsp.algorithms.constructive import CONSTRUCTIVE, SAMPLING
from prpsp.algorithms.cp_sat import CP_SAT
from prpsp.algorithms.generation_schemes import CONSTRUCTION_SCHEME, RELAXATION_SCHEME
from prpsp.algorithms.learning import LEARNING
from prpsp.algorithms.mip import MIP
from prpsp.algorithms.precedence_tree import PRECEDENCE_TREE
from prpsp.algorithms.relaxation import RELAXATION
from prpsp.algorithms.release_dates import RELEASE_DATES
from prpsp.algorithms.serial_scheme import SERIAL_SCHEME
from prpsp.search.algorithm import METHODS, Entry

METHODS.update(
    (algorithm.name, algorithm)
    for algorithm in (
        RELAXATION,
        CONSTRUCTIVE,
        SAMPLING,
        CONSTRUCTION_SCHEME,
        RELAXATION_SCHEME,
        RELEASE_DATES,
        PRECEDENCE_TREE,
        LEARNING,
        SERIAL_SCHEME,
        MIP,
        CP_SAT,
    )
)
AUTO = Entry(
    "auto", "The algorithms that suit this project, in rounds that improve the schedule and the bound.", {}, {}
)
ALGORITHMS: Mapping[str, Entry] = MappingProxyType({**METHODS, "auto": AUTO})

"""The registry: every algorithm by its name."""

from collections.abc import Mapping
from types import MappingProxyType

from prpsp.algorithms.constructive import CONSTRUCTIVE, SAMPLING
from prpsp.algorithms.relaxation import RELAXATION
from prpsp.search.algorithm import Algorithm

ALGORITHMS: Mapping[str, Algorithm] = MappingProxyType(
    {algorithm.name: algorithm for algorithm in (RELAXATION, CONSTRUCTIVE, SAMPLING)}
)

"""The price test at a node, after the papers' tests."""

import math
from typing import Any

from prpsp.algorithms.partial_resources.bounding import bound_tests
from prpsp.algorithms.partial_resources.consistency import NARROWED, PRUNED, UNCHANGED
from prpsp.algorithms.partial_resources.ours.prices import (
    COST_UNIT,
    ROUNDING,
    lagrangian_bound,
    remove_costly_starts,
    update_multipliers,
)
from prpsp.algorithms.partial_resources.space import Kind, Space, cutoff, latest_to_improve, note
from prpsp.search.kernel import Search, attach_floats, recording, should_stop
from prpsp.search.tree import Node

WARM_START_PASSES = 4  # below the root, the weights count as settled by so many passes


def price_tests(space: Space, search: Search, node: Node) -> bool:
    """Whether the node survives. Below the root the last node's weights are a good start, so fewer passes do."""
    if space.tests.suspended or node.depth > space.tests.price_depth:
        return True
    passes, passes_before = space.tests.price_passes, 0
    if node.depth:
        passes, passes_before = (passes + 9) // 10, WARM_START_PASSES
    for done in range(passes):
        if should_stop(search):
            break
        outcome = price_test(space, search, node, passes_before + done + 1)
        if outcome == PRUNED or (outcome == NARROWED and not bound_tests(space, search, node)):
            return False
    return True


def price_test(space: Space, search: Search, node: Node, passes: int) -> int:
    tables, prices, domains = space.tables, space.prices, space.domains[node.slot]
    firsts, lasts = space.starts[node.slot], space.trial.lasts
    latest_to_improve(space, search, node, lasts)
    total = lagrangian_bound(tables, prices, search, domains, firsts, lasts, 1)
    if should_stop(search):
        return UNCHANGED
    if total > 1 + ROUNDING:
        note_prices(space, search, node, Kind.TOO_DEAR, total)
        return PRUNED
    lifted = remove_costly_starts(prices, domains, firsts, lasts, total)
    if lifted < math.inf:
        note_prices(space, search, node, Kind.PRICES, lifted)
    update_multipliers(tables, prices, passes)
    return NARROWED if lifted < math.inf else UNCHANGED


def note_prices(space: Space, search: Search, node: Node, kind: Any, cost: float) -> None:
    if recording(search):
        note(space, search, node, kind, math.floor(cost / COST_UNIT), cutoff(space, search) - 1)
        attach_floats(search, space.prices.weights)

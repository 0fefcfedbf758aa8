"""Applies the price test (Lagrangian relaxation) to a node of the tree, after the papers' consistency tests."""

import math
from typing import Any

from prpsp.algorithms.shared.domains.bounding import bound_tests
from prpsp.algorithms.shared.domains.consistency import NARROWED, PRUNED, UNCHANGED
from prpsp.algorithms.shared.domains.ours.prices import (
    COST_UNIT,
    ROUNDING,
    lagrangian_bound,
    remove_costly_starts,
    update_multipliers,
)
from prpsp.algorithms.shared.domains.space import Kind, Space, cutoff, latest_to_improve, note
from prpsp.search.kernel import Search, attach_floats, recording, should_stop
from prpsp.search.tree import Node

WARM_START_PASSES = 4  # below the root, the step size starts as if so many passes had been made


def price_tests(space: Space, search: Search, node: Node) -> bool:
    """Narrow a node's allowed starts by several passes of Lagrangian relaxation. Return whether the node survives.

    The bound tests run after each removal. Below the root a tenth of the passes is enough, since the previous node's
    multipliers are a good start.
    """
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
    """Run one pass: compute the Lagrangian bound, remove the starts that it rules out, and update the multipliers.

    `passes` counts the passes so far, which shortens the update's step. Return PRUNED, NARROWED or UNCHANGED.
    """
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
    """Log a step of the Lagrangian relaxation with its bound `cost` and its multipliers, if the search is traced."""
    if recording(search):
        note(space, search, node, kind, math.floor(cost / COST_UNIT), cutoff(space, search) - 1)
        attach_floats(search, space.prices.weights)

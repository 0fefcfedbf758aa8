"""The lower bounds LB0π and LBDπ, and the order in which they and the consistency tests meet a node.

Each function returns whether the node survives.
"""

from prpsp.algorithms.restrictions.consistency import (
    NARROWED,
    PRUNED,
    UNCHANGED,
    interval_test,
    price_test,
    resource_bound_test,
    temporal_bound_test,
    temporal_test,
)
from prpsp.algorithms.restrictions.space import Kind, Space, cutoff, note
from prpsp.algorithms.restrictions.windows import (
    earliest,
    first_overrun,
    latest,
    least_totals,
    trim,
    update_least,
)
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import INFINITE, NONE, copy, jitable
from prpsp.search.tree import Node


@jitable
def can_improve(space: Space, search: Search, node: Node) -> bool:
    if node.bound >= cutoff(space, search):
        note(space, search, node, Kind.BOUND)
        return False
    return True


@jitable
def update_earliest(space: Space, search: Search, node: Node) -> bool:
    """S := ES(W), and the bound LB0π = S_n+1."""
    domains, starts, moved = space.domains[node.slot], space.starts[node.slot], False
    copy(space.work.lows, starts)
    stuck = earliest(space.tables, space.work, domains, space.work.lows)
    if stuck != NONE:
        note(space, search, node, Kind.NO_START, stuck)
        return False
    for i in range(len(starts)):
        moved |= starts[i] != space.work.lows[i]
        starts[i] = space.work.lows[i]
    if moved:
        trim(domains, starts, space.lates[node.slot])
        node.bound = max(node.bound, starts[-1])
        note(space, search, node, Kind.EARLIEST)
    return can_improve(space, search, node)


@jitable
def bound_tests(space: Space, search: Search, node: Node) -> bool:
    """ES(W), then Γ^B: what every new node goes through."""
    tests = space.tests
    node.upper = cutoff(space, search)
    if not update_earliest(space, search, node):
        return False
    if tests.suspended or node.depth > tests.bound_depth:
        return True
    for _ in range(tests.bound_passes):
        if tests.temporal_bound:
            temporal_bound_test(space, search, node)
        outcome = resource_bound_test(space, search, node) if tests.resource_bound else UNCHANGED
        if outcome == PRUNED or (outcome == NARROWED and not update_earliest(space, search, node)):
            return False
        if outcome == UNCHANGED or should_stop(search):
            break
    return True


@jitable
def interval_tests(space: Space, search: Search, node: Node, preprocessing: bool) -> bool:
    """Γ^D and Γ^W. Preprocessing is Γ^W on all resources, to its fixed point."""
    tests = space.tests
    own = tests.own_resources != 0 and not preprocessing
    wanted = (
        tests.temporal != 0 or preprocessing,
        tests.d_interval != 0 and not preprocessing,
        tests.w_interval != 0 or preprocessing,
    )
    for _ in range(INFINITE if preprocessing else tests.interval_passes):
        narrowed = False
        for test in range(len(wanted)):
            for i in range(1, space.starts.shape[1] if wanted[test] else 0):
                if should_stop(search):
                    return True
                if test == 0:
                    outcome = temporal_test(space, search, node, i)
                else:
                    outcome = interval_test(space, search, node, i, test == 2, own)
                if outcome == NARROWED:
                    narrowed = True
                    if not update_earliest(space, search, node):
                        return False
                    if tests.temporal_bound:
                        temporal_bound_test(space, search, node)
        if not narrowed:
            break
    return True


@jitable
def preprocess(space: Space, search: Search, root: Node) -> bool:
    if not bound_tests(space, search, root):
        return False
    if space.tests.preprocessing and not space.tests.suspended:
        note(space, search, root, Kind.PREPROCESS)
        return interval_tests(space, search, root, True)
    return True


@jitable
def reconsider(space: Space, search: Search, node: Node) -> bool:
    """What a node goes through when its turn comes: Γ^B again if UB has fallen, then Γ^D and Γ^W."""
    tests = space.tests
    if node.upper != cutoff(space, search) and not bound_tests(space, search, node):
        return False
    if tests.suspended:
        return True
    if node.depth <= tests.interval_depth and not interval_tests(space, search, node, False):
        return False
    return node.depth > tests.price_depth or price_tests(space, search, node)


@jitable
def price_tests(space: Space, search: Search, node: Node) -> bool:
    """Below the root the weights and transfers of the last node are a good start, so fewer passes do."""
    most = space.tests.price_passes
    for passes in range((most + 9) // 10 if node.depth else most):
        if should_stop(search):
            break
        outcome = price_test(space, search, node, 1 + passes + (4 if node.depth else 0))
        if outcome == PRUNED or (outcome == NARROWED and not bound_tests(space, search, node)):
            return False
    return True


@jitable
def destructive_bound(space: Space, search: Search, node: Node) -> bool:
    """LBDπ: by bisection, the least d for which the least consumptions within ES(W) … LS(W, n+1, d) fit."""
    if not space.tests.lbd or space.tests.suspended:
        return True
    tables, work, domains = space.tables, space.work, space.domains[node.slot]
    update_least(tables, work, domains)
    low, high, culprit, total = node.bound, cutoff(space, search), NONE, 0
    while low < high and not should_stop(search):
        deadline = (low + high) // 2
        copy(work.highs, space.lates[node.slot])
        latest(tables, work, domains, work.highs, deadline)
        least_totals(tables, work, domains, space.starts[node.slot], work.highs)
        k = first_overrun(tables, work.totals)
        if k == NONE:
            high = deadline
        else:
            low, culprit, total = deadline + 1, k, work.totals[k]
    if culprit != NONE:
        node.bound = low
        note(space, search, node, Kind.LBD if low < cutoff(space, search) else Kind.LBD_PRUNE, culprit, total)
    return low < cutoff(space, search)

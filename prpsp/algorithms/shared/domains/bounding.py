"""The lower bounds of Watermeyer and Zimmermann (2023), and the order in which bounds and tests are applied to a node.

Each function that returns a truth value returns False if it has pruned the node.
"""

from prpsp.algorithms.shared.domains.consistency import (
    NARROWED,
    PRUNED,
    UNCHANGED,
    interval_test,
    resource_bound_test,
    temporal_bound_test,
    temporal_test,
)
from prpsp.algorithms.shared.domains.space import IntervalTests, Kind, Space, cutoff, note
from prpsp.algorithms.shared.domains.windows import (
    find_latest,
    first_overrun,
    least_totals,
    raise_to_earliest,
    update_least,
)
from prpsp.search.kernel import Search, should_stop
from prpsp.search.source import NONE
from prpsp.search.tree import Node


def can_improve(space: Space, search: Search, node: Node) -> bool:
    """Return whether the node's lower bound is below `cutoff`, normally the best makespan. If not, log it as pruned."""
    if node.bound >= cutoff(space, search):
        note(space, search, node, Kind.BOUND)
        return False
    return True


def update_earliest(space: Space, search: Search, node: Node) -> bool:
    """Move the node's schedule to the earliest within W, and raise its lower bound to that makespan (LB0π).

    Return whether the node survives.
    """
    domains, starts = space.domains[node.slot], space.starts[node.slot]
    stuck, moved = raise_to_earliest(space.tables, space.work, domains, starts, space.lates[node.slot])
    if stuck != NONE:
        note(space, search, node, Kind.NO_START, stuck)
        return False
    if moved:
        node.bound = max(node.bound, starts[-1])
        note(space, search, node, Kind.EARLIEST)
    return can_improve(space, search, node)


def bound_tests(space: Space, search: Search, node: Node) -> bool:
    """Propagate at a new node: update ES(W), then alternate the temporal-bound and resource-bound tests (Γ^B).

    Only the tests that are switched on run. Return whether the node survives.
    """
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


def interval_tests(space: Space, search: Search, node: Node, chosen: IntervalTests) -> bool:
    """Run the chosen ones of the temporal, D-interval and W-interval tests. Return whether the node survives."""
    tests = (
        (Kind.TEMPORAL, chosen.temporal),
        (Kind.D_INTERVAL, chosen.d_interval),
        (Kind.W_INTERVAL, chosen.w_interval),
    )
    for _ in range(chosen.passes):
        narrowed = False
        for test, is_on in tests:
            outcome = test_each_activity(space, search, node, test, chosen.own_resources != 0) if is_on else UNCHANGED
            if outcome == PRUNED:
                return False
            narrowed |= outcome == NARROWED
        if not narrowed:
            break
    return True


def test_each_activity(space: Space, search: Search, node: Node, test: Kind, own_resources: bool) -> int:
    """Apply the temporal, D-interval or W-interval test to every activity. Return PRUNED, NARROWED or UNCHANGED.

    With `own_resources`, an interval test checks only the resources that the activity needs. After each removal, ES(W)
    is updated and the temporal-bound test, if it is on, runs at once.
    """
    outcome = UNCHANGED
    for i in range(1, space.starts.shape[1]):
        if should_stop(search):
            return UNCHANGED
        if test == Kind.TEMPORAL:
            found = temporal_test(space, search, node, i)
        else:
            found = interval_test(space, search, node, i, test == Kind.W_INTERVAL, own_resources)
        if found == NARROWED:
            outcome = NARROWED
            if not update_earliest(space, search, node):
                return PRUNED
            if space.tests.temporal_bound:
                temporal_bound_test(space, search, node)
    return outcome


def preprocess(space: Space, search: Search, root: Node) -> bool:
    """Propagate at the root. Return whether the root survives.

    The rule "preprocessing" adds the temporal and W-interval tests, until nothing changes.
    """
    if not bound_tests(space, search, root):
        return False
    if space.tests.preprocessing and not space.tests.suspended:
        note(space, search, root, Kind.PREPROCESS)
        return interval_tests(space, search, root, space.in_preprocessing)
    return True


def tests_before_branching(space: Space, search: Search, node: Node) -> bool:
    """Run the tests that are due when an open node is taken up. Return whether the node survives.

    These are the bound tests again, if the best makespan has fallen since they ran, and then the interval tests.
    """
    tests = space.tests
    if node.upper != cutoff(space, search) and not bound_tests(space, search, node):
        return False
    if tests.suspended or node.depth > tests.interval_depth:
        return True
    return interval_tests(space, search, node, space.in_nodes)


def destructive_bound(space: Space, search: Search, node: Node) -> bool:
    """Raise the node's bound by refuting deadlines (destructive lower bound, LBDπ). Return whether the node survives.

    Bisection finds the least deadline d at which the minimum consumptions within ES(W) … LS(W, n+1, d) fit.
    """
    if not space.tests.lbd or space.tests.suspended:
        return True
    tables, work, trial, domains = space.tables, space.work, space.trial, space.domains[node.slot]
    update_least(tables, work, domains)
    low, high = node.bound, cutoff(space, search)
    culprit, total = NONE, 0
    while low < high and not should_stop(search):
        deadline = (low + high) // 2
        find_latest(tables, work, domains, space.lates[node.slot], deadline, trial.lasts)
        least_totals(tables, work, domains, space.starts[node.slot], trial.lasts, trial.needs)
        k = first_overrun(tables, trial.needs)
        if k == NONE:
            high = deadline
        else:
            low = deadline + 1
            culprit, total = k, trial.needs[k]
    if culprit != NONE:
        node.bound = low
        note(space, search, node, Kind.LBD if low < cutoff(space, search) else Kind.LBD_PRUNE, culprit, total)
    return low < cutoff(space, search)

"""The nodes, settings and events of a tree search over the allowed starts W."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any

from prpsp.algorithms.shared.domains.ours.prices import Prices, new_prices
from prpsp.algorithms.shared.domains.tables import Tables
from prpsp.algorithms.shared.domains.windows import Windows, Work, find_latest, new_work
from prpsp.model.project import Project
from prpsp.model.temporal import search_horizon
from prpsp.search.arrays import copy, fill, ints, record
from prpsp.search.growth import Group
from prpsp.search.kernel import Search, attach, improve, log, recording
from prpsp.search.settings import Option, Settings
from prpsp.search.source import INFINITE, NONE, Ints
from prpsp.search.tree import Node, Tree, new_root, new_tree

RULES = {
    "preprocessing": "At the root, apply the temporal and the W-interval test until nothing changes.",
    "LBD": "Destructive lower bound (LBDπ): the least makespan at which the minimum consumptions still fit.",
    "temporal-bound": "Remove the starts that are too late for a makespan below the best so far: those after LS(W).",
    "resource-bound": "Remove a start that needs more than the other activities' minimum consumptions leave.",
    "temporal": "Remove a start that is part of no time-feasible schedule within the allowed starts W.",
    "D-interval": "Like resource-bound, with the others held to the windows that the distance matrix gives them.",
    "W-interval": "Like D-interval, but the windows allow for the gaps in W: ES(W, i, t) … LS(W, i, t).",
    "prices": "Ours: Lagrangian relaxation. Like resource-bound, on a weighted sum of all resources, with time lags.",
    "gamma-B": "The paper's test set Γ^B: temporal-bound and resource-bound together.",
    "gamma-D": "The paper's test set Γ^D: temporal-bound and D-interval together.",
    "gamma-W": "The paper's test set Γ^W: temporal and W-interval together.",
}
TEST_OPTIONS = {
    "bound_passes": Option("passes of the two bound tests at a new node; None: to a fixed point", None, least=1),
    "bound_depth": Option("the deepest level with bound tests; None: all", None),
    "interval_passes": Option(
        "passes of the temporal and interval tests at a node; None: to a fixed point", 1, least=1, unlimited=True
    ),
    "interval_depth": Option("the deepest level with the temporal and interval tests; None: all", None),
    "interval_resources": Option(
        "the interval tests look at all resources or the activity's own", "all", ("all", "own")
    ),
    "price_passes": Option("the most passes of the price test at the root; a tenth of it below", 100, least=1),
    "price_depth": Option("the deepest level with the price test; None: all", 0, unlimited=True),
}
SEARCH_OPTIONS = {
    "search": Option("depth-first (DFS) or scattered-path search (SPS)", "DFS", ("DFS", "SPS")),
    "path_nodes": Option("nodes between two switches of path in SPS", 2000, least=1),
    "ordering": Option("explore children by rising lower bound, or as they were made", "LB", ("LB", "made")),
    "bounding": Option("prune nodes that cannot beat the best makespan; False enumerates", True, (True, False)),
}
TUNED_PRICES = {"price_depth": None, "price_passes": 30}


class Kind(IntEnum):
    """The kinds of event that all tree searches over W log. Their names become the `kind` of a step."""

    ROOT = 0
    EARLIEST = 1
    NO_START = 2
    BOUND = 3
    LATEST = 4
    OVERRUN = 5
    RESOURCE_BOUND = 6
    TEMPORAL = 7
    D_INTERVAL = 8
    W_INTERVAL = 9
    PREPROCESS = 10
    LBD = 11
    LBD_PRUNE = 12
    SOLUTION = 13
    PRICES = 14
    TOO_DEAR = 15
    REBUILT = 16


class Tests:
    """Which consistency tests and bounds are switched on, and how often and how deep in the tree they run."""

    preprocessing: int
    lbd: int
    temporal_bound: int
    resource_bound: int
    bound_passes: int
    bound_depth: int
    interval_depth: int
    price_passes: int  # 0 where the test is off
    price_depth: int
    by_bound: int  # whether children are explored by rising lower bound
    bounding: int
    horizon: int
    suspended: int  # true during the warm-up phase, which runs none of them


class IntervalTests:
    """Which of the temporal, D-interval and W-interval tests run, on which resources, and in how many passes."""

    temporal: int
    d_interval: int
    w_interval: int
    own_resources: int
    passes: int


@dataclass
class Space:
    """All that a tree search over W works on: the project's tables, the tree, and the state of each node."""

    tables: Tables
    work: Work
    tree: Tree
    tests: Tests
    in_nodes: IntervalTests
    in_preprocessing: IntervalTests  # the temporal and W-interval tests on all resources, to their fixed point
    trial: Windows
    prices: Prices
    # The nodes' states, each in the row `node.slot`:
    domains: Annotated[Ints, Group.SLOTS]  # W
    starts: Annotated[Ints, Group.SLOTS]  # S = ES(W)
    lates: Annotated[Ints, Group.SLOTS]  # a time-feasible schedule that is nowhere earlier than any start in W
    scheduled: Annotated[Ints, Group.SLOTS]  # each activity's start if it is in C, else NONE
    branches: Annotated[Ints, Group.SLOTS]  # what each child stands for; the algorithm says how
    # Scratch for the temporal and W-interval tests: row t holds ES(W, i, t).
    delayed: Ints


def tuned_root_tests(project: Project) -> list[str]:
    """Return which of the rules "preprocessing" and "prices" (Lagrangian relaxation) pay off on this project.

    The time of both grows with the horizon and the number of resources.
    """
    horizon = search_horizon(project)
    count = len(project.activities)
    resources = sum(horizon if resource.kind == "renewable" else 1 for resource in project.resources)
    links = count + len(project.lags) + len(project.precedences)
    wanted = {
        "preprocessing": count**2 * horizon * resources <= 10**7,
        "prices": count >= 10 and (links + resources) * horizon <= 10**7,
    }
    return [rule for rule, pays in wanted.items() if pays]


def new_space(tables: Tables, horizon: int, settings: Settings, widest: int) -> Space:
    """Allocate a search's memory and translate its settings. `widest` is the most branches that a node can have."""
    rules, options = set(settings.rules), settings.options
    limits = ("bound_passes", "bound_depth", "interval_depth", "price_depth")
    tests = record(
        Tests,
        preprocessing="preprocessing" in rules,
        lbd="LBD" in rules,
        temporal_bound=bool(rules & {"temporal-bound", "gamma-B", "gamma-D"}),
        resource_bound=bool(rules & {"resource-bound", "gamma-B"}),
        price_passes=options["price_passes"] if "prices" in rules else 0,
        by_bound=options.get("ordering") == "LB",
        bounding=options["bounding"],
        horizon=horizon,
        **{name: INFINITE if options.get(name) is None else options[name] for name in limits},
    )
    in_nodes = record(
        IntervalTests,
        temporal=bool(rules & {"temporal", "gamma-W"}),
        d_interval=bool(rules & {"D-interval", "gamma-D"}),
        w_interval=bool(rules & {"W-interval", "gamma-W"}),
        own_resources=options.get("interval_resources") == "own",
        passes=options.get("interval_passes") or INFINITE,
    )
    at_root = record(IntervalTests, temporal=True, w_interval=True, passes=INFINITE)
    count, words = tables.windows.shape
    path_nodes = options["path_nodes"] if options.get("search") == "SPS" else 0
    tree = new_tree(count * (words + 3) + widest, count * (horizon + 2), widest, path_nodes)
    slots = len(tree.spare_slots)
    rows = ints(slots, count, words), ints(slots, count), ints(slots, count), ints(slots, count), ints(slots, widest)
    trial = Windows(ints(count), ints(count), ints(len(tables.capacities)))
    work = new_work(tables)
    prices = new_prices(tables, horizon, "prices" in rules)
    return Space(tables, work, tree, tests, in_nodes, at_root, trial, prices, *rows, ints(horizon + 1, count))


def cutoff(space: Space, search: Search) -> int:
    """Return the makespan from which nodes are pruned: the best so far, or the horizon + 1 when enumerating."""
    return search.tally.upper if space.tests.bounding else space.tests.horizon + 1


def latest_to_improve(space: Space, search: Search, node: Node, found: Ints) -> None:
    """Write to `found` the latest schedule within a node's W that ends before the cutoff, LS^UB(W)."""
    domains, lates = space.domains[node.slot], space.lates[node.slot]
    find_latest(space.tables, space.work, domains, lates, cutoff(space, search) - 1, found)


def create_root(space: Space, search: Search) -> Node:
    """Create the root node: W_i = {ES_i, …, LS_i}, S is the earliest schedule, and only activity 0 is scheduled."""
    tables = space.tables
    root = new_root(space.tree, search)
    for i in range(len(tables.durations)):
        copy(space.domains[root.slot, i], tables.windows[i])
        space.starts[root.slot, i], space.lates[root.slot, i] = tables.distances[0, i], -tables.distances[i, 0]
    fill(space.scheduled[root.slot], NONE)
    space.scheduled[root.slot, 0] = 0
    note(space, search, root, Kind.ROOT)
    return root


def inherit(space: Space, parent: Node, child: Node) -> None:
    """Copy a parent's allowed starts, earliest and latest schedule, and scheduled activities to its child."""
    for i in range(space.starts.shape[1]):
        copy(space.domains[child.slot, i], space.domains[parent.slot, i])
    copy(space.starts[child.slot], space.starts[parent.slot])
    copy(space.lates[child.slot], space.lates[parent.slot])
    copy(space.scheduled[child.slot], space.scheduled[parent.slot])


def accept(space: Space, search: Search, node: Node) -> None:
    """Log the node's schedule, which must be feasible, as a solution, and keep it if it is the best so far."""
    starts = space.starts[node.slot]
    note(space, search, node, Kind.SOLUTION)
    if starts[-1] < search.tally.upper:
        improve(search, starts)


def note(space: Space, search: Search, node: Node, kind: Any, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> None:
    """Log an event with the node's state, if the search is being traced. The kind says what a to d mean."""
    if recording(search):
        log(search, kind.value, node.number, node.parent, node.bound, a, b, c, d)
        attach_state(space, search, node)


def attach_state(space: Space, search: Search, node: Node) -> None:
    """Add the node's state to the last event: S, the scheduled starts, the branches, and each W_i."""
    if node.slot != NONE:
        attach(search, space.starts[node.slot])
        attach(search, space.scheduled[node.slot])
        attach(search, space.branches[node.slot, : max(0, node.branches)])
        for allowed in space.domains[node.slot]:
            attach(search, allowed)

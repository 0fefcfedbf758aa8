"""Sentences and pictures for the steps of the relaxation-based branch-and-bound."""

from typing import Any

from prpsp.algorithms.relaxation.state import Move
from prpsp.algorithms.shared.domains.narrator import BRANCHES, TESTS, AllowedStartsNarrator
from prpsp.display.tables import counted
from prpsp.search.narrator import LAST_LINE, Candidate, Logged, tells


class RelaxationNarrator(AllowedStartsNarrator):
    """Adds the steps of branching on usage limits to those that all searches over W share."""

    edges = "u(activity)≤number: the most restricted periods that it may cover"
    pseudocode = (
        ("root", "W_i := {ES_i … LS_i}; open the root"),
        ("preprocess", "test every start at the root", "preprocessing"),
        ("", "while a node is open:"),
        ("conflict", "  take it; pick a resource k that S overruns"),
        ("", "  for each activity i that uses k in S:"),
        ("limit", "    child: keep the starts where i uses less"),
        ("dominance", "    prune if an earlier node dominates it", "dominance"),
        ("disjoint", "    leave out what older siblings cover", "disjoint"),
        ("earliest", "    S := ES(W); prune if there is none"),
        ("tests", "    narrow W by the consistency tests", *TESTS),
        ("bound", "    prune if its bound ≥ best makespan", "bounding"),
        ("destructive", "    raise its bound by refuting deadlines", "LBD"),
        ("solution", "    if S is feasible keep it, else open child"),
        LAST_LINE,
    )

    def highlights(self, event: Logged) -> dict[str, Any]:
        """Return what the picture highlights; at a conflict, the resource and the activities that use it."""
        if event.kind == Move.CONFLICT:
            return self.highlight(self.branching(event), event.numbers[0])
        return super().highlights(event)

    def branching(self, event: Logged) -> list[int]:
        """Return the activities that the node branches on."""
        return [self.tables.uses[number].activity for number in event.rows[BRANCHES]]

    def parties(self, event: Logged) -> tuple[str, str]:
        """Return the names of the activity and the resource whose usage the event limits."""
        use = self.tables.uses[event.numbers[0]]
        return self.called[use.activity], self.resource(use.resource)

    def label(self, event: Logged) -> str:
        """Return the label of the edge into a child: its usage limit, like "u(a)≤1"."""
        use = self.tables.uses[event.numbers[0]]
        return f"u({self.names[use.activity]})≤{event.numbers[1]}{self.aside(use.resource)}"

    def choice(self, kind: int, event: Logged, candidates: list[int]) -> tuple[str, list[Candidate]]:
        """Describe the overrun resources that a student can choose to branch on."""
        return self.conflicts(event, candidates)

    @tells(Move.CONFLICT, "branch", "conflict")
    def conflict(self, event: Logged, k: int, total: int) -> str:
        """Say which resource the schedule overruns, and which activities use it."""
        users = self.listing(sorted(self.branching(event)))
        return (
            f"Branch at node {event.node}: S consumes {total} of {self.resource(k)}, whose capacity is "
            f"{self.tables.capacities[k]}, so one of the activities {users} has to use less of it."
        )

    @tells(Move.LIMIT, "create", "limit", about="use")
    def limit(self, event: Logged) -> str:
        """Say which usage limit a new child has, and which starts that removes."""
        name, resource = self.parties(event)
        limit = event.numbers[1]
        return (
            f"Node {event.node}: {name} covers {counted(limit + 1, 'restricted period')} of {resource} "
            f"and may now cover {f'at most {limit}' if limit else 'none'}, which removes {self.losses(event)}."
        )

    @tells(Move.DOMINATED, "prune", "dominance", "dominance", about="use limit witness")
    def dominated(self, event: Logged, _: int, limit: int, witness: int, looser: int) -> str:
        """Say that node `witness` dominates this one: it limits the same usage to `looser`, and this one to `limit`."""
        name, resource = self.parties(event)
        return (
            f"Prune node {event.node}: node {witness} dominates it. That node limits the usage of {resource} by {name} "
            f"to {looser}, this one to {limit}, and all its other limits hold here too."
        )

    @tells(Move.DISJOINT, "note", "disjoint", "disjoint", about="use")
    def disjoint(self, event: Logged) -> str:
        """Say which starts a child leaves to an older sibling."""
        name, resource = self.parties(event)
        limit = event.numbers[1] - 1
        periods = f"at most {counted(limit, 'restricted period')}" if limit else "no restricted period"
        return (
            f"Each schedule of node {event.parent} in which {name} covers {periods} of {resource} belongs to an "
            f"older sibling, so this node removes {self.losses(event)}."
        )

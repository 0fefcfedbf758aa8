"""Turns the serial scheme's events into the sentences and pictures of a trace."""

from prpsp.algorithms.serial_scheme.lists import most_moves
from prpsp.algorithms.serial_scheme.state import BACKWARD, Kind
from prpsp.model.check import check
from prpsp.model.project import all_modes
from prpsp.search.narrator import LAST_LINE, Bar, Logged, Narrator, State, some, tells
from prpsp.search.source import NONE

ORDER, MODES, STARTS = range(3)  # the rows of an event
LABELS = {
    Kind.BEGIN: "least LS",
    Kind.DRAWN: "by lot",
    Kind.BRED: "bred",
    Kind.JUSTIFY: "justified",
    Kind.SWAPPED: "tabu search",
}


class SerialNarrator(Narrator):
    """The narrator of `serial-scheme`. Each method marked with `tells` writes the sentence for a kind of event."""

    edges = "where the list comes from"
    most_listed = 6
    pseudocode = (
        ("root", "for each list:"),
        ("list", "  list the activities, predecessors first,"),
        ("justify", "    or by their finishes in the last schedule", "forward-backward"),
        ("breed", "    or as two earlier lists have them", "evolution"),
        ("swap", "    or as a tabu search improves the last list", "tabu-search"),
        ("modes", "  drop it if its modes need too much"),
        ("place", "  start each in turn as early as it fits"),
        ("turn", "  after a backward pass, make a forward one", "forward-backward"),
        ("judge", "  keep the schedule if it is the best"),
        LAST_LINE,
    )

    def is_backward(self, event: Logged) -> bool:
        """Return whether an event belongs to a backward pass."""
        return event.numbers[3] == BACKWARD and event.kind in (Kind.PLACE, Kind.STUCK, Kind.JUSTIFY, Kind.BRED)

    def mode(self, mode: int) -> int:
        """Return a mode's number within its activity, from 1, given its number among all modes."""
        return int(mode - self.data.layout.first_mode[self.data.layout.owners[mode]] + 1)

    def sequence(self, event: Logged, end: int | None = None) -> str:
        """Return an event's activity list up to position `end` as text, without the two dummies."""
        real = [self.names[j] for j in event.rows[ORDER][:end] if 0 < j < len(self.names) - 1]
        return f"({some(real, 10)})"

    def in_mode(self, event: Logged, j: int) -> str:
        """Return words like " in mode 2" for activity j, or nothing if it has only one mode."""
        return f" in mode {self.mode(event.rows[MODES][j])}" * (len(all_modes(self.project)[j]) > 1)

    def looked_at(self, event: Logged) -> str:
        """Return the words for the resources that this pass respects. A backward pass ignores some."""
        if self.is_backward(event) and any(len(r.capacities) > 1 for r in self.project.resources):
            return f"the renewable resources, at their peaks up to period {self.data.free.shape[1]},"
        is_blind = self.is_backward(event) and any(r.kind == "partial" for r in self.project.resources)
        return "the renewable resources" if is_blind else "the resources"

    def drawback(self, j: int, old: int, new: int) -> str:
        """Return the words for why activity j has given up the mode `old` for `new`."""
        if self.data.workloads[new] >= self.data.workloads[old]:
            return "could not finish as early"
        before, after = (all_modes(self.project)[j][self.mode(mode) - 1] for mode in (old, new))
        if before.duration > after.duration:
            return "takes longer"
        renewables = (r.name for r in self.resources("renewable"))
        return f"needs more of {next(r for r in renewables if before.demands.get(r, 0) > after.demands.get(r, 0))}"

    def state(self, event: Logged) -> State:
        """Return what to draw at an event: the activities placed so far, and the list as a caption."""
        starts = tuple(None if start == NONE else start for start in event.rows[STARTS].tolist())
        modes = tuple(map(self.mode, event.rows[MODES]))
        j, ready, _, _ = event.numbers
        facts = {}
        if event.kind == Kind.TURN or self.is_backward(event):
            facts["time"] = "reversed: counted back from the project's end"
        if Kind.PICK <= event.kind <= Kind.STUCK:
            facts["list"] = self.sequence(event, j + 1 if event.kind == Kind.PICK else None)
        if event.kind != Kind.PLACE:
            return State(starts, modes, facts=facts)
        ghosts = (Bar(j, ready, modes[j]),) * (starts[j] != ready)
        return State(starts, modes, focus=frozenset([j]), ghosts=ghosts, facts=facts)

    def label(self, event: Logged) -> str:
        """Return where a node's list comes from, as the label of the edge into it."""
        return LABELS[Kind(event.kind)]

    @tells(Kind.ROOT, "create", "root")
    def root(self, event: Logged) -> str:
        """Describe the root and its lower bound."""
        return f"Each child of the root is one activity list. No schedule can end before {event.bound}."

    @tells(Kind.BEGIN, "create", "list")
    def begin(self, event: Logged) -> str:
        """Announce the first list, which the priority rule builds."""
        return f"Node {event.node}: make the first list. An activity is eligible once its predecessors are listed."

    @tells(Kind.PICK, "note", "list")
    def pick(self, event: Logged, place: int, end: int, is_default: int) -> str:
        """Say which eligible activity is listed next, and why. The eligible ones are at positions `place` … `end` − 1.

        `is_default` is true if the pick is the priority rule's own.
        """
        eligible = self.listing(sorted(event.rows[ORDER][place:end]))
        activities = self.project.activities
        why = ": no other has an earlier latest start" + " in these modes" * any(len(a.modes) > 1 for a in activities)
        why += ", deadlines aside" * any(a.deadline is not None for a in activities)
        why *= is_default and end > place + 1
        return f"Of the eligible set {eligible}, list {self.called[event.rows[ORDER][place]]}{why}."

    @tells(Kind.DRAWN, "create", "list")
    def drawn(self, event: Logged) -> str:
        """Announce a list made by biased random sampling."""
        return f"Node {event.node}: a list drawn by lot, in which early latest starts tend to come first."

    @tells(Kind.JUSTIFY, "create", "justify", "forward-backward")
    def justify(self, event: Logged) -> str:
        """Announce the backward pass with which forward-backward improvement begins."""
        return (
            f"Node {event.node} lists the activities of node {event.node - 1} from the last finish to the first. "
            "A backward pass now packs them against the end."
        )

    @tells(Kind.BRED, "create", "breed", "evolution")
    def bred(self, event: Logged, father: int, mother: int) -> str:
        """Announce a list made by crossover and mutation from two earlier ones."""
        turned = ", listed from the last finish to the first" * self.is_backward(event)
        return (
            f"Node {event.node} takes the activities of node {father}{turned}. Those on each side of some "
            f"stretch get the order of node {mother}. Chance may move up to {most_moves(len(self.names))} of them, "
            "and change modes." + " A backward pass comes first." * self.is_backward(event)
        )

    @tells(Kind.SWAPPED, "create", "swap", "tabu-search")
    def swapped(self, event: Logged) -> str:
        """Announce a list that comes from a tabu search."""
        return (
            f"Node {event.node} takes the best list that a tabu search from the schedule of node {event.node - 1} has "
            "met, by swapping neighbours on the machines. Its schedule will end no later."
        )

    @tells(Kind.PLACE, "note", "place")
    def place(self, event: Logged, j: int, ready: int, own: int) -> str:
        """Say when activity j starts and why. `ready` is the earliest start that its precedences and dates allow.

        If it has left its former mode `own`, the sentence also says why.
        """
        is_backward = self.is_backward(event)
        start, mode, name = event.rows[STARTS][j], event.rows[MODES][j], self.called[j]
        dated = " and release date" * bool(self.data.network.releases[j])
        why = f"as soon as its {'successors' if is_backward else f'predecessors{dated}'} allow"
        if start > ready:
            why = f"the first time from {ready} on at which {self.looked_at(event)} have room for it"
        if j in (0, len(self.names) - 1):
            why = "before all others" if j == event.rows[ORDER][0] else "when all others are over"
        changed = f" Its former mode {self.mode(own)} {self.drawback(j, own, mode)}." if own != mode else ""
        return f"Place {name}{self.in_mode(event, j)} at {start}, {why}.{changed}"

    @tells(Kind.TURN, "note", "turn", "forward-backward")
    def turn(self, event: Logged) -> str:
        """Say that the backward pass is over and a forward pass follows."""
        return (
            f"The backward pass takes {event.rows[STARTS][0]} periods. List the activities once more from the last "
            "finish to the first, which turns time back, and schedule them forward."
        )

    @tells(Kind.OVERSPENT, "prune", "modes")
    def overspent(self, event: Logged) -> str:
        """Say that a list is dropped because its modes exceed a nonrenewable capacity."""
        spent = self.data.layout.nonrenewable_demands[event.rows[MODES]].sum(axis=0)
        nonrenewables = self.resources("nonrenewable")
        resource, units = next(pair for pair in zip(nonrenewables, spent, strict=True) if pair[1] > pair[0].capacity)
        return f"Drop node {event.node}: its modes need {units} of {resource.name}, which has {resource.capacity}."

    @tells(Kind.STUCK, "prune", "place")
    def stuck(self, event: Logged, j: int, ready: int) -> str:
        """Say that a list is dropped because activity j fits nowhere from its earliest start `ready` on."""
        limit = self.data.free.shape[1] - 1
        return (
            f"Drop node {event.node}: {self.called[j]}{self.in_mode(event, j)} cannot start before {ready}, "
            f"and fits nowhere from then on if it is to finish by {limit}."
        )

    @tells(Kind.LATE, "prune", "judge")
    def late(self, event: Logged) -> str:
        """Say that a schedule is dropped because it misses a deadline."""
        state = self.state(event)
        return f"Drop node {event.node}. {check(self.project, event.rows[STARTS].tolist(), state.modes)[0]}"

    @tells(Kind.NO_BETTER, "prune", "judge")
    def no_better(self, event: Logged) -> str:
        """Say that a schedule does not beat the best one."""
        return f"The schedule of node {event.node} ends at {event.rows[STARTS][-1]}, which does not beat {event.upper}."

    @tells(Kind.SOLUTION, "solution", "judge")
    def solution(self, event: Logged) -> str:
        """Present a new best schedule."""
        starts = event.rows[STARTS]
        schedule = self.schedule_of(starts)
        return f"Node {event.node} has the schedule {schedule}, with the best makespan so far, {starts[-1]}."

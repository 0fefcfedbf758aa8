"""The sentences and pictures that explain each step of the release-date search in a trace."""

from collections.abc import Iterator
from typing import Any

from prpsp.algorithms.release_dates.network import Network, latest_start
from prpsp.algorithms.release_dates.state import BATCH, DIRECTION, FIRST_ROW, SECOND_ROW, STARTS, Kind
from prpsp.display.tables import counted
from prpsp.search.bits import unpacked
from prpsp.search.narrator import ASIDE, LAST_LINE, Bar, Logged, Narrator, State, some, tells
from prpsp.search.source import INFINITE

PRIORITY_NAMES = ("longest tail", "least gap", "earliest start")
AT_CONFLICT = (Kind.CONFLICT, Kind.RECALL, Kind.DELAY, Kind.DIVE)


class ReleaseDateNarrator(Narrator):
    """The narrator of the release-date search, with one method for the sentence of each kind of event."""

    edges = "staying→delayed: the delayed wait for the first end among the staying"
    most_listed = 6
    pseudocode = (
        ("root", "S := ES; open the root"),
        ("preprocess", "order activities that exclude each other", "preprocessing", "single-machine"),
        ("dive", "dive along priority rules for a first bound", "dives"),
        ("take", "while a node is open, take it:"),
        ("solution", "  if S is resource-feasible, keep it"),
        ("dominance", "  prune if an older node dominates it", "dominance"),
        ("idle", "  prune if S has idle time", "idle-time"),
        ("conflict", "  find the first conflict"),
        ("recall", "  if it is back, resolve it as before", "recall"),
        ("delay", "  for each minimal alternative M → N:"),
        ("release", "    release N at the first end in M"),
        ("later", "      or later, if that cannot work", "anticipation", "core-times"),
        ("update", "    S_k := max(S_k, release + d_jk), j in N"),
        ("bound", "    prune if its bound ≥ best makespan"),
        ("pairs", "    test the pairs that exclude each other", "pair-test"),
        LAST_LINE,
    )

    def starts(self, event: Logged) -> list[int]:
        """Return the schedule that was logged with an event."""
        return event.rows[STARTS].tolist()

    def moves(self, event: Logged) -> dict[int, int]:
        """Return the previous start of each activity that this step moved."""
        earlier = self.earlier(event)
        before = self.starts(earlier or event)
        return {j: old for j, (old, new) in enumerate(zip(before, self.starts(event), strict=True)) if new > old}

    def history(self, event: Logged) -> Iterator[Logged]:
        """Yield the earlier events of this node and of its ancestors, the latest first."""
        while earlier := self.earlier(event):
            yield (event := earlier)

    def network(self, event: Logged) -> Network:
        """Return the network for the event's direction of time. Below the root it no longer changes."""
        network: Network = (self.data.backward if event.rows[DIRECTION][0] else self.data.forward).network
        return network

    def release_dates(self, event: Logged) -> dict[int, int]:
        """Return the release date so far of each activity that the event's node delays."""
        dates: dict[int, int] = {}
        for each in self.history(event):
            if each.kind != Kind.CORE_TIMES:
                break
            dates[each.numbers[0]] = each.numbers[2]
        return dict.fromkeys(self.sets(event)[1], each.numbers[1 if each.kind == Kind.ANTICIPATE else 2]) | dates

    def sets(self, event: Logged) -> tuple[list[int], list[int]]:
        """Return the staying set M and the delayed set N that this event names, or else those that made its node."""
        while event.kind not in AT_CONFLICT:
            event = self.earlier(event) or event
        delayed = unpacked(event.rows[SECOND_ROW])
        return [j for j in unpacked(event.rows[FIRST_ROW]) if j not in delayed], list(delayed)

    def state(self, event: Logged) -> State:
        """Return all that the views draw for an event: the schedule, facts and highlights."""
        a, b = event.numbers[:2]
        if event.kind == Kind.SOLUTION:
            return State(tuple(event.rows[FIRST_ROW].tolist()))
        starts = self.starts(event)
        moves = self.moves(event)
        facts = {}
        about: dict[str, Any] = {"focus": frozenset(self.focus(event) or moves)}
        if event.rows[DIRECTION][0]:
            facts["time"] = "reversed: counted back from the project's end"
        if event.kind in AT_CONFLICT:
            about |= {"resource": self.project.resources.index(self.resources("renewable")[b]), "period": a + 1}
            if event.kind != Kind.CONFLICT:
                facts["M → N"] = " → ".join(map(self.listing, self.sets(event)))
        elif event.kind == Kind.DOMINATED:
            about["witness"] = a
        elif event.kind == Kind.IDLE:
            about["period"] = a + 1
        ghosts = [Bar(j, old) for j, old in moves.items()]
        if event.kind in (Kind.DELAY, Kind.ANTICIPATE, Kind.CORE_TIMES):
            date = event.numbers[1 if event.kind == Kind.ANTICIPATE else 2]
            if date <= -self.data.forward.network.distances[-1, 0]:
                ghosts += [Bar(j, date) for j in sorted(about["focus"])]
                facts["release date"] = str(date)
        return State(tuple(starts), ghosts=tuple(ghosts), facts=facts, **about)

    def focus(self, event: Logged) -> Any:
        """Return the activities that an event is about, for the views to highlight."""
        if event.kind in (Kind.CONFLICT, Kind.RECALL, Kind.DOMINATED):
            return unpacked(event.rows[FIRST_ROW])
        if event.kind in (Kind.DELAY, Kind.DIVE, Kind.ANTICIPATE):
            return self.sets(event)[1]
        return self.numbers_for(event, "activity")

    def label(self, event: Logged) -> str:
        """Return the label of the tree's edge into the event's node: M → N and the period of the conflict."""
        staying, delayed = ([self.names[j] for j in members] for members in self.sets(event))
        left = "…" if len(staying) > 3 else ",".join(staying) or "∅"
        return f"{left}→{','.join(delayed)}{ASIDE}period {event.numbers[0] + 1}"

    def shifts(self, event: Logged, activities: Any = None) -> str:
        """Return in words which of these activities the step moved, and from when to when."""
        starts, moves = self.starts(event), self.moves(event)
        chosen = moves if activities is None else [j for j in moves if j in activities]
        return some([f"{self.called[j]} from {moves[j]} to {starts[j]}" for j in chosen], 2)

    def overload(self, event: Logged) -> str:
        """Return the clause that describes the event's resource conflict."""
        time, k, _, _ = event.numbers
        members = unpacked(event.rows[FIRST_ROW])
        resource = self.resources("renewable")[k]
        load = self.data.forward.network.demands[list(members), k].sum()
        return (
            f"in period {time + 1} the set {self.listing(members)} needs {load} of {resource.name}, "
            f"which has {resource.capacity_in(time + 1)}"
        )

    def target(self, event: Logged) -> str:
        """Return the clause that says how early a schedule has to end to be of interest."""
        return f"ends before {event.upper}"

    @tells(Kind.ROOT, "create", "root")
    def root(self, event: Logged) -> str:
        """Describe the root of the project's tree, or of the reversed project's."""
        schedule = self.schedule_of(self.starts(event))
        if event.rows[DIRECTION][0]:
            return (
                f"Node {event.node} is the root of the reversed project: time counts back from the end, so every "
                f"lag turns round and last activities come first. By what is known so far, S = {schedule}."
            )
        return f"The root ignores the resources and starts everything as early as the lags allow: S = {schedule}."

    @tells(Kind.ORDER, "note", "preprocess", "preprocessing", about="activity activity")
    def order(self, event: Logged) -> str:
        """Explain that two activities which cannot overlap get a fixed order."""
        first, second = (self.called[j] for j in event.numbers[:2])
        moved = f" That moves {self.shifts(event)}." if self.moves(event) else ""
        return (
            f"The resources never let {first} and {second} overlap, and no schedule that {self.target(event)} "
            f"has time for {second} first. So {first} precedes it, as a new time lag.{moved}"
        )

    @tells(Kind.EITHER_ORDER, "note", "preprocess", "preprocessing", about="activity activity")
    @tells(Kind.PAIR, "note", "pairs", "pair-test", about="activity activity")
    def pair(self, event: Logged, i: int, j: int, date_i: int, date_j: int) -> str:
        """Explain that starts rise, since activities i and j cannot overlap and one has to wait for the other.

        `date_i` and `date_j` are when each could start if it goes second, or INFINITE if it cannot go second.
        """
        called = self.called
        apart = f"The resources never let {called[i]} and {called[j]} overlap."
        if INFINITE not in (date_i, date_j):
            return f"{apart} Either order moves {self.shifts(event)}, or further."
        return (
            f"{apart} From here, a schedule that {self.target(event)} only has time for "
            f"{called[i if date_i == INFINITE else j]} to go first. That moves {self.shifts(event)}."
        )

    @tells(Kind.NO_ORDER, "prune", "preprocess", "preprocessing", about="activity activity")
    @tells(Kind.PAIR_FAILS, "prune", "pairs", "pair-test", about="activity activity")
    def no_order(self, event: Logged) -> str:
        """Explain that a node is pruned, since two activities which cannot overlap fit in neither order."""
        first, second = (self.called[j] for j in event.numbers[:2])
        return (
            f"Prune node {event.node}: the resources never let {first} and {second} overlap, and neither can wait "
            f"for the other in a schedule from here that {self.target(event)}."
        )

    @tells(Kind.MACHINE, "note", "preprocess", "single-machine", about="activity")
    @tells(Kind.NO_ROOM, "prune", "preprocess", "single-machine", about="activity")
    def machine(self, event: Logged, j: int, bound: int) -> str:
        """Explain that j cannot start before `bound`, since activities before it have to run one at a time."""
        chain = sorted(event.rows[FIRST_ROW])
        head = min(self.starts(self.earlier(event) or event)[i] for i in chain)
        late = " That is too late." if event.kind == Kind.NO_ROOM else ""
        return (
            f"In a schedule that {self.target(event)}, no two of {self.listing(chain)} overlap, as on a single "
            f"machine. From {head} on they run for at least {bound - head} periods before {self.called[j]}, "
            f"so it cannot start before {bound}.{late}"
        )

    @tells(Kind.DIVE, "create", "dive", "dives")
    def dive(self, event: Logged) -> str:
        """Describe how a dive resolves one conflict by its priority rule."""
        date = event.numbers[2]
        delayed = self.listing(self.sets(event)[1])
        until = "but it has nothing to wait for" if date == INFINITE else f"until {date}"
        return f"Dive by {PRIORITY_NAMES[event.numbers[3]]}: {self.overload(event)}. The rule delays {delayed} {until}."

    @tells(Kind.DIVE_ENDS, "prune", "dive", "dives")
    def dive_ends(self, event: Logged) -> str:
        """Explain why a dive ends without a schedule."""
        if event.numbers[0]:
            return f"The dive gives up at node {event.node}: conflicts remain."
        return f"The dive ends at node {event.node}: no schedule that {self.target(event)} allows that delay."

    @tells(Kind.CONFLICT, "branch", "conflict")
    def conflict(self, event: Logged) -> str:
        """Describe the conflict on which a node branches, and the number of its delaying alternatives."""
        count, tried = event.numbers[2:]
        ways = counted(count, f"{'more ' if tried else ''}minimal delaying alternative")
        switches = self.data.forward.switches
        opening = f"Branch at node {event.node}: {self.overload(event)}."
        if switches.discards:
            ways += " under the discards"
        if switches.beam:
            return f"{opening} Of that first conflict the beam considers {ways}, and keeps {min(count, switches.kept)}."
        return f"{opening} That first conflict gives {ways}{' for now' if count == BATCH else ''}."

    @tells(Kind.RECALL, "branch", "recall", "recall")
    def recall(self, event: Logged) -> str:
        """Explain that a conflict which has returned is resolved as before."""
        kept, delayed = self.sets(event)
        fork = event.numbers[2]
        for each in self.history(event):
            if (each.node, each.kind) == (fork, Kind.RECALL):  # that node had no choice either
                fork = each.numbers[2]
        return (
            f"The conflict of {self.listing(sorted(kept + delayed))} is back in period {event.numbers[0] + 1}. "
            f"At node {fork} this path chose to delay {self.listing(delayed)}, so node {event.node} "
            f"only does that again. Any other choice is left to node {fork}."
        )

    @tells(Kind.DELAY, "create", "release")
    def delay(self, event: Logged) -> str:
        """Describe a new node: which activities stay, which are delayed, and until when."""
        kept, delayed = self.sets(event)
        date = event.numbers[2]
        starts = self.starts(event)
        ending = [self.called[i] for i in kept if starts[i] + self.data.forward.network.durations[i] == date]
        until = f"until {date}, when {f'{ending[0]} ends' if ending else 'a capacity changes'}"
        if date == INFINITE:
            until = "with no end to wait for"
        return f"Node {event.node}: M = {self.listing(kept)} stays, and N = {self.listing(delayed)} is delayed {until}."

    @tells(Kind.ANTICIPATE, "note", "later", "anticipation")
    def anticipate(self, event: Logged) -> str:
        """Explain that a release date rises, since the time lags forbid waiting for the first finish."""
        date = event.numbers[1]
        starts = self.starts(event)
        durations = self.network(event).durations
        passed = [i for i in self.sets(event)[0] if starts[i] + durations[i] < date]
        whom = self.called[passed[0]] if len(passed) == 1 else f"any one of {self.listing(passed)}"
        result = "That leaves nothing to wait for" if date == INFINITE else f"So the release date is {date}"
        return (
            f"In a schedule that {self.target(event)}, the time lags do not let all of N wait for {whom}, "
            f"wherever it moves. {result}."
        )

    @tells(Kind.CORE_TIMES, "note", "later", "core-times", about="activity")
    def core_times(self, event: Logged, j: int, date: int, later: int) -> str:
        """Explain that j's release date rises from `date` to `later`, to fit beside the others' core times."""
        when = f"at {date}" if later == date + 1 else f"at {date} to {later - 1}"
        return (
            f"No schedule from here that {self.target(event)} has room for {self.called[j]} to start {when}. "
            f"In period {later}, {self.obstacle(event)}. So its release date moves on to {later}."
        )

    def obstacle(self, event: Logged) -> str:
        """Return the clause that sets the activity's demand against what the others' core times leave of a capacity."""
        j, _, period, _ = event.numbers
        network = self.network(event)
        starts = self.starts(event)
        sure = [
            i
            for i, start in enumerate(starts)
            if i != j and latest_start(network, i, event.upper - 1) < period <= start + network.durations[i]
        ]
        taken = network.demands[sure].sum(axis=0)
        resources = self.resources("renewable")
        k = next(k for k, each in enumerate(resources) if taken[k] + network.demands[j, k] > each.capacity_in(period))
        users = [i for i in sure if network.demands[i, k]]
        others = f", {self.listing(users)} is sure to take {taken[k]}," if users else ""
        has = f"{resources[k].name} has {resources[k].capacity_in(period)}"
        return f"{has}{others} and {self.called[j]} needs {network.demands[j, k]}"

    @tells(Kind.TOO_LATE, "prune", "update", about="activity")
    def too_late(self, event: Logged, j: int, date: int) -> str:
        """Explain that a node is pruned, since a release date lies after the activity's latest start."""
        if date == INFINITE:
            return f"Prune node {event.node}: {self.called[j]} would wait for ever."
        return (
            f"Prune node {event.node}: {self.called[j]} is released at {date}, but has to start by "
            f"{latest_start(self.network(event), j, event.upper - 1)} in a schedule that {self.target(event)}."
        )

    @tells(Kind.UPDATE, "note", "update")
    def update(self, event: Logged) -> str:
        """Describe which starts a new release date moves, directly or through time lags."""
        starts = self.starts(event)
        released = {j for j, date in self.release_dates(event).items() if starts[j] == date}
        others = self.shifts(event, set(range(len(starts))) - released)
        dragged = f" Time lags drag along {others}." if others else ""
        return f"The release date moves {self.shifts(event, released)}.{dragged} The node's bound is {event.bound}."

    @tells(Kind.BOUND, "prune", "bound")
    def bound(self, event: Logged) -> str:
        """Explain that a node is pruned by its lower bound."""
        return (
            f"Prune node {event.node}: it ends at {event.bound} at the earliest, and has to end before {event.upper}."
        )

    @tells(Kind.DOMINATED, "prune", "dominance", "dominance")
    def dominated(self, event: Logged, witness: int, date: int) -> str:
        """Explain that node `witness`, on another path, dominates this one, which already meets its release `date`."""
        # These two rules can move the witness past this node.
        inferred = {"core-times", "pair-test"} & {*self.settings.rules}
        so = "Any later start there follows from that, so" if inferred else "So"
        return (
            f"Prune node {event.node}: node {witness} dominates it. That node came from delaying "
            f"{self.listing(self.focus(event))} until {date}, and this one waits at least as long. "
            f"{so} it covers every schedule from here that {self.target(event)}."
        )

    @tells(Kind.IDLE, "prune", "idle", "idle-time")
    def idle(self, event: Logged) -> str:
        """Explain that a node is pruned for idle time that no time lag enforces."""
        return (
            f"Prune node {event.node}: nothing runs from {event.numbers[0]} to {event.numbers[1]}, and no time lag "
            "enforces that. The later activities have only pushed each other there: no schedule from here that "
            f"{self.target(event)} has each N of this path wait for one of its M."
        )

    @tells(Kind.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        """Announce a new best schedule."""
        turned = "Turned back to the project's own time, it is" if event.rows[DIRECTION][0] else "It is"
        return (
            f"Node {event.node} has no conflict, so its schedule is feasible. {turned} "
            f"{self.schedule_of(event.rows[FIRST_ROW])}, with the best makespan so far, {event.bound}."
        )

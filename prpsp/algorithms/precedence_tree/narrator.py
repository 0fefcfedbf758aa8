"""The sentences that explain each step of the precedence tree in a trace."""

from typing import Any, cast

from prpsp.algorithms.precedence_tree.objectives import MAKESPAN, reported, value
from prpsp.algorithms.precedence_tree.pictures import TreePictures
from prpsp.algorithms.precedence_tree.state import Kind
from prpsp.display.tables import counted
from prpsp.search.narrator import LAST_LINE, Bar, Logged, schedule_text, tells
from prpsp.search.source import NONE

DOMINANCE = (
    *("single-enumeration", "local-left-shift", "global-left-shift", "multi-mode"),
    *("dominated-heads", "running-heads", "needless-waiting"),
)
SOONER = "A sequence that schedules it sooner is at least as good."


class TreeNarrator(TreePictures):
    """The narrator of the precedence tree, with one method for the sentence of each kind of event."""

    edges = "[activity,mode]: what is scheduled next"
    pseudocode: tuple[tuple[str, ...], ...] = (
        ("root", "schedule start at 0; set each LF_j"),
        ("input", "reduce the input", "input-reduction", "input-adjustment"),
        ("guess", "guess a first schedule", "first-schedule"),
        ("branch", "on each level, list the eligible set Y:"),
        ("", "  for each activity j in Y and each mode m:"),
        ("schedule", "    ST_j := first fit from the last start on"),
        ("feasible", "    prune if there is none, to finish by LF_j"),
        ("dominance", "    prune if another sequence is as good", *DOMINANCE),
        ("bound", "    prune if the rest cannot beat the best", "mode-filter", "budget-bound", "incompletable-tails"),
        ("value", "    prune if no completion has a better value"),
        ("solution", "    if all are scheduled, keep the schedule"),
        ("jump", "      lower LF; undo the levels that break it"),
        ("stuck", "    if j fits in no mode, give up the level", "non-delayability"),
        ("store", "  store the cut-set", "dominated-heads", "incompletable-tails", "running-heads"),
        ("backtrack", "  go back one level"),
        LAST_LINE,
    )

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if self.objective == MAKESPAN:
            self.pseudocode = tuple(line for line in self.pseudocode if line[0] != "value")

    @property
    def objective(self) -> str:
        """The name of the objective that this run optimises."""
        return self.settings.options["objective"]

    def consumption_clause(self, opening: str) -> str:
        """Return `opening` followed by "takes no more of any nonrenewable resource", or "" if the project has none."""
        scarce = " that matters" * ("input-reduction" in self.settings.rules)
        return f"{opening} takes no more of any nonrenewable resource{scarce}" * bool(len(self.data.left))

    def who(self, bar: Bar) -> str:
        """Return a bar's activity in words, with its mode if it has several."""
        several = self.data.jobs[bar.activity].end_mode - self.data.jobs[bar.activity].first_mode > 1
        return self.called[bar.activity] + f" in mode {bar.mode}" * bool(several)

    def newest(self, event: Logged) -> str:
        """Return in words the activity and mode that the event's node schedules."""
        return self.who(self.path(event)[-1])

    def budget_name(self, r: int) -> str:
        """Return the name of nonrenewable resource r."""
        return self.resources("nonrenewable")[r].name

    def amount(self, b: int, units: int) -> str:
        """Return in words so many units of budget b, one of the resource totals that `ours/budgets.py` lists."""
        nonrenewables, renewables = len(self.data.left), self.data.free.shape[1]
        beyond = " beyond the least demands" * bool(self.data.setup.input_adjustment and nonrenewables)
        if nonrenewables <= b < nonrenewables + 2 * renewables:
            return f"{units} {self.unit(b)}"
        sums = "the nonrenewable resources together" if b == nonrenewables + 2 * renewables else "the mix"
        return f"{units} of {self.unit(b) if b < nonrenewables else sums}{beyond}"

    def witness_node(self, event: Logged) -> int:
        """Return the number of the earlier node that justifies this event's pruning."""
        return cast(Logged, self.witness(event)).node

    @tells(Kind.ROOT, "create", "root")
    def root(self, event: Logged) -> str:
        """Describe the root, and the time by which the project has to end."""
        return f"The root schedules start at 0. The project has to end by {event.numbers[0]}."

    @tells(Kind.NON_EXECUTABLE, "note", "input", "input-reduction")
    def non_executable(self, event: Logged, mode: int, r: int, c: int, d: int) -> str:
        """Explain that a mode is dropped before the search, since no feasible schedule can use it.

        It needs c of nonrenewable resource r and the others at least d or, if r is NONE, fits nowhere between c and d.
        """
        if r == NONE:
            return f"Drop {self.who(self.bar(mode))}: even on its own it fits nowhere between {c} and {d}."
        return (
            f"Drop {self.who(self.bar(mode))}: it needs {c} of {self.budget_name(r)} and the other activities "
            f"at least {d}, but there are only {self.resources('nonrenewable')[r].capacity}."
        )

    @tells(Kind.REDUNDANT, "note", "input", "input-reduction")
    def redundant(self, event: Logged) -> str:
        """Explain that a nonrenewable resource is ignored, since it suffices for any choice of modes."""
        resource, most = self.resources("nonrenewable")[event.numbers[0]], event.numbers[1]
        return f"Ignore {resource.name}: the activities need at most {most} of its {resource.capacity}."

    @tells(Kind.INEFFICIENT, "note", "input", "input-reduction")
    def inefficient(self, event: Logged) -> str:
        """Explain that a mode is dropped, since another is no longer and needs no more."""
        worse, better = map(self.bar, event.numbers[:2])
        return (
            f"Drop {self.who(worse)}, which lasts {self.mode_of(worse).duration}: mode {better.mode} lasts "
            f"{self.mode_of(better).duration} and needs no more of any resource that matters."
        )

    @tells(Kind.ADJUSTED, "note", "input", "input-adjustment")
    def adjusted(self, event: Logged, r: int, least: int, left: int) -> str:
        """Explain that the minimum total demand `least` for nonrenewable resource r is set aside, leaving `left`."""
        name = self.budget_name(r)
        return f"The activities need at least {least} of {name}. Set that aside, which leaves {left} to spend."

    @tells(Kind.GUESS, "create", "guess", "first-schedule")
    def guess(self, event: Logged) -> str:
        """Announce a better schedule that the heuristic has found before the search."""
        return f"Node {event.node}: the serial scheme has found a better schedule."

    @tells(Kind.NO_MODE, "prune", "feasible")
    def no_mode(self, event: Logged) -> str:
        """Explain that a node is pruned, since an activity has no mode left."""
        return f"Prune node {event.node}: {self.called[event.numbers[0]]} has no mode left."

    @tells(Kind.BRANCH, "branch", "branch")
    def branch(self, event: Logged) -> str:
        """Describe the eligible set on which a node branches."""
        start = self.path(event)[-1].start
        return (
            f"Branch at node {event.node}: the eligible set of level {len(event.rows[0]) + 1} is "
            f"{self.listing(self.eligible(event))}." + f" None of them may start before {start}." * (start > 0)
        )

    @tells(Kind.SCHEDULE, "create", "schedule")
    def schedule(self, event: Logged) -> str:
        """Describe a new node: which activity it schedules, in which mode and when."""
        bar = self.path(event)[-1]
        if bar.start == NONE:
            return f"Node {event.node}: try to schedule {self.who(bar)}."
        when = f"from {bar.start} to {self.finish(bar)}" if self.mode_of(bar).duration else f"at {bar.start}"
        return f"Node {event.node}: schedule {self.who(bar)} {when}."

    @tells(Kind.OVERDRAWN, "prune", "feasible")
    @tells(Kind.INCOMPLETABLE, "prune", "feasible", "input-adjustment")
    def overdrawn(self, event: Logged, r: int, needed: int, left: int) -> str:
        """Explain that a node is pruned, since its mode needs more of a nonrenewable resource than is left."""
        return (
            f"Prune node {event.node}: {self.newest(event)} needs {self.amount(r, needed)}, and what is left is {left}."
        )

    def no_room(self, bar: Bar, first: int, latest: int) -> str:
        """Return the clause that says why a mode cannot run between `first` and `latest`."""
        duration = self.mode_of(bar).duration
        if first + duration > latest:
            return f"it cannot finish before {first + duration}, and has to by {latest}"
        return (
            f"the leftover capacities have no room for its {counted(duration, 'period')} between {first} and {latest}"
        )

    @tells(Kind.NO_START, "prune", "feasible")
    def no_start(self, event: Logged) -> str:
        """Explain that a node is pruned, since its activity has no feasible start."""
        bar = self.path(event)[-1]
        return f"Prune node {event.node}: {self.who(bar)} has no start, since {self.no_room(bar, *event.numbers[:2])}."

    @tells(Kind.NON_DELAYABLE, "prune", "stuck", "non-delayability")
    def non_delayable(self, event: Logged) -> str:
        """Explain that a node is given up, since an eligible activity fits in no mode (rule 3)."""
        opening = f"Give up node {event.node}:"
        name = self.called[event.numbers[0]]
        if event.numbers[1]:
            return (
                f"{opening} in each mode that is left, {name} has no start here or could be over before the last "
                "start. Scheduling another activity first would change neither."
            )
        return (
            f"{opening} {name} cannot be scheduled here in any mode that is left, and scheduling another activity "
            "first would only leave it less time and less capacity."
        )

    @tells(Kind.ENUMERATED, "prune", "dominance", "single-enumeration")
    def enumerated(self, event: Logged) -> str:
        """Explain that two activities with the same start have been tried in the other order (rule 4)."""
        *_, above, bar = self.path(event)
        witness = self.witness(event)
        return (
            f"Prune node {event.node}: {self.pair(above)} and {self.pair(bar)} both start at {bar.start}. The other "
            f"order gives the same schedule, and has been tried{f' from node {witness.node}' if witness else ''}."
        )

    @tells(Kind.LOCAL_SHIFT, "prune", "dominance", "local-left-shift")
    def local_shift(self, event: Logged) -> str:
        """Explain that a node is pruned by a local left shift (rule 5)."""
        return (
            f"Prune node {event.node}: {self.newest(event)} could start at {event.numbers[1]} instead of "
            f"{self.path(event)[-1].start}. {SOONER}"
        )

    def shift(self, event: Logged, bar: Bar) -> str:
        """Return the words that say when and in which mode an activity could run after a global left shift."""
        ghost = self.bar(*event.numbers[:2])
        how = "" if ghost.mode == bar.mode else f" in mode {ghost.mode}{self.consumption_clause(', which')}"
        return f"could run from {ghost.start} to {self.finish(ghost)}{how}. {SOONER}"

    @tells(Kind.GLOBAL_SHIFT, "prune", "dominance", "global-left-shift")
    def global_shift(self, event: Logged) -> str:
        """Explain that a node is pruned by a global left shift (rule 6)."""
        bar = self.path(event)[-1]
        return f"Prune node {event.node}: instead of starting at {bar.start}, {self.who(bar)} {self.shift(event, bar)}"

    @tells(Kind.SHIFTABLE_MODE, "note", "bound", "global-left-shift")
    def shiftable_mode(self, event: Logged) -> str:
        """Explain that a mode is dropped below a node, since a global left shift would always prune it."""
        bar = self.bar(event.numbers[2])
        return f"Below node {event.node}, drop {self.who(bar)}: it {self.shift(event, bar)}"

    @tells(Kind.OTHER_MODE, "prune", "dominance", "multi-mode")
    def other_mode(self, event: Logged, _: int, other: int, finish: int) -> str:
        """Explain that a node is pruned, since the activity above it was tried in a mode that is as good (rule 7).

        That mode is `other`, and it ended at `finish`.
        """
        bar = self.path(event)[-1]
        return (
            f"Prune node {event.node}: node {self.witness_node(event)} had {self.who(self.bar(other))}, which is over "
            f"at {finish}{self.consumption_clause(' and')}. "
            f"There, {self.who(bar)} could start at {bar.start} too."
        )

    @tells(Kind.DOMINATED_HEAD, "prune", "dominance", "dominated-heads")
    @tells(Kind.DOMINATED_RUNNING, "prune", "dominance", "running-heads")
    def dominated_head(self, event: Logged) -> str:
        """Explain that a stored partial schedule of the same activities dominates a node (rule 8)."""
        how = "had them all over by" if event.kind == Kind.DOMINATED_HEAD else "is no more in the way from"
        conditions = "left enough of each budget, " * bool(len(self.data.left))
        conditions += "had no worse a value, " * (self.objective != MAKESPAN)
        return (
            f"Prune node {event.node}: {self.newest(event)} starts at {self.path(event)[-1].start}. Node "
            f"{self.witness_node(event)} scheduled the same activities as node {event.parent}, "
            f"{conditions}and {how} time {event.numbers[1]}, so its continuations were as good."
        )

    @tells(Kind.LONG_TAIL, "prune", "bound", "incompletable-tails")
    def long_tail(self, event: Logged, _: int, tail: int, limit: int) -> str:
        """Explain that a node is pruned: the activities left need `tail` periods, and end after `limit` (rule 9)."""
        bar = self.path(event)[-1]
        return (
            f"Prune node {event.node}: node {self.witness_node(event)} showed that {self.called[bar.activity]} and "
            f"the others that are left take at least {tail} periods, and {bar.start} + {tail} is beyond {limit}."
        )

    @tells(Kind.IDLE, "prune", "dominance", "needless-waiting")
    def idle(self, event: Logged) -> str:
        """Explain that a node is pruned, since its activity waits through idle time that nothing causes."""
        return (
            f"Prune node {event.node}: {self.newest(event)} waits until {self.path(event)[-1].start}, but nothing runs "
            f"or holds an activity back after {event.numbers[0]}. All that is left could start earlier."
        )

    @tells(Kind.LATE_MODE, "note", "bound", "mode-filter")
    def late_mode(self, event: Logged) -> str:
        """Explain that a mode is dropped below a node, since it no longer fits into its time window."""
        bar = self.bar(event.numbers[0])
        return f"Below node {event.node}, drop {self.who(bar)}: {self.no_room(bar, *event.numbers[1:3])}."

    @tells(Kind.COSTLY_MODE, "note", "bound", "budget-bound")
    def costly_mode(self, event: Logged, b: int, mode: int, needed: int, room: int) -> str:
        """Explain that a mode is dropped below a node: it takes `needed` of budget b, and the others leave only `room`.

        A budget is a resource total that the unscheduled activities share; see `ours/budgets.py`.
        """
        return (
            f"Below node {event.node}, drop {self.who(self.bar(mode))}: it needs {self.amount(b, needed)}, "
            f"and the other activities leave at most {room}."
        )

    @tells(Kind.SHORTAGE, "prune", "bound", "budget-bound")
    def shortage(self, event: Logged, b: int, needed: int, room: int) -> str:
        """Explain that a node is pruned: the unscheduled activities take `needed` of budget b, and only `room` is left.

        A budget is a resource total that they share; see `ours/budgets.py`.
        """
        return (
            f"Prune node {event.node}: the rest needs at least {self.amount(b, needed)}, and there is room for {room}."
        )

    @tells(Kind.VALUE_BOUND, "prune", "value")
    def value_bound(self, event: Logged) -> str:
        """Explain that a node is pruned by the bound on an objective other than the makespan."""
        bound, best = (reported(self.project, self.objective, total / 1e6) for total in event.numbers[:2])
        return (
            f"Prune node {event.node}: in the modes that are left, no completion has a better {self.objective} value "
            f"than {bound:.6g}, and the best schedule has {best:.6g}."
        )

    @tells(Kind.SOLUTION, "solution", "solution")
    def solution(self, event: Logged) -> str:
        """Announce a new best schedule."""
        _, starts, modes = zip(*sorted(self.path(event)), strict=True)
        worth = f"makespan {starts[-1]}"
        if self.objective != MAKESPAN:
            worth = f"{self.objective} {value(self.project, self.settings, starts, modes):.6g} and {worth}"
        return f"Node {event.node} is the best schedule so far, with {worth}: S = {schedule_text(starts)}."

    @tells(Kind.JUMP, "note", "jump")
    def jump(self, event: Logged, latest: int, limit: int) -> str:
        """Explain how far the search jumps back after a better schedule has lowered the latest finishes.

        The project now has to end by `limit`, and so the event's activity by `latest`.
        """
        bar = self.path(event)[-1]
        return (
            f"To end by {limit}, {self.called[bar.activity]} has to finish by {latest}, not {self.finish(bar)}. Node "
            f"{event.node} is the first on the path to break its window, so undo it and all levels below."
        )

    @tells(Kind.BACKTRACK, "note", "backtrack")
    def backtrack(self, event: Logged) -> str:
        """Say that a node has no more children, and whether its cut-set is stored."""
        stored = "Store its cut-set, and take" if event.numbers[0] else "Take"
        rest = f" {stored} {self.called[self.path(event)[-1].activity]} out again." * (event.parent != NONE)
        return f"Node {event.node} has nothing left to try.{rest}"

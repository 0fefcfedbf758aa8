"""Runs a user's search function on one project, and builds its Result."""

from prpsp.model.infeasibility import simple_cause
from prpsp.model.project import Project
from prpsp.model.temporal import analyze_within, search_horizon
from prpsp.search.driver import STOP_REASONS
from prpsp.search.plain.function import Function
from prpsp.search.plain.guard import Guarded
from prpsp.search.plain.node import Node, Tree
from prpsp.search.plain.record import FunctionLog
from prpsp.search.result import Result
from prpsp.search.settings import Settings
from prpsp.search.steps import Chooser


class FunctionRun(Guarded):
    """One search of a project by a user's function. It is the counterpart of `driver.Run` for plain Python."""

    algorithm: Function

    def __init__(
        self,
        project: Project,
        algorithm: Function,
        settings: Settings,
        *,
        node_limit: int | None = None,
        steps: int | None = None,
        choose: Chooser | None = None,
    ) -> None:
        super().__init__()
        self.project, self.algorithm, self.settings = project, algorithm, settings
        log = FunctionLog(project, algorithm.call if steps else None, Node)
        self.tree = Tree(self, log, node_limit, steps, choose)
        self.cause, self.lower = "", 0

    def call(self) -> None:
        """Call the function with a new root node, unless a simple cause makes the project infeasible."""
        analysis = analyze_within(self.project, search_horizon(self.project))
        self.cause = simple_cause(self.project, analysis)
        self.lower = analysis._earliest_end or 0
        if not self.cause:
            root = Node(self.tree, None, "", None)
            self.algorithm.call(self.project, root, **self.algorithm.keywords(self.settings))

    def fail(self, error: BaseException) -> None:
        """Keep the function's exception, with advice on endless recursion and the line for the trace's last step."""
        if isinstance(error, RecursionError):
            error.add_note(
                "The search never comes back up, or goes deeper than Python allows. "
                "Does each child narrow something, and each path end?"
            )
        super().fail(error)
        at = error.__traceback__
        while at is not None and at.tb_next is not None:
            at = at.tb_next
        if at is not None and self.tree.steps:
            self.tree.log.end = self.tree.log.place(at.tb_frame, at.tb_lineno)

    def log(self) -> FunctionLog:
        """Return the steps that the function has reported so far."""
        self.tree.log.catch_up()
        return self.tree.log

    def status_line(self) -> str:
        """Return the progress line, with the time, the nodes and the best makespan."""
        best = f"best makespan {self.tree.incumbent[0][-1]}" if self.tree.incumbent else "no schedule yet"
        return f"{self.algorithm.name}: {self.clock.seconds:.0f} s, {self.tree.nodes:,} nodes, {best}"

    def result(self) -> Result:
        """Build the Result. A function that has returned claims a proof, unless it is marked as a heuristic."""
        name = self.algorithm.name
        starts, modes = self.tree.incumbent or (None, None)
        makespan = starts[-1] if starts else None
        claimed = self.has_returned and not self.cause and not self.algorithm.is_heuristic
        is_settled = claimed or bool(self.cause) or (makespan == self.lower and not self.error)
        if claimed and starts:
            reason = "The schedule is checked, but not that none is shorter."
        elif claimed:
            reason = "It returned without a call of node.solution, and nothing has checked why."
        elif self.error:
            reason = f"{name} stopped at an error. {type(self.error).__name__}: {self.error}"
        else:
            reason = self.cause if is_settled else STOP_REASONS[self.ending]
        reason = f"{reason} {self.borrowed}".strip()
        return Result(
            status=("optimal" if is_settled else "feasible") if starts else ("infeasible" if is_settled else "unknown"),
            makespan=makespan,
            bound=makespan if is_settled else self.lower,
            starts=starts,
            modes=modes,
            objective="makespan",
            value=makespan,
            nodes=self.tree.nodes,
            seconds=self.clock.seconds,
            reason=reason,
            algorithm=name,
            rules=self.settings.rules,
            options=dict(self.settings.options),
            project=self.project,
            claimed=claimed,
        )

"""`explore`, which turns a user's arguments into an explorer that is open at the right step and tab."""

from collections.abc import Iterable
from typing import Any

from prpsp.algorithms.solving import STEP_LIMIT, Method, record
from prpsp.model.errors import InputError, listed, shown, unknown, whole
from prpsp.model.project import Project, require_project
from prpsp.search.settings import CLASSROOM_ACTIVITIES
from prpsp.search.trace import Trace
from prpsp.views.arguments import step_index
from prpsp.views.explorer.tabs import TABS, Tab
from prpsp.views.explorer.widget import Explorer
from prpsp.views.replay.navigation import step_at
from prpsp.views.replay.session import Session

LIMITS = ("seed", "step_limit", "time_limit", "node_limit", "choose", "compiled", "progress")
SHORT_SEARCH = 1000  # steps
FEW_NODES = 12


def explore(
    project: Project | Trace,
    algorithm: Method = "auto",
    *,
    rules: Iterable[str] | None = None,
    step: int = 0,
    node: int | str | None = None,
    tab: str | None = None,
    tabs: Iterable[str] | None = None,
    compare: Trace | None = None,
    **settings: Any,
) -> Explorer:
    """Step through a search in a notebook, with its tree, its schedule and a sentence for each step.

    An error in a search function of yours is not raised. The explorer opens at it, and shows the traceback.

    Args:
        project: The project to search, or a finished trace from `prpsp.trace`.
        algorithm: A name from `prpsp.ALGORITHMS`, or a function of a project and a root `Node`.
        rules: The rules to switch on. With None, a function gets its defaults and a built-in algorithm its tuned rules.
            But a project of up to 12 activities then normally gets no rule, so that there is a tree to study.
        step: The index of the step to open at. A negative one counts from the end.
        node: The node to open at: its number, or the edge labels that lead to it from the root.
        tab: The title of the tab to open, such as "Predict".
        tabs: The titles of the tabs to show. None shows all, and [] none.
        compare: Another trace, which the tab Compare shows beside this one. The explorer then opens at the last step,
            unless `step` or `node` says otherwise; `step=0` does not.
        **settings: Further keywords of `prpsp.trace`, such as `seed`, `step_limit`, `choose` and the algorithm's
            options.

    Returns:
        An `Explorer` widget, with the attributes `trace`, `project` and `step`. End a cell with it to show it.

    Raises:
        InputError: If `prpsp.trace` would refuse the arguments, a finished trace comes with an algorithm or settings,
            or there is no such step, node or tab.

    Example:
        >>> import prpsp
        >>> explorer = prpsp.explore(prpsp.example("four-activity"), compiled=False)
        >>> explorer.step = -1
        >>> explorer.trace[explorer.step].best
        9
        >>> explorer.close()
    """
    if isinstance(project, Trace) and (algorithm != "auto" or rules is not None or settings):
        raise InputError("A finished trace has its algorithm and settings already. Pass the project to change them.")
    if not isinstance(compare, Trace | None):
        raise InputError("compare must be a trace from prpsp.trace().")
    shown_tabs, first = _tabs(tabs, tab, compare is not None)
    trace = project if isinstance(project, Trace) else _trace_to_show(project, algorithm, rules, settings)
    is_large = len(trace.project.activities) > CLASSROOM_ACTIVITIES
    session = Session(trace, compare, (464, 410 if is_large else 330))
    if trace._failure or (compare is not None and step == 0):
        session.go(len(trace))
    else:
        session.go(step_index(trace, step))
    if node is not None and not trace._failure:
        session.go(step_at(session.replay.index, str(node)))
    return Explorer(session, shown_tabs, first)


def _tabs(titles: Iterable[str] | None, opening: str | None, compares: bool) -> tuple[list[type[Tab]], int]:
    """Return the tabs with these titles (all for None), and the position of the one to open.

    The tab titled `opening` is added if it is missing, and so is Compare if `compares` is true.
    """
    by_title = {each.title.casefold(): each for each in TABS}

    def named(title: object) -> type[Tab]:
        """Return the tab with this title, in any letter case, or raise an InputError."""
        if str(title).casefold() not in by_title:
            raise unknown("tab", title, [each.title for each in TABS])
        return by_title[str(title).casefold()]

    if isinstance(titles, str):
        raise InputError(f"tabs must be a list. Did you mean tabs=[{shown(titles)}]?")
    listing = TABS if titles is None else [named(title) for title in listed(titles, "tabs")]
    wanted = [named(title) for title in (opening, "Compare" if compares else None) if title]
    chosen = list(dict.fromkeys([*listing, *wanted]))
    return chosen, chosen.index(wanted[0]) if wanted else 0


def _trace_to_show(project: Project, algorithm: Method, rules: Iterable[str] | None, settings: dict[str, Any]) -> Trace:
    """Record the search that `explore` shows, and choose its rules if the user has given none.

    A small project gets no rules, since the tuned ones would leave it next to no tree. The tuned search is shown only
    if the one without rules is long, and the tuned one still has a tree.
    """
    require_project(project)
    limits = {name: settings.pop(name) for name in LIMITS if name in settings}

    def search(rules: Iterable[str] | None, **changes: Any) -> Trace:
        """Record the search with these rules, and with any limits changed."""
        return Trace(record(project, algorithm, rules, settings, **limits | changes))

    if rules is not None or callable(algorithm) or len(project.activities) > CLASSROOM_ACTIVITIES:
        return search(rules)
    most = whole(limits.get("step_limit", STEP_LIMIT), "step_limit", 2, 10**18)
    if not search([], step_limit=min(most, SHORT_SEARCH), choose=None).complete:
        tuned = search(None)
        if tuned.result.nodes >= FEW_NODES and any(action.effect == "branch" for action in tuned._log.actions):
            return tuned
    return search([])

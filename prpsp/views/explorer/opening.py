"""`explore`: from a user's arguments to an explorer at the right step and tab."""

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
    """Step through a search in a notebook. It takes the arguments of `trace`, or a finished trace.

    `step`, `node` and `tab` say where it opens; a node is its number, or the edge labels that lead to it.
    `tabs` are the titles of the tabs to show. `compare` is another run to show beside this one.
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
    """The tabs to show, and which of them is open. One that another argument asks for is always there."""
    by_title = {each.title.casefold(): each for each in TABS}

    def named(title: object) -> type[Tab]:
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
    """Without rules, a classroom project gets the bare scheme. The tuned rules would leave it next to no tree.

    Only where the bare search is long, and the tuned one still has a tree, is that the better one to study.
    """
    require_project(project)
    limits = {name: settings.pop(name) for name in LIMITS if name in settings}

    def search(rules: Iterable[str] | None, **changes: Any) -> Trace:
        return Trace(record(project, algorithm, rules, settings, **limits | changes))

    if rules is not None or callable(algorithm) or len(project.activities) > CLASSROOM_ACTIVITIES:
        return search(rules)
    most = whole(limits.get("step_limit", STEP_LIMIT), "step_limit", 2, 10**18)
    if not search([], step_limit=min(most, SHORT_SEARCH), choose=None).complete:
        tuned = search(None)
        if tuned.result.nodes >= FEW_NODES and any(action.effect == "branch" for action in tuned._log.actions):
            return tuned
    return search([])

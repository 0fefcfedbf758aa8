"""Writes the text around the explorer's pictures as HTML: the sentence, lags, counts, code and variables."""

import re
from bisect import bisect_right
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import lru_cache
from html import escape

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from prpsp.display.tables import counted
from prpsp.model.project import Project
from prpsp.search.kernel import Stop
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.search.tree_index import TreeIndex
from prpsp.views.pictures.emphasis import Arrow
from prpsp.views.pictures.tree_layout import bound_text
from prpsp.views.replay.snapshots import WRONG, Replay, Snapshot

MOST_LAGS, MOST_NOGOODS = 24, 6
AFTER_A_BACKJUMP = (
    "After a backjump a node knows more. So its bound can rise above an older child's, and a decision can come again."
)
LONG_VALUE = 80  # characters


class Markup:
    """Turns a sentence into HTML, and sets an index such as the i of W_i as a subscript."""

    def __init__(self, project: Project) -> None:
        names = sorted(map(re.escape, map(escape, project.names)), key=len, reverse=True)
        given = [*project.names, *(resource.name for resource in project.resources)]
        # A user's name with an underscore is matched first, and so stays as it is.
        own = [rf"(?<!\w){re.escape(escape(name))}" for name in given if "_" in name]
        symbol = rf"(?<!\w)([A-ZΘΔ]{{1,2}}|[a-z])_({'|'.join(names)}|n\+1|[a-z0-9]{{1,2}})(?!\w)"
        self._symbols = re.compile("|".join([*own, symbol]))
        self._names = project.names

    def __call__(self, text: str) -> str:
        """Return a sentence as escaped HTML with subscripts."""
        return self._symbols.sub(
            lambda found: f"{found[1]}<sub>{found[2]}</sub>" if found[1] else found[0], escape(text)
        )

    def linked(self, text: str, named: Sequence[int]) -> str:
        """Return the HTML with its nodes and the `named` activities tied to their shapes in the pictures."""
        targets: dict[str, str] = {}
        for i in named:
            name = self._names[i]
            # A number on its own may be a time.
            forms = [f"{word}{name}" for word in ("Activity ", "activity ", "S_", "W_")] + [name] * name[0].isalpha()
            targets |= dict.fromkeys(forms, f'data-picture="schedule" data-names="{i}"')
        for words, node in re.findall(r"\b([Nn]ode (\d{1,12}))\b", text):
            targets[words] = f'data-picture="tree" data-names="{node}"'
        if not targets:
            return self(text)
        parts = re.split(rf"(?<!\w)({'|'.join(map(re.escape, sorted(targets, key=len, reverse=True)))})(?!\w)", text)
        return "".join(
            f"<span {targets[part]}>{self(part)}</span>" if part in targets else self(part) for part in parts
        )


def sentence_html(text: str, facts: str, tone: str) -> str:
    """Wrap a sentence and its line of facts, both HTML already, into a box whose colour depends on `tone`."""
    return (
        f'<div class="prpsp-sentence prpsp-{tone}"><div class="prpsp-text">{text}</div>'
        f'<div class="prpsp-facts">{facts}</div></div>'
    )


def sentence(replay: Replay, snapshot: Snapshot, markup: Markup) -> str:
    """Return the box with a step's sentence and its facts: the step, node, bound, best makespan and rule."""
    trace, step, best = replay.trace, snapshot.step, replay.trace[snapshot.reached].best
    facts = [f"step {snapshot.reached} of {len(trace) - 1}" + ("" if trace.complete else " (stopped)")]
    if step.node is not None:
        facts.append(
            f"node {step.node}" + ("" if step.index == snapshot.reached else f" as it was at step {step.index}")
        )
    if step.bound is not None:
        facts.append(f"{'search' if step.effect == 'end' else 'node'}'s bound {bound_text(step.bound)}")
    facts.append("no schedule yet" if best is None else f"best makespan {best}")
    if step.rule and not replay.index.log.is_source:
        facts.append(f"rule {step.rule}")
    facts += [f"{name}: {value}" for name, value in snapshot.state.facts.items()]
    tone = step.effect
    if tone == "end":  # green is only for a schedule that is optimal
        tone = "error" if trace._failure else "solution" if trace.result.status == "optimal" else "stopped"
        tone = "error" if WRONG in snapshot.text else tone
    borrowed = f"<b>{escape(trace._borrowed)}</b> · " * bool(trace._borrowed)
    return sentence_html(
        markup.linked(snapshot.text, snapshot.emphasis.named), borrowed + markup(" · ".join(facts)), tone
    )


def traceback(trace: Trace) -> str:
    """Return the traceback of a search function that has failed as HTML, or "" if it has not failed."""
    return f'<pre class="prpsp-traceback">{escape(trace._failure)}</pre>' if trace._failure else ""


def _constraints(project: Project) -> Iterator[tuple[int, int, str]]:
    """Yield the tail, the head and the HTML of each precedence, time lag, release date and deadline."""

    def start(name: str) -> str:
        """Return the HTML for the start of the named activity: an S with the name as its subscript."""
        return f"S<sub>{escape(name)}</sub>"

    for i, j in project.precedences:
        yield project.index(i), project.index(j), f"{escape(j)} after {escape(i)}"
    for i, j, lag in project.lags:
        plus = f" + {abs(lag)}" if lag else ""
        text = f"{start(j)} ≥ {start(i)}" if lag >= 0 else f"{start(i)} ≤ {start(j)}"
        yield project.index(i), project.index(j), text + plus
    for at, a in enumerate(project.activities, 1):
        if a.release:
            yield 0, at, f"{start(a.name)} ≥ {a.release}"
        if a.deadline is not None:
            yield at, 0, f"{escape(a.name)} ends by {a.deadline}"
    if project.deadline is not None:
        yield len(project.names) - 1, 0, f"{start('end')} ≤ {project.deadline}"


def lags(project: Project, stressed: Container[int], arrows: Iterable[Arrow]) -> str:
    """Return the temporal constraints as HTML, with the `arrows` marked.

    If there are many, only the `arrows` and the constraints on the `stressed` activities are listed.
    """
    found = list(_constraints(project))
    acting = {arrow[:2] for arrow in arrows}
    heading = "Precedences:" if project.precedences and not project.lags else "Lags:"
    if (count := len(found)) > MOST_LAGS:
        found = [each for each in found if each[:2] in acting or each[0] in stressed or each[1] in stressed]
        found.sort(key=lambda each: each[:2] not in acting)
        heading = f"{len(found)} of {count:,} lags and precedences concern this step{':' if found else '.'}"
    parts = [
        f"<span{' class=prpsp-acting' if (i, j) in acting else ''}>{text}</span>"
        for i, j, text in found[: 2 * MOST_LAGS]
    ]
    return f'<div class="prpsp-lags"><b>{heading if count else "No lags."}</b> {" ".join(parts)}</div>'


def nogoods(index: TreeIndex, step: int) -> str:
    """Return the latest of the nogoods that have been learned up to a step; nothing for a search that learns none."""
    if not index.learning_steps:
        return ""
    count = bisect_right(index.learning_steps, step)
    parts = [
        f"<span>{escape(index.nogood(each))}</span>" for each in reversed(index.learning_steps[:count][-MOST_NOGOODS:])
    ]
    heading = f"{counted(count, 'nogood')} so far{', the latest first:' if count > 1 else ':' if count else '.'}"
    return f'<div class="prpsp-lags"><b>{heading}</b> {" ".join(parts)}<br>{AFTER_A_BACKJUMP * bool(count)}</div>'


def counts(replay: Replay, step: int) -> str:
    """Return an HTML table of how many nodes have been made up to a step, and how many pruned for each reason."""
    pruned = {reason: bisect_right(steps, step) for reason, steps in replay.index.prunings.items()}
    rows = [
        ("nodes made", replay.index.nodes_created(step)),
        *((f"pruned: {why}", n) for why, n in pruned.items() if n),
    ]
    cells = "".join(f"<tr><td>{escape(name)}</td><td>{count:,}</td></tr>" for name, count in rows[:50])
    return f'<table class="prpsp-counts">{cells}</table>'


@lru_cache(8)
def _coloured(lines: tuple[str, ...]) -> list[str]:
    """Return lines of Python as HTML with syntax highlighting."""
    formatter = HtmlFormatter(nowrap=True, classprefix="prpsp-token-")
    return highlight("\n".join(lines), PythonLexer(stripnl=False), formatter).split("\n")[: len(lines)]


def code(trace: Trace, step: Step, markup: Markup) -> str:
    """Return the pseudocode, or the source of a plain function, with the step's line marked."""
    is_source = trace._log.is_source
    plain = tuple(trace.pseudocode)
    # A function's last line need not be the one that ran last, and a stopped search has not come to its end.
    is_marked = step.effect != "end" or trace._ending == (Stop.ERROR if is_source else Stop.RUNNING)
    rows = []
    for number, (line, text) in enumerate(zip(plain, _coloured(plain) if is_source else map(markup, plain)), 1):  # noqa: B905
        now = ' class="prpsp-now" aria-current="step"' if is_marked and number == step.line else ""
        # A line that is too long goes on beneath, indented further than it began.
        rows.append(f'<div{now} style="--indent:{len(line) - len(line.lstrip()) + 4}ch">{text}</div>')
    return "".join(rows)


def variables(trace: Trace, step: Step) -> str:
    """Return a table of a plain function's variables. Those that have just changed are marked, and come first."""
    if not trace._log.is_source or not step.variables:
        return ""
    before = trace[step.index - 1].variables if step.index else {}
    changed = {name for name, text in step.variables.items() if before.get(name) != text}
    # A long value would hide the rest.
    order = sorted(step.variables.items(), key=lambda each: (len(each[1]) > LONG_VALUE, each[0] not in changed))
    rows = (
        f"<tr{' class=prpsp-changed' * (name in changed)}><th>{escape(name)}</th><td>{escape(text)}</td></tr>"
        for name, text in order
    )
    return f"<table>{''.join(rows)}</table>"

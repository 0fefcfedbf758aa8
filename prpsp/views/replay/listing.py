"""The code beneath the pictures as HTML, with the line that has just run, and a plain function's variables."""

from functools import lru_cache
from html import escape

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from prpsp.search.kernel import Stop
from prpsp.search.steps import Step
from prpsp.search.trace import Trace
from prpsp.views.replay.captions import Markup

LONG_VALUE = 80  # characters


@lru_cache(8)
def _coloured(lines: tuple[str, ...]) -> list[str]:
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

"""Works an explorer from Python, with the events that its front end sends."""

import re
from html import unescape


def plain(html):
    return unescape(re.sub("<.*?>", "", html))


def sentence(explorer):
    return plain(explorer._slots["sentence"])


def message(explorer):
    return plain(explorer._tab.message)


def has_failed(explorer):
    return "prpsp-error" in explorer._slots["sentence"]


def press(explorer, name, value=None):
    """Press a button, or give another control a value."""
    assert name in explorer._form.actions
    explorer._on_event("control", [name, value])


def pick(explorer, name, text):
    options = re.search(f'<select data-control="{name}".*?</select>', explorer._slots["panel"])[0]
    press(explorer, name, re.findall("<option.*?>(.*?)</option>", options).index(text))


def switches(explorer):
    """Whether each checkbox is ticked, by its name."""
    found = re.findall(r'type="checkbox" data-control="(.*?)" title="[^"]*"( checked)?', explorer._slots["panel"])
    return {name: bool(checked) for name, checked in found}


def buttons(explorer):
    return list(map(unescape, re.findall('<button data-control="(.*?)"', explorer._slots["panel"])))


def open_tab(explorer, title):
    explorer._on_event("tab", [tab.title for tab in explorer._tabs].index(title))
    return explorer._tab

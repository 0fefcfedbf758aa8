"""The tab Rules: switch a rule or set an option, and see the tree change."""

import ast
from functools import partial
from typing import Any

from prpsp.model.errors import InputError, shown
from prpsp.search.algorithm import Algorithm, resolve
from prpsp.views.explorer.form import Form, row
from prpsp.views.explorer.tabs.base import Tab, size_of
from prpsp.views.replay.session import Session


class RulesTab(Tab):
    """The tab that searches again with other rules or options."""

    title = "Rules"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        algorithm, values = session.algorithm, session.trace.result.options
        self.options = [name for name in algorithm.options if isinstance(values[name], int | float | str | None)]
        self.option = next(iter(self.options), "")
        self.tell("Switch a rule and the tree is drawn anew. Point at a rule to read what it does.")
        if not isinstance(algorithm, Algorithm) and not algorithm.rules:
            self.tell(f"Give {algorithm.name} a keyword with the default True or False, and it is a switch here.")

    def panel(self, form: Form) -> str:
        """Return a checkbox for each rule, the controls for the options, and the buttons for the presets."""
        algorithm, result = self.session.algorithm, self.session.trace.result
        switches = [
            form.checkbox(rule, about, rule in result.rules, partial(self.switch, rule))
            for rule, about in algorithm.rules.items()
        ]
        controls = []
        if self.option:
            names = [(name, name) for name in self.options]
            value = result.options[self.option]
            values = [(str(each), each) for each in algorithm.options[self.option].values]
            controls += [
                form.select("An option of the algorithm", names, self.option, self.pick_option),
                form.select("Its value", values, value, self.set_value)
                or form.text_box("Its value", repr(value), self.read_value),
            ]
        if isinstance(algorithm, Algorithm):
            controls += [
                form.button("Bare scheme", "No rule, and the paper's order", lambda: self.preset([])),
                form.button("Tuned", "The default rules and options", lambda: self.preset(None)),
            ]
        return row(*switches) + row(*controls) + self.message

    def switch(self, rule: str, is_on: bool) -> None:
        """Switch one rule on or off, and search again."""
        algorithm, before = self.session.algorithm, self.session.trace.result.rules
        about = f" {rule}: {algorithm.rules[rule]}" if isinstance(algorithm, Algorithm) else ""
        self.apply(about, rules=[each for each in algorithm.rules if (is_on if each == rule else each in before)])

    def pick_option(self, name: str) -> None:
        """Select the option to edit, and show its description."""
        self.option = name
        self.tell(f"{name}: {self.session.algorithm.options[name].about}.")

    def set_value(self, value: Any) -> None:
        """Give the selected option a new value, and search again."""
        self.apply("", options={self.option: value})

    def read_value(self, text: str) -> None:
        """Read the typed text as a Python literal, and make it the value of the selected option."""
        text = text.strip()
        try:
            value = None if text.casefold() in ("", "none") else ast.literal_eval(text)
        except (ValueError, SyntaxError):
            raise InputError(
                f"Write a number, None or a text in quotes for {self.option}, not {shown(text)}."
            ) from None
        self.set_value(value)

    def preset(self, rules: list[str] | None) -> None:
        """Search again with the plain settings (`rules` is []) or the tuned ones (None), but the same objective."""
        session = self.session
        assert isinstance(session.algorithm, Algorithm)
        kept = {name: value for name, value in session.trace.result.options.items() if name == "objective"}
        settings = resolve(session.algorithm, session.project, rules, kept, session.trace.seed)
        self.apply("", rules=settings.rules, options=settings.options)

    def apply(self, about: str, **changes: Any) -> None:
        """Search again with these changes, and report the node counts before and after, then the text `about`."""
        before = self.session.change(**changes)
        self.tell(f"Now {size_of(self.session.run)}; before, {size_of(before)}.{self.kept_choices()}{about}")

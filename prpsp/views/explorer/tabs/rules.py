"""The tab Rules: switch a rule or set an option, and see the tree change."""

import ast
from functools import partial
from typing import Any

import ipywidgets
import traitlets

from prpsp.model.errors import InputError, shown
from prpsp.search.algorithm import Algorithm, resolve
from prpsp.views.explorer.compatibility import with_tooltip
from prpsp.views.explorer.controls import dropdown, offer, row, text_box
from prpsp.views.explorer.tabs.base import Tab, size_of


class Explained(ipywidgets.Box):
    """ipywidgets shows a tooltip only on a widget whose description is there and empty, so never on a checkbox."""

    description = traitlets.Unicode("").tag(sync=True)


class RulesTab(Tab):
    title = "Rules"

    def build(self) -> list[Any]:
        algorithm, actions, frames = self.session.algorithm, self.actions, []
        self.boxes: list[Any] = []
        for rule, about in algorithm.rules.items():
            layout = {"width": "auto", "margin": "0 10px 0 0"}
            self.boxes.append(ipywidgets.Checkbox(description=rule, indent=False, layout=layout))
            actions.watch(self.boxes[-1], partial(self.switch, rule))
            frames.append(with_tooltip(Explained(self.boxes[-1:]), about))
        self.switches, self.option = row(*frames, wrap=True), dropdown("An option of the algorithm", 130)
        self.choice, self.number = dropdown("Its value", 110), text_box("Its value", 110)
        values = self.session.trace.result.options
        plain = [name for name in algorithm.options if isinstance(values[name], int | float | str | None)]
        offer(self.option, [(name, name) for name in plain])
        actions.watch(
            self.option, lambda: self.tell(f"{self.option.value}: {algorithm.options[self.option.value].about}.")
        )
        actions.watch(self.choice, lambda: self.apply("", options={self.option.value: self.choice.value}))
        actions.watch(self.number, self.set_value)
        self.tell("Switch a rule and the tree is drawn anew. Point at a rule to read what it does.")
        presets = []
        if isinstance(algorithm, Algorithm):
            presets.append(actions.button("Bare scheme", "No rule, and the paper's order", lambda: self.preset([])))
            presets.append(actions.button("Tuned", "The default rules and options", lambda: self.preset(None)))
        elif not frames:
            self.tell(f"Give {algorithm.name} a keyword with the default True or False, and it is a switch here.")
        return [self.switches, row(self.option, self.choice, self.number, *presets, wrap=True), self.message]

    def follow(self) -> dict[str, str]:
        """The controls show the run as it is, also after a combination has been refused."""
        result, name = self.session.trace.result, self.option.value
        for box in self.boxes:
            box.value = box.description in result.rules
        values = () if name is None else self.session.algorithm.options[name].values
        offer(self.choice, [(str(each), each) for each in values])
        self.number.layout.display = "none" if values or name is None else None
        if values:
            self.choice.index = values.index(result.options[name])
        elif name is not None:
            self.number.value = repr(result.options[name])
        return {}

    def switch(self, rule: str) -> None:
        algorithm = self.session.algorithm
        about = f" {rule}: {algorithm.rules[rule]}" if isinstance(algorithm, Algorithm) else ""
        self.apply(about, rules=[box.description for box in self.boxes if box.value])

    def set_value(self) -> None:
        text = self.number.value.strip()
        try:
            value = None if text.casefold() in ("", "none") else ast.literal_eval(text)
        except (ValueError, SyntaxError):
            raise InputError(
                f"Write a number, None or a text in quotes for {self.option.value}, not {shown(text)}."
            ) from None
        self.apply("", options={self.option.value: value})

    def preset(self, rules: list[str] | None) -> None:
        session = self.session
        assert isinstance(session.algorithm, Algorithm)
        kept = {name: value for name, value in session.trace.result.options.items() if name == "objective"}
        settings = resolve(session.algorithm, session.project, rules, kept, session.trace.seed)
        self.apply("", rules=settings.rules, options=settings.options)

    def apply(self, about: str, **changes: Any) -> None:
        before = self.session.change(**changes)
        self.tell(f"Now {size_of(self.session.run)}; before, {size_of(before)}.{self.kept_choices()}{about}")

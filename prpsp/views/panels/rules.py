"""The tab Rules: switch a rule or set an option, and see the tree change."""

from functools import partial
from typing import Any

import ipywidgets

from prpsp.algorithms import METHODS
from prpsp.model.errors import InputError, shown
from prpsp.model.table import counted
from prpsp.search.algorithm import resolve
from prpsp.views.controls import dropdown, refill, row, text_box
from prpsp.views.panels.base import Panel


class RulesPanel(Panel):
    title = "Rules"

    def build(self) -> list[Any]:
        self.algorithm = METHODS[self.explorer.trace.result.algorithm]
        self.switches = row(wrap=True)
        boxes = []
        for rule, about in self.algorithm.rules.items():
            layout = {"width": "auto", "height": "21px", "margin": "0 10px 0 0"}
            boxes.append(ipywidgets.Checkbox(description=rule, tooltip=about, indent=False, layout=layout))
            self.explorer._watch(boxes[-1], partial(self.switch, rule))
        refill(self.switches, boxes)
        self.option = dropdown("An option of the algorithm", 130, list(self.algorithm.options))
        self.choice, self.number = dropdown("Its value", 120), text_box("A number, or None", 120)
        self.explorer._watch(self.option, self.show_option)
        self.explorer._watch(self.choice, lambda: self.apply("", **{self.option.value: self.choice.value}))
        self.explorer._watch(self.number, self.set_number)
        self.tell("Switch a rule and the tree is drawn anew. Point at a rule to read what it does.")
        presets = [
            self.button("Bare scheme", "No rule, and the paper's order", lambda: self.preset([])),
            self.button("Tuned", "The default rules and options", lambda: self.preset(None)),
        ]
        return [self.switches, row(self.option, self.choice, self.number, *presets), self.message]

    def refresh(self) -> None:
        super().refresh()
        for box in self.switches.children:
            box.value = box.description in self.explorer.trace.result.rules
        self.show_value()

    def show_value(self) -> None:
        name = self.option.value
        values, value = self.algorithm.options[name].values, self.explorer.trace.result.options[name]
        self.choice.layout.display, self.number.layout.display = (None, "none") if values else ("none", None)
        self.choice.options = [(str(each), each) for each in values]
        self.choice.index, self.number.value = values.index(value) if values else None, str(value)

    def show_option(self) -> None:
        self.show_value()
        self.tell(f"{self.option.value}: {self.algorithm.options[self.option.value].about}.")

    def switch(self, rule: str) -> None:
        self.apply(
            f" {rule}: {self.algorithm.rules[rule]}",
            rules=[box.description for box in self.switches.children if box.value],
        )

    def set_number(self) -> None:
        text = self.number.value.strip()
        if not text.isdecimal() and text.casefold() not in ("", "none"):
            raise InputError(f"{self.option.value} takes a whole number or None, not {shown(text)}.")
        self.apply("", **{self.option.value: int(text) if text.isdecimal() else None})

    def preset(self, rules: list[str] | None) -> None:
        result = self.explorer.trace.result
        kept = {name: value for name, value in result.options.items() if name == "objective"}
        settings = resolve(self.algorithm, result.project, rules, kept, 0)
        self.apply("", rules=settings.rules, **settings.options)

    def apply(self, about: str, **changes: Any) -> None:
        before = self.explorer.trace
        try:
            self.explorer._show(self.explorer._retrace(**changes), -1)
        finally:
            self.refresh()  # a refused combination leaves the controls as they were
        self.explorer._baseline = before
        now = self.explorer.trace
        sizes = [counted(each.result.nodes, "node") + " or more" * (not each.complete) for each in (now, before)]
        self.tell(f"Now {sizes[0]}; before, {sizes[1]}.{about}")

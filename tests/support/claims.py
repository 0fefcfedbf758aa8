"""For each kind of step, a function that works out the sentence's claim afresh from the project and the states."""

import re
from collections import Counter


class Claims(dict):
    def of(self, *kinds):
        """Mark a function of a trace and one of its steps."""

        def add(claim):
            self.update(dict.fromkeys(kinds, claim))
            return claim

        return add

    def hold(self, traces, *algorithms):
        """Every step's claim is true, and every kind of step of these algorithms has come up."""
        seen = Counter()
        for trace in traces:
            for step in list(trace)[:-1]:
                seen[step.kind] += 1
                try:
                    self[step.kind](trace, step)
                except AssertionError as error:
                    result = trace.result
                    error.add_note(f"{trace.project.name}, {result.rules}, {result.options}: {step.index} {step.text}")
                    raise
        assert set(seen) == {telling.kind for each in algorithms for telling in each.narrator.event_kinds.values()}


def said(step, pattern):
    """What the sentence has in place of each # (a whole number) and each @ (any text)."""
    parts = re.split("([#@])", pattern)
    found = re.search(
        "".join({"#": r"(-?\d+)", "@": "(.+?)"}.get(part) or re.escape(part) for part in parts), step.text
    )
    assert found, f"It does not say {pattern!r}."
    return [int(text) if mark == "#" else text for mark, text in zip(parts[1::2], found.groups(), strict=True)]

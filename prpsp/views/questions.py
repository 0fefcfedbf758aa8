"""Questions about what a search does next, with the answers read from its trace."""

import random
from difflib import SequenceMatcher
from typing import NamedTuple

from prpsp.search.source import NONE
from prpsp.views.outline import Outline

STAYS_OPEN, SOLUTION = "It stays open", "It gives a schedule"
WRONG_LABELS = 3


class Question(NamedTuple):
    asked_at: int  # the step to show with it
    node: int
    text: str
    options: list[str]
    right: set[str]
    several: bool
    answered_at: int  # the step that settles it
    explanation: str


def next_question(outline: Outline, after: int) -> Question | None:
    """The first question on a step later than `after`."""
    for step in range(after + 1, len(outline.tellings)):
        node, effect = outline.nodes_of_steps[step], outline.tellings[step].effect
        if effect == "create" and outline.parent[node] != NONE:
            return fate_question(outline, step, node)
        if effect == "branch" and outline.children[node]:
            question = children_question(outline, step, node)
            if question.right and len(question.options) > 1:
                return question
    return None


def fate_question(outline: Outline, step: int, node: int) -> Question:
    last, steps = step, outline.nodes_of_steps
    while last + 1 < len(steps) and steps[last + 1] == node and outline.tellings[last + 1].effect != "branch":
        if outline.tellings[last].effect in ("prune", "solution"):
            break
        last += 1
    effect = outline.tellings[last].effect
    right = {"prune": f"Pruned: {outline.reason(last)}", "solution": SOLUTION}.get(effect, STAYS_OPEN)
    options = [STAYS_OPEN, SOLUTION, *(f"Pruned: {reason}" for reason in sorted(outline.prunings))]
    explanation = outline.trace[last].text + " Nothing prunes the node for now." * (right == STAYS_OPEN)
    text = f"Node {node} ({outline.label(node)}) has just been made. What happens to it right away?"
    return Question(step, node, text, options, {right}, False, last, explanation)


def children_question(outline: Outline, step: int, node: int) -> Question:
    following = [each for each in outline.history[node] if each > step and outline.tellings[each].effect == "branch"]
    until = following[0] if following else len(outline.tellings)
    right = {outline.label(child) for child in outline.children[node] if step < outline.history[child][0] < until}
    others = {outline.label(other) for other in outline.preorder[:300]} - right - {""}

    def likeness(label: str) -> tuple[float, str]:
        return max((SequenceMatcher(None, label, each).ratio() for each in right), default=0), label

    options = sorted([*right, *sorted(others, key=likeness)[-WRONG_LABELS:]])
    if len(options) > 12:
        options = sorted(random.Random(step).sample(options, 12))
    text = f"Node {node} is branched next. Which of these children does it get?"
    return Question(step - 1, node, text, options, right & set(options), True, step, outline.trace[step].text)

"""Makes multiple-choice questions for the tab Predict, on what a search does next. The trace has the answers."""

from collections import Counter
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from random import Random
from typing import NamedTuple

from prpsp.model.spans import set_text
from prpsp.search.narrator import ASIDE, State, schedule_text
from prpsp.search.source import NONE
from prpsp.search.tree_index import TreeIndex
from prpsp.views.pictures.tree_layout import bound_text
from prpsp.views.replay import reasons

STAYS_OPEN, SOLUTION, NO_NODE = "It stays open", "It gives a schedule", "None: the search ends"
WRONG_OPTIONS = 3
GREATEST_SHARE = 1 / 3  # of the questions that one answer may be right for
LOOK_AHEAD = 400  # steps without a fair question, before the quiz gives up


class Question(NamedTuple):
    """A multiple-choice question, with its right answer, the step that reveals it, and an explanation."""

    topic: str
    asked_at: int  # the step to show with it
    nodes: tuple[int, ...]  # the node to show, and others to label
    text: str
    right: str
    options: list[str]
    answered_at: int
    explanation: str


class Quiz:
    """The source of questions on one search. It lets no answer, and no position of one, be right too often."""

    def __init__(self, index: TreeIndex) -> None:
        self.index, self.trace, self.log = index, index.trace, index.log
        self.random = Random(len(index.log))
        self.topics, self.answers, self.places = Counter[str](), Counter[str](), Counter[int]()

    def next_question(self, after: int) -> Question | None:
        """Return the first fair question that can be asked at this step or later, or None if none comes soon."""
        for step in range(after + 1, min(len(self.log), after + LOOK_AHEAD)):
            if fair := [each for each in self._questions(step) if len(each.options) > 2 and self._is_fair(each)]:
                question = min(fair, key=lambda each: self.topics[each.topic])
                self.topics[question.topic] += 1
                self.answers[question.right] += 1
                return question._replace(options=self._shuffled(question))
        return None

    def _is_fair(self, question: Question) -> bool:
        """Return whether a question can be asked without its answer having been the right one too often."""
        times = self.answers[question.right]
        rivals = self.topics[question.topic] if question.topic == "fate" else self.topics.total()
        return times == 0 or times + 1 <= GREATEST_SHARE * (rivals + 1)

    def _shuffled(self, question: Question) -> list[str]:
        """Return the options in random order, with the right one at a position where it has been least often."""
        wrong = [option for option in question.options if option != question.right]
        self.random.shuffle(wrong)
        count = len(wrong) + 1
        # A place counts from the front and from the back, since "the last one" is a fixed answer too.
        at = min(range(count), key=lambda at: (max(self.places[at], self.places[at - count]), self.random.random()))
        self.places.update([at, at - count])
        return [*wrong[:at], question.right, *wrong[at:]]

    def _options(self, right: str, wrong: Iterable[str]) -> list[str]:
        """Return the right answer, followed by the first few wrong ones that differ from it and from each other."""
        return [right, *[each for each in dict.fromkeys(wrong) if each != right][:WRONG_OPTIONS]]

    def _near(self, value: int, least: int) -> list[str]:
        """Return four consecutive numbers as options: the right `value`, and others around it at random.

        None is below `least`, unless `value` is.
        """
        first = max(min(least, value), value - self.random.randrange(WRONG_OPTIONS + 1))
        return self._options(str(value), map(str, range(first, first + WRONG_OPTIONS + 1)))

    def _called(self, i: int) -> str:
        """Return an activity's name for a sentence, with "activity" before one that begins with a digit."""
        name = self.trace.project.names[i]
        return f"activity {name}" if name[0].isdigit() else name

    def _on(self, state: State) -> str:
        """Return a phrase like " on R1 in period 3" for the resource that a state is about, or ""."""
        if state.resource is None:
            return ""
        name = self.trace.project.resources[state.resource].name
        return f" on {name} in period {state.period}" if state.period else f" on {name}"

    def _questions(self, step: int) -> Iterator[Question]:
        """Yield all questions that can be asked just before this step."""
        node, action, earlier = self.log.nodes[step], self.log.actions[step], self.log.earlier[step]
        if earlier == NONE:
            return
        if action.effect == "create":
            yield from self._about_child(step, node)
            return
        if node != self.log.nodes[step - 1]:
            yield from self._next_node(step, node)
        if action.effect == "branch":
            yield from self._children(step, node)
        elif action.effect == "note" and action.rule:
            test = f"The rule {action.rule} is applied to node {node} next{self._on(self.trace[step].state)}."
            yield from self._removed(step, step, node, test, "does it remove")

    def _settled(self, step: int, node: int) -> int:
        """Return the last step of a new node before it branches or the search leaves it."""
        log = self.log
        while step + 1 < len(log) and log.nodes[step + 1] == node and log.actions[step].effect in ("create", "note"):
            if log.actions[step + 1].effect == "branch" or log.actions[step + 1].kind in ("backtrack", "jump"):
                break
            step += 1
        return step

    def _about_child(self, step: int, node: int) -> Iterator[Question]:
        """Yield questions on the child made at this step: what becomes of it, its bound, schedule and lost starts."""
        index, log = self.index, self.log
        parent = self.index.parent[node]
        last = self._settled(step, node)
        before, after = self.trace[log.earlier[step]].state, self.trace[last].state
        opening = f"Node {parent} gets the child {index.label(node).replace(ASIDE, ', ') or node} next."
        told = " ".join(log.text(each) for each in sorted({max(step, last - 1), last}))
        moves = reasons.of_moves(self.trace, before, after) or told

        def question(topic: str, text: str, right: str, options: list[str], why: str = moves) -> Question:
            """Return a question on this child, to ask just before it is made. `why` explains the `right` answer."""
            return Question(topic, step - 1, (parent,), f"{opening} {text}", right, options, last, why)

        effect, bound, inherited = log.actions[last].effect, log.bounds[last], log.bounds[log.earlier[step]]
        fate = {"prune": f"Pruned: {index.reason(last)}", "solution": SOLUTION}.get(effect, STAYS_OPEN)
        fates = [STAYS_OPEN, SOLUTION, *(f"Pruned: {reason}" for reason in list(index.prunings)[:8])]
        why = reasons.of_fate(self.trace, self.trace[last])
        yield question("fate", "What happens to it before it could branch?", fate, self._options(fate, fates), why)
        if isinstance(bound, int) and isinstance(inherited, int) and (effect != "prune" or bound > inherited):
            why = f"{moves} So no schedule below it ends before {bound}"
            why += ", as for its parent: nothing here has delayed the end." if bound == inherited else "."
            yield question("bound", "What will its bound be?", bound_text(bound), self._near(bound, inherited), why)
        moved = [i for i, start in enumerate(after.starts) if start is not None and start != before.starts[i]]
        if moved and None not in before.starts + after.starts and len(after.starts) <= 8:
            right = schedule_text(after.starts)
            yield question(
                "schedule",
                "What will its schedule be?",
                right,
                self._options(right, self._wrong_schedules(before, after, moved)),
            )
        elif unlabelled := [i for i in moved if not index.label(node).endswith(f"@{after.starts[i]}")]:
            i = self.random.choice(unlabelled)
            start = after.starts[i] or 0
            text = f"When will {self._called(i)} start there?"
            yield question("schedule", text, str(start), self._near(start, before.starts[i] or 0))
        yield from self._removed(step, last, parent, opening, "does that take away")

    def _wrong_schedules(self, before: State, after: State, moved: list[int]) -> list[str]:
        """Return plausible wrong schedules, in which the moved activities are a little off or one has stayed."""
        old, new = ([start or 0 for start in state.starts] for state in (before, after))
        first = -self.random.randrange(3)
        slips = [[t + by * (i in moved) for i, t in enumerate(new)] for by in range(first, first + 4)]
        slips = [slip for slip in slips if all(map(int.__ge__, slip, old))]
        slips += [[old[i] if i == left else t for i, t in enumerate(new)] for left in moved[1:][-1:]]
        slips = [[*slip[:-1], max(slip[-1], *(t + new[-1] - max(new[:-1]) for t in slip[:-1]))] for slip in slips]
        self.random.shuffle(slips)
        return [
            *map(schedule_text, slips),
            *(schedule_text(t + by * (i in moved) for i, t in enumerate(new)) for by in (1, 2, 3)),
        ]

    def _removed(self, step: int, answered_at: int, shown: int, opening: str, verb: str) -> Iterator[Question]:
        """Yield the question which starts of an activity this step removes, if it removes any.

        `opening` and `verb` are parts of its text, and `shown` is the node that it points to. It says "at once" unless
        `answered_at`, the last step that is looked at, is this one.
        """
        state = self.trace[step].state
        if not state.removed or state.allowed is None:
            return
        i = min(state.removed, key=lambda i: (i not in state.focus, i))
        lost, kept = set(state.removed[i]), state.allowed[i]
        times = sorted({*lost, *kept})
        # Each wrong set differs from some other option in one start, so that the right one is not the odd one out.
        one, other = self.random.sample(times, 2) if len(times) > 1 else times * 2
        wrong = [set_text(each) for each in (lost ^ {one}, lost ^ {other}, lost ^ {one, other}, set(times)) if each]
        text = f"{opening} Which starts of {self._called(i)} {verb}{'' if step == answered_at else ' at once'}?"
        right = set_text(lost)
        why = reasons.of_rule(self.trace, self.trace[step]) or "The child keeps only the starts that its label allows."
        why += f" {self.log.text(step)}"
        yield Question("removed", step - 1, (shown,), text, right, self._options(right, wrong), step, why)

    def _children(self, step: int, node: int) -> Iterator[Question]:
        """Yield the question which children a node gets at this branching step, if wrong options can be made up."""
        index = self.index
        later = [each for each in index.history[node] if each > step and index.actions[each].effect == "branch"]
        made = [
            child for child in index.children[node] if step < index.history[child][0] < (later or [len(self.log)])[0]
        ]
        right = list(dict.fromkeys(index.label(child).split(ASIDE)[0] for child in made))
        others = sorted({index.label(other).split(ASIDE)[0] for other in index.preorder[:300]} - {*right, ""})
        if not others or not 0 < len(right) <= 6:
            return
        likest = sorted(others, key=lambda label: -max(SequenceMatcher(None, label, each).ratio() for each in right))
        one, other = self.random.sample([*right, *likest[:2]], 2)
        sets = [{*right}, {*right} ^ {one}, {*right} ^ {other}, {*right} ^ {one, other}, {*right, likest[0]}]
        texts = ["  ".join(sorted(each)) for each in sets if each]
        state = self.trace[step].state
        subject = self._on(state) or (f" on {self._called(*state.focus)}" if len(state.focus) == 1 else "")
        text = f"Node {node} is branched next{subject}. Which children does it get?"
        why = f"{self.log.text(step)} {reasons.of_children(self.trace, len(right))}"
        yield Question("children", step - 1, (node,), text, texts[0], self._options(texts[0], texts), step, why)

    def _next_node(self, step: int, node: int) -> Iterator[Question]:
        """Yield the question which open node is explored next, if this step turns to one that was waiting."""
        index, current = self.index, self.log.nodes[step - 1]
        near = [child for top in index.path(current)[:12] for child in index.children[top][:12]]
        waiting = [each for each in near if index.history[each][0] < step and index.status(each, step - 1) == "open"]
        if node in waiting:
            rivals = [each for each in waiting if each != node][:WRONG_OPTIONS]
            options = self._options(f"Node {node}", [*(f"Node {each}" for each in rivals), NO_NODE])
            nodes = (current, *sorted([node, *rivals]))
            text = "Which open node does the search take next?"
            why = reasons.of_next_node(index, step, node, [each for each in waiting if each != node])
            yield Question("next node", step - 1, nodes, text, f"Node {node}", options, step, why)

"""What labs 2 to 5 share: an activity's usage of a partially renewable resource, and questions about its starts."""

from collections.abc import Callable
from typing import Any

from prpsp import textbook
from prpsp.course.catalogue.samples import draw
from prpsp.course.exercises import Exercise, a_set, worked
from prpsp.model.check import check
from prpsp.model.generator import Dice
from prpsp.model.project import Project
from prpsp.model.spans import set_text
from prpsp.model.temporal import analyze


class Usage:
    """A table of one activity's usage of the project's only resource, at each start from ES to LS."""

    def __init__(self, project: Project, i: int) -> None:
        analysis, activity, (resource,) = analyze(project), project.activities[i - 1], project.resources
        self.name, self.demand, self.duration = activity.name, activity.demands[resource.name], activity.duration
        self.capacity = resource.capacities[0]
        starts = range(analysis.earliest[i], analysis.latest[i] + 1)
        self.periods = {t: [p for p in resource.periods if t < p <= t + self.duration] for t in starts}
        self.at = {t: len(periods) for t, periods in self.periods.items()}
        fitting = [t for t in starts if self.demand * self.at[t] <= self.capacity]
        self.reduced = [t for t in fitting if all(self.at[earlier] > self.at[t] for earlier in fitting if earlier < t)]

    def at_start(self, t: int) -> str:
        """Return a sentence on which periods the activity covers from a start, and which of them count."""
        covered = set_text(range(t + 1, t + self.duration + 1))
        restricted = f"{set_text(self.periods[t])} count" if self.periods[t] else "none is restricted"
        return f"At {t}, activity {self.name} covers the periods {covered}, of which {restricted}."

    def starts(self, question: str, right: list[int], why_not: Callable[[int], str], reminder: str) -> Exercise:
        """Return an exercise whose answer is the set of starts `right`.

        `why_not` explains why a start does not belong to it, and `reminder` ends the hint for one that is missing.
        """

        def extra(text: str) -> str:
            """Return the hint for a start, given as text, that does not belong in the student's answer."""
            if not text.isdecimal() or int(text) not in self.at:
                return f"{text} is not between ES = {min(self.at)} and LS = {max(self.at)} of activity {self.name}."
            return f"{self.at_start(int(text))} {why_not(int(text))}"

        def missing(text: str) -> str:
            """Return the hint for a start, given as text, that the student's answer lacks."""
            return f"Look at the start {text}. {self.at_start(int(text))} {reminder}"

        return a_set(question, right, extra, missing)

    def reduced_set(self, question: str) -> Exercise:
        """Return the exercise to find the starts that fit and are not dominated."""

        def why_not(t: int) -> str:
            """Return why the start t is left out: it exceeds the capacity, or an earlier start dominates it."""
            if self.demand * self.at[t] > self.capacity:
                return "That alone is more than the capacity."
            better = next(start for start in self.reduced if self.at[start] <= self.at[t])
            return f"That saves nothing over the earlier start {better}."

        return self.starts(question, self.reduced, why_not, "Does any earlier start that fits use as little?")


def one_resource(dice: Dice, suits: Callable[[Project], Any]) -> Project:
    """Draw a project of four activities whose earliest schedule overruns their one partially renewable resource."""

    def is_fit(project: Project) -> bool:
        """Return whether a project has a short horizon and an infeasible earliest schedule, and passes `suits`."""
        analysis = analyze(project)
        return analysis.horizon <= 16 and bool(check(project, analysis.earliest)) and bool(suits(project))

    return draw(
        dice, is_fit, "partial", activities=4, resources=1, resource_factor=1, order_strength=0.4, deadline_factor=2
    )


def with_three_starts(project: Project) -> Usage | None:
    """Return the usage of an activity with a wide window and three non-dominated starts, or None if there is none."""
    usages = (Usage(project, i) for i in range(1, len(project.activities) + 1))
    return next((usage for usage in usages if len(usage.reduced) == 3 and len(usage.at) >= 6), None)


def dominant_starts(dice: Dice, count: int, ending: str) -> Exercise:
    """Draw the exercise to find the non-dominated starts, given what an activity consumes of `count` resources.

    `ending` is the text that follows the data and asks the question.
    """
    while True:
        periods = [{t for t in range(1, 14) if dice.random() < 0.6} for _ in range(count)]
        resources = [textbook.Partial(f"R{k}", 0, own, [dice.between(1, 3)], [4]) for k, own in enumerate(periods, 1)]
        table = {k: [textbook.consumption(0, k, t) for t in range(10)] for k in resources}
        for k, row in table.items():
            k.capacity = max(row) - 1
        fitting = textbook.fitting_starts(0, resources, set(range(10)), {})
        right = textbook.dominant(0, resources, fitting)
        if 2 + count <= len(right) <= min(3 + count, len(fitting) - 2):
            break

    def extra(text: str) -> str:
        """Return why a start, given as text, is left out: it does not exist, does not fit, or is dominated."""
        if text not in map(str, range(10)):
            return f"{text} is not one of the starts 0 to 9."
        if int(text) not in fitting:
            return f"At {text} it does not fit."
        better = next(t for t in right if not textbook.saves(0, resources, int(text), t))
        return f"The start {text} saves nothing over the earlier start {better}."

    parts = [f"{row} of {k}, of which {k.capacity} is left" for k, row in table.items()]
    text = f"At the starts 0 to 9 an activity consumes {', and '.join(parts)}. {ending}"
    stays = "fits, and saves something over each earlier start that fits."
    return worked(
        a_set(text, right, extra, lambda t: f"Look at the start {t}. Does any earlier start that fits take as little?"),
        lambda: [f"The start {t} {stays}" if t in right else extra(str(t)) for t in range(10)],
    )

"""Lab 11: facts, nogoods, and tracing a dead end back."""

from collections.abc import Iterator

from prpsp import textbook
from prpsp.course.catalogue import samples
from prpsp.course.catalogue.registry import question, task
from prpsp.course.catalogue.samples import pick
from prpsp.course.coding import Arguments
from prpsp.course.exercises import Exercise, a_number, a_set, worked
from prpsp.model.generator import Dice
from prpsp.textbook.schutt_2011 import Fact, Nogood, Trail

SIGNS = ">=", "<="


def some_windows(dice: Dice) -> list[range]:
    """Draw short time windows for up to three activities."""
    firsts = [dice.between(0, 4) for _ in range(dice.between(1, 3))]
    return [range(first, first + dice.between(1, 4)) for first in firsts]


def near(dice: Dice, allowed: list[range]) -> Fact:
    """Draw a fact whose value lies in or just beside the window of its activity."""
    i = dice.between(0, len(allowed) - 1)
    return i, pick(dice, SIGNS), dice.between(allowed[i][0] - 1, allowed[i][-1] + 1)


def dead_end(dice: Dice, length: int, activities: int) -> tuple[Nogood, Trail]:
    """Draw a violated nogood, and the trail of `length` facts about up to `activities` activities that leads to it.

    Each fact that is no decision has a cause on its own decision level.
    """
    trail: Trail = []
    decision, strength = 0, dict[tuple[int, str], int]()

    def causes() -> Nogood:
        """Draw the explanation of a new fact: one fact since the last decision, and up to two from anywhere."""
        places = [dice.between(decision, len(trail) - 1), *dice.some(min(dice.between(0, 2), len(trail)), len(trail))]
        return {trail[at][0] for at in places}

    for at in range(length):
        i, sign = at + 1 if activities == length else dice.between(1, activities), pick(dice, SIGNS)
        step = strength[i, sign] = strength.get((i, sign), 0) + dice.between(1, 2)
        is_decision = at == 0 or (at < length - 2 and dice.random() < 0.35)
        trail.append(((i, sign, step if sign == ">=" else 20 - step), None if is_decision else causes()))
        decision = at if is_decision else decision
    return causes() | {trail[-1][0]}, trail


def any_dead_end(dice: Dice) -> tuple[Nogood, Trail]:
    """Draw the arguments for exercise 11.7: a violated nogood and its trail.

    Some of the nogood's facts may be weaker bounds than those on the trail that imply them.
    """
    nogood, trail = dead_end(dice, dice.between(2, 9), 4)
    weaker = {fact: (fact[0], fact[1], fact[2] + (-1 if fact[1] == ">=" else 1)) for fact in sorted(nogood)}
    can_go = [fact for fact in weaker if textbook.origin(weaker[fact], trail) == textbook.origin(fact, trail)]
    return {weaker[fact] if fact in can_go and dice.random() < 0.5 else fact for fact in weaker}, trail


@task(11, 1, textbook.holds)
def one_fact(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 11.1: a fact, and the time windows."""
    allowed = some_windows(dice)
    return near(dice, allowed), allowed


@task(11, 2, textbook.forced, count=300)
def one_nogood(dice: Dice) -> Arguments:
    """Draw the arguments for exercise 11.2: a nogood, and the time windows."""
    allowed = some_windows(dice)
    return {near(dice, allowed) for _ in range(pick(dice, (1, 2, 2, 3, 3)))}, allowed


@question(11, 3)
def past_the_cores(dice: Dice) -> Exercise:
    """Draw exercise 11.3: how far one activity's compulsory part moves another."""
    first, slack, sure, duration = dice.between(2, 14), dice.between(1, 3), dice.between(1, 4), dice.between(2, 4)
    last, ready = first + slack, first + slack - dice.between(0, duration - 1)

    def explain(given: int) -> str:
        """Return the hint for a wrong earliest start of B."""
        if given > last + sure:
            return "A may start as early as it can, and then it is over sooner. Only its core counts."
        return "B cannot be over before A's core begins, so it has to wait until the core ends."

    text = (
        f"A lasts {slack + sure} and starts at a time from {first} to {last}. B lasts {duration} and starts at {ready} "
        "or later. They cannot run together. To which earliest start does A's core move B?"
    )
    lines = [
        f"A starts by {last} and ends at {first} + {slack + sure} = {last + sure} or later. So it surely runs from "
        f"{last} to {last + sure}: that is its core, or compulsory part.",
        f"B ends at {ready} + {duration} = {ready + duration} or later, when the core has begun. So it has to wait.",
    ]
    return worked(a_number(text, last + sure, explain), lambda: lines)


task(11, 4, textbook.runs)(lambda dice: (samples.crew(dice, 2), dice.between(1, 2), dice.between(0, 6)))


task(11, 5, textbook.strongest)(
    lambda dice: ({(dice.between(1, 2), pick(dice, SIGNS), dice.between(0, 6)) for _ in range(dice.between(0, 6))},)
)


@question(11, 6)
def by_hand(dice: Dice) -> Exercise:
    """Draw exercise 11.6: conflict analysis by hand, up to the first UIP."""

    def places(facts: Nogood) -> list[int]:
        """Return the numbers by which the question calls these facts, in rising order."""
        return sorted(fact[0] for fact in facts)

    def said(facts: Nogood) -> str:
        """Return the numbers of these facts as text like "{2, 5}"."""
        return "{" + ", ".join(map(str, places(facts))) + "}"

    while True:
        nogood, trail = dead_end(dice, 9, 9)
        right, decisions = textbook.traced_back(nogood, trail), [fact[0] for fact, causes in trail if causes is None]
        if len(decisions) >= 3 and len(right) >= 3 and len(nogood - right) >= 2:
            break
    entries = (
        f"{fact[0]} is a decision" if causes is None else f"{fact[0]} follows from {said(causes)}"
        for fact, causes in trail
    )
    text = (
        f"A trail has the facts 1 to 9: {'; '.join(entries)}. The facts {said(nogood)} make a dead end. "
        "Which facts has the learned nogood?"
    )

    def extra(fact: str) -> str:
        """Return the hint for a fact that the student has listed, but that is not in the learned nogood."""
        if fact.isdigit() and int(fact) >= decisions[-1]:
            return f"{fact} is not in it. Go on until exactly one fact from {decisions[-1]} on is left, and stop there."
        return f"{fact} is not in it. Replace only the latest fact each time, and none before {decisions[-1]}."

    missing = f"A fact is missing. A replaced fact brings in all its causes, and those before {decisions[-1]} never go."

    def resolution() -> Iterator[str]:
        """Yield the lines of the worked solution, which replaces the latest fact by its causes up to the first UIP."""
        facts = nogood
        yield f"The last decision is {decisions[-1]}. Go on until only one fact from there on is left: the first UIP."
        while facts != right:
            latest = max(facts)
            causes = dict(trail)[latest] or set()
            facts = facts - {latest} | causes
            yield f"Replace {latest[0]} by its causes {said(causes)}. That gives {said(facts)}."

    return worked(a_set(text, places(right), extra, lambda _: missing), resolution)


task(11, 7, textbook.traced_back)(any_dead_end)

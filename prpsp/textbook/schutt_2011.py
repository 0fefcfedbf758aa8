"""Learning from dead ends, after Schutt, Feydy, Stuckey and Wallace (2011).

A fact is a bound on a start, such as (2, ">=", 4) for S_2 ≥ 4. A nogood is a set of facts that cannot all be true.
The trail lists the facts in the order in which they became true, each with its causes; a decision has None.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

from prpsp.model.errors import InputError
from prpsp.model.project import Project
from prpsp.search.plain.node import Node
from prpsp.textbook.fest_1999 import fit_together
from prpsp.textbook.lags import Distances, distances
from prpsp.textbook.steering import Rule

Fact = tuple[int, str, int]
Nogood = set[Fact]
Trail = list[tuple[Fact, Any]]


def opposite(fact: Fact) -> Fact:
    """The fact that is true exactly when this one is false."""
    i, sign, t = fact
    return (i, "<=", t - 1) if sign == ">=" else (i, ">=", t + 1)


def holds(fact: Fact, allowed: list[range]) -> bool:
    """Whether the fact is true for every start that its activity is allowed."""
    i, sign, t = fact
    return allowed[i][0] >= t if sign == ">=" else allowed[i][-1] <= t


def forced(nogood: Nogood, allowed: list[range]) -> Fact | None:
    """If all facts of the nogood hold but one, and that one could still come true, its opposite. Otherwise None."""
    rest = [fact for fact in nogood if not holds(fact, allowed)]
    return opposite(rest[0]) if len(rest) == 1 and not holds(opposite(rest[0]), allowed) else None


def runs(project: Project, i: int, t: int) -> Nogood:
    """The set of the two facts which say that activity i runs from t to t + 1."""
    return {(i, "<=", t), (i, ">=", t + 1 - project.activities[i - 1].duration)}


def lag_nogoods(d: Distances, allowed: list[range]) -> Iterator[Nogood]:
    """Those of the lags that may force something: j is too early for the first start of i, or i too late for j."""
    for i, j in permutations(range(len(d)), 2):
        first, last = allowed[i][0], allowed[j][-1]
        yield {(i, ">=", first), (j, "<=", first + d[i][j] - 1)}
        yield {(j, "<=", last), (i, ">=", last - d[i][j] + 1)}


def resource_nogoods(project: Project, allowed: list[range]) -> Iterator[Nogood]:
    """Those of the resources that may force something: the activities that are sure to run at t, and one more."""
    users = [i for i, each in enumerate(project.activities, 1) if each.duration and any(each.demands.values())]
    for t in range(allowed[-1][-1]):
        sure = [i for i in users if all(holds(fact, allowed) for fact in runs(project, i, t))]
        for j in users:
            crowd = list({*sure, j})
            if not fit_together(project, crowd, t):
                yield {fact for i in crowd for fact in runs(project, i, t)}


def given_nogoods(project: Project, d: Distances, allowed: list[range]) -> Iterator[Nogood]:
    """Those of the lags and the resources that may force something in these windows."""
    yield from lag_nogoods(d, allowed)
    yield from resource_nogoods(project, allowed)


def windows_after(trail: Trail, d: Distances) -> list[range]:
    """Each activity's starts from its earliest to its latest, narrowed by the facts on the trail."""
    allowed = [range(d[0][i], 1 - d[i][0]) for i in range(len(d))]
    for (i, sign, t), _ in trail:
        allowed[i] = range(t, allowed[i].stop) if sign == ">=" else range(allowed[i].start, t + 1)
    return allowed


def propagate(project: Project, d: Distances, learned: list[Nogood], trail: Trail) -> Nogood | None:
    """Add to the trail all that is forced. At a dead end, return the nogood of which all facts hold."""
    while True:
        allowed, length = windows_after(trail, d), len(trail)
        for nogood in [*learned, *given_nogoods(project, d, allowed)]:
            if all(holds(fact, allowed) for fact in nogood):
                return nogood
            if fact := forced(nogood, allowed):
                trail.append((fact, nogood - {opposite(fact)}))
                allowed = windows_after(trail, d)
        if len(trail) == length:
            return None


def strongest(facts: Nogood) -> Nogood:
    """The set without the facts that another one of them implies."""
    return {
        (i, sign, (max if sign == ">=" else min)(t for j, other, t in facts if (j, other) == (i, sign)))
        for i, sign, _ in facts
    }


def origin(fact: Fact, trail: Trail) -> int:
    """The first place on the trail that makes this fact true."""
    i, sign, t = fact
    for place, ((j, other_sign, bound), _) in enumerate(trail):
        if (j, other_sign) == (i, sign) and (bound >= t if sign == ">=" else bound <= t):
            return place
    raise InputError(f"Nothing on the trail makes {fact} true.")


def decisions_on(trail: Trail) -> list[int]:
    """The places of the decisions on the trail."""
    return [place for place, (_, causes) in enumerate(trail) if causes is None]


def jumped_back(nogood: Nogood, trail: Trail) -> Trail:
    """Backjumping: the trail without the first decision after the nogood's second latest fact, and all after it."""
    origins = sorted(origin(fact, trail) for fact in nogood)
    second_latest = origins[-2] if len(origins) > 1 else -1
    return trail[: min(place for place in decisions_on(trail) if place > second_latest)]


def in_words(facts: Nogood, project: Project) -> str:
    """Facts as a person would write them, such as "A≤0, D≥4"."""
    return ", ".join(f"{project.names[i]}{'≥' if sign == '>=' else '≤'}{t}" for i, sign, t in sorted(facts))


def learned_from(broken: Nogood, trail: Trail, learn: Rule) -> Nogood:
    """The nogood to keep of a dead end: what `learn` makes of it, or else all decisions. What the root knows goes."""
    decisions = decisions_on(trail)
    nogood = learn(broken, trail) if learn else {trail[place][0] for place in decisions}
    return {fact for fact in nogood if origin(fact, trail) >= decisions[0]}


def learning(project: Project, root: Node, learn: Rule = None) -> None:
    """Decide, propagate, and at each dead end learn a nogood and jump back."""
    if any(k.kind == "partial" for k in project.resources):
        raise InputError("learning takes no partially renewable resource.")
    d, path = distances(project), [root]
    learned: list[Nogood] = []
    trail: Trail = [(fact, set()) for i in range(len(d)) for fact in [(i, ">=", d[0][i]), (i, "<=", -d[i][0])]]
    while True:
        decisions, known = decisions_on(trail), len(trail)
        del path[len(decisions) + 1 :]
        node, broken = path[-1], propagate(project, d, learned, trail)
        allowed, news = windows_after(trail, d), strongest({fact for fact, _ in trail[known:]})
        starts = [window[0] for window in allowed]
        text = f"This forces {in_words(news, project) or 'nothing'}."
        node.show(text, starts=starts, allowed=allowed, bound=starts[-1])
        if broken and not decisions:
            return node.prune("dead end")
        if broken:
            learned.append(learned_from(broken, trail, learn))
            node.learn("{" + in_words(learned[-1], project) + "}")
            node.prune("dead end")
            trail = jumped_back(learned[-1], trail)
        elif undecided := [i for i, window in enumerate(allowed) if len(window) > 1]:
            i = node.choose("activity", sorted(undecided, key=lambda i: starts[i]))
            trail.append(((i, "<=", starts[i]), None))
            path.append(node.child(in_words({trail[-1][0]}, project)))
        else:
            node.solution(starts)
            learned.append({(len(d) - 1, ">=", starts[-1])})
            trail = trail[: min(decisions, default=len(trail))]


def traced_back(nogood: Nogood, trail: Trail) -> Nogood:
    """Replace the latest fact by its causes, keeping only the strongest, until one stems from the last decision."""
    decision = decisions_on(trail)[-1]
    while True:
        nogood = strongest(nogood)
        late = [fact for fact in nogood if origin(fact, trail) >= decision]
        if len(late) <= 1:
            return nogood
        latest = max(late, key=lambda fact: origin(fact, trail))
        nogood = nogood - {latest} | trail[origin(latest, trail)][1]

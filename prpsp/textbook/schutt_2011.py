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
from prpsp.textbook.turns import Rule

Fact = tuple[int, str, int]
Nogood = set[Fact]
Trail = list[tuple[Fact, Any]]


def opposite(fact: Fact) -> Fact:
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


def given_nogoods(project: Project, d: Distances, allowed: list[range]) -> Iterator[Nogood]:
    """Those of the lags and the resources that may force something in these windows."""
    for i, j in permutations(range(len(d)), 2):
        yield {(i, ">=", allowed[i][0]), (j, "<=", allowed[i][0] + d[i][j] - 1)}
        yield {(j, "<=", allowed[j][-1]), (i, ">=", allowed[j][-1] - d[i][j] + 1)}
    real = [i for i, activity in enumerate(project.activities, 1) if activity.duration]
    for t in range(allowed[-1][-1]):
        sure = [i for i in real if all(holds(fact, allowed) for fact in runs(project, i, t))]
        for crowd in ({*sure, j} for j in real):
            if not fit_together(project, list(crowd), t):
                yield {fact for i in crowd for fact in runs(project, i, t)}


def windows_after(trail: Trail, d: Distances) -> list[range]:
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
    bounds = ((at, bound) for at, ((j, other, bound), _) in enumerate(trail) if (j, other) == (i, sign))
    return next(at for at, bound in bounds if (bound >= t if sign == ">=" else bound <= t))


def jumped_back(nogood: Nogood, trail: Trail) -> Trail:
    """The trail up to the first decision after the origin of the nogood's second latest fact, or up to the first."""
    origins = sorted([-1, *(origin(fact, trail) for fact in nogood)])
    return trail[: min(at for at, (_, causes) in enumerate(trail) if causes is None and at > origins[-2])]


def learning(project: Project, root: Node, learn: Rule = None) -> None:
    if any(k.kind == "partial" for k in project.resources):
        raise InputError("learning takes no partially renewable resource.")
    d, path = distances(project), [root]
    learned: list[Nogood] = []
    trail: Trail = [(fact, set()) for i in range(len(d)) for fact in [(i, ">=", d[0][i]), (i, "<=", -d[i][0])]]

    def said(facts: Nogood) -> str:
        return ", ".join(f"{project.names[i]}{'≥' if sign == '>=' else '≤'}{t}" for i, sign, t in sorted(facts))

    while True:
        decisions = [at for at, (_, causes) in enumerate(trail) if causes is None]
        del path[len(decisions) + 1 :]
        node, known = path[-1], len(trail)
        broken, allowed = propagate(project, d, learned, trail), windows_after(trail, d)
        starts, news = [window[0] for window in allowed], said(strongest({fact for fact, _ in trail[known:]}))
        node.show(f"This forces {news or 'nothing'}.", starts=starts, allowed=allowed, bound=starts[-1])
        if broken and not decisions:
            return node.prune("dead end")
        if broken:
            nogood = learn(broken, trail) if learn else {trail[at][0] for at in decisions}
            learned.append({fact for fact in nogood if origin(fact, trail) >= decisions[0]})
            node.show(f"A dead end. Learn the nogood {{{said(learned[-1])}}}.")
            node.prune("dead end")
            trail = jumped_back(learned[-1], trail)
        elif undecided := [i for i, window in enumerate(allowed) if len(window) > 1]:
            i = node.choose("activity", sorted(undecided, key=lambda i: starts[i]))
            trail.append(((i, "<=", starts[i]), None))
            path.append(node.child(said({trail[-1][0]})))
        else:
            node.solution(starts)
            learned.append({(len(d) - 1, ">=", starts[-1])})
            trail = trail[: min(decisions, default=len(trail))]


def traced_back(nogood: Nogood, trail: Trail) -> Nogood:
    """Replace the latest fact by its causes, keeping only the strongest, until one stems from the last decision."""
    decision = max(at for at, (_, causes) in enumerate(trail) if causes is None)
    while True:
        nogood = strongest(nogood)
        late = [fact for fact in nogood if origin(fact, trail) >= decision]
        if len(late) <= 1:
            return nogood
        latest = max(late, key=lambda fact: origin(fact, trail))
        nogood = nogood - {latest} | trail[origin(latest, trail)][1]

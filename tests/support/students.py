"""Each exercise in code as a student might write it, and three typical ways to get that wrong.

A way is a piece of the source, what the student has written in its place, and words that the feedback has to have.
The solutions were written apart from the textbook's, mostly as plain loops. For labs 4 to 7 one is the body of `branch`.
"""

import inspect
import math
import re
import statistics
import textwrap
from itertools import product

import prpsp
from prpsp import textbook
from prpsp.course.catalogue.registry import TASKS
from prpsp.textbook import classics, schutt_2011

# ruff: noqa: E501
# fmt: off
SOLUTIONS = {}


def solution(lab, number, body, *mistakes):
    SOLUTIONS[lab, number] = textwrap.dedent(body).strip("\n"), mistakes


def source_of(lab, number, body):
    """The whole function, with the head that the lab gives it."""
    model = TASKS[lab, number].answer
    if "def branch" in (source := inspect.getsource(model)):
        own = textwrap.indent(body, " " * 8)
        return re.sub(r'(    def branch.*?"""\n).*?(?=\n\n)', lambda head: head[1] + own, source, flags=re.DOTALL)
    head = f"def {model.__name__}({', '.join(inspect.signature(model).parameters)}):"
    return "@heuristic\n" * hasattr(model, "is_heuristic") + f"{head}\n{textwrap.indent(body, '    ')}"


def function_of(lab, number, body):
    model = TASKS[lab, number].answer
    scope = vars(math) | vars(statistics) | vars(schutt_2011) | vars(classics) | model.__globals__ | vars(textbook)
    scope |= {"prpsp": prpsp, "textbook": textbook, "product": product}
    source, name = source_of(lab, number, body), f"<cell {lab}.{number}>"
    inspect.linecache.cache[name] = (0, None, source.splitlines(True), name)
    exec(compile(source, name, "exec"), scope)
    return scope[model.__name__]


solution(1, 4, """
found = []
for i, j, lag in arcs:
    if starts[j] - starts[i] < lag:
        found.append((i, j, lag))
return found""",
    ("< lag", "<= lag", "met exactly"),
    ("return found", "print(found)", "It prints, and returns nothing"),
    ("append((i, j, lag))", "append((i, j, lag))\n        break", "stops at the first"),
)
solution(1, 5, """
starts = [0] * count
while broken(starts, arcs):
    for i, j, lag in arcs:
        starts[j] = max(starts[j], starts[i] + lag)
return starts""",
    ("while broken", "if broken", "only once"),
    ("return starts", "starts", "Is a return missing"),
    ("[0] * count", "[0] * (count - 1)", "IndexError"),
)
solution(1, 7, """
d = [[-inf] * count for _ in range(count)]
for i in range(count):
    d[i][i] = 0
for i, j, lag in arcs:
    d[i][j] = max(lag, d[i][j])
for v, i, j in product(range(count), repeat=3):
    if d[i][v] + d[v][j] > d[i][j]:
        d[i][j] = d[i][v] + d[v][j]
return d""",
    ("for v, i, j", "for i, j, v", "has to be the outermost"),
    ("max(lag, d[i][j])", "lag", "two arcs between the same pair"),
    ("d[i][i] = 0", "pass", "to itself"),
)
solution(1, 8, """
starts = [0] * count
for _ in range(count):
    for i, j, lag in arcs:
        if starts[j] < starts[i] + lag:
            starts[j] = starts[i] + lag
return len(broken(starts, arcs)) > 0""",
    ("range(count)", "range(1)", "only one round"),
    ("> 0", "== 0", "the opposite"),
    ("for _ in range(count)", "while broken(starts, arcs)", "never ends"),
)
solution(2, 4, """
covered = 0
for t in k.periods:
    if start < t <= start + k.durations[i]:
        covered += 1
return covered""",
    ("start < t <= start", "start <= t < start", "one too early"),
    ("+= 1", "+= k.demands[i]", "multiplies by the demand"),
    ("t <= start", "t < start", "last period is left out"),
)
solution(2, 5, """
taken = 0
for i in range(len(starts)):
    taken += consumption(i, k, starts[i])
return taken""",
    ("consumption", "usage", "adds up the usages"),
    ("return taken", "    return taken", "return inside the loop"),
    ("starts[i])", "starts)", "starts = ["),
)
solution(2, 6, """
fitting = set()
for t in times:
    left = [k.capacity - sum(consumption(j, k, scheduled[j]) for j in scheduled) for k in resources]
    if all(consumption(i, k, t) <= rest for k, rest in zip(resources, left)):
        fitting.add(t)
return fitting""",
    ("<= rest", "< rest", "exactly what is left"),
    ("<= rest", "<= k.capacity", "forgets what the scheduled"),
    ("return fitting", "return sorted(fitting)", "is a list, and has to be a set"),
)
solution(2, 7, """
for other in feasible:
    if other == starts:
        continue
    if all(other[i] <= starts[i] for i in range(len(starts))):
        return False
return True""",
    ("continue", "pass", "with itself"),
    ("all(other[i] <= starts[i] for i in range(len(starts)))", "other < starts", "first difference"),
    ("return True", "pass", "without a return"),
)
solution(3, 5, """
result = []
for h in range(len(d)):
    first = max(scheduled[i] + d[i][h] for i in scheduled)
    last = min(scheduled[i] - d[h][i] for i in scheduled)
    result.append(set(range(first, last + 1)))
return result""",
    ("last + 1", "last", "latest start is left out"),
    ("- d[h][i]", "- d[i][h]", "needs the way back"),
    ("set(range(first, last + 1))", "range(first, last + 1)", "result[0] is a list, and has to be a set"),
)
solution(3, 6, """
open_ones = [i for i in range(len(d)) if i not in scheduled]
found = []
for j in open_ones:
    blockers = [i for i in open_ones if d[i][j] > 0 or (d[i][j] == 0 and d[j][i] < 0)]
    if not blockers:
        found.append(j)
return found""",
    (" or (d[i][j] == 0 and d[j][i] < 0)", "", "second way to come before"),
    ("i in open_ones if", "i in range(len(d)) if", "scheduled activities count"),
    ("return found", "return found[::-1]", "wrong order"),
)
solution(3, 7, """
pairs = []
for i in range(len(starts)):
    now = consumption(i, k, starts[i])
    if min(consumption(i, k, t) for t in allowed[i]) < now:
        pairs.append((-now, i))
return [i for _, i in sorted(pairs)]""",
    ("(-now, i)", "(now, i)", "take least first"),
    ("]) < now", "]) <= now", "takes the same"),
    ("sorted(pairs)", "pairs", "not sorted"),
)
solution(3, 8, """
weights = []
for value in values:
    weights.append((1 + max(values) - value) ** alpha)
return [w / sum(weights) for w in weights]""",
    ("max(values) - value", "value - min(values)", "greatest value gets"),
    ("w / sum(weights)", "w", "returns the weights"),
    (" ** alpha", "", "alpha is not used"),
)
solution(4, 5, """
starts, old = [0] * len(d), None
while starts != old:
    old = list(starts)
    for j in range(len(d)):
        ready = max(starts[i] + d[i][j] for i in range(len(d)))
        options = [t for t in allowed[j] if t >= ready]
        if not options:
            return None
        starts[j] = min(options)
return starts""",
    ("return starts", "print(starts)", "It prints, and returns nothing"),
    ("return starts", "pass", "Is a return missing"),
    ("t >= ready", "t > ready", "off by one"),
    ("d[i][j]", "d[j][i]", "wrong way round"),
    ("while starts != old", "if starts != old", "only once"),
)
solution(4, 6, """
now = usage(i, k, start)
return set(filter(lambda t: usage(i, k, t) < now, times))""",
    ("< now", "<= now", "same usage"),
    ("< now", "> now", "use more"),
    ("set(filter", "list(filter", "has to be a set"),
)
solution(4, 7, """
if set() in allowed:
    return True
for k in resources:
    least = 0
    for i in range(len(allowed)):
        least += min(consumption(i, k, t) for t in allowed[i])
    if least > k.capacity:
        return True
return False""",
    ("least > k", "least >= k", "equals the capacity"),
    ("return False", "    return False", "first resource"),
    ("set() in allowed", "False", "min("),
)
solution(4, 9, """
kept = []
for i in range(len(allowed)):
    kept.append({t for t in allowed[i] if not cannot_fit(restricted(allowed, i, {t}), resources)})
return kept""",
    ("if not cannot_fit", "if cannot_fit", "starts that have to go"),
    ("restricted(allowed, i, {t})", "allowed", "prunes too little"),
    ("return kept", "allowed[1].add(99)\nreturn kept", "It changes allowed"),
)
solution(4, 10, """
kept = [set() for _ in allowed]
for i in range(len(allowed)):
    for t in allowed[i]:
        narrow = [allowed[j] & set(range(t + d[i][j], t - d[j][i] + 1)) for j in range(len(d))]
        if not cannot_fit(narrow, resources):
            kept[i].add(t)
return kept""",
    ("d[j][i] + 1", "d[j][i]", "last start of each interval"),
    ("t - d[j][i]", "t + d[j][i]", "ends at t - d[j][i]"),
    ("cannot_fit(narrow,", "cannot_fit(restricted(allowed, i, {t}), ", "resource-bound test"),
)
solution(4, 11, """
first = earliest_within(allowed, d)[-1]
for end in sorted(allowed[-1]):
    early = [{t for t in allowed[i] if t <= end - d[i][-1]} for i in range(len(d))]
    if end >= first and not cannot_fit(early, resources):
        return end
return inf""",
    ("t <= end - d[i][-1]", "t < end - d[i][-1]", "exactly the end T"),
    ("t <= end - d[i][-1]", "t <= end", "has to start by T"),
    ("end >= first and ", "", "before that of ES(W)"),
)
solution(4, 12, """
for other in searched:
    if all(allowed[i].issubset(other[i]) for i in range(len(allowed))):
        return True
return False""",
    ("issubset", "issuperset", "wrong way round"),
    ("if all(", "if any(", "true of all"),
    ("return False", "    return False\nreturn False", "first searched node"),
)
solution(4, 13, """
k = overrun(resources, starts)[-1]
for i in range(len(starts)):
    cheaper = using_less(i, k, allowed[i], starts[i])
    if k.demands[i] and cheaper:
        visit(node.child(f"{i} uses less"), restricted(allowed, i, cheaper))""",
    ("visit(node.child(f\"{i} uses less\"), restricted(allowed, i, cheaper))", "node.child(i)", "visits none of them"),
    ("restricted(allowed, i, cheaper))", "allowed)", "calls itself without end"),
    ("i, cheaper))", "i, cheaper))\n        return", "held it, but none of its children does"),
)
solution(5, 5, """
order = sorted(times)
return [t for at, t in enumerate(order) if all(saves(i, resources, t, other) for other in order[:at])]""",
    ("t, other)", "other, t)", "swapped"),
    ("sorted(times)", "sorted(times, reverse=True)", "from the last to the first"),
    ("return [t for at, t in enumerate(order) if", "return [order[0]] + [t for at, t in enumerate(order) if at and", "IndexError"),
)
solution(5, 6, """
moved = [j for j in scheduled if scheduled[j] != starts[j]]
result = dict(scheduled)
for j in moved:
    del result[j]
if not moved and starts[i] == t:
    result[i] = t
return result""",
    ("dict(scheduled)", "scheduled", "It changes scheduled"),
    ("not moved and ", "", "case 1"),
    (" and starts[i] == t", "", "case 3"),
)
solution(5, 7, """
kept = set()
for later in times:
    if all(consumption(i, k, later) >= consumption(i, k, t) for k in resources):
        kept.add(later)
return kept""",
    (">= cons", "<= cons", "take no more"),
    (">= cons", "> cons", "this branch has to keep"),
    ("in resources", "in resources[:1]", "first resource"),
)
solution(5, 8, """
kept = set(times)
for t in earlier:
    kept = {later for later in kept if saves(i, resources, later, t)}
return kept""",
    ("later in kept", "later in times", "only with the last"),
    ("later, t)", "t, later)", "swapped"),
    ("if saves", "if not saves", "save nothing"),
)
solution(5, 9, """
i = min(set(range(len(names))) - set(scheduled))
options = dominant(i, resources, fitting_starts(i, resources, allowed[i], scheduled))
for t in options:
    later = {each for each in allowed[i] if each >= t}
    visit(node.child(t), restricted(allowed, i, later), scheduled, i, t, options)""",
    ("each >= t", "each == t", "keeps only the start t"),
    ("t, options)", "t, options)\n    break", "only the first start"),
    ("i, t, options)", "i, t)", "missing 1 required positional argument"),
)
solution(6, 5, """
for t in range(max(starts)):
    running = []
    for i in range(1, len(starts) - 1):
        if starts[i] <= t < starts[i] + project.activities[i - 1].duration:
            running.append(i)
    if not fit_together(project, running, t):
        return (t, running)""",
    ("t < starts", "t <= starts", "time when it ends"),
    ("return (t,", "return (t + 1,", "returns the period"),
    ("[i - 1]", "[i]", "IndexError"),
)
solution(6, 6, """
found = []
for stays in product((False, True), repeat=len(running)):
    staying = [i for i, stay in zip(running, stays) if stay]
    rest = [i for i in running if i not in staying]
    if fit_together(project, staying, t):
        if all(not fit_together(project, staying + [j], t) for j in rest):
            found.append(rest)
return found""",
    ("if all(not fit_together(project, staying + [j], t) for j in rest)", "if True", "is not minimal"),
    ("append(rest)", "append(staying)", "sets M that stay"),
    ("append(rest)", "append(set(rest))", "each N is a list"),
)
solution(6, 7, """
new = list(starts)
for j in delayed:
    for k in range(len(new)):
        new[k] = max(new[k], release + d[j][k])
return new""",
    ("list(starts)", "starts", "It changes starts"),
    ("d[j][k]", "d[k][j]", "wrong way round"),
    ("max(new[k],", "max(starts[k],", "only the last delayed"),
)
solution(6, 8, """
count = len(starts)
for t in times:
    busy = [i for i in range(1, count - 1) if starts[i] <= t < starts[i] + project.activities[i - 1].duration]
    pairs = [(i, j) for i in range(count) for j in range(count) if starts[i] <= t < starts[j]]
    if not busy and all(starts[j] - starts[i] != d[i][j] for i, j in pairs):
        return True
return False""",
    (" and all(starts[j] - starts[i] != d[i][j] for i, j in pairs)", "", "every idle time"),
    ("for i in range(count) for", "for i in range(1, count) for", "not counted among the early"),
    ("return False", "    return False\nreturn False", "only at the first time"),
)
solution(6, 9, """
for other in searched:
    if not any(other[i] > starts[i] for i in range(len(starts))):
        return True
return False""",
    ("other[i] > starts[i]", "other[i] >= starts[i]", "same time will do"),
    ("other[i] > starts[i]", "other[i] < starts[i]", "wrong way round"),
    ("not any(other[i] > starts[i] for i in range(len(starts)))", "other <= starts", "first difference"),
)
solution(6, 10, """
for waiting in alternatives(project, running, t):
    release = release_date(project, starts, list(set(running) - set(waiting)), t)
    if all(release <= -d[j][0] for j in waiting):
        visit(node.child(waiting), after_delay(starts, waiting, release, d))""",
    ("release <= -d", "release < -d", "exactly at the latest start"),
    ("list(set(running) - set(waiting))", "waiting", "comes from the delayed"),
    ("after_delay(starts, waiting, release, d)", "starts", "calls itself without end"),
)
solution(7, 6, """
start = ready
while start + mode.duration <= latest_finish:
    if all([has_room(k, schedule, mode, start) for k in project.resources]):
        return start
    start += 1
return None""",
    ("<= latest_finish", "< latest_finish", "finishes exactly at"),
    ("start + mode.duration <=", "start <=", "has to finish by then"),
    ("start += 1", "start + 1", "never ends"),
)
solution(7, 7, """
if mode.duration == 0 or last_start <= ready:
    return False
return all(has_room(k, schedule, mode, last_start - 1) for k in project.resources)""",
    ("mode.duration == 0 or ", "", "duration 0"),
    (" or last_start <= ready", "", "predecessors have finished"),
    ("return all(", "return any(", "room on all"),
)
solution(7, 9, """
for other in searched:
    is_over = max(each.finish for each in other.values()) <= start
    dearer = [k for k in project.resources if k.kind == "nonrenewable" and spent(k, other) > spent(k, schedule)]
    if set(other) == set(schedule) and is_over and not dearer:
        return True
return False""",
    ("set(other) == set(schedule) and ", "", "same activities"),
    (" and not dearer", "", "forgets the budgets"),
    (") <= start", ") < start", "ends exactly at start"),
)
solution(7, 10, """
for j in range(len(names)):
    if j in schedule or not before[j].issubset(schedule):
        continue
    for m, mode in enumerate(modes[j], 1):
        start = first_fit(project, schedule, mode, max(ready(j, schedule), last_start), latest_finish(j))
        if start is not None:
            visit(node.child((j, m)), schedule, j, m, start)""",
    ("start is not None", "start", "taken for no start"),
    ("enumerate(modes[j], 1)", "enumerate(modes[j][:1], 1)", "only the first mode"),
    ("max(ready(j, schedule), last_start)", "last_start", "is no solution"),
    ("max(ready(j, schedule), last_start)", "ready(j, schedule)", "before last_start"),
)
solution(8, 7, """
return len([effort for effort in efforts if effort is not None and budget >= effort])""",
    ("budget >= effort", "budget > effort", "equals the budget"),
    ("effort is not None and ", "", "effort = None"),
    ("len(", "sum(", "adds up the efforts"),
)
solution(8, 8, """
ratios = [slow[at] / fast[at] for at in range(len(slow)) if None not in (slow[at], fast[at])]
return prod(ratios) ** (1 / len(ratios))""",
    ("slow[at] / fast[at]", "fast[at] / slow[at]", "upside down"),
    ("prod(ratios) ** (1 / len(ratios))", "sum(ratios) / len(ratios)", "arithmetic mean"),
    (" ** (1 / len(ratios))", "", "take the root"),
)
solution(9, 5, """
found, day = [], first_day
for t in range(1, deadline + 1):
    if day in (6, 7):
        found.append(t)
    day = day % 7 + 1
return found""",
    ("deadline + 1", "deadline", "deadline itself"),
    ("[], first_day", "[], 1", "first_day is not used"),
    ("(6, 7)", "(5, 6)", "one too early"),
)
solution(9, 7, """
for capacity in range(100):
    found = prpsp.solve(project.with_resource(resource, capacity=capacity), compiled=False).makespan
    if found is not None and found <= makespan:
        return capacity""",
    ("found is not None and ", "", "found = None"),
    ("return capacity", "return found", "returns the makespan"),
    (" and found <= makespan", "", "any schedule"),
)
OWN_SEARCH = """
d, resources = distances(project), partial_resources(project)

def visit(node, allowed):
    allowed = interval_test(allowed, resources, d)
    starts = earliest_within(allowed, d)
    if starts is None or destructive_bound(allowed, resources, d) >= node.best:
        return node.prune("bound")
    if not overrun(resources, starts):
        return node.solution(starts)
    k = overrun(resources, starts)[0]
    for i, start in enumerate(starts):
        if less := using_less(i, k, allowed[i], start):
            visit(node.child(f"{i} takes less"), restricted(allowed, i, less))
            allowed = restricted(allowed, i, allowed[i] - less)

visit(root, windows(d))"""
solution(10, 1, OWN_SEARCH,
    ("\nvisit(root, windows(d))", "", "call of visit missing"),
    ("return node.solution(starts)", "return starts", "never calls node.solution"),
    ("restricted(allowed, i, less))", "allowed)", "calls itself without end"),
)
solution(10, 2, OWN_SEARCH,
    ("d, resources =", "interval_test, destructive_bound = (lambda w, *_: w), (lambda *_: 0)\nd, resources =", "The goal is at most"),
    (">= node.best", ">= node.best - 1", "misses the optimum"),
    ("if not overrun(resources, starts)", "if True", "is no solution"),
)
solution(10, 3, OWN_SEARCH,
    ("partial_resources(project)", "partial_resources(project)[-1:]", "is no solution"),
    ("if not overrun(resources, starts)", "if total(resources[0], starts) <= resources[0].capacity", "It stops at an error"),
    (">= node.best", ">= node.best - 1", "misses the optimum"),
)
solution(11, 1, """
i, sign, t = fact
if sign == ">=":
    return min(allowed[i]) >= t
return max(allowed[i]) <= t""",
    ("max(allowed[i])", "allowed[i].stop", "range's stop"),
    ("max(allowed[i])", "min(allowed[i])", "last one decides"),
    ("return max(allowed[i]) <= t", "max(allowed[i]) <= t", "without a return"),
)
solution(11, 2, """
open_facts = [fact for fact in nogood if not holds(fact, allowed)]
if len(open_facts) != 1 or holds(opposite(open_facts[0]), allowed):
    return None
return opposite(open_facts[0])""",
    ("return opposite(open_facts[0])", "return open_facts[0]", "the fact itself"),
    (" or holds(opposite(open_facts[0]), allowed)", "", "third row"),
    ("if not holds(fact", "if holds(fact", "Your result"),
)
solution(11, 4, """
p = project.activities[i - 1].duration
return {(i, ">=", t - p + 1), (i, "<=", t)}""",
    ("t - p + 1", "t - p", "one too early"),
    ('"<=", t)', '"<=", t + 1)', "one too late"),
    ('{(i, ">=", t - p + 1), (i, "<=", t)}', '[(i, ">=", t - p + 1), (i, "<=", t)]', "has to be a set"),
)
solution(11, 5, """
best = {}
for i, sign, t in facts:
    pick = max if sign == ">=" else min
    best[i, sign] = pick(t, best.get((i, sign), t))
return {(i, sign, t) for (i, sign), t in best.items()}""",
    ('max if sign == ">=" else min', "max", "greatest t for both"),
    ('max if sign == ">=" else min', 'min if sign == ">=" else max', "weakest"),
    ("{(i, sign, t) for (i, sign), t in best.items()}", "best", "is a dict, and has to be a set"),
)
solution(11, 7, """
nogood = strongest(nogood)
places = {origin(fact, trail): fact for fact in nogood}
if sum(place >= decisions_on(trail)[-1] for place in places) <= 1:
    return nogood
return traced_back((nogood - {places[max(places)]}) | trail[max(places)][1], trail)""",
    ("(nogood - {places[max(places)]})", "nogood", "calls itself without end"),
    ("return traced_back(", "traced_back(", "without a return"),
    (" | trail[max(places)][1]", "", "does not put in its causes"),
)
solution(12, 2, """
latest = [0] * len(p)
for i in range(len(p) - 1, 0, -1):
    successors = [j for j in range(len(p)) if i in before[j]]
    latest[i] = min([makespan] + [latest[j] for j in successors]) - p[i]
return latest""",
    ("min([makespan] +", "max([makespan] +", "should be"),
    (" - p[i]", "", "should be"),
    ("range(len(p) - 1, 0, -1)", "range(len(p) - 1, -1, -1)", "stays at 0"),
)
solution(12, 4, """
p, before = durations(project), predecessors(project)
node, scheduled = root, {0: 0}
for _ in range(len(p) - 1):
    eligible = [j for j in range(len(p)) if j not in scheduled and all(i in scheduled for i in before[j])]
    j = sorted(eligible, key=lambda j: priority[j])[0]
    t = max([0] + [scheduled[i] + p[i] for i in before[j]])
    while not fits(project, scheduled, j, t):
        t += 1
    scheduled[j] = t
    node = report(node, project, scheduled, j)
node.solution([scheduled[j] for j in sorted(scheduled)])""",
    ("priority[j])[0]", "-priority[j])[0]", "greatest priority value first"),
    ("for i in before[j]])\n", "for i in scheduled])\n", "waits for all that are scheduled"),
    ("node.solution(", "return (", "never calls node.solution"),
)
solution(12, 6, """
p, before = durations(project), predecessors(project)
node, scheduled, t = root, {0: 0}, 0
while len(scheduled) < len(p):
    for j in sorted(range(len(p)), key=lambda j: priority[j]):
        is_ready = j not in scheduled and all(i in scheduled and scheduled[i] + p[i] <= t for i in before[j])
        if is_ready and fits(project, scheduled, j, t):
            scheduled[j] = t
            node = report(node, project, scheduled, j)
    t += 1
node.solution([scheduled[j] for j in range(len(p))])""",
    ("key=lambda j: priority[j]", "key=lambda j: j", "does not use priority"),
    (" and scheduled[i] + p[i] <= t", "", "is no solution"),
    ("t += 1", "pass", "never ends"),
)
solution(12, 7, """
bound = 0
for k in project.resources:
    work = sum(a.duration * a.demands.get(k.name, 0) for a in project.activities)
    bound = max(bound, ceil(work / k.capacity))
return bound""",
    ("ceil(work / k.capacity)", "work // k.capacity", "rounds down"),
    ("a.duration * ", "", "without multiplying"),
    ("return bound", "    return bound", "first resource"),
)

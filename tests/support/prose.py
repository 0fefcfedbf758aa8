"""A lab's prose beside what its cells compute, so that a test can quote a claim and then check it."""

import ast
import contextlib
import io
import linecache
import re
from dataclasses import dataclass

import nbformat

import prpsp
from prpsp import course
from prpsp.course.judging.trials import sizes
from prpsp.search.narrator import State
from prpsp.search.tree_index import TreeIndex
from prpsp.views.replay.by_hand import HandSchedule
from prpsp.views.replay.questions import Quiz
from tests.support import exhaustive
from tests.support.solutions import LABS, blank, code_cells, solved

TABS = {"Bounds", "Compare", "Predict", "Rules", "What if", "You choose"}
CONTROL = re.compile(r"\b(?:[Pp]ress|[Uu]nder|open|tab|try|use) \*\*(.+?)\*\*|\*\*([^*]+)\*\* shows")
CHECKABLE = re.compile(
    r"\d|\*\*|\b(Drag|Press|Step|Tick|Look|Watch|Click|Choose|Predict|drag|press|tick|click|choose)\b"
)
# What has a digit or is bold, and claims nothing about a project.
NO_CLAIM = re.compile(
    r"^#.*|^\d\. |\[.*?\]\(.*?\.ipynb\)|\b[Ll]abs? \d+((, | and | to )\d+)*"
    r"|\*\*[^*]*(minutes|hours)\.?\*\*|\*\*(Shift\+Enter)\*\*|choose \*\*Run ▸.*?\*\*|in place of the `0`"
    r"|\b(19|20)\d\d\b|\b(Section|Figure|Table|Lemma|Theorem) [\d.]+",
    re.MULTILINE,
)
SLOW = re.compile(r"^sheet\.|\bjudge\(|^feedback\b|\brace\b", re.MULTILINE)


def paragraphs(notebook):
    """Each paragraph, list or table, with the place of its cell."""
    cells = [(at, cell.source) for at, cell in enumerate(notebook.cells) if cell.cell_type == "markdown"]
    return [(at, text) for at, source in cells for text in source.split("\n\n")]


def controls_in(text):
    return {first or second for first, second in CONTROL.findall(text)}


def controls_named():
    """The explorer's buttons and tabs that the labs tell students to press or open."""
    texts = [text for path in LABS.values() for _, text in paragraphs(nbformat.read(path, 4))]
    return set().union(*map(controls_in, texts))


def numbers(text):
    return [int(each) for each in re.findall(r"-?\d+", text)]


@dataclass
class Explored:
    """The arguments of a cell's `prpsp.explore`."""

    arguments: tuple
    keywords: dict

    @property
    def tabs(self):
        tabs = set(self.keywords.get("tabs", TABS)) | {self.keywords.get("tab")}
        return tabs | {"Compare"} if "compare" in self.keywords else tabs

    def trace(self, **changes):
        """The search that it shows, or the one that a student gets by choosing, or by ticking rules."""
        first, *rest = self.arguments
        if isinstance(first, prpsp.Trace):
            assert not changes
            return first
        own = {key: v for key, v in self.keywords.items() if key not in ("step", "node", "tab", "tabs", "compare")}
        return prpsp.trace(first, *rest, compiled=False, **own | changes)


class Lab:
    """A lab with the model solutions, run without its marking and its widgets. Its variables are attributes."""

    def __init__(self, number):
        self.notebook = solved(number, 0) if number else blank(0, 0)
        self.number, self.paragraphs, self.quoted = number, paragraphs(self.notebook), set()
        self.scope, self.outputs = {"__name__": "__main__", "explored": lambda *a, **k: Explored(a, k)}, {}
        for at, cell in enumerate(self.notebook.cells):
            source = re.sub(r"sheet\.use\(\d+, (\w+)\)", r"\1", cell.source)
            if cell.cell_type == "code" and not SLOW.search(source):
                self.outputs[at] = self.run(source.replace("prpsp.explore(", "explored("))

    def __getattr__(self, name):
        return self.scope[name]

    def run(self, source):
        """What this code prints, or else the value of its last line."""
        name, tree = f"<code {hash(source)}>", ast.parse(source)
        linecache.cache[name] = (0, None, source.splitlines(True), name)
        last = tree.body.pop().value if tree.body and isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(tree, name, "exec"), self.scope)
            value = eval(compile(ast.fix_missing_locations(ast.Expression(last)), name, "eval"), self.scope)
        return printed.getvalue() or value

    def source(self, code):
        (found,) = [cell.source for cell in code_cells(self.notebook) if code in cell.source]
        return found

    def output(self, code):
        """The output of the only cell that has this code."""
        (found,) = [value for at, value in self.outputs.items() if code in self.notebook.cells[at].source]
        return found

    def find(self, quotation):
        found = [each for each in self.paragraphs if quotation in each[1]]
        assert len(found) == 1, f"{len(found)} paragraphs say {quotation!r}"
        self.quoted.add(found[0])
        return found[0]

    def says(self, quotation):
        """Register a claim, which the caller goes on to check. Return the numbers in it."""
        self.find(quotation)
        return numbers(quotation)

    def defines(self, *quotations):
        """Exempt paragraphs that only define something or set a task."""
        for quotation in quotations:
            self.find(quotation)

    def table(self, quotation):
        """The cells of the table with these words, without its header."""
        rows = self.find(quotation)[1].splitlines()[2:]
        return [[cell.strip() for cell in row[1:-1].split("|")] for row in rows]

    def explorer(self, quotation, above=False):
        """The next explorer below or above these words. It has to have the tabs that their paragraph names."""
        at, text = self.find(quotation)
        places = [place for place, value in self.outputs.items() if isinstance(value, Explored)]
        place = max(each for each in places if each < at) if above else min(each for each in places if each > at)
        assert controls_in(text) & TABS <= self.outputs[place].tabs
        return self.outputs[place]

    def asks_for_a_counterexample(self):
        """The rule does no harm on the lab's project, and loses the optimum on the model answer."""
        self.says("the search finds the same makespan without it and with it")
        assert self.output("mine = Project(") == (exhaustive.optimum(self.mine),) * 2
        self.says("change the project until the second number is greater than the first, or `None`")
        (self.scope["mine"],) = [a for a in course.answers(self.number, [0])[0] if isinstance(a, prpsp.Project)]
        right, wrong = self.run(self.source("mine = Project(").splitlines()[-1])
        assert right == exhaustive.optimum(self.mine)
        assert wrong is None or wrong > right

    def unquoted(self):
        """The paragraphs with a number or an instruction that no test has quoted."""
        left = [each[1] for each in self.paragraphs if each not in self.quoted]
        return [text for text in left if CHECKABLE.search(NO_CLAIM.sub("", text))]


def by_hand(project, **moves):
    """The earliest schedule, after dragging these activities by so many periods."""
    hand = HandSchedule(project, State((None,) * len(project.names), None))
    for name, periods in moves.items():
        hand.drag(project.index(name), periods)
    return hand


def dragged_to_the_optimum(project):
    """The makespan after dragging an infeasible earliest schedule to a best one, within the time axis."""
    hand, rows = by_hand(project), exhaustive.feasible_starts(project)
    assert hand.violations
    for i, start in list(enumerate(rows[rows[:, -1].argmin()].tolist()))[1:-1]:
        while hand.state.starts[i] < start:
            assert hand.state.starts[i] + project.activities[i - 1].duration < hand.span
            hand.drag(i, 1)
    assert not hand.violations
    return hand.state.starts[-1]


def paths(trace):
    """Each node's attributes and steps, by the labels that lead to it, such as "D≥4 B≥4"."""
    tree, labels = trace.tree(), {}
    for node in tree:
        labels[node] = "".join(f"{labels[above]} {label}" for above, _, label in tree.in_edges(node, "label")).strip()
    return {labels[n]: data | {"steps": [trace[at] for at in data["steps"]]} for n, data in tree.nodes(data=True)}


def picking(*picks):
    """A `choose` that takes these candidates in turn, and then the defaults."""
    left = iter(picks)
    return lambda choice: next(left, None)


def has_questions(trace):
    """Whether the tab Predict has something to ask."""
    return Quiz(TreeIndex(trace)).next_question(0) is not None


def judged_on(kind):
    """The number of the judge's projects of this kind."""
    return sum(sizes(kind).values())


def every_run(explored):
    """The trace for each way to make a search's choices."""
    open_ = [[]]
    while open_:
        picks, made = open_.pop(), []

        def choose(choice, picks=picks, made=made):
            if len(made) >= len(picks):
                open_.extend([*made, other] for other in choice.candidates if other != choice.default)
            made.append(picks[len(made)] if len(made) < len(picks) else choice.default)
            return made[-1]

        yield explored.trace(choose=choose)

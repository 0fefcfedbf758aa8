"""The cactus plot of an experiment."""

import math

from prpsp.views.figures import Figure, figure
from prpsp.views.sketch import AMBER, BLUE, FAINT, GAP, GREEN, GREY, RED, Mark, Sketch, literal, ticks, tinted

COLOURS = (BLUE, AMBER, GREEN, RED, GREY)
SYMBOLS = {"circle": "●", "square": "■", "diamond": "◆", "triangle-up": "▲"}
LEAST = {"seconds": 1e-4, "nodes": 1}


def cactus(efforts: dict[str, list[float]], measure: str) -> Figure:
    logs = {
        name: sorted(math.log10(max(value, LEAST[measure])) for value in values) for name, values in efforts.items()
    }
    everything = [value for values in logs.values() for value in values] or [0]
    low, high, most = math.floor(min(everything)), math.floor(max(everything)) + 1, max([1, *map(len, logs.values())])
    sketch = Sketch(290 + 14 * len(logs), (44, 10, 24, 40 + 14 * len(logs)))
    sketch.lines([[(power, 0), (power, most)] for power in range(low, high + 1)], FAINT)
    sketch.caption(f"{measure} →{GAP}↑ instances proved optimal or infeasible within that many", 22)
    for number, (name, values) in enumerate(logs.items()):
        colour, symbol = COLOURS[number % len(COLOURS)], list(SYMBOLS)[number % len(SYMBOLS)]
        stairs = [(value, count + rise) for count, value in enumerate(values) for rise in (0, 1)]
        sketch.lines([[*stairs, (high, len(values))]], colour, 1.5)
        marks = [
            Mark(value, count, hover=literal(f"{name}: {count} by {10**value:.3g}"))
            for count, value in enumerate(values, 1)
        ]
        sketch.marks(marks[:: 1 + len(marks) // 30], symbol, colour, 7)
        sketch.caption(f"{tinted(SYMBOLS[symbol], colour)} {literal(name, 90)}", 36 + 14 * number)
    sketch.axis("x", (low, high), range(low, high + 1), [f"{10**power:,}" for power in range(low, high + 1)])
    sketch.axis("y", (0, 1.04 * most), ticks(most, 8))
    return figure(sketch.spec())

"""The cactus plot of an experiment."""

import math

from prpsp.views.drawing.sketch import AMBER, BLUE, FAINT, GAP, GREEN, GREY, RED, Mark, Sketch, Spec, ticks
from prpsp.views.drawing.text import literal, tinted

COLOURS = (BLUE, AMBER, GREEN, RED, GREY)
SYMBOLS = {"circle": "●", "square": "■", "diamond": "◆", "triangle-up": "▲"}
LEAST = {"seconds": 1e-4, "nodes": 1}


def cactus_spec(efforts: dict[str, list[float]], limits: dict[str, float], measure: str) -> Spec:
    """Draw how many instances each setting decides within a given effort, and return the figure's JSON.

    `efforts` has the seconds or nodes of each setting's decided runs. `limits` has the least effort at which one of its
    other runs was stopped, beyond which nothing is known.
    """
    stops = {name: math.log10(max(value, LEAST[measure])) for name, value in limits.items()}
    logs = {
        name: sorted(math.log10(max(value, LEAST[measure])) for value in values) for name, values in efforts.items()
    }
    everything = [value for values in logs.values() for value in values] + list(stops.values()) or [0]
    low = math.floor(min(everything))
    high = max(everything)
    most = max([1, *map(len, logs.values())])
    powers = range(low, math.floor(high) + 1)
    sketch = Sketch(290 + 14 * len(logs), (44, 10, 24, 40 + 14 * len(logs)))
    sketch.lines([[(power, 0), (power, most)] for power in powers], FAINT)
    sketch.caption(f"{measure} →{GAP}↑ instances proved optimal or infeasible within that many", 22)
    for number, (name, values) in enumerate(logs.items()):
        colour, symbol = COLOURS[number % len(COLOURS)], list(SYMBOLS)[number % len(SYMBOLS)]
        stairs = [(value, count + rise) for count, value in enumerate(values) for rise in (0, 1)]
        end = max([stops.get(name, high), *values])
        sketch.lines([[*(stairs or [(low, 0)]), (end, len(values))]], colour, 1.5)
        stopped = ""
        if name in stops:
            hover = literal(f"{name}: stopped at {limits[name]:.3g} {measure}")
            sketch.marks([Mark(end, len(values), hover=hover)], "x", colour, 10)
            stopped = f"{GAP}{tinted('✕', colour)} where its other runs were stopped"
        marks = [
            Mark(value, count, hover=literal(f"{name}: {count} by {10**value:.3g}"))
            for count, value in enumerate(values, 1)
        ]
        sketch.marks(marks[:: 1 + len(marks) // 30], symbol, colour, 7)
        sketch.caption(f"{tinted(SYMBOLS[symbol], colour)} {literal(name, 60)}{stopped}", 36 + 14 * number)
    sketch.axis("x", (low, high + 0.03 * (high - low) + 0.01), powers, [f"{10**power:,}" for power in powers])
    sketch.axis("y", (0, 1.04 * most), ticks(most, 8))
    return sketch.spec()

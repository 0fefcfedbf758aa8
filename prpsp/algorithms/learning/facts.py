"""All that the learner knows is bounds on whole-number variables.

Variable v has two bounds: bound 2v is its least value, and bound 2v + 1 is minus its greatest, so both only rise.
A fact says that a bound is at least some value. It is kept as one number, with 42 bits for the value and its
sign. That holds every time and every consumption, which is at most 10^12, but not every capacity.
"""

from typing import Any

BOUND_BITS = 22
# Variable 0 is the project's start, which is 0.
ALWAYS, NEVER = 0, 1 << BOUND_BITS


def fact(bound: Any, value: Any) -> Any:
    return (value << BOUND_BITS) + bound


def bound_of(fact: Any) -> Any:
    return fact & (NEVER - 1)


def value_of(fact: Any) -> Any:
    return fact >> BOUND_BITS


def at_least(variable: Any, value: Any) -> Any:
    return fact(2 * variable, value)


def at_most(variable: Any, value: Any) -> Any:
    return fact(2 * variable + 1, -value)


def opposite(known: Any) -> Any:
    return fact(bound_of(known) ^ 1, 1 - value_of(known))

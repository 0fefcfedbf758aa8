"""Facts, the literals of lazy clause generation: statements such as S_A ≥ 4, each packed into one integer.

Variable v has two bounds: bound 2v is its lower bound, and bound 2v + 1 is minus its upper bound, so both only rise.
A fact says that a bound is at least some value. Its low bits hold the bound's number, and the other 42 the value and
its sign. That is enough for every time and every consumption, which is at most 10^12, but not for every capacity.
"""

from typing import Any

BOUND_BITS = 22
# Variable 0 is the project's start, which is fixed at 0. So S_0 ≥ 0 is always true, and S_0 ≥ 1 never.
ALWAYS, NEVER = 0, 1 << BOUND_BITS


def fact(bound: Any, value: Any) -> Any:
    """Return the fact "the bound with this number is at least `value`", packed into one integer."""
    return (value << BOUND_BITS) + bound


def bound_of(fact: Any) -> Any:
    """Return the number of the bound that a fact is about: 2v or 2v + 1 for variable v."""
    return fact & (NEVER - 1)


def value_of(fact: Any) -> Any:
    """Return the value that a fact requires of its bound. For an upper bound, this is the negated limit."""
    return fact >> BOUND_BITS


def at_least(variable: Any, value: Any) -> Any:
    """Return the fact variable ≥ value."""
    return fact(2 * variable, value)


def at_most(variable: Any, value: Any) -> Any:
    """Return the fact variable ≤ value."""
    return fact(2 * variable + 1, -value)


def opposite(known: Any) -> Any:
    """Return the negation of a fact: v ≥ x becomes v ≤ x − 1, and the other way round."""
    return fact(bound_of(known) ^ 1, 1 - value_of(known))

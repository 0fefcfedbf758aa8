"""Bitsets: sets of small integers as rows of 64-bit words. Member t is bit t % 64 of word t // 64."""

import numpy as np
from numpy.typing import NDArray

from prpsp.search.source import NONE, Ints, compiled_as

WORD = (1 << 64) - 1


@compiled_as("cttz")
def trailing_zeros(word: int) -> int:
    """Return the number of zeros below the lowest set bit of a word that is not 0."""
    return (int(word) & -int(word)).bit_length() - 1


@compiled_as("ctlz")
def leading_zeros(word: int) -> int:
    """Return the number of zeros above the highest set bit of a 64-bit word."""
    return 64 - (int(word) & WORD).bit_length()


@compiled_as("ctpop")
def ones(word: int) -> int:
    """Return the number of set bits in a word (its population count)."""
    return (int(word) & WORD).bit_count()


def from_bit(t: int) -> int:
    """Return a mask for the word that holds t, with the bits from t upwards set."""
    return -1 << (t & 63)


def up_to_bit(t: int) -> int:
    """Return a mask for the word that holds t, with the bits from t downwards set."""
    return -1 if t & 63 == 63 else ~from_bit(t + 1)


def contains(members: Ints, t: int) -> bool:
    """Return whether t is in the bitset."""
    return (members[t >> 6] >> (t & 63)) & 1 != 0


def add(members: Ints, t: int) -> None:
    """Put t into the bitset."""
    members[t >> 6] |= from_bit(t) & up_to_bit(t)


def remove(members: Ints, t: int) -> None:
    """Take t out of the bitset, if it is there."""
    members[t >> 6] &= ~(from_bit(t) & up_to_bit(t))


def first_from(members: Ints, t: int) -> int:
    """Return the least member that is at least t, or NONE."""
    t = max(t, 0)
    wanted = from_bit(t)
    for w in range(t >> 6, len(members)):
        if members[w] & wanted:
            return 64 * w + trailing_zeros(members[w] & wanted)
        wanted = -1
    return NONE


def last_up_to(members: Ints, t: int) -> int:
    """Return the greatest member that is at most t, or NONE."""
    t = min(t, 64 * len(members) - 1)
    wanted = up_to_bit(t)
    for w in range(t >> 6, -1, -1):
        if members[w] & wanted:
            return 64 * w + 63 - leading_zeros(members[w] & wanted)
        wanted = -1
    return NONE


def keep_between(members: Ints, first: int, last: int) -> None:
    """Remove all members outside first … last. Both limits must lie within the bitset's range."""
    for w in range(first >> 6):
        members[w] = 0
    members[first >> 6] &= from_bit(first)
    members[last >> 6] &= up_to_bit(last)
    for w in range((last >> 6) + 1, len(members)):
        members[w] = 0


def keep_common(members: Ints, others: Ints) -> bool:
    """Intersect `members` with `others` in place, and return whether that removed any member."""
    lost = 0
    for w in range(len(members)):
        lost |= members[w] & ~others[w]
        members[w] &= others[w]
    return lost != 0


def remove_all(members: Ints, others: Ints) -> bool:
    """Subtract `others` from `members` in place, and return whether that removed any member."""
    lost = 0
    for w in range(len(members)):
        lost |= members[w] & others[w]
        members[w] &= ~others[w]
    return lost != 0


def is_subset(some: Ints, others: Ints) -> bool:
    """Return whether every member of the first bitset is in the second."""
    for w in range(len(some)):
        if some[w] & ~others[w]:
            return False
    return True


def size(members: Ints) -> int:
    """Return the number of members of a bitset."""
    total = 0
    for word in members:
        total += ones(word)
    return total


def packed(flags: NDArray[np.bool_]) -> Ints:
    """Turn each row of Booleans into a bitset. The length of a row must be a multiple of 64."""
    return np.packbits(flags, axis=-1, bitorder="little").view("<i8")


def unpacked(members: Ints) -> tuple[int, ...]:
    """Return the members of a bitset in rising order."""
    flags = np.unpackbits(np.ascontiguousarray(members, "<i8").view(np.uint8), bitorder="little")
    return tuple(np.flatnonzero(flags).tolist())

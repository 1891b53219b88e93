"""What several questions share. A privacy level is drawn as its *odds*, the whole number e^α."""

from collections.abc import Iterable, Sequence
from fractions import Fraction


def flip_chance(odds: int) -> Fraction:
    return Fraction(1, 1 + odds)


def slope(odds: int) -> Fraction:
    """Return 1 - 2q, by which randomised response shrinks a change."""
    return Fraction(odds - 1, odds + 1)


def total(values: Iterable[Fraction | int]) -> Fraction:
    return Fraction(sum(values))


def mean(values: Sequence[Fraction | int]) -> Fraction:
    return total(values) / len(values)


def column_ratios(channel: list[list[Fraction]]) -> list[Fraction]:
    return [max(column) / min(column) for column in zip(*channel, strict=True)]


def score(u: list[int], v: list[int], split: int) -> Fraction:
    """Return the product of the CUSUMs of two series of numbers."""
    left, right = split, len(u) - split
    # These are the differences of the means times left × right, which are whole numbers.
    gap_u, gap_v = (right * sum(x[:split]) - left * sum(x[split:]) for x in (u, v))
    return Fraction(gap_u * gap_v, left * right * len(u))

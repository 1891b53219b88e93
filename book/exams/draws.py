"""Random choices that are the same on every platform, and in every version of Python."""

import hashlib
import json
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import TypeVar

Item = TypeVar("Item")
Edges = list[tuple[int, int]]


class Unsuitable(Exception):
    """The numbers drawn would make a poor question, so they must be drawn again."""


def require(condition: bool) -> None:
    if not condition:
        raise Unsuitable


class Draw:
    """A stream of choices. Each is a hash of the seed, the stream's name and a counter."""

    def __init__(self, seed: str, name: str) -> None:
        # Systems differ in whether they type an accented letter as one character or as two.
        self._key = json.dumps([unicodedata.normalize("NFC", seed), name])
        self._count = 0

    def integer(self, least: int, most: int) -> int:
        """Draw a whole number. Both ends are included."""
        self._count += 1
        digest = hashlib.sha256(f"{self._key}{self._count}".encode()).digest()
        return least + int.from_bytes(digest, "big") % (most - least + 1)

    def integers(self, count: int, least: int, most: int) -> list[int]:
        return [self.integer(least, most) for _ in range(count)]

    def choice(self, items: Sequence[Item]) -> Item:
        return items[self.integer(0, len(items) - 1)]

    def sample(self, items: Iterable[Item], count: int) -> list[Item]:
        """Draw without replacement, in a random order."""
        left = list(items)
        return [left.pop(self.integer(0, len(left) - 1)) for _ in range(count)]

    def fraction(self, choices: str) -> Fraction:
        """Draw one of the fractions in a text such as "1/2 1/3 0.05"."""
        return Fraction(self.choice(choices.split()))

    def tenths(self, least: int = 1, most: int = 9) -> Fraction:
        return Fraction(self.integer(least, most), 10)

    def law(self, outcomes: int) -> list[Fraction]:
        """Draw positive probabilities, in tenths, that add up to 1."""
        cuts = [0, *sorted(self.sample(range(1, 10), outcomes - 1)), 10]
        return [Fraction(cuts[k + 1] - cuts[k], 10) for k in range(outcomes)]

    def signs(self, count: int) -> list[int]:
        return [self.choice([-1, 1]) for _ in range(count)]

    def edges(self, nodes: int, count: int) -> Edges:
        """Draw a network on the nodes 1, 2, …, with no edge from a node to itself."""
        return sorted(self.sample(combinations(range(1, nodes + 1), 2), count))

"""The latest snapshots, and their products with each other, which grow by one row at each step."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras._product import product
from netldp_core.extras.detect._movement.parts import Parts
from netldp_core.extras.detect._pairs import MARGIN
from netldp_core.extras.detect._sums.gram import Floats, Times

_FEWEST_BEFORE = 16  # snapshots before an ending, which show how the network ordinarily moves
_CYCLES_BEFORE = 2  # and which hold this many of each phase
_FAR_OFF = 1e4  # an origin is moved if its squared distance is this many times a usual one


@dataclass(frozen=True, eq=False)
class Window:
    """All that the scores learn from a window is the same after any shuffle within its phases.

    Attributes
    ----------
    snapshots : tuple of arrays
        As they came, the oldest first.
    origin : array of a snapshot's shape
        One that came earlier, and is like them. It is taken off all, to save float32's digits.
    differences : array of shape (size, entries)
        Each snapshot less the origin, flattened.
    products : array of shape (size, size)
        Their inner products.
    positions : integer array of shape (size,)
        When each came.
    period : int
        The length of the cycle, or 1.
    """

    snapshots: tuple[NDArray[Any], ...]
    origin: Floats
    differences: NDArray[np.float32]
    products: Floats
    positions: Times
    period: int

    @classmethod
    def of(
        cls, snapshots: Sequence[NDArray[Any]], origin: NDArray[Any], positions: Times, period: int
    ) -> "Window":
        """Work everything out afresh."""
        origin = origin.astype(np.float64)
        differences = np.array([_difference(snapshot, origin) for snapshot in snapshots])
        return cls(tuple(snapshots), origin, differences, _products(differences), positions, period)

    def extended(self, snapshot: NDArray[Any], position: int, most: int) -> "Window":
        """Return a new window that ends with this snapshot, and holds at most so many."""
        kept = slice(1 - most, None)
        snapshots = (*self.snapshots[kept], snapshot)
        positions = np.append(self.positions[kept], position)
        differences = np.vstack([self.differences[kept], _difference(snapshot, self.origin)])
        products = np.pad(self.products[kept, kept], (0, 1))
        products[-1] = products[:, -1] = differences @ differences[-1]

        to_origin = products[-1, -1]
        to_others = to_origin + products.diagonal()[:-1] - 2 * products[-1, :-1]
        if to_origin > _FAR_OFF * max(0, np.median(to_others)):
            return Window.of(snapshots, snapshot, positions, self.period)
        return Window(snapshots, self.origin, differences, products, positions, self.period)

    @property
    def size(self) -> int:
        return len(self.positions)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.origin.shape

    @property
    def phases(self) -> Times:
        return self.positions % self.period

    @property
    def longest(self) -> int:
        """The longest ending that may be scored: at most half the window, and 0 while it fills."""
        before = max(_FEWEST_BEFORE, _CYCLES_BEFORE * self.period)
        longest = min(self.size // 2, self.size - before)
        return longest if longest >= MARGIN else 0

    def splits(self) -> Times:
        """List every place at which an ending may begin."""
        return np.arange(self.size - self.longest, self.size - MARGIN + 1)

    def lengths(self, shortest: int, longest: int) -> Times:
        """List those of 2, 3, 4, 6, 8, 12, 16, 24, … that lie between the two, both included."""
        powers = 2 ** np.arange(self.size.bit_length())
        lengths = np.union1d(2 * powers, 3 * powers)
        return lengths[(lengths >= shortest) & (lengths <= longest)]

    @cached_property
    def rows(self) -> NDArray[np.float32]:
        """The differences, or with a cycle each snapshot less the mean of its phase."""
        if self.period == 1:
            return self.differences
        _, phase_of, counts = np.unique(self.phases, return_inverse=True, return_counts=True)
        is_in_phase = np.arange(len(counts))[:, None] == phase_of
        means = (is_in_phase / counts[:, None]).astype(np.float32) @ self.differences
        return np.asarray(self.differences - means[phase_of])

    def parts(self) -> Parts:
        products = self.products.copy() if self.period == 1 else _products(self.rows)
        return Parts(self, products, to_shuffle=True)

    @cached_property
    def mean_row(self) -> NDArray[np.float32]:
        return _mean(self.rows)

    def mean(self, start: int = 0, stop: int | None = None) -> Floats:
        """Return the mean of some snapshots, by default all, with the cycle taken out."""
        row = self.mean_row if (start, stop) == (0, None) else _mean(self.rows[start:stop])
        if self.period > 1:
            row = row + _mean(self.differences)
        return np.asarray(self.origin + row.reshape(self.shape))


def _difference(snapshot: NDArray[Any], origin: Floats) -> NDArray[np.float32]:
    return np.asarray(snapshot - origin, dtype=np.float32).ravel()


def _products(rows: NDArray[np.float32]) -> Floats:
    return product(rows, rows.T).astype(np.float64)


def _mean(rows: NDArray[np.float32]) -> NDArray[np.float32]:
    """A product is far quicker than NumPy's own sum down the columns."""
    return np.ones(len(rows), np.float32) @ rows / np.float32(len(rows))

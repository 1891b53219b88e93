"""The latest snapshots, and their products with each other, which grow by one row at each step."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._sums.gram import Floats, Times
from netldp_core.detection.pairs import MARGIN

_FEWEST_BEFORE = 16  # snapshots before an ending, which show how the network ordinarily moves
_CYCLES_BEFORE = 2  # and which hold this many of each phase
_FAR_OFF = 0.99  # if this share of the squares is the distance to the origin, it is moved


@dataclass(frozen=True, eq=False)
class Window:
    """All that the scores learn from a window is the same after any shuffle within its phases.

    Attributes
    ----------
    origin : array of a snapshot's shape
        An earlier snapshot, which is taken off all of them, to save float32's digits.
    differences : array of shape (size, entries)
        Each snapshot less the origin, flattened.
    products : array of shape (size, size)
        Their inner products.
    positions : integer array of shape (size,)
        When each came.
    period : int
        The length of the cycle, or 1.
    """

    origin: Floats
    differences: NDArray[np.float32]
    products: Floats
    positions: Times
    period: int

    @classmethod
    def starting_with(cls, snapshot: NDArray[Any], position: int, period: int) -> "Window":
        differences = np.zeros((1, snapshot.size), dtype=np.float32)
        origin = snapshot.astype(np.float64)
        return cls(origin, differences, np.zeros((1, 1)), np.array([position]), period)

    def extended(self, snapshot: NDArray[Any], position: int, most: int) -> "Window":
        """Return a new window that ends with this snapshot, and holds at most so many."""
        kept = slice(1 - most, None)
        newest = (snapshot - self.origin).astype(np.float32).ravel()
        differences = np.vstack([self.differences[kept], newest])
        products = np.pad(self.products[kept, kept], (0, 1))
        products[-1] = products[:, -1] = differences @ newest
        positions = np.append(self.positions[kept], position)
        origin = self.origin
        if products.mean() > _FAR_OFF * products.diagonal().mean():
            origin = snapshot.astype(np.float64)
            differences -= newest
            products = (differences @ differences.T).astype(np.float64)
        return Window(origin, differences, products, positions, self.period)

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
        """The differences, with every phase moved to the mean of them all."""
        if self.period == 1:
            return self.differences
        weights, phase_of = self._phase_offsets
        rows: NDArray[np.float32] = (weights.astype(np.float32) @ self.differences)[phase_of]
        return np.subtract(self.differences, rows, out=rows)

    @property
    def products_of_rows(self) -> Floats:
        if self.period == 1:
            return self.products.copy()
        weights, phase_of = self._phase_offsets
        levelling = np.eye(self.size) - weights[phase_of]
        return np.asarray(levelling @ self.products @ levelling.T)

    @cached_property
    def mean_row(self) -> NDArray[np.float32]:
        return np.ones(self.size, np.float32) @ self.differences / np.float32(self.size)

    def mean(self, start: int = 0, stop: int | None = None) -> Floats:
        """Return the mean of some rows, by default all, as a snapshot."""
        row = self.mean_row if (start, stop) == (0, None) else self.rows[start:stop].mean(axis=0)
        return np.asarray(self.origin + row.reshape(self.shape))

    @cached_property
    def _phase_offsets(self) -> tuple[Floats, NDArray[np.intp]]:
        """Weights that give each phase's mean less the overall one, and each snapshot's phase."""
        _, phase_of, counts = np.unique(self.phases, return_inverse=True, return_counts=True)
        is_in_phase = np.arange(len(counts))[:, None] == phase_of
        return is_in_phase / counts[:, None] - 1 / self.size, phase_of

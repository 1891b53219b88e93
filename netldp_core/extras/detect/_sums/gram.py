"""Sums of the Gram matrix G[a, b] = ⟨U(a), V(b)⟩ (Chapter 9, "One matrix product").

Every score sees the data only through three such sums: over the pairs of times before the split,
after it, and in the whole window. With two-dimensional prefix sums of G, each costs O(1).
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netldp_core._arrays import accumulate_rows
from netldp_core.extras.detect._sums.snapshots import Snapshots
from netldp_core.extras.detect._sums.streaming import StreamedSquares

Floats: TypeAlias = NDArray[np.float64]
Times: TypeAlias = NDArray[np.int64]


class Sums(NamedTuple):
    """For each split: the three sums of G, and the number of snapshots on each side."""

    before: Floats
    after: Floats
    whole: Floats
    left: Floats
    right: Floats

    def products(self) -> Floats:
        """Return the inner product of the two CUSUMs, the statistic of Algorithm 1."""
        before, after, whole, left, right = self
        across = whole - before - after
        total = right**2 * before + left**2 * after - left * right * across
        return total / (left * right * (left + right))

    def squared_jumps(self) -> Floats:
        """Estimate the squared jump, where G is X Xᵀ with a zero diagonal.

        It is the mean of ⟨X(a), X(b)⟩ over pairs a ≠ b before the split, plus that after it, less
        twice that across it: unbiased if each side has one mean. Each side needs two snapshots.
        """
        before, after, whole, left, right = self
        mean_before = before / (left * (left - 1))
        mean_after = after / (right * (right - 1))
        across = whole - before - after  # which counts each pair in both orders
        return mean_before + mean_after - across / (left * right)

    def pair_scores(self) -> Floats:
        """Weight `squared_jumps` so that, when nothing changes, every split has one variance."""
        return self.squared_jumps() / pair_spread(self.left, self.right)


def pair_spread(left: NDArray[Any], right: NDArray[Any]) -> Floats:
    """Return the null standard deviation of `Sums.squared_jumps`, up to a constant factor."""
    within = 1 / (left * (left - 1)) + 1 / (right * (right - 1))
    across = 2 / (left * right)
    return np.asarray(np.sqrt(within + across))


def prefix_sums(gram: NDArray[Any]) -> Floats:
    """Return P with P[a, b] = gram[:a, :b].sum()."""
    prefix = np.zeros((len(gram) + 1, len(gram) + 1))
    prefix[1:, 1:] = gram
    accumulate_rows(prefix)
    return np.cumsum(prefix, axis=1, out=prefix)


def table_sums(prefix: Floats, start: Times, split: Times, stop: Times) -> Sums:
    """Look the sums up in `prefix_sums`."""

    def square(low: Times, high: Times) -> Any:
        corners = prefix[high, high] + prefix[low, low]
        return corners - prefix[low, high] - prefix[high, low]

    before = square(start, split)
    after = square(split, stop)
    return Sums(before, after, square(start, stop), *_sides(start, split, stop))


def streamed_sums(
    u: Snapshots, v: Snapshots, start: Times, split: Times, stop: Times, *, hollow: bool = False
) -> Sums:
    """Find the same sums with no T × T table. `hollow` leaves out G's diagonal."""
    squares = StreamedSquares(u, v, start, stop, hollow=hollow)
    before = squares.between(split, start)
    after = squares.between(split, stop)
    return Sums(before, after, squares.between(stop, start), *_sides(start, split, stop))


def _sides(start: Times, split: Times, stop: Times) -> tuple[Floats, Floats]:
    left = split - start
    right = stop - split
    return left.astype(np.float64), right.astype(np.float64)

"""Sums of the Gram matrix G[a, b] = ⟨U(a), V(b)⟩ over the squares that a split makes.

Every score sees the data only through three such sums: over the pairs of times before the split,
after it, and in the whole window. With two-dimensional prefix sums of G, each costs O(1).
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._sums.snapshots import Snapshots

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
        total = right**2 * before + left**2 * after - left * right * (whole - before - after)
        return total / (left * right * (left + right))

    def squared_jumps(self) -> Floats:
        """Estimate the squared jump, where G is X Xᵀ with a zero diagonal.

        It is the mean of ⟨X(a), X(b)⟩ over pairs a ≠ b before the split, plus that after it, less
        twice that across it: unbiased if each side has one mean. Each side needs two snapshots.
        """
        before, after, whole, left, right = self
        within = before / (left * (left - 1)) + after / (right * (right - 1))
        return within - (whole - before - after) / (left * right)

    def pair_scores(self) -> Floats:
        """Weight `squared_jumps` so that, when nothing changes, every split has one variance."""
        return self.squared_jumps() / pair_spread(self.left, self.right)


def pair_spread(left: NDArray[Any], right: NDArray[Any]) -> Floats:
    """Return the null standard deviation of `Sums.squared_jumps`, up to a constant factor."""
    variance = 1 / (left * (left - 1)) + 1 / (right * (right - 1)) + 2 / (left * right)
    return np.asarray(np.sqrt(variance))


def accumulate_rows(array: NDArray[Any]) -> None:
    """Replace the rows by their running sums. On wide rows a loop is much faster than cumsum."""
    if array[0].size < 256:
        np.cumsum(array, axis=0, out=array)
    else:
        for k in range(1, len(array)):
            array[k] += array[k - 1]


def prefix_sums(gram: NDArray[Any]) -> Floats:
    """Return P with P[a, b] = gram[:a, :b].sum()."""
    prefix = np.zeros((len(gram) + 1, len(gram) + 1))
    prefix[1:, 1:] = gram
    accumulate_rows(prefix)
    return np.cumsum(prefix, axis=1, out=prefix)


def _sides(start: Times, split: Times, stop: Times) -> tuple[Floats, Floats]:
    return (split - start).astype(np.float64), (stop - split).astype(np.float64)


def table_sums(prefix: Floats, start: Times, split: Times, stop: Times) -> Sums:
    """Look the sums up in `prefix_sums`."""

    def square(low: Times, high: Times) -> Any:
        return prefix[high, high] + prefix[low, low] - prefix[low, high] - prefix[high, low]

    squares = square(start, split), square(split, stop), square(start, stop)
    return Sums(*squares, *_sides(start, split, stop))


def streamed_sums(
    u: Snapshots, v: Snapshots, start: Times, split: Times, stop: Times, *, hollow: bool = False
) -> Sums:
    """Find the same sums with no T × T table, in two passes over the windows' snapshots.

    P[a, b] is the inner product of U's running sum at a with V's at b. It is needed only where
    a = b, or where one of the two is the end of a window. `hollow` leaves out G's diagonal.
    """
    low, high = int(start.min()), int(stop.max())
    start, split, stop = start - low, split - low, stop - low
    is_end = np.zeros(high - low + 1, dtype=bool)
    is_end[start] = is_end[stop] = True
    ends, column = np.flatnonzero(is_end), is_end.cumsum() - 1
    sources = (u,) if u is v else (u, v)

    diagonal, own = np.zeros((2, high - low + 1))  # P[a, a], and G[a - 1, a - 1]
    at_ends = np.zeros((len(sources), len(ends), u.width))
    carried = np.zeros((len(sources), u.width))
    for parts in zip(*(source.pieces(low, high) for source in sources), strict=True):
        pieces = [rows for _, rows in parts]
        times = parts[0][0] + 1 + np.arange(len(pieces[0]))
        if hollow:
            own[times] = np.vecdot(pieces[0], pieces[-1])
        for k, rows in enumerate(pieces):
            rows[0] += carried[k]
            accumulate_rows(rows)
            carried[k] = rows[-1]
            at_ends[k, column[times[is_end[times]]]] = rows[is_end[times]]
        diagonal[times] = np.vecdot(pieces[0], pieces[-1])

    # An end matters only within its own windows, which saves about two thirds of the products.
    first, last = ends.copy(), ends.copy()
    np.minimum.at(first, column[stop], start)
    np.maximum.at(last, column[start], stop)
    mixed = np.zeros((high - low + 1, len(ends)))  # P[a, end] + P[end, a], plus a constant
    for source, others in zip(sources, at_ends[::-1], strict=True):
        for at, rows in source.pieces(low, high):
            live = (first < at + len(rows)) & (last > at)
            mixed[at + 1 : at + 1 + len(rows), live] += rows @ others[live].T * (2 // len(sources))
    accumulate_rows(mixed)
    own = own.cumsum()
    mixed -= mixed[ends, np.arange(len(ends))] - diagonal[ends]  # the constant is now -P[end, end]

    def square(time: Times, end: Times) -> Any:
        total = diagonal.take(time) - mixed.take(time * len(ends) + column.take(end))
        return total - np.sign(time - end) * (own[time] - own[end]) if hollow else total

    squares = square(split, start), square(split, stop), square(stop, start)
    return Sums(*squares, *_sides(start, split, stop))

"""Sums of the Gram matrix in two passes over the snapshots, for a series too long for a table.

The prefix sum P[a, b] is the inner product of U's running sum at a with V's at b. The sum of G
over the square between a time a and a window's end e is P[a, a] + P[e, e] - P[a, e] - P[e, a]. So
P is needed only on its diagonal, and where one of its two times is the end of a window.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core._arrays import accumulate_rows
from netldp_core.extras.detect._sums.snapshots import Snapshots


class StreamedSquares:
    """The sums of G between any time and an end of a window (start, stop) that holds it."""

    def __init__(
        self, u: Snapshots, v: Snapshots, start: NDArray[Any], stop: NDArray[Any], *, hollow: bool
    ) -> None:
        self._sources = (u,) if u is v else (u, v)
        self._hollow = hollow
        self._low = int(start.min())
        self._high = int(stop.max())
        self._count = self._high - self._low + 1  # of times, which below are counted from `_low`
        start = start - self._low
        stop = stop - self._low

        self._is_end = np.zeros(self._count, dtype=bool)
        self._is_end[start] = True
        self._is_end[stop] = True
        self._ends = np.flatnonzero(self._is_end)
        self._number_of_end = self._is_end.cumsum() - 1

        self._diagonal = np.zeros(self._count)  # P[a, a]
        self._trace = np.zeros(self._count)  # the sum of G's diagonal before a
        sums_at_ends = self._first_pass()
        self._mixed = self._second_pass(sums_at_ends, start, stop)  # P[a, e] + P[e, a] - P[e, e]

    def between(self, time: NDArray[Any], end: NDArray[Any]) -> NDArray[np.float64]:
        """Sum G over the square from each time to its end, whichever of the two comes first."""
        time = time - self._low
        end = end - self._low
        flat_index = time * len(self._ends) + self._number_of_end.take(end)
        total = self._diagonal.take(time) - self._mixed.take(flat_index)
        if self._hollow:
            total -= np.sign(time - end) * (self._trace[time] - self._trace[end])
        return np.asarray(total)

    def _first_pass(self) -> NDArray[np.float64]:
        """Fill in the diagonals. Return the running sums at the ends: (sources, ends, width)."""
        width = self._sources[0].width
        sums_at_ends = np.zeros((len(self._sources), len(self._ends), width))
        carried = np.zeros((len(self._sources), width))
        streams = [source.pieces(self._low, self._high) for source in self._sources]
        for parts in zip(*streams, strict=True):
            offsets, pieces = zip(*parts, strict=True)
            times = offsets[0] + 1 + np.arange(len(pieces[0]))
            is_end = self._is_end[times]
            if self._hollow:
                self._trace[times] = np.vecdot(pieces[0], pieces[-1])
            for k, rows in enumerate(pieces):
                rows[0] += carried[k]
                accumulate_rows(rows)
                carried[k] = rows[-1]
                sums_at_ends[k, self._number_of_end[times[is_end]]] = rows[is_end]
            self._diagonal[times] = np.vecdot(pieces[0], pieces[-1])
        self._trace = self._trace.cumsum()
        return sums_at_ends

    def _second_pass(
        self, sums_at_ends: NDArray[Any], start: NDArray[Any], stop: NDArray[Any]
    ) -> NDArray[np.float64]:
        """Multiply the snapshots with the other series' sums at the ends: shape (times, ends)."""
        # An end matters only within its own windows, which saves about two thirds of the products.
        needed_from = self._ends.copy()
        needed_until = self._ends.copy()
        np.minimum.at(needed_from, self._number_of_end[stop], start)
        np.maximum.at(needed_until, self._number_of_end[start], stop)

        mixed = np.zeros((self._count, len(self._ends)))
        copies = 2 if len(self._sources) == 1 else 1  # of one series, P[a, e] is P[e, a]
        for source, other_sums in zip(self._sources, sums_at_ends[::-1], strict=True):
            for offset, rows in source.pieces(self._low, self._high):
                after = offset + len(rows)
                is_needed = (needed_from < after) & (needed_until > offset)
                products = rows @ other_sums[is_needed].T
                mixed[offset + 1 : after + 1, is_needed] += copies * products
        accumulate_rows(mixed)

        # Each column lacks the products that were skipped, a constant. At a = e it must be P[e, e].
        at_own_end = mixed[self._ends, np.arange(len(self._ends))]
        mixed -= at_own_end - self._diagonal[self._ends]
        return mixed

"""A series in the form that the scores want, read a piece at a time so that no copy is made."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PIECE_ENTRIES = 2**18


class Snapshots:
    """The flattened snapshots, less the first one, over a scale.

    No score changes when one matrix is taken from every snapshot, and a large offset then costs
    no digits. Data with two values, as most mechanisms' are, become -1, 0 and 1, whose float32
    product is exact below 2²⁴ entries. So results do not depend on the BLAS, and equal scores come
    out equal.
    """

    def __init__(self, series: NDArray[Any]) -> None:
        self._flat = series.reshape(len(series), -1)
        self.length, self.width = self._flat.shape
        self.scale, ternary = 1.0, True
        if series.dtype.kind != "b":
            largest, smallest = 0.0, np.inf
            for _, rows in self.pieces(0, self.length):
                sizes = np.abs(rows, out=rows)
                largest = max(largest, float(sizes.max()))
                sizes += (sizes == 0) * largest  # so that zeros are never the smallest
                smallest = min(smallest, float(sizes.min()) or np.inf)
            if largest > 1e150:
                raise ValueError(f"Values differ by {largest:g}, too much to square. Rescale them.")
            ternary = smallest >= largest
            # Dividing by a power of two rounds nothing, and keeps the products from overflowing.
            self.scale = (largest or 1.0) if ternary else float(2.0 ** np.floor(np.log2(largest)))
        self.series, self.shape, self.first = series, series.shape[1:], self._flat[0] / self.scale
        self._exact = ternary and self.width < 2**24

    @cached_property
    def _totals(self) -> NDArray[np.float64]:
        if self._flat.dtype.kind == "b":
            return np.array([np.count_nonzero(row) for row in self._flat], dtype=np.float64)
        return np.concatenate([rows.sum(axis=1) for _, rows in self.pieces(0, self.length)])

    def wild(self, times: NDArray[np.int64], share: float) -> NDArray[np.bool_]:
        """Mark those of the snapshots, at most this share, whose total is far from the others."""
        distances = np.abs(self._totals[times] - np.median(self._totals[times]))
        usual = np.quantile(distances, 1 - share, method="higher")
        return np.asarray((usual > 1e-14 * self.width) & (distances > 4.01 * usual))

    def rows(self, times: NDArray[np.int64], origin: int) -> NDArray[np.float32]:
        """Return the given snapshots less a nearby one, so that they lose nothing as float32."""
        return self._fill(np.empty((len(times), self.width), dtype=np.float32), times, origin)

    def _fill(self, rows: NDArray[Any], start: int | NDArray[Any], origin: int = 0) -> NDArray[Any]:
        times = start if isinstance(start, np.ndarray) else slice(start, start + len(rows))
        chosen, first = self._flat[times], self._flat[origin]
        if first.dtype.kind == "b":
            rows[...] = chosen.view(np.int8) - first.view(np.int8)
        else:
            np.divide(np.subtract(chosen, first, dtype=np.float64), self.scale, out=rows)
        return rows

    def pieces(self, start: int, stop: int) -> Iterator[tuple[int, NDArray[np.float64]]]:
        """Yield a few snapshots at a time, each piece with its distance from `start`.

        The caller may overwrite a piece, and must not keep it: the next one reuses its memory.
        """
        space = np.empty((min(max(1, _PIECE_ENTRIES // self.width), stop - start), self.width))
        for first in range(start, stop, len(space)):
            yield first - start, self._fill(space[: stop - first], first)

    def pooled(self, start: int, stop: int, size: int = 1) -> NDArray[Any]:
        """Sum each `size` snapshots in turn. Any that do not fill a block are left out."""
        count = (stop - start) // size
        dtype = np.float32 if self._exact and self.width * size**2 < 2**24 else np.float64
        sums = np.empty((count, self.width), dtype=dtype)
        step = max(1, _PIECE_ENTRIES // (self.width * size))
        space = np.empty((step * size, self.width), dtype=dtype)
        for first in range(0, count, step):
            blocks = sums[first : first + step]
            if size == 1:
                self._fill(blocks, start + first)
            elif self._flat.dtype.kind == "b" and size < 128:  # bytes are summed much faster
                bits = self._flat[start + first * size :][: len(blocks) * size].view(np.int8)
                counts = bits.reshape(-1, size, self.width).sum(axis=1, dtype=np.int8)
                blocks[...] = counts - np.int8(size) * self._flat[0]
            else:
                rows = self._fill(space[: len(blocks) * size], start + first * size)
                rows.reshape(-1, size, self.width).sum(axis=1, out=blocks)
        return sums

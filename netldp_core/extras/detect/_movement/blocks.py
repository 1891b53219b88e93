"""A stretch of the series as it is weighed: snapshot by snapshot, or in blocks if it is long."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._sums.gram import Floats, Times
from netldp_core.extras.detect._sums.matrices import Sparse
from netldp_core.extras.detect._sums.snapshots import Snapshots

_LONGEST = 400  # snapshots are weighed one by one
_BLOCKS_IF_LONG = 160  # a longer series is summed into about this many, if its changes are few
_BLOCKS_BETWEEN = 12  # but two neighbouring proposals keep this many between them, if they can


def block_edges(length: int, proposals: list[int]) -> Times:
    """Return where each block begins, and the series' end. Every proposal is among them."""
    if length <= _LONGEST:
        return np.arange(length + 1)
    edges = [0]
    for start, stop in pairwise([0, *proposals, length]):
        wanted = max(_BLOCKS_BETWEEN, math.ceil(_BLOCKS_IF_LONG * (stop - start) / length))
        count = stop - start if stop - start < 2 * wanted else wanted
        edges.extend(start + (stop - start) * k // count for k in range(1, count + 1))
    return np.array(edges)


class Blocks:
    """The mean of the snapshots between each edge and the next.

    Attributes
    ----------
    rows : array of shape (blocks, entries)
        The means, less something near their own mean. Of a sparse series, only its support.
    sizes : integer array of shape (blocks,)
    """

    def __init__(self, data: Snapshots, edges: Times) -> None:
        self._data = data
        self.sizes = np.diff(edges)
        if (self.sizes == 1).all():
            rows = data.compact.pooled(int(edges[0]), int(edges[-1]))
        else:
            rows = np.array([self._block_mean(*ends) for ends in pairwise(edges.tolist())])
        centre = rows.mean(axis=0, dtype=np.float64)
        if rows.dtype == np.float32:  # they are whole numbers, and stay so, to keep products exact
            centre = centre.round()
        rows -= centre.astype(rows.dtype)
        self.rows: NDArray[Any] = rows
        self._origin = centre + data.compact.first

    def mean(self, start: int = 0, stop: int | None = None) -> Floats | Sparse:
        """Return the mean of some blocks, in a snapshot's shape."""
        values = self.rows[start:stop].mean(axis=0, dtype=np.float64) + self._origin
        if self._data.support is None:
            return np.asarray(values.reshape(self._data.shape))
        return Sparse(self._data.support, values)

    def _block_mean(self, start: int, stop: int) -> Floats:
        (total,) = self._data.compact.pooled(start, stop, stop - start)
        return np.asarray(total.astype(np.float64) / (stop - start))

"""The entries of a series that are ever other than zero, which in a real log are very few.

Two thousand people make four million ordered pairs, and under one in a hundred of them ever
exchange a message. The others add nothing to any sum of products, and can be left out of it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# These choose between two ways to one answer, and so affect only the speed and the rounding.
_FEWEST_ENTRIES = 2**18  # that is, 512 nodes; smaller matrices are quick enough whole
_GREATEST_SHARE = 0.05  # of the entries; with more, listing them saves little time


@dataclass(frozen=True, eq=False)
class Support:
    """Some entries of a matrix of this shape: the k-th is at (rows[k], columns[k])."""

    shape: tuple[int, int]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]

    @property
    def entries(self) -> NDArray[np.intp]:
        """Their positions in the flattened matrix."""
        return self.rows * self.shape[1] + self.columns

    def transposed(self) -> "Support":
        """Return the same entries, in the same order, of the transposed matrix."""
        height, width = self.shape
        return Support((width, height), self.columns, self.rows)


def find_support(series: NDArray[Any]) -> Support | None:
    """List the entries that are ever other than zero, if the snapshots are large sparse matrices.

    The list is the same in every order of time, so no permutation test is upset by it.
    """
    if series.ndim != 3:
        return None
    _, height, width = series.shape
    if height * width < _FEWEST_ENTRIES or min(height, width) == 1:
        return None

    is_used = np.zeros((height, width), dtype=bool)
    for snapshot in series:
        np.logical_or(is_used, snapshot, out=is_used)
        if np.count_nonzero(is_used) > _GREATEST_SHARE * is_used.size:
            return None
    rows, columns = np.nonzero(is_used)
    return Support((height, width), rows, columns) if rows.size else None

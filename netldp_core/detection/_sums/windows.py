"""The highest score in each of many windows, which is all that a search needs of the data."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._sums.gram import prefix_sums, streamed_sums, table_sums
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.intervals import all_splits

_LONGEST_TABLE = 3000  # snapshots; the T × T table then takes about 100 MB
_BATCH = 256  # windows scored together, which bounds the memory

#: For each window (start, stop): its highest score, and the first split that has it.
Peaks = dict[tuple[int, int], tuple[float, int]]


class Scorer:
    """Scores windows of two series of one shape, as `cusum_product` would."""

    def __init__(self, u: NDArray[Any], v: NDArray[Any]) -> None:
        one, other, length = Snapshots(u), Snapshots(v), len(u)
        self._scales = one.scale, other.scale
        if length <= _LONGEST_TABLE:
            gram = one.pooled(0, length) @ other.pooled(0, length).T
            self._sums = partial(table_sums, prefix_sums(gram))
        else:
            self._sums = partial(streamed_sums, one, other)

    def peaks(self, windows: NDArray[np.int64]) -> Peaks:
        """Score windows of at least two snapshots each."""
        best = {}
        # Windows of like length and place go together, so that a batch of short ones spans little.
        windows = windows[np.lexsort((windows[:, 0], np.frexp(np.diff(windows)[:, 0])[1] // 2))]
        for first in range(0, len(windows), _BATCH):
            batch = windows[first : first + _BATCH]
            scores, done = self._sums(*all_splits(batch, margin=1)).products(), 0
            for start, stop in batch.tolist():
                peak = int(scores[done : done + stop - start - 1].argmax())
                score = float(scores[done + peak]) * self._scales[0] * self._scales[1]
                best[start, stop] = score, start + 1 + peak
                done += stop - start - 1
        return best

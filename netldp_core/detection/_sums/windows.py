"""The highest score in each of many windows, which is all that a search needs of the data."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._sums.gram import prefix_sums, streamed_sums, table_sums
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.intervals import all_splits

# These trade time against memory, and alter no score.
_LONGEST_TABLE = 3000  # snapshots; the T × T table then takes about 100 MB
_BATCH = 256  # windows scored together

#: For each window (start, stop): its highest score, and the first split that has it.
Peaks = dict[tuple[int, int], tuple[float, int]]


class Scorer:
    """Scores windows of two series of one shape, as `cusum_product` would."""

    def __init__(self, u: NDArray[Any], v: NDArray[Any]) -> None:
        first = Snapshots(u)
        second = Snapshots(v)
        self._u_scale = first.scale
        self._v_scale = second.scale
        if len(u) <= _LONGEST_TABLE:
            gram = first.pooled(0, len(u)) @ second.pooled(0, len(v)).T
            self._sums = partial(table_sums, prefix_sums(gram))
        else:
            self._sums = partial(streamed_sums, first, second)

    def peaks(self, windows: NDArray[np.int64]) -> Peaks:
        """Score windows, of shape (M, 2), that have at least two snapshots each."""
        # Windows go together by place, if their lengths are within a factor of four (two binary
        # digits). A batch of short ones then spans little of the series.
        starts, stops = windows.T
        _, binary_digits = np.frexp(stops - starts)
        windows = windows[np.lexsort((starts, binary_digits // 2))]

        peaks: Peaks = {}
        for first in range(0, len(windows), _BATCH):
            peaks |= self._batch_peaks(windows[first : first + _BATCH])
        return peaks

    def _batch_peaks(self, windows: NDArray[np.int64]) -> Peaks:
        scores = self._sums(*all_splits(windows, margin=1)).products()  # window after window
        peaks = {}
        done = 0
        for start, stop in windows.tolist():
            own_scores = scores[done : done + stop - start - 1]
            done += len(own_scores)
            best = int(own_scores.argmax())
            score = float(own_scores[best]) * self._u_scale * self._v_scale
            peaks[start, stop] = score, start + 1 + best
        return peaks

"""`detect`'s search with method="pairs": all entries alike, over seeded intervals."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core._progress import Progress
from netldp_core.detection._search.placing import Place, place
from netldp_core.detection._search.refinement import refined_split
from netldp_core.detection._sums.gram import Floats, Times
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.pairs import MARGIN, permutation_test, window_scores


def search(
    data: Snapshots,
    level: float,
    block: int,
    refine: bool,
    resolution: int,
    stream: np.random.Generator,
    meter: Progress,
) -> list[tuple[Place, float, str]]:
    """Return each change's place, with the p-value and the view of the test that found it."""
    p_values = _cuts(data, level, block, resolution, stream, meter)
    ends, margin, changes = [0, *sorted(p_values), data.length], MARGIN * block, []
    for k, cut in enumerate(sorted(p_values), 1):
        start, stop = ends[k - 1], ends[k + 1]
        ends[k] = _peak(*window_scores(data, start, stop), start + margin, stop - margin)
        if refine and len(data.shape) == 2:
            ends[k] = start + refined_split(data.series[start:stop], ends[k] - start, margin)
        found = place(data, (start, ends[k], stop), block, refine)
        interval = min(found.interval[0], ends[k]), max(found.interval[1], ends[k])
        changes.append(
            (found._replace(split=ends[k], interval=interval), p_values[cut], "all entries")
        )
    return changes


def _peak(splits: Times, scores: Floats, low: int, high: int) -> int:
    return int(splits[np.where((low <= splits) & (splits <= high), scores, -np.inf).argmax()])


def _cuts(
    data: Snapshots,
    level: float,
    block: int,
    resolution: int,
    stream: np.random.Generator,
    meter: Progress,
) -> dict[int, float]:
    """Segment the series, and return each cut with its p-value."""
    p_values = {}
    segments: list[tuple[int, int, NDArray[Any] | None]] = [(0, data.length, None)]
    while segments:
        start, stop, gram = segments.pop()
        size = max(block, math.ceil((stop - start) / resolution))
        if gram is None:
            pooled = data.pooled(start, stop, size)
            gram = (pooled @ pooled.T).astype(np.float64)
            np.fill_diagonal(gram, 0)  # ⟨X, X⟩ holds the noise's variance as well as the signal
        found = permutation_test(gram, level * (stop - start) / data.length, stream, meter.add)
        if found is None:
            meter.settled += stop - start
            continue
        low, cut, high = (start + size * time for time in found[0])
        if size == 1:  # the parts' Gram matrices are corners of this one
            k = cut - start
            segments += [(start, cut, gram[:k, :k].copy()), (cut, stop, gram[k:, k:].copy())]
        else:
            margin = MARGIN * block
            cut = _peak(*window_scores(data, low, high), start + margin, stop - margin)
            segments += [(start, cut, None), (cut, stop, None)]
        p_values[cut] = found[1]
    return p_values

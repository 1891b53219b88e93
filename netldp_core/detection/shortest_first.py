"""The detector whose guarantee Chapter 10 proves, and the threshold of that proof."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core.detection._sums.windows import Peaks, Scorer
from netldp_core.detection.cusum import paired_series
from netldp_core.detection.intervals import dyadic_intervals


def shortest_first(u: Any, v: Any, *, threshold: float) -> NDArray[np.int64]:
    """Find change points in the shortest windows whose score passes a threshold.

    Each of the `dyadic_intervals` is scored by `cusum_product`. Of those that pass, a shortest
    is taken, its best split is recorded, and every window that shares a snapshot with it is
    struck out, until none is left. Among windows of one length the highest score goes first.

    This is the detector that Chapter 10 proves right. For real data `detect` is the better choice:
    it needs one series and no threshold.

    Parameters
    ----------
    u, v : arrays of one shape (T, ...), or any series that `as_series` takes
        Two independent series with the same means. Every entry is summed over: pass undirected
        networks through `upper_triangle` first.
    threshold : float
        τ, at least 0. The guarantee holds from `band_threshold` upwards.

    Returns
    -------
    sorted integer array
        The 0-based index of the first snapshot of each new segment.

    Examples
    --------
    >>> steps = [0] * 5 + [1] * 6 + [0] * 5
    >>> shortest_first(steps, steps, threshold=0.6)
    array([ 5, 11])
    """
    first, second = paired_series(u, v)
    _checks.non_negative(threshold, "threshold")
    windows = dyadic_intervals(len(first))
    peaks = Scorer(first, second).peaks(windows)
    return np.array(select(peaks, threshold), dtype=np.int64)


def select(peaks: Peaks, threshold: float) -> list[int]:
    """Take the windows that pass, shortest first, and skip any that meets one already taken."""

    def priority(window: tuple[int, int]) -> tuple[int, float, int]:
        start, stop = window
        score, _ = peaks[window]
        return stop - start, -score, start

    passing = [window for window, (score, _) in peaks.items() if score > threshold]
    length = max((stop for _, stop in passing), default=0)
    is_taken = np.zeros(length, dtype=bool)
    change_points = []
    for start, stop in sorted(passing, key=priority):
        if not is_taken[start:stop].any():
            is_taken[start:stop] = True
            _, split = peaks[start, stop]
            change_points.append(split)
    return sorted(change_points)


def band_threshold(*, length: int, rows: int, dimension: int = 1, scale: float = 0.5) -> float:
    """Return λ₀, a threshold at which `shortest_first` raises a false alarm in at most 8/T of runs.

    It is B² √H (√(2ℓmd) + 4dℓ/3), with ℓ = 3 log T and H = 2(ℓ + log md). It is proved, and so
    cautious: Chapter 10 measures it at ten or more times what is needed.

    Parameters
    ----------
    length : int
        The number of snapshots in each series, T.
    rows, dimension : int
        A snapshot is m independent rows of d entries. Independent bits are rows of one entry, so
        an `upper_triangle` has n(n + 1)/2 rows.
    scale : float
        The B for which each entry lies in a fixed interval of length 2B, and no direction within a
        row has a variance above B². It is 1/2 for bits, and `linf_scale` for the row mechanism.

    Examples
    --------
    >>> round(band_threshold(length=300, rows=465))
    254
    """
    length = _checks.integer(length, "length", 2)
    dimension = _checks.integer(dimension, "dimension", 1)
    entries = _checks.integer(rows, "rows", 1) * dimension
    scale = _checks.positive(scale, "scale")

    # Every constant here comes from the proof, and the guarantee depends on each.
    ell = 3 * math.log(length)
    root_h = math.sqrt(2 * (ell + math.log(entries)))
    spread = math.sqrt(2 * ell * entries) + 4 * dimension * ell / 3
    return scale**2 * root_h * spread

"""Network binary segmentation (the paper's Algorithm 1), and what it needs to run."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core.detection._sums.windows import Peaks, Scorer
from netldp_core.detection.cusum import paired_series
from netldp_core.series import take

# An interval loses one snapshot in this many at each end, so that it holds no change at its very
# edge. The number is the paper's, and its proof depends on it.
_TRIM = 64


def nbs(
    u: Any, v: Any, *, threshold: float, intervals: ArrayLike | None = None
) -> NDArray[np.int64]:
    """Find change points by network binary segmentation, as in Chapter 9.

    Within a segment, each interval is cut to the segment and loses ⌊length / 64⌋ snapshots at
    each end. If the largest `cusum_product` over these passes the threshold, its split b is a
    change point, and the segments (start, b) and (b, stop) are searched in turn. The paper
    prints (b + 1, stop), which drops a snapshot. Ties go to the first interval and split.

    Up to 3,000 snapshots, all scores come from one T × T matrix product. Longer series give the
    same scores by a route whose time and memory grow as T.

    Parameters
    ----------
    u, v : arrays of one shape (T, ...), or any series that `as_series` takes
        Two independent series with the same means. For a single series see `nbs_odd_even`.
        Every entry is summed over: pass undirected networks through `upper_triangle` first.
    threshold : float
        τ, at least 0. See `paper_threshold`.
    intervals : integers of shape (M, 2), optional
        Slices, as from `random_intervals` or `seeded_intervals`. None gives plain binary
        segmentation, which scans each segment whole and trims nothing.

    Returns
    -------
    sorted integer array
        The 0-based index of the first snapshot of each new segment.

    Examples
    --------
    >>> steps = [0, 0, 0, 1, 1, 0, 0, 0]
    >>> nbs(steps, steps, threshold=0.1)
    array([3, 5])
    """
    first, second = paired_series(u, v)
    _checks.non_negative(threshold, "threshold")
    length = len(first)
    checked = None if intervals is None else _checked_intervals(intervals, length)
    scorer = Scorer(first, second)

    change_points = []
    peaks: Peaks = {}  # kept, since most windows outlive a cut unchanged
    segments = [(0, length)]  # a stack, so that no depth meets Python's recursion limit
    while segments:
        start, stop = segments.pop()

        # 1. Cut the intervals to the segment.
        windows = _windows_within(start, stop, checked)
        if not windows:
            continue

        # 2. Find the highest score of any split in any of them.
        if unscored := sorted({window for window in windows if window not in peaks}):
            peaks |= scorer.peaks(np.array(unscored))
        best_window = max(windows, key=lambda window: peaks[window][0])
        score, split = peaks[best_window]

        # 3. If it passes the threshold, record the split, and search on both sides of it.
        if score > threshold:
            change_points.append(split)
            segments.append((start, split))
            segments.append((split, stop))
    return np.array(sorted(change_points), dtype=np.int64)


def _windows_within(
    start: int, stop: int, intervals: NDArray[np.int64] | None
) -> list[tuple[int, int]]:
    """Cut the intervals to a segment and trim them. Keep those that still have a split."""
    if intervals is None:
        lows, highs = np.array([[start], [stop]])
    else:
        lows, highs = intervals.clip(start, stop).T
        trims = (highs - lows) // _TRIM
        lows = lows + trims
        highs = highs - trims
    has_split = highs - lows > 1
    return list(zip(lows[has_split].tolist(), highs[has_split].tolist(), strict=True))


def odd_even_split(reports: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Deal one series into two independent ones: its even snapshots and its odd ones.

    Index c of the halves is index 2c of the whole. If T is odd, the last snapshot has no partner
    and is in neither half.

    Examples
    --------
    >>> odd_even_split([10, 11, 12, 13, 14])
    (array([10, 12]), array([11, 13]))
    """
    series = _checks.series(take(reports, "reports").array, "reports")
    return series[:-1:2].copy(), series[1::2].copy()


def nbs_odd_even(
    reports: Any, *, threshold: float, intervals: ArrayLike | None = None
) -> NDArray[np.int64]:
    """Run `nbs` on the `odd_even_split` of one series, and answer in that series' own indices.

    The answers are even, so a change at an odd index is off by at least one.

    Parameters
    ----------
    reports : array of shape (T, ...)
    threshold : float
        As for `nbs`, on the halves: each has T // 2 snapshots.
    intervals : integers of shape (M, 2), optional
        Slices of `reports`. Their ends are rounded down to even indices.

    Examples
    --------
    >>> nbs_odd_even([0] * 6 + [1] * 4, threshold=0.1)
    array([6])
    """
    series = _checks.series(take(reports, "reports").array, "reports")
    halved = None if intervals is None else _checked_intervals(intervals, len(series)) // 2
    if len(series) > 1:
        u, v = odd_even_split(series)
    else:  # there are no halves, and no split to find
        u = v = series
    return 2 * nbs(u, v, threshold=threshold, intervals=halved)


def paper_threshold(privacy: Literal["none", "edge", "node"], *, nodes: int, length: int) -> float:
    """Return the threshold of the paper's experiment, for n nodes and series of T snapshots.

    They are n log^1.5(T) / 10 with no privacy, n log^1.5(T) / 30 under edge privacy, and
    n² log²(n²T) / 10 under node privacy. The first two suit the `upper_triangle`.

    The constants were set for n = 50 and do not transfer. The third ignores α, though the noise
    grows as B². `detect` needs no threshold.

    Examples
    --------
    >>> round(paper_threshold("edge", nodes=50, length=400), 2)
    24.44
    """
    _checks.option(privacy, "privacy", ("none", "edge", "node"))
    nodes = _checks.integer(nodes, "nodes", 1)
    length = _checks.integer(length, "length", 1)
    if privacy == "node":
        return nodes**2 * math.log(nodes**2 * length) ** 2 / 10
    divisor = 10 if privacy == "none" else 30
    return nodes * math.pow(math.log(length), 1.5) / divisor


def _checked_intervals(intervals: ArrayLike, length: int) -> NDArray[np.int64]:
    checked = _checks.index_array(intervals, "intervals")
    if checked.ndim != 2 or checked.shape[1] != 2:
        raise ValueError(f"intervals must have shape (M, 2), got shape {checked.shape}.")
    starts, stops = checked.T
    is_bad = (starts < 0) | (starts > stops) | (stops > length)
    if is_bad.any():
        first_bad = is_bad.argmax()
        raise ValueError(
            f"intervals must be slices with 0 ≤ start ≤ stop ≤ {length}, but "
            f"intervals[{first_bad}] is {checked[first_bad].tolist()}."
        )
    return checked

"""The all-pairs statistic, which needs one series, and its permutation test."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netldp_core import _checks
from netldp_core.detection._search.shuffles import shuffled_p_value
from netldp_core.detection._sums.gram import (
    Floats,
    Sums,
    Times,
    prefix_sums,
    streamed_sums,
    table_sums,
)
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.intervals import all_splits, seeded_intervals
from netldp_core.series import take

MARGIN = 2  # the statistic needs a pair of snapshots on each side
_RESOLUTION = 10  # how many attainable p-values lie at or under a test's level
_BATCH_ENTRIES = 2**20  # shuffles are scored together, up to this size


def pair_scores(reports: Any) -> Floats:
    """Return the all-pairs statistic of one series, at the splits 2 to T - 2.

    With l snapshots before the split and r after it, the squared jump is estimated by the mean of
    ⟨X(a), X(b)⟩ over pairs a ≠ b before the split, plus that after it, less twice that across it.
    The score is this estimate over √(1/(l(l-1)) + 1/(r(r-1)) + 2/(l r)). When nothing changes it
    has mean zero, and the same variance at every split.

    Parameters
    ----------
    reports : array of shape (T, ...)
        At least four snapshots. Every entry is summed over.

    Returns
    -------
    array of shape (T - 3,)
        Entry k is for the split k + 2.

    Examples
    --------
    >>> int(pair_scores([0, 0, 0, 1, 1, 1, 1]).argmax()) + 2
    3
    """
    data = Snapshots(_checks.series(take(reports, "reports").array, "reports"))
    if data.length < 2 * MARGIN:
        raise ValueError(f"reports must have at least 4 snapshots, got {data.length}.")
    return window_scores(data, 0, data.length)[1] * data.scale**2


def window_scores(data: Snapshots, start: int, stop: int) -> tuple[Times, Floats]:
    """Return the splits of one window that leave a pair on each side, and their scores."""
    splits = all_splits(np.array([[start, stop]]), MARGIN)
    return splits[1], streamed_sums(data, data, *splits, hollow=True).pair_scores()


def _shuffled_prefix_sums(gram: Floats, orders: Times) -> Floats:
    """Return the prefix sums of a symmetric matrix in each order, as P[a, order, b].

    Both sums are made by adding whole rows, which NumPy does several times as fast as it picks
    out single entries or sums along a row.
    """
    count, size = orders.shape
    half, prefix = np.zeros((size + 1, count, size)), np.zeros((size + 1, count, size + 1))
    for k in range(size):
        np.add(half[k], gram[orders[:, k]], out=half[k + 1])
    turned, each = np.ascontiguousarray(half.transpose(1, 2, 0)), np.arange(count)
    for k in range(size):
        np.add(prefix[k], turned[each, orders[:, k]], out=prefix[k + 1])
    return prefix


def permutation_test(
    gram: Floats, level: float, stream: np.random.Generator, report: Callable[[int], None]
) -> tuple[tuple[int, int, int], float] | None:
    """Scan seeded intervals of the series whose Gram matrix has had its diagonal set to zero.

    Return the best (start, split, stop) and its p-value, or None if that is above the level.
    `report` is told the size of each batch of shuffles.
    """
    start, split, stop = all_splits(seeded_intervals(len(gram), min_length=2 * MARGIN), MARGIN)
    if split.size == 0:
        return None
    sums = table_sums(prefix_sums(gram), start, split, stop)
    scores = sums.pair_scores()
    # A shuffle that ties with the data must count against them, whatever the rounding.
    bar = scores.max() - 1e-9 * np.abs(scores).max()
    # The score is linear in the three sums, and so in six entries of the prefix sums.
    before, after, whole = (
        Sums(unit[0], unit[1], unit[2], sums.left, sums.right).pair_scores() for unit in np.eye(3)
    )
    weights = np.array(
        [before + whole, before + after, after + whole, -2 * before, -2 * after, -2 * whole]
    )
    rows = np.array([start, split, stop, start, split, start])
    columns = np.array([start, split, stop, split, stop, stop])

    def count_as_high(orders: Times) -> int:
        prefix = _shuffled_prefix_sums(gram, orders)
        shuffled = np.einsum("ks,ksb->sb", weights, prefix[rows, :, columns])
        return int((shuffled >= bar).any(axis=0).sum())

    best, batch = scores.argmax(), _BATCH_ENTRIES // gram.size
    p_value = shuffled_p_value(
        count_as_high, len(gram), level, stream, report, places=_RESOLUTION, batch=batch
    )
    return (
        None
        if p_value is None
        else ((int(start[best]), int(split[best]), int(stop[best])), p_value)
    )

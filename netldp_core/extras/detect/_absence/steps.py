"""Find the large steps in a series, so that nothing is filled in from across one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._absence.entries import (
    Series,
    as_snapshot,
    average,
    batches,
    centred,
)
from netldp_core.extras.detect._search.views import doubly_centred, leading
from netldp_core.extras.detect._sums.gram import Floats

_DIRECTIONS = 3  # of the mean, besides the constant, are searched for a step
_NARROWEST = 4  # snapshots lie on each side of a step in the first search; each next one doubles it
_FEWEST_WINDOWS = 4  # of a width must fit in the series, or its usual score is not known
_CLEAR_STEP = 5.5  # standard deviations above the usual score; a false step may raise an alarm
_MAD_TO_DEVIATION = 1.4826  # a normal law's standard deviation, over its median absolute deviation


def clear_steps(series: Series, phases: NDArray[Any]) -> list[int]:
    """Return the splits at which the two sides differ far more than they do at most splits.

    Lasting ties and a trend raise the score of every split alike, and so make no step. A small
    change may be missed, but filling across it then does little harm.
    """
    widths = [1]  # whose scores are nearly independent, and so show best what noise alone does
    width = _NARROWEST
    while width * _FEWEST_WINDOWS <= len(phases):
        widths.append(width)
        width *= 2
    if len(widths) == 1:
        return []

    # The cube root of a sum of squares is nearly normal.
    scores = np.cbrt(_contrasts(series, phases, widths))  # shape (widths, splits, views)
    usual = _median_over_splits(scores)
    spread = _MAD_TO_DEVIATION * _median_over_splits(np.abs(scores - usual))
    excess = np.nan_to_num(scores) - np.maximum(usual, usual[0])
    spread = np.maximum(spread, spread[0]).clip(np.finfo(np.float32).eps)
    heights = (excess / spread).max(axis=2)

    steps: list[int] = []
    for width, height in zip(widths[1:], heights[1:], strict=True):
        clear = np.flatnonzero(height > _CLEAR_STEP)
        for split in 1 + clear[np.argsort(-height[clear])]:
            if all(abs(split - step) >= width for step in steps):
                steps.append(int(split))
    return sorted(steps)


def _median_over_splits(scores: Floats) -> Floats:
    """Leave out the splits with no score, or a long absence would make any score look unusual."""
    has_none = np.isnan(scores).all(axis=1, keepdims=True)
    return np.asarray(np.nanmedian(np.where(has_none, 0, scores), axis=1, keepdims=True))


def _contrasts(series: Series, phases: NDArray[Any], widths: list[int]) -> Floats:
    """Compare the windows before and after each split, entry by entry and pooled.

    Each of the two squared differences is divided by what independent noise would give in the
    entries that are seen on both sides, and is NaN if there are none. The shape is
    (widths, T - 1, 2).
    """
    length, count = series.values.shape
    pooling = _pooling(series)
    splits = np.arange(1, length)
    squares = np.zeros((len(widths), len(splits)))
    pools = np.zeros((len(widths), len(splits), pooling.shape[1]))
    noise = np.zeros((len(widths), len(splits), 2))
    for entries in batches(np.arange(count), length):
        seen = series.seen[:, entries]
        residuals = centred(series.values[:, entries], seen, phases)
        variances = average(residuals**2, seen)
        noise_each = np.column_stack([variances, variances * (pooling[entries] ** 2).sum(axis=1)])
        sums = np.pad(residuals, ((1, 0), (0, 0))).cumsum(axis=0)
        counts = np.pad(seen, ((1, 0), (0, 0))).cumsum(axis=0, dtype=np.float64)
        for k, width in enumerate(widths):
            starts = np.maximum(splits - width, 0)
            stops = np.minimum(splits + width, length)
            before = counts[splits] - counts[starts]
            after = counts[stops] - counts[splits]
            # The CUSUM, written so that it is 0 if either side has nothing.
            cusums = before * (sums[stops] - sums[splits]) - after * (sums[splits] - sums[starts])
            cusums /= np.sqrt(np.maximum(before * after * (before + after), 1))
            squares[k] += np.vecdot(cusums, cusums)
            pools[k] += cusums @ pooling[entries]
            noise[k] += (before * after > 0) @ noise_each
    both = np.stack([squares, np.vecdot(pools, pools)], axis=-1)
    return np.asarray(both / np.where(noise > 0, noise, np.nan))


def _pooling(series: Series) -> NDArray[np.float32]:
    """Return weights that pool a snapshot as `detect`'s views do: shape (entries, pools)."""
    mean = as_snapshot(average(series.values, series.seen), series.is_listed)
    if mean.ndim != 2 or min(mean.shape) <= 2 * _DIRECTIONS:
        return np.ones((series.values.shape[1], 1), dtype=np.float32)
    (factors,) = leading(doubly_centred(mean), (_DIRECTIONS,))
    left, right = (
        np.insert(vectors, 0, len(vectors) ** -0.5, axis=1).astype(np.float32)
        for vectors in (factors.left, factors.right)
    )
    rows, columns = np.nonzero(series.is_listed)
    weights = left[rows, :, None] * right[columns, None, :]
    if not series.is_listed.all():  # a listed tie stands for its mirror image too
        weights += left[columns, :, None] * right[rows, None, :]
    return np.asarray(weights.reshape(len(rows), -1))

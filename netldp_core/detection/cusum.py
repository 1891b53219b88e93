"""The statistic of network binary segmentation, on one interval."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks


def paired_series(u: ArrayLike, v: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return two series as arrays of one shape."""
    first, second = _checks.series(u, "u"), _checks.series(v, "v")
    if first.shape != second.shape:
        raise ValueError(
            f"u and v must have the same shape, got {first.shape} and {second.shape}. "
            "To make two series from one, use odd_even_split."
        )
    return first, second


def cusum_product(u: ArrayLike, v: ArrayLike, start: int, stop: int) -> NDArray[np.float64]:
    """Return the inner product of the CUSUMs of two series, at every split of an interval.

    With l = t - start and r = stop - t, the CUSUM of x at split t is
    √(l r / (l + r)) · (mean of x[start:t] - mean of x[t:stop]). For independent series with the
    same means, the product is unbiased for the squared norm of the CUSUM of those means.

    Parameters
    ----------
    u, v : arrays of one shape (T, ...)
        Every entry is summed over. Pass undirected networks through `upper_triangle` first.
    start, stop : int
        The interval, as a slice: 0 ≤ start < stop ≤ T.

    Returns
    -------
    array of shape (stop - start - 1,)
        Entry k is for the split start + 1 + k.

    Examples
    --------
    >>> step = [0, 0, 1, 1]
    >>> cusum_product(step, step, 0, 4).round(3)
    array([0.333, 1.   , 0.333])
    """
    first, second = paired_series(u, v)
    start, stop = _checks.integer(start, "start", 0), _checks.integer(stop, "stop", 1)
    if not start < stop <= len(first):
        raise ValueError(
            f"start and stop must satisfy 0 ≤ start < stop ≤ {len(first)}, got {start} and {stop}."
        )
    size = stop - start
    left = np.arange(1.0, size)

    def contrasts(series: NDArray[Any]) -> NDArray[np.float64]:
        flat = series[start:stop].reshape(size, -1)
        # Taking off the first snapshot changes no CUSUM, and stops a large offset costing digits.
        sums = np.subtract(flat, flat[0], dtype=np.float64).cumsum(axis=0)
        return np.asarray(size * sums[:-1] - left[:, None] * sums[-1])

    return np.asarray(
        np.vecdot(contrasts(first), contrasts(second)) / (left * (size - left) * size)
    )

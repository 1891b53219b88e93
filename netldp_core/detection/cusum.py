"""The statistic of network binary segmentation (Chapter 9, "Two series in place of one")."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._pieces import pieces
from netldp_core.detection._sums.streaming import accumulate_rows
from netldp_core.series import take_both


def paired_series(u: Any, v: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return two series as arrays of one shape, in which a row is the same node."""
    first, second = take_both(u, v)
    _checks.series(first, "u")
    _checks.series(second, "v")
    if first.shape != second.shape:
        raise ValueError(
            f"u and v must have the same shape, got {first.shape} and {second.shape}. "
            "To make two series from one, use odd_even_split."
        )
    return first, second


def cusum_product(u: Any, v: Any, start: int, stop: int) -> NDArray[np.float64]:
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
    start = _checks.integer(start, "start", 0)
    stop = _checks.integer(stop, "stop", 1)
    if not start < stop <= len(first):
        raise ValueError(
            f"start and stop must satisfy 0 ≤ start < stop ≤ {len(first)}, got {start} and {stop}."
        )
    length = stop - start
    left = np.arange(1.0, length)
    right = length - left
    products = np.vecdot(_contrasts(first[start:stop]), _contrasts(second[start:stop]))
    return np.asarray(products / (left * right * length))


def _contrasts(window: NDArray[Any]) -> NDArray[np.float64]:
    """Return l r (mean before - mean after) at each split: shape (splits, entries).

    That is (l + r) times the sum before the split, less l times the whole sum.
    """
    length = len(window)
    flat = window.reshape(length, -1)
    # Taking off the first snapshot changes no CUSUM, and stops a large offset costing digits.
    sums: NDArray[np.float64] = np.subtract(flat, flat[0], dtype=np.float64)
    accumulate_rows(sums)
    whole = sums[-1]
    left = np.arange(1.0, length)
    for part in pieces(length - 1, flat.shape[1]):
        sums[part] *= length
        sums[part] -= left[part, None] * whole
    return sums[:-1]

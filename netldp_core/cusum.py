"""The CUSUM, and the score that network binary segmentation makes from it (Chapter 9).

A window (s, e) is the slice ``x[s:e]``. Its split t has l = t - s snapshots on the left, and
r = e - t on the right. `_cusum` is the statistic, but for a root. `cusum_product` uses it to score
the splits of one window, and `_ScoreTable` to give the same scores for very many. `_Peaks` keeps
the best split of each window, which is all that a search needs to know.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks, _series
from netldp_core._arrays import accumulate_rows, in_small_numbers, pieces
from netldp_core.intervals import all_splits

# These two trade time against memory, and alter no score.
_LONGEST_TABLE = 3000  # snapshots; the T × T table then takes about 100 MB
_BATCH = 256  # windows scored together

_Window: TypeAlias = tuple[int, int]
_Times: TypeAlias = NDArray[np.int64]
_Floats: TypeAlias = NDArray[np.float64]


def _cusum(to_s: Any, to_t: Any, to_e: Any, left: Any, right: Any) -> Any:
    """Return √(l r (l + r)) times the CUSUM, from the sums up to s, t and e.

    CUSUM = (r · sum of x[s:t] - l · sum of x[t:e]) / √(l r (l + r)).

    The root is left to the caller, so that whole numbers stay exact.
    """
    sum_on_left = to_t - to_s
    sum_on_right = to_e - to_t
    return right * sum_on_left - left * sum_on_right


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
    u, v = paired_series(u, v)
    start = _checks.integer(start, "start", 0)
    stop = _checks.integer(stop, "stop", 1)
    if not start < stop <= len(u):
        raise ValueError(
            f"start and stop must satisfy 0 ≤ start < stop ≤ {len(u)}, got {start} and {stop}."
        )
    u_sums = _running_sums(u[start:stop])
    v_sums = _running_sums(v[start:stop])
    left = np.arange(1.0, stop - start)
    right = stop - start - left

    products = np.empty(len(left))
    for splits in pieces(len(left), u[0].size):
        sides = left[splits, None], right[splits, None]
        u_cusums = _cusum(0, u_sums[splits], u_sums[-1], *sides)
        v_cusums = _cusum(0, v_sums[splits], v_sums[-1], *sides)
        products[splits] = np.vecdot(u_cusums, v_cusums)
    products /= left * right * (left + right)
    return products


def _running_sums(window: NDArray[Any]) -> _Floats:
    flat = window.reshape(len(window), -1)
    # Taking off the first snapshot changes no CUSUM, and stops a large offset costing digits.
    sums: _Floats = np.subtract(flat, flat[0], dtype=np.float64)
    accumulate_rows(sums)
    return sums


class _ScoreTable:
    """The score of any split of any window, from the Gram matrix G.

    G[a, b] = ⟨U(a), V(b)⟩, and the score is Σ ω(a) ω(b) G[a, b], where ω are
    the CUSUM's weights. That is a CUSUM over b, and then one over a.
    """

    def __init__(self, gram: NDArray[Any]) -> None:
        # prefix[a, b] is the sum of G[:a, :b].
        self.prefix = np.zeros((len(gram) + 1, len(gram) + 1))
        self.prefix[1:, 1:] = gram
        accumulate_rows(self.prefix)
        self.prefix.cumsum(axis=1, out=self.prefix)

    def scores(self, s: _Times, t: _Times, e: _Times) -> Any:
        left, right = (t - s).astype(float), (e - t).astype(float)
        p = self.prefix
        # First the CUSUM over V's time, with U summed up to s, t and e.
        to_s = _cusum(p[s, s], p[s, t], p[s, e], left, right)
        to_t = _cusum(p[t, s], p[t, t], p[t, e], left, right)
        to_e = _cusum(p[e, s], p[e, t], p[e, e], left, right)
        # Then the CUSUM of those over U's time.
        product = _cusum(to_s, to_t, to_e, left, right)
        return product / (left * right * (left + right))


class _Peaks:
    """The highest score in each window, and the first split that has it."""

    def __init__(self, u: NDArray[Any], v: NDArray[Any]) -> None:
        self._known: dict[_Window, tuple[float, int]] = {}  # most windows outlive a cut unchanged
        self._scores: Callable[[_Times, _Times, _Times], _Floats]
        if len(u) <= _LONGEST_TABLE:
            u, self._u_unit = in_small_numbers(u)
            v, self._v_unit = in_small_numbers(v)
            gram = u @ v.T
            del u, v  # these copies make room for the table
            self._scores = _ScoreTable(gram).scores
        else:
            from netldp_core.extras._long_series import streamed_scores

            self._scores, self._u_unit, self._v_unit = streamed_scores(u, v)

    def of(self, windows: list[_Window]) -> list[tuple[float, int]]:
        """Return (score, split) for each window, which must have two snapshots or more."""
        new = sorted(set(windows).difference(self._known), key=_size_then_place)
        for first in range(0, len(new), _BATCH):
            self._score(new[first : first + _BATCH])
        return [self._known[window] for window in windows]

    def _score(self, windows: list[_Window]) -> None:
        scores = self._scores(*all_splits(np.array(windows), margin=1))  # window after window
        for s, e in windows:
            own, scores = scores[: e - s - 1], scores[e - s - 1 :]
            best = int(own.argmax())
            self._known[s, e] = float(own[best]) * self._u_unit * self._v_unit, s + 1 + best


def _size_then_place(window: _Window) -> tuple[int, int]:
    """Order windows so that a batch of short ones spans little of a long series."""
    s, e = window
    return (e - s).bit_length() // 2, s


def paired_series(u: Any, v: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return two series as arrays of one shape, in which a row is the same node."""
    first, second = _series.pair(u, v)
    if first.shape != second.shape:
        raise ValueError(
            f"u and v must have the same shape, got {first.shape} and {second.shape}. "
            "To make two series from one, use odd_even_split."
        )
    return first, second

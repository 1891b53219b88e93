"""Follow the rise and fall that entries share, so that it goes on through an absence."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._absence.entries import (
    CLEAR_SIGNAL,
    Flags,
    Indices,
    Series,
    average,
    centred,
    thinned,
)
from netldp_core.extras.detect._sums.gram import Floats

_KINDS = 4  # of entry, from the rarest ties to the commonest, each with its own rise and fall
_BANDS = (1, 3, 7, 15)  # half-cycles in the series: each band of slow waves starts at one of these
_SWEEPS = 12  # of the fit, which the mask makes iterative


class Tide(NamedTuple):
    """How the entries of each kind rise and fall together, as under a trend or on a busy day."""

    kinds: Indices  # shape (entries,)
    rises: Floats  # shape (T, kinds)

    def of(self, entries: Indices) -> Floats:
        """Return the rises of these entries: shape (T, entries)."""
        return self.rises[:, self.kinds[entries]]


def fitted_tide(series: Series, cells: Indices, means: Floats) -> Tide:
    """Sort the entries into kinds by their drawn means, and follow each kind through time.

    Sorted by their averages, lasting ties would seem to move together, having had the same luck.
    """
    overall = np.average(means, axis=0, weights=np.bincount(cells))
    borders = np.quantile(overall[series.seen.any(axis=0)], np.arange(1, _KINDS) / _KINDS)
    kinds = borders.searchsorted(overall)
    rises = np.zeros((len(cells), _KINDS))
    for kind in np.unique(kinds):
        entries = thinned(np.flatnonzero(kinds == kind), len(cells))
        rises[:, kind] = _common_rise(series.values[:, entries], series.seen[:, entries], cells)
    return Tide(kinds, rises)


def _common_rise(values: NDArray[Any], seen: Flags, cells: Indices) -> Floats:
    """Fit value = mean in the cell + rise at that time, and keep the real part of the rise."""
    # An entry seen only at busy times has too high an average, so fit the two in turn.
    length = len(values)
    rise = np.zeros(length)
    for _ in range(_SWEEPS):
        rise += average(centred(values - rise[:, None], seen, cells), seen, axis=1)

    # A trend too faint for any one snapshot still stands out among the slow waves.
    residuals = centred(values, seen, cells)
    real = np.zeros(length)
    for first, stop in pairwise(_BANDS):
        if stop < length:
            angles = np.pi * np.arange(first, stop)[:, None] * (np.arange(length) + 0.5) / length
            waves = np.sqrt(2 / length) * np.cos(angles)  # orthonormal, of shape (waves, T)
            coefficients = waves @ residuals
            band = (waves @ rise) @ waves
            real += _real_share(coefficients) * band
            rise -= band
            residuals -= waves.T @ coefficients
    return real + _real_share(residuals) * rise


def _real_share(residuals: Floats) -> float:
    """Return the share of the row sums' variance that comes from the entries moving together."""
    together = (residuals.sum(axis=1) ** 2).sum()
    apart = (residuals**2).sum()  # which is what independent entries would give, on average

    # Their difference adds up the products of all pairs of entries, of which neighbours are a
    # sample. The error is larger if ties last, since the rows then repeat one another.
    products = (residuals * np.roll(residuals, 1, axis=1)).sum(axis=0)
    variance = 2 * max(len(products) * (products @ products), apart**2 / len(residuals))
    if together <= apart + CLEAR_SIGNAL * math.sqrt(variance):
        return 0.0
    return float(1 - apart / together)

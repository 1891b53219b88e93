"""Measure how long the noise lasts from one snapshot to the next."""

from typing import NamedTuple

import numpy as np

from netldp_core.extras.detect._absence.entries import (
    CLEAR_SIGNAL,
    Indices,
    Series,
    average,
    centred,
    thinned,
)
from netldp_core.extras.detect._absence.tide import Tide
from netldp_core.extras.detect._sums.gram import Floats

REACH = 24  # snapshots on each side count as close by
_FADINGS = 1 - np.geomspace(0.9, 0.005, 100)  # are tried, as the factor by which memory fades
_MOST_LASTING = 0.999  # of the variance may last, so that the correlations can be inverted


class Memory(NamedTuple):
    """The noise has the correlation share · fading^h at lag h."""

    share: float = 0.0
    fading: float = 0.0


def fitted_memory(series: Series, cells: Indices, tide: Tide, means: Floats) -> Memory:
    """Fit the noise's mean squared difference at each lag (its *variogram*).

    Unlike a correlation, that is not spoilt by an error in an entry's mean.
    """
    length, count = series.values.shape
    entries = thinned(np.arange(count), length)
    seen = series.seen[:, entries]
    noise = series.values[:, entries] - means[:, entries][cells] - tide.of(entries)
    variances = average(centred(series.values[:, entries], seen, cells) ** 2, seen)

    # At each lag, divide by the variances of the entries that it has pairs of.
    measured = []
    for lag in range(1, min(REACH, length // 2) + 1):
        both = seen[lag:] & seen[:-lag] & (variances > 0)
        if both.any():
            squares = ((noise[lag:] - noise[:-lag]) ** 2).sum(where=both)
            measured.append((lag, both.sum(), squares / (2 * both.sum(axis=0) @ variances)))
    if len(measured) < 2:
        return Memory()
    lags, pairs, variogram = np.transpose(measured)  # whose variance is near 1 / pairs

    # For each fading, regress: variogram = sill - lasting · fading^lag.
    curves = _FADINGS[:, None] ** lags
    mean_curves = np.average(curves, axis=1, weights=pairs)
    curves -= mean_curves[:, None]
    precisions = curves**2 @ pairs
    lasting = -(curves @ (pairs * variogram)) / precisions
    clearness = lasting * np.sqrt(precisions)
    best = clearness.argmax()
    if clearness[best] < CLEAR_SIGNAL:
        return Memory()
    sill = np.average(variogram, weights=pairs) + lasting[best] * mean_curves[best]

    # The shortest lag is matched exactly, since it sets the jump at each end of an absence.
    share = (1 - variogram[0] / sill) / _FADINGS[best] ** lags[0]
    return Memory(np.clip(share, 0, _MOST_LASTING), _FADINGS[best])


def independent_worth(counts: Floats, memory: Memory) -> Floats:
    """Return how many independent values would give as good an average as so many in a row."""
    lengths = np.maximum(counts, 1)
    fading = memory.fading
    # The sum over lags h ≥ 1 of (1 - h / length) fading^h.
    overlap = fading / (1 - fading) * (1 - (1 - fading**lengths) / (lengths * (1 - fading)))
    return np.asarray(counts / (1 + 2 * memory.share * overlap))

"""A series as a table of times by entries, and averages that skip what was not seen."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._sums.gram import Floats

Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

_BATCH = 2**20  # values are worked on together, which bounds the memory
CLEAR_SIGNAL = 4.0  # standard errors, under which a rise or a memory is taken for chance


class Series(NamedTuple):
    """A series with its snapshots flattened, and each tie listed once."""

    values: NDArray[Any]  # shape (T, entries); booleans if the series has two values
    seen: Flags  # shape (T, entries)
    is_listed: Flags  # shaped as a snapshot: all of it, or a symmetric one's upper triangle


def batches(entries: Indices, length: int) -> Iterator[Indices]:
    """Cut a list of entries into batches, for a series of this length."""
    size = max(1, _BATCH // length)
    return (entries[first : first + size] for first in range(0, len(entries), size))


def thinned(entries: Indices, length: int) -> Indices:
    """Thin a long list of entries evenly, to one batch."""
    return entries[:: max(1, math.ceil(len(entries) * length / _BATCH))]


def average(values: NDArray[Any], seen: Flags, axis: int = 0) -> Floats:
    """Average the values that are seen. Where none is, return 0."""
    sums = values.sum(axis=axis, where=seen, dtype=np.float64)
    return np.asarray(sums / np.maximum(seen.sum(axis=axis), 1))


def centred(values: NDArray[Any], seen: Flags, cells: NDArray[Any]) -> Floats:
    """Take off each entry's average in each cell. What is not seen becomes 0."""
    residuals = np.empty(values.shape)
    for cell in np.unique(cells):
        times = cells == cell
        residuals[times] = values[times] - average(values[times], seen[times])
    return np.where(seen, residuals, 0)


def as_snapshot(entries: Floats, is_listed: Flags) -> Floats:
    """Put the listed entries back in their places, and in their mirror images if need be."""
    snapshot = np.empty(is_listed.shape)
    snapshot[is_listed] = entries
    if not is_listed.all():
        snapshot.T[is_listed] = entries
    return snapshot

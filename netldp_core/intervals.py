"""Collections of intervals, meant to hold one that isolates each change (Chapter 9).

An interval is a row (start, stop), read as the slice ``x[start:stop]``.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._randomness import Seed, generator

_ROUNDING = 1e-9  # an end that is this near to whole must not move out by a snapshot


def random_intervals(
    length: int, count: int, *, max_length: int | None = None, rng: Seed = None
) -> NDArray[np.int64]:
    """Draw intervals independently and uniformly from those that can be split.

    Parameters
    ----------
    length : int
        The number of snapshots, T. A single snapshot has no such interval, and gives none.
    count : int
        The number of intervals, M.
    max_length : int, optional
        Draw only among intervals of at most this many snapshots, as Theorems 3 and 4 ask.
    rng : seed, Generator or None

    Examples
    --------
    >>> intervals = random_intervals(100, 500, max_length=10, rng=0)
    >>> intervals.shape, np.unique(np.diff(intervals)).tolist()
    ((500, 2), [2, 3, 4, 5, 6, 7, 8, 9, 10])
    """
    length = _checks.integer(length, "length", 1)
    count = _checks.integer(count, "count", 1)
    longest = length if max_length is None else _checks.integer(max_length, "max_length", 2)
    stream = generator(rng, "intervals")
    if length == 1:
        return np.empty((0, 2), dtype=np.int64)

    # Draw a size, in proportion to the ways of placing it, and then one of those ways.
    sizes = np.arange(2, min(longest, length) + 1)
    placements = length - sizes + 1
    drawn = stream.choice(sizes, size=count, p=placements / placements.sum())
    starts = stream.integers(length - drawn + 1)
    return np.column_stack([starts, starts + drawn])


def seeded_intervals(length: int, *, min_length: int = 2) -> NDArray[np.int64]:
    """Cover the series with layers of ever shorter, overlapping intervals. Nothing is random.

    Layer k has 2⌈√2^k⌉ - 1 evenly spaced intervals of T / √2^k snapshots, rounded outwards, so
    neighbours overlap by at least a half. There are O(T) in all, of total length O(T log T).

    Parameters
    ----------
    length : int
        The number of snapshots, T.
    min_length : int
        Stop before the layers become shorter than this.

    Examples
    --------
    >>> seeded_intervals(8, min_length=4).tolist()
    [[0, 4], [0, 6], [0, 8], [1, 7], [2, 6], [2, 8], [4, 8]]
    """
    length = _checks.integer(length, "length", 1)
    min_length = _checks.integer(min_length, "min_length", 2)
    layers = [np.empty((0, 2))]
    for k in itertools.count():
        shrinkage = math.sqrt(2**k)
        size = length / shrinkage
        if size < min_length:
            break
        exact_starts = np.linspace(0, length - size, 2 * math.ceil(shrinkage) - 1)
        starts = np.floor(exact_starts + _ROUNDING)
        stops = np.ceil(exact_starts + size - _ROUNDING)
        layers.append(np.column_stack([starts, stops]))
    return np.unique(np.concatenate(layers).astype(np.int64), axis=0)


def dyadic_intervals(length: int) -> NDArray[np.int64]:
    """List the windows of h = 2, 4, 8, … snapshots that start at the multiples of h/2.

    Examples
    --------
    >>> dyadic_intervals(6).tolist()
    [[0, 2], [1, 3], [2, 4], [3, 5], [4, 6], [0, 4], [2, 6]]
    """
    length = _checks.integer(length, "length", 1)
    layers = [np.empty((0, 2), dtype=np.int64)]
    size = 2
    while size <= length:
        starts = np.arange(0, length - size + 1, size // 2)
        layers.append(np.column_stack([starts, starts + size]))
        size *= 2
    return np.concatenate(layers)


def all_splits(intervals: NDArray[np.int64], margin: int) -> tuple[NDArray[np.int64], ...]:
    """List (start, split, stop) for every split that leaves `margin` snapshots on each side."""
    lengths = intervals[:, 1] - intervals[:, 0]
    counts = np.maximum(lengths - 2 * margin + 1, 0)
    starts, stops = np.repeat(intervals, counts, axis=0).T

    # Number the splits of each interval from 0.
    listed_before = counts.cumsum() - counts
    numbers = np.arange(counts.sum()) - np.repeat(listed_before, counts)
    return starts, starts + margin + numbers, stops

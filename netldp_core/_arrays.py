"""Arithmetic that saves memory, time or digits. Nothing here alters a formula."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

PIECE = 2**16  # entries; as floats they fit a processor's cache
_WIDE_ROW = 256  # entries, from which a loop is faster than cumsum
EXACT_IN_FLOAT32 = 2**24  # every whole number below this is a float32
_LARGEST_DIFFERENCE = 1e150  # its square is still a float


def pieces(count: int, width: int = 1) -> Iterator[slice]:
    """Cut `count` rows of `width` entries into slices, so that no temporary copy is large."""
    step = max(1, PIECE // max(1, width))
    return (slice(first, min(first + step, count)) for first in range(0, count, step))


def accumulate_rows(array: NDArray[Any]) -> None:
    """Replace the rows by their running sums."""
    if array[0].size < _WIDE_ROW:
        np.cumsum(array, axis=0, out=array)
    else:
        for k in range(1, len(array)):
            array[k] += array[k - 1]


def unit_of(flat: NDArray[Any]) -> tuple[float, bool]:
    """Choose a unit for the rows less the first one. Say if they are then all -1, 0 or 1."""
    if flat.dtype == bool:
        return 1.0, True
    smallest, largest = math.inf, 0.0
    for part in pieces(*flat.shape):
        sizes = np.abs(np.subtract(flat[part], flat[0], dtype=np.float64))
        largest = max(largest, float(sizes.max()))
        if largest > 0:
            np.putmask(sizes, sizes == 0, largest)
            smallest = min(smallest, float(sizes.min()))
    if largest > _LARGEST_DIFFERENCE:
        raise ValueError(f"Values differ by {largest:g}, too much to square. Rescale them.")
    if smallest >= largest:
        return largest or 1.0, True
    # A power of two rounds nothing, and keeps the products from overflowing.
    return float(2.0 ** np.floor(np.log2(largest))), False


def in_small_numbers(series: NDArray[Any]) -> tuple[NDArray[Any], float]:
    """Flatten the snapshots, take off the first, and divide by a unit. Return the unit too.

    No CUSUM changes when one snapshot is taken from all. Data with two values, as the mechanisms'
    are, become -1, 0 and 1. Their products are exact even in float32, which is twice as fast, so
    equal scores come out equal on every computer.
    """
    flat = series.reshape(len(series), -1)
    unit, is_ternary = unit_of(flat)
    is_exact = is_ternary and flat.shape[1] < EXACT_IN_FLOAT32
    result = np.empty(flat.shape, dtype=np.float32 if is_exact else np.float64)
    for part in pieces(*flat.shape):
        if flat.dtype == bool:  # bytes are subtracted much faster
            result[part] = np.subtract(flat[part], flat[0], dtype=np.int8)
        else:
            result[part] = np.subtract(flat[part], flat[0], dtype=np.float64) / unit
    return result, unit

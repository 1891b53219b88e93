"""The method from start to finish: list the entries, fit the model, and draw from it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core.extras.detect._absence.entries import Flags, Series, batches
from netldp_core.extras.detect._absence.means import drawn_means
from netldp_core.extras.detect._absence.memory import Memory, fitted_memory
from netldp_core.extras.detect._absence.noise import copy_from_near, near_chances, resampled
from netldp_core.extras.detect._absence.steps import clear_steps
from netldp_core.extras.detect._absence.tide import Tide, fitted_tide


def filled(
    array: NDArray[Any], missing: Flags, stream: np.random.Generator, phases: NDArray[Any]
) -> NDArray[Any]:
    """Return a copy of a series, with plausible values in place of the missing ones.

    A symmetric series with a symmetric mask stays symmetric. A series of two values keeps them and
    its dtype, and any other becomes floats. An entry that is never seen becomes constant.

    Parameters
    ----------
    array : array of shape (T, ...)
        What it holds where `missing` is never read.
    missing : booleans of the same shape
    stream : Generator
    phases : integers of shape (T,)
        Each snapshot's place in a cycle, or all 0.
    """
    result = np.where(missing, array.dtype.type(0), array)
    if missing.all() or not missing.any():
        return result
    low = result.min(where=~missing, initial=result.flat[missing.argmin()])
    high = result.max(where=~missing, initial=low)
    has_two_values = (missing | (result == low) | (result == high)).all()

    is_symmetric = array.ndim == 3 and all(map(_checks.is_symmetric, (result, missing)))
    is_listed = np.ones(array.shape[1:], dtype=bool)
    if is_symmetric:
        is_listed = np.triu(is_listed)
    seen = ~missing[:, is_listed]
    if has_two_values:
        is_high = _completed(Series(result[:, is_listed] == high, seen, is_listed), phases, stream)
        values = np.where(is_high, high, low)
    else:
        result = result.astype(np.result_type(result, np.float32), copy=False)
        values = _completed_reals(Series(result[:, is_listed], seen, is_listed), phases, stream)

    result[:, is_listed] = values
    if is_symmetric:
        result.swapaxes(1, 2)[:, is_listed] = values
    return result


def _completed_reals(
    series: Series, phases: NDArray[Any], stream: np.random.Generator
) -> NDArray[Any]:
    """Fill real values in units near their range, so that squares neither overflow nor vanish."""
    observed = series.values[series.seen]
    half_range = observed.max() / 2 - observed.min() / 2  # the whole range may overflow
    _, exponent = np.frexp(half_range)  # dividing by a power of two loses no digits
    scaled = _completed(series._replace(values=np.ldexp(series.values, -exponent)), phases, stream)

    with np.errstate(over="ignore"):  # a draw may pass the largest float, and is clipped to it
        draws = np.ldexp(scaled, exponent)
    largest = np.finfo(draws.dtype).max
    return np.where(series.seen, series.values, draws.clip(-largest, largest))


def _completed(series: Series, phases: NDArray[Any], stream: np.random.Generator) -> NDArray[Any]:
    """Fill the series' values in place, and return them."""
    length, count = series.values.shape

    # 1. Cut time into cells, numbered from 0.
    segments = np.searchsorted(clear_steps(series, phases), np.arange(length), side="right")
    _, cells = np.unique(phases.astype(np.intp) * length + segments, return_inverse=True)

    # 2. The means, the tide and the memory each need the others, so start without the last two.
    tide = Tide(np.zeros(count, dtype=np.intp), np.zeros((length, 1)))
    means = drawn_means(series, cells, tide, Memory(), stream)
    memory = fitted_memory(series, cells, tide, means)
    if memory.share:
        means = drawn_means(series, cells, tide, memory, stream)
    tide = fitted_tide(series, cells, means)
    if tide.rises.any():
        memory = fitted_memory(series, cells, tide, means)
        means = drawn_means(series, cells, tide, memory, stream)

    # 3. Add the noise: fresh at first, and then, if ties last, partly copied from close by.
    is_ever_seen = series.seen.any(axis=0)
    chances = near_chances(memory)
    for entries in batches(np.flatnonzero(is_ever_seen & ~series.seen.all(axis=0)), length):
        values = series.values[:, entries]
        seen = series.seen[:, entries]
        rises = tide.of(entries)
        expected = means[:, entries][cells] + rises
        if values.dtype == bool:
            np.copyto(values, stream.random(values.shape) < expected, where=~seen)
        else:
            noise = resampled(values - rises, seen, cells, stream)
            np.copyto(values, expected + noise, where=~seen)
        if memory.share:
            # Forwards from each entry's first sighting, and then backwards from it.
            copy_from_near(values, seen, expected, chances, stream)
            copy_from_near(values[::-1], seen[::-1], expected[::-1], chances, stream)
        series.values[:, entries] = values
    return series.values

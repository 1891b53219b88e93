"""Fill the entries of those who were absent, so that absence makes no change appear.

An absent entry is drawn from a model of the entries that were seen:

    value = the entry's mean in this *cell* + the rise of its kind at this time + noise.

A cell is the snapshots of one phase between two large steps. If ties last, the noise is often
copied from a time close by, so that the filled stretch joins on smoothly at both ends.

Why not just copy an entry's own values from other times? From times close by, the copies agree
with each other too well. From all times, they repeat the luck of the entry's observed mean, and
`detect` chooses its views by that mean. Both raise false alarms.

The result is a plausible series and no more, so after filling a false-alarm level is approximate.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core.detection._search.views import doubly_centred, leading
from netldp_core.detection._sums.gram import Floats

_Flags: TypeAlias = NDArray[np.bool_]
_Indices: TypeAlias = NDArray[np.intp]

_BATCH = 2**20  # values are worked on together, which bounds the memory
_CLEAR_SIGNAL = 4.0  # standard errors, under which a rise or a memory is taken for chance

_DIRECTIONS = 3  # of the mean, besides the constant, are searched for a step
_NARROWEST = 4  # snapshots lie on each side of a step in the first search; each next one doubles it
_FEWEST_WINDOWS = 4  # of a width must fit in the series, or its usual score is not known
_CLEAR_STEP = 5.5  # standard deviations above the usual score; a false step may raise an alarm
_MAD_TO_DEVIATION = 1.4826  # a normal law's standard deviation, over its median absolute deviation

_KINDS = 4  # of entry, from the rarest ties to the commonest, each with its own rise and fall
_BANDS = (1, 3, 7, 15)  # half-cycles in the series: each band of slow waves starts at one of these
_SWEEPS = 12  # of a fit that the mask makes iterative

_MOST_RANK = 12  # of the pattern in a cell's means
_ABOVE_NOISE = 1.25  # a pattern's singular values are this many times the largest of pure noise
_STRENGTHS = np.array([1e5, 300, 100, 30, 10, 3, 0.5])  # observations that a pattern may be worth
_STRENGTH_SWEEPS = 60  # of the fit of how common each strength is, which settles slowly
_RAREST = 1e-4  # a pattern's chances stay this far from 0 and 1, as the beta law needs
_POOLED_VALUES = 8  # an entry's variance counts the variance of all as this many more values

_REACH = 24  # snapshots on each side count as close by
_FADINGS = 1 - np.geomspace(0.9, 0.005, 100)  # are tried, as the factor by which memory fades
_MOST_LASTING = 0.999  # of the variance may last, so that the correlations can be inverted


class _Series(NamedTuple):
    """A series with its snapshots flattened, and each tie listed once."""

    values: NDArray[Any]  # shape (T, entries); booleans if the series has two values
    seen: _Flags  # shape (T, entries)
    is_listed: _Flags  # shaped as a snapshot: all of it, or a symmetric one's upper triangle


class _Tide(NamedTuple):
    """How the entries of each kind rise and fall together, as under a trend or on a busy day."""

    kinds: _Indices  # shape (entries,)
    rises: Floats  # shape (T, kinds)

    def of(self, entries: _Indices) -> Floats:
        return self.rises[:, self.kinds[entries]]


class _Memory(NamedTuple):
    """The noise has the correlation share · fading^h at lag h."""

    share: float = 0.0
    fading: float = 0.0


def filled(
    array: NDArray[Any], missing: _Flags, stream: np.random.Generator, phases: NDArray[Any]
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
        is_high = _completed(_Series(result[:, is_listed] == high, seen, is_listed), phases, stream)
        values = np.where(is_high, high, low)
    else:
        result = result.astype(np.result_type(result, np.float32), copy=False)
        values = _completed(_Series(result[:, is_listed], seen, is_listed), phases, stream)

    result[:, is_listed] = values
    if is_symmetric:
        result.swapaxes(1, 2)[:, is_listed] = values
    return result


def _completed(series: _Series, phases: NDArray[Any], stream: np.random.Generator) -> NDArray[Any]:
    """Fill the series' values in place, and return them."""
    length, count = series.values.shape

    # 1. Cut time into cells, numbered from 0.
    segments = np.searchsorted(_steps(series, phases), np.arange(length), side="right")
    _, cells = np.unique(phases.astype(np.intp) * length + segments, return_inverse=True)

    # 2. The means, the tide and the memory each need the others, so start without the last two.
    tide = _Tide(np.zeros(count, dtype=np.intp), np.zeros((length, 1)))
    means = _drawn_means(series, cells, tide, _Memory(), stream)
    memory = _memory(series, cells, tide, means)
    if memory.share:
        means = _drawn_means(series, cells, tide, memory, stream)
    tide = _tide(series, cells, means)
    if tide.rises.any():
        memory = _memory(series, cells, tide, means)
        means = _drawn_means(series, cells, tide, memory, stream)

    # 3. Add the noise: fresh at first, and then, if ties last, partly copied from close by.
    is_ever_seen = series.seen.any(axis=0)
    chances = _near_chances(memory)
    for entries in _batches(np.flatnonzero(is_ever_seen & ~series.seen.all(axis=0)), length):
        values = series.values[:, entries]
        seen = series.seen[:, entries]
        rises = tide.of(entries)
        expected = means[:, entries][cells] + rises
        if values.dtype == bool:
            np.copyto(values, stream.random(values.shape) < expected, where=~seen)
        else:
            noise = _resampled(_centred(values - rises, seen, cells), seen, stream)
            np.copyto(values, expected + noise, where=~seen)
        if memory.share:
            # Forwards from each entry's first sighting, and then backwards from it.
            _copy_from_near(values, seen, expected, chances, stream)
            _copy_from_near(values[::-1], seen[::-1], expected[::-1], chances, stream)
        series.values[:, entries] = values
    return series.values


def _batches(entries: _Indices, length: int) -> Iterator[_Indices]:
    size = max(1, _BATCH // length)
    return (entries[first : first + size] for first in range(0, len(entries), size))


def _sample(entries: _Indices, length: int) -> _Indices:
    """Thin a long list of entries evenly, to one batch."""
    return entries[:: max(1, math.ceil(len(entries) * length / _BATCH))]


def _average(values: NDArray[Any], seen: _Flags, axis: int = 0) -> Floats:
    """Average the values that are seen. Where none is, return 0."""
    sums = values.sum(axis=axis, where=seen, dtype=np.float64)
    return np.asarray(sums / np.maximum(seen.sum(axis=axis), 1))


def _centred(values: NDArray[Any], seen: _Flags, cells: NDArray[Any]) -> Floats:
    """Take off each entry's average in each cell. What is not seen becomes 0."""
    centred = np.empty(values.shape)
    for cell in np.unique(cells):
        times = cells == cell
        centred[times] = values[times] - _average(values[times], seen[times])
    return np.where(seen, centred, 0)


def _as_snapshot(entries: Floats, is_listed: _Flags) -> Floats:
    snapshot = np.empty(is_listed.shape)
    snapshot[is_listed] = entries
    if not is_listed.all():
        snapshot.T[is_listed] = entries
    return snapshot


# Where the series steps


def _steps(series: _Series, phases: NDArray[Any]) -> list[int]:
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
    usual = np.median(scores, axis=1, keepdims=True)
    spread = _MAD_TO_DEVIATION * np.median(np.abs(scores - usual), axis=1, keepdims=True)
    excess = scores - np.maximum(usual, usual[0])
    spread = np.maximum(spread, spread[0]).clip(np.finfo(np.float32).eps)
    heights = (excess / spread).max(axis=2)

    steps: list[int] = []
    for width, height in zip(widths[1:], heights[1:], strict=True):
        clear = np.flatnonzero(height > _CLEAR_STEP)
        for split in 1 + clear[np.argsort(-height[clear])]:
            if all(abs(split - step) >= width for step in steps):
                steps.append(int(split))
    return sorted(steps)


def _contrasts(series: _Series, phases: NDArray[Any], widths: list[int]) -> Floats:
    """Compare the windows before and after each split, entry by entry and pooled.

    Each of the two squared differences is divided by what independent noise would give in the
    entries that are seen on both sides. The shape is (widths, T - 1, 2).
    """
    length, count = series.values.shape
    pooling = _pooling(series)
    splits = np.arange(1, length)
    squares = np.zeros((len(widths), len(splits)))
    pools = np.zeros((len(widths), len(splits), pooling.shape[1]))
    noise = np.zeros((len(widths), len(splits), 2))
    for entries in _batches(np.arange(count), length):
        seen = series.seen[:, entries]
        residuals = _centred(series.values[:, entries], seen, phases)
        variances = _average(residuals**2, seen)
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
    return np.asarray(both / np.where(noise > 0, noise, np.inf))


def _pooling(series: _Series) -> NDArray[np.float32]:
    """Return weights that pool a snapshot as `detect`'s views do: shape (entries, pools)."""
    mean = _as_snapshot(_average(series.values, series.seen), series.is_listed)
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


# How it rises and falls


def _tide(series: _Series, cells: _Indices, means: Floats) -> _Tide:
    """Sort the entries into kinds by their drawn means, and follow each kind through time.

    Sorted by their averages, lasting ties would seem to move together, having had the same luck.
    """
    overall = np.average(means, axis=0, weights=np.bincount(cells))
    borders = np.quantile(overall[series.seen.any(axis=0)], np.arange(1, _KINDS) / _KINDS)
    kinds = borders.searchsorted(overall)
    rises = np.zeros((len(cells), _KINDS))
    for kind in np.unique(kinds):
        entries = _sample(np.flatnonzero(kinds == kind), len(cells))
        rises[:, kind] = _common_rise(series.values[:, entries], series.seen[:, entries], cells)
    return _Tide(kinds, rises)


def _common_rise(values: NDArray[Any], seen: _Flags, cells: _Indices) -> Floats:
    """Fit value = mean in the cell + rise at that time, and keep the real part of the rise."""
    # An entry seen only at busy times has too high an average, so fit the two in turn.
    length = len(values)
    rise = np.zeros(length)
    for _ in range(_SWEEPS):
        rise += _average(_centred(values - rise[:, None], seen, cells), seen, axis=1)

    # A trend too faint for any one snapshot still stands out among the slow waves.
    residuals = _centred(values, seen, cells)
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
    if together <= apart + _CLEAR_SIGNAL * math.sqrt(variance):
        return 0.0
    return float(1 - apart / together)


# Each entry's mean


def _drawn_means(
    series: _Series, cells: _Indices, tide: _Tide, memory: _Memory, stream: np.random.Generator
) -> Floats:
    """Draw each entry's mean in each cell from its posterior law: shape (cells, entries).

    The prior is centred on a pattern that all the entries share, and is as strong as their
    distances from that pattern allow (*empirical Bayes*).
    """
    is_binary = series.values.dtype == bool
    overall = _average(series.values, series.seen)
    is_ever_seen = series.seen.any(axis=0)
    overall[~is_ever_seen] = overall[is_ever_seen].mean()

    means = []
    for cell in range(cells.max() + 1):
        times = np.flatnonzero(cells == cell)
        counts, averages, luck, squares = _summaries(series, times, tide)
        pattern = _pattern(averages, luck, counts, overall, series.is_listed)
        if is_binary:
            averages = averages.clip(0, 1)
            pattern = pattern.clip(_RAREST, 1 - _RAREST)
            halfway = (pattern + averages) / 2
            variances = halfway * (1 - halfway)
        else:
            freedom = np.maximum(counts - 1, 0)
            pooled = squares.sum() / max(1, freedom.sum())
            variances = (squares + _POOLED_VALUES * pooled) / (freedom + _POOLED_VALUES)

        worth = _independent_worth(counts, memory)
        strengths = _drawn_strengths(averages - pattern, variances, worth, stream)
        weights = strengths + worth
        centres = (strengths * pattern + worth * averages) / weights
        if is_binary:
            means.append(stream.beta(weights * centres, weights * (1 - centres)))
        else:
            means.append(stream.normal(centres, np.sqrt(variances / weights)))
    return np.array(means)


def _summaries(series: _Series, times: _Indices, tide: _Tide) -> Floats:
    """Return each entry's count, average, luck and sum of squares, at these times, less the tide.

    The luck is half the difference between the averages of its earlier and its later values. That
    is pure noise, and as large as the noise in the average.
    """
    summaries = np.empty((4, series.values.shape[1]))
    for entries in _batches(np.arange(series.values.shape[1]), len(times)):
        seen = series.seen[np.ix_(times, entries)]
        values = series.values[np.ix_(times, entries)] - tide.rises[times][:, tide.kinds[entries]]
        counts = seen.sum(axis=0)
        averages = _average(values, seen)
        residuals = values - averages
        is_early = 2 * seen.cumsum(axis=0) <= counts
        luck = _average(np.where(is_early, residuals, -residuals), seen)
        summaries[:, entries] = counts, averages, luck, (residuals**2).sum(axis=0, where=seen)
    return summaries


def _pattern(
    averages: Floats, luck: Floats, counts: Floats, overall: Floats, is_listed: _Flags
) -> Floats:
    """Fit the averages by a constant and, in a network, by the directions that beat their luck."""
    if counts.max() <= 1:  # so nothing is known of the luck
        return overall
    if is_listed.ndim != 2:
        return np.full(len(averages), np.average(averages, weights=counts))
    trust = _as_snapshot(counts / counts.max(), is_listed)
    target = _as_snapshot(averages, is_listed)
    noise = trust * _as_snapshot(luck, is_listed)
    bar = _ABOVE_NOISE * leading(noise, (_MOST_RANK,))[0].sizes.max(initial=0)

    # Ties to oneself follow a rule of their own, so they are fitted apart.
    is_loop = np.zeros(is_listed.shape, dtype=bool)
    if len(is_loop) == len(is_loop.T) > 1:
        np.fill_diagonal(is_loop, True)
    loop_trust = trust[is_loop]
    trust[is_loop] = 0

    # The less an entry was seen, the more the last fit stands in for it (the EM algorithm).
    fit = _as_snapshot(overall, is_listed)
    for _ in range(_SWEEPS):
        blend = fit + trust * (target - fit)
        (factors,) = leading(blend - blend.mean(), (_MOST_RANK,))
        sizes = np.where(factors.sizes > bar, factors.sizes, 0)
        fit = blend.mean() + (factors.left * sizes) @ factors.right.T
    if loop_trust.any():
        fit[is_loop] = _loop_pattern(fit[is_loop], target[is_loop], loop_trust)
    return np.asarray(fit[is_listed])


def _loop_pattern(fit: Floats, averages: Floats, trust: Floats) -> Floats:
    """Return what suits the diagonal better: the pattern of the other entries, or a constant."""
    constant = np.full(len(fit), np.average(averages, weights=trust))
    return min(fit, constant, key=lambda guess: trust @ (averages - guess) ** 2)


def _independent_worth(counts: Floats, memory: _Memory) -> Floats:
    """Return how many independent values would give as good an average as so many in a row."""
    lengths = np.maximum(counts, 1)
    fading = memory.fading
    # The sum over lags h ≥ 1 of (1 - h / length) fading^h.
    overlap = fading / (1 - fading) * (1 - (1 - fading**lengths) / (lengths * (1 - fading)))
    return np.asarray(counts / (1 + 2 * memory.share * overlap))


def _drawn_strengths(
    distances: Floats, variances: Floats, worth: Floats, stream: np.random.Generator
) -> Floats:
    """Draw for each entry how many observations the pattern is worth.

    One strength for all would not do: a few close friends may be far from a pattern that suits
    everybody else. At strength k, a distance has the variance σ² (1/k + 1/worth).
    """
    is_telling = (worth > 0) & (variances > 0)
    if not is_telling.any():
        return np.full(len(worth), _STRENGTHS[0])
    spreads = 1 / _STRENGTHS + 1 / worth[is_telling, None]  # shape (entries, strengths)
    squares = distances[is_telling, None] ** 2 / variances[is_telling, None]
    logs = -(squares / spreads + np.log(spreads)) / 2
    likelihoods = np.ones((len(worth), len(_STRENGTHS)))
    likelihoods[is_telling] = np.exp(logs - logs.max(axis=1, keepdims=True))

    # How common is each strength? The EM algorithm again, from a start that trusts the pattern.
    shares = np.ones(len(_STRENGTHS))
    shares[0] = len(_STRENGTHS) ** 2
    sample = likelihoods[_sample(np.flatnonzero(is_telling), _STRENGTH_SWEEPS)]
    for _ in range(_STRENGTH_SWEEPS):
        shares *= (1 / (sample @ shares)) @ sample / len(sample)

    cumulative = (likelihoods * shares).cumsum(axis=1)
    lots = stream.random((len(worth), 1)) * cumulative[:, -1:]
    return np.asarray(_STRENGTHS[(cumulative < lots).sum(axis=1)])


# The noise


def _resampled(residuals: Floats, seen: _Flags, stream: np.random.Generator) -> Floats:
    """Draw, for every time, one of each entry's own residuals."""
    counts = seen.sum(axis=0)
    seen_first = np.argsort(~seen, axis=0, kind="stable")
    times = np.take_along_axis(seen_first, stream.integers(counts, size=seen.shape), axis=0)
    stretch = np.sqrt(counts / np.maximum(counts - 1, 1))  # since residuals are a little too small
    return np.asarray(np.take_along_axis(residuals, times, axis=0) * stretch)


def _memory(series: _Series, cells: _Indices, tide: _Tide, means: Floats) -> _Memory:
    """Fit the noise's mean squared difference at each lag (its *variogram*).

    Unlike a correlation, that is not spoilt by an error in an entry's mean.
    """
    length, count = series.values.shape
    entries = _sample(np.arange(count), length)
    seen = series.seen[:, entries]
    noise = series.values[:, entries] - means[:, entries][cells] - tide.of(entries)
    variances = _average(_centred(series.values[:, entries], seen, cells) ** 2, seen)

    # At each lag, divide by the variances of the entries that it has pairs of.
    measured = []
    for lag in range(1, min(_REACH, length // 2) + 1):
        both = seen[lag:] & seen[:-lag] & (variances > 0)
        if both.any():
            squares = ((noise[lag:] - noise[:-lag]) ** 2).sum(where=both)
            measured.append((lag, both.sum(), squares / (2 * both.sum(axis=0) @ variances)))
    if len(measured) < 2:
        return _Memory()
    lags, pairs, variogram = np.transpose(measured)  # whose variance is near 1 / pairs

    # For each fading, regress: variogram = sill - lasting · fading^lag.
    curves = _FADINGS[:, None] ** lags
    mean_curves = np.average(curves, axis=1, weights=pairs)
    curves -= mean_curves[:, None]
    precisions = curves**2 @ pairs
    lasting = -(curves @ (pairs * variogram)) / precisions
    clearness = lasting * np.sqrt(precisions)
    best = clearness.argmax()
    if clearness[best] < _CLEAR_SIGNAL:
        return _Memory()
    sill = np.average(variogram, weights=pairs) + lasting[best] * mean_curves[best]

    # The shortest lag is matched exactly, since it sets the jump at each end of an absence.
    share = (1 - variogram[0] / sill) / _FADINGS[best] ** lags[0]
    return _Memory(np.clip(share, 0, _MOST_LASTING), _FADINGS[best])


def _near_chances(memory: _Memory) -> Floats:
    """Return the cumulative chances of copying from each time close by, for each wait.

    Row w is for an entry that is next seen in w snapshots, and row 0 for one that is not seen soon.
    The columns are the `_REACH` times just past, and then as many from the entry's return. The
    chances are the weights of the best linear prediction from those times (*kriging*), so a copy
    has the right correlation with each. What is left of 1 is the chance of fresh noise.
    """
    past = -np.arange(1, _REACH + 1)
    chances = np.zeros((2 * _REACH, 2 * _REACH))
    for wait in range(len(chances)):
        offsets = np.r_[past, wait + np.arange(_REACH)] if wait else past
        among = memory.share * memory.fading ** np.abs(offsets[:, None] - offsets)
        np.fill_diagonal(among, 1)
        with_now = memory.share * memory.fading ** np.abs(offsets)
        chances[wait, : len(offsets)] = np.linalg.solve(among, with_now)
    return chances.clip(0).cumsum(axis=1)


def _copy_from_near(
    values: NDArray[Any],
    known: _Flags,
    expected: Floats,
    chances: Floats,
    stream: np.random.Generator,
) -> None:
    """Go forwards from where each entry is first known, and mark in `known` what is settled."""
    length = len(known)
    is_wanted = ~known & np.logical_or.accumulate(known)
    first_known = known.argmax(axis=0)
    known_at = np.where(known, np.arange(length)[:, None], length)
    next_known = np.minimum.accumulate(known_at[::-1])[::-1]  # or `length`, if there is none

    for now in np.flatnonzero(is_wanted.any(axis=1)):
        entries = np.flatnonzero(is_wanted[now])
        returns = next_known[now, entries]
        is_back_soon = returns < min(length, now + len(chances))
        waits = np.where(is_back_soon, returns - now, 0)
        choices = (chances[waits] <= stream.random((len(entries), 1))).sum(axis=1)

        # If the time that was drawn is not known, one that is known stands in for it.
        earlier = np.maximum(now - 1 - choices, first_known[entries])
        later = (returns + choices - _REACH).clip(0, length - 1)
        later = np.where(known[later, entries], later, returns)
        is_copied = choices < 2 * _REACH
        then = np.where(choices < _REACH, earlier, later)[is_copied]
        entries = entries[is_copied]
        values[now, entries] = _moved(
            values[then, entries], expected[then, entries], expected[now, entries], stream
        )
    known |= is_wanted


def _moved(
    copies: NDArray[Any], old_means: Floats, new_means: Floats, stream: np.random.Generator
) -> NDArray[Any]:
    """Alter copies as little as possible, so that they have the new means in place of the old."""
    shifts = new_means - old_means
    if copies.dtype != bool:
        return np.asarray(copies + shifts)
    # To move a chance some share of the way to 1 or to 0, set that share of the copies to it.
    targets = shifts > 0
    is_set = stream.random(len(copies)) * np.abs(targets - old_means) < np.abs(shifts)
    return np.where(is_set, targets, copies)

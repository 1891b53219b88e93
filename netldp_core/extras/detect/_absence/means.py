"""Draw each entry's mean, somewhere between its own average and the shared pattern."""

import numpy as np

from netldp_core.extras.detect._absence.entries import Indices, Series, average, batches, thinned
from netldp_core.extras.detect._absence.memory import Memory, independent_worth
from netldp_core.extras.detect._absence.pattern import fitted_pattern
from netldp_core.extras.detect._absence.tide import Tide
from netldp_core.extras.detect._sums.gram import Floats

_STRENGTHS = np.array([1e5, 300, 100, 30, 10, 3, 0.5])  # observations that a pattern may be worth
_STRENGTH_SWEEPS = 60  # of the fit of how common each strength is, which settles slowly
_RAREST = 1e-4  # a pattern's chances stay this far from 0 and 1, as the beta law needs
_POOLED_VALUES = 8  # an entry's variance counts the variance of all as this many more values
_LEAST_VARIANCE = 1e-100  # stands in for 0 if the entries never vary, so that we can divide by it


def drawn_means(
    series: Series, cells: Indices, tide: Tide, memory: Memory, stream: np.random.Generator
) -> Floats:
    """Draw each entry's mean in each cell from its posterior law: shape (cells, entries).

    The prior is centred on a pattern that all the entries share, and is as strong as their
    distances from that pattern allow (*empirical Bayes*).
    """
    is_binary = series.values.dtype == bool
    overall = average(series.values, series.seen)
    is_ever_seen = series.seen.any(axis=0)
    overall[~is_ever_seen] = overall[is_ever_seen].mean()

    means = []
    for cell in range(cells.max() + 1):
        times = np.flatnonzero(cells == cell)
        counts, averages, luck, squares = _summaries(series, times, tide)
        pattern = fitted_pattern(averages, luck, counts, overall, series.is_listed)
        if is_binary:
            averages = averages.clip(0, 1)
            pattern = pattern.clip(_RAREST, 1 - _RAREST)
            halfway = (pattern + averages) / 2
            variances = halfway * (1 - halfway)
        else:
            freedom = np.maximum(counts - 1, 0)
            pooled = squares.sum() / max(1, freedom.sum())
            if freedom.any():
                pooled = max(pooled, _LEAST_VARIANCE)
            variances = (squares + _POOLED_VALUES * pooled) / (freedom + _POOLED_VALUES)

        worth = independent_worth(counts, memory)
        strengths = _drawn_strengths(averages - pattern, variances, worth, stream)
        weights = strengths + worth
        centres = (strengths * pattern + worth * averages) / weights
        if is_binary:
            means.append(stream.beta(weights * centres, weights * (1 - centres)))
        else:
            means.append(stream.normal(centres, np.sqrt(variances / weights)))
    return np.array(means)


def _summaries(series: Series, times: Indices, tide: Tide) -> Floats:
    """Return each entry's count, average, luck and sum of squares, at these times, less the tide.

    The luck is half the difference between the averages of its earlier and its later values. That
    is pure noise, and as large as the noise in the average.
    """
    summaries = np.empty((4, series.values.shape[1]))
    for entries in batches(np.arange(series.values.shape[1]), len(times)):
        seen = series.seen[np.ix_(times, entries)]
        values = series.values[np.ix_(times, entries)] - tide.rises[times][:, tide.kinds[entries]]
        counts = seen.sum(axis=0)
        averages = average(values, seen)
        residuals = values - averages
        is_early = 2 * seen.cumsum(axis=0) <= counts
        luck = average(np.where(is_early, residuals, -residuals), seen)
        summaries[:, entries] = counts, averages, luck, (residuals**2).sum(axis=0, where=seen)
    return summaries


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
    squares = distances[is_telling, None] ** 2 / variances[is_telling, None]

    # If the entries differ far more than they vary, even a weak pattern would pull them too far.
    strengths = _STRENGTHS.copy()
    if strengths[-1] * squares.mean() > 1:
        strengths[-1] = 1 / squares.mean()

    spreads = 1 / strengths + 1 / worth[is_telling, None]  # shape (entries, strengths)
    logs = -(squares / spreads + np.log(spreads)) / 2
    likelihoods = np.ones((len(worth), len(_STRENGTHS)))
    likelihoods[is_telling] = np.exp(logs - logs.max(axis=1, keepdims=True))

    # How common is each strength? The EM algorithm again, from a start that trusts the pattern.
    shares = np.ones(len(_STRENGTHS))
    shares[0] = len(_STRENGTHS) ** 2
    sample = likelihoods[thinned(np.flatnonzero(is_telling), _STRENGTH_SWEEPS)]
    for _ in range(_STRENGTH_SWEEPS):
        shares *= (1 / (sample @ shares)) @ sample / len(sample)

    cumulative = (likelihoods * shares).cumsum(axis=1)
    lots = stream.random((len(worth), 1)) * cumulative[:, -1:]
    return np.asarray(strengths[(cumulative < lots).sum(axis=1)])

"""Slow, literal versions of the formulas, which share no code with netldp_core."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy import stats

# The chance that one statistical check fails a correct sampler, on a fresh seed.
FALSE_FAILURE = 1e-6


def cusum(x, s, t, e):
    x = np.asarray(x, dtype=float)
    before = math.sqrt((e - t) / ((e - s) * (t - s))) * x[s:t].sum(axis=0)
    after = math.sqrt((t - s) / ((e - s) * (e - t))) * x[t:e].sum(axis=0)
    return before - after


def exact_product(u, v, s, t, e):
    """The product of two CUSUMs of integer data, as a fraction, so that ties are ties."""

    def gaps(x):
        columns = np.asarray(x, dtype=int).reshape(len(x), -1).T.tolist()
        return [Fraction(sum(c[s:t]), t - s) - Fraction(sum(c[t:e]), e - t) for c in columns]

    inner = sum(a * b for a, b in zip(gaps(u), gaps(v), strict=True))
    return Fraction((t - s) * (e - t), e - s) * inner


def algorithm_1(u, v, s, e, intervals, tau):
    best, best_split = None, None
    for low, high in [(s, e)] if intervals is None else intervals:
        low, high = max(low, s), min(high, e)
        trim = 0 if intervals is None else max(high - low, 0) // 64
        for t in range(low + trim + 1, high - trim):
            value = exact_product(u, v, low + trim, t, high - trim)
            if best is None or value > best:
                best, best_split = value, t
    if best is None or best <= tau:
        return []
    return [
        *algorithm_1(u, v, s, best_split, intervals, tau),
        best_split,
        *algorithm_1(u, v, best_split, e, intervals, tau),
    ]


def algorithm_2_law(row, alpha, ties):
    """The law of the report's signs, by listing the roundings, the coin and the two halves."""
    corners = list(itertools.product([-1, 1], repeat=len(row)))
    truthful = math.exp(alpha) / (1 + math.exp(alpha))
    law = np.zeros(len(corners))
    for rounded in corners:
        chance = math.prod((1 + r * v) / 2 for r, v in zip(rounded, row, strict=True))
        margins = np.array(corners) @ rounded
        for side, coin in [(1, truthful), (-1, 1 - truthful)]:
            half = (side * margins > 0) + (margins == 0) * (1 if ties == "paper" else 0.5)
            law += chance * coin * half / half.sum()
    return law


def fits(counts, probabilities):
    """Whether counts pass a chi-squared test against the given law."""
    expected = np.sum(counts) * np.asarray(probabilities)
    return stats.chisquare(counts, expected).pvalue > FALSE_FAILURE


def means_agree(samples, expected):
    """Whether every column's mean is within its normal bound, with Bonferroni's correction."""
    samples = np.asarray(samples, dtype=float)
    bound = stats.norm.isf(FALSE_FAILURE / (2 * samples[0].size))
    error = samples.std(axis=0) / math.sqrt(len(samples))
    return bool((np.abs(samples.mean(axis=0) - expected) <= bound * error).all())


def corner_counts(reports):
    """Count how often each pattern of signs, or of bits, occurs among the rows."""
    dimension = reports.shape[1]
    return np.bincount((reports > 0) @ 2 ** np.arange(dimension)[::-1], minlength=2**dimension)

"""One scale for how far a step stands out: that of a standard normal score."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from netldp_core.extras.detect._sums.gram import Floats

_FEWEST_RATIOS = 8  # fewer have no spread to speak of
_CUT_OFF = 4.45  # median absolute deviations, which is three standard deviations of a normal law
_BAR_STEP = 0.01  # to which a bar is rounded up
_SKEW = 0.25  # of √(2/f); it is 1/3 at the centre of χ²/f, and less in the tail


def deviance(ratios: ArrayLike) -> Floats:
    """Return Q - 1 - log Q, or 0 if Q < 1. Times f, it is twice the log likelihood ratio."""
    raised = np.maximum(ratios, 1.0)
    return np.asarray(raised - 1 - np.log(raised))


def normal_score(deviances: ArrayLike, freedom: ArrayLike) -> Floats:
    """Turn the deviance of χ²/f into the normal score that has nearly the same upper tail."""
    root = np.sqrt(np.multiply(freedom, deviances))
    return np.asarray(root + np.minimum(root, 1) * _SKEW * np.sqrt(np.divide(2, freedom)))


def freedom_shown(ratios: Floats) -> float:
    """Estimate f from the spread of many ratios. The cube root of χ²/f has the variance 2/(9f)."""
    roots = np.sort(np.cbrt(ratios[ratios > 0]))
    if len(roots) < _FEWEST_RATIOS:
        return math.inf
    middle = len(roots) // 2
    distances = np.sort(abs(roots - roots[middle]))
    variance = np.mean(distances.clip(max=_CUT_OFF * distances[middle]) ** 2)
    return 2 / (9 * float(variance)) if variance else math.inf


def tail(strength: float, parts: int) -> float:
    """Return the chance that so many normal scores reach a strength.

    The strength is the root of the sum of the positive scores' squares. Given that k of them are
    positive, that sum is χ² on k degrees of freedom, whose cube root is nearly normal.
    """
    chance = 0.0
    for k in range(1, parts + 1):
        variance = 2 / (9 * k)
        score = ((strength**2 / k) ** (1 / 3) - 1 + variance) / math.sqrt(variance)
        chance += math.comb(parts, k) / 2**parts * math.erfc(score / math.sqrt(2)) / 2
    return chance


@cache
def bar(chance: float, parts: int) -> float:
    """Return the strength that has this `tail`."""
    strength = 0.0
    while tail(strength, parts) > chance:
        strength += _BAR_STEP
    return strength

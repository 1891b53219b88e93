"""Fit the pattern, such as groups, that the means of all the entries share."""

import numpy as np

from netldp_core.extras.detect._absence.entries import Flags, as_snapshot
from netldp_core.extras.detect._search.views import leading
from netldp_core.extras.detect._sums.gram import Floats

_MOST_RANK = 12  # of the pattern in a cell's means
_ABOVE_NOISE = 1.25  # a pattern's singular values are this many times the largest of pure noise
_SWEEPS = 12  # of the fit, which the mask makes iterative


def fitted_pattern(
    averages: Floats, luck: Floats, counts: Floats, overall: Floats, is_listed: Flags
) -> Floats:
    """Fit the averages by a constant and, in a network, by the directions that beat their luck."""
    if counts.max() <= 1:  # so nothing is known of the luck
        return overall
    if is_listed.ndim != 2:
        return np.full(len(averages), np.average(averages, weights=counts))
    trust = as_snapshot(counts / counts.max(), is_listed)
    target = as_snapshot(averages, is_listed)
    noise = trust * as_snapshot(luck, is_listed)
    bar = _ABOVE_NOISE * leading(noise, (_MOST_RANK,))[0].sizes.max(initial=0)

    # Ties to oneself follow a rule of their own, so they are fitted apart.
    is_loop = np.zeros(is_listed.shape, dtype=bool)
    if len(is_loop) == len(is_loop.T) > 1:
        np.fill_diagonal(is_loop, True)
    loop_trust = trust[is_loop]
    trust[is_loop] = 0

    # The less an entry was seen, the more the last fit stands in for it (the EM algorithm).
    fit = as_snapshot(overall, is_listed)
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

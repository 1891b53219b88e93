"""Networks whose ties last from one snapshot to the next (Chapter 19)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core._randomness import Seed, generator
from netldp_core.networks import mirror, upper_triangle


def lasting_networks(
    chances: ArrayLike, memory: ArrayLike, *, symmetric: bool = True, rng: Seed = None
) -> NDArray[np.bool_]:
    """Draw networks in which each entry has the given chances, and resembles its own past.

    Each entry holds a hidden uniform number, and is an edge while that is under its chance. From
    one snapshot to the next it keeps the number with probability `memory`, and otherwise draws a
    new one. So the means are exactly `chances`. While an entry's chance stays the same, its
    correlation at lag h is memory^h.

    Parameters
    ----------
    chances : array of shape (T, n₁, n₂)
        The mean at every time, such as a model's `mean_sequence()`, perhaps times a trend, a cycle
        or a function of `drift`.
    memory : number, or array of shape (n₁, n₂)
        From 0, for independent snapshots, to 1.
    symmetric : bool
        Draw each pair i ≤ j once. Pass False for directed or bipartite networks.
    rng : seed, Generator or None

    Examples
    --------
    >>> networks = lasting_networks(np.full((200, 30, 30), 0.5), 0.8, rng=0)
    >>> round(float((networks[1:] != networks[:-1]).mean()), 2)
    0.1
    """
    means = _checks.shaped(
        _checks.bounded_array(chances, "chances", 0, 1), "chances", "(T, n1, n2)"
    )
    keeps = _checks.bounded_array(memory, "memory", 0, 1)
    if keeps.shape not in ((), means.shape[1:]):
        raise ValueError(
            f"memory must be a number, or have the shape {means.shape[1:]}, got {keeps.shape}."
        )
    _checks.flag(symmetric, "symmetric")
    stream = generator(rng, "lasting ties")
    if not symmetric:
        return _drawn(means, keeps, stream)

    cure = "For directed or bipartite networks, pass symmetric=False."
    _checks.symmetric(means, "chances", cure)
    if keeps.ndim:
        _checks.symmetric(keeps, "memory", cure)
        keeps = upper_triangle(keeps)
    return mirror(_drawn(upper_triangle(means), keeps, stream), means.shape[1])


def _drawn(
    means: NDArray[Any], keeps: NDArray[Any], stream: np.random.Generator
) -> NDArray[np.bool_]:
    networks = np.empty(means.shape, dtype=bool)
    hidden = stream.random(means.shape[1:])
    for time, mean in enumerate(means):
        networks[time] = hidden < mean
        is_kept = stream.random(hidden.shape) < keeps
        hidden = np.where(is_kept, hidden, stream.random(hidden.shape))
    return networks


def drift(length: int, memory: float, *, count: int = 1, rng: Seed = None) -> NDArray[np.float64]:
    """Draw `count` independent series that wander about 0: shape (length, count).

    Each is the autoregression z(t) = ρ z(t - 1) + √(1 - ρ²) e(t), with ρ the `memory` and the e(t)
    standard normal. It is standard normal at every time, with the correlation ρ^h at lag h.

    Examples
    --------
    >>> z = drift(2, 0.9, count=100_000, rng=0)
    >>> np.cov(z).round(1)
    array([[1. , 0.9],
           [0.9, 1. ]])
    """
    shape = _checks.integer(length, "length", 1), _checks.integer(count, "count", 1)
    memory = _checks.probability(memory, "memory")
    series = generator(rng, "drift").standard_normal(shape)
    for time in range(1, length):
        series[time] = memory * series[time - 1] + np.sqrt(1 - memory**2) * series[time]
    return series

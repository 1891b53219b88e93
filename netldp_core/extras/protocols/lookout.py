"""The collector's side of `beacon_mechanism`: watch each block's sum of coins (Chapter 20)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from netldp_core import _checks
from netldp_core.edge_privacy import flip_probability
from netldp_core.extras.protocols.beacons import checked_rate

_LIKE_BITS = 0.2  # with no -1, and over this share each of 0 and 1, the coins are taken for bits


def beacon_threshold(
    people: int, alpha: float, *, patience: float = 1000, own_rate: float = 1e-4
) -> float:
    """Return n γ `own_rate` + √(2n log `patience`), for n people and γ = tanh(α/2).

    With no change, a block's sum of coins exceeds it with probability at most 1 / `patience`.

    Examples
    --------
    >>> round(beacon_threshold(600, 1.0))
    91
    """
    people = _checks.integer(people, "people", 0)
    tilt = 1 - 2 * flip_probability(alpha)
    if _checks.number(patience, "patience") <= 1:
        raise ValueError(f"patience must be above 1, got {patience}.")
    return people * tilt * checked_rate(own_rate) + math.sqrt(2 * people * math.log(patience))


def beacon_alarm(
    coins: ArrayLike, alpha: float, *, patience: float = 1000, own_rate: float = 1e-4
) -> int | None:
    """Return the first block whose sum exceeds `beacon_threshold`, counting from 0, or None.

    It looks at no later block, so call it again as each arrives. If the people are independent,
    and each has independent snapshots with one mean, the chance of an alarm within m blocks is at
    most m / `patience`.

    Parameters
    ----------
    coins : array of shape (blocks, people)
        From `beacon_mechanism`, with 0 for a coin that never arrived. The promise holds if such
        losses have nothing to do with the data.
    alpha, own_rate : float
        As the phones were given them.
    patience : float
        In blocks.

    Examples
    --------
    >>> beacon_alarm([[1, -1] * 50, [1] * 100], 1.0)
    1
    """
    array = _checks.shaped(_checks.real_array(coins, "coins"), "coins", "(blocks, people)")
    if array.dtype.kind in "bu" or not np.isin(array, (-1, 0, 1)).all():
        raise ValueError("coins must hold -1 and 1, and 0 only for a coin that never arrived.")
    if array.min() == 0 and _LIKE_BITS < array.mean() < 1 - _LIKE_BITS:
        raise ValueError("coins holds 0 and 1, but no -1. If those are bits, pass 2 * coins - 1.")

    for block, row in enumerate(array):
        people = int(np.count_nonzero(row))
        bar = beacon_threshold(people, alpha, patience=patience, own_rate=own_rate)
        if row.sum(dtype=np.int64) > bar:
            return block
    return None

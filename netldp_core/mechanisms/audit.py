"""The exact law of each mechanism, and the privacy that a law gives."""

import math
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core._inputs.arrays import filled
from netldp_core.mechanisms._histories import without_gaps
from netldp_core.mechanisms.beacons import NEVER, first_sightings
from netldp_core.mechanisms.randomised_response import flip_probability
from netldp_core.mechanisms.row_mechanism import Ties, half_size
from netldp_core.mechanisms.votes import DECOYS, around_gaps, candidate_times, favourites

# A channel on rows of d entries is built from a table of 4**d numbers: 134 MB at this limit.
_LONGEST_ENUMERATED_ROW = 12
_LONGEST_ENUMERATED_HISTORY = 8  # which has 40,320 orders


def privacy_loss(channel: ArrayLike) -> float:
    """Return the smallest α for which a channel is α-LDP: max log Q[x, z] / Q[x', z].

    Parameters
    ----------
    channel : array of shape (inputs, outputs)
        Q[x, z] is the probability of report z given input x. Each row sums to 1.

    Returns
    -------
    float
        Infinite if some report is possible under one input and impossible under another.

    Examples
    --------
    >>> round(privacy_loss([[0.75, 0.25], [0.25, 0.75]]), 4)  # log 3
    1.0986
    >>> privacy_loss([[1.0, 0.0], [0.5, 0.5]])
    inf
    """
    matrix = _checks.bounded_array(channel, "channel", 0, 1).astype(np.float64)
    totals = _checks.shaped(matrix, "channel", "(inputs, outputs)").sum(axis=1)
    worst = int(np.abs(totals - 1).argmax())
    if abs(totals[worst] - 1) > 1e-6:
        raise ValueError(
            f"Each row of channel must sum to 1, but row {worst} sums to {totals[worst]:.8g}. "
            "Inputs are rows and outputs are columns."
        )
    possible = matrix[:, matrix.any(axis=0)]
    return _largest_log_ratio(possible.max(axis=0), possible.min(axis=0))


def _largest_log_ratio(high: NDArray[np.float64], low: NDArray[np.float64]) -> float:
    # log1p keeps the digits of a tiny loss; the difference of logs survives a huge one.
    with np.errstate(divide="ignore", over="ignore"):
        ratios = np.where(high < 2 * low, np.log1p((high - low) / low), np.log(high) - np.log(low))
    return float(ratios.max())


def randomised_response_channel(alpha: float) -> NDArray[np.float64]:
    """Return the law of `randomised_response` on one entry: rows are inputs 0 and 1.

    Examples
    --------
    >>> randomised_response_channel(np.log(3))
    array([[0.75, 0.25],
           [0.25, 0.75]])
    """
    flip = flip_probability(alpha)
    return np.array([[1 - flip, flip], [flip, 1 - flip]])


def binary_rows(dimension: int) -> NDArray[np.int64]:
    """List all 2^d rows of 0 and 1, for d up to 20. Row k is k written in binary.

    Examples
    --------
    >>> binary_rows(2).tolist()
    [[0, 0], [0, 1], [1, 0], [1, 1]]
    """
    dimension = _checks.integer(dimension, "dimension", 1)
    if dimension > 20:
        raise ValueError(f"dimension must be at most 20: 2^{dimension} rows are too many to list.")
    return (np.arange(1 << dimension)[:, None] >> np.arange(dimension)[::-1]) & 1


def column_channel(rows: ArrayLike, alpha: float) -> NDArray[np.float64]:
    """Return the law of a random column with its randomised response, for each of the given rows.

    This is all that one snapshot of `column_mechanism` or `panel_mechanism` reveals.

    Parameters
    ----------
    rows : array of 0 and 1, of shape (m, d)
    alpha : float

    Returns
    -------
    array of shape (m, 2d)
        Output 2j + z is column j with the report z.

    Examples
    --------
    >>> round(privacy_loss(column_channel(binary_rows(4), 1.0)), 6)
    1.0
    """
    bits = _checks.shaped(_checks.binary_array(rows, "rows"), "rows", "(m, d)")
    laws = randomised_response_channel(alpha)[bits.astype(np.intp)]
    return np.asarray(laws.reshape(len(bits), -1) / bits.shape[1])


def vote_channel(
    histories: ArrayLike, alpha: float, signs: ArrayLike, *, step: int, window: int | None = None
) -> NDArray[np.float64]:
    """Return the law of `vote_mechanism`'s bit for each history, given one person's signs.

    `histories` has shape (m, T) or (m, T, d), with T at most 8, since every order is listed.
    Masked entries and NaN are gaps. The columns are for the bits -1 and +1.

    Examples
    --------
    >>> privacy_loss(vote_channel(binary_rows(4), 1.0, [1, -1, 1], step=1)) <= 1
    True
    """
    array, present = without_gaps(*_by_time(histories))
    length = len(array)
    candidates = candidate_times(length, step)
    given = _checks.real_array(signs, "signs")
    if length > _LONGEST_ENUMERATED_HISTORY:
        raise ValueError(
            f"histories may have at most {_LONGEST_ENUMERATED_HISTORY} snapshots, got {length}."
        )
    if given.shape != candidates.shape or (np.abs(given) != 1).any():
        raise ValueError(f"signs must hold -1 or 1 for each of the {len(candidates)} candidates.")

    all_orders = np.array(list(permutations(range(length))))  # the real one is the first
    pluses = []
    for history, days in zip(array.swapaxes(0, 1), present.T, strict=True):
        if days.all():
            best = favourites(history[all_orders.T], candidates, window)
        else:
            orders = around_gaps(all_orders, days)
            best = favourites(history[orders.T], candidates, window, days[:, None])
        plus = best[given > 0].sum(axis=0) / best.sum(axis=0)  # the chance of +1, in each order
        pluses.append((plus[0], plus.mean()))

    real, decoy = np.transpose(pluses)
    means = real * mean_strength(decoy) - (1 - real) * mean_strength(1 - decoy)
    return np.asarray((1 + np.outer(means, [-1, 1])) / 2 @ randomised_response_channel(alpha))


def mean_strength(chance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the mean of a voter's |y|, if each decoy has her real vote's sign with this chance."""
    total = np.zeros_like(chance)
    for same in range(DECOYS + 1):
        others = DECOYS - same
        weight = math.comb(DECOYS, same) * min(1, others / (same + 1))
        total += weight * chance**same * (1 - chance) ** others
    return total


def beacon_channel(
    histories: ArrayLike, alpha: float, *, block: int, own_rate: float = 1e-4
) -> NDArray[np.float64]:
    """Return the law of all of one person's coins from `beacon_mechanism`, for each history.

    `histories` has shape (m, T) or (m, T, d), with at most 12 blocks. Masked entries and NaN are
    gaps. Column k is for the coins ``2 * binary_rows(T // block)[k] - 1``.

    Examples
    --------
    >>> round(privacy_loss(beacon_channel(binary_rows(9), 1.0, block=3, own_rate=0.5)), 6)
    1.0
    """
    array, missing = _by_time(histories)
    sightings = first_sightings(array, missing, block, own_rate)
    blocks = len(array) // block
    if blocks > _LONGEST_ENUMERATED_ROW:
        raise ValueError(
            f"histories may have at most {_LONGEST_ENUMERATED_ROW} blocks, got {blocks}."
        )
    # The tilted coin is a randomised response to the answer "yes", and stands for a fair one.
    factors = 2 * randomised_response_channel(alpha)[1, binary_rows(blocks).T]
    return np.asarray(np.where(sightings[:, None] == NEVER, 1.0, factors[sightings]) / 2**blocks)


def _by_time(histories: ArrayLike) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Turn m histories into the shape (T, m, d), and say which entries are missing."""
    values, missing = filled(histories)
    array = np.atleast_3d(_checks.real_array(values, "histories"))
    _checks.shaped(array, "histories", "(m, T, d)")
    missing = np.zeros(array.shape, dtype=bool) if missing is None else missing.reshape(array.shape)
    return array.swapaxes(0, 1), missing.swapaxes(0, 1)


def _corner_weights(margin: NDArray[np.int64], alpha: float, ties: Ties) -> NDArray[np.float64]:
    """Return P(z | ṽ) times the size of a half, given the margin ⟨z, ṽ⟩."""
    _checks.option(ties, "ties", ("fair", "paper"))
    flip = flip_probability(alpha)
    return np.select([margin > 0, margin < 0], [1 - flip, flip], 0.5 if ties == "fair" else 1.0)


def linf_channel(rows: ArrayLike, alpha: float, *, ties: Ties = "fair") -> NDArray[np.float64]:
    """Return the law of `linf_mechanism` on each of the given rows.

    Parameters
    ----------
    rows : array of shape (m, d)
        The inputs, with entries in [-1, 1] and d up to 12. For longer rows see
        `linf_privacy_loss`.
    alpha, ties
        As for `linf_mechanism`.

    Returns
    -------
    array of shape (m, 2^d)
        Column k is the report ``B * (2 * binary_rows(d)[k] - 1)``.

    Examples
    --------
    >>> round(privacy_loss(linf_channel(binary_rows(4), 1.0, ties="paper")), 6)
    1.057268
    """
    inputs = _checks.bounded_array(rows, "rows", -1, 1).astype(np.float64)
    if inputs.ndim != 2 or not 1 <= inputs.shape[1] <= _LONGEST_ENUMERATED_ROW:
        raise ValueError(
            f"rows must have shape (m, d) with d from 1 to {_LONGEST_ENUMERATED_ROW}, got shape "
            f"{inputs.shape}. For longer rows, linf_privacy_loss gives the exact loss."
        )
    dimension = inputs.shape[1]
    corners = 2 * binary_rows(dimension) - 1
    rounding = np.ones((len(inputs), len(corners)))
    for j in range(dimension):
        rounding *= (1 + np.outer(inputs[:, j], corners[:, j])) / 2
    return rounding @ _corner_weights(corners @ corners.T, alpha, ties) / half_size(dimension, ties)


def linf_privacy_loss(dimension: int, alpha: float, *, ties: Ties = "fair") -> float:
    """Return the exact loss of `linf_mechanism` over all rows of 0 and 1, in O(d²) steps.

    The chance of a report depends only on how many of the row's ones meet a positive entry of
    the report and how many meet a negative one, so the 2^d rows need not be listed.

    Examples
    --------
    >>> round(linf_privacy_loss(50, 1.0, ties="paper"), 4), round(linf_privacy_loss(50, 1.0), 4)
    (1.3133, 1.0)
    """
    dimension = _checks.integer(dimension, "dimension", 1)
    weight = np.zeros((dimension + 1, dimension + 1))  # [ones that meet +, ones that meet -]
    level = _corner_weights(2 * np.arange(dimension + 1) - dimension, alpha, ties)
    for ones in range(dimension, -1, -1):
        plus = np.arange(ones + 1)
        weight[plus, ones - plus] = level
        level = (level[:-1] + level[1:]) / 2  # a zero rounds to either sign with equal chance
    # A report with m positive entries can meet at most m ones there, and d - m elsewhere.
    plus = np.arange(dimension + 1)
    high, low = (
        extreme.accumulate(extreme.accumulate(weight, axis=0), axis=1)[plus, dimension - plus]
        for extreme in (np.maximum, np.minimum)
    )
    return _largest_log_ratio(high, low)

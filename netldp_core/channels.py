"""The exact laws of the two mechanisms, and the privacy that a law gives (Chapters 2, 3 and 8)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core.edge_privacy import flip_probability
from netldp_core.node_privacy import Ties, half_size

# A channel on rows of d entries is built from a table of 4**d numbers: 134 MB at this limit.
_LONGEST_ENUMERATED_ROW = 12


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

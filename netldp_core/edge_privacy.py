"""Randomised response, the paper's mechanism for an edge."""

import decimal
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks, _series
from netldp_core._arrays import pieces
from netldp_core._randomness import GRID, Seed, Source


def flip_probability(alpha: float) -> float:
    """Return q = 1 / (1 + e^α), rounded up to the next multiple of 2⁻⁵³.

    That is the probability which the samplers can realise exactly. Rounding up errs towards
    privacy, and keeps q above zero: every α past log(2⁵³ - 1) ≈ 36.7 acts as that value.

    Examples
    --------
    >>> round(flip_probability(math.log(3)), 12)
    0.25
    """
    capped = min(_checks.positive(alpha, "alpha"), 64.0)  # any cap above 36.7 gives the same
    # Floats could round to the wrong side of a grid point; 60 digits do not.
    with decimal.localcontext(decimal.Context(prec=60)):
        return math.ceil(GRID / (1 + decimal.Decimal(capped).exp())) / GRID


def randomised_response(
    networks: Any, alpha: float, *, symmetric: bool = True, rng: Seed = None
) -> NDArray[Any]:
    """Flip each entry independently with probability q = 1 / (1 + e^α): edge α-LDP.

    The report is A'[i, j] = 1 - A[i, j] with probability q, and A[i, j] otherwise. So an edge of
    probability θ is reported with probability q + (1 - 2q)θ. The level α protects one edge in one
    snapshot; an edge that lasts for T snapshots is protected at level Tα.

    Masked entries stay masked, and what lies under them is never read. If `symmetric`, the mask
    must be symmetric too. **A mask is itself not private**: it shows who was absent, and when.

    Parameters
    ----------
    networks : array of 0 and 1, or any series that `as_series` takes
        Shape (T, n, n) or (n, n) if `symmetric`, any shape otherwise.
    alpha : float
        The privacy level, above 0. Smaller is more private.
    symmetric : bool
        Flip each pair i ≤ j once and copy the result across the diagonal. Flipping the two
        copies of an undirected edge separately would spend 2α.
    rng : seed, Generator or None
        **Only None is private.** It draws from the operating system's secure source. A seed or a
        Generator, even an unseeded one, is for simulations: its stream can be predicted, and
        whoever predicts it can undo the flips. Calls with one integer seed make the same flips,
        so a simulated loop over snapshots needs one Generator.

    Returns
    -------
    array of 0 and 1, with the shape and dtype of `networks`

    Examples
    --------
    >>> reports = randomised_response(np.zeros((40, 50, 50), dtype=int), math.log(3), rng=0)
    >>> round(float(reports.mean()), 2)
    0.25
    """
    q = flip_probability(alpha)
    _checks.flag(symmetric, "symmetric")
    cure = "For directed or bipartite networks, pass symmetric=False." if symmetric else None
    array, with_mask = _series.maskable(networks, "networks", if_asymmetric=cure)
    source = Source(rng, "randomised response")
    reports = np.array(_checks.binary_array(array, "networks"), order="C")  # a copy
    if cure:
        _checks.undirected(array, "networks", cure)
        snapshots = reports if reports.ndim == 3 else reports[None]
        # A coin is a byte, and is tossed for half of the entries: a sixteenth of a float each.
        for times in pieces(len(snapshots), reports.shape[-1] ** 2 // 16):
            _flip_pairs(snapshots[times], q, source)
    else:
        for part in pieces(reports.size):
            _flip_entries(reports.reshape(-1)[part], q, source)
    return with_mask(reports)


def _flip_entries(bits: NDArray[Any], q: float, source: Source) -> None:
    """Replace each bit by 1 - bit with probability q, in place."""
    flips = source.coins(q, bits.shape)
    bits[:] = bits != flips


def _flip_pairs(networks: NDArray[Any], q: float, source: Source) -> None:
    """Flip each pair i ≤ j of undirected networks once, in place.

    A'[i, j] = A'[j, i] = 1 - A[i, j] with probability q, or else A[i, j].
    """
    length, n, _ = networks.shape
    coins = source.coins(q, (length, n * (n + 1) // 2))
    for i in range(n):
        # Node i takes the next n - i coins, for its pairs with j ≥ i.
        flips, coins = coins[:, : n - i], coins[:, n - i :]
        reports = networks[:, i, i:] != flips  # 1 - A if flipped, else A
        networks[:, i, i:] = reports
        networks[:, i:, i] = reports

"""Randomised response, the paper's mechanism for an edge."""

import decimal
import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._pieces import pieces
from netldp_core._randomness import GRID, Seed, Source
from netldp_core.series import check_mask_is_symmetric, take, undirected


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

    An edge of probability θ is reported with probability q + (1 - 2q)θ. The level α protects
    one edge in one snapshot; a tie that lasts for T snapshots is protected at level Tα.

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
    flip = flip_probability(alpha)
    _checks.flag(symmetric, "symmetric")
    taken = take(networks, "networks", gaps=True, partial=True, single=True)
    array = _checks.binary_array(taken.array, "networks")
    source = Source(rng, "randomised response")
    reports = np.array(array, order="C")
    if symmetric:
        cure = "For directed or bipartite networks, pass symmetric=False."
        check_mask_is_symmetric(taken, "networks", cure)
        undirected(array, "networks", cure)
        _flip_pairs(reports if reports.ndim == 3 else reports[None], flip, source)
    else:
        for part in pieces(reports.size):
            entries = reports.reshape(-1)[part]
            entries[...] = entries != source.coins(flip, entries.size)
    return taken.spread(reports)


def _flip_pairs(snapshots: NDArray[Any], flip: float, source: Source) -> None:
    """Toss a coin for each pair i ≤ j, row by row, and apply it on both sides of the diagonal."""
    nodes = np.arange(snapshots.shape[-1])
    for times, rows in product(
        pieces(len(snapshots), nodes.size**2), pieces(nodes.size, nodes.size)
    ):
        block = snapshots[times, rows, rows.start :]
        upper = np.broadcast_to(nodes[rows.start :] >= nodes[rows, None], block.shape)
        flips = np.zeros(block.shape, dtype=bool)
        flips[upper] = source.coins(flip, int(np.count_nonzero(upper[0])) * len(block))
        block[...] = block != flips
        mirrored = snapshots[times, rows.start :, rows].swapaxes(1, 2)  # (j, i) for each (i, j)
        np.copyto(mirrored, block, where=upper)

"""Matrices of edge probabilities Θ for three families of undirected networks.

As in the paper's Definition 1, the diagonal is an entry like any other. For networks with no
self-loops, set it to zero with ``np.fill_diagonal``.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks


def erdos_renyi_mean(nodes: int, probability: float) -> NDArray[np.float64]:
    """Give every pair the same probability: Θ[i, j] = p.

    Examples
    --------
    >>> erdos_renyi_mean(2, 0.1)
    array([[0.1, 0.1],
           [0.1, 0.1]])
    """
    nodes = _checks.integer(nodes, "nodes", 1)
    return np.full((nodes, nodes), _checks.probability(probability, "probability"))


def block_mean(labels: ArrayLike, connectivity: ArrayLike) -> NDArray[np.float64]:
    """Let the blocks of two nodes set their probability: Θ[i, j] = C[labels[i], labels[j]].

    Parameters
    ----------
    labels : integers, shape (n,)
        Each node's block, from 0 to k - 1.
    connectivity : array of shape (k, k)
        The symmetric matrix C of probabilities.

    Examples
    --------
    >>> block_mean([0, 0, 1], [[0.4, 0.1], [0.1, 0.5]])
    array([[0.4, 0.4, 0.1],
           [0.4, 0.4, 0.1],
           [0.1, 0.1, 0.5]])
    """
    blocks = _checks.index_array(labels, "labels")
    table = _checks.bounded_array(connectivity, "connectivity", 0, 1)
    if blocks.ndim != 1 or table.ndim != 2:
        raise ValueError(
            "labels must have shape (n,) and connectivity shape (k, k), "
            f"got shapes {blocks.shape} and {table.shape}."
        )
    _checks.symmetric(table, "connectivity", "Give one probability for each pair of blocks.")
    _checks.bounded_array(blocks, "labels", 0, len(table) - 1)
    return table[np.ix_(blocks, blocks)].astype(np.float64)


def dot_product_mean(positions: ArrayLike) -> NDArray[np.float64]:
    """Join nodes whose latent positions point the same way: Θ[i, j] = ⟨x_i, x_j⟩.

    Parameters
    ----------
    positions : array of shape (n, k)
        One row for each node. All inner products must lie in [0, 1].

    Examples
    --------
    >>> dot_product_mean([[0.5, 0.0], [0.5, 0.5]])
    array([[0.25, 0.25],
           [0.25, 0.5 ]])
    """
    points = _checks.real_array(positions, "positions").astype(np.float64)
    if points.ndim != 2:
        raise ValueError(f"positions must have shape (n, k), got shape {points.shape}.")
    products = points @ points.T
    # Unit vectors can have a product that is a rounding error above 1.
    _checks.bounded_array(products.round(12), "(positions @ positions.T)", 0, 1)
    return np.clip((products + products.T) / 2, 0, 1)

"""An undirected network as a vector with one entry for each pair of nodes, and back."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.series import check_mask_is_symmetric, take, undirected


def upper_triangle(networks: Any) -> NDArray[Any]:
    """List each pair i ≤ j of an undirected network once, row by row.

    A symmetric matrix holds every edge twice, which about doubles any sum over its entries.
    The paper's thresholds suit the triangle.

    Parameters
    ----------
    networks : array of shape (T, n, n) or (n, n)
        Symmetric matrices. If they are masked, the mask must be symmetric too.

    Returns
    -------
    array of shape (T, n(n+1)/2) or (n(n+1)/2,)
        Masked wherever the networks are.

    Examples
    --------
    >>> upper_triangle([[[1, 2], [2, 3]]])
    array([[1, 2, 3]])
    """
    taken = take(networks, "networks", gaps=True, partial=True, single=True)
    cure = "A directed or bipartite network needs all its entries."
    check_mask_is_symmetric(taken, "networks", cure)
    undirected(taken.array, "networks", cure)
    if taken.missing is not None:
        taken = replace(taken, missing=_listed_once(taken.missing))
    return taken.spread(_listed_once(taken.array))


def _listed_once(matrices: NDArray[Any]) -> NDArray[Any]:
    nodes = matrices.shape[-1]
    rows, columns = np.triu_indices(nodes)
    # Unlike indexing, `take` keeps each snapshot's entries together in memory.
    flat = matrices.reshape(*matrices.shape[:-2], nodes**2)
    return np.asarray(np.take(flat, rows * nodes + columns, axis=-1))


def mirror(triangles: NDArray[Any], nodes: int) -> NDArray[Any]:
    """Undo `upper_triangle` for networks on the given number of nodes."""
    rows, columns = np.triu_indices(nodes)
    position = np.empty((nodes, nodes), dtype=np.intp)
    position[rows, columns] = position[columns, rows] = np.arange(rows.size)
    return np.take(triangles, position, axis=-1)

"""An undirected network as a vector with one entry for each pair of nodes, and back."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.series import take, undirected


def upper_triangle(networks: Any) -> NDArray[Any]:
    """List each pair i ≤ j of an undirected network once, row by row.

    A symmetric matrix holds every edge twice, which about doubles any sum over its entries.
    The paper's thresholds suit the triangle.

    Parameters
    ----------
    networks : array of shape (T, n, n) or (n, n)
        Symmetric matrices.

    Returns
    -------
    array of shape (T, n(n+1)/2) or (n(n+1)/2,)

    Examples
    --------
    >>> upper_triangle([[[1, 2], [2, 3]]])
    array([[1, 2, 3]])
    """
    taken = take(networks, "networks", gaps=True, single=True)
    array = taken.array
    undirected(array, "networks", "A directed or bipartite network needs all its entries.")
    nodes = array.shape[-1]
    rows, columns = np.triu_indices(nodes)
    # Unlike indexing, `take` keeps each snapshot's entries together in memory.
    flat = array.reshape(*array.shape[:-2], nodes**2)
    return taken.spread(np.take(flat, rows * nodes + columns, axis=-1))


def mirror(triangles: NDArray[Any], nodes: int) -> NDArray[Any]:
    """Undo `upper_triangle` for networks on the given number of nodes."""
    rows, columns = np.triu_indices(nodes)
    position = np.empty((nodes, nodes), dtype=np.intp)
    position[rows, columns] = position[columns, rows] = np.arange(rows.size)
    return np.take(triangles, position, axis=-1)

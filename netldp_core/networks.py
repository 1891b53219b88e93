"""Random networks whose mean changes now and then (Chapter 1; Definitions 1 and 2, Assumption 1).

First come three families of means Θ, and then the paper's two models. As in Definition 1, the
diagonal is an entry like any other. For networks with no self-loops, set it to zero with
``np.fill_diagonal``.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks, _series
from netldp_core._randomness import Seed, generator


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


@dataclass(frozen=True, eq=False, init=False)
class _PiecewiseModel(ABC):
    """The part that both kinds of network share: the means, and when they change."""

    means: NDArray[np.float64]
    change_points: NDArray[np.int64]
    length: int

    def __init__(
        self, means: ArrayLike | Sequence[ArrayLike], *, change_points: ArrayLike = (), length: int
    ) -> None:
        length = _checks.integer(length, "length", 1)
        matrices = _checks.bounded_array(means, "means", 0, 1).astype(np.float64)
        points = _checks.index_array(change_points, "change_points")
        if matrices.ndim != 3 or matrices.size == 0:
            raise ValueError(
                f"means must be a list of matrices, one for each segment, got shape "
                f"{matrices.shape}. For a single segment, pass [mean]."
            )
        if points.shape != (len(matrices) - 1,):
            raise ValueError(
                f"{len(matrices)} means need a list of {len(matrices) - 1} change_points, "
                f"got {points.tolist()}."
            )
        if (np.diff([0, *points, length]) <= 0).any():
            raise ValueError(
                f"change_points must increase strictly, from at least 1 to at most "
                f"length - 1 = {length - 1}, got {points.tolist()}."
            )
        for k in range(len(points)):
            if np.array_equal(matrices[k], matrices[k + 1]):
                raise ValueError(
                    f"means[{k}] equals means[{k + 1}], so nothing changes at {points[k]}. "
                    "Merge the two segments."
                )
        matrices.flags.writeable = points.flags.writeable = False
        object.__setattr__(self, "means", matrices)
        object.__setattr__(self, "change_points", points)
        object.__setattr__(self, "length", length)

    @property
    def sparsity(self) -> float:
        """ρ, the largest edge probability at any time."""
        return float(self.means.max())

    @property
    def spacing(self) -> int:
        """Δ, the length of the shortest segment, the first and the last included."""
        return int(self._segment_lengths().min())

    @property
    def jump(self) -> float:
        """κ₀, the smallest Frobenius norm of a change, over ρ√(n₁n₂). Zero if nothing changes."""
        if self.change_points.size == 0:
            return 0.0
        changes = np.diff(self.means, axis=0) / self.sparsity
        return float(np.sqrt((changes**2).mean(axis=(1, 2)).min()))

    def mean_sequence(self) -> NDArray[np.float64]:
        """Return Θ(t) for every t, with shape (T, n₁, n₂): the data with no noise."""
        return np.repeat(self.means, self._segment_lengths(), axis=0)

    def sample(self, *, rng: Seed = None) -> NDArray[np.bool_]:
        """Draw the T independent snapshots, as booleans of shape (T, n₁, n₂)."""
        stream = generator(rng, "model")
        segments = zip(self.means, self._segment_lengths(), strict=True)
        return np.concatenate([self._draw(mean, count, stream) for mean, count in segments])

    def _segment_lengths(self) -> NDArray[np.int64]:
        return np.diff([0, *self.change_points, self.length])

    @abstractmethod
    def _draw(
        self, mean: NDArray[np.float64], count: int, stream: np.random.Generator
    ) -> NDArray[np.bool_]: ...


@dataclass(frozen=True, eq=False, init=False)
class UndirectedModel(_PiecewiseModel):
    """Inhomogeneous Bernoulli networks (Definition 1): the entries i ≤ j are independent.

    Parameters
    ----------
    means : K + 1 symmetric matrices of shape (n, n)
        The edge probabilities in each segment. Neighbours must differ.
    change_points : K increasing integers
        The 0-based index of the first snapshot of each new segment.
    length : int
        The number of snapshots, T.

    Examples
    --------
    >>> before, after = np.full((50, 50), 0.1), np.full((50, 50), 0.4)
    >>> model = UndirectedModel([before, after], change_points=[30], length=100)
    >>> model.sparsity, model.spacing, round(model.jump, 6)
    (0.4, 30, 0.75)
    >>> model.sample(rng=0).shape
    (100, 50, 50)
    """

    def __init__(
        self, means: ArrayLike | Sequence[ArrayLike], *, change_points: ArrayLike = (), length: int
    ) -> None:
        super().__init__(means, change_points=change_points, length=length)
        _checks.symmetric(self.means, "means", "For two kinds of node, use BipartiteModel.")

    def _draw(
        self, mean: NDArray[np.float64], count: int, stream: np.random.Generator
    ) -> NDArray[np.bool_]:
        pairs = upper_triangle(mean)
        return mirror(stream.random((count, pairs.size)) < pairs, len(mean))


@dataclass(frozen=True, eq=False, init=False)
class BipartiteModel(_PiecewiseModel):
    """Bipartite networks (Definition 2): rows are independent, a row's entries need not be.

    Entry (i, j) is 1 when a uniform number falls under Θ[i, j]. With probability `dependence`
    the whole row shares one such number; otherwise each entry has its own. The means are Θ
    either way, and two entries of a row that have one mean have correlation `dependence`.

    Parameters
    ----------
    means : K + 1 matrices of shape (n₁, n₂)
        The edge probabilities in each segment. Neighbours must differ.
    change_points : K increasing integers
        The 0-based index of the first snapshot of each new segment.
    length : int
        The number of snapshots, T.
    dependence : float in [0, 1]
        0 gives independent entries. 1 makes the entries of a row identical wherever their
        means are equal, as in the construction for Lemma 2.

    Notes
    -----
    It has the methods and properties of `UndirectedModel`.

    Examples
    --------
    >>> rows = BipartiteModel([np.full((3, 4), 0.5)], length=10, dependence=1).sample()
    >>> bool((rows == rows[..., :1]).all())
    True
    """

    dependence: float

    def __init__(
        self,
        means: ArrayLike | Sequence[ArrayLike],
        *,
        change_points: ArrayLike = (),
        length: int,
        dependence: float = 0.0,
    ) -> None:
        super().__init__(means, change_points=change_points, length=length)
        object.__setattr__(self, "dependence", _checks.probability(dependence, "dependence"))

    def _draw(
        self, mean: NDArray[np.float64], count: int, stream: np.random.Generator
    ) -> NDArray[np.bool_]:
        uniforms = stream.random((count, *mean.shape))
        shared = stream.random((count, len(mean), 1)) < self.dependence
        if shared.any():
            uniforms = np.where(shared, uniforms[..., :1], uniforms)
        return uniforms < mean


def upper_triangle(networks: Any) -> NDArray[Any]:
    """List each pair i ≤ j of an undirected network once, row by row.

    A symmetric matrix holds every edge twice, which about doubles any sum over its entries.
    The paper's inner product sums them all, but its thresholds suit the triangle (Chapter 11).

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
    cure = "A directed or bipartite network needs all its entries."
    array, with_mask = _series.maskable(networks, "networks", if_asymmetric=cure)
    _checks.undirected(array, "networks", cure)
    matrices = with_mask(array)
    nodes = matrices.shape[-1]
    rows, columns = np.triu_indices(nodes)
    # Unlike indexing, `take` keeps each snapshot's entries together in memory.
    flat = matrices.reshape(*matrices.shape[:-2], nodes**2)
    triangles: NDArray[Any] = np.take(flat, rows * nodes + columns, axis=-1)
    return triangles


def mirror(triangles: NDArray[Any], nodes: int) -> NDArray[Any]:
    """Undo `upper_triangle` for networks on the given number of nodes."""
    rows, columns = np.triu_indices(nodes)
    position = np.empty((nodes, nodes), dtype=np.intp)
    position[rows, columns] = position[columns, rows] = np.arange(rows.size)
    return np.take(triangles, position, axis=-1)

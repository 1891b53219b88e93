"""Large matrices that are kept as a few numbers, and are written out whole only on demand.

The mean of a sparse series is a `Sparse` matrix. Centring it, or cutting it to a low rank, would
fill in its zeros, so `DoublyCentred` and `LowRank` keep the recipe and not the result.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._sums.gram import Floats
from netldp_core.extras.detect._sums.support import Support


@dataclass(frozen=True, eq=False)
class Sparse:
    """A matrix that has these values on its support, and is zero elsewhere."""

    support: Support
    values: NDArray[Any]

    @property
    def shape(self) -> tuple[int, int]:
        return self.support.shape

    @property
    def size(self) -> int:
        """The number of entries, zeros and all."""
        return self.shape[0] * self.shape[1]

    @property
    def T(self) -> "Sparse":
        return Sparse(self.support.transposed(), self.values)

    def __mul__(self, factor: float) -> "Sparse":
        return Sparse(self.support, self.values * factor)

    def __matmul__(self, vectors: NDArray[Any]) -> Floats:
        """Multiply by an array of shape (columns, count)."""
        product = np.empty((self.shape[0], vectors.shape[1]))
        for k, vector in enumerate(vectors.T):
            terms = self.values * vector[self.support.columns]
            product[:, k] = Sparse(self.support, terms).row_sums()
        return product

    def row_sums(self) -> Floats:
        sums = np.bincount(self.support.rows, weights=self.values, minlength=self.shape[0])
        return np.asarray(sums, dtype=np.float64)

    def norm(self) -> float:
        return float(np.linalg.norm(self.values))

    def pruned(self) -> "Sparse":
        """Return the same matrix with no zero on its support, which makes its products cheaper."""
        kept = np.flatnonzero(self.values)
        support = Support(self.shape, self.support.rows[kept], self.support.columns[kept])
        return Sparse(support, self.values[kept].astype(np.float64))

    def is_symmetric(self) -> bool:
        if self.shape != self.T.shape:
            return False
        mirrored = self.whole()[self.support.columns, self.support.rows]
        return np.array_equal(self.values, mirrored)

    def whole(self) -> Floats:
        matrix = np.zeros(self.shape)
        matrix[self.support.rows, self.support.columns] = self.values
        return matrix


@dataclass(frozen=True, eq=False)
class DoublyCentred:
    """A sparse matrix M with the mean taken out of every row and every column.

    That is H M H, where H takes the mean out of a vector. So it multiplies in three cheap steps.
    """

    matrix: Sparse

    @property
    def shape(self) -> tuple[int, int]:
        return self.matrix.shape

    @property
    def T(self) -> "DoublyCentred":
        return DoublyCentred(self.matrix.T)

    def __matmul__(self, vectors: NDArray[Any]) -> Floats:
        centred = vectors - vectors.mean(axis=0, dtype=np.float64)
        product = self.matrix @ centred
        return np.asarray(product - product.mean(axis=0))


@dataclass(frozen=True, eq=False)
class LowRank:
    """The matrix left @ right.T."""

    left: Floats  # shape (rows, rank)
    right: Floats  # shape (columns, rank)

    @staticmethod
    def additive(by_row: Floats, by_column: Floats) -> "LowRank":
        """Return the matrix whose entry (i, j) is by_row[i] + by_column[j]."""
        left = np.column_stack([by_row, np.ones_like(by_row)])
        right = np.column_stack([np.ones_like(by_column), by_column])
        return LowRank(left, right)

    def __add__(self, other: "LowRank") -> "LowRank":
        return LowRank(np.hstack([self.left, other.left]), np.hstack([self.right, other.right]))

    def __sub__(self, other: "LowRank") -> "LowRank":
        return self + other * -1

    def __mul__(self, factor: float) -> "LowRank":
        return LowRank(self.left * factor, self.right)

    def on(self, support: Support) -> Floats:
        """Return its values at these entries."""
        lefts = self.left.take(support.rows, axis=0)
        rights = self.right.take(support.columns, axis=0)
        return np.asarray(np.einsum("er,er->e", lefts, rights))

    def norm(self) -> float:
        """Return the norm of all its entries, by ‖L Rᵀ‖² = ⟨Lᵀ L, Rᵀ R⟩."""
        square = float(np.vdot(self.left.T @ self.left, self.right.T @ self.right))
        return float(np.sqrt(max(square, 0)))  # rounding may leave a zero just negative

    def whole(self) -> Floats:
        return self.left @ self.right.T


#: A jump, as an array of a snapshot's shape or in one of the two short forms.
Jump: TypeAlias = NDArray[Any] | Sparse | LowRank

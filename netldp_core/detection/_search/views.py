"""Ways of looking at a segment (Chapter 14, "Several views at once").

All are chosen from the segment's mean, which no shuffle alters. **The level depends on that**, and
on none of the numbers below, which are tuned for power or for speed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._sums.gram import Floats

ALL_ENTRIES = "all entries"

_RANKS = (2, 5, 11)  # singular vectors in a view, to which the constant vector is added
_SHARES = (128, 16)  # a view of unusual entries keeps one in this many
_LARGEST_WHOLE = 64  # nodes; beyond this a whole decomposition costs more than iteration
_ITERATIONS = 6  # of the power method
_SPARE_VECTORS = 4  # are iterated beside those wanted, which then settle sooner
_NEARLY_EQUAL = 1e-3  # singular values are, if they differ by less than this share of the largest
_ROUNDING = 1e-6  # values closer than this count as equal


class Factors(NamedTuple):
    """A matrix of low rank, as left @ diag(sizes) @ right.T."""

    left: Floats  # shape (rows, rank)
    sizes: Floats  # shape (rank,)
    right: Floats  # shape (columns, rank)


def views(blocks: NDArray[Any], mean: Floats) -> dict[str, NDArray[Any]]:
    """Return each view of the flattened blocks, by name, with a row for each block."""
    seen = {ALL_ENTRIES: blocks}
    if mean.size > 1:
        totals = blocks.sum(axis=1, keepdims=True).astype(np.float64)
        seen["total"] = totals / mean.size**0.5
    for share, entries in unusual(mean).items():
        seen[f"1/{share} of entries"] = blocks.take(entries, axis=1)
    if mean.ndim == 2 and min(mean.shape) > 1:
        seen |= _views_of_matrices(blocks.reshape(-1, *mean.shape), mean)
    return seen


def _views_of_matrices(matrices: NDArray[Any], mean: Floats) -> dict[str, NDArray[Any]]:
    """Project both sides of each matrix on the constant and on the mean's leading directions."""
    approximations = leading(doubly_centred(mean), _RANKS)
    left = _with_constant(approximations[-1].left)
    right = _with_constant(approximations[-1].right)
    halfway = (matrices @ right.astype(matrices.dtype)).astype(np.float64)
    projected = left.T @ halfway  # shape (blocks, directions, directions)

    seen = {}
    if np.array_equal(mean, mean.T):
        seen["degrees"] = halfway[..., 0]
    else:
        seen["row sums"] = halfway[..., 0]
        seen["column sums"] = left[:, 0].astype(matrices.dtype) @ matrices
    for approximation in approximations:
        rank = len(approximation.sizes)
        if 0 < 2 * rank < min(mean.shape):  # or the view would be little less than all entries
            corner = projected[:, : rank + 1, : rank + 1]
            seen[f"{rank + 1} directions"] = corner.reshape(len(matrices), -1)
    return seen


def _with_constant(directions: Floats) -> Floats:
    constant = np.full(len(directions), len(directions) ** -0.5)
    return np.column_stack([constant, directions])


def leading(matrix: NDArray[Any], ranks: tuple[int, ...]) -> list[Factors]:
    """Approximate a matrix at each of the increasing ranks.

    A rank is lowered rather than part equal values, between whose vectors rounding would choose.
    """
    left, sizes, right = _decomposed(matrix, ranks[-1])
    approximations = []
    for rank in ranks:
        first_left_out = sizes[rank] if rank < len(sizes) else 0
        is_clear = sizes > first_left_out + _NEARLY_EQUAL * sizes[0] + _ROUNDING
        kept = int(is_clear.sum())
        approximations.append(Factors(left[:, :kept], sizes[:kept], right[:, :kept]))
    return approximations


def _decomposed(matrix: NDArray[Any], rank: int) -> Factors:
    """Return the singular value decomposition, or of a large matrix a little more than `rank`."""
    if min(matrix.shape) <= _LARGEST_WHOLE:
        left, sizes, right = np.linalg.svd(matrix.astype(np.float64), full_matrices=False)
        return Factors(left, sizes, right.T)
    # The power method has a fixed start, so that the result depends on the matrix alone.
    shape = (len(matrix), rank + _SPARE_VECTORS)
    basis = np.random.default_rng(0).standard_normal(shape, np.float32)
    for _ in range(_ITERATIONS):
        basis, _triangle = np.linalg.qr(matrix @ (matrix.T @ basis))
    reduced = (basis.T @ matrix).astype(np.float64)
    left, sizes, right = np.linalg.svd(reduced, full_matrices=False)
    return Factors(basis @ left, sizes, right.T)


def doubly_centred(matrix: NDArray[Any]) -> NDArray[Any]:
    """Take the mean out of every row and every column."""
    centred: NDArray[Any] = matrix - matrix.mean(axis=1, keepdims=True)
    centred -= centred.mean(axis=0)
    return centred


def unusual(mean: NDArray[Any]) -> dict[int, NDArray[np.intp]]:
    """For each share, list the entries whose mean is furthest from the median. Ties stay out."""
    median = np.sort(mean, axis=None)[mean.size // 2]
    distances = np.abs(mean.ravel() - median)
    descending = np.sort(distances)[::-1]
    entries = {}
    for share in _SHARES:
        if share <= mean.size:
            bar = descending[mean.size // share]
            entries[share] = np.flatnonzero(distances > bar + _ROUNDING)
    return entries

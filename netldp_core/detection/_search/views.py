"""Ways of looking at a segment. All are chosen from its mean, which no shuffle alters."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._sums.gram import Floats

_RANKS = (2, 5, 11)  # singular vectors, to which the constant vector is added
_SHARES = (128, 16)  # one entry in this many is kept
_LARGEST_WHOLE = 64  # nodes; beyond this a whole decomposition costs more than iteration


def leading(matrix: NDArray[Any], ranks: tuple[int, ...]) -> list[tuple[Floats, Floats, Floats]]:
    """For each rank, return that many left singular vectors, singular values and right vectors.

    A rank is lowered rather than part equal values, between whose vectors rounding would choose.
    """
    if min(matrix.shape) <= _LARGEST_WHOLE:
        left, sizes, right = np.linalg.svd(matrix.astype(np.float64), full_matrices=False)
    else:  # power iteration from a fixed start, so that the result depends on the matrix alone
        basis = np.random.default_rng(0).standard_normal((len(matrix), ranks[-1] + 4), np.float32)
        for _ in range(6):
            basis = np.linalg.qr(matrix @ (matrix.T @ basis))[0]
        left, sizes, right = np.linalg.svd((basis.T @ matrix).astype(float), full_matrices=False)
        left = basis @ left
    clear = [(sizes > sizes[k : k + 1].sum() + 1e-3 * sizes[0] + 1e-6).sum() for k in ranks]
    return [(left[:, :k], sizes[:k], right[:k].T) for k in clear]


def doubly_centred(matrix: NDArray[Any]) -> NDArray[Any]:
    """Take the mean out of every row and every column."""
    rows = matrix - matrix.mean(axis=1, keepdims=True)
    return np.subtract(rows, rows.mean(axis=0), out=rows)  # type: ignore[no-any-return]


def unusual(mean: NDArray[Any]) -> dict[int, NDArray[np.intp]]:
    """For each share, list the entries whose mean is furthest from the median. Ties stay out."""
    distance = np.abs(mean.ravel() - np.sort(mean, axis=None)[mean.size // 2])
    bars = np.sort(distance)[::-1]
    shares = [share for share in _SHARES if share <= mean.size]
    return {k: np.flatnonzero(distance > bars[mean.size // k] + 1e-6) for k in shares}


def views(blocks: NDArray[Any], mean: Floats) -> dict[str, NDArray[Any]]:
    """Return each view of the flattened blocks, with a row for each block."""
    seen = {"all entries": blocks}
    if mean.size > 1:
        seen["total"] = blocks.sum(axis=1, keepdims=True).astype(np.float64) / mean.size**0.5
    for share, entries in unusual(mean).items():
        seen[f"1/{share} of entries"] = blocks.take(entries, axis=1)
    if mean.ndim != 2 or min(mean.shape) < 2:
        return seen

    cuts = leading(doubly_centred(mean), _RANKS)
    left, right = (np.c_[np.full(len(x), len(x) ** -0.5), x] for x in cuts[-1][::2])
    matrices = blocks.reshape(-1, *mean.shape)
    halfway = (matrices @ right.astype(blocks.dtype)).astype(np.float64)
    if np.array_equal(mean, mean.T):
        seen["degrees"] = halfway[..., 0]
    else:
        seen["row sums"], seen["column sums"] = (
            halfway[..., 0],
            left[:, 0].astype(blocks.dtype) @ matrices,
        )
    projected = left.T @ halfway
    for size in (1 + len(sizes) for _, sizes, _ in cuts if 0 < 2 * len(sizes) < min(mean.shape)):
        seen[f"{size} directions"] = projected[:, :size, :size].reshape(len(blocks), -1)
    return seen

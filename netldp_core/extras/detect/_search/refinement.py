"""Local refinement, for method="pairs": place a change along a low-rank estimate of its jump."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._sums.gram import Floats

# Tuned for the place of a change. The false-alarm level depends on neither.
_CLEARANCE = 1.1  # how far a singular value must stand above the largest of the noise
_ROUNDING = 1e-9  # of the largest singular value; smaller ones are zero


def refined_split(window: NDArray[Any], split: int, margin: int) -> int:
    """Return a better split of matrices that change once, or the same if the jump has high rank."""
    # 1. The even snapshots and the odd ones each give an estimate of the jump.
    even_jump = _jump(window, split, parity=0)
    odd_jump = _jump(window, split, parity=1)
    rank = _rank(even_jump, odd_jump)
    if rank == 0:
        return split

    # 2. Project each snapshot on the estimate that it had no part in, cut to that rank.
    centre = window.mean(axis=0, dtype=np.float64)
    along = np.empty(len(window))
    along[0::2] = _projections(window[0::2], _cut(odd_jump, rank), centre)
    along[1::2] = _projections(window[1::2], _cut(even_jump, rank), centre)

    # 3. Take the split at which the projections rise most.
    splits = np.arange(margin, len(window) - margin + 1)
    shortfalls = splits * along.mean() - along.cumsum()[splits - 1]
    rises = shortfalls / np.sqrt(splits * (len(window) - splits))
    return int(splits[rises.argmax()])


def _jump(window: NDArray[Any], split: int, parity: int) -> Floats:
    first_after = split if split % 2 == parity else split + 1
    before = window[parity:split:2].mean(axis=0, dtype=np.float64)
    after = window[first_after::2].mean(axis=0, dtype=np.float64)
    return np.asarray(after - before)


def _rank(even_jump: Floats, odd_jump: Floats) -> int:
    """Count the jump's real singular values, or return 0 if cutting to them would not help.

    Half the difference of the two estimates is pure noise, of the size of that in their mean.
    """
    values = np.linalg.svd((even_jump + odd_jump) / 2, compute_uv=False)
    noise = np.linalg.norm((even_jump - odd_jump) / 2, 2)
    kept = values[values > max(_CLEARANCE * noise, _ROUNDING * values[0])]
    # A projection that keeps under half of the squared jump loses more signal than it saves noise.
    kept_square = (kept**2 - noise**2).sum()
    if 2 * kept_square < np.vdot(even_jump, odd_jump):
        return 0
    return len(kept)


def _cut(matrix: Floats, rank: int) -> Floats:
    left, sizes, right = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray((left[:, :rank] * sizes[:rank]) @ right[:rank])


def _projections(matrices: NDArray[Any], direction: Floats, centre: Floats) -> Floats:
    return np.asarray(np.einsum("tij,ij->t", matrices, direction) - np.vdot(centre, direction))

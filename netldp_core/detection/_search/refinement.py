"""Local refinement: place a change again, along a low-rank estimate of its jump."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_CLEARANCE = 1.1  # how far a singular value must stand above the largest of the noise


def refined_split(window: NDArray[Any], split: int, margin: int) -> int:
    """Return a better split of matrices that change once, or the same if the jump has high rank.

    Even and odd snapshots each give an estimate of the jump. Half their difference is pure noise
    of the size of that in their mean, and so says which singular values of the mean are real.
    Each snapshot is projected on the estimate that it had no part in, cut to that rank.
    """
    centre = window.mean(axis=0, dtype=np.float64)
    halves = [(window[k:split:2], window[split + (split + k) % 2 :: 2]) for k in (0, 1)]
    even, odd = (
        b.mean(axis=0, dtype=np.float64) - a.mean(axis=0, dtype=np.float64) for a, b in halves
    )
    values = np.linalg.svd((even + odd) / 2, compute_uv=False)
    noise = np.linalg.norm((even - odd) / 2, 2)
    kept = values[values > max(_CLEARANCE * noise, 1e-9 * values[0])]
    # A projection that keeps under half of the squared jump loses more signal than it saves noise.
    if kept.size == 0 or 2 * (kept**2 - noise**2).sum() < np.vdot(even, odd):
        return split

    along = np.empty(len(window))
    for k, estimate in ((0, odd), (1, even)):
        left, sizes, right = np.linalg.svd(estimate, full_matrices=False)
        direction = left[:, : kept.size] * sizes[: kept.size] @ right[: kept.size]
        along[k::2] = np.einsum("tij,ij->t", window[k::2], direction) - np.vdot(centre, direction)
    splits = np.arange(margin, len(window) - margin + 1)
    shortfall = splits * along.mean() - along.cumsum()[splits - 1]
    return int(splits[(shortfall / np.sqrt(splits * (len(window) - splits))).argmax()])

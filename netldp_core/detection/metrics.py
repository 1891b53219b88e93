"""How far estimated change points are from the true ones."""

import numpy as np
from numpy.typing import ArrayLike

from netldp_core import _checks


def scaled_hausdorff(estimate: ArrayLike, truth: ArrayLike, *, spacing: float) -> float:
    """Return the largest distance from a point of either set to the other set, over Δ.

    A missed change and a false one both count. As in the paper, the result is 1 if just one set
    is empty; it is 0 if both are. It is not capped: with several changes it can pass 1.

    Parameters
    ----------
    estimate, truth : lists of integers
        Change points, in any order.
    spacing : float
        Δ, the length of the shortest true segment.

    Examples
    --------
    >>> scaled_hausdorff([48, 70], [50], spacing=50)
    0.4
    >>> scaled_hausdorff([], [50], spacing=50)
    1.0
    """
    spacing = _checks.positive(spacing, "spacing")
    found, true = _checks.index_array(estimate, "estimate"), _checks.index_array(truth, "truth")
    if found.ndim != 1 or true.ndim != 1:
        raise ValueError(
            "estimate and truth must be lists of change points, "
            f"got shapes {found.shape} and {true.shape}."
        )
    if found.size == 0 or true.size == 0:
        return float(found.size != true.size)
    distances = np.abs(found[:, None] - true)
    return float(max(distances.min(axis=0).max(), distances.min(axis=1).max()) / spacing)

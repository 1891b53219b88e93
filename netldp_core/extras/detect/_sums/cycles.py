"""Take a cycle out of a series (Chapter 19, "Cycles")."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def without_cycle(series: NDArray[Any], phases: NDArray[np.int64]) -> NDArray[Any]:
    """Move each phase's snapshots so that their mean is that of the whole series.

    No shuffle within the phases alters these means, so a permutation test stays exact.
    """
    overall = series.mean(axis=0, dtype=np.float64)
    levelled = np.empty(series.shape, dtype=np.float32 if series.dtype.kind == "b" else np.float64)
    for phase in np.unique(phases):
        times = np.flatnonzero(phases == phase)
        offset = series[times].mean(axis=0, dtype=np.float64) - overall
        for time in times:
            levelled[time] = series[time] - offset
    return levelled

"""The scores of `cusum_product` for a series too long for a T × T table."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from netldp_core.extras.detect._sums.gram import Floats, Times, streamed_sums
from netldp_core.extras.detect._sums.snapshots import Snapshots


def streamed_scores(
    u: NDArray[Any], v: NDArray[Any]
) -> tuple[Callable[[Times, Times, Times], Floats], float, float]:
    """Return a function that scores splits in two passes over the data, and each series' unit."""
    first, second = Snapshots(u), Snapshots(v)

    def scores(start: Times, split: Times, stop: Times) -> Floats:
        return streamed_sums(first, second, start, split, stop).products()

    return scores, first.scale, second.scale

"""The p-value of a permutation test, found with no more shuffles than it needs."""

import math
from collections.abc import Callable

import numpy as np

from netldp_core.detection._sums.gram import Times


def shuffled_p_value(
    count_as_high: Callable[[Times], int],
    size: int,
    level: float,
    stream: np.random.Generator,
    report: Callable[[int], None],
    *,
    places: int,
    batch: int,
) -> float | None:
    """Return the share of places / level orders that score as high as the data, if at most level.

    The data's own order is one of them. Shuffling stops early only once the answer is sure to be
    None, which alters no decision. `report` is told the size of each batch.
    """
    orders, done, as_high = math.ceil(places / level), 1, 1
    while done < orders:
        count = min(orders - done, max(1, batch), done + 2 * places)
        as_high += count_as_high(stream.random((count, size)).argsort())
        if as_high > places:
            return None
        done += count
        report(count)
    return as_high / orders

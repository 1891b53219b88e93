"""The p-value of a permutation test (Chapter 13, "Shuffle time")."""

import math
from collections.abc import Callable

import numpy as np

from netldp_core.extras.detect._sums.gram import Floats, Times


def shuffled_p_value(
    count_as_high: Callable[[Times], int],
    size: int,
    level: float,
    stream: np.random.Generator,
    report: Callable[[int], None],
    *,
    places: int,
    batch: int,
    kinds: Times | None = None,
) -> float | None:
    """Return the share of orders that score as high as the data, or None if that is over the level.

    The data's own order is one of them. Shuffling stops early only once the answer is sure to be
    None, which alters no decision.

    Parameters
    ----------
    count_as_high : function
        Takes orders, of shape (count, size), and says how many score as high as the data.
    report : function
        Is told the size of each batch.
    places : int
        The data must be among this many highest of places / level orders. Any number is valid, and
        more of them make the decision depend less on the shuffles that were drawn.
    batch : int
        The most orders to score together.
    kinds : integer array of shape (size,), optional
        Blocks then trade places only with others of their own kind.
    """
    wanted = math.ceil(places / level)
    done = 1
    as_high = 1
    while done < wanted:
        # Batches start small and grow, since a segment with no change is given up early.
        enough_to_give_up = 2 * places  # since half of the orders score as high as a typical one
        count = min(wanted - done, max(1, batch), done + enough_to_give_up)
        orders = _orders(stream.random((count, size)), kinds)
        as_high += count_as_high(orders)
        if as_high > places:
            return None
        done += count
        report(count)
    return as_high / wanted


def _orders(uniforms: Floats, kinds: Times | None) -> Times:
    """Turn each row of uniform numbers into a random order."""
    if kinds is None:
        return uniforms.argsort()
    # Sorting by kind and then by chance shuffles each kind. It then goes back to its own places.
    orders = np.empty(uniforms.shape, dtype=np.int64)
    orders[:, kinds.argsort(kind="stable")] = (2 * kinds + uniforms).argsort()
    return orders

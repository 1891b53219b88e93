"""Split every snapshot into parts that move in different ways (Chapter 19).

A common mood moves the total, and people's habits move the degrees, while a reshuffle shows best
along the leading directions. The parts are orthogonal, and are kept only as Gram matrices. Two
views overlap the directions, and so compete with them: the unusual entries, and the directions of
the stretch around one step.
"""

from typing import Any, Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from netldp_core.extras._product import product
from netldp_core.extras.detect._search.views import project, unusual
from netldp_core.extras.detect._sums.gram import Floats
from netldp_core.extras.detect._sums.matrices import Sparse

TOTAL = "total"
DEGREES = "degrees"
DIRECTIONS = ("leading directions", "next directions")
UNUSUAL = "unusual entries"
NEARBY = "nearby directions"

_RANKS = (3, 8)  # where the two parts of `DIRECTIONS` end
_NEARBY_RANK = 3
_UNUSUAL_SHARE = 16  # one entry in this many
_FEWEST_MOVING = 16  # of those, in a usual move; if fewer flip, each flip looks like a step
_SWING_REACH = 15  # blocks on each side, in the running mean of the totals
_SWINGING = 3.0  # of an entry's variance; independent entries give 1, or 2 if they are mirrored
_NEGLIGIBLE = 1e-6  # of all the variation; a part that has less holds only rounding errors


class Rows(Protocol):
    """What the parts are made from: `Blocks`, or a monitor's `Window`."""

    @property
    def rows(self) -> NDArray[Any]: ...

    def mean(self, start: int = 0, stop: int | None = None) -> Floats | Sparse: ...


class Parts:
    """The parts of a series of blocks.

    Attributes
    ----------
    grams : dictionary
        The Gram matrix of each part that is not constant, by name.
    whole : array of shape (blocks, blocks)
        That of all entries.
    totals : array of shape (blocks,)
        The sum of each block's entries, less its mean, over the root of their number.
    swings : array of shape (blocks,), or None
        The totals less their running mean, if those swing by more than single entries explain.
    """

    def __init__(
        self, blocks: Rows, products: Floats | None = None, *, to_shuffle: bool = False
    ) -> None:
        """The rows' `products` with each other save work, if they are known. They are altered.

        Parts that are made `to_shuffle` are chosen in the same way in every order of the blocks.
        """
        self._blocks = blocks
        mean = blocks.mean()
        self._is_matrix = len(mean.shape) == 2 and min(mean.shape) > 1
        self.whole = gram(blocks.rows) if products is None else _centred(products)
        totals = blocks.rows.sum(axis=1, dtype=np.float64) / mean.size**0.5
        self.totals: Floats = totals - totals.mean()
        self.swings = _swings(self.totals, self.whole.trace() / mean.size)

        grams = {TOTAL: gram(self.totals)}
        if self._is_matrix:
            grams |= _parts_of_matrices(blocks.rows, mean, grams[TOTAL])
        grams["other entries"] = self.whole - sum(grams.values())
        entries = unusual(mean).get(_UNUSUAL_SHARE, np.empty(0, dtype=np.intp))
        chosen = blocks.rows.take(entries, axis=1)
        if _usual_move(chosen, to_shuffle) >= _FEWEST_MOVING:
            grams[UNUSUAL] = gram(chosen)
        self.grams = {name: part for name, part in grams.items() if self._moves(part)}

    def nearby(self, start: int, stop: int) -> Floats | None:
        """Return the Gram matrix of all blocks along the directions of these few, if any."""
        if not self._is_matrix:
            return None
        mean = self._blocks.mean(start, stop)
        projected, ranks = project(self._blocks.rows, mean, (_NEARBY_RANK,))
        part = gram(projected.on_both_sides[:, 1:, 1:])
        return part if ranks and self._moves(part) else None

    def _moves(self, part: Floats) -> bool:
        return bool(part.trace() > _NEGLIGIBLE * self.whole.trace())


def _usual_move(entries: NDArray[Any], in_any_order: bool) -> float:
    """Count the entries in which neighbouring blocks differ, or roughly where any two do."""
    if not in_any_order:
        return float(np.median((entries[1:] != entries[:-1]).sum(axis=1)))
    above_least = (entries > entries.min(axis=0)).mean(axis=0)
    below_greatest = (entries < entries.max(axis=0)).mean(axis=0)
    return 2 * float(np.minimum(above_least, below_greatest).sum())


def _swings(totals: Floats, squares_of_an_entry: float) -> Floats | None:
    padded = np.pad(totals, _SWING_REACH, mode="symmetric")
    swings = totals - sliding_window_view(padded, 2 * _SWING_REACH + 1).mean(axis=1)
    return swings if swings @ swings > _SWINGING * squares_of_an_entry else None


def _parts_of_matrices(
    rows: NDArray[Any], mean: Floats | Sparse, total: Floats
) -> dict[str, Floats]:
    projected, ranks = project(rows, mean, _RANKS)
    by_column = projected.row_sums if projected.column_sums is None else projected.column_sums
    grams = {DEGREES: gram(projected.row_sums) + gram(by_column) - 2 * total}
    inner = np.zeros_like(total)
    for name, rank in zip(DIRECTIONS, ranks, strict=False):
        outer = gram(projected.on_both_sides[:, 1 : rank + 1, 1 : rank + 1])
        grams[name] = outer - inner
        inner = outer
    return grams


def gram(coordinates: NDArray[Any]) -> Floats:
    """Return the products of the blocks with each other, once their mean is taken out."""
    flat = coordinates.reshape(len(coordinates), -1)
    return _centred(product(flat, flat.T).astype(np.float64))


def _centred(products: Floats) -> Floats:
    products -= products.mean(axis=0)
    return np.asarray(products - products.mean(axis=1, keepdims=True))

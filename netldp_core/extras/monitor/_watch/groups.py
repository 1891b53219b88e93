"""Look for a group of nodes whose ties have lately risen together, or fallen together.

A group that formed a moment ago has left no mark on the window's mean, so none of the views that
are chosen from that mean can see it. It has to be sought afresh in every shuffle.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._movement.parts import Parts
from netldp_core.extras.detect._sums.gram import Floats, Times
from netldp_core.extras.monitor._watch.window import Window

_Singles: TypeAlias = NDArray[np.float32]

_SIGNS = np.array([1, -1], dtype=np.float32)  # a rise, and a fall
_SHORTEST = 4  # snapshots; in a sparse network, shorter endings would set the bar for all
_LONGEST = 32
_ROUNDS = 3  # of the power method; more found no group sooner
_FEWEST_NODES = 8  # on each side; with fewer, the other views see as much
_MOST_ENTRIES = 2**16  # that is, 256 nodes; with more, the shuffles would take minutes
_TRUST = 0.6  # u and v are fitted to the noise too, so a score is worth less in placing a change
_TINY = 1e-30  # keeps a divisor above zero


def may_have_groups(window: Window) -> bool:
    is_matrix = len(window.shape) == 2 and min(window.shape) >= _FEWEST_NODES
    is_small = bool(np.prod(window.shape) <= _MOST_ENTRIES)
    return is_matrix and is_small and window.longest >= _SHORTEST


class Groups:
    """With C an ending's CUSUM, the score is |uᵀCv| for unit vectors with no negative entry.

    The power method finds a good pair u and v, which are large on the group's rows and columns.
    """

    def __init__(self, window: Window, parts: Parts, lengths: Times | None = None) -> None:
        self._window = window
        self._parts = parts
        if lengths is None:
            lengths = window.lengths(_SHORTEST, min(window.longest, _LONGEST))
        self.lengths = lengths
        self.width = len(lengths) * window.rows.shape[1]  # what `look` sizes its batches by
        self._is_in = (np.arange(self.lengths[-1]) < self.lengths[:, None]).astype(np.float32)
        self._expected = np.outer(self.lengths.astype(np.float32), window.mean_row)
        noise = np.sqrt(parts.whole.trace() / window.rows.size)
        self._spreads = noise * np.sqrt(self.lengths * (1 - self.lengths / window.size))

    def scores(self, orders: Times) -> Floats:
        """Return the better of the rise and the fall: shape (orders, lengths)."""
        _, _, reached = _best_pairs(self._sums(orders).reshape(-1, *self._window.shape))
        return np.asarray(reached.max(axis=1).reshape(len(orders), -1) / self._spreads)

    def profile(self) -> tuple[Times, Floats]:
        """Return every split that leaves an ending, and a score for a group that formed there."""
        splits = self._window.splits()
        every = Groups(self._window, self._parts, self._window.size - splits[::-1])
        (scores,) = every.scores(np.arange(self._window.size)[None])
        return splits, _TRUST * scores[::-1]

    def jump(self, split: int) -> Floats:
        """Return the part of the jump at a split that lies along the best u and v."""
        raw = self._window.mean(split) - self._window.mean(0, split)
        (left,), (right,), (reached,) = _best_pairs(raw[None].astype(np.float32))
        better = reached.argmax()
        size = float(_SIGNS[better] * reached[better])
        return size * np.outer(left[:, better], right[:, better]).astype(np.float64)

    def view(self, length: int) -> str:
        return "a group of nodes"

    def _sums(self, orders: Times) -> _Singles:
        """Add up each ending, less what the mean would give: shape (orders, lengths, entries)."""
        rows = self._window.rows
        sums = np.empty((len(orders), len(self.lengths), rows.shape[1]), dtype=np.float32)
        for backwards, by_length in zip(orders[:, ::-1], sums, strict=True):
            ending = rows[backwards[: self.lengths[-1]]]
            np.matmul(self._is_in, ending, out=by_length)
        sums -= self._expected
        return sums


def _best_pairs(matrices: _Singles) -> tuple[_Singles, _Singles, _Singles]:
    """Return u, v and |uᵀCv| for each matrix C. On their last axis are the rise and the fall."""
    count, _, columns = matrices.shape
    right = np.ones((count, columns, len(_SIGNS)), dtype=np.float32)
    for _ in range(_ROUNDS):
        left, _ = _unit_and_norm(_SIGNS * (matrices @ right))
        right, reached = _unit_and_norm(_SIGNS * (matrices.swapaxes(1, 2) @ left))
    return left, right, reached[:, 0]


def _unit_and_norm(vectors: _Singles) -> tuple[_Singles, _Singles]:
    """Of unit vectors with no negative entry, find the one nearest to each, and their product."""
    positive = np.maximum(vectors, 0)
    by_sign = positive.swapaxes(1, 2)
    norms = np.sqrt(np.vecdot(by_sign, by_sign))[:, None]
    return positive / (norms + _TINY), norms

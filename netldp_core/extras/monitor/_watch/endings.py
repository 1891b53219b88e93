"""How far the last few snapshots differ from the rest, in the parts of Chapter 19."""

import numpy as np

from netldp_core.extras._product import product
from netldp_core.extras.detect._movement.explanation import strength
from netldp_core.extras.detect._movement.parts import Parts
from netldp_core.extras.detect._movement.scores import deviance, normal_score
from netldp_core.extras.detect._pairs import MARGIN
from netldp_core.extras.detect._search.scan import centred_pairs, degrees_of_freedom, stretch_norms
from netldp_core.extras.detect._sums.gram import Floats, Times
from netldp_core.extras.monitor._watch.window import Window

_ROUNDING = 1e-9  # of the largest product; anything smaller is no signal


class Endings:
    """The strength of a step before each ending, for any order of the window.

    As in `Scan`, a part's score is the sum of its centred Gram matrix over the ending's pairs of
    different snapshots. So one wild snapshot makes no high score alone.
    """

    def __init__(self, window: Window, parts: Parts, lengths: Times | None = None) -> None:
        self._window = window
        self._names = list(parts.grams)
        self._parts = parts
        self.lengths = window.lengths(MARGIN, window.longest) if lengths is None else lengths
        self.width = window.size * len(self._names)  # what `look` sizes its batches by

        rounding = _ROUNDING * float(parts.whole.max())
        tables, freedoms = [], []
        for gram in parts.grams.values():
            centred = centred_pairs(gram)
            freedoms.append(degrees_of_freedom(gram, centred, rounding))
            tables.append(centred / max(float(np.linalg.norm(centred)), window.size * rounding))
        self._tables = np.array(tables, dtype=np.float32)  # shape (parts, size, size)
        self._freedoms = np.array(freedoms)[:, None, None]

        # The standard deviation of an ending's sum, over all orders.
        size = window.size
        self._spreads = np.sqrt(2 * stretch_norms(self.lengths, size) / (size * (size - 3)))

    def scores(self, orders: Times) -> Floats:
        """Return the parts' scores, added in quadrature: shape (orders, lengths)."""
        return strength(self._by_part(orders))

    def profile(self) -> tuple[Times, Floats]:
        """Return every split that leaves an ending, and the strength of a step there."""
        splits = self._window.splits()
        every = Endings(self._window, self._parts, self._window.size - splits)
        return splits, every.scores(np.arange(self._window.size)[None])[0]

    def view(self, length: int) -> str:
        """Name the part in which this ending of the real order scores highest."""
        scores = self._by_part(np.arange(self._window.size)[None])
        return max(scores, key=lambda name: scores[name][0, self.lengths == length].item())

    def _by_part(self, orders: Times) -> dict[str, Floats]:
        size = self._window.size
        places = orders.argsort(axis=1)  # where each snapshot stands
        is_in = places[:, None] >= size - self.lengths[:, None]
        is_in = is_in.reshape(-1, size).astype(np.float32)  # a row for each order and length
        sums = np.vecdot(product(is_in, self._tables), is_in)
        sums = sums.reshape(len(self._names), len(orders), -1)
        ratios = 1 + np.sqrt(2 / self._freedoms) * sums / self._spreads  # as χ²/f: variance 2/f
        return dict(zip(self._names, normal_score(deviance(ratios), self._freedoms), strict=True))

"""Scores that compare every stretch with the rest, in several views at once."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._sums.gram import Floats, Times, prefix_sums, table_sums

# These affect power and never validity.
_CLIP = 7.5  # median absolute deviations, beyond which a pair's product is cut off
_AT_AN_END = 0.5  # a head start for a stretch that begins or ends the segment: it has few rivals
_ALL_ENTRIES = 0.3  # and one for the first view, the only one that sees every kind of change
_TOGETHER = 12  # stretches of this length are also summed, which shows frequent changes
_TOLL_TOGETHER = 0.7
TIE = 1e-3  # scores this close count as equal, whatever the rounding


def _centred_pairs(gram: Floats) -> Floats:
    """Drop the diagonal, and centre what is left so that every row sums to zero."""
    size, sums = len(gram), gram.sum(axis=1) - gram.diagonal()
    shifts = sums / (size - 2) - sums.sum() / (2 * (size - 1) * (size - 2))
    centred: Floats = gram - shifts - shifts[:, None]
    np.fill_diagonal(centred, 0)
    return centred


class Scan:
    """The scores of all stretches of 2 to `longest` blocks, in each view, for any order of time.

    The sum of the centred Gram matrix over a stretch's pairs is its all-pairs score against the
    other blocks, up to a factor. That is roughly a shifted χ², and a cube root makes it roughly
    normal, so that views of any dimension can be compared. Short stretches are many, and pay a
    toll so that they do not set the bar for long ones.
    """

    def __init__(self, views: Iterable[NDArray[Any]], longest: int, *, clipped: bool) -> None:
        grams, freedoms, rounding = [], [], 0.0
        for view in views:
            gram = (view @ view.T).astype(np.float64)
            size, rounding = len(gram), rounding or 1e-12 * float(gram.max())
            variance = (gram.trace() - gram.sum() / size) / (size - 1)  # estimates tr Σ
            gram = _centred_pairs(gram)
            square = np.vdot(gram, gram) / (size * (size - 3))  # and this tr Σ²
            # In a sparse view a few pairs hold all the weight, and the tail is as long as for few.
            weighty = np.vdot(gram, gram) ** 2 / (2 * np.vdot(gram * gram, gram * gram) + 1e-300)
            freedoms.append(
                max(1, min(variance**2 / square, weighty)) if square > rounding**2 else 1
            )
            if clipped:  # or a few wild blocks, side by side in a shuffle, would set the bar
                middle = np.median(gram)
                if (reach := _CLIP * np.median(np.abs(gram - middle))) > 1e4 * rounding:
                    gram = _centred_pairs(gram.clip(middle - reach, middle + reach))
            norm = np.linalg.norm(gram)
            grams.append(gram / norm if norm > size * rounding else 0 * gram)
        self.size, self._grams = size, np.stack(grams, axis=-1, dtype=np.float32)
        self._lengths = inside = np.arange(2, min(longest, size - 2) + 1)
        outside = size - inside
        pairs = inside * (inside - 1.0) * outside * (outside - 1) / ((size - 1) * (size - 2))
        covers = (np.tri(size) - np.tri(size, k=-_TOGETHER))[:, : 1 - _TOGETHER]
        total = _centred_pairs(covers @ covers.T)  # how many of those stretches hold each pair
        squares = np.r_[pairs, pairs, np.vdot(total, total) + 1e-9]
        self._spreads = np.sqrt(squares / (2 * size * (size - 3)))[:, None, None]
        tolls = np.sqrt(2 + 2 * np.log(size**2 / (4 * inside * outside)))
        last = _TOLL_TOGETHER if size >= 4 * _TOGETHER else 99  # too few to sum
        tolls = np.r_[tolls, tolls - _AT_AN_END, last][:, None, None]
        self._tolls = tolls - _ALL_ENTRIES * (np.arange(len(grams)) == 0)
        shares = np.r_[np.ones(2 * len(inside)), _TOGETHER / size]  # a sum is nearer to normal
        self._wobble = 2 * shares[:, None, None] / (9 * np.array(freedoms))

    def scores(self, orders: Times) -> Floats:
        """Return the best score by kind of stretch, by order and by view.

        The kinds are each length anywhere, each length at an end, and last all of one length.
        """
        times, flat = np.ascontiguousarray(orders.T), self._grams.reshape(self.size**2, -1)
        rows, count = times * self.size, len(self._lengths)
        firsts, sums = np.zeros((2, *times.shape, flat.shape[1]), dtype=np.float32)
        best = np.zeros((len(self._spreads), *sums.shape[1:]), dtype=np.float32)
        for k, length in enumerate(self._lengths.tolist()):
            # A stretch's pairs are those of its first block, and those of the stretch without it.
            firsts, sums = firsts[:-1], sums[1:]
            firsts += flat.take(rows[: 1 - length] + times[length - 1 :], axis=0)
            sums += firsts
            sums.max(axis=0, out=best[k])
            np.maximum(sums[0], sums[-1], out=best[count + k])
            if length == _TOGETHER:
                sums.sum(axis=0, out=best[-1])
        # The floor keeps clear of zero, where a cube root would magnify rounding errors.
        ratio = np.maximum(1 + 3 * np.sqrt(self._wobble) * best / self._spreads, 0.1)
        return np.asarray((np.cbrt(ratio) - 1 + self._wobble) / np.sqrt(self._wobble) - self._tolls)

    def window(self, scores: Floats) -> tuple[list[int], int]:
        """From the real order's scores, return a (start, split, stop) with a change, and its view.

        The split is that end of the best stretch at which its neighbour differs from it more.
        """
        view = np.argwhere(scores >= scores.max() - TIE)[0, 2]
        single, count = scores[:-1, 0, view], len(self._lengths)
        kind = (single >= single.max() - TIE).argmax()
        prefix, length = prefix_sums(self._grams[..., view]), self._lengths[kind % count]
        starts = np.arange(self.size - length + 1)[:: 1 if kind < count else self.size - length]
        sums = table_sums(prefix, starts, starts, starts + length).whole
        start = starts[(sums >= sums.max() - TIE * self._spreads[kind].item()).argmax()]
        ends = np.array([[0, start, start + length], [start, start + length, self.size]])
        merits = np.diff(ends).min(axis=1)  # a side of under two blocks has no pair to score
        if merits.min() >= 2:
            merits = table_sums(prefix, *ends.T).pair_scores()
        return ends[int(merits[1] > merits[0] + 1e-5)].tolist(), int(view)

"""Place a change along cleaned estimates of its jump, and say how sure the place is."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netldp_core.detection._search.views import doubly_centred, leading, unusual
from netldp_core.detection._sums.gram import Floats, Times
from netldp_core.detection._sums.snapshots import Snapshots

_QUANTILES = np.array([0.025, 0.499, 0.975])  # just under a half, so that no rounding breaks a tie


class Place(NamedTuple):
    """A change's place and interval, its cleaned jump, and the standardised CUSUM by split."""

    split: int
    interval: tuple[int, int]
    jump: NDArray[Any]
    scores: tuple[Times, Floats]


def _shrunk(values: NDArray[Any], times: float) -> NDArray[Any]:
    """Set to zero what is under `times` the root mean square, and shrink the rest a little."""
    squares = values**2
    bar = times**2 * squares.mean() + 1e-30
    return np.asarray(values * (1 - bar / np.maximum(squares, bar)))


def _low_rank(matrix: NDArray[Any]) -> Iterator[NDArray[Any]]:
    for left, sizes, right in leading(matrix, (1, 4)):
        yield (left * sizes).astype(np.float32) @ right.T.astype(np.float32)


def _cleanings(jump: NDArray[Any], middle: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Yield versions of a noisy jump, each right for one kind of change. The first is as it is."""
    yield jump
    yield np.full_like(jump, jump.mean())
    yield _shrunk(jump, 2.5)
    for entries in unusual(middle).values():
        kept = np.zeros_like(jump)
        kept.flat[entries] = jump.flat[entries]
        yield kept
    if jump.ndim == 2 and min(jump.shape) > 1:
        rows, columns = jump.mean(axis=1, keepdims=True), jump.mean(axis=0)
        yield rows + (columns - rows.mean())
        yield _shrunk(rows, 2) + _shrunk(columns, 2)
        yield from _low_rank(jump)
        # Each side has half the noise of the jump, and so shows its communities sooner.
        before, after = (_low_rank(doubly_centred(middle + k * jump)) for k in (-0.5, 0.5))
        yield from (new - old + rows.mean() for old, new in zip(before, after, strict=True))


def _standardised(along: Floats, splits: Times) -> tuple[Floats, Floats]:
    """Return each column's CUSUM over its noise, with a rise positive, and that noise."""
    along = along - along.mean(axis=0)
    rises = -along.cumsum(axis=0)[splits - 1] / np.sqrt(splits * (1 - splits / len(along)))[:, None]
    energy = (along**2).sum(axis=0)
    rest = np.maximum(energy - (rises**2).max(axis=0), 1e-4 * energy)
    noise = np.sqrt(rest / (len(along) - 2)) + 1e-9
    return rises / noise, noise


def place(data: Snapshots, window: tuple[int, int, int], block: int, refine: bool) -> Place:
    """Improve the split of a (start, split, stop) that holds one change.

    Time is dealt into folds. Each fold is projected on the cleaned jumps of the others, so that no
    snapshot chooses its own direction. The projections are blended by how well they show the
    change. With Z the blend's standardised CUSUM, exp(Z²/2) serves as the splits' likelihood.
    """
    start, split, stop = window
    times = np.arange(start, stop)
    side = (times >= split).astype(int)
    count = min(8 if data.width * len(times) < 2**22 else 4, len(times) // block)
    folds = [np.flatnonzero((times - start) // block % count == k) for k in range(count)]
    members = np.zeros((2, len(times)), dtype=np.float32)
    for k in (0, 1):  # a snapshot with a wild total is left out of the jump
        members[k, side == k] = ~data.wild(times[side == k], 0.2)
    origin = int(times[members.any(axis=0)][0])
    parts = np.array([members[:, f] @ data.rows(times[f], origin) for f in folds])
    sums, sizes = parts.sum(axis=0), members.sum(axis=1)
    centre = sums.sum(axis=0) / sizes.sum()
    level = (data.series[origin].ravel() / data.scale).astype(np.float32)

    def cleaned(sums: NDArray[Any], sizes: NDArray[Any]) -> Iterator[NDArray[Any]]:
        before, after = sums / np.maximum(sizes, 1)[:, None]
        both = (x.reshape(data.shape) for x in (after - before, level + (before + after) / 2))
        return islice(_cleanings(*both), None if refine else 1)

    held_out = []
    for fold, part in zip(folds, parts, strict=True):
        rows, products, norms = data.rows(times[fold], origin), [], []
        ways = cleaned(sums - part, sizes - members[:, fold].sum(axis=1))
        while batch := [way.ravel() for way in islice(ways, 1 + 2**22 // data.width)]:
            stacked = np.array(batch, dtype=np.float32)
            products.extend(stacked @ rows.T - (stacked @ centre)[:, None])
            norms.extend(np.linalg.norm(stacked, axis=1))
        divisors = np.where(np.array(norms) > 1e-4 * norms[0], norms, np.inf)
        held_out.append(np.transpose(products) / divisors)
    along = np.concatenate(held_out, dtype=np.float64)[np.concatenate(folds).argsort()]
    levels = np.array([np.median(along[side == k], axis=0) for k in (0, 1)])
    reach = 3 * np.sqrt(((along - levels[side])[members.any(axis=0)] ** 2).mean(axis=0))
    clipped = along.clip(levels.min(axis=0) - reach, levels.max(axis=0) + reach)
    strays = (members.sum(axis=0)[:, None] == 0) & (along != clipped)  # wild, and like neither side
    along = np.where(strays, levels.mean(axis=0), clipped)

    margin = min(2 * block, len(times) // 2)
    splits = np.arange(margin, len(times) - margin + 1)
    scores, noises = _standardised(along, splits)
    peaks = scores.max(axis=0).clip(1e-9)
    blend = along @ ((peaks / peaks.max()) ** 8 / noises)
    score = _standardised(blend[:, None], splits)[0][:, 0] / _memory(blend, side, block)
    weights = np.exp((score.clip(0) ** 2 - max(score.max(), 0) ** 2) / 2).cumsum()
    low, middle, high = start + splits[weights.searchsorted(weights[-1] * _QUANTILES)]
    best = int((peaks >= 0.999 * peaks.max()).argmax())
    jump = next(islice(cleaned(sums, sizes), best, None)) * np.float64(data.scale)
    return Place(int(middle), (int(low), int(high)), jump, (start + splits, score))


def _memory(values: Floats, side: Times, block: int) -> float:
    """Return the factor by which resemblance in time makes sums of a block noisier."""
    errors = values - np.array([values[side == k].mean() for k in (0, 1)])[side]
    sums = np.add.reduceat(errors, np.arange(0, len(errors), block))
    return max(1.0, float(np.linalg.norm(sums) / (np.linalg.norm(errors) + 1e-3)))

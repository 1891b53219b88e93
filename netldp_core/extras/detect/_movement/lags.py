"""Notice memory and cycles from how distance grows with lag (Chapter 19, "Distance and lag")."""

from functools import lru_cache

import numpy as np

from netldp_core.extras.detect._movement.blocks import Blocks
from netldp_core.extras.detect._movement.parts import gram
from netldp_core.extras.detect._sums.gram import Floats, Times
from netldp_core.extras.detect._sums.snapshots import Snapshots

# These choose between two routes to the proposals. The verdict does not rest on them.
_FAR = 4  # blocks, from A to C
_ZOOM = 4  # each try has blocks this many times as long as the last
_FEWEST_BLOCKS = 64  # with fewer, a handful of true steps would look like memory
_SAMPLE = 256  # times, at most, at which the two are compared
_PLAIN = 6  # standard deviations, were the signs independent

# These decide only whether the printout mentions a cycle.
_LOOKED_AT = 200  # snapshots, from the start
_FEWEST_CYCLES = 4
_SURE = 6  # standard errors, by which the distance must dip at the period
_DEEP = 0.25  # of the distance; the total, being one number, must dip by this much too
_NEARLY_AS_SURE = 0.5  # multiples of the period dip too, so the shortest such lag is named
_ROUNDING = 1e-6


def has_plain_memory(data: Snapshots) -> bool:
    """Whether snapshots resemble the next one more than a later one, far beyond chance.

    A slow drift shows only in sums of many snapshots, so a long series is tried in blocks too.
    """
    size = 1
    while not _blocks_remember(data, size):
        size *= _ZOOM
        if data.length < _FEWEST_BLOCKS * size:
            return False
    return True


def _blocks_remember(data: Snapshots, size: int) -> bool:
    """Take two neighbouring blocks A and B, and a later two C and D.

    With independent snapshots, A - D and B - C are unrelated. With memory they point the same way.
    """

    @lru_cache(maxsize=2 * _FAR + 2)  # each block serves as D, C, B and A in turn
    def summed(block: int) -> Floats:
        (total,) = data.compact.pooled(block * size, (block + 1) * size, size)
        return np.asarray(total)

    last = data.length // size - _FAR - 2
    signs = []
    for block in np.unique(np.linspace(0, last, _SAMPLE).astype(int)).tolist():
        outer = summed(block) - summed(block + _FAR + 1)
        inner = summed(block + 1) - summed(block + _FAR)
        signs.append(np.sign(outer @ inner))
    return bool(np.sum(signs) > _PLAIN * np.sqrt(np.count_nonzero(signs)))


def cycle(data: Snapshots, positions: Times) -> int | None:
    """Return a lag at which snapshots are clearly closer than at shorter ones, if there is one.

    Memory, drift and steps all make distance grow with lag. Only a cycle brings it down again.
    """
    count = int(np.searchsorted(positions, positions[0] + _LOOKED_AT))
    if count < 2 * _FEWEST_CYCLES:
        return None
    rows = Blocks(data, np.arange(count + 1)).rows
    times = positions[:count] - positions[0]
    sureness = np.maximum(
        _dips(_distances(gram(rows), times), least=0),
        _dips(_distances(gram(rows.sum(axis=1, dtype=np.float64)), times), least=_DEEP),
    )
    if sureness.max() < _SURE:
        return None
    return int((sureness >= max(_SURE, _NEARLY_AS_SURE * sureness.max())).argmax())


def _distances(products: Floats, times: Times) -> Floats:
    """Return the squared distance from each time t to t + h, at [h, t]. It is NaN in a gap."""
    length = times[-1] + 1
    squares = products.diagonal()
    between = np.full((length, 2 * length), np.nan)
    between[np.ix_(times, times)] = squares[:, None] + squares - 2 * products
    starts = np.arange(length)
    lags = np.arange(length // _FEWEST_CYCLES + 2)
    return np.asarray(between[starts, starts + lags[:, None]])


def _dips(distances: Floats, least: float) -> Floats:
    """At each lag closer than both its neighbours, say by how many standard errors it dips."""
    is_seen = np.isfinite(distances)
    means = np.nansum(distances, axis=1) / is_seen.sum(axis=1).clip(1)
    sureness = np.zeros(len(distances))
    for lag in range(2, len(distances) - 1):
        if means[lag] > min(means[lag - 1], means[lag + 1]):
            continue
        shorter = slice((lag + 1) // 2, lag)
        counts = is_seen[shorter].sum(axis=0)
        times = (counts > 0) & is_seen[lag]
        if times.sum() < 2 * lag:
            continue
        usual = np.nansum(distances[shorter, times], axis=0) / counts[times]
        dips = usual - distances[lag, times]
        if dips.mean() > max(least, _ROUNDING) * usual.mean():
            spread = max(dips.std(), _ROUNDING * dips.mean())
            sureness[lag] = dips.mean() / spread * np.sqrt(len(dips))
    return sureness

"""`detect`'s default search: test a segment in several views, cut, and at the end confirm."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise

import numpy as np

from netldp_core._progress import Progress
from netldp_core.detection._search.placing import Place, place
from netldp_core.detection._search.scan import TIE, Scan
from netldp_core.detection._search.shuffles import shuffled_p_value
from netldp_core.detection._search.views import views
from netldp_core.detection._sums.gram import Times
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.pairs import MARGIN

_EPISODE = 16  # the longest stretch of a fine scan, in its own blocks
_FINE_SHARE = 0.2  # of a segment's level


def _scans(
    start: int, stop: int, block: int, resolution: int
) -> Iterator[tuple[int, int, int, float, bool]]:
    """List a segment's scans: start, stop, size of block, share of the level, and whether coarse.

    The coarse scan takes stretches of every length, in long blocks. Fine scans look for episodes
    too short for it, in overlapping parts so that their cost grows only as the length does.
    """
    coarse = max(block, math.ceil((stop - start) / max(16, resolution // 4)))
    if coarse == block and stop - start <= 2 * _EPISODE * block:
        yield start, stop, coarse, 1, True
        return
    yield start, stop, coarse, 1 - _FINE_SHARE, True
    sizes = [block]
    while 8 * sizes[0] < coarse:
        sizes.insert(0, 8 * sizes[0])
    for size in sizes:
        count = math.ceil((stop - start) / (resolution * size))
        share = _FINE_SHARE / (len(sizes) * count)
        for low, high in pairwise(start + (stop - start) * k // count for k in range(count + 1)):
            yield low, min(high + _EPISODE * size, stop), size, share, False


def _scan(
    data: Snapshots, start: int, stop: int, size: int, coarse: bool, block: int
) -> tuple[Scan, list[str]]:
    blocks = data.pooled(start, stop, size)
    if coarse and stop - start > 2 * _EPISODE * block:  # fine scans will see what is blanked here
        wild = np.flatnonzero(data.wild(start + np.arange(len(blocks) * size), 0.1)).tolist()
        if wild:
            for time in wild:
                blocks[time // size] -= data.pooled(start + time, start + time + 1)[0]
            usual = blocks.sum(axis=0) / (len(blocks) * size - len(wild))
            for time in wild:
                blocks[time // size] += usual
    mean = blocks.sum(axis=0).astype(np.float64) / len(blocks)
    blocks -= mean.round().astype(np.float32) if blocks.dtype == np.float32 else mean  # stays exact
    seen = views(blocks, (mean / size + data.first).reshape(data.shape))
    return Scan(seen.values(), len(blocks) if coarse else _EPISODE, clipped=coarse), list(seen)


def _count_as_high(scan: Scan, bar: float, orders: Times) -> int:
    return int((scan.scores(orders).max(axis=(0, 2)) >= bar).sum())


def search(
    data: Snapshots,
    level: float,
    block: int,
    refine: bool,
    resolution: int,
    stream: np.random.Generator,
    meter: Progress,
) -> list[tuple[Place, float, str]]:
    """Return each change's place, with the p-value and the view of the test that found it."""
    margin, placed = MARGIN * block, cache(partial(place, data, block=block))

    def test(start: int, stop: int, level: float) -> tuple[tuple[int, ...], float, str] | None:
        for low, high, size, share, coarse in _scans(start, stop, block, resolution):
            if (high - low) // size < 2 * MARGIN:
                continue
            scan, names = _scan(data, low, high, size, coarse, block)
            scores = scan.scores(np.arange(scan.size)[None])
            p_value = shuffled_p_value(
                partial(_count_as_high, scan, scores.max() - TIE),
                *(scan.size, level * share, stream, meter.add),
                places=10 if coarse else 4,  # a fine scan's level is small, and its shuffles dear
                batch=2**13 // scan.size,
            )
            if p_value is not None:
                window, view = scan.window(scores)
                ends = (high if k == scan.size else low + size * k for k in window)
                return tuple(ends), min(p_value / share, level), names[view]
        return None

    cuts, segments, changing = {}, [(0, data.length)], set()
    while segments:
        start, stop = segments.pop()
        if found := test(start, stop, level * (stop - start) / data.length):
            split = min(max(placed(found[0], refine=True).split, start + margin), stop - margin)
            cuts[split] = found[1:]
            changing.add((start, stop))
            segments += [(start, split), (split, stop)]
        else:
            meter.settled += stop - start

    # A cut that was a little off leaves a few snapshots on its wrong side, and they earn a cut of
    # their own. So each must show a change between its neighbours, and is placed again there.
    ends, evidence, k = [0, *sorted(cuts), data.length], [cuts[cut] for cut in sorted(cuts)], 1
    while k < len(ends) - 1:
        low, high = ends[k - 1], ends[k + 1]  # if they are close, no test could pass
        if (low, high) in changing or high - low < _EPISODE * block or test(low, high, level):
            ends[k] = placed(tuple(ends[k - 1 : k + 2]), refine=True).split
            k += 1
        else:
            del ends[k], evidence[k - 1]
    changes = []
    for k, (p_value, view) in enumerate(evidence, 1):
        changes.append((placed(tuple(ends[k - 1 : k + 2]), refine=refine), p_value, view))
        ends[k] = changes[-1][0].split
    return changes

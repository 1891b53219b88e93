"""Change points from one series and no threshold, calibrated by permuting time."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core._progress import Progress
from netldp_core._randomness import Seed, generator
from netldp_core.detection._gram import Floats, Times, streamed_sums
from netldp_core.detection._refinement import refined_split
from netldp_core.detection._snapshots import Snapshots
from netldp_core.detection.pairs import MARGIN, permutation_test, window_scores
from netldp_core.series import take

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SMALLEST_LEVEL = 1e-4
_FEWEST_BLOCKS = 8  # fewer have too few orders to give a p-value of 0.05


@dataclass(frozen=True, eq=False)
class Detection:
    """What `detect` found. The arrays have one entry for each change, in order of time.

    Attributes
    ----------
    change_points : integer array
        The 0-based index of the first snapshot of each new segment.
    p_values : array
        The permutation p-value of the test that found the change. It is evidence of some change
        in the stretch that was tested, not of the exact place.
    squared_jumps : array
        An estimate of the squared norm of the change in the mean of the reports, from the
        segments on either side. The search for the best place biases it upwards.
    level : float
        The level that was asked for.
    length : int
        The number of snapshots.
    profiles : pairs of arrays
        For each change, the splits between its neighbours and their `pair_scores`. With no
        change, there is one pair, for the whole series.
    """

    change_points: NDArray[np.int64]
    p_values: NDArray[np.float64]
    squared_jumps: NDArray[np.float64]
    level: float
    length: int
    profiles: tuple[tuple[NDArray[np.int64], NDArray[np.float64]], ...] = field(
        default=(), repr=False
    )

    def __str__(self) -> str:
        count = len(self.change_points)
        lines = [
            f"{count or 'No'} change point{'' if count == 1 else 's'} "
            f"in {self.length} snapshots, at false-alarm level {self.level:g}"
        ]
        if count:
            lines.append(f"{'index':>7}{'p-value':>10}{'squared jump':>15}")
        rows = zip(self.change_points, self.p_values, self.squared_jumps, strict=True)
        lines += [f"{point:7d}{p_value:10.2g}{jump:15.4g}" for point, p_value, jump in rows]
        return "\n".join(lines)

    def plot(self, axes: "Axes | None" = None, *, times: ArrayLike | None = None) -> "Axes":
        """Draw each change over its profile of scores. Needs the `plots` extra.

        `times`, one for each snapshot, puts dates or other numbers on the horizontal axis.
        """
        from netldp_core.plots import draw_detection

        return draw_detection(self, axes, times)


def detect(
    reports: Any,
    *,
    level: float = 0.05,
    block: int = 1,
    refine: bool = True,
    resolution: int = 256,
    progress: bool = True,
    rng: Seed = None,
) -> Detection:
    """Find the changes in the mean of one series of reports.

    A segment is scanned with `pair_scores` over `seeded_intervals`, and its largest score is
    compared with those of the same snapshots shuffled. If it stands out, the segment is cut there
    and both parts are tested afresh, so a large change does not set the bar for a small one. A
    segment is tested at its share of `level`, in proportion to its length, so that false alarms
    do not pile up as the segments multiply. Last, each change is located again between its
    neighbours.

    If the snapshots are independent and identically distributed, the chance of reporting any
    change is at most `level`. Segments have at least two snapshots, and a series of under eight
    has too few orders to show any change at level 0.05.

    Parameters
    ----------
    reports : array of shape (T, ...)
        Raw networks or the output of any mechanism.
    level : float
        The chance of a false alarm, from 0.0001 to under 1. The work grows as 1 / level.
    block : int
        Shuffle blocks of this many snapshots. Snapshots that resemble their neighbours in time
        give too many changes; choose a block several times as long as the resemblance lasts.
        The level is then approximate, and segments have at least two blocks.
    refine : bool
        For reports of shape (T, n₁, n₂), place each change along a low-rank estimate of its
        jump, where there is one. This does not alter the number of changes.
    resolution : int
        A longer segment is tested in at most this many blocks, and then cut at a single snapshot.
        So time grows as T, and an episode shorter than about 2T / resolution can be missed. The
        work of a test grows as the square of this number.
    progress : bool
        Report on standard error, once a run has taken five seconds. Setting the environment
        variable NETLDP_QUIET turns this off too.
    rng : seed, Generator or None
        For the permutations. It has no bearing on privacy.

    Examples
    --------
    >>> print(detect([0] * 20 + [1] * 20, rng=0))
    1 change point in 40 snapshots, at false-alarm level 0.05
      index   p-value   squared jump
         20     0.005              1
    """
    taken = take(reports, "reports", gaps=True)
    series = _checks.series(taken.array, "reports")
    if not _SMALLEST_LEVEL <= _checks.number(level, "level") < 1:
        raise ValueError(f"level must be at least {_SMALLEST_LEVEL} and under 1, got {level}.")
    resolution = _checks.integer(resolution, "resolution", 16)
    if _checks.integer(block, "block", 1) > max(1, len(series) // _FEWEST_BLOCKS):
        raise ValueError(
            f"block must leave at least eight blocks in the {len(series)} snapshots, got {block}."
        )
    data, stream = Snapshots(series), generator(rng, "permutations")
    meter = Progress(len(series), shown=progress)
    p_values = _cuts(data, level, block, resolution, stream, meter)
    meter.close()

    ends, margin, profiles = [0, *sorted(p_values), len(series)], MARGIN * block, []
    for k in range(1, len(ends) - 1):
        start, stop = ends[k - 1], ends[k + 1]
        splits, scores = window_scores(data, start, stop)
        ends[k] = _peak(splits, scores, start + margin, stop - margin)
        if refine and series.ndim == 3:
            ends[k] = start + refined_split(series[start:stop], ends[k] - start, margin)
        profiles.append((splits, scores))
    if not p_values and len(series) >= 2 * MARGIN:
        profiles.append(window_scores(data, 0, len(series)))
    places = np.arange(len(series)) if taken.present is None else np.flatnonzero(taken.present)
    return Detection(
        change_points=places[ends[1:-1]],
        p_values=np.array([p_values[point] for point in sorted(p_values)]),
        squared_jumps=_squared_jumps(data, ends),
        level=float(level),
        length=len(series if taken.present is None else taken.present),
        profiles=tuple((places[splits], scores * data.scale**2) for splits, scores in profiles),
    )


def _peak(splits: Times, scores: Floats, low: int, high: int) -> int:
    return int(splits[np.where((low <= splits) & (splits <= high), scores, -np.inf).argmax()])


def _cuts(
    data: Snapshots,
    level: float,
    block: int,
    resolution: int,
    stream: np.random.Generator,
    meter: Progress,
) -> dict[int, float]:
    """Segment the series, and return each cut with its p-value."""
    p_values = {}
    segments: list[tuple[int, int, NDArray[Any] | None]] = [(0, data.length, None)]
    while segments:
        start, stop, gram = segments.pop()
        size = max(block, math.ceil((stop - start) / resolution))
        if gram is None:
            pooled = data.pooled(start, stop, size)
            gram = (pooled @ pooled.T).astype(np.float64)
            np.fill_diagonal(gram, 0)  # ⟨X, X⟩ holds the noise's variance as well as the signal
        found = permutation_test(gram, level * (stop - start) / data.length, stream, meter.add)
        if found is None:
            meter.settled += stop - start
            continue
        low, cut, high = (start + size * time for time in found[0])
        if size == 1:  # the parts' Gram matrices are corners of this one
            k = cut - start
            segments += [(start, cut, gram[:k, :k].copy()), (cut, stop, gram[k:, k:].copy())]
        else:
            margin = MARGIN * block
            cut = _peak(*window_scores(data, low, high), start + margin, stop - margin)
            segments += [(start, cut, None), (cut, stop, None)]
        p_values[cut] = found[1]
    return p_values


def _squared_jumps(data: Snapshots, ends: list[int]) -> NDArray[np.float64]:
    """Estimate each jump from the segments on its two sides."""
    if len(ends) == 2:
        return np.empty(0)
    start, split, stop = np.array([ends[:-2], ends[1:-1], ends[2:]])
    sums = streamed_sums(data, data, start, split, stop, hollow=True)
    return sums.squared_jumps() * data.scale**2

"""Change points from one series and no threshold, calibrated by permuting time."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core._progress import Progress
from netldp_core._randomness import Seed, generator
from netldp_core.detection._search import by_pairs, by_views
from netldp_core.detection._sums.gram import pair_spread
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.pairs import MARGIN, window_scores
from netldp_core.detection.result import Detection
from netldp_core.series import take

_SMALLEST_LEVEL = 1e-4
_FEWEST_BLOCKS = 8  # fewer have too few orders for a p-value of 0.05 to be likely


def detect(
    reports: Any,
    *,
    level: float = 0.05,
    block: int = 1,
    method: Literal["views", "pairs"] = "views",
    refine: bool = True,
    resolution: int = 256,
    times: ArrayLike | None = None,
    nodes: Any = None,
    progress: bool = True,
    rng: Seed = None,
) -> Detection:
    """Find the changes in the mean of one series of reports, and say where and what they are.

    A segment's highest score is compared with those of the same snapshots shuffled. If it stands
    out, the segment is cut and both parts are tested afresh, so a large change does not set the bar
    for a small one. A segment is tested at its share of `level`, in proportion to its length, so
    that false alarms do not pile up. Last, each change is placed again between its neighbours.

    If the snapshots are independent and identically distributed, the chance of reporting any
    change is at most `level`. A trend, a season, or running it again as data arrive is outside that
    promise. Segments have at least two snapshots. In a series of under eight, even a perfect change
    is reported only if the shuffles drawn happen to be kind.

    Parameters
    ----------
    reports : array of shape (T, ...), or any series that `as_series` takes
        Raw networks or the output of any mechanism. Pass matrices whole: flattened, they lose the
        views that need rows and columns. Wholly masked snapshots are skipped, and positions are
        those of the original series.
    level : float
        The chance of a false alarm, from 0.0001 to under 1. The work grows as 1 / level.
    block : int
        Shuffle blocks of this many snapshots. Snapshots that resemble their neighbours in time
        give too many changes; choose a block several times as long as the resemblance lasts.
        The level is then approximate, and segments have at least two blocks.
    method : "views" or "pairs"
        "views" scores all entries, the total, the degrees, and the directions and entries that
        stand out in the segment's mean. "pairs" scores all entries alike, with `pair_scores`.
    refine : bool
        Place each change along a cleaned estimate of its jump, and not along the raw one. This
        does not alter the number of changes.
    resolution : int
        Bounds the size of a test, whose work grows as its square. "pairs" sums a segment into at
        most this many blocks, and can miss an episode of under two. "views" uses a quarter as many,
        and then looks for short episodes in parts of this length.
    times, nodes : optional
        A time for each snapshot, and a label for each node or the pair (row labels, column labels).
        The result then shows these. A `NetworkSeries`, or a list of graphs, brings its own.
    progress : bool
        Report on standard error, once a run has taken five seconds. Setting the environment
        variable NETLDP_QUIET turns this off too.
    rng : seed, Generator or None
        For the permutations. It has no bearing on privacy.

    Examples
    --------
    >>> print(detect([0] * 20 + [1] * 20, rng=0))
    1 change point in 40 snapshots, at false-alarm level 0.05
      index   p-value   squared jump       interval   view
         20     0.005              1       20 to 20   all entries
    Intervals are approximate, and nominally 95%.
    """
    taken = take(reports, "reports", nodes=nodes, gaps=True)
    series = _checks.series(taken.array, "reports")
    if not _SMALLEST_LEVEL <= _checks.number(level, "level") < 1:
        raise ValueError(f"level must be at least {_SMALLEST_LEVEL} and under 1, got {level}.")
    _checks.option(method, "method", ("views", "pairs"))
    resolution = _checks.integer(resolution, "resolution", 16)
    if _checks.integer(block, "block", 1) > max(1, len(series) // _FEWEST_BLOCKS):
        raise ValueError(
            f"block must leave at least eight blocks in the {len(series)} snapshots, got {block}."
        )
    present = np.ones(len(series), dtype=bool) if taken.present is None else taken.present
    clock = taken.times if times is None else np.asarray(times)
    if clock is not None and clock.shape != present.shape:
        raise ValueError(f"times must have one entry for each of the {len(present)} snapshots.")

    line = "detect: {0:,} of {1:,} snapshots settled, {2:,} shuffles"
    data, meter = Snapshots(series), Progress(len(series), shown=progress, line=line)
    search = by_views.search if method == "views" else by_pairs.search
    changes = search(data, level, block, refine, resolution, generator(rng, "permutations"), meter)
    meter.close()

    places, index = [change[0] for change in changes], np.flatnonzero(present)
    ends = np.array([0, *(found.split for found in places), len(series)])
    windows = zip(ends[:-2], ends[2:], strict=True) if places else [ends][: len(series) // 4]
    profiles = [window_scores(data, start, stop) for start, stop in windows]
    bounds = np.array([found.interval for found in places], dtype=np.int64).reshape(-1, 2)
    return Detection(
        change_points=index[ends[1:-1]],
        intervals=np.c_[index[bounds[:, 0] - 1] + 1, index[bounds[:, 1]]],  # a gap may hold it
        p_values=np.array([change[1] for change in changes]),
        views=tuple(change[2] for change in changes),
        jumps=tuple(found.jump for found in places),
        squared_jumps=_squared_jumps(ends, profiles) * data.scale**2,
        profiles=tuple((index[splits], scores * data.scale**2) for splits, scores in profiles),
        scores=tuple((index[found.scores[0]], found.scores[1]) for found in places),
        level=float(level),
        length=len(present),
        times=clock,
        nodes=taken.nodes,
    )


def _squared_jumps(ends: NDArray[np.int64], profiles: list[Any]) -> NDArray[np.float64]:
    """Take the weight off the all-pairs score of each change."""
    left, right = np.diff(ends)[:-1], np.diff(ends)[1:]
    scores = [profile[1][size - MARGIN] for profile, size in zip(profiles, left, strict=False)]
    return np.asarray(scores * pair_spread(left, right))

"""Change points from one series and no threshold, calibrated by permuting time."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core._progress import Progress
from netldp_core._randomness import Seed, generator
from netldp_core.detection._search import by_pairs, by_views
from netldp_core.detection._search.scales import check_scales
from netldp_core.detection._search.task import Change, Task
from netldp_core.detection._sums.gram import Floats, Times, pair_spread
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.pairs import MARGIN, window_scores
from netldp_core.detection.result import Detection
from netldp_core.series import Taken, take

_SEARCHES = {"views": by_views.search, "pairs": by_pairs.search}
_SMALLEST_LEVEL = 1e-4  # a smaller one would be valid, but would need millions of shuffles
_SMALLEST_RESOLUTION = 16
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
    Chapters 13 and 14 explain the method.

    If the snapshots are independent and identically distributed, the chance of reporting any
    change is at most `level`. A trend, a season, or running it again as data arrive is outside that
    promise. Segments have at least two snapshots. In a series of under eight, even a perfect change
    passes the default level only if the shuffles drawn happen to be kind.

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
        The result then shows these. A `NetworkSeries`, or a list of graphs, brings its own. Give a
        directed network one list of nodes, or its rows and its columns are ranked apart.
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
    _check_options(level, method, refine, resolution)
    taken = take(reports, "reports", nodes=nodes, gaps=True)
    data = Snapshots(_checks.series(taken.array, "reports"))
    _check_block(block, data.length)
    clock = _clock(taken, times)
    check_scales(data)

    # 1. Cut the series wherever a segment scores higher than its shuffles, and place the cuts.
    stream = generator(rng, "permutations")
    with Progress("detect", shown=progress) as meter:
        task = Task(data, level, int(block), refine, int(resolution), stream, meter)
        changes = _SEARCHES[method](task)

    # 2. Measure each change between its neighbours, and count positions as the user does.
    return _described(changes, task, taken, clock)


def _check_options(level: float, method: str, refine: bool, resolution: int) -> None:
    if not _SMALLEST_LEVEL <= _checks.number(level, "level") < 1:
        raise ValueError(f"level must be at least {_SMALLEST_LEVEL} and under 1, got {level}.")
    _checks.option(method, "method", tuple(_SEARCHES))
    _checks.flag(refine, "refine")
    _checks.integer(resolution, "resolution", _SMALLEST_RESOLUTION)


def _check_block(block: int, length: int) -> None:
    longest = max(1, length // _FEWEST_BLOCKS)
    if _checks.integer(block, "block", 1) > longest:
        raise ValueError(
            f"block must leave at least eight blocks in the {length} snapshots, got {block}."
        )


def _clock(taken: Taken, times: ArrayLike | None) -> NDArray[Any] | None:
    """Return the user's times, or else the series' own, if it has any."""
    clock = taken.times if times is None else np.asarray(times)
    if clock is not None and clock.shape != (taken.length,):
        raise ValueError(f"times must have one entry for each of the {taken.length} snapshots.")
    return clock


def _described(changes: list[Change], task: Task, taken: Taken, clock: Any) -> Detection:
    """Put the result together. The search counted only the snapshots that are present."""
    places = [change.place for change in changes]
    splits = np.array([place.split for place in places], dtype=np.int64)
    ends = np.r_[0, splits, task.data.length]
    profiles = _profiles(task.data, ends)
    squared_unit = task.data.scale**2

    # A change may lie anywhere in a gap, so an interval starts straight after the snapshot before.
    position = taken.positions
    firsts, lasts = np.array([place.interval for place in places], np.int64).reshape(-1, 2).T
    intervals = np.column_stack([position[firsts - 1] + 1, position[lasts]])

    return Detection(
        change_points=position[splits],
        intervals=intervals,
        p_values=np.array([change.p_value for change in changes]),
        views=tuple(change.view for change in changes),
        jumps=tuple(place.jump for place in places),
        squared_jumps=_squared_jumps(ends, profiles) * squared_unit,
        profiles=tuple((position[at], scores * squared_unit) for at, scores in profiles),
        scores=tuple((position[at], scores) for at, scores in (place.scores for place in places)),
        level=float(task.level),
        length=taken.length,
        times=clock,
        nodes=taken.nodes,
        two_kinds=_has_two_kinds(taken),
    )


def _has_two_kinds(taken: Taken) -> bool:
    """Whether rows and columns may be different nodes. Being as many does not make them one."""
    if taken.nodes is not None:
        return isinstance(taken.nodes, tuple)
    return taken.array.ndim == 3 and not _checks.is_symmetric(taken.array)


def _profiles(data: Snapshots, ends: Times) -> list[tuple[Times, Floats]]:
    """Return the all-pairs scores between each change's neighbours, or else of the whole series."""
    if len(ends) > 2:
        neighbours = zip(ends[:-2], ends[2:], strict=True)
        return [window_scores(data, start, stop) for start, stop in neighbours]
    if data.length < 2 * MARGIN:
        return []
    return [window_scores(data, 0, data.length)]


def _squared_jumps(ends: Times, profiles: list[tuple[Times, Floats]]) -> Floats:
    """Take the weight off the all-pairs score of each change."""
    lengths = np.diff(ends)
    lefts = lengths[:-1]
    rights = lengths[1:]
    scores = [profiles[k][1][left - MARGIN] for k, left in enumerate(lefts)]
    return np.asarray(scores * pair_spread(lefts, rights))

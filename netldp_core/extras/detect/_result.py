"""What `detect` returns: when each change was, how sure that is, and what changed."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core.extras.detect._named_jump import NamedJump
from netldp_core.extras.detect._notes import notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curves: TypeAlias = tuple[tuple[NDArray[np.int64], NDArray[np.float64]], ...]

_DIGITS = 5  # strengths that agree to so many digits are a tie, which the earlier change wins


def _no_places() -> NDArray[np.int64]:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Detection:
    """What `detect` found. Up to `scores`, each attribute has an entry for each change, in order.

    Attributes
    ----------
    change_points : integer array
        The 0-based index of the first snapshot of each new segment.
    intervals : integer array of shape (K, 2)
        The first and last plausible place of the change. They are approximate: nominally 95%,
        given that it is one change and that its neighbours are right.
    p_values : array
        The permutation p-value of the test that found the change. It is evidence of some change
        in the segment that was tested, not of the exact place. If `noise` is "dependent", it is
        about the lowest level at which the change would stand out, beside the others found.
    views : tuple of text
        The view in which the change scored highest. Others may show it as well.
    strengths : array
        How far the change stands out, in about standard deviations: from ordinary movement if
        `noise` is "dependent", and else from independent noise. Use it to rank. See `strongest`.
    jumps : tuple of arrays, each of a snapshot's shape
        The mean of the reports after the change less that before it, cleaned of noise in the way
        that did best on held-out snapshots. Cleaning can drop the change's fainter parts.
    squared_jumps : array
        An estimate of the squared norm of the whole jump, from the segments on either side. The
        search for the best place biases it upwards.
    profiles : pairs of arrays
        The splits between the change's neighbours, and their `pair_scores`. With no change, there
        is one pair, for the whole series.
    scores : pairs of arrays
        Splits again, and the standardised CUSUM, or the strength, that gave the interval.
    noise : "independent" or "dependent"
        Whether the answer allows for ordinary movement.
    set_aside : integer array
        Places where the data differ, but by no more than they ordinarily move.
    undecided : integer array
        Places at which the data can hardly tell a step from movement. They are among `set_aside`
        if `noise` is "dependent", and else among `change_points`.
    outliers : integer array
        Single snapshots that stand out from their neighbours. No false-alarm level holds for them.
        They are looked for only where `detect` may allow for movement, and not in the quiet parts
        of a series of over 400 snapshots, which are summed.
    period : int or None
        The one that was given.
    cycle : int or None
        If none was given, the period of a strong cycle that the series shows.
    level : float
        The level that was asked for.
    length : int
        The number of snapshots, gaps included.
    times : array or None
        Those of the series. `times[change_points]` and `times[intervals]` give dates.
    nodes : array, pair of arrays, or None
        The labels of the series' nodes.
    two_kinds : bool
        Whether rows and columns are ranked apart. They are if they have labels of their own, or
        if the snapshots have no labels and are not symmetric.
    """

    change_points: NDArray[np.int64]
    p_values: NDArray[np.float64]
    squared_jumps: NDArray[np.float64]
    level: float
    length: int
    profiles: Curves = field(default=(), repr=False)
    intervals: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    views: tuple[str, ...] = ()
    jumps: tuple[NDArray[np.float64], ...] = field(default=(), repr=False)
    scores: Curves = field(default=(), repr=False)
    times: Any = field(default=None, repr=False)
    nodes: Any = field(default=None, repr=False)
    two_kinds: bool = field(default=False, repr=False)
    noise: str = "independent"
    strengths: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    set_aside: NDArray[np.int64] = field(default_factory=_no_places)
    undecided: NDArray[np.int64] = field(default_factory=_no_places)
    outliers: NDArray[np.int64] = field(default_factory=_no_places)
    period: int | None = None
    cycle: int | None = None

    def strongest(self, count: int = 3) -> NDArray[np.int64]:
        """Return up to `count` change points, the strongest first. Index `times` for dates."""
        count = _checks.integer(count, "count", 1)
        order = np.argsort(-self.strengths.round(_DIGITS), kind="stable")
        return self.change_points[order[:count]]

    def changed_most(self, change: int = 0, count: int = 5, *, axis: int = 0) -> NDArray[Any]:
        """Return the nodes with the largest sums of squares in `jumps[change]`, largest first.

        They are labels if the series had them, and otherwise positions. If there are
        `two_kinds`, `axis` is 0 for the rows and 1 for the columns.
        """
        return self._jump(change).changed_most(count, axis)

    def plot(self, axes: "Axes | None" = None, *, times: ArrayLike | None = None) -> "Axes":
        """Draw each change and its interval over its scores. Needs the `plots` extra.

        Places that were set aside, and outliers, are marked along the foot.
        `times`, one for each snapshot, puts dates or other numbers on the horizontal axis.
        """
        from netldp_core.notebook.plots import draw_detection

        return draw_detection(self, axes, self.times if times is None else times)

    def plot_jump(self, change: int = 0, axes: "Axes | None" = None) -> "Axes":
        """Draw `jumps[change]`, and name the nodes that stand out. Needs the `plots` extra."""
        jump = self._jump(change)
        point = self.change_points[change]
        return jump.plot(point if self.times is None else time_texts(self.times)[point], axes)

    def __str__(self) -> str:
        return "\n".join([self._table(), *notes(self, time_texts(self.times))])

    def _table(self) -> str:
        count = len(self.change_points)
        lines = [headline(count, f"in {self.length} snapshots", self.level)]
        if count == 0:
            return lines[0]

        header = f"{'index':>7}{'p-value':>10}{'squared jump':>15}"
        rows = [
            f"{point:7d}{p_value:10.2g}{jump:15.4g}"
            for point, p_value, jump in zip(
                self.change_points, self.p_values, self.squared_jumps, strict=True
            )
        ]
        if not self.views:  # it was made by hand, from the first five attributes
            return "\n".join([*lines, header, *rows])

        lines.append(f"{header}{'interval':>15}   view")
        clock = time_texts(self.times)
        for k, (first, last) in enumerate(self.intervals):
            interval = f"{first} to {last}"
            lines.append(f"{rows[k]}{interval:>15}   {self.views[k]}")
            lines.extend(f"{'':9}{remark}" for remark in self._remarks(k, clock))
        lines.append("Intervals are approximate, and nominally 95%.")
        return "\n".join(lines)

    def _remarks(self, change: int, clock: list[str]) -> list[str]:
        """Say when a change was, if the times are known, and who changed, if anyone stands out."""
        remarks = []
        if clock:
            when = f"at {clock[self.change_points[change]]}"
            first, last = self.intervals[change]
            if first < last:
                when += f", plausibly {clock[first]} to {clock[last]}"
            remarks.append(when)
        if names := self._jump(change).standing_out():
            remarks.append(f"changed most: {names}")
        return remarks

    def _jump(self, change: int) -> NamedJump:
        if not -len(self.jumps) <= change < len(self.jumps):
            raise ValueError(f"change counts the {len(self.jumps)} changes from 0, got {change}.")
        return NamedJump(self.jumps[change], self.nodes, self.two_kinds)


def headline(count: int, source: str, level: float) -> str:
    """Write the first line of a printout."""
    noun = "change point" if count == 1 else "change points"
    return f"{count or 'No'} {noun} {source}, at false-alarm level {level:g}"


def time_texts(times: Any) -> list[str]:
    """Write times as text, and dates with no more digits than they need."""
    if times is None:
        return []
    if times.dtype.kind != "M":
        return [str(time) for time in times]
    for unit in ("D", "m", "s"):
        rounded = times.astype(f"datetime64[{unit}]")
        if (rounded == times).all():
            times = rounded
            break
    return [str(time).replace("T", " ") for time in times]

"""Change points from the ballots of `vote_mechanism`, by an exact test (Chapter 16)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netldp_core import _checks
from netldp_core.detection.result import headline, time_texts
from netldp_core.mechanisms.votes import REPEATED, Ballots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Ballots are refused as copies if more pairs of people have the same signs than chance would give,
# by this many standard deviations and this many pairs. Both are generous, so that honest ballots
# always pass. The level depends on there being no copies, and a few would go unnoticed.
_COPY_DEVIATIONS = 25
_COPY_PAIRS = 12


@dataclass(frozen=True, eq=False)
class VoteCount:
    """What `count_votes` found.

    Attributes
    ----------
    change_points : integer array
        The candidates that were elected.
    p_values : array
        For each, the chance of so high a tally from fair coins, times the number of candidates.
    candidates : integer array
        Every time that could be voted for.
    tallies : integer array
        For each, the sum over people of the bit times that candidate's sign.
    bar : int
        The least tally that passes.
    level : float
        The level that was asked for.
    people : int
        The number of ballots.
    times : array or None
        The time of each snapshot.
    """

    change_points: NDArray[np.int64]
    p_values: NDArray[np.float64]
    candidates: NDArray[np.int64] = field(repr=False)
    tallies: NDArray[np.int64] = field(repr=False)
    bar: int
    level: float
    people: int
    times: Any = field(default=None, repr=False)

    def __str__(self) -> str:
        count = len(self.change_points)
        lines = [headline(count, f"from {self.people:,} ballots", self.level)]
        if count:
            lines.append(f"{'index':>7}{'p-value':>10}{'tally':>10}")
        clock = time_texts(self.times)
        tallies = self.tallies[self.candidates.searchsorted(self.change_points)]
        for point, p_value, tally in zip(self.change_points, self.p_values, tallies, strict=True):
            line = f"{point:7d}{p_value:10.2g}{tally:10d}"
            if clock:
                line += f"   at {clock[point]}"
            lines.append(line)
        if self.bar > self.people:
            lines.append("There are too few ballots for any tally to pass.")
        return "\n".join(lines)

    def plot(self, axes: "Axes | None" = None, *, times: ArrayLike | None = None) -> "Axes":
        """Draw the tallies, the bar and each change. Needs the `plots` extra."""
        from netldp_core.plots import draw_count

        clock = self.times if times is None else _clock(times, self.candidates)
        return draw_count(self, axes, clock)


def count_votes(
    ballots: Ballots | Iterable[Ballots], *, level: float = 0.05, times: ArrayLike | None = None
) -> VoteCount:
    """Report the candidates whose tallies stand out.

    If people are independent and each one's snapshots are exchangeable, a tally is a sum of fair
    signs, and the chance of reporting any change is at most `level`. Votes for one change spill
    over to its neighbours. So a tally that passes the bar is reported only if, on the way to any
    higher one that was, the tallies first fall below it by the height of the bar.

    Parameters
    ----------
    ballots : Ballots, or several to be joined
    level : float
        The chance of a false alarm. Each candidate is tested at an equal share of it.
    times : optional
        A time for each snapshot, which the result then shows.

    Examples
    --------
    >>> from netldp_core import vote_mechanism
    >>> histories = np.tile(np.arange(40)[:, None] >= 25, 500)
    >>> count_votes(vote_mechanism(histories, 1.0, step=5, rng=0)).change_points
    array([25])
    """
    ballots = Ballots.join(ballots if isinstance(ballots, Iterable) else [ballots])
    if not 0 < _checks.number(level, "level") < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, got {level}.")
    _refuse_copies(ballots.signs)
    people, candidates = ballots.signs.shape

    # 1. A candidate's tally is the sum over people of the bit times that candidate's sign.
    tallies = np.einsum("p,pc->c", ballots.bits, ballots.signs, dtype=np.int64)

    # 2. With no change, that is heads less tails of fair coins. Find the least that is rare enough.
    log_tails = _log_binomial_tails(people)
    fewest_heads = int((log_tails <= math.log(level / candidates)).argmax())
    bar = 2 * fewest_heads - people

    # 3. Elect the candidates that pass, and are not on the slope of a higher one.
    elected = _separate_peaks(tallies, bar)
    heads = (tallies[elected] + people) // 2
    return VoteCount(
        change_points=ballots.candidates[elected],
        p_values=candidates * np.exp(log_tails[heads]),
        candidates=ballots.candidates,
        tallies=tallies,
        bar=bar,
        level=float(level),
        people=people,
        times=None if times is None else _clock(times, ballots.candidates),
    )


def _refuse_copies(signs: NDArray[np.int8]) -> None:
    people, candidates = signs.shape
    patterns = np.packbits(signs > 0, axis=1)
    _, group_sizes = np.unique(patterns, axis=0, return_counts=True)
    alike_pairs = group_sizes @ (group_sizes - 1) / 2
    by_chance = math.comb(people, 2) * 0.5**candidates
    if alike_pairs > by_chance + _COPY_DEVIATIONS * math.sqrt(by_chance) + _COPY_PAIRS:
        raise ValueError(REPEATED)


def _log_binomial_tails(coins: int) -> NDArray[np.float64]:
    """Return the logarithm of the chance of k or more heads, for k from 0 to coins + 1."""
    heads = np.arange(coins)
    ratios = (coins - heads) / (heads + 1)  # of each binomial coefficient to the one before
    log_ways = np.r_[0, np.log(ratios).cumsum(), -np.inf]
    log_ways_or_more = np.logaddexp.accumulate(log_ways[::-1])[::-1]
    return np.asarray(log_ways_or_more - coins * math.log(2))


def _separate_peaks(tallies: NDArray[np.int64], bar: int) -> list[int]:
    """From the highest down, keep each passing tally that a valley parts from all those kept."""

    def is_parted(lower: int, higher: int) -> bool:
        first, last = sorted((lower, higher))
        valley = tallies[first : last + 1].min()
        return bool(valley <= tallies[lower] - bar)

    peaks: list[int] = []
    for candidate in np.argsort(-tallies, kind="stable").tolist():
        if tallies[candidate] < bar:
            break
        if all(is_parted(candidate, peak) for peak in peaks):
            peaks.append(candidate)
    return sorted(peaks)


def _clock(times: ArrayLike, candidates: NDArray[np.int64]) -> NDArray[Any]:
    """Check the times. The candidates show the series' length only to within one step."""
    clock = np.asarray(times)
    step = candidates[0]
    last = candidates[-1]
    if clock.ndim != 1 or not last < len(clock) <= last + step:
        raise ValueError(f"times must have one entry for each snapshot, got shape {clock.shape}.")
    return clock

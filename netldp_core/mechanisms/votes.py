"""One bit for a whole study: each person looks for the change in their own history, and votes."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._pieces import pieces
from netldp_core._progress import Progress
from netldp_core._randomness import Seed, Source, generator
from netldp_core.mechanisms.randomised_response import flip_probability
from netldp_core.mechanisms.row_mechanism import PrivacyWarning
from netldp_core.series import take

DECOYS = 15  # the shuffles of their own history on which each person also votes
REPEATED = (
    "Too many ballots have the same signs: some are there twice, or were made with one integer "
    "seed. Give the people one Generator, or no seed."
)


@dataclass(frozen=True, eq=False)
class Ballots:
    """All that `vote_mechanism` sends or publishes.

    Attributes
    ----------
    bits : array of ±1, of shape (people,)
        What each person sends.
    signs : array of ±1, of shape (people, C)
        Each person's public signs, one for each candidate. They do not depend on the data.
    candidates : integer array of shape (C,)
        The times for which one could vote, as change points.
    """

    bits: NDArray[np.int8]
    signs: NDArray[np.int8]
    candidates: NDArray[np.int64]

    def __post_init__(self) -> None:
        object.__setattr__(self, "candidates", _checks.index_array(self.candidates, "candidates"))
        if (np.diff(_checks.shaped(self.candidates, "candidates", "(C)")) <= 0).any():
            raise ValueError("candidates must be in increasing order.")
        for name in ("bits", "signs"):
            values = _checks.real_array(getattr(self, name), name)
            if _checks.first_where(lambda x: (x != 1) & (x != -1), values) is not None:
                raise ValueError(f"{name} must hold only -1 and 1.")
            object.__setattr__(self, name, values.astype(np.int8, copy=False))
        wanted = (len(_checks.shaped(self.bits, "bits", "(people)")), len(self.candidates))
        if self.signs.shape != wanted:
            raise ValueError(f"signs must have shape {wanted}, got {self.signs.shape}.")

    @classmethod
    def join(cls, parts: Iterable["Ballots"]) -> "Ballots":
        """Put together ballots that different people made for the same candidates."""
        parts = list(parts)
        if not parts or not all(isinstance(part, Ballots) for part in parts):
            raise TypeError("Expected the ballots that vote_mechanism returns, or a list of them.")
        if not all(np.array_equal(part.candidates, parts[0].candidates) for part in parts):
            raise ValueError("The ballots' candidates differ. Give all one length and one step.")
        large = [part.signs.tobytes() for part in parts if part.signs.size >= 64]
        if len(set(large)) < len(large):
            raise ValueError(REPEATED)
        bits, signs = zip(*((part.bits, part.signs) for part in parts), strict=True)
        return cls(np.concatenate(bits), np.concatenate(signs), parts[0].candidates)


def candidate_times(length: int, step: int) -> NDArray[np.int64]:
    """Return the multiples of `step` that have a snapshot on each side."""
    if length <= 2 * _checks.integer(step, "step", 1):
        raise ValueError(f"step={step} leaves under two candidates in {length} snapshots.")
    return np.arange(step, length, step, dtype=np.int64)


def favourites(series: NDArray[Any], splits: NDArray[Any], window: int | None) -> NDArray[np.bool_]:
    """Mark the splits of highest squared CUSUM. Shapes are (T, ..., d) in, and (C, ...) out."""
    reach = len(series) if window is None else _checks.integer(window, "window", splits[0])
    shape = (-1,) + (1,) * (series.ndim - 1)
    left, right = np.minimum(splits, reach), np.minimum(len(series) - splits, reach)
    sums = np.zeros((len(series) + 1, *series.shape[1:]))
    for time, snapshot in enumerate(series):  # much faster than cumsum down this axis
        np.add(sums[time], snapshot, out=sums[time + 1])
    middle = sums[splits]
    gaps = (middle - sums[splits - left]) * right.reshape(shape)
    gaps -= (sums[splits + right] - middle) * left.reshape(shape)
    # For whole numbers only the division rounds, so equal scores come out equal.
    scores = np.vecdot(gaps, gaps) / (1.0 * left * right * (left + right)).reshape(shape[:-1])
    return np.asarray(scores == scores.max(axis=0))


def vote_mechanism(
    histories: Any,
    alpha: float,
    *,
    step: int,
    window: int | None = None,
    progress: bool = True,
    rng: Seed = None,
) -> Ballots:
    """Send one bit for each person, which is α-LDP for their **whole history**.

    A person votes for the candidate at which their own squared CUSUM is highest, and does the same
    on 15 shuffles of their history. Public, fair signs turn the 16 votes into 16 signs. With s the
    real vote's sign, y = s min(1, the number of other signs / the number equal to s). The bit is
    +1 with probability (1 + y tanh(α/2))/2. If the person's snapshots are exchangeable it is a
    fair coin, whatever the signs. `count_votes` reads the ballots.

    Parameters
    ----------
    histories : array of shape (T, people) or (T, people, d)
        Bits, counts or other real numbers. A "person" is the unit protected: a row of a bipartite
        network, or a pair of `upper_triangle(networks)`. One phone passes `history[:, None]`, and
        sends one bit. **Its bare (T, d) history would be read as d people, and spend dα.**
    alpha : float
        The privacy level for the whole study. Voting again on the same history spends it again.
    step : int
        The candidates are its multiples, and so changes are placed no more finely than this.
    window : int, optional
        Cut each side of the CUSUM to this length, which is at least `step`. For several changes,
        take a little under the shortest spacing.
    progress : bool
        As in `detect`.
    rng : seed, Generator or None
        None draws the signs and the flips from the operating system's secure source. **A seed is
        for teaching and voids the guarantee.** A loop over people needs one Generator, or no seed.

    Examples
    --------
    >>> ballots = vote_mechanism(np.zeros((20, 3)), 1.0, step=5)
    >>> ballots.bits.shape, ballots.signs.shape, ballots.candidates
    ((3,), (3, 3), array([ 5, 10, 15]))
    """
    flip, array = flip_probability(alpha), take(histories, "histories").array
    array = array[..., None] if array.ndim == 2 else array
    length, people, width = _checks.shaped(array, "histories", "(T, people, d)").shape
    _checks.bounded_array(array, "histories", -1e100, 1e100)  # or a square might overflow
    candidates = candidate_times(length, step)
    if people == width > 3 and not _checks.first_where(np.not_equal, array, array.swapaxes(1, 2)):
        message = (
            "histories is symmetric, so each tie is in two rows: it is protected at 2α, and the "
            "rows are not independent. To let each pair vote, pass upper_triangle(networks)."
        )
        warnings.warn(message, PrivacyWarning, stacklevel=2)

    # Privacy rests on the last flip alone, so the shuffles may come from a fast generator.
    source, stream = Source(rng, "ballots"), generator(rng, "votes")
    bits, signs = np.empty(people, np.int8), np.empty((people, len(candidates)), np.int8)
    meter = Progress(people, shown=progress, line="vote_mechanism: {0:,} of {1:,} people")
    for part in pieces(people, length * width):
        each = np.arange(part.stop - part.start)[:, None]
        orders = np.tile(np.arange(length), (len(each), 1 + DECOYS, 1))
        stream.permuted(orders[:, 1:], axis=-1, out=orders[:, 1:])
        rows = np.moveaxis(orders, -1, 0) * len(each) + each
        best = favourites(array[:, part].reshape(-1, width).take(rows, axis=0), candidates, window)
        votes = np.where(best, stream.random(best.shape), -1).argmax(axis=0)
        signs[part] = np.where(source.fair_coins(signs[part].size), 1, -1).reshape(len(each), -1)
        given = signs[part][each, votes]
        same = (given == given[:, :1]).sum(axis=1)
        keeps = stream.integers(2 * same) < same + (1 + DECOYS - same)  # with chance (1 + |y|)/2
        bits[part] = np.where(keeps != source.coins(flip, len(each)), given[:, 0], -given[:, 0])
        meter.settled = part.stop
        meter.add(0)
    meter.close()
    return Ballots(bits, signs, candidates)

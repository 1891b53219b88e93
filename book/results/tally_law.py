"""The law of the tallies when each person has one bit a day, for crowds too large to simulate.

With such histories, the law of a decoy depends only on the number of events. That leaves two small
simulations, of the real votes and of the decoys, and everything else can be averaged over.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.protocols.channels import mean_strength
from netldp_core.extras.protocols.votes import candidate_times, favourites
from results.scenarios import Stream

# With these sizes, the error of a mean tally is well under the noise of a million ballots at α = 1.
_HISTORIES = 40_000
_SHUFFLES = 20_000
_LISTS_OF_SIGNS = 16_384


@dataclass(frozen=True)
class Study:
    """A calendar whose length and window are multiples of its step."""

    length: int
    step: int
    window: int | None = None

    @property
    def candidates(self) -> NDArray[np.int64]:
        return candidate_times(self.length, self.step)

    def shares(self, counts: NDArray[np.int64]) -> NDArray[np.float64]:
        """Turn events by step, of shape (steps, people), into each person's chance of each vote."""
        window = None if self.window is None else self.window // self.step
        is_best = favourites(counts[..., None], self.candidates // self.step, window)
        return np.asarray(is_best / is_best.sum(axis=0))


def mean_products(
    study: Study, before: float, after: float, time: int, rng: Stream
) -> NDArray[np.float64]:
    """Return the mean of y times each candidate's sign, if the daily rate changes at `time`."""
    starts = np.arange(0, study.length, study.step)
    counts = np.zeros((len(starts), _HISTORIES), dtype=np.int64)
    for row, days_before in zip(counts, np.clip(time - starts, 0, study.step), strict=True):
        row += rng.binomial(days_before, before, _HISTORIES)
        row += rng.binomial(study.step - days_before, after, _HISTORIES)
    real_votes = study.shares(counts)
    totals = counts.sum(axis=0)

    means = np.zeros(len(study.candidates))
    for events in np.unique(totals).tolist():
        has_so_many = totals == events
        decoy_shares, response = _decoys(study, events)
        excess = real_votes @ has_so_many - has_so_many.sum() * decoy_shares
        means += excess @ response / _HISTORIES
    return means


def drawn_tallies(
    means: NDArray[np.float64], people: int, alpha: float, rng: Stream
) -> NDArray[np.int64]:
    """Draw each tally from its binomial law, and ignore the slight correlations between them."""
    agreeing = rng.binomial(people, (1 + math.tanh(alpha / 2) * means) / 2)
    return np.asarray(2 * agreeing - people)


@cache
def _decoys(study: Study, events: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return a decoy's law, and the matrix from an excess of real votes to the mean products."""
    rng = np.random.default_rng(events)
    days = [study.step] * (study.length // study.step)
    shuffled = rng.multivariate_hypergeometric(days, events, _SHUFFLES)
    shares = study.shares(shuffled.T).mean(axis=1)
    shares = (shares + shares[::-1]) / 2  # a shuffle is as likely as its reverse

    # Given the signs, the mean of y is linear in the chance that the real vote has the sign +1,
    # and is 0 when that equals a decoy's chance.
    signs = rng.choice([-1.0, 1.0], size=(_LISTS_OF_SIGNS, len(shares)))
    plus = (signs > 0) @ shares
    slopes = mean_strength(plus) + mean_strength(1 - plus)
    return shares, (signs.T * slopes) @ signs / (2 * _LISTS_OF_SIGNS)

"""Networks that never stand still, with and without true changes, for Chapter 19."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import netldp_core as nl
from results.scenarios import Stream, teams

NODES = 40
LENGTH = 120
CHANGES = [41, 83]


@dataclass(frozen=True)
class World:
    """Two teams, and the ways in which their network moves when nothing happens."""

    memory: float = 0  # the chance that a pair keeps its hidden number
    weekends: float = 1  # chances are multiplied by this on two days in seven
    trend: float = 0  # chances are multiplied by a line from 1 - trend to 1 + trend
    mood: float = 0  # and by exp(mood · m), with m autoregressive at 0.7
    drift: float = 0  # and by exp(drift · (zᵢ + zⱼ)), with each z autoregressive at 0.98
    alpha: float | None = 1
    twist: str = ""  # see the methods below

    @property
    def period(self) -> int | None:
        return None if self.weekends == 1 else 7

    def reports(self, changes: list[int], rng: Stream, length: int = LENGTH) -> NDArray[Any]:
        """Draw one series, in which the teams are reshuffled at the changes."""
        segments = np.searchsorted(changes, np.arange(length), side="right")
        if self.twist == "panel":
            return self._panel(segments, rng)
        means = np.array(teams(rng, len(changes) + 1, NODES))
        if self.twist == "density":  # the teams stay, and every chance rises by two fifths
            means = means[0] * (1 + 0.4 * (np.arange(len(means)) % 2))[:, None, None]
        chances = means[segments] * self._factors(length, rng)
        networks = nl.lasting_networks(chances.clip(0, 1), self._memory(rng), rng=rng)
        if self.twist == "turnover":
            is_in = _coming_and_going(length, rng)
            networks &= is_in[:, :, None] & is_in[:, None]
        if self.twist == "masked":
            networks = nl.mask_absent(networks, _away(length, rng))
        if self.alpha is None:
            return networks
        return nl.randomised_response(networks, self.alpha, rng=rng)

    def _factors(self, length: int, rng: Stream) -> NDArray[np.float64]:
        cycle = np.where(np.arange(length) % 7 >= 5, self.weekends, 1)
        line = np.linspace(1 - self.trend, 1 + self.trend, length)
        mood = np.exp(self.mood * nl.drift(length, 0.7, rng=rng)[:, 0])
        activity = np.exp(self.drift * nl.drift(length, 0.98, count=NODES, rng=rng))
        by_pair = activity[:, :, None] * activity[:, None]
        return np.asarray((cycle * line * mood)[:, None, None] * by_pair)

    def _memory(self, rng: Stream) -> float | NDArray[np.float64]:
        if self.twist != "by pair":
            return self.memory
        upper = np.triu(rng.uniform(0, self.memory, (NODES, NODES)))
        return upper + np.triu(upper, 1).T

    def _panel(self, segments: NDArray[np.intp], rng: Stream) -> NDArray[Any]:
        """Let 300 users like half of 20 items, drawn again in each segment."""
        likes = np.array([rng.permutation(20) % 2 for _ in range(segments[-1] + 1)])
        chances = np.repeat((0.1 + 0.5 * likes)[segments, None], 300, axis=1)
        rows = nl.lasting_networks(chances, self.memory, symmetric=False, rng=rng)
        return nl.panel_mechanism(rows, self.alpha or 1, rng=rng)


def _coming_and_going(length: int, rng: Stream) -> NDArray[np.bool_]:
    """Say who is in. Four in five are, and each draws that again once in 30 snapshots."""
    chances = np.full((length, NODES, 1), 0.8)
    return nl.lasting_networks(chances, 1 - 1 / 30, symmetric=False, rng=rng)[..., 0]


def _away(length: int, rng: Stream) -> NDArray[np.bool_]:
    """A quarter join late, all together, and another quarter are away for a quarter of the time."""
    joining, leaving = rng.integers(length // 8, 5 * length // 8, size=2)
    order = rng.permutation(NODES)
    absent = np.zeros((length, NODES), dtype=bool)
    absent[:joining, order[: NODES // 4]] = True
    absent[leaving : leaving + length // 4, order[-NODES // 4 :]] = True
    return absent


_ALL_AT_ONCE = World(memory=0.5, weekends=0.5, trend=0.25, mood=0.15, drift=0.15)
WORLDS = {
    "memory 0.1, raw": World(memory=0.1, alpha=None),
    "memory 0.5": World(memory=0.5),
    "memory 0.9": World(memory=0.9),
    "memory 0.9, raw": World(memory=0.9, alpha=None),
    "weekends": World(weekends=0.2),
    "a trend": World(trend=0.5),
    "a mood": World(mood=0.25),
    "drifting nodes": World(drift=0.25),
    "all at once": _ALL_AT_ONCE,
    "all at once, raw": replace(_ALL_AT_ONCE, alpha=None),
}
FURTHER_WORLDS = {
    "memory by pair": World(memory=0.95, twist="by pair"),
    "a panel, memory 0.5": World(memory=0.5, twist="panel"),
    "turnover": World(twist="turnover"),
    "masked absence": World(twist="masked"),
    "masked absence, memory 0.5": World(memory=0.5, twist="masked"),
    "steps in density, memory 0.5": World(memory=0.5, twist="density"),
}

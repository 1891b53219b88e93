"""All that a monitor remembers. Each step makes a new state, so a failed one alters nothing."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.monitor._watch.window import Window

# Alarms that come faster than one in `patience` steps pile up, and make the monitor cautious.
_FREE_ALARMS = 3  # so many may come together by chance, or from true changes
_MOST_CAUTION = 4  # or a burst of true changes would dull the monitor for too long


@dataclass(frozen=True)
class Settings:
    """`Monitor`'s options of the same names. `key` seeds the shuffles, together with the time."""

    patience: float
    window: int
    noise: str
    period: int
    key: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class State:
    """What has been seen so far.

    Attributes
    ----------
    time : int
        The number of snapshots, gaps included.
    shape : tuple, or None
        That of every snapshot, once one has come.
    nodes : array, pair of arrays, or None
        Their labels.
    window : Window, or None
        The latest snapshots since the last alarm, if any.
    backlog : float
        Each alarm adds 1 to it, and each snapshot takes off 1 / `patience`.
    """

    time: int = 0
    shape: tuple[int, ...] | None = None
    nodes: Any = None
    window: Window | None = None
    backlog: float = 0

    @property
    def caution(self) -> int:
        """By how many alarms the recent ones exceed what the patience allows."""
        return max(0, math.ceil(self.backlog - _FREE_ALARMS))

    def after_gap(self) -> "State":
        return replace(self, time=self.time + 1)

    def after(self, snapshot: NDArray[Any], nodes: Any, settings: Settings) -> "State":
        if self.window is None:
            window = Window.of([snapshot], snapshot, np.array([self.time]), settings.period)
        else:
            window = self.window.extended(snapshot, self.time, settings.window)
        backlog = max(0, self.backlog - 1 / settings.patience)
        return State(self.time + 1, snapshot.shape, nodes, window, backlog)

    def after_alarm(self) -> "State":
        backlog = min(self.backlog + 1, _FREE_ALARMS + _MOST_CAUTION)
        return replace(self, window=None, backlog=backlog)

    def shuffles(self, settings: Settings) -> np.random.Generator:
        """Give each step its own stream, so that no generator's state need be remembered."""
        return np.random.default_rng([*settings.key, self.time])

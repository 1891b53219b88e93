"""What a search is given, and what it gives back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netldp_core._progress import Progress
from netldp_core.detection._search.placing import Place
from netldp_core.detection._sums.snapshots import Snapshots
from netldp_core.detection.pairs import MARGIN


@dataclass
class Task:
    """The data, `detect`'s options of the same names, and a count of the work done."""

    data: Snapshots
    level: float
    block: int
    refine: bool
    resolution: int
    stream: np.random.Generator
    progress: Progress
    settled: int = 0  # snapshots, in segments that need no more cuts
    shuffles: int = 0

    @property
    def margin(self) -> int:
        """The fewest snapshots that a cut may leave on either side."""
        return MARGIN * self.block

    def level_for(self, start: int, stop: int) -> float:
        """Return a segment's share of the level. The shares of disjoint segments add up to it."""
        return self.level * (stop - start) / self.data.length

    def count(self, *, settled: int = 0, shuffles: int = 0) -> None:
        self.settled += settled
        self.shuffles += shuffles
        self.progress.say(
            f"{self.settled:,} of {self.data.length:,} snapshots settled, "
            f"{self.shuffles:,} shuffles"
        )

    def count_shuffles(self, shuffles: int) -> None:
        self.count(shuffles=shuffles)


class Change(NamedTuple):
    """A change's place, with the p-value and the view of the test that found it."""

    place: Place
    p_value: float
    view: str

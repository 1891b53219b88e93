"""One stretch of a series, weighed, with what came of it counted in snapshots and not in blocks."""

from typing import NamedTuple

import numpy as np

from netldp_core.extras.detect._movement.blocks import Blocks
from netldp_core.extras.detect._movement.explanation import Explanation
from netldp_core.extras.detect._movement.parts import Parts
from netldp_core.extras.detect._movement.timeline import Timeline
from netldp_core.extras.detect._movement.verdict import lead_of_movement
from netldp_core.extras.detect._movement.weighing import Weighing
from netldp_core.extras.detect._pairs import MARGIN
from netldp_core.extras.detect._search.placing import likelihood_quantiles
from netldp_core.extras.detect._search.task import Task
from netldp_core.extras.detect._sums.gram import Floats, Times

#: Blocks. A proposal so near to a step that was kept is taken for that step.
SAME = 3
_CLOSE_CALL = 0.9  # of the bar
_FEWEST_BITS = 8  # if fewer vary in a usual snapshot, any that has one more would be an outlier


class Step(NamedTuple):
    """A step that stands out."""

    split: int
    interval: tuple[int, int]
    strength: float
    p_value: float
    part: str  # in which it scored highest
    profile: tuple[Times, Floats]  # its strength at other places


class Stretch:
    """The blocks between some edges, and the proposals among them.

    `positions` says when each snapshot was taken. With no proposal in the whole series, no step
    may be reported, and only outliers are looked for.
    """

    def __init__(self, task: Task, edges: Times, proposals: list[int], positions: Times) -> None:
        self._task = task
        self._edges = edges
        self._starts = edges[:-1]
        self._blocks = Blocks(task.data, edges)
        self._parts = Parts(self._blocks)

        count = len(self._starts)
        proposed = np.flatnonzero(np.isin(self._starts, proposals)).tolist()
        proposed = [k for k in proposed if MARGIN <= k <= count - MARGIN]
        if not self._parts.grams:  # nothing moves at all
            proposed = []
        self._story = Explanation(self._parts, self._timeline(positions), proposed)

        sharing_the_level = count * task.data.length / (edges[-1] - edges[0])
        self._weighing = Weighing(self._story, task.level / sharing_the_level)
        if self._parts.grams and proposals:
            self._weighing.run()
        elif self._parts.grams:
            self._weighing.add_outliers()
        self._dropped = [k for k in proposed if not is_near(k, self._story.steps)]

    def steps(self) -> list[Step]:
        return [self._described(step) for step in self._story.steps]

    def set_aside(self) -> list[int]:
        return self._times(self._dropped)

    def close_calls(self) -> list[int]:
        """List what was set aside though it came near the bar, or at first was far above it."""
        weighing = self._weighing
        close = [k for k in weighing.scores if weighing.strength(k) >= _CLOSE_CALL * weighing.bar()]
        close += weighing.clear_at_first
        return self._times([k for k in self._dropped if is_near(k, close)])

    def outliers(self) -> list[int]:
        if self._task.data.is_ternary and np.median(self._parts.whole.diagonal()) < _FEWEST_BITS:
            return []
        return self._times([k for k in sorted(self._story.outliers) if self._blocks.sizes[k] == 1])

    def lead(self) -> float:
        return lead_of_movement(self._story, self._dropped)

    def _times(self, blocks: list[int]) -> list[int]:
        return [int(self._starts[k]) for k in blocks]

    def _timeline(self, positions: Times) -> Timeline:
        sizes = self._blocks.sizes
        middles = (positions[self._starts] + positions[self._edges[1:] - 1]) / 2
        phases = self._task.phases[self._starts] if (sizes == 1).all() else np.zeros_like(sizes)
        return Timeline(middles, sizes, phases, self._parts.whole)

    def _described(self, step: int) -> Step:
        edges = self._edges
        places, strengths = self._story.profile(step)
        low, _, high = likelihood_quantiles(places, strengths).tolist()
        # A step may lie anywhere inside the blocks on either side of an edge.
        interval = int(edges[min(low, step) - 1]) + 1, int(edges[max(high, step) + 1]) - 1
        scores = self._weighing.scores[step]
        return Step(
            split=int(edges[step]),
            interval=interval,
            strength=self._weighing.strength(step),
            p_value=self._task.level * self._weighing.share_of_level(step),
            part=max(scores, key=scores.__getitem__),
            profile=(edges[places], strengths),
        )


def is_near(time: int, others: list[int]) -> bool:
    return any(abs(time - other) <= SAME for other in others)

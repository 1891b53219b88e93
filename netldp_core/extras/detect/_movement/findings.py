"""Weigh the proposals of a whole series, a stretch at a time, and gather what came of them."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from netldp_core.extras.detect._movement.blocks import block_edges
from netldp_core.extras.detect._movement.stretch import SAME, Step, Stretch, is_near
from netldp_core.extras.detect._search.task import Task
from netldp_core.extras.detect._sums.gram import Times

_TOGETHER = 256  # blocks, at most, are weighed at once, since a fit costs the cube of its length
_STRETCH = 160  # blocks, at most; a longer series is weighed in stretches of this length
_OVERLAP = 30  # blocks beyond each end, so that a step near an end has something on both sides


@dataclass
class Findings:
    """What the weighing found. Times count the snapshots that are present.

    Attributes
    ----------
    steps : list
        Those that stand out from ordinary movement, in order.
    set_aside : list of times
        The proposals that do not.
    close_calls : list of times
        Those of them that may well be steps.
    outliers : list of times
    lead : float
        That of movement over independence, in log likelihood.
    """

    steps: list[Step] = field(default_factory=list)
    set_aside: list[int] = field(default_factory=list)
    close_calls: list[int] = field(default_factory=list)
    outliers: list[int] = field(default_factory=list)
    lead: float = 0.0

    def add(self, stretch: Stretch, own: range, reach: int) -> None:
        """Take what a stretch found among its own times.

        Two stretches may put one step on different sides of their border, so both `reach` over it.
        """
        first = own.start - reach
        if self.steps:
            first = max(first, self.steps[-1].split + reach + 1)
        self.steps += [step for step in stretch.steps() if first <= step.split < own.stop + reach]
        self.set_aside += [time for time in stretch.set_aside() if time in own]
        self.close_calls += [time for time in stretch.close_calls() if time in own]
        self.outliers += [time for time in stretch.outliers() if time in own]
        self.lead += stretch.lead()

        # One stretch may have set aside what its neighbour kept.
        kept = [step.split for step in self.steps]
        self.set_aside = [time for time in self.set_aside if not is_near(time, kept)]
        self.close_calls = [time for time in self.close_calls if not is_near(time, kept)]


def weigh(task: Task, proposals: list[int], positions: Times) -> Findings:
    """Weigh the proposals. `positions` says when each snapshot was taken."""
    edges = block_edges(task.data.length, proposals)
    count = len(edges) - 1
    stretches = 1 if count <= _TOGETHER else math.ceil(count / _STRETCH)
    task.begin("weighing", stretches, "stretches")
    findings = Findings()
    for first, last in pairwise(count * k // stretches for k in range(stretches + 1)):
        widened = edges[max(0, first - _OVERLAP) : last + _OVERLAP + 1]
        stretch = Stretch(task, widened, proposals, positions)
        reach = SAME * int(np.diff(widened).max())
        findings.add(stretch, range(edges[first], edges[last]), reach)
        task.count(done=1)
    return findings if proposals else Findings(outliers=findings.outliers)

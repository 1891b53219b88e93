"""Weigh the proposals of a whole series, a stretch at a time, and say what came of them."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netldp_core.detection._movement.blocks import Blocks, block_edges
from netldp_core.detection._movement.explanation import Explanation
from netldp_core.detection._movement.parts import Parts
from netldp_core.detection._movement.timeline import Timeline
from netldp_core.detection._movement.verdict import lead_of_movement
from netldp_core.detection._movement.weighing import Weighing
from netldp_core.detection._search.placing import likelihood_quantiles
from netldp_core.detection._search.task import Task
from netldp_core.detection._sums.gram import Floats, Times
from netldp_core.detection.pairs import MARGIN

_TOGETHER = 256  # blocks, at most, are weighed at once, since a fit costs the cube of its length
_STRETCH = 160  # blocks, at most; more than that many are weighed in stretches of this length
_OVERLAP = 30  # blocks beyond each end, so that a step near an end has something on both sides
_SAME = 3  # blocks; a proposal so near to a step that was kept is taken for that step
_FEWEST_BITS = 8  # the squared distance of a usual snapshot from the mean; see `_is_nearly_empty`
_CLOSE_CALL = 0.9  # of the bar; see `Findings.close_calls`


class Step(NamedTuple):
    """A step that stands out. Its times count the snapshots that are present."""

    split: int
    interval: tuple[int, int]
    strength: float
    p_value: float
    part: str  # in which it scored highest
    profile: tuple[Times, Floats]  # its strength at other places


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
        Those of them that came near the bar, or were far above it while all the proposals were
        believed in.
    outliers : list of times
    lead : float
        That of movement over independence, in log likelihood.
    """

    steps: list[Step] = field(default_factory=list)
    set_aside: list[int] = field(default_factory=list)
    close_calls: list[int] = field(default_factory=list)
    outliers: list[int] = field(default_factory=list)
    lead: float = 0.0


def weigh(task: Task, proposals: list[int], positions: Times) -> Findings:
    """Weigh the proposals. With none, only look for outliers.

    `positions` says when each snapshot was taken.
    """
    edges = block_edges(task.data.length, proposals)
    count = len(edges) - 1
    stretches = 1 if count <= _TOGETHER else math.ceil(count / _STRETCH)
    task.begin("weighing", stretches, "stretches")
    findings = Findings()
    for first, last in pairwise(count * k // stretches for k in range(stretches + 1)):
        own = range(edges[first], edges[last])
        widened = edges[max(0, first - _OVERLAP) : last + _OVERLAP + 1]
        _weigh_stretch(task, widened, own, proposals, positions, findings)
        task.count(done=1)
    if stretches > 1:  # one may have set aside what its neighbour kept
        kept = [step.split for step in findings.steps]
        findings.set_aside = [time for time in findings.set_aside if not _is_near(time, kept)]
        findings.close_calls = [time for time in findings.close_calls if not _is_near(time, kept)]
    return findings


def _weigh_stretch(
    task: Task, edges: Times, own: range, proposals: list[int], positions: Times, out: Findings
) -> None:
    """Weigh the blocks between these edges, and add to `out` what lies among the `own` times."""
    blocks = Blocks(task.data, edges)
    parts = Parts(blocks)
    if not parts.grams:  # nothing moves at all
        out.set_aside += [time for time in proposals if time in own]
        return
    starts = edges[:-1]
    middles = (positions[starts] + positions[edges[1:] - 1]) / 2
    is_single = blocks.sizes == 1
    phases = task.phases[starts] if is_single.all() else np.zeros_like(starts)
    timeline = Timeline(middles, blocks.sizes, phases, parts.whole)

    proposed = np.flatnonzero(np.isin(starts, proposals)).tolist()
    proposed = [k for k in proposed if MARGIN <= k <= len(starts) - MARGIN]
    story = Explanation(parts, timeline, proposed)
    times = len(starts) * task.data.length / (edges[-1] - edges[0])  # that share the level
    weighing = Weighing(story, task.level / times)
    if proposals:
        weighing.run()
    else:
        weighing.add_outliers()
    if not _is_nearly_empty(task, parts):
        outliers = [int(starts[k]) for k in sorted(story.outliers) if is_single[k]]
        out.outliers += [time for time in outliers if time in own]
    if not proposals:
        return

    # Two stretches may put one step on different sides of their border, so both reach over it.
    reach = _SAME * int(blocks.sizes.max())
    earlier = out.steps[-1].split if out.steps else -math.inf
    for k in story.steps:
        is_own = own.start - reach <= starts[k] < own.stop + reach
        if is_own and starts[k] > earlier + reach:
            out.steps.append(_described(k, weighing, edges, task.level))
    dropped = [k for k in proposed if not _is_near(k, story.steps)]
    close = [k for k in weighing.scores if weighing.strength(k) >= _CLOSE_CALL * weighing.bar()]
    close += weighing.clear_at_first
    out.set_aside += [int(starts[k]) for k in dropped if starts[k] in own]
    out.close_calls += [int(starts[k]) for k in dropped if starts[k] in own and _is_near(k, close)]
    out.lead += lead_of_movement(story, dropped)


def _is_nearly_empty(task: Task, parts: Parts) -> bool:
    """Whether so few bits vary in a usual snapshot that any with one more would stand out."""
    return task.data.is_ternary and bool(np.median(parts.whole.diagonal()) < _FEWEST_BITS)


def _is_near(time: int, others: list[int]) -> bool:
    return any(abs(time - other) <= _SAME for other in others)


def _described(step: int, weighing: Weighing, edges: Times, level: float) -> Step:
    places, strengths = weighing.explanation.profile(step)
    low, _, high = likelihood_quantiles(places, strengths).tolist()
    # A step may lie anywhere inside the blocks on either side of an edge.
    interval = int(edges[min(low, step) - 1]) + 1, int(edges[max(high, step) + 1]) - 1
    scores = weighing.scores[step]
    return Step(
        split=int(edges[step]),
        interval=interval,
        strength=weighing.strength(step),
        p_value=level * weighing.share_of_level(step),
        part=max(scores, key=scores.__getitem__),
        profile=(edges[places], strengths),
    )

"""Weigh a step near the window's end against the way in which the network ordinarily moves.

The model, with its P, Q and f, is that of `_movement/model.py`. It is written in the waves of
`_movement/timeline.py`, whose `spikes` turn snapshots into waves.
"""

from typing import NamedTuple

import numpy as np

from netldp_core.extras.detect._movement.explanation import Explanation, strength
from netldp_core.extras.detect._movement.model import Fit, independent
from netldp_core.extras.detect._movement.parts import UNUSUAL, Parts
from netldp_core.extras.detect._movement.scores import bar, deviance, normal_score
from netldp_core.extras.detect._movement.timeline import Timeline
from netldp_core.extras.detect._sums.gram import Floats
from netldp_core.extras.monitor._watch.window import Window

_CLEAR_GAIN = 3.5  # in log likelihood, beyond which a part is taken to show movement
_DOUBT = 4  # the bar rises by this share over the window's size, since movement is only estimated
_CHANCES = 2  # each new snapshot gives a false step about this many, and they share the level
_TINY = 1e-6  # keeps a divisor above zero


class Weighed(NamedTuple):
    """A step that stands. `story` is None if no movement was allowed for."""

    split: int
    story: Explanation | None = None


def weigh(
    window: Window, parts: Parts, split: int, level: float, *, always: bool
) -> Weighed | None:
    """Judge a step at about this split, if the window shows movement or else `always`.

    Return None if ordinary movement explains it.
    """
    timeline = Timeline(
        window.positions.astype(np.float64), np.ones_like(window.phases), window.phases, parts.whole
    )
    least = bar(level / _CHANCES, len(parts.grams)) * (1 + _DOUBT / window.size)

    # 1. All entries together measure memory well. It is in every part, even in one that has too
    # few numbers to show it. This is also the cheaper fit, and settles most steps.
    beside_step = np.column_stack([timeline.levels, timeline.steps[:, split]])
    bulk = independent(timeline.in_waves(parts.whole), timeline.spectra, beside_step).improved()
    has_memory = _freedom(parts.whole) * _gain(bulk) > _CLEAR_GAIN
    if has_memory:
        splits = window.splits()
        strengths = _against_bulk(bulk, parts, timeline, timeline.steps[:, splits])
        if strengths.max() < least:
            return None
        split = int(splits[strengths.argmax()])

    # 2. Each part may also move in its own way, as the total does with a mood.
    story = Explanation(parts, timeline, [split])
    gauges = [gauge for name, gauge in story.gauges.items() if name != UNUSUAL]
    gain = max((gauge.freedom * _gain(gauge.fit) for gauge in gauges), default=0)
    if not (always or has_memory or gain > _CLEAR_GAIN):
        return Weighed(split)
    return Weighed(split, story) if strength(story.careful_scores(split)) >= least else None


def _gain(fit: Fit) -> float:
    """Return by how much one entry's log likelihood is higher than with independent noise."""
    return fit.log_likelihood - independent(fit.gram, fit.spectra, fit.known).log_likelihood


def _against_bulk(bulk: Fit, parts: Parts, timeline: Timeline, steps: Floats) -> Floats:
    """Return each step's strength, were every part to move as all entries do, up to a factor."""
    fit = bulk.given(timeline.levels)
    precision = timeline.spikes.T @ fit.times_p(timeline.spikes)  # P, in snapshots
    contrasts = fit.times_p(steps)
    weights = timeline.spikes.T @ contrasts / np.sqrt(np.vecdot(steps.T, contrasts.T))

    scores = {}
    for name, gram in parts.grams.items():
        if name == UNUSUAL:  # these entries were chosen for being unlike the rest
            continue
        factor = np.vdot(precision, gram) / (timeline.length - timeline.levels.shape[1])
        ratios = np.vecdot(weights.T, (gram @ weights).T) / factor
        scores[name] = normal_score(deviance(ratios), _freedom(gram))
    return strength(scores)


def _freedom(gram: Floats) -> float:
    """Estimate f from the moves between neighbours. Two that are far apart are nearly unrelated."""
    moves = np.diff(np.diff(gram, axis=0), axis=1)
    middle = len(moves) // 2
    across = moves[: middle - 1, middle + 1 :] / moves.diagonal().mean()
    return max(1.0, 1 / (float(np.mean(across**2)) + _TINY))

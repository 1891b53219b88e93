"""A series explained as some steps, some outliers, and ordinary movement in each of its parts."""

import numpy as np

from netldp_core.extras.detect._movement.gauge import Gauge
from netldp_core.extras.detect._movement.model import independent
from netldp_core.extras.detect._movement.parts import DIRECTIONS, NEARBY, TOTAL, UNUSUAL, Parts
from netldp_core.extras.detect._movement.timeline import Timeline
from netldp_core.extras.detect._pairs import MARGIN
from netldp_core.extras.detect._sums.gram import Floats, Times

_NEARLY_ALL = 0.8  # of the series; so long a stretch has no directions of its own
_TOTAL_ALONE = 0.5  # the head start of a step in density, which the other parts cannot second


class Explanation:
    """The steps and outliers believed in so far, and a gauge for each part, fitted beside them.

    After altering `steps` or `outliers`, call `refit`.
    """

    def __init__(self, parts: Parts, timeline: Timeline, steps: list[int]) -> None:
        self.steps = sorted(steps)
        self.outliers: list[int] = []
        self.timeline = timeline
        self._parts = parts
        self._nearby: dict[tuple[int, int], Gauge | None] = {}
        self.gauges = {
            name: self._first_gauge(gram, self.known(name)) for name, gram in parts.grams.items()
        }

    def refit(self) -> None:
        for name, gauge in self.gauges.items():
            self.gauges[name] = gauge.refitted(self.known(name))

    def known(self, part: str, without: int | None = None) -> Floats:
        """Return the shapes of which each entry of a part may hold any multiple.

        The total is one of them. When the whole network grows busier, every part follows it, and
        that would otherwise count as evidence several times over. Who follows it may change at a
        step, so each segment has its own multiple of the total's swings.
        """
        line = self.timeline
        steps = [step for step in self.steps if step != without]
        shapes = [line.levels, line.steps[:, steps], line.spikes[:, self.outliers]]
        if part != TOTAL and TOTAL in self._parts.grams:
            shapes.append(line.spikes @ self._parts.totals)
            if self._parts.swings is not None and self.steps:
                from_each_step = np.arange(line.length)[:, None] >= self.steps
                shapes.append(line.spikes @ (from_each_step * self._parts.swings[:, None]))
        return np.column_stack(shapes)

    def has_room(self, time: int) -> bool:
        """Whether a step here would leave a pair of blocks on each side."""
        return min(abs(time - end) for end in self._ends()) >= MARGIN

    def further_steps(self) -> Floats:
        """Return the strength of one more step at each time."""
        return strength({name: gauge.step_scores for name, gauge in self.gauges.items()})

    def further_outliers(self) -> Floats:
        """Return the strength of one more outlier at each time."""
        return strength({name: gauge.spike_scores for name, gauge in self.gauges.items()})

    def profile(self, step: int) -> tuple[Times, Floats]:
        """Return the places between a step's neighbours, and its strength at each of them."""
        start, stop = self._neighbours(step)
        places = np.arange(min(step, start + MARGIN), max(step, stop - MARGIN) + 1)
        return places, strength(self._scores(step, places))

    def quick_scores(self, step: int) -> dict[str, float]:
        """Score a step in each part, with the movement as it was fitted. This flatters it."""
        return {name: x.item() for name, x in self._scores(step, np.array([step])).items()}

    def careful_scores(self, step: int) -> dict[str, float]:
        """Score a step in each part, against the best that movement can do without it."""
        shape = self.timeline.steps[:, [step]]
        gauges = self._gauges_for(step, fresh=True)
        return {name: g.careful_score(self.known(name, step), shape) for name, g in gauges.items()}

    def _scores(self, step: int, places: Times) -> dict[str, Floats]:
        shapes = self.timeline.steps[:, places]
        gauges = self._gauges_for(step, fresh=False)
        return {name: g.scores(self.known(name, step), shapes) for name, g in gauges.items()}

    def _ends(self) -> list[int]:
        return [0, *self.steps, self.timeline.length]

    def _neighbours(self, step: int) -> tuple[int, int]:
        k = self.steps.index(step)
        ends = self._ends()
        return ends[k], ends[k + 2]

    def _first_gauge(self, gram: Floats, known: Floats) -> Gauge:
        fit = independent(self.timeline.in_waves(gram), self.timeline.spectra, known)
        return Gauge(fit.improved(), self.timeline)

    def _gauges_for(self, step: int, *, fresh: bool) -> dict[str, Gauge]:
        """Add the directions between the step's neighbours, which a long mean would blur.

        Unless it must be `fresh`, their gauge may date from before some other step was dropped.
        """
        start, stop = window = self._neighbours(step)
        if stop - start > _NEARLY_ALL * self.timeline.length:
            return self.gauges
        known = self.known(NEARBY)
        if window not in self._nearby:
            gram = self._parts.nearby(start, stop)
            self._nearby[window] = None if gram is None else self._first_gauge(gram, known)
        if (gauge := self._nearby[window]) is None:
            return self.gauges
        if fresh and not np.array_equal(gauge.fit.known, known):
            gauge = self._nearby[window] = gauge.refitted(known)
        return self.gauges | {NEARBY: gauge}


def strength(scores: dict[str, Floats] | dict[str, float]) -> Floats:
    """Add the parts' scores in quadrature. Of the views that overlap, only the best counts."""
    squares = {name: np.square(score) for name, score in scores.items()}
    total = np.sqrt(squares.get(TOTAL, 0))
    directions = sum(squares.pop(name, 0) for name in DIRECTIONS)
    best = np.maximum(directions, np.maximum(squares.pop(UNUSUAL, 0), squares.pop(NEARBY, 0)))
    together = np.sqrt(best + sum(squares.values()))
    if not squares.keys() - {TOTAL}:
        return np.asarray(together)
    return np.asarray(np.maximum(together, total + _TOTAL_ALONE * np.minimum(total, 1)))

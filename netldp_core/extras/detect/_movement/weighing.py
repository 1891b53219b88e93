"""Keep the steps that stand out from ordinary movement (Chapter 19, "Propose, then weigh")."""

import math
from collections.abc import Callable

import numpy as np

from netldp_core.extras.detect._movement.explanation import Explanation, strength
from netldp_core.extras.detect._movement.parts import UNUSUAL
from netldp_core.extras.detect._movement.scores import bar, tail

_JOLTY = 0.2  # the bar is higher by up to this share, since a jolt lifts all the parts at once

# If many steps come near the bar, the series plainly has steps, and the bar comes down.
_NEAR_THE_BAR = 0.75  # of it
_FEW = 4  # with m more than this, a step's share of the level is multiplied by m³
_LOWEST_CHANCE = 0.02  # but the bar stays above what one time in fifty reaches by chance

_WORTH_A_TRY = 0.8  # bars; a step looks weaker than it is until the movement is fitted beside it
_FAR_ABOVE = 1.5  # bars
_OUTLIER = 1.5  # bars, which one snapshot must reach; single snapshots have long tails
_MOST_ADDED = 0.1  # of the times may become outliers, and as many may become further steps
_DROPPED_TOGETHER = 0.25  # of the steps, at most, before the movement is fitted again
_ROUNDS = 2  # of moving the steps and looking for more
_BETTER = 1e-3  # a step moves only if it gains this much


class Weighing:
    """Moves, adds and drops the steps of an explanation, until all that are left stand out.

    Attributes
    ----------
    scores : dictionary
        For each step that was weighed, its last score in each part.
    clear_at_first : list
        The steps that were far above the bar while all the proposals were believed in.
    """

    def __init__(self, explanation: Explanation, chance: float) -> None:
        """`chance` is the level's share for one time."""
        self.explanation = explanation
        self.scores: dict[int, dict[str, float]] = {}
        self.clear_at_first: list[int] = []
        self._chance = chance
        self._tried: set[int] = set()  # the times of the steps that were added, and those beside
        self._parts = max(1, len(explanation.gauges.keys() - {UNUSUAL}))

    def run(self) -> None:
        # 1. Let each proposal find its best place, and add what stands out though not proposed.
        self._move()
        self.add_outliers()
        self._add_steps(self.bar())

        # 2. Drop the weakest until all pass. That frees the others to move, and a step that was
        # weak between close neighbours may stand out without them. So go round again.
        self._prune()
        for _ in range(_ROUNDS):
            has_moved = self._move()
            has_grown = self._add_steps(_WORTH_A_TRY * self.bar())
            if not (has_moved or has_grown):
                break
            self._prune()

    def bar(self, contenders: int = 0) -> float:
        """Return the strength that a step needs, if so many come near the usual bar."""
        return bar(self._allowed(contenders), self._parts) * self._caution()

    def share_of_level(self, step: int) -> float:
        """Return the part of the level at which a step would only just have been kept."""
        chance = tail(self.strength(step) / self._caution(), self._parts)
        return min(1.0, chance / self._allowed(self._contenders()))

    def _allowed(self, contenders: int) -> float:
        """Return the chance with which ordinary movement may pass the bar at one given time."""
        return min(self._chance * max(1, contenders - _FEW) ** 3, _LOWEST_CHANCE)

    def _contenders(self) -> int:
        near_the_bar = _NEAR_THE_BAR * self.bar()
        return sum(self.strength(step) >= near_the_bar for step in self.explanation.steps)

    def _caution(self) -> float:
        """Judge the jolts by the part that has the most entries, where they are measured best."""
        widest = max(self.explanation.gauges.values(), key=lambda gauge: gauge.freedom)
        return 1 + _JOLTY * widest.joltiness

    def strength(self, step: int) -> float:
        return float(strength(self.scores[step]))

    def add_outliers(self) -> None:
        """Take in single snapshots that stand out, unless a step there stands out more."""
        story = self.explanation
        for _ in range(self._most_added()):
            strengths = story.further_outliers()
            time = int(strengths.argmax())
            if strengths[time] < _OUTLIER * self.bar():
                return
            as_steps = story.further_steps()
            rivals = [t for t in (time, time + 1) if story.has_room(t)]
            rival = max(rivals, key=as_steps.__getitem__, default=None)
            if rival is not None and as_steps[rival] > strengths[time]:
                story.steps = sorted([*story.steps, rival])
            else:
                story.outliers.append(time)
            story.refit()

    def _most_added(self) -> int:
        return math.ceil(_MOST_ADDED * self.explanation.timeline.length)

    def _add_steps(self, needed: float) -> bool:
        story = self.explanation
        before = len(story.steps)
        for _ in range(self._most_added()):
            strengths = story.further_steps()
            standing_out = np.flatnonzero(strengths > needed).tolist()
            new = [t for t in standing_out if story.has_room(t) and t not in self._tried]
            if not new:
                break
            best = max(new, key=strengths.__getitem__)
            if self.scores:  # pruning has begun, and might drop this one round after round
                self._tried |= {best - 1, best, best + 1}
            story.steps = sorted([*story.steps, best])
            story.refit()
        return len(story.steps) > before

    def _move(self) -> bool:
        story = self.explanation
        before = list(story.steps)
        for k, step in enumerate(before):
            places, strengths = story.profile(step)
            if strengths.max() > strengths[step - places[0]] + _BETTER:
                story.steps[k] = int(places[strengths.argmax()])
        if story.steps != before:
            story.refit()
        return story.steps != before

    def _prune(self) -> None:
        story = self.explanation
        while failing := self._failing(story.quick_scores) or self._failing(story.careful_scores):
            story.steps = _without_weakest(story.steps, failing)
            story.refit()

    def _failing(self, score: Callable[[int], dict[str, float]]) -> list[int]:
        """Score all the steps. Return those under the bar, the weakest first."""
        steps = self.explanation.steps
        is_first = not self.scores
        self.scores |= {step: score(step) for step in steps}
        if is_first:
            self.clear_at_first = [s for s in steps if self.strength(s) > _FAR_ABOVE * self.bar()]
        needed = self.bar(self._contenders())
        return sorted((step for step in steps if self.strength(step) < needed), key=self.strength)


def _without_weakest(steps: list[int], failing: list[int]) -> list[int]:
    """Drop the first few that fail, but no two neighbours: each may be weak only for the other."""
    dropped: set[int] = set()
    for step in failing[: math.ceil(_DROPPED_TOGETHER * len(steps))]:
        k = steps.index(step)
        if not dropped & {k - 1, k + 1}:
            dropped.add(k)
    return [step for k, step in enumerate(steps) if k not in dropped]

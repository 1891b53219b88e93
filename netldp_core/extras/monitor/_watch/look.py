"""One step of the monitor: has the window just changed? (Chapter 20, "Shuffle the window")"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netldp_core.extras.detect._movement.explanation import Explanation
from netldp_core.extras.detect._movement.parts import Parts
from netldp_core.extras.detect._search.scan import TIE
from netldp_core.extras.detect._search.shuffles import shuffled_p_value
from netldp_core.extras.detect._sums.gram import Times
from netldp_core.extras.monitor._watch.endings import Endings
from netldp_core.extras.monitor._watch.groups import Groups, may_have_groups
from netldp_core.extras.monitor._watch.movement import Weighed, weigh
from netldp_core.extras.monitor._watch.state import Settings
from netldp_core.extras.monitor._watch.window import Window

_GROUPS_SHARE = 0.25  # of the level
# The real order must be among so many highest, of so many / level. More make the outcome depend
# less on the shuffles that were drawn.
_ENDINGS_PLACES = 3
_GROUPS_PLACES = 1  # fewer, since these shuffles are dear
_GLANCE = 32  # shuffles, at most, decide whether a score is worth weighing
_GLANCE_MARGIN = 20  # but a glance is at no less than this many times the level, or it costs delay
_WARY = 100  # each degree of caution divides the level of the weighing by this
_ROUNDING = 1e-12  # of the squares; less is all that float32 leaves of a perfect cycle
_BATCH_ENTRIES = 2**17  # shuffles are scored together, up to this many entries in all


class Sign(NamedTuple):
    """Evidence of a change, with a first guess at its place in the window."""

    split: int
    p_value: float
    view: str
    scan: Endings | Groups  # that passed its test
    story: Explanation | None  # of the movement that was allowed for, if any


class _Test:
    """A permutation test of the highest score over all endings."""

    def __init__(self, scan: Endings | Groups, window: Window, share: float, places: int) -> None:
        self.scan = scan
        self.share = share
        self.places = places
        self._window = window
        (scores,) = scan.scores(np.arange(window.size)[None])
        self._highest = scores.max()
        self.length = int(scan.lengths[(scores >= self._highest - TIE).argmax()])

    def p_value(self, level: float, places: int, stream: np.random.Generator) -> float | None:
        window = self._window
        return shuffled_p_value(
            self._count_as_high,
            window.size,
            level,
            stream,
            lambda _shuffles: None,
            places=places,
            batch=_BATCH_ENTRIES // self.scan.width,
            kinds=window.phases if window.phases.any() else None,
        )

    def _count_as_high(self, orders: Times) -> int:
        return int((self.scan.scores(orders).max(axis=1) >= self._highest - TIE).sum())


def look(
    window: Window, settings: Settings, caution: int, stream: np.random.Generator
) -> Sign | None:
    """If the snapshots are exchangeable, the chance of a sign is at most 1 / patience."""
    level = 1 / settings.patience
    parts = window.parts()
    if parts.whole.trace() <= _ROUNDING * window.products.trace():  # nothing moves at all
        return None

    for test in _tests(window, parts):
        # 1. Glance: most scores are beaten by one of the first few shuffles.
        glance = max(1 / _GLANCE, _GLANCE_MARGIN * level * test.share)
        if glance < 1 and test.p_value(glance, 1, stream) is None:
            continue

        # 2. Weigh. With lasting ties no shuffle would beat the score, so this comes first.
        weighed: Weighed | None = Weighed(window.size - test.length)
        if settings.noise != "independent":
            always = settings.noise == "dependent" or caution > 0
            weighed = weigh(
                window, parts, window.size - test.length, level / _WARY**caution, always=always
            )
        if weighed is None:
            return None

        # 3. Shuffle in earnest.
        p_value = test.p_value(level * test.share, test.places, stream)
        if p_value is not None:
            view = test.scan.view(test.length)
            return Sign(weighed.split, p_value / test.share, view, test.scan, weighed.story)
    return None


def _tests(window: Window, parts: Parts) -> Iterator[_Test]:
    if may_have_groups(window):
        yield _Test(Endings(window, parts), window, 1 - _GROUPS_SHARE, _ENDINGS_PLACES)
        yield _Test(Groups(window, parts), window, _GROUPS_SHARE, _GROUPS_PLACES)
    else:
        yield _Test(Endings(window, parts), window, 1, _ENDINGS_PLACES)

"""Which explains a series better: the proposals and independent noise, or ordinary movement?"""

import math

import numpy as np

from netldp_core.extras.detect._movement.explanation import Explanation
from netldp_core.extras.detect._movement.model import Fit, independent
from netldp_core.extras.detect._movement.parts import DEGREES, TOTAL, UNUSUAL
from netldp_core.extras.detect._sums.gram import Floats

# The prices and leads are in log likelihood. They trade power on independent snapshots against
# false alarms under slow drift, which leaves the faintest trace of any movement.
_PRICE_OF_A_STEP = 6.0
_PRICE_OF_A_PART = 3.0  # for movement in a part that is not among the usual ones
_USUAL_PARTS = (TOTAL, DEGREES)  # moods, trends and changing habits all show there
_LEFT_BEHIND = 2  # times its gain, since this alone tells a drift from a few faint steps
#: Movement must be ahead by this much, since it has more freedom to fit.
CLEAR_LEAD = 10
#: A lead so near to that is a narrow verdict, and the printout says so.
NARROWLY = 3

_ROUNDING = 1e-9


def lead_of_movement(story: Explanation, dropped: list[int]) -> float:
    """Return by how much the explanation beats one with no movement, but the dropped steps too.

    A true step leaves nothing behind, while a step that was fitted to a drift leaves some drift.
    So what movement still gains beside those steps counts double, in the part that moves most.
    Each step has a price, and so has movement in each part other than the total and the degrees.
    Each part's log likelihood is that of one entry, times the part's degrees of freedom.
    """
    from_movement = {}
    from_steps = -_PRICE_OF_A_STEP * len(dropped)
    with_steps = {}
    for name, gauge in story.gauges.items():
        if name == UNUSUAL:  # its entries are counted in the other parts
            continue
        fit = gauge.fit
        still = independent(fit.gram, fit.spectra, fit.known)
        from_movement[name] = gauge.freedom * (fit.log_likelihood - still.log_likelihood)
        for step in dropped:
            shape = story.timeline.steps[:, [step]]
            from_steps += gauge.freedom * _gain_of_a_step(still, shape)
            still = independent(fit.gram, fit.spectra, np.column_stack([still.known, shape]))
        with_steps[name] = still

    lead = sum(_after_price(name, gain) for name, gain in from_movement.items())
    lead -= max(0, from_steps)
    if dropped:
        name = max(from_movement, key=from_movement.__getitem__)
        still = with_steps[name]
        left_behind = still.improved().log_likelihood - still.log_likelihood
        lead += _LEFT_BEHIND * story.gauges[name].freedom * left_behind
    return lead


def _after_price(part: str, gain: float) -> float:
    """Return what movement in a part is worth. If it cannot pay its price, the part stays still."""
    return gain if part in _USUAL_PARTS else max(0.0, gain - _PRICE_OF_A_PART)


def _gain_of_a_step(still: Fit, shape: Floats) -> float:
    """Return what one entry's log likelihood gains if a shape may have a variance of its own.

    Of the N waves that the known shapes leave, this one holds Q times the mean square. Without it
    the mean square of the others falls by the factor (N - Q)/(N - 1).
    """
    ratio = float(still.ratios(shape).item())
    waves: int = len(still.gram) - still.known.shape[1]
    if ratio <= 1 or waves <= 1:
        return 0.0
    shrinking = max(waves - ratio, _ROUNDING) / (waves - 1)
    return -((waves - 1) * math.log(shrinking) + math.log(ratio)) / 2

"""Which explains a series better: the proposals and independent noise, or ordinary movement?"""

import numpy as np

from netldp_core.detection._movement.explanation import Explanation
from netldp_core.detection._movement.model import independent
from netldp_core.detection._movement.parts import UNUSUAL
from netldp_core.detection._movement.scores import deviance

# Both are in log likelihood. They trade power on independent snapshots against false alarms under
# slow drift, which leaves the faintest trace of any movement.
_PRICE_OF_A_STEP = 4.0
#: Movement must be ahead by this much, since it has more freedom to fit.
CLEAR_LEAD = 8
#: A lead so near to that is a narrow verdict, and the printout says so.
NARROWLY = 3


def lead_of_movement(story: Explanation, dropped: list[int]) -> float:
    """Return by how much the explanation beats one with no movement, but the dropped steps too.

    Each part's log likelihood is that of one entry, times the part's degrees of freedom.
    """
    from_movement = 0.0
    from_steps = -_PRICE_OF_A_STEP * len(dropped)
    for name, gauge in story.gauges.items():
        if name == UNUSUAL:  # its entries are counted in the other parts
            continue
        fit = gauge.fit
        still = independent(fit.gram, fit.spectra, fit.known)
        from_movement += gauge.freedom * (fit.log_likelihood - still.log_likelihood)
        for step in dropped:
            shape = story.timeline.steps[:, [step]]
            from_steps += gauge.freedom * deviance(still.ratios(shape)).item() / 2
            still = independent(fit.gram, fit.spectra, np.column_stack([still.known, shape]))
    return from_movement - max(0, from_steps)

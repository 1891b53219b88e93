"""Once there is a sign of a change, find when it began and what it was."""

import numpy as np

from netldp_core import _checks
from netldp_core.extras.detect._search.placing import likelihood_quantiles, place
from netldp_core.extras.detect._sums.gram import Floats
from netldp_core.extras.detect._sums.snapshots import Snapshots
from netldp_core.extras.monitor._alarm import Alarm
from netldp_core.extras.monitor._watch.groups import Groups
from netldp_core.extras.monitor._watch.look import Sign
from netldp_core.extras.monitor._watch.state import State
from netldp_core.extras.monitor._watch.window import Window


def described(sign: Sign, window: Window, state: State) -> Alarm:
    """`state` is that after the alarm."""
    profile = sign.scan.profile() if sign.story is None else sign.story.profile(sign.split)
    first, start, last = likelihood_quantiles(*profile).tolist()

    # A change may lie anywhere in a gap, so the interval starts just after the snapshot before.
    position = window.positions.tolist()
    has_labels = state.nodes is not None
    return Alarm(
        time=position[-1],
        start=position[start],
        interval=(position[first - 1] + 1, position[last]),
        p_value=sign.p_value,
        view=sign.view,
        noise="independent" if sign.story is None else "dependent",
        jump=_jump(sign, window, start),
        too_frequent=state.caution > 0,
        nodes=state.nodes,
        two_kinds=isinstance(state.nodes, tuple) if has_labels else _is_lopsided(window),
    )


def _jump(sign: Sign, window: Window, start: int) -> Floats:
    if isinstance(sign.scan, Groups):
        return sign.scan.jump(start)
    data = Snapshots(window.rows.reshape(window.size, *window.shape) + window.origin)
    return np.asarray(place(data, (0, start, window.size), block=1, refine=True).jump, np.float64)


def _is_lopsided(window: Window) -> bool:
    """Whether the snapshots are matrices, of which some are not symmetric."""
    differences = window.differences.reshape(window.size, *window.shape)
    is_symmetric = _checks.is_symmetric(window.origin) and _checks.is_symmetric(differences)
    return len(window.shape) == 2 and not is_symmetric

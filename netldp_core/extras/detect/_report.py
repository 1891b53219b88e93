"""Put `detect`'s result together. The search counted only the snapshots that are present."""

from typing import Any

import numpy as np

from netldp_core import _checks
from netldp_core.extras.detect._movement.allowance import Answer
from netldp_core.extras.detect._movement.verdict import CLEAR_LEAD, NARROWLY
from netldp_core.extras.detect._pairs import MARGIN, window_scores
from netldp_core.extras.detect._result import Detection
from netldp_core.extras.detect._search.task import Change, Task
from netldp_core.extras.detect._sums.gram import Floats, Times, pair_spread
from netldp_core.extras.detect._sums.snapshots import Snapshots
from netldp_core.extras.series import Taken


def described(
    answer: Answer, task: Task, taken: Taken, *, times: Any, period: int | None, cycle: int | None
) -> Detection:
    changes = answer.changes
    places = [change.place for change in changes]
    splits = np.array([place.split for place in places], dtype=np.int64)
    ends = np.r_[0, splits, task.data.length]
    profiles = _profiles(task.data, ends)
    squared_unit = task.data.scale**2

    # A change may lie anywhere in a gap, so an interval starts straight after the snapshot before.
    position = taken.positions
    firsts, lasts = np.array([place.interval for place in places], np.int64).reshape(-1, 2).T
    intervals = np.column_stack([position[firsts - 1] + 1, position[lasts]])

    return Detection(
        change_points=position[splits],
        intervals=intervals,
        p_values=np.array([change.p_value for change in changes]),
        views=tuple(change.view for change in changes),
        jumps=tuple(place.jump for place in places),
        squared_jumps=_squared_jumps(ends, profiles) * squared_unit,
        profiles=tuple((position[at], scores * squared_unit) for at, scores in profiles),
        scores=tuple((position[at], scores) for at, scores in (place.scores for place in places)),
        level=float(task.level),
        length=taken.length,
        times=times,
        nodes=taken.nodes,
        two_kinds=_has_two_kinds(taken),
        noise="dependent" if answer.is_dependent else "independent",
        strengths=np.array([_strength(change) for change in changes]),
        set_aside=position[answer.findings.set_aside if answer.is_dependent else []],
        undecided=position[_undecided(answer)],
        outliers=position[answer.findings.outliers],
        period=None if period is None else int(period),
        cycle=cycle,
    )


def _strength(change: Change) -> float:
    _, scores = change.place.scores
    return max(0.0, float(scores.max())) if change.strength is None else change.strength


def _undecided(answer: Answer) -> list[int]:
    """List the places that the other explanation, which is nearly as good, judges otherwise."""
    findings = answer.findings
    if answer.is_dependent:
        return findings.close_calls if findings.lead > CLEAR_LEAD + NARROWLY else findings.set_aside
    return findings.set_aside if findings.lead > CLEAR_LEAD - NARROWLY else []


def _has_two_kinds(taken: Taken) -> bool:
    """Whether rows and columns may be different nodes. Being as many does not make them one."""
    if taken.nodes is not None:
        return isinstance(taken.nodes, tuple)
    return taken.array.ndim == 3 and not _checks.is_symmetric(taken.array)


def _profiles(data: Snapshots, ends: Times) -> list[tuple[Times, Floats]]:
    """Return the all-pairs scores between each change's neighbours, or else of the whole series."""
    if len(ends) > 2:
        neighbours = zip(ends[:-2], ends[2:], strict=True)
        return [window_scores(data, start, stop) for start, stop in neighbours]
    if data.length < 2 * MARGIN:
        return []
    return [window_scores(data, 0, data.length)]


def _squared_jumps(ends: Times, profiles: list[tuple[Times, Floats]]) -> Floats:
    """Take the weight off the all-pairs score of each change."""
    lengths = np.diff(ends)
    lefts = lengths[:-1]
    rights = lengths[1:]
    scores = [profiles[k][1][left - MARGIN] for k, left in enumerate(lefts)]
    return np.asarray(scores * pair_spread(lefts, rights))

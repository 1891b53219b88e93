"""What a phone passes, laid out on the public calendar, with its gaps marked.

A phone that stops with an error sends nothing, and its silence is a report. So no pattern of gaps
is an error here, not even a history with nothing in it.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._checks import warn
from netldp_core.extras._inputs import labelled, time_labels
from netldp_core.extras.series import take
from netldp_core.node_privacy import PrivacyWarning

_LARGEST_VALUE = 1e100  # or a squared CUSUM might overflow


def checked_histories(
    histories: Any, calendar: Iterable[Any] | None
) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """Return the histories with the shape (T, people, d), and who is present when.

    The second has the shape (T, people), or is None if nobody has a gap. Gaps hold 0.
    """
    array, missing = laid_out(histories, calendar)
    return (array, None) if missing is None else without_gaps(array, missing)


def laid_out(
    histories: Any, calendar: Iterable[Any] | None
) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """Return the histories with the shape (T, people, d), and which entries are missing, if any."""
    taken = take(histories, "histories", holes=True)
    array = taken.array
    missing = taken.missing

    if calendar is not None:
        times = taken.times
        if times is None and labelled.is_labelled(histories):
            times = labelled.numbering(histories)
        array, missing = _on_calendar(array, missing, times, calendar)
    elif taken.times is not None:
        _warn_if_uneven(taken.times)

    if array.ndim == 1 and missing is not None and missing.all():
        array = array[:, None]  # with no snapshot to show its shape, it is one person's
    if array.ndim == 2:
        array = array[..., None]
    _, people, width = _checks.shaped(array, "histories", "(T, people, d)").shape
    _checks.bounded_array(array, "histories", -_LARGEST_VALUE, _LARGEST_VALUE)
    if people == width >= _checks.FEWEST_NODES and _checks.is_symmetric(array):
        warn(
            "histories is symmetric, so each tie is in two rows: it is protected at 2α, and the "
            "rows are not independent. To let each pair vote, pass upper_triangle(networks).",
            PrivacyWarning,
        )
    return array, None if missing is None else missing.reshape(array.shape)


def without_gaps(
    histories: NDArray[Any], missing: NDArray[np.bool_]
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Keep each person's whole snapshots. Return them, with 0 elsewhere, and when they are.

    Only whole snapshots can trade places in a shuffle. An entry that she never has spoils none.
    """
    is_ever_known = ~missing.all(axis=0)
    present = np.asarray(~(missing & is_ever_known).any(axis=-1))
    return histories * present[..., None], present


def _on_calendar(
    array: NDArray[Any],
    missing: NDArray[np.bool_] | None,
    times: NDArray[Any] | None,
    calendar: Iterable[Any],
) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """Put each snapshot at its time. A time that has no snapshot is a gap."""
    positions = _positions(calendar)
    if times is None and len(array) > 0:
        if len(array) != len(positions):
            raise ValueError(
                f"histories has {len(array)} snapshots and no times, and calendar has "
                f"{len(positions)}. Pass a dictionary by time, or mask the missing snapshots."
            )
        return array, missing

    own_times = [] if times is None else times.tolist()
    if len(set(own_times)) < len(own_times):
        raise ValueError("histories has two snapshots with the same time.")
    if strays := [time for time in own_times if time not in positions]:
        raise ValueError(f"histories has a snapshot at {strays[0]}, which is not in calendar.")
    places = [positions[time] for time in own_times]

    shape = (len(positions), *array.shape[1:])
    whole = np.zeros(shape, array.dtype)
    whole[places] = array
    is_missing = np.ones(shape, dtype=bool)
    is_missing[places] = False if missing is None else missing
    return whole, is_missing


def _positions(calendar: Iterable[Any]) -> dict[Any, int]:
    """Return the position of each time of the calendar."""
    is_list = isinstance(calendar, Iterable) and not isinstance(calendar, str)
    found = time_labels.moments(calendar) if is_list else None
    if found is None:
        raise TypeError("calendar must list numbers or dates, as range(100) does.")
    times = time_labels.as_times(found).tolist()
    if times != sorted(set(times)):
        raise ValueError("calendar must be in increasing order, with no time twice.")
    return {time: position for position, time in enumerate(times)}


def _warn_if_uneven(times: NDArray[Any]) -> None:
    if time_labels.are_uneven(times):
        warn(
            "The times of histories are uneven, and were read as consecutive. If some are missing, "
            "the report shows how many. Pass the study's times as calendar=.",
            PrivacyWarning,
        )

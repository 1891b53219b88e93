"""The labels of time: a dictionary's keys, or the index of a table."""

import datetime
import numbers
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras._inputs.node_labels import is_missing

_UNEVEN = 1.5  # a day is missing if one spacing is this many times another; months differ by less


def moment(label: Any) -> Any:
    """Return a label as a number, a datetime or a timedelta, or None if it is none of them."""
    label = getattr(label, "start_time", label)  # of a pandas Period
    if is_missing(label):
        return None
    if isinstance(label, str):
        return _parsed(label)
    if isinstance(label, np.datetime64):
        return label.astype("datetime64[us]").item()
    if isinstance(label, np.timedelta64):
        return label.astype("timedelta64[us]").item()
    if isinstance(label, numbers.Real | datetime.datetime | datetime.timedelta):
        return label
    if isinstance(label, datetime.date):
        return datetime.datetime.combine(label, datetime.time())
    return None


def _parsed(text: str) -> Any:
    """Read only what has one meaning: a whole number, or a date with the year first."""
    if text.isdecimal():
        return int(text)
    text = re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text)
    if re.fullmatch(r"\d{4}-\d\d", text):
        text += "-01"
    with suppress(ValueError):
        return datetime.datetime.fromisoformat(text)
    return None


def moments(labels: Iterable[Any]) -> list[Any] | None:
    """Return every label's `moment`, or None if they cannot all be put in one order."""
    found = [moment(label) for label in labels]
    if any(each is None for each in found):
        return None
    try:
        sorted(found)
    except TypeError:
        return None
    return found


def is_date(label: Any) -> bool:
    return isinstance(moment(label), datetime.datetime)


def are_in_order(found: list[Any]) -> bool:
    return all(earlier <= later for earlier, later in pairwise(found))


def as_times(found: list[Any]) -> NDArray[Any]:
    """Make an array of moments. Dates keep what their own clock showed."""
    if found and isinstance(found[0], datetime.datetime):
        return np.array([date.replace(tzinfo=None) for date in found], dtype="datetime64[us]")
    if found and isinstance(found[0], datetime.timedelta):
        return np.array(found, dtype="timedelta64[us]")
    return np.array(found)


def by_time(snapshots: Mapping[Any, Any], name: str) -> tuple[list[Any], NDArray[Any]]:
    """Return a dictionary's values in the order of its keys, and those keys as times."""
    if hasattr(snapshots, "data_vars"):
        raise TypeError(f"{name} is an xarray Dataset. Pass one of its variables.")
    found = moments(snapshots)
    if found is None:
        raise ValueError(
            f"The keys of {name} must all be numbers, or all dates such as '2024-01-31', but "
            f"they begin {list(snapshots)[:3]}. If it is in order of time, pass "
            f"list({name}.values()). If its values are columns, pass pandas.DataFrame({name})."
        )
    if len(set(found)) < len(found):
        raise ValueError(f"Two keys of {name} are the same time, written in two ways.")
    values = list(snapshots.values())
    order = sorted(range(len(found)), key=found.__getitem__)
    return [values[k] for k in order], as_times([found[k] for k in order])


def check_values(values: Any, name: str) -> None:
    """Refuse a dictionary's values, if its keys show that they are not in order of time."""
    found = moments(getattr(values, "mapping", ()))
    if found and not are_in_order(found):
        raise ValueError(
            f"{name} holds the values of a dictionary whose keys are not in order. Pass the "
            f"dictionary itself, or list({name}) to keep this order."
        )


def are_uneven(times: NDArray[Any]) -> bool:
    """Whether some time seems to be missing."""
    if times.dtype.kind not in "iufmM" or len(times) < 3:
        return False
    spacings = np.diff(times)
    return bool(spacings.max() > _UNEVEN * spacings.min())

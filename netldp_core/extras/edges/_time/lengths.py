"""Lengths of time, as the user gives them in `every` and `duration_unit`."""

import datetime
import numbers
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from netldp_core import _checks
from netldp_core._checks import warn

LARGEST = 2**62  # the sum of two numbers under this still fits 64 bits
_CALENDAR_LENGTH = re.compile(r"(\d*)\s*(M|(?i:mo|months?|q|quarters?|y|yrs?|years?))")
_MONTHS_IN = {"m": 1, "q": 3, "y": 12}
_MOST_CALENDAR_UNITS = 9_999
_FIXED_LENGTH = re.compile(r"(\d+(\.\d+)?\s*[A-Za-z]+\s*)+")


def length(value: object, name: str) -> tuple[float, str]:
    """Return a positive length of time, and its unit: "us", "M" for months, or "" for none."""
    if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
        return _plain(value, name), ""
    advice = (
        f"{name} must be a number, or a duration such as '5min', '7D' or '1M' (a month); "
        f"got {value!r}."
    )
    if not isinstance(value, str | datetime.timedelta | np.timedelta64):
        raise TypeError(advice)
    if months := _months(value):
        return months, "M"
    if microseconds := _microseconds(value, name):
        return microseconds, "us"
    raise ValueError(advice)


def spelt(duration: str) -> str:
    """Give each unit the case that pandas wants."""
    return re.sub(r"(?<![a-z])[dw](?![a-z])", lambda unit: unit[0].upper(), duration.lower())


def _plain(value: object, name: str) -> float:
    size = _checks.positive(value, name)
    if size >= LARGEST:
        raise ValueError(f"{name} is too large: it must be under {LARGEST:.2g}, got {size:g}.")
    return int(size) if size.is_integer() else size


def _months(value: object) -> int | None:
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] in ("M", "Y"):
        value = str(value)
    found = _CALENDAR_LENGTH.fullmatch(value) if isinstance(value, str) else None
    if not found:
        return None
    count = int(found[1] or 1)
    return count * _MONTHS_IN[found[2][0].lower()] if count <= _MOST_CALENDAR_UNITS else None


def _microseconds(value: str | datetime.timedelta | np.timedelta64, name: str) -> int | None:
    if isinstance(value, str):
        counted = value if value[:1].isdigit() else f"1{value}"
        text = re.sub(r"(?i)weeks?", "W", counted)
        # pandas reads a bare "5" as nanoseconds, and "1MS" may be a month or a millisecond.
        if not _FIXED_LENGTH.fullmatch(text) or re.search(r"M[SE]?\b", text):
            return None
        if re.fullmatch(r"\d+\s*m", text):
            warn(f"{name}={text!r} was read as minutes. Write 'min' for them, or 'M' for months.")
        value = spelt(text)
    with suppress(ValueError, OverflowError):
        size = int(pd.Timedelta(value).to_timedelta64().astype("timedelta64[us]").view(np.int64))
        if size > 0:
            return size
    return None

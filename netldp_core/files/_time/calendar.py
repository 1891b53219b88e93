"""The bins: how wide they are, where they begin and end, and on whose clock."""

import datetime
import numbers
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._warnings import warn

_DAY = 86_400 * 10**6
_MONTHS = re.compile(r"(\d*)\s*(M|(?i:mo|months?|q|quarters?|y|yrs?|years?))")


def spelt(duration: str) -> str:
    """Give each unit the case that pandas wants."""
    return re.sub(r"(?<![a-z])[dw](?![a-z])", lambda unit: unit[0].upper(), duration.lower())


def length(value: object, name: str) -> tuple[float, str]:
    """Return a positive length of time, and its unit: "us", "M" for months, or "" for none."""
    if isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64):
        size = _checks.positive(value, name)
        return int(size) if size.is_integer() else size, ""
    advice = f"{name} must be a number, or a duration such as '5min', '7D' or '1M' (a month); "
    advice += f"got {value!r}."
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] in ("M", "Y"):
        value = str(value)
    if isinstance(value, str):
        if (found := _MONTHS.fullmatch(value)) and 0 < int(found[1] or 1) < 10_000:
            return int(found[1] or 1) * {"m": 1, "q": 3, "y": 12}[found[2][0].lower()], "M"
        # pandas reads a bare "5" as nanoseconds, and "1MS" may be a month or a millisecond.
        value = re.sub(r"(?i)weeks?", "W", value if value[:1].isdigit() else f"1{value}")
        if not re.fullmatch(r"(\d+(\.\d+)?\s*[A-Za-z]+\s*)+", value) or re.search(
            r"M[SE]?\b", value
        ):
            raise ValueError(advice)
        if re.fullmatch(r"\d+\s*m", value):
            warn(f"{name}={value!r} was read as minutes. Write 'min' for them, or 'M' for months.")
        value = spelt(value)
    if not isinstance(value, str | datetime.timedelta | np.timedelta64):
        raise TypeError(advice)
    with suppress(ValueError):
        if (size := int(pd.Timedelta(value).to_timedelta64().astype("m8[us]").view("i8"))) > 0:
            return size, "us"
    raise ValueError(advice)


def _bound(value: Any, name: str, dated: bool, timezone: Any) -> float | None:
    """Return `start` or `end` as a number, or as microseconds on the calendar's clock."""
    if value is None:
        return None
    if not dated:
        if abs(number := _checks.number(value, f"With a number for every=, {name}")) >= 2**62:
            raise ValueError(f"{name} is too far from 0, got {value!r}.")
        return int(value) if number.is_integer() else number
    stamp = None
    if isinstance(value, datetime.date | np.datetime64) or (
        isinstance(value, str) and re.match(r"\d{4}(-|\d{4}|$)", value)
    ):
        with suppress(ValueError):
            stamp = pd.Timestamp(str(value) if isinstance(value, str) else value)
    if stamp is None or pd.isna(stamp):
        raise ValueError(
            f"With a duration for every=, {name} must be a date such as '2024-01-31' or "
            f"'2024-01-31 09:00', got {value!r}."
        )
    if stamp.utcoffset() and timezone is None:
        raise ValueError(
            f"{name} has a UTC offset. Say whose clock the bins follow with timezone=."
        )
    if stamp.tz:
        stamp = stamp.tz_convert(timezone).tz_localize(None)
    return int(stamp.to_datetime64().astype("M8[us]").view("i8"))


def _check_timezone(timezone: Any, dated: bool) -> None:
    if not dated:
        raise ValueError("With timezone=, every= must be a duration such as '1D'.")
    # pandas would take "UTC+1" and "+1:30" too, but not as they are meant.
    named = isinstance(timezone, str) and re.fullmatch(r"[A-Za-z]+(/.+)?|[+-]\d\d:\d\d", timezone)
    if named or isinstance(timezone, datetime.tzinfo):
        with suppress(KeyError, ValueError, OSError):
            pd.Timestamp(0, tz=timezone)
            return
    raise ValueError(
        f"timezone must be a name such as 'Europe/London', or an offset such as '+05:30'; "
        f"got {timezone!r}."
    )


def _month(times: Any) -> Any:
    return np.asarray(times).astype("M8[us]").astype("M8[M]").astype(np.int64)


def _month_begins(months: Any) -> Any:
    return np.asarray(months).astype("M8[M]").astype("M8[us]").astype(np.int64)


@dataclass(frozen=True)
class Calendar:
    """Bins numbered from `start`, or else from 0. Dates are microseconds on the local clock."""

    width: float
    unit: str
    start: float | None
    end: float | None
    timezone: Any

    @classmethod
    def of(cls, every: object, start: object, end: object, timezone: object) -> "Calendar":
        width, unit = length(every, "every")
        if timezone is not None:
            _check_timezone(timezone, bool(unit))
        first = _bound(start, "start", bool(unit), timezone)
        last = _bound(end, "end", bool(unit), timezone)
        if first is not None and last is not None and last <= first:
            raise ValueError(f"end must be after start, got start={start!r} and end={end!r}.")
        calendar = cls(width, unit, first, last, timezone)
        if unit == "M" and calendar._into_month >= 28 * _DAY:
            raise ValueError(f"start must be a day that every month has, got {start!r}.")
        if last is not None and calendar.before(last) == calendar.bins(last):
            warn(
                f"end={end!r} cuts the last snapshot short, which may look like a change. "
                f"The nearest ends of a whole bin are "
                f"{' and '.join(map(str, calendar.labels(int(calendar.bins(last)), 2)))}."
            )
        return calendar

    @property
    def _origin(self) -> float:
        return self.start or 0

    @property
    def _into_month(self) -> Any:
        return self._origin - _month_begins(_month(self._origin))

    def local(self, times: NDArray[Any]) -> NDArray[Any]:
        """Turn times in UTC into what the local clock showed."""
        if self.timezone is None:
            return times
        index = pd.DatetimeIndex(times.astype("M8[us]"), tz="UTC").tz_convert(self.timezone)
        local = np.asarray(index.tz_localize(None).to_numpy().astype("M8[us]").astype(np.int64))
        if self.unit == "us" and self.width < _DAY and np.ptp(local - times):
            warn(
                f"The clocks change in {self.timezone} within the file's times. An hour that is "
                "skipped is empty, and one that is repeated holds the edges of both. For "
                "snapshots of equal length, give timezone= as an offset such as '+01:00'."
            )
        return local

    def _steps(self, times: Any, side: int) -> Any:
        """Return the bin of each time, or with side −1 that of the moment before it."""
        times, nudge = np.asarray(times), side < 0
        if self.unit == "M":
            return (_month(times - self._into_month - nudge) - _month(self._origin)) // self.width
        offsets = times - self._origin
        if offsets.dtype.kind != "f" and isinstance(self.width, int) and self.width < 2**63:
            return (offsets - nudge) // self.width
        # 0.3 / 0.1 is a little under 3 in floats, and must not fall into the bin before.
        slack = 4 * np.spacing(np.maximum(abs(times), abs(self._origin)) / self.width)
        return np.floor(offsets / self.width + side * slack)

    def bins(self, times: Any) -> Any:
        return self._steps(times, 1)

    def before(self, times: Any) -> Any:
        """Return the last bin to begin before each time."""
        return self._steps(times, -1)

    def labels(self, first: int, count: int) -> NDArray[Any]:
        """Return the time at which each bin begins, to the second unless it needs to be finer."""
        steps = np.arange(first, first + count) * self.width
        if not self.unit:
            return steps + self._origin
        if self.unit == "M":
            begins = _month_begins(steps + _month(self._origin)) + self._into_month
        else:
            begins = steps + self._origin
        fine = self._origin % 10**6 or (self.unit == "us" and self.width % 10**6)
        return np.asarray(begins.astype("M8[us]"), "M8[us]" if fine else "M8[s]")


def check_months(every: object, times: NDArray[Any]) -> None:
    """Warn if "5M" was more likely meant as minutes."""
    short = isinstance(every, str) and every.endswith("M") and np.ptp(times) < 28 * _DAY
    if short and (times % _DAY).any():
        warn(
            f"every={every!r} was read as months, but the times span less than one. Write 'min' "
            "for minutes, or 'month'."
        )

"""The bins: how wide they are, where they begin and end, and on whose clock."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._checks import warn
from netldp_core.extras.edges._time.lengths import LARGEST, length

_SECOND = 10**6  # microseconds
_DAY = 86_400 * _SECOND
_SHORTEST_MONTH = 28 * _DAY
_ROUNDING_STEPS = 4  # a quotient may be out by this many of a float's last digit
_ZONE = re.compile(r"[A-Za-z]+(/.+)?|[+-]\d\d:\d\d")  # pandas would misread "UTC+1" and "+1:30"


@dataclass(frozen=True)
class Calendar:
    """Bins numbered from `start`, or else from 0. Dates are microseconds on the local clock."""

    width: float
    unit: str  # of the width, as `length` gives it
    start: float | None
    end: float | None
    timezone: Any

    @classmethod
    def of(cls, every: object, start: object, end: object, timezone: object) -> "Calendar":
        """Check `read_edges`' options of these names."""
        width, unit = length(every, "every")
        if timezone is not None:
            _check_timezone(timezone, is_dated=bool(unit))
        first = _bound(start, "start", unit, timezone)
        last = _bound(end, "end", unit, timezone)
        if first is not None and last is not None and last <= first:
            raise ValueError(f"end must be after start, got start={start!r} and end={end!r}.")

        calendar = cls(width, unit, first, last, timezone)
        if unit == "M" and calendar._into_month >= _SHORTEST_MONTH:
            raise ValueError(f"start must be a day that every month has, got {start!r}.")
        if last is not None and calendar._is_inside_a_bin(last):
            earlier, later = calendar.labels(int(calendar.bins(last)), 2)
            warn(
                f"end={end!r} cuts the last snapshot short, which may look like a change. "
                f"The nearest ends of a whole bin are {earlier} and {later}."
            )
        return calendar

    def bins(self, times: Any) -> Any:
        """Return the bin of each time."""
        return self._bins(np.asarray(times), just_before=False)

    def before(self, times: Any) -> Any:
        """Return the last bin to begin before each time."""
        return self._bins(np.asarray(times), just_before=True)

    def labels(self, first: int, count: int) -> NDArray[Any]:
        """Return the time at which each bin begins, to the second unless it needs to be finer."""
        if self.unit == "M":
            months = _month(self._origin) + self.width * np.arange(first, first + count)
            begins = _month_begins(months) + self._into_month
        else:
            begins = np.arange(first, first + count) * self.width + self._origin
        if not self.unit:
            return np.asarray(begins)
        dates = np.asarray(begins).view("datetime64[us]")
        has_fractions = self._origin % _SECOND or (self.unit == "us" and self.width % _SECOND)
        return dates if has_fractions else dates.astype("datetime64[s]")

    def local(self, times: NDArray[Any]) -> NDArray[Any]:
        """Turn times in UTC into what the local clock showed."""
        if self.timezone is None:
            return times
        in_utc = pd.DatetimeIndex(times.astype("datetime64[us]"), tz="UTC")
        on_the_wall = in_utc.tz_convert(self.timezone).tz_localize(None)
        local = on_the_wall.to_numpy().astype("datetime64[us]").view(np.int64)
        if self.unit == "us" and self.width < _DAY and np.ptp(local - times):
            warn(
                f"The clocks change in {self.timezone} within the file's times. An hour that is "
                "skipped is empty, and one that is repeated holds the edges of both. For "
                "snapshots of equal length, give timezone= as an offset such as '+01:00'."
            )
        return local

    @property
    def _origin(self) -> float:
        return self.start or 0

    @property
    def _into_month(self) -> Any:
        """How long after the beginning of its month each monthly bin begins."""
        return self._origin - _month_begins(_month(self._origin))

    def _is_inside_a_bin(self, time: float) -> bool:
        return bool(self.before(time) == self.bins(time) and np.isfinite(self.bins(time)))

    def _bins(self, times: NDArray[Any], just_before: bool) -> Any:
        tick = 1 if just_before else 0
        if self.unit == "M":
            months = _month(times - self._into_month - tick) - _month(self._origin)
            return months // self.width
        offsets = times - self._origin
        if offsets.dtype.kind != "f" and isinstance(self.width, int):
            offsets -= tick
            offsets //= self.width
            return offsets

        # 0.3 / 0.1 is a little under 3 in floats, and must not fall into the bin before.
        with np.errstate(over="ignore", invalid="ignore"):  # too fine a bin is refused later
            sizes = np.maximum(abs(times), abs(self._origin)) / self.width
            slack = _ROUNDING_STEPS * np.spacing(sizes)
            return np.floor(offsets / self.width + (-slack if just_before else slack))


def check_months(every: object, times: NDArray[Any]) -> None:
    """Warn if "5M" was more likely meant as minutes."""
    is_abbreviated = isinstance(every, str) and every.endswith("M")
    if is_abbreviated and np.ptp(times) < _SHORTEST_MONTH and (times % _DAY).any():
        warn(
            f"every={every!r} was read as months, but the times span less than one. Write 'min' "
            "for minutes, or 'month'."
        )


def _month(times: Any) -> Any:
    """Count the months from January 1970 to each time."""
    return np.asarray(times).astype("datetime64[us]").astype("datetime64[M]").astype(np.int64)


def _month_begins(months: Any) -> Any:
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[us]").astype(np.int64)


def _bound(value: Any, name: str, unit: str, timezone: Any) -> float | None:
    """Return `start` or `end` as a number, or as microseconds on the calendar's clock."""
    if value is None:
        return None
    if not unit:
        number = _checks.number(value, f"With a number for every=, {name}")
        if abs(number) >= LARGEST:
            raise ValueError(f"{name} is too far from 0, got {value!r}.")
        return int(value) if number.is_integer() else number

    stamp = _timestamp(value, name)
    if stamp.utcoffset() and timezone is None:
        raise ValueError(
            f"{name} has a UTC offset. Say whose clock the bins follow with timezone=."
        )
    if stamp.tz:
        stamp = stamp.tz_convert(timezone).tz_localize(None)
    return int(stamp.to_datetime64().astype("datetime64[us]").view(np.int64))


def _timestamp(value: Any, name: str) -> pd.Timestamp:
    has_year_first = isinstance(value, str) and re.match(r"\d{4}(-|\d{4}|$)", value)
    if has_year_first or isinstance(value, datetime.date | np.datetime64):
        with suppress(ValueError):
            stamp = pd.Timestamp(str(value) if has_year_first else value)
            if not pd.isna(stamp):
                return stamp
    raise ValueError(
        f"With a duration for every=, {name} must be a date such as '2024-01-31' or "
        f"'2024-01-31 09:00', got {value!r}."
    )


def _check_timezone(timezone: Any, is_dated: bool) -> None:
    if not is_dated:
        raise ValueError("With timezone=, every= must be a duration such as '1D'.")
    is_named = isinstance(timezone, str) and _ZONE.fullmatch(timezone)
    if is_named or isinstance(timezone, datetime.tzinfo):
        with suppress(KeyError, ValueError, OSError):
            pd.Timestamp(0, tz=timezone)
            return
    raise ValueError(
        f"timezone must be a name such as 'Europe/London', or an offset such as '+05:30'; "
        f"got {timezone!r}."
    )

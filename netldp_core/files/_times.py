"""From a column of text to the number of each row's bin."""

import datetime
import numbers
import re
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core.files._cells import Table, Texts

NUMBER = re.compile(r"[+-]?(\d[\d.,\s]*|[.,]\d+)([eE][+-]?\d+)?")
CLOCK = re.compile(
    r"(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*([ap]m)?\s*(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?", re.I
)
_YEAR_FIRST = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?|\d{4}-\d\d$")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?![\d.])")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_IN_WORDS = re.compile(rf"\d\d?[ -]{_MONTH}[ ,-]+(\d{{4}}|\d\d)\b|{_MONTH} \d\d?,? \d{{4}}", re.I)
_MICROSECONDS = {"s": 10**6, "ms": 10**3, "us": 1, "ns": 1e-3, "excel": 86_400 * 10**6}
_UNIX = (3.2e8, 4.1e9)  # seconds from 1980 to 2100; outside these, a unit is not guessed
_UNREADABLE = "has a time that cannot be read. Mend it, or pass time_format= or columns=."


def is_date(cell: str) -> bool:
    return any(form.match(cell) for form in (_YEAR_FIRST, _YEAR_LAST, _IN_WORDS))


def is_unix(cell: str) -> bool:
    plain = re.fullmatch(r"\d+([.,]\d*)?([eE]\+?\d+)?", cell)
    value = float(cell.replace(",", ".")) if plain else 0
    return any(_UNIX[0] < value / 1000**k < _UNIX[1] for k in range(4))


def bin_width(every: object) -> float | np.timedelta64:
    """Return `every` as a positive number, or as a positive duration in microseconds."""
    if isinstance(every, numbers.Real) and not isinstance(every, np.timedelta64):
        width = _checks.positive(every, "every")
        return int(width) if width.is_integer() else width
    advice = (
        f"every must be a number, or a fixed duration such as '5min', '1h' or '7D'; got {every!r}."
    )
    if isinstance(every, str):
        # pandas reads a bare "5" as nanoseconds, and "1M" may mean a month or a minute.
        every = re.sub(r"(?i)weeks?", "W", every if every[:1].isdigit() else f"1{every}")
        if not re.fullmatch(r"(\d+(\.\d+)?\s*[A-Za-z]+\s*)+", every) or re.search(
            r"M[SE]?\b", every
        ):
            raise ValueError(advice)
        every = re.sub(r"(?<![a-z])[dw](?![a-z])", lambda unit: unit[0].upper(), every.lower())
    if not isinstance(every, str | datetime.timedelta | np.timedelta64):
        raise TypeError(advice)
    try:
        duration = pd.Timedelta(every).to_timedelta64().astype("m8[us]")
    except ValueError as error:
        raise ValueError(advice) from error
    if not duration > np.timedelta64(0, "us"):
        raise ValueError(advice)
    return np.timedelta64(duration, "us")


@dataclass(frozen=True)
class Clock:
    """The distinct times of a table, each with the first row that has it, and how to read them."""

    table: Table
    values: Texts
    dayfirst: bool | None
    decimal: str | None
    time_format: str | None

    def _numbers(self) -> NDArray[Any]:
        text = "\n".join(self.values)
        if re.search(r"[^\d\n]", text):
            self.table.require([bool(NUMBER.fullmatch(v)) for v in self.values], _UNREADABLE)
            decimal = self.decimal or self._decimal_mark(text)
            group = "," if decimal == "." else "."
            text = re.sub(rf"(?<=\d)[{group} \xa0\u202f](?=\d{{3}}(?!\d))", "", text)
            cells = text.replace(decimal, "d").replace(group, "?").replace("d", ".").split("\n")
            rounded = [bool(re.fullmatch(r"\d\.\d{1,6}E\+(09|1\d)", cell)) for cell in cells]
            self.table.require(
                ~np.array(rounded), "has a time whose last digits a spreadsheet lost."
            )
        else:
            cells = self.values.tolist()
        result = np.asarray(pd.to_numeric(np.array(cells, dtype=object), errors="coerce"))
        self.table.require(abs(result.astype(np.float64)) < 2**63, _UNREADABLE)
        return result

    def _decimal_mark(self, text: str) -> str:
        if both := re.search(r"\.\d{3}(,)|,\d{3}(\.)", text):
            return both[1] or both[2]
        for mark, other in (".,", ",."):
            if re.search(rf"[{mark}]\d{{3}}[{mark}]", text):
                return other
        mark = "," if "," in text else "."
        if mark == "," or self.table.separator == ";":
            marked = np.array([mark in value for value in self.values])
            thousands = np.array(
                [bool(re.fullmatch(r"-?[1-9]\d{0,2}.\d{3}", v)) for v in self.values]
            )
            if thousands[marked].all():
                self.table.require(
                    ~marked, f"has a {mark!r} that may mark thousands. Pass decimal=."
                )
        return mark

    def _is_day_first(self, days: list[str]) -> bool:
        codes, distinct = pd.factorize(np.array(days, dtype=object))
        parts = [_YEAR_LAST.match(day) for day in distinct]
        if self.dayfirst is not None or not any(parts):
            return bool(self.dayfirst)
        fields = np.array([[int(p[1]), int(p[3]), len(p[4])] if p else [0, 0, 4] for p in parts])
        fields = fields[codes]
        european, american = (fields[:, :2] > 12).T
        if european.any() and american.any():
            line = self.table.lines[european.argmax()]
            self.table.require(
                ~american, f"has the month first, but line {line} has the day first."
            )
        dotted = all(p[2] == "." for p in parts if p)
        # With a short year, 24/01/05 could have the year first too.
        if american.any() or ((dotted or european.any()) and fields[:, 2].min() == 4):
            return not american.any()
        sure = (fields[:, 0] == fields[:, 1]) & (fields[:, 2] == 4)
        self.table.require(
            sure, "may have the day or the month first. Pass dayfirst=True or False."
        )
        return True

    def _dates(self) -> NDArray[Any]:
        """Write every time in the ISO form, which pandas reads strictly and fast."""
        split = re.compile(r"(.*?)(?:[\sT,]+(\d\d?:.*))?", re.S)
        parts = [m.groups("") for value in self.values if (m := split.fullmatch(value))]
        dayfirst = self._is_day_first([day for day, _ in parts])

        @cache
        def iso_day(day: str) -> str:
            if found := _YEAR_LAST.fullmatch(day):
                month, number = (found[3], found[1]) if dayfirst else (found[1], found[3])
                year = found[4] if len(found[4]) == 4 else f"{(int(found[4]) - 69) % 100 + 1969}"
                return f"{year}-{month:0>2}-{number:0>2}"
            if _IN_WORDS.fullmatch(day):
                return str(
                    pd.to_datetime([day], format="mixed", dayfirst=True, errors="coerce")[0]
                )[:10]
            return re.sub("[/.]", "-", day) if _YEAR_FIRST.fullmatch(day) else "?"

        @cache
        def iso_clock(clock: str) -> tuple[str, bool]:
            if not (found := CLOCK.fullmatch(clock)):
                return "?" if clock else "", False
            hour, rest, half, zone = (part.upper() for part in found.groups(""))
            if half:
                hour = str(int(hour) % 12 + 12 * (half == "PM")) if int(hour) <= 12 else "?"
            return f"T{hour:0>2}{rest.replace(',', '.')}{'Z' if zone.isalpha() else zone}", bool(
                zone
            )

        clocks = [iso_clock(clock) for _, clock in parts]
        texts = [iso_day(day) + clock for (day, _), (clock, _) in zip(parts, clocks, strict=True)]
        instants = self._instants(texts, "ISO8601")
        zoned = np.array([zone for _, zone in clocks])
        self.table.require(zoned == zoned[0], "and the first row differ in having a UTC offset.")
        return instants

    def _instants(self, texts: Any, form: str) -> NDArray[Any]:
        parsed = pd.to_datetime(
            pd.Index(texts, dtype=object),
            format=form,
            utc=True,
            errors="coerce",
            dayfirst=form == "mixed" and bool(self.dayfirst),
        )
        self.table.require(~parsed.isna(), _UNREADABLE)
        return np.asarray(parsed.tz_localize(None).to_numpy().astype("M8[us]").astype(np.int64))

    def _from_epoch(self) -> NDArray[Any]:
        values, unit = self._numbers(), self.time_format
        if unit is None:
            compact = [
                re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d", v) for v in self.values[:999]
            ]
            if all(compact):  # 2024013109 is a Unix time too
                self.table.refuse(0, "may hold a date. Pass time_format='%Y%m%d%H', or else 's'.")
            short = r"\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])[0-5]\d"
            if len(values) > 1 and all(re.fullmatch(short, value) for value in self.values):
                warnings.warn(
                    f"Times such as {self.values[0]} were read as Unix times, but all could be "
                    "dates. To settle it, pass time_format='%y%m%d%H%M', or else 's'.",
                    stacklevel=5,
                )
            middle = float(np.median(values))
            unit = min(
                ("s", "ms", "us", "ns"),
                key=lambda u: abs(np.log(max(middle, 1) * _MICROSECONDS[u] / 1e15)),
            )
            seconds = values * (_MICROSECONDS[unit] / 1e6)
            self.table.require(
                (_UNIX[0] < seconds) & (seconds < _UNIX[1]),
                "has a time of unknown unit. Give every= as a number in the file's own unit, "
                f"or pass time_format= a pattern like '%Y%m%d' or one of {list(_MICROSECONDS)}.",
            )
        values = values - 25_569 if unit == "excel" else values  # its day 0 is 30 December 1899
        self.table.require(abs(values * float(_MICROSECONDS[unit])) < 2**62, _UNREADABLE)
        if values.dtype.kind == "f":  # a spreadsheet's fraction of a day is good to about a second
            return np.asarray(
                np.round(values * _MICROSECONDS[unit], -6 if unit == "excel" else 0), np.int64
            )
        return np.asarray(values // 1000 if unit == "ns" else values * _MICROSECONDS[unit])

    def bins(self, width: float | np.timedelta64) -> NDArray[Any]:
        """Return each time over the width, rounded down."""
        sample = self.values[:200]
        dated = 2 * sum(map(is_date, sample)) >= len(sample)
        if isinstance(width, np.timedelta64):
            if self.time_format and self.time_format not in _MICROSECONDS:
                instants = self._instants(self.values, self.time_format)
            else:
                instants = self._dates() if dated and not self.time_format else self._from_epoch()
            return np.asarray(instants // width.astype(np.int64))
        if dated or self.time_format:
            self.table.refuse(0, "has a date, so every= must be a duration such as '5min' or '1D'.")
        values = self._numbers()
        if values.dtype.kind != "f" and isinstance(width, int) and width < 2**63:
            return np.asarray(values // width)
        # 0.3 / 0.1 is a little under 3 in floats, and must not fall into the bin before.
        ratios = values / width
        return np.asarray(np.floor(ratios + 4 * abs(np.spacing(ratios))))


def binned(
    table: Table, stamps: Texts, width: float | np.timedelta64, *options: Any
) -> NDArray[Any]:
    """Return each row's bin. Every distinct time is read once, with the options of `Clock`."""
    codes, values = pd.factorize(stamps)
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
    return np.asarray(Clock(table.rows(firsts), values, *options).bins(width)[codes])


def starts(first: int, count: int, width: float | np.timedelta64) -> NDArray[Any]:
    """Return the time at which each bin begins, to the second unless it needs to be finer."""
    numbers = np.arange(first, first + count)
    if not isinstance(width, np.timedelta64):
        return numbers * width
    return (numbers * width + np.datetime64(0, "us")).astype(
        "M8[us]" if width % np.timedelta64(1, "s") else "M8[s]"
    )

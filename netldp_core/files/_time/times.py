"""From a column of text to numbers, or to microseconds since 1970."""

import re
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._warnings import warn
from netldp_core.files._table.cells import Table, Texts, each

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
_DIGITS = re.compile(
    r"(19|20)\d\d(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){0,2})?)?"
)
_OFFSET = re.compile(r"(?i)\d(:\d\d|T\d{4})[\d:.,]* ?([ap]m )?(z|utc|gmt|[+-]\d\d(:?\d\d)?)$")


def is_date(cell: str) -> bool:
    return any(form.match(cell) for form in (_YEAR_FIRST, _YEAR_LAST, _IN_WORDS))


def is_unix(cell: str) -> bool:
    plain = re.fullmatch(r"\d+([.,]\d*)?([eE]\+?\d+)?", cell)
    value = float(cell.replace(",", ".")) if plain else 0
    return any(_UNIX[0] < value / 1000**k < _UNIX[1] for k in range(4))


def _mostly_dates(values: Texts) -> bool:
    return 2 * sum(map(is_date, values[:200])) >= len(values[:200])


def _date_pattern(values: Texts) -> tuple[str, bool]:
    """Return the pattern, if any, by which most of these digits are dates, and whether all are."""
    sample = [value.removesuffix(".0") for value in values[:: len(values) // 999 + 1]]
    sizes = [len(value) for value in sample if _DIGITS.fullmatch(value)]
    size = max(set(sizes), key=sizes.count, default=0)
    share = sizes.count(size) / len(sample)
    return "%Y%m%d%H%M%S"[: size - 2] if share > 0.6 else "", share == 1


@dataclass(frozen=True)
class Times:
    """A time for each row."""

    values: NDArray[Any]
    utc: bool = False  # rather than what some clock on the wall showed
    unit: str | None = None  # in which the file counts from 1970


@dataclass(frozen=True)
class Clock:
    """How to read times. Each distinct one is read once, and blamed on the first row to have it."""

    table: Table
    unit: str  # that of the bins: with none, times stay numbers, and with months 2024 is a year
    dayfirst: bool | None
    decimal: str | None
    time_format: str | None
    advice: str = ""  # one more cure for a time that cannot be read

    def read(self, cells: Texts, rows: NDArray[Any]) -> Times:
        """Read cells that come from the given rows of the table."""
        codes, values = pd.factorize(cells)
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        clock = replace(self, table=self.table.rows(rows[firsts]))
        times = clock._as_dates(values) if self.unit else Times(clock._as_numbers(values))
        return replace(times, values=times.values[codes])

    def _readable(self, good: Any) -> None:
        problem = "has a time that cannot be read. Mend it, or pass time_format= or columns=."
        self.table.require(good, problem + self.advice)

    def _as_numbers(self, values: Texts) -> NDArray[Any]:
        if _mostly_dates(values) or self.time_format not in (None, "", "number"):
            self.table.refuse(0, "has a date, so every= must be a duration such as '5min' or '1D'.")
        return self._numbers(values)

    def _as_dates(self, values: Texts) -> Times:
        if self.time_format == "number":
            raise ValueError("With time_format='number', every= must be a number too.")
        if self.time_format in _MICROSECONDS:
            return self._from_epoch(values)
        if self.time_format:
            return self._patterned(values, self.time_format)
        if _mostly_dates(values):
            return self._dates(values)
        pattern, always = _date_pattern(values)
        if pattern == "%Y%m%d%H" and always and len({value[:8] for value in values}) == 1:
            # They could as well be a minute's worth of Unix times.
            self.table.refuse(0, "may hold a date. Pass time_format='%Y%m%d%H', or else 's'.")
        if pattern == "%Y%m" and all("01" <= value[2:4] <= "12" for value in values):
            problem = "was read as a year and a month. Pass time_format='%Y%m', or else '%y%m%d'."
            warn(self.table.about(0, problem))
        if pattern == "%Y%m%d%H" and not always:
            return self._from_epoch(values)
        if self.unit == "M" and all(
            re.fullmatch(r"(1[5-9]|20)\d\d(\.0)?", value) for value in values
        ):
            pattern = "%Y"
        return self._patterned(values, pattern) if pattern else self._from_epoch(values)

    def _patterned(self, values: Texts, pattern: str) -> Times:
        if re.fullmatch("(%[YymdHMS])+", pattern):  # pandas writes 20240131.0 beside a gap
            values = np.array([value.removesuffix(".0") for value in values], dtype=object)
        utc = "%z" in pattern.lower() or bool(each(values[:200], _OFFSET.search).any())
        return Times(self._instants(values, pattern), utc)

    def _numbers(self, values: Texts) -> NDArray[Any]:
        text = "\n".join(values)
        if re.search(r"[^\d\n]", text):
            self._readable([bool(NUMBER.fullmatch(v)) for v in values])
            decimal = self.decimal or self._decimal_mark(values, text)
            group = "," if decimal == "." else "."
            text = re.sub(rf"(?<=\d)[{group} \xa0\u202f](?=\d{{3}}(?!\d))", "", text)
            cells = text.replace(decimal, "d").replace(group, "?").replace("d", ".").split("\n")
            rounded = [bool(re.fullmatch(r"\d\.\d{1,6}E\+(09|1\d)", cell)) for cell in cells]
            self.table.require(
                ~np.array(rounded), "has a time whose last digits a spreadsheet lost."
            )
        else:
            cells = values.tolist()
        result = np.asarray(pd.to_numeric(np.array(cells, dtype=object), errors="coerce"))
        self._readable(abs(result.astype(np.float64)) < 2**63)
        return result

    def _decimal_mark(self, values: Texts, text: str) -> str:
        if both := re.search(r"\.\d{3}(,)|,\d{3}(\.)", text):
            return both[1] or both[2]
        for mark, other in (".,", ",."):
            if re.search(rf"[{mark}]\d{{3}}[{mark}]", text):
                return other
        mark = "," if "," in text else "."
        if mark == "," or self.table.separator == ";":
            marked = np.array([mark in value for value in values])
            thousands = np.array([bool(re.fullmatch(r"-?[1-9]\d{0,2}.\d{3}", v)) for v in values])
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

    def _dates(self, values: Texts) -> Times:
        """Write every time in the ISO form, which pandas reads strictly and fast."""
        split = re.compile(r"(.*?)(?:[\sT,]+(\d\d?:.*))?", re.S)
        parts = [m.groups("") for value in values if (m := split.fullmatch(value))]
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
        return Times(instants, bool(zoned[0]))

    def _instants(self, texts: Any, form: str) -> NDArray[Any]:
        parsed = pd.to_datetime(
            pd.Index(texts, dtype=object),
            format=form,
            utc=True,
            errors="coerce",
            dayfirst=form == "mixed" and bool(self.dayfirst),
        )
        self._readable(~parsed.isna())
        return np.asarray(parsed.tz_localize(None).to_numpy().astype("M8[us]").astype(np.int64))

    def _from_epoch(self, values: Texts) -> Times:
        counts, unit = self._numbers(values), self.time_format
        if not unit:
            short = r"\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-3])[0-5]\d"
            if len(values) > 1 and all(re.fullmatch(short, value) for value in values):
                warn(
                    f"Times such as {values[0]} were read as Unix times, but all could be "
                    "dates. To settle it, pass time_format='%y%m%d%H%M', or else 's'."
                )
            middle = float(np.median(counts))
            unit = min(
                ("s", "ms", "us", "ns"),
                key=lambda u: abs(np.log(max(middle, 1) * _MICROSECONDS[u] / 1e15)),
            )
            seconds = counts * (_MICROSECONDS[unit] / 1e6)
            self.table.require(
                (_UNIX[0] < seconds) & (seconds < _UNIX[1]),
                "has a time of unknown unit. Give every= as a number in the file's own unit, "
                f"or pass time_format= a pattern like '%Y%m%d' or one of {list(_MICROSECONDS)}."
                f"{self.advice}",
            )
        counts = counts - 25_569 if unit == "excel" else counts  # its day 0 is 30 December 1899
        self._readable(abs(counts * float(_MICROSECONDS[unit])) < 2**62)
        if counts.dtype.kind == "f":  # a spreadsheet's fraction of a day is good to about a second
            counts = np.round(counts * _MICROSECONDS[unit], -6 if unit == "excel" else 0)
        else:
            counts = counts // 1000 if unit == "ns" else counts * _MICROSECONDS[unit]
        return Times(counts.astype(np.int64), unit != "excel", unit)


def check_plain(table: Table, cells: Texts, width: float) -> None:
    """Stop digits such as 20231231 from being binned as numbers, with a gap at each month's end."""
    if not _DIGITS.match(cells[len(cells) // 2]) and not _DIGITS.match(cells[0]):
        return
    values = pd.unique(cells)
    pattern, always = _date_pattern(values)
    if not pattern:
        return
    every = {"m": "1M", "d": "1D", "H": "1h", "M": "1min", "S": "1s"}[pattern[-1]]
    problem = (
        f"has a time that looks like a date. Pass time_format={pattern!r} and a duration such as "
        f"every={every!r}, or else time_format='number'."
    )
    # Counting days within one month, or months within one year, leaves no gap.
    shared = len(pattern) - 2 * max(0, int(np.log10(width) // 2))
    if always and shared > 2 and len({value[:shared] for value in values}) > 1:
        table.refuse(0, problem)
    warn(table.about(0, problem))

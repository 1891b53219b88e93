"""Written dates, perhaps with a time of day and a UTC offset, as microseconds since 1970."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core.extras.edges._table.column import ZEROED, Column
from netldp_core.extras.edges._time import days
from netldp_core.extras.edges._time.forms import CLOCK, IN_WORDS, YEAR_LAST
from netldp_core.extras.edges._time.times import Cells, Times

_ISO_SHAPE = re.compile(r"0000-00-00(?:[T ]00:00(?::00(?:\.0+)?)?(?P<offset>Z|[+-]00:?00)?)?")
_CLOCK_BEGINS = re.compile(r"[\sT,]+(?=\d\d?:)")
_DAY_INSIDE = re.compile(
    rf"(?<![\d:./-])(?:{YEAR_LAST.pattern}|{IN_WORDS.pattern.replace('?P<year>', '')})(?![\d:])",
    re.IGNORECASE,
)
_AFTER_NO_YEAR = np.datetime64("0002")  # pandas puts a date that has none in the year 1
_ZONE_NAME = re.compile(r"(?i)(gmt|utc)(?=[+-]\d)|(?<=\d) ?\([a-z ]+\)$")  # beside an offset


def read_dates(cells: Cells, dayfirst: bool | None) -> Times:
    """Read dates in the usual forms. They are put in the ISO form, which pandas reads strictly."""
    shapes = cells.column.shapes()
    have_offsets = {_has_offset(shape) for shape in shapes}
    if have_offsets in ({True}, {False}):
        return Times(_read_iso(cells, shapes), is_utc=True in have_offsets)

    # There are far fewer days, and times of day, than pairs of the two. So they are read apart.
    day_cells, clock_cells = _split(cells)
    midnights = _instants(day_cells, [days.iso_days(day_cells, dayfirst)], "ISO8601")
    clocks = [_iso_clock(text) for text in clock_cells.column.texts()]
    since_midnight = _instants(clock_cells, [[f"1970-01-01{x}" for x in clocks]], "ISO8601")
    has_offset = clock_cells.spread([bool(re.search("[Z+-]", clock)) for clock in clocks])
    return Times(midnights + since_midnight, _all_or_none(cells, has_offset))


def read_mixed(cells: Cells, dayfirst: bool | None) -> Times:
    """Leave each date's form to pandas, but settle the order of day and month for them all."""
    # pandas would take GMT-0600 for six hours east.
    texts = [_ZONE_NAME.sub("", text) for text in cells.column.texts()]
    found = [_DAY_INSIDE.search(text) for text in texts]
    written = Column.of(day[0] if day else "" for day in found)
    rewritten = days.iso_days(cells.part(written), dayfirst, mixed=True)
    for k, day in enumerate(found):
        if day:
            texts[k] = texts[k].replace(day[0], rewritten[written.codes[k]], 1)
    cells = replace(cells, advice=" Write any zone as an offset, such as -0500." + cells.advice)
    instants = _instants(cells, [texts], "mixed")
    has_year = instants.view("datetime64[us]") >= _AFTER_NO_YEAR
    cells.require(has_year, "has a date with no year. Add it, or pass time_format= a pattern.")
    return Times(instants, _all_or_none(cells, cells.spread(_have_offsets(texts))))


def read_patterned(cells: Cells, pattern: str) -> Times:
    """Read dates by a pattern of `strptime`, or by pandas' "ISO8601"."""
    if pattern == "ISO8601":
        instants = _instants(cells, cells.column.pieces(), pattern)
        has_offset = cells.spread(_have_offsets(cells.column.texts()))
        return Times(instants, _all_or_none(cells, has_offset))

    pattern = re.sub(r"(%[MSfp] ?)[+-]\d\d:?\d\d$", r"\1%z", pattern)  # or it would be ignored
    is_utc = bool(re.search(r"(?i)%z|%[MSfp] ?(z|utc|gmt)$", pattern))
    pieces: Iterable[list[str]] = cells.column.pieces()
    if re.fullmatch("(%[YymdHMSGVWU])+", pattern):  # pandas writes 20240131.0 beside a gap
        pieces = ([text.removesuffix(".0") for text in piece] for piece in pieces)
    if re.search("%[VWU]", pattern) and not re.search("%[aAuw]", pattern):
        first_day = " Sun" if "%U" in pattern else " Mon"  # a week alone is not a date to pandas
        pieces = ([text + first_day for text in piece] for piece in pieces)
        pattern += " %a"

    instants = _instants(cells, pieces, pattern)
    if "%y" in pattern:
        instants = _in_our_century(cells, instants)
    return Times(instants, is_utc)


def _read_iso(cells: Cells, shapes: set[str]) -> NDArray[np.int64]:
    """Read dates that are in the ISO form already."""
    shape = next(iter(shapes)).removesuffix("Z")
    if len(shapes) == 1 and not _has_offset(shape):
        with suppress(ValueError):  # NumPy is five times as fast, but names no row
            without_z = cells.column.values.astype(f"S{len(shape)}", copy=False)
            return cells.spread(without_z.astype("datetime64[us]")).view(np.int64)
    return _instants(cells, cells.column.pieces(), "ISO8601")


def _has_offset(shape: str) -> bool | None:
    """Whether an ISO date of this shape has a UTC offset, or None if it is no such date."""
    found = _ISO_SHAPE.fullmatch(shape)
    return found["offset"] is not None if found else None


def _split(cells: Cells) -> tuple[Cells, Cells]:
    """Part each cell into its day and its time of day."""
    day_codes: dict[str, int] = {}
    clock_codes: dict[str, int] = {}
    codes = np.empty((2, len(cells.column.values)), dtype=np.int32)
    for k, text in enumerate(cells.column.texts()):
        day, *rest = _CLOCK_BEGINS.split(text, maxsplit=1)
        codes[0, k] = day_codes.setdefault(day, len(day_codes))
        codes[1, k] = clock_codes.setdefault("".join(rest), len(clock_codes))
    day_cells = cells.part(Column.of(day_codes).rows(codes[0]))
    clock_cells = cells.part(Column.of(clock_codes).rows(codes[1]))
    return day_cells, clock_cells


def _iso_clock(text: str) -> str:
    if not text:
        return ""
    found = CLOCK.fullmatch(text)
    if not found:
        return days.UNREADABLE
    digits, rest, half, zone = (part.upper() for part in found.groups(""))
    hour = int(digits)
    if half and hour > 12:
        return days.UNREADABLE
    if half:
        hour = hour % 12 + (12 if half == "PM" else 0)
    offset = "Z" if zone.isalpha() else zone
    return f"T{hour:02}{rest.replace(',', '.')}{offset}"


def _have_offsets(texts: Iterable[str]) -> list[bool]:
    """Ask pandas which of some readable dates have a UTC offset, once for each shape."""
    by_shape: dict[str, bool] = {}
    answers = []
    for text in texts:
        shape = text.translate(ZEROED)
        if shape not in by_shape:
            by_shape[shape] = pd.Timestamp(text).tzinfo is not None
        answers.append(by_shape[shape])
    return answers


def _all_or_none(cells: Cells, has_offset: NDArray[np.bool_]) -> bool:
    cells.require(has_offset == has_offset[0], "and the first row differ in having a UTC offset.")
    return bool(has_offset[0])


def _instants(cells: Cells, pieces: Iterable[list[str]], pattern: str) -> NDArray[np.int64]:
    """Parse a text for each of the column's values, and return a time for each cell."""
    parsed = []
    for piece in pieces:
        texts = pd.Index(piece, dtype=object)
        try:
            dates = pd.to_datetime(texts, format=pattern, utc=True, errors="coerce", cache=False)
        except (ValueError, re.error) as error:
            raise ValueError(f"time_format is not a pattern that can be used: {error}") from error
        parsed.append(dates.tz_localize(None).to_numpy().astype("datetime64[us]"))
    instants = cells.spread(np.concatenate(parsed))
    cells.require_readable(~np.isnat(instants))
    return instants.view(np.int64)


def _in_our_century(cells: Cells, instants: NDArray[Any]) -> NDArray[np.int64]:
    """Give short years the century that they have without a pattern. %y runs on to 2068."""
    dates = pd.DatetimeIndex(instants.view("datetime64[us]"))
    cells.doubt(~np.isin(dates.year % 100, days.DOUBTFUL_SHORT_YEARS), days.CENTURY_DOUBT)
    is_right = dates.year < days.FIRST_SHORT_YEAR + 100
    dates = dates.where(is_right, dates - pd.DateOffset(years=100))
    return dates.to_numpy().astype("datetime64[us]").view(np.int64)

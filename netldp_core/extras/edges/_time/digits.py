"""Digits that stand for a date: Unix times, 20240131, and a year with a month or a week."""

import re
from collections import Counter

import numpy as np

from netldp_core.extras._inputs import column_names
from netldp_core.extras.edges._time.dates import read_patterned
from netldp_core.extras.edges._time.forms import UNIX_RANGE
from netldp_core.extras.edges._time.numbers import read_numbers
from netldp_core.extras.edges._time.times import Cells, Times

MICROSECONDS = {"s": 10**6, "ms": 10**3, "us": 1, "ns": 1e-3, "excel": 86_400 * 10**6}
_EXCEL_1970 = 25_569  # a spreadsheet's day 0 is 30 December 1899
_USUAL_INSTANT = 1e15  # microseconds; the unit is taken that puts the times nearest this, in 2001
_LATEST_INSTANT = 2**62

_MONTH, _DAY, _HOUR = "(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])", r"([01]\d|2[0-3])"
_DATE = re.compile(rf"(19|20)\d\d{_MONTH}({_DAY}({_HOUR}([0-5]\d){{0,2}})?)?")
_SHORT_DATE = re.compile(rf"\d\d{_MONTH}{_DAY}{_HOUR}[0-5]\d")
_YEAR = re.compile(r"(1[5-9]|20)\d\d(\.0)?")
_YEAR_AND_WEEK = re.compile(r"(?:19|20)\d\d(?P<mark>[-_/ ]?W?)(?P<week>[0-4]\d|5[0-3])(\.0)?")
#: By the number of digits: the pattern, and the bins that suit it.
_PATTERNS = {
    6: ("%Y%m", "1M"),
    8: ("%Y%m%d", "1D"),
    10: ("%Y%m%d%H", "1h"),
    12: ("%Y%m%d%H%M", "1min"),
    14: ("%Y%m%d%H%M%S", "1s"),
}
_CENTURY_DIGITS = 2  # which may vary without leaving a gap
_ONE_YEAR = 100  # as a difference of numbers such as 202401
_SAMPLE = 999  # values, from which a pattern is judged
_MOSTLY = 0.6  # of them must fit it; the others are then reported as broken


def read_digits(cells: Cells, decimal: str | None, *, by_months: bool) -> Times:
    """Read numbers as the dates that they spell, or else as Unix times."""
    texts = cells.column.texts
    if by_months and all(map(_YEAR.fullmatch, texts())):
        return read_patterned(cells, "%Y")
    size, always = _date_digits(cells)
    if size == 0 or (size == 10 and not always):  # a Unix time has ten digits too
        return read_counts(cells, decimal, None)

    if size == 10 and len({text[:8] for text in texts()}) == 1:
        # They could as well be a minute's worth of Unix times.
        cells.refuse("may hold a date. Pass time_format='%Y%m%d%H', or else 's'.")
    if size == 6 and all("01" <= text[2:4] <= "12" for text in texts()):
        cells.warn("was read as a year and a month. Pass time_format='%Y%m', or else '%y%m%d'.")
    pattern, _ = _PATTERNS[size]
    return read_patterned(cells, pattern)


def read_counts(cells: Cells, decimal: str | None, unit: str | None) -> Times:
    """Read counts of seconds or the like since 1970, or a spreadsheet's days."""
    counts = read_numbers(cells, decimal)
    unit = unit or _unix_unit(cells, counts)
    if unit == "excel":
        counts = counts - _EXCEL_1970
    largest = _LATEST_INSTANT / MICROSECONDS[unit]
    cells.require_readable((-largest < counts) & (counts < largest))

    if counts.dtype.kind == "f":
        # A spreadsheet's fraction of a day is good to about a second.
        instants = np.round(counts * MICROSECONDS[unit], -6 if unit == "excel" else 0)
    elif unit == "ns":
        instants = counts // 1000
    else:
        instants = counts * MICROSECONDS[unit]
    return Times(instants.astype(np.int64, copy=False), is_utc=unit != "excel", unit=unit)


def _unix_unit(cells: Cells, counts: np.ndarray) -> str:
    texts = cells.column.texts
    if all(map(_SHORT_DATE.fullmatch, texts())) and len(set(texts())) > 1:
        cells.warn(
            "has times that were read as Unix times, but all could be dates. To settle it, pass "
            "time_format='%y%m%d%H%M', or else 's'."
        )
    middle = max(1.0, float(np.median(counts[:: len(counts) // _SAMPLE + 1])))
    unit = min(
        ("s", "ms", "us", "ns"),
        key=lambda unit: abs(np.log(middle * MICROSECONDS[unit] / _USUAL_INSTANT)),
    )
    low, high = (seconds * 1e6 / MICROSECONDS[unit] for seconds in UNIX_RANGE)
    cells.require(
        (low < counts) & (counts < high),
        "has a time of unknown unit. Give every= as a number in the file's own unit, or pass "
        f"time_format= a pattern like '%Y%m%d' or one of {list(MICROSECONDS)}.{cells.advice}",
    )
    return unit


def _date_digits(cells: Cells) -> tuple[int, bool]:
    """Return the length at which most values are dates, or 0, and whether all of them are."""
    sample = [text.removesuffix(".0") for text in cells.column.sample(_SAMPLE)]
    sizes = Counter(len(text) for text in sample if _DATE.fullmatch(text))
    for size, count in sizes.most_common(1):
        if count > _MOSTLY * len(sample):
            return size, count == len(sample)
    return 0, False


def check_plain(cells: Cells, width: float) -> None:
    """Stop digits such as 20231231 from being binned as numbers, with a gap at each month's end."""
    size, always = _date_digits(cells)
    if size == 0:
        return
    pattern, every = _PATTERNS[size]
    problem = (
        f"has a time that looks like a date. Pass time_format={pattern!r} and a duration such as "
        f"every={every!r}, or else time_format='number'."
    )
    # Counting days within one month, or months within one year, leaves no gap. So the digits to
    # the left of the field that the bins count must not vary.
    fields_in_a_bin = max(0, int(np.log10(width) // 2))
    fixed = size - 2 * (1 + fields_in_a_bin)
    if (
        always
        and fixed > _CENTURY_DIGITS
        and len({text[:fixed] for text in cells.column.texts()}) > 1
    ):
        cells.refuse(problem)
    cells.warn(problem)


def doubt_weeks(cells: Cells, name: str, unit: str, width: float) -> bool:
    """Speak up if the times may be a year and a week, and return whether they seem to be.

    `name` is the column's, and `unit` and `width` are the bins'.
    """
    if not all(map(_YEAR_AND_WEEK.fullmatch, cells.column.texts())):
        return False
    found = [m for text in cells.column.texts() if (m := _YEAR_AND_WEEK.fullmatch(text))]
    mark = found[0]["mark"]
    could_be_months = cells.spread(
        [1 <= int(m["week"]) <= 12 and "W" not in m["mark"] for m in found]
    )
    is_named = "week" in column_names.words(name)
    problem = (
        f"may have a year and a week. If so, pass time_format='%G{mark}%V' and every='7D', with a "
        f"Monday as start=. Weeks that are not ISO's need '%Y{mark}%W' or '%Y{mark}%U'."
    )

    if unit or mark:
        cells.require(could_be_months, f"{problem} If not, mend it.")
        if unit == "us" or (unit and is_named):
            cells.warn(f"was read as a month, but {problem} If not, time_format='%Y{mark}%m'.")
        return False
    seem_weeks = is_named or not could_be_months.all()
    spans_years = len({m[0][:4] for m in found}) > 1
    if seem_weeks and spans_years and width < _ONE_YEAR:
        cells.warn(
            f"was read as a number, with a gap at each year's end, but {problem} If not, "
            "time_format='number'."
        )
    return seem_weeks

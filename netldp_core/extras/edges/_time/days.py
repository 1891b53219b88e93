"""Days as people write them, turned into the ISO form: which field is the day, and what century?"""

import re

import numpy as np
import pandas as pd

from netldp_core.extras.edges._time.forms import IN_WORDS, YEAR_FIRST, YEAR_LAST
from netldp_core.extras.edges._time.times import Cells

UNREADABLE = "?"
FIRST_SHORT_YEAR = 1950  # a year of two digits is one of the hundred from this
#: Programs disagree on the century of these, so they get a warning.
DOUBTFUL_SHORT_YEARS = range(35, 69)
CENTURY_DOUBT = (
    f"has a year of two digits, which was read as one from {FIRST_SHORT_YEAR} to "
    f"{FIRST_SHORT_YEAR + 99}. If that is wrong, write all four."
)


def iso_days(days: Cells, dayfirst: bool | None, *, mixed: bool = False) -> list[str]:
    """Rewrite each of the column's values. If `mixed`, a day above 12 may stand in either field."""
    texts = list(days.column.texts())
    if dayfirst is None:
        dayfirst = _is_day_first(days, [YEAR_LAST.match(text) for text in texts], mixed)
    days.doubt(~days.column.each(_has_doubtful_year), CENTURY_DOUBT)
    return [_iso_day(text, dayfirst, mixed) for text in texts]


def _has_doubtful_year(text: str) -> bool:
    found = YEAR_LAST.fullmatch(text) or IN_WORDS.fullmatch(text)
    year = found["year"] if found else None
    return year is not None and len(year) == 2 and int(year) in DOUBTFUL_SHORT_YEARS


def _full_year(year: str) -> str:
    if len(year) == 4:
        return year
    return str(FIRST_SHORT_YEAR + (int(year) - FIRST_SHORT_YEAR) % 100)


def _iso_day(text: str, dayfirst: bool, mixed: bool) -> str:
    if found := YEAR_LAST.fullmatch(text):
        month, day = int(found["first"]), int(found["second"])
        if dayfirst:
            month, day = day, month
        if mixed and month > 12:
            month, day = day, month
        return f"{_full_year(found['year'])}-{month:02}-{day:02}"
    if found := IN_WORDS.fullmatch(text):
        if found["year"]:
            text = text[: found.start("year")] + _full_year(found["year"])
        (date,) = pd.to_datetime([text], format="mixed", dayfirst=True, errors="coerce")
        return UNREADABLE if pd.isna(date) else date.date().isoformat()
    if YEAR_FIRST.fullmatch(text):
        return re.sub("[/.]", "-", text)
    return UNREADABLE


def _is_day_first(days: Cells, found: list[re.Match[str] | None], mixed: bool) -> bool:
    """Let a field above 12 settle the order for the whole file. If none does, ask."""
    dates = [date for date in found if date]
    if not dates:
        return False
    complain = days.doubt if mixed else days.require
    firsts = days.spread([int(date["first"]) if date else 0 for date in found])
    seconds = days.spread([int(date["second"]) if date else 0 for date in found])
    has_short_year = days.spread([date is not None and len(date["year"]) == 2 for date in found])

    shows_day_first = firsts > 12
    shows_month_first = seconds > 12
    if shows_month_first.any():
        if shows_day_first.any():
            line = days.line(int(np.argmax(shows_day_first)))
            complain(~shows_month_first, f"has the month first, but line {line} has the day first.")
        return False

    # With a short year, 24/01/05 could have the year first too.
    are_dotted = all(date["mark"] == "." for date in dates)  # as only Europeans write
    if (are_dotted or shows_day_first.any()) and not has_short_year.any():
        return True
    problem = "may have the day or the month first. Pass dayfirst=True or False."
    if has_short_year.any():
        pattern = dates[0]["mark"].join(["%y", "%m", "%d"])
        problem += (
            f" If the year is first, pass time_format={pattern!r}, followed by the pattern of any "
            "time of day."
        )
    complain((firsts == seconds) & ~has_short_year, problem)
    return bool(shows_day_first.any())

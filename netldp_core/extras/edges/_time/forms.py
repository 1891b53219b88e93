"""What a cell that holds a time looks like."""

import re

NUMBER = re.compile(r"[+-]?(\d[\d.,\t \xa0\u2009\u202f]*|[.,]\d+)([eE][+-]?\d+)?")
#: Its groups are the hour, the minutes and seconds, am or pm, and the UTC offset.
CLOCK = re.compile(
    r"(?i)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*([ap]m)?\s*(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
)
YEAR_FIRST = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?|\d{4}-\d\d$")
YEAR_LAST = re.compile(
    r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)(?![\d.])"
)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
IN_WORDS = re.compile(
    rf"\d\d?[ -]{_MONTH}[ ,-]+(?P<year>\d{{4}}|\d\d)\b|{_MONTH} \d\d?,? \d{{4}}", re.IGNORECASE
)

#: Seconds from 1970 to 1980 and to 2100. Outside these, a Unix time's unit is not guessed.
UNIX_RANGE = (3.2e8, 4.1e9)
_COUNT = re.compile(r"\d+([.,]\d*)?([eE]\+?\d+)?")


def is_date(cell: str) -> bool:
    return any(form.match(cell) for form in (YEAR_FIRST, YEAR_LAST, IN_WORDS))


def is_unix(cell: str) -> bool:
    """Whether a cell could count seconds since 1970, or milli-, micro- or nanoseconds."""
    if not _COUNT.fullmatch(cell):
        return False
    count = float(cell.replace(",", "."))
    low, high = UNIX_RANGE
    return any(low < count / per_second < high for per_second in (1, 1e3, 1e6, 1e9))

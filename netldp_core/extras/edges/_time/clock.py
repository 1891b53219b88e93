"""Choose how to read a column of times, from the user's options and from its look."""

from dataclasses import dataclass, replace

import numpy as np

from netldp_core.extras.edges._time import dates, digits
from netldp_core.extras.edges._time.calendar import Calendar
from netldp_core.extras.edges._time.forms import is_date
from netldp_core.extras.edges._time.numbers import read_numbers
from netldp_core.extras.edges._time.times import Cells, Times

_SAMPLE = 200  # values, from which a column is judged to hold written dates


@dataclass(frozen=True)
class Clock:
    """The bins, and `read_edges`' options of the same names."""

    calendar: Calendar
    dayfirst: bool | None
    decimal: str | None
    time_format: str | None

    def read(self, cells: Cells, name: str) -> Times:
        """Read the column called `name`: as dates if the bins are durations, or else as numbers."""
        cells = replace(cells, column=cells.column.compact())
        unit, width = self.calendar.unit, self.calendar.width
        are_weeks = not self.time_format and digits.doubt_weeks(cells, name, unit, width)
        if unit:
            return self._as_dates(cells)

        if _has_written_dates(cells) or self.time_format not in (None, "", "number"):
            cells.refuse("has a date, so every= must be a duration such as '5min' or '1D'.")
        numbers = read_numbers(cells, self.decimal)
        if not self.time_format and not are_weeks:
            digits.check_plain(cells, width)
        return Times(numbers)

    def _as_dates(self, cells: Cells) -> Times:
        if self.time_format == "number":
            raise ValueError("With time_format='number', every= must be a number too.")
        if cells.column.holds_dates:
            return Times(cells.spread(cells.column.values).view(np.int64), cells.column.is_utc)
        if self.time_format in digits.MICROSECONDS:
            return digits.read_counts(cells, self.decimal, self.time_format)
        if self.time_format == "mixed":
            return dates.read_mixed(cells, self.dayfirst)
        if self.time_format:
            return dates.read_patterned(cells, self.time_format)
        if _has_written_dates(cells):
            return dates.read_dates(cells, self.dayfirst)
        return digits.read_digits(cells, self.decimal, by_months=self.calendar.unit == "M")


def _has_written_dates(cells: Cells) -> bool:
    sample = cells.column.sample(_SAMPLE)
    return 2 * sum(map(is_date, sample)) >= len(sample)

"""Times before and after they are read. Each distinct one is read once."""

from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from netldp_core._checks import warn
from netldp_core.extras.edges._table.column import Column
from netldp_core.extras.edges._table.table import Table


@dataclass(frozen=True)
class Times:
    """A time for each cell: plain numbers, or microseconds since 1970."""

    values: NDArray[Any]
    is_utc: bool = False  # rather than what some clock on the wall showed
    unit: str | None = None  # in which the file counts from 1970


@dataclass(frozen=True)
class Cells:
    """Cells to be read, which know their rows. Below, `good` has an entry for each cell."""

    column: Column
    table: Table
    rows: NDArray[Any] | None = None  # None if the cells are a whole column of the table
    advice: str = ""  # one more cure for a time that cannot be read

    def part(self, texts: Column) -> "Cells":
        """Put other text in these cells. `texts` has a row for each of the column's values."""
        return replace(self, column=texts.rows(self.column.codes))

    def spread(self, results: Any) -> NDArray[Any]:
        """Turn results for the column's values into results for the cells."""
        return np.asarray(np.asarray(results)[self.column.codes])

    def line(self, cell: int) -> int:
        return int(self.table.lines[self._row(cell)])

    def refuse(self, problem: str) -> NoReturn:
        self.table.refuse(self._row(0), problem)

    def warn(self, problem: str) -> None:
        warn(self.table.about(self._row(0), problem))

    def require(self, good: Any, problem: str) -> None:
        if not np.all(good):
            self.table.refuse(self._row(int(np.argmin(good))), problem)

    def doubt(self, good: Any, problem: str) -> None:
        if not np.all(good):
            warn(self.table.about(self._row(int(np.argmin(good))), problem))

    def require_readable(self, good: Any) -> None:
        problem = (
            "has a time that cannot be read. Mend it, or pass columns=, or time_format= a pattern "
            "or 'mixed'."
        )
        self.require(good, problem + self.advice)

    def _row(self, cell: int) -> int:
        return cell if self.rows is None else int(self.rows[cell])

"""A table that remembers its line numbers, so that every complaint can name a row."""

from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from netldp_core._checks import warn
from netldp_core.extras.edges._table.column import Column

SHOWN = 80  # characters of a row, in a message


@dataclass(frozen=True)
class Table:
    """Columns of one length. A file's blank rows are left out."""

    columns: tuple[Column, ...]
    lines: NDArray[np.int32]
    names: tuple[str, ...] = ()  # the header, once it is known
    comments: tuple[str, ...] = ()  # those above the first row
    separator: str = ","
    place: str = "Line"
    regular: bool = False  # every line has as many separators as every other
    seconds: tuple[int, ...] = ()  # the columns that a data frame held as durations

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.columns)

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def rows(self, chosen: Any) -> "Table":
        columns = tuple(column.rows(chosen) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[chosen])

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""

    def about(self, row: int, problem: str) -> str:
        shown = " | ".join(self.row(row)).rstrip(" |")
        return f"{self.place} {self.lines[row]} ({shown[:SHOWN]!r}) {problem}"

    def refuse(self, row: int, problem: str) -> NoReturn:
        raise ValueError(self.about(row, problem))

    def require(self, good: Any, problem: str) -> None:
        """Refuse the first row that is not good."""
        if not np.all(good):
            self.refuse(int(np.argmin(good)), problem)

    def doubt(self, good: Any, problem: str) -> None:
        """Warn of the first row that is not good."""
        if not np.all(good):
            warn(self.about(int(np.argmin(good)), problem))

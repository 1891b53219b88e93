"""From a file's text to a table of trimmed cells."""

import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core.extras._progress import Progress
from netldp_core.extras.edges._table.column import Column, tidy
from netldp_core.extras.edges._table.formats import check_is_table
from netldp_core.extras.edges._table.layout import Layout, layout_of, with_lone_quote
from netldp_core.extras.edges._table.table import Table

# These affect only speed and memory.
_CHUNK_CELLS = 2**17  # are split at one time
_LONGEST_AS_BYTES = 256  # a line; in a file with a longer one, no column is held at a fixed width


def from_text(text: bytes, separator: str | None, skip: int, meter: Progress) -> Table:
    """Split UTF-8 text into cells, a chunk of rows at a time."""
    if skip == 0:
        check_is_table(text)
    layout = layout_of(text, separator, skip)

    parts = []
    next_line = 0  # `_chunks` puts a blank line 0 in front
    for chunk in _chunks(layout):
        part, next_line = _as_table(chunk, next_line, layout)
        parts.append(_without_blank_rows(part))
        meter.say(f"{next_line - 1:,} of {len(layout.lines):,} lines split")

    by_column = zip(*(part.columns for part in parts), strict=True)
    table = Table(
        columns=tuple(Column.chained(list(column)) for column in by_column),
        lines=np.concatenate([part.lines for part in parts]),
        comments=layout.comments,
        separator=layout.separator,
        regular=layout.regular,
    )
    if len(table) == 0:
        raise ValueError("The file has no rows of data.")
    return table


def _chunks(layout: Layout) -> Iterator[pd.DataFrame]:
    """Yield every cell as it is written, and a row even for a blank line."""
    # Millions of Python strings are slow to make. Bytes of a fixed width are not, and no cell
    # that stays within its line can fill this width.
    longest = layout.lines.longest()
    fits = longest < _LONGEST_AS_BYTES and not with_lone_quote(layout.lines)
    try:
        with pd.read_csv(
            io.BytesIO(b"\n" + layout.lines.text),  # or the first line would fix the width
            sep=layout.sep,
            header=None,
            names=range(layout.greatest_width),
            dtype=f"S{longest + 1}" if fits else "object",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=layout.separator != "\t",
            low_memory=False,
            chunksize=max(2, _CHUNK_CELLS // layout.greatest_width),
        ) as reader:
            yield from reader
    except pd.errors.ParserError as error:
        problem = str(error).strip()
        if unclosed := with_lone_quote(layout.lines):
            problem = f"Line {unclosed[0] + 1} opens a quotation that does not close"
        raise ValueError(f"{problem}. Mend the file, or pass separator=.") from error


def _as_table(chunk: pd.DataFrame, first_line: int, layout: Layout) -> tuple[Table, int]:
    """Tidy and number a chunk's rows. Also return the number of the line that follows them."""
    columns = []
    line_counts = np.ones(len(chunk), dtype=np.int32)  # more, where a quoted cell spans lines
    for _, cells in chunk.items():
        column, newlines = _as_column(cells)
        columns.append(column)
        line_counts += newlines

    ends = first_line + line_counts.cumsum(dtype=np.int32)
    table = Table(tuple(columns), lines=ends - line_counts)
    long_rows = np.flatnonzero(line_counts > 1)
    for row, raw_cells in zip(long_rows, chunk.iloc[long_rows].to_numpy(), strict=True):
        if _has_swallowed_a_row(raw_cells, layout):
            table.refuse(int(row), "has a quotation that runs over the next row.")
    return table, int(ends[-1])


def _as_column(cells: "pd.Series[Any]") -> tuple[Column, NDArray[np.int32] | int]:
    """Return the trimmed cells, and the number of newlines that each had."""
    if isinstance(cells.iloc[0], bytes):
        codes, values = _distinct_bytes(np.asarray(cells.to_numpy(), dtype=np.bytes_))
        all_bytes = values.tobytes()
        if all_bytes.isascii() and b"\n" not in all_bytes:
            return Column(np.strings.strip(values), codes.astype(np.int32)), 0
        texts = [value.decode(errors="replace") for value in values.tolist()]
    else:
        codes, values = pd.factorize(cells.to_numpy())
        texts = values.tolist()

    column = Column(np.array([tidy(text) for text in texts], dtype=object), codes.astype(np.int32))
    return column, np.array([text.count("\n") for text in texts], dtype=np.int32)[codes]


def _distinct_bytes(cells: NDArray[np.bytes_]) -> tuple[NDArray[np.intp], NDArray[np.bytes_]]:
    """Do as pd.factorize does, which is quick on integers: so take eight bytes at a time."""
    width = max(1, int(np.strings.str_len(cells).max()))
    words = math.ceil(width / 8)
    padded = cells.astype(f"S{8 * words}")
    first, *others = padded.view(np.uint64).reshape(-1, words).T
    codes, _ = pd.factorize(first)
    for word in others:
        own_codes, own_values = pd.factorize(word)
        codes, _ = pd.factorize(codes * len(own_values) + own_codes)
    values = np.empty(codes.max() + 1, dtype=f"S{width}")
    values[codes] = padded
    return codes, values


def _has_swallowed_a_row(cells: NDArray[Any], layout: Layout) -> bool:
    """Whether what follows the first newline in a row's cells is as wide as a row of its own."""
    if any(isinstance(cell, bytes) and len(cell) > layout.lines.longest() for cell in cells):
        return True  # and it was cut off at the fixed width
    texts = [cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in cells]
    _, _, overflow = "".join(texts).partition("\n")
    return overflow.count(layout.separator) + 1 >= layout.usual_width


def _without_blank_rows(table: Table) -> Table:
    is_filled = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        is_filled |= column.filled()
        if is_filled.all():
            return table
    return table.rows(is_filled)

"""Which rows are a title, a size line or the header, and how wide the others may be."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._warnings import warn
from netldp_core.files._table import names as _names
from netldp_core.files._table.cells import Table, each, mostly
from netldp_core.files._time.times import NUMBER, is_date, is_unix

Columns = Sequence[str | int]

_WIDE = (
    "has more than {} cells. Quote any label that holds the separator. If the header is too "
    "short, add names to it, or leave it out with skip= and give columns= by position."
)


def declared(table: Table) -> list[str]:
    """Return the words in which KONECT or Matrix Market says what kind of network follows."""
    first = "".join(table.comments[:1]).lower()
    return re.findall(r"\w+", first) if re.match(r"%+\s*(a?sym|bip|matrixmarket)\b", first) else []


def _is_time(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or is_date(cell)


def _is_header(row: Sequence[str], columns: Columns | None) -> bool:
    keys = [_names.key(cell) for cell in row]
    wanted = [_names.key(name) for name in columns or () if isinstance(name, str)]
    if wanted and all(name in keys for name in wanted):
        return True
    ends = _names.pair(row, _names.PAIRS) or _names.pair(row, _names.KINDS)
    timed = _names.TIMES & set(keys) and sum(map(bool, row)) > 2
    return bool(ends or timed) and not any(map(_is_time, row))


def _has_long_names(row: Sequence[str]) -> bool:
    return sum(map(bool, row)) > 2 and bool(
        _names.longer_pair(row) or any(map(_names.is_time, row))
    )


def _without_size_line(table: Table) -> Table:
    """Take off Matrix Market's line of rows, columns and entries, and point out any like it."""
    first = [cell for cell in table.cells[0] if cell]
    if len(first) > 3 or not all(map(str.isdecimal, first)):
        return table
    size, count = [float(cell) for cell in first], len(table.cells) - 1
    banner = "matrixmarket" in declared(table)
    cure = "may give the network's size. If it does, pass skip=."
    if len(size) < 3:
        if count and sum(map(bool, table.cells[1])) > 2:
            table.refuse(0, f"is too short for an edge, and {cure}")
    elif banner or (count > 1 and count in size[1:]):
        rows, columns = (pd.to_numeric(pd.Series(x), "coerce").max() for x in table.cells[1:, :2].T)
        bounds, counts = size[0] >= rows and size[1] >= columns, size[2] == count
        if banner and (bounds or counts):
            return table.rows(slice(1, None))
        if (bounds and counts) or (size[0] >= max(rows, columns) and size[1] == count):
            warn(table.about(0, f"was read as an edge, but {cure} If not, add a header."))
    return table


def without_header(table: Table, columns: Columns | None) -> Table:
    """Take off the header and whatever stands above it."""
    top = table.cells[:50].tolist()
    headers = [k for k, row in enumerate(top) if _is_header(row, columns)]
    numeric = [sum(map(_is_time, row)) for row in top]
    if not headers and any(numeric):
        headers = [k for k, row in enumerate(top) if not numeric[k] and _has_long_names(row)]
    if (
        not headers
        and len(top) > 1
        and numeric[0] == 0
        and all(top[0][:3])
        and min(numeric[1:]) > 2
    ):
        headers = [0]  # unknown words, above rows of numbers
    counting = [cell for cell in top[0] if cell][:3] == ["0", "1", "2"]
    if counting and len(top) > 1 and (top[0][0] == "" or max(numeric[1:]) < 2):
        table.refuse(0, "looks like pandas' header for unnamed columns. Pass skip=1.")
    if headers:
        for k in range(headers[0]):
            size = sum(map(bool, top[k]))
            if table.separator == " ":  # a title has many cells too, so it must match the edges
                like = size == sum(map(bool, top[-1])) and numeric[k] == numeric[-1]
            else:
                like = size > 2 and numeric[k] >= numeric[-1]
            if like and numeric[k]:
                table.refuse(k, "looks like an edge above the header. If not, pass skip=.")
        table = replace(table.rows(slice(headers[0] + 1, None)), names=tuple(top[headers[0]]))
    elif table.comments:  # SNAP names the columns in the last comment
        words = table.comments[-1].strip("#% \t").split(table.separator.strip() or None)
        if _is_header(words, columns) and len(words) == sum(map(bool, top[0])):
            table = replace(table, names=tuple(word.strip() for word in words))
    if not headers:
        table = _without_size_line(table)
    if len(table.cells) == 0:
        raise ValueError("The file has a header but no rows of data.")
    if not table.names and numeric[0] == 0 and any(numeric):
        table.refuse(
            0,
            "has no time in it. If it is the header, name three of its columns in "
            "columns=(source, target, time). To leave out a title, pass skip=.",
        )

    return _squared(table)


def _widths(table: Table) -> NDArray[Any]:
    filled = table.cells != ""
    return np.asarray(filled.shape[1] - filled[:, ::-1].argmax(axis=1))


def _squared(table: Table) -> Table:
    """Check the width of each row. Cells beyond a long header are left for `check_surplus`."""
    widths = _widths(table)
    named = max((k + 1 for k, name in enumerate(table.names) if name), default=0)
    width = table.cells.shape[1] if table.regular else named or int(np.bincount(widths).argmax())
    table.require((widths <= width) | (named > 3), _WIDE.format(width))
    if table.separator == " ":  # nothing marks the place of a missing cell
        table.require((widths <= width) | (widths.min() > width), _WIDE.format(width))
        table.require(widths == widths.max(), f"has fewer than {widths.max()} cells.")
    names = (*table.names, *[""] * width)[:width] if table.names else ()
    return replace(table, cells=table.cells[:, : max(width, widths.max())], names=names)


def check_surplus(table: Table, time: int, last: int) -> None:
    """Refuse a row wider than the header, unless the columns up to `last` cannot have shifted."""
    width = len(table.names)
    if not 0 < width < table.cells.shape[1]:
        return
    widths, spare = _widths(table), last < width - 1
    # One cell too many in every row is also how R writes its row names.
    listed = widths.min() > width + 1 or re.search("(?i)feat|attr|embed|vector", table.names[-1])
    numeric = all(mostly(column, NUMBER.fullmatch) for column in table.cells[:, width - 1 :].T)
    if spare and listed and numeric and np.ptp(widths) == 0:
        return
    wide = table.rows(widths > width)
    # A separator inside a label would push the date to the right.
    dated = [each(column, lambda x: is_date(x) or is_unix(x)) for column in wide.cells[:, time:].T]
    wide.require(
        dated[0] & ~np.any(dated[1:], axis=0) & (spare and last == time), _WIDE.format(width)
    )

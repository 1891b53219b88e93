"""Which rows are a title, a size line or the header, and how wide the others may be."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._checks import warn
from netldp_core.extras._inputs import column_names
from netldp_core.extras.edges._table.column import Column
from netldp_core.extras.edges._table.table import Table
from netldp_core.extras.edges._time.forms import NUMBER, is_date, is_unix

Columns: TypeAlias = Sequence[str | int]
_Row: TypeAlias = Sequence[str]

DECLARED_WEIGHT = 2  # the column in which KONECT and Matrix Market have weights and removals
_TOP = 50  # rows, among which the header is looked for
_EDGE = 3  # cells: a source, a target and a time
_BANNER = re.compile(r"%+\s*(a?sym|bip|matrixmarket)\b")
_VECTOR_NAME = re.compile("(?i)feat|attr|embed|vector")
_TOO_WIDE = (
    "has more than {} cells. Quote any label that holds the separator. If the header is too "
    "short, add names to it, or leave it out with skip= and give columns= by position."
)


def declared(table: Table) -> list[str]:
    """Return the words in which KONECT or Matrix Market says what kind of network follows."""
    first = table.comments[0].lower() if table.comments else ""
    return re.findall(r"\w+", first) if _BANNER.match(first) else []


def without_header(table: Table, columns: Columns | None) -> Table:
    """Take off the header and whatever stands above it."""
    top = [table.row(k) for k in range(min(_TOP, len(table)))]
    _refuse_numbered_header(table, top)

    header = _find_header(top, columns)
    if header is not None:
        _refuse_edges_above(table, top, header)
        table = replace(table.rows(slice(header + 1, None)), names=tuple(top[header]))
    else:
        table = replace(table, names=_names_in_comment(table, columns))
        table = _without_size_line(table)

    if len(table) == 0:
        raise ValueError("The file has a header but no rows of data.")
    if not table.names and _count_times(top[0]) == 0 and any(map(_count_times, top)):
        table.refuse(
            0,
            "has no time in it. If it is the header, name three of its columns in "
            "columns=(source, target, time). To leave out a title, pass skip=.",
        )
    return _squared(table)


def _count_filled(row: _Row) -> int:
    return sum(cell != "" for cell in row)


def _count_times(row: _Row) -> int:
    """Count the cells that could be times: numbers and dates."""
    return sum(bool(NUMBER.fullmatch(cell)) or is_date(cell) for cell in row)


def _find_header(top: list[list[str]], columns: Columns | None) -> int | None:
    """Look for known names, then for longer ones, and last for any words above rows of numbers."""
    for k, row in enumerate(top):
        if _is_header(row, columns):
            return k
    times = [_count_times(row) for row in top]
    for k, row in enumerate(top):
        if any(times) and times[k] == 0 and _has_longer_names(row):
            return k
    is_all_words = times[0] == 0 and all(top[0][:_EDGE])
    if is_all_words and len(top) > 1 and min(times[1:]) >= _EDGE:
        return 0
    return None


def _is_header(row: _Row, columns: Columns | None) -> bool:
    keys = {column_names.key(cell) for cell in row}
    wanted = {
        column_names.key(name)
        for name in (() if columns is None else columns)
        if isinstance(name, str)
    }
    if wanted and wanted <= keys:
        return True
    names_ends = column_names.ends(row) or column_names.kinds(row)
    names_time = keys & column_names.TIMES and _count_filled(row) >= _EDGE
    return bool(names_ends or names_time) and _count_times(row) == 0


def _has_longer_names(row: _Row) -> bool:
    if _count_filled(row) < _EDGE:
        return False
    names_time = any(column_names.is_time(x) or column_names.key(x) == "year" for x in row)
    return names_time or bool(column_names.longer_ends(row))


def _refuse_numbered_header(table: Table, top: list[list[str]]) -> None:
    filled = [cell for cell in top[0] if cell]
    if filled[:_EDGE] == ["0", "1", "2"] and len(top) > 1:
        has_index = top[0][0] == ""
        has_words_below = max(map(_count_times, top[1:])) < 2
        if has_index or has_words_below:
            table.refuse(0, "looks like pandas' header for unnamed columns. Pass skip=1.")


def _refuse_edges_above(table: Table, top: list[list[str]], header: int) -> None:
    edge = top[-1]
    for k, row in enumerate(top[:header]):
        times = _count_times(row)
        if table.separator == " ":  # a title has many cells too, so it must match the edges
            is_like = _count_filled(row) == _count_filled(edge) and times == _count_times(edge)
        else:
            is_like = _count_filled(row) >= _EDGE and times >= _count_times(edge)
        if is_like and times:
            table.refuse(k, "looks like an edge above the header. If not, pass skip=.")


def _names_in_comment(table: Table, columns: Columns | None) -> tuple[str, ...]:
    """SNAP names the columns in the last comment."""
    if not table.comments:
        return ()
    words = table.comments[-1].strip("#% \t").split(table.separator.strip() or None)
    if _is_header(words, columns) and len(words) == _count_filled(table.row(0)):
        return tuple(word.strip() for word in words)
    return ()


def _without_size_line(table: Table) -> Table:
    """Take off Matrix Market's line of rows, columns and entries, and point out any like it."""
    first = [cell for cell in table.row(0) if cell]
    if len(first) > _EDGE or not all(map(str.isdecimal, first)):
        return table
    edges = table.rows(slice(1, None))
    doubt = "may give the network's size. If it does, pass skip=."
    if len(first) < _EDGE:
        if len(edges) and _count_filled(edges.row(0)) >= _EDGE:
            table.refuse(0, f"is too short for an edge, and {doubt}")
        return table

    rows, columns, entries = map(float, first)
    has_banner = "matrixmarket" in declared(table)
    if not has_banner and (len(edges) < 2 or len(edges) not in (columns, entries)):
        return table
    last_source, last_target = map(_largest_number, edges.columns[:2])
    bounds_the_labels = rows >= last_source and columns >= last_target
    counts_the_edges = entries == len(edges)
    if has_banner and (bounds_the_labels or counts_the_edges):
        return edges
    gives_nodes_and_edges = rows >= max(last_source, last_target) and columns == len(edges)
    if (bounds_the_labels and counts_the_edges) or gives_nodes_and_edges:
        warn(table.about(0, f"was read as an edge, but {doubt} If not, add a header."))
    return table


def _largest_number(column: Column) -> float:
    texts = pd.Series(list(column.compact().texts()), dtype=object)
    return float(pd.to_numeric(texts, errors="coerce").max())


def _widths(table: Table) -> NDArray[np.int32]:
    """Return the number of cells in each row, up to the last that is filled."""
    widths = np.zeros(len(table), dtype=np.int32)
    for width, column in enumerate(table.columns, 1):
        np.putmask(widths, column.filled(), width)
    return widths


def _squared(table: Table) -> Table:
    """Check the width of each row. Cells beyond a long header are left for `check_surplus`."""
    widths = _widths(table)
    widest = int(widths.max())
    named = max((k + 1 for k, name in enumerate(table.names) if name), default=0)
    commonest = int(np.bincount(widths).argmax())
    width = table.width if table.regular else (named or commonest)

    if named <= _EDGE:
        table.require(widths <= width, _TOO_WIDE.format(width))
    if table.separator == " ":  # nothing marks the place of a missing cell
        if widths.min() <= width:
            table.require(widths <= width, _TOO_WIDE.format(width))
        table.require(widths == widest, f"has fewer than {widest} cells.")
    names = tuple(table.name(k) for k in range(width)) if table.names else ()
    return replace(table, columns=table.columns[: max(width, widest)], names=names)


def check_surplus(table: Table, time: int, last: int) -> None:
    """Refuse a row wider than the header, unless the columns up to `last` cannot have shifted."""
    width = len(table.names)
    if not 0 < width < table.width:
        return
    widths = _widths(table)
    last_is_spare = last < width - 1
    if last_is_spare and _ends_in_a_vector(table, widths):
        return

    # A separator inside a label would push the date to the right.
    wide = table.rows(widths > width)
    is_time = [column.each(lambda x: is_date(x) or is_unix(x)) for column in wide.columns[time:]]
    is_in_place = is_time[0] & ~np.any(is_time[1:], axis=0)
    # That vouches for the cells up to the time, and for none after it.
    is_enough = last_is_spare and last == time
    wide.require(is_in_place & is_enough, _TOO_WIDE.format(width))


def _ends_in_a_vector(table: Table, widths: NDArray[np.int32]) -> bool:
    """Whether the header's last name stands for a list of numbers, as long in every row."""
    width = len(table.names)
    # One cell too many in every row is also how R writes its row names.
    is_long = widths.min() > width + 1 or _VECTOR_NAME.search(table.names[-1])
    is_numeric = all(column.mostly(NUMBER.fullmatch) for column in table.columns[width - 1 :])
    return bool(is_long and is_numeric and widths.min() == widths.max())

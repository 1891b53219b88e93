"""Read a list of timed edges as a series of networks. Needs the `files` extra."""

import datetime
import numbers
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class NetworkSeries:
    """What `read_edges` returns.

    Attributes
    ----------
    snapshots : boolean array of shape (T, n₁, n₂)
        Symmetric, unless the network is bipartite.
    nodes : array of text, or a pair of them
        The label of each row and column. A bipartite network has the pair (rows, columns).
    times : array of shape (T,)
        When each snapshot begins: numbers if `every` was one, and otherwise dates.
    """

    snapshots: NDArray[np.bool_]
    nodes: Any
    times: NDArray[Any]

    def __repr__(self) -> str:
        length, rows, columns = self.snapshots.shape
        return f"<{length} snapshots of {rows} × {columns}, {self.times[0]} to {self.times[-1]}>"


def read_edges(
    path: "str | os.PathLike[str] | pd.DataFrame",
    *,
    every: float | str | datetime.timedelta | np.timedelta64,
    columns: Sequence[str | int] | None = None,
    bipartite: bool = False,
    nodes: Iterable[Any] | None = None,
    dayfirst: bool | None = None,
    time_format: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    skip: int = 0,
    member: str | None = None,
    max_bytes: float = 1e9,
) -> NetworkSeries:
    """Put each edge of a table of (source, target, time) into the snapshot for its time.

    It reads CSV and TSV, with or without a header, and the forms of SNAP, KONECT, SocioPatterns
    and MovieLens, plain or compressed. Labels stay text, so Ann and ANN are two nodes, with a
    warning. Repeated edges merge, other columns are ignored, and empty snapshots are kept. Where
    the file is ambiguous or broken, the error names the line and the argument that settles it.
    Most files need only `every`.

    Parameters
    ----------
    path : path or pandas.DataFrame
    every : number or duration
        The width of a bin: a number for numeric times, or a duration such as "5min" or "1D" for
        dates and Unix times. Bins start at its multiples, counted from 0 or from 1970-01-01, a
        Thursday. Times with a UTC offset are converted to UTC, and others are taken as they stand.
    columns : (source, target, time), optional
        Names, or positions from 0.
    bipartite : bool
        Make the sources the rows and the targets the columns. Otherwise direction is ignored,
        and a source and a target with one label are one node. Bare numbers, as in MovieLens'
        u.data, do not show that there are two kinds of node, so you must say so.
    nodes : labels, or (row labels, column labels), optional
        Everybody, in the order wanted. By default they are those in the file, sorted. **That list
        is not private**: it tells who had at least one edge.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. It is needed only if no date in the file settles it.
    time_format : str, optional
        "s", "ms", "us" or "ns" since 1970; "excel" for a spreadsheet's day numbers; or a pattern
        such as "%Y%m%d". Unix times from 1980 to 2100 are recognised without it.
    decimal : "." or ",", optional
        The decimal mark of numeric times. It is needed only where 1.234 could be either.
    separator : str, optional
        A single space stands for any run of spaces and tabs.
    encoding : str, optional
        A file that is not Unicode is otherwise read in a guessed code page, with a warning.
    skip : int
        Lines to leave out at the top. Comments, and a title above a header, need no skipping.
    member : str, optional
        The file to read from a zip archive that holds several.
    max_bytes : number
        Refuse a result larger than this. An entry of a snapshot takes one byte.

    Examples
    --------
    >>> import pandas as pd
    >>> calls = pd.DataFrame({"from": ["Ann", "Cy"], "to": ["Bo", "Bo"], "time": [3, 25]})
    >>> series = read_edges(calls, every=10)
    >>> series.nodes.tolist(), series.times.tolist(), series.snapshots.sum(axis=(1, 2)).tolist()
    (['Ann', 'Bo', 'Cy'], [0, 10, 20], [2, 0, 2])
    """
    with _checks.importing("read_edges", "files"):
        from netldp_core.files import _cells, _roles, _series, _times, text

    width, limit = _times.bin_width(every), _checks.positive(max_bytes, "max_bytes")
    _check_options(columns, dayfirst, decimal)
    if isinstance(path, str | os.PathLike):
        content = text.read_text(Path(path).expanduser(), encoding, member)
        table = _cells.from_text(content, separator, _checks.integer(skip, "skip", 0))
        table = _roles.without_header(table, columns)
    else:
        table = _cells.from_frame(path)
    sources, targets, stamps = _roles.three_columns(table, columns, bipartite, time_format)
    bins = _times.binned(table, stamps, width, dayfirst, decimal, time_format)

    labels: Any
    if bipartite:
        given = [None, None] if nodes is None else list(nodes)
        if len(given) != 2:
            raise ValueError("nodes must be the pair (row labels, column labels) if bipartite.")
        rows, (source,) = _series.numbered(table, [sources], given[0])
        others, (target,) = _series.numbered(table, [targets], given[1])
        labels, shape = (rows, others), [len(rows), len(others)]
    else:
        labels, (source, target) = _series.numbered(table, [sources, targets], nodes)
        shape = [len(labels)] * 2
    snapshots = _series.filled(table, bins, [source, target], shape, limit)
    if not bipartite:
        snapshots[(bins - bins.min()).astype(np.intp), target, source] = True
    return NetworkSeries(snapshots, labels, _times.starts(int(bins.min()), len(snapshots), width))


def _check_options(columns: Any, dayfirst: object, decimal: str | None) -> None:
    if columns is not None and (
        isinstance(columns, str)
        or not isinstance(columns, Sequence | np.ndarray)
        or [isinstance(column, str | numbers.Integral) for column in columns] != [True] * 3
    ):
        raise TypeError(f"columns must be three names or positions, in order, got {columns!r}.")
    if dayfirst is not None and not isinstance(dayfirst, bool | np.bool_):
        raise TypeError(f"dayfirst must be True, False or None, got {dayfirst!r}.")
    if decimal is not None:
        _checks.option(decimal, "decimal", (".", ","))

"""Read a list of timed edges as a series of networks. Needs the `files` extra."""

import datetime
import numbers
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from netldp_core import _checks
from netldp_core._warnings import warn
from netldp_core.series import NetworkSeries

if TYPE_CHECKING:
    import pandas as pd


def read_edges(
    path: "str | os.PathLike[str] | pd.DataFrame",
    *,
    every: float | str | datetime.timedelta | np.timedelta64,
    start: float | str | datetime.date | np.datetime64 | None = None,
    end: float | str | datetime.date | np.datetime64 | None = None,
    timezone: str | datetime.tzinfo | None = None,
    columns: Sequence[str | int] | None = None,
    until: str | int | None = None,
    duration_unit: float | str | datetime.timedelta | np.timedelta64 | None = None,
    weight: str | int | None = None,
    bipartite: bool = False,
    directed: bool = False,
    nodes: Iterable[Any] | None = None,
    subset: bool = False,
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

    It reads CSV and TSV, with or without a header, and the forms of SNAP, KONECT, SocioPatterns,
    MovieLens and Matrix Market, plain or compressed. Labels stay text, so 007 is not 7, and Ann
    and ANN are two nodes, with a warning. But 2 and 2.0 are one, unless a label such as 2.1 shows
    that they are codes. Repeated edges merge, and empty snapshots are kept. Other columns are
    ignored, with a warning if they seem to hold ends, removals or weights of 0. Where the file is
    ambiguous or broken, the error names the line and the argument that settles it. Most files
    need only `every`.

    Parameters
    ----------
    path : path or pandas.DataFrame
    every : number or duration
        The width of a bin: a number for numeric times, or a duration for dates and Unix times.
        "5min", "1h" and "7D" are fixed lengths. "1M", "1Q" and "1Y", and multiples such as "6M",
        are calendar months, quarters and years. Bins are counted from `start`, or else from 0 or
        from 1970-01-01, a Thursday.
    start, end : number or date, optional
        The series runs from `start` up to but not including `end`, whatever edges occur, and
        whatever falls outside is left out. Write dates as "2024-01-31" or "2024-01-31 09:00". If
        `end` falls inside a bin, the last snapshot is cut short, with a warning. By default the
        series runs from the bin of the file's earliest time to that of its latest. **That span
        is not private**: it tells when the first and last edges occurred.
    timezone : str or tzinfo, optional
        The clock that the bins, `start`, `end` and `times` follow, such as "Europe/London". Unix
        times and times with a UTC offset are converted to it, or by default to UTC. Other times
        are taken as they stand. A day runs from midnight to midnight, even when the clocks
        change. An hour that they skip is empty, and one that they repeat holds the edges of both.
    columns : (source, target, time), optional
        Names, or positions from 0.
    until : name or position, optional
        A column that says how long each tie lasts. False ignores any, with no warning.

        - *End times.* A tie covers the bin of its time, the bin of its end, and all between: from
          1 to 4 is four bins of width 1. If the end is blank or NA, it lasts to the series' end.
        - *Durations*, if the column has a name such as "duration" or "minutes", or
          `duration_unit` is given. The end is the time plus the duration, and is included too.
          A blank is read as a blank end is, with a warning.
        - *Additions and removals*, such as 1 and −1, or "add" and "remove". A tie covers the bin
          of its addition, and every later bin that begins before its next removal.
    duration_unit : number or duration, optional
        What a duration of 1 is: "min", say, or a number if `every` is one. By default it is the
        unit in the column's name, or that of the times if they are plain numbers or Unix seconds.
    weight : name or position, optional
        A column in which 0 means no edge. Any other number, even a negative one, is an edge. By
        default a weight of 0 is an edge too, as a rating of 0 is, with a warning that False stops.
    bipartite : bool
        Make the sources the rows and the targets the columns. Otherwise a source and a target
        with one label are one node. Bare numbers, as in MovieLens' u.data, do not show that there
        are two kinds of node, so you must say so.
    directed : bool
        Mark only the entry (source, target). Otherwise direction is ignored.
    nodes : labels, or (row labels, column labels), optional
        Everybody, in the order wanted. By default they are those in any row of the file, sorted.
        **That list is not private**: it tells who had at least one edge.
    subset : bool
        Leave out the edges that touch anyone not in `nodes`, which are otherwise an error.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. It is needed only if no date in the file settles it.
    time_format : str, optional
        "s", "ms", "us" or "ns" since 1970; "excel" for a spreadsheet's day numbers; a pattern such
        as "%d%m%Y"; or "number" for plain numbers that look like dates. Unix times from 1980 to
        2100, and digits such as 202401 and 20240131, are recognised without it.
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

    Ties that last, on a fixed calendar:

    >>> posts = pd.DataFrame({"from": ["Ann", "Cy"], "to": ["Bo", "Bo"]})
    >>> posts["start"], posts["end"] = ["2024-01-20", "2024-02-05"], ["2024-02-10", None]
    >>> series = read_edges(posts, every="1M", until="end", start="2024-01", end="2024-05")
    >>> series.snapshots.sum(axis=(1, 2)).tolist()
    [2, 4, 2, 2]
    """
    with _checks.importing("read_edges", "files"):
        from netldp_core.files import text
        from netldp_core.files._network import nodes as _nodes
        from netldp_core.files._network import series as _series
        from netldp_core.files._table import cells as _cells
        from netldp_core.files._table import header as _header
        from netldp_core.files._table import roles as _roles
        from netldp_core.files._time import calendar as _calendar
        from netldp_core.files._time import ties as _ties
        from netldp_core.files._time import times as _times

    limit = _checks.positive(max_bytes, "max_bytes")
    _check_options(columns, dayfirst, decimal, directed=directed, subset=subset)
    extras = _chosen(until=until, weight=weight)
    if subset and nodes is None:
        raise ValueError("subset=True needs nodes=, the labels to keep.")
    if duration_unit is not None and "until" not in extras:
        raise ValueError("duration_unit= needs until=, the column of durations.")
    calendar = _calendar.Calendar.of(every, start, end, timezone)

    if isinstance(path, str | os.PathLike):
        content = text.read_text(Path(path).expanduser(), encoding, member)
        table = _cells.from_text(content, separator, _checks.integer(skip, "skip", 0))
        table = _header.without_header(table, columns)
    else:
        table = _cells.from_frame(path)
    table, roles = _roles.assigned(
        table, columns, extras, time_format, bipartite=bipartite, directed=directed
    )
    if until is None:
        _ties.look_for_ends(table, roles)
    weighty = _ties.nonzero(table, roles, look=weight is None)
    ends, ordered = [roles["source"], roles["target"]], bipartite or directed
    labels, places = _nodes.placed(table, ends, nodes, bipartite, subset)

    clock = _times.Clock(table, calendar.unit, dayfirst, decimal, time_format)
    spans, utc = _ties.spans(clock, roles, duration_unit, places, ordered)
    if calendar.unit:
        _calendar.check_months(every, spans.ends)
    elif not time_format:
        _times.check_plain(table, table.cells[:, roles["time"]], calendar.width)
    bins = _series.covered(spans, calendar, utc)
    if not subset:
        _nodes.require_listed(table, ends, places, bins.edges & weighty)
    edges = bins.edges & weighty & (places >= 0).all(axis=0)

    shape = [len(side) for side in labels] if bipartite else [len(labels)] * 2
    snapshots = _series.empty(table, bins, shape, limit)
    if not edges.any():
        warn("Every row was left out. Check start=, end=, nodes= and weight=.")
    for pairs in [places] if ordered else [places, places[::-1]]:
        _series.mark(snapshots, bins, pairs, edges)
    return NetworkSeries(snapshots, labels, calendar.labels(int(bins.first), len(snapshots)))


def _chosen(**columns: Any) -> dict[str, str | int]:
    """Keep the arguments that choose a column, as None and False do not."""
    for name, column in columns.items():
        if column is True or not isinstance(column, str | numbers.Integral | None):
            raise TypeError(f"{name} must be a column's name or position, got {column!r}.")
    return {name: k for name, k in columns.items() if k is not None and k is not False}


def _check_options(columns: Any, dayfirst: object, decimal: str | None, **flags: object) -> None:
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
    for name, flag in flags.items():
        if not isinstance(flag, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, got {flag!r}.")

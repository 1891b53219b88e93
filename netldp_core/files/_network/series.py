"""From ties and a calendar to an array of snapshots."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.files._table.cells import Table
from netldp_core.files._time.calendar import Calendar
from netldp_core.files._time.ties import Spans


@dataclass(frozen=True)
class Coverage:
    """The bins of the series, and those that each row's tie covers. Both ends are included."""

    first: float
    last: float
    firsts: NDArray[Any]
    lasts: NDArray[Any]
    edges: NDArray[np.bool_]  # the rows that make an edge within the series


def covered(spans: Spans, calendar: Calendar, utc: bool) -> Coverage:
    times = np.stack([spans.begins, spans.ends])
    if utc:  # in a repeated hour, the clock may show the end before the beginning
        times = np.sort(calendar.local(times.ravel()).reshape(2, -1), axis=0)
    firsts, lasts = calendar.bins(times)
    first = firsts.min() if calendar.start is None else 0
    last = lasts.max() if calendar.end is None else calendar.before(calendar.end)
    if spans.removals is not None:
        lasts = np.maximum(calendar.before(times[1]), firsts)
    lasts = np.where(spans.endless, np.maximum(last, firsts), lasts)
    edges = lasts >= first
    if calendar.end is not None:
        edges &= (times[0] < calendar.end) & (firsts <= last)
    if spans.removals is not None:
        edges &= ~spans.removals
    if last < first:
        side = "before start=" if calendar.end is None else "at or after end="
        raise ValueError(f"Every row is {side}. Move it, or pass both start= and end=.")
    return Coverage(first, last, firsts, lasts, edges)


def empty(table: Table, bins: Coverage, shape: list[int], limit: float) -> NDArray[np.bool_]:
    """Return snapshots with no edges, unless they would be too large."""
    length = float(bins.last) - float(bins.first) + 1
    size = length * (shape[0] * shape[1] + 8)  # each snapshot has a time as well
    if not size <= limit or abs(float(bins.last)) > 2**53:
        raise ValueError(
            f"{length:,.0f} snapshots of {shape[0]:,} × {shape[1]:,} would take {size / 1e6:,.0f} "
            f"MB, and max_bytes is {limit / 1e6:,.0f} MB. Choose a longer every=, a shorter span "
            "with start= and end=, or fewer nodes with nodes= and subset=True, or raise "
            f"max_bytes=. The earliest time is that of {table.place.lower()} "
            f"{table.lines[bins.firsts.argmin()]}, and the latest that of "
            f"{table.lines[bins.lasts.argmax()]}."
        )
    return np.zeros((int(length), *shape), dtype=bool)


def mark(snapshots: NDArray[np.bool_], bins: Coverage, places: NDArray[Any], rows: Any) -> None:
    """Put the edge of each chosen row into every snapshot that it covers."""
    firsts, lasts = (
        (np.clip(bound[rows], bins.first, bins.last) - bins.first).astype(np.intp)
        for bound in (bins.firsts, bins.lasts)
    )
    snapshots[firsts, *places[:, rows]] = True
    lasting = np.vstack([firsts, lasts, places[:, rows]])[:, lasts > firsts]
    for first, last, source, target in zip(*lasting, strict=True):
        snapshots[first : last + 1, source, target] = True

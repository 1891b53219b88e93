"""From ties and a calendar to an array of snapshots."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._arrays import pieces
from netldp_core.extras._inputs.room import in_words
from netldp_core.extras.edges._table.column import Flags
from netldp_core.extras.edges._table.table import Table
from netldp_core.extras.edges._time.calendar import Calendar
from netldp_core.extras.edges._time.ties import Spans

_TIME_BYTES = 8  # each snapshot has a time, and making it takes one copy more
_EXACT_IN_FLOAT = 2**53

# These decide only whether a stray time gets a warning.
_STRAY_SHARE = 0.1  # of the rows, at most, at either end
_FEWEST_BUSY_BINS = 3  # fewer show no usual pace
_LONG_GAP = 10  # times the usual distance between bins that have an edge


@dataclass(frozen=True)
class Coverage:
    """The bins of the series, and those that each row's tie covers. Both ends are included."""

    first: float
    last: float
    firsts: NDArray[Any]
    lasts: NDArray[Any]
    is_edge: Flags  # the rows that make an edge within the series

    @property
    def length(self) -> float:
        return float(self.last - self.first) + 1


def covered(spans: Spans, calendar: Calendar) -> Coverage:
    """Put each row's tie into bins, and find where the series begins and ends."""
    begins, ends = _on_the_local_clock(spans, calendar)
    firsts = calendar.bins(begins)
    lasts = firsts if ends is begins else calendar.bins(ends)
    first = firsts.min() if calendar.start is None else 0
    last = lasts.max() if calendar.end is None else calendar.before(calendar.end)
    _check_is_countable(first, last, calendar)
    if last < first:
        side = "before start=" if calendar.end is None else "at or after end="
        raise ValueError(f"Every row is {side}. Move it, or pass both start= and end=.")

    if spans.is_removal is not None:
        lasts = np.maximum(calendar.before(ends), firsts)
    if spans.is_endless is not None:
        lasts = np.where(spans.is_endless, np.maximum(last, firsts), lasts)
    is_edge = lasts >= first
    if calendar.end is not None:
        is_edge &= (begins < calendar.end) & (firsts <= last)
    if spans.is_removal is not None:
        is_edge &= ~spans.is_removal
    return Coverage(first, last, firsts, lasts, is_edge)


def _on_the_local_clock(spans: Spans, calendar: Calendar) -> tuple[NDArray[Any], NDArray[Any]]:
    if spans.ends is None:
        times = calendar.local(spans.begins) if spans.is_utc else spans.begins
        return times, times
    if not spans.is_utc:
        return spans.begins, spans.ends
    one, other = np.split(calendar.local(np.concatenate([spans.begins, spans.ends])), 2)
    # In a repeated hour, the clock may show the end before the beginning.
    return np.minimum(one, other), np.maximum(one, other)


def _check_is_countable(first: Any, last: Any, calendar: Calendar) -> None:
    for number in (first, last):
        if isinstance(number, float) and not abs(number) < _EXACT_IN_FLOAT:
            raise ValueError(
                f"every={calendar.width:g} is finer than times of this size can be told apart. "
                "Choose a longer every=, or write the times as whole numbers of a smaller unit."
            )


def check_size(table: Table, bins: Coverage, shape: tuple[int, int], limit: float) -> None:
    """Refuse a series that would be too large, before any of it is made."""
    rows, columns = shape
    size = bins.length * (_TIME_BYTES + max(rows * columns, _TIME_BYTES))
    if size > limit:
        raise ValueError(
            f"{bins.length:,.0f} snapshots of {rows:,} × {columns:,} would take {in_words(size)}, "
            f"and max_bytes is {in_words(limit)}. Choose a longer every=, a shorter span "
            "with start= and end=, or fewer nodes with nodes= and subset=True, or raise "
            f"max_bytes=. The earliest time is that of {table.place.lower()} "
            f"{table.lines[bins.firsts.argmin()]}, and the latest that of "
            f"{table.lines[bins.lasts.argmax()]}."
        )


def doubt_strays(table: Table, bins: Coverage, calendar: Calendar) -> None:
    """Point out a few instants so far from the others that most of the series is empty."""
    counts = pd.Series(bins.firsts[bins.is_edge]).value_counts().sort_index()
    busy = counts.index.to_numpy()
    up_to = counts.to_numpy().cumsum()
    strays = _STRAY_SHARE * counts.sum()
    # The core runs from the first bin to the last, less a few rows at each end, or at least one.
    low = int(up_to.searchsorted(max(1, strays), side="right"))
    high = int(up_to.searchsorted(counts.sum() - max(1, strays), side="left"))
    if high - low + 1 < _FEWEST_BUSY_BINS:
        return
    gaps = np.diff(busy)
    longest_allowed = max(busy[high] - busy[low], _LONG_GAP * np.median(gaps[low:high]))

    for k in np.flatnonzero(gaps > longest_allowed):
        is_early = k < low
        if (calendar.start if is_early else calendar.end) is None:
            side, option = ("before", "start") if is_early else ("after", "end")
            table.doubt(
                bins.firsts != busy[k if is_early else k + 1],
                f"comes long {side} most rows, and {gaps[k] - 1:,.0f} snapshots between are empty, "
                f"which will look like a change. Mend its time, or pass {option}=.",
            )
            return


def filled(
    bins: Coverage, shape: tuple[int, int], places: NDArray[Any], is_edge: Flags, is_ordered: bool
) -> NDArray[np.bool_]:
    """Put the edge of each chosen row into every snapshot that it covers."""
    snapshots = np.zeros((int(bins.length), *shape), dtype=bool)
    for part in pieces(len(is_edge)):
        rows = part.start + np.flatnonzero(is_edge[part])
        firsts = _as_snapshots(bins.firsts[rows], bins)
        lasts = _as_snapshots(bins.lasts[rows], bins)
        sources, targets = places[:, rows]
        _mark(snapshots, firsts, lasts, sources, targets)
        if not is_ordered:
            _mark(snapshots, firsts, lasts, targets, sources)
    return snapshots


def _as_snapshots(numbers: NDArray[Any], bins: Coverage) -> NDArray[np.intp]:
    return np.asarray(np.clip(numbers, bins.first, bins.last) - bins.first, dtype=np.intp)


def _mark(snapshots: NDArray[np.bool_], firsts: Any, lasts: Any, rows: Any, columns: Any) -> None:
    snapshots[firsts, rows, columns] = True
    for k in np.flatnonzero(lasts > firsts):
        snapshots[firsts[k] : lasts[k] + 1, rows[k], columns[k]] = True

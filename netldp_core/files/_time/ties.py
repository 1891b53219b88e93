"""Which rows are edges, and how long each lasts: weights, ends, durations and removals."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._warnings import warn
from netldp_core.files._table import names as _names
from netldp_core.files._table.cells import Table, each, mostly
from netldp_core.files._table.header import declared
from netldp_core.files._time import calendar as _calendar
from netldp_core.files._time.times import NUMBER, Clock, Times, is_date

_ZERO = re.compile(r"(?i)[+-]?(0+[.,]?0*|[.,]0+)(e[+-]?\d+)?|false|no")
_ADDS = re.compile(
    r"(?i)\+|\+?1([.,]0+)?|on|up|(add|insert|creat|connect|follow|friend|link)(e|ed|ion|ition)?"
)
_REMOVES = re.compile(
    r"(?i)-|-1([.,]0+)?|off|down|"
    r"(remov|del|delet|disconnect|unfollow|unfriend|unlink)(e|ed|ion|al)?"
)
_OPEN = re.compile(r"(?i)|-|na|n/a|nan|nat|null|none|inf|\\N|9999-?12-?31.*")
_ELAPSED = re.compile(r"(\d+ days?,? )?\d+:\d\d:\d\d(\.\d+)?|(\d+(\.\d+)? ?([a-z]+|D) ?)+")
_UNITS = {
    "ms": "ms|millis|milliseconds",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "D": "d|days?",
    "W": "weeks?",
    "": "m|us|ns|months?|years?",  # not of one length, or not certain
}


@dataclass(frozen=True)
class Spans:
    """When each row's tie begins and ends. A row that has no end has its beginning there."""

    begins: NDArray[Any]
    ends: NDArray[Any]
    endless: NDArray[np.bool_]
    removals: NDArray[np.bool_] | None = None  # in a log of changes; an end is then exclusive


def _spare(table: Table, roles: dict[str, int]) -> list[int]:
    return [k for k in range(table.cells.shape[1]) if k not in roles.values()]


def _weighs(table: Table, roles: dict[str, int], k: int) -> bool:
    """Whether a column is named as a weight, or stands where a file with no header has one."""
    if table.names:
        return _names.is_weight(table.names[k])
    return (_spare(table, roles) == [k] and k > roles["source"]) or bool(k == 2 and declared(table))


def nonzero(table: Table, roles: dict[str, int], look: bool) -> NDArray[np.bool_]:
    """Return which rows have a weight other than 0. With none chosen, look for one and warn."""
    if "weight" in roles:
        cells = table.cells[:, roles["weight"]]
        known = each(
            cells, lambda x: NUMBER.fullmatch(x) or re.fullmatch("(?i)true|false|yes|no", x)
        )
        table.require(known, "has a weight that is not a number. Mend it, or leave out weight=.")
        return ~each(cells, _ZERO.fullmatch)
    for k in _spare(table, roles) if look else ():
        if _weighs(table, roles, k):
            table.doubt(
                ~each(table.cells[:, k], _ZERO.fullmatch),
                "has a weight of 0, and was read as an edge. To leave out such rows, pass "
                f"weight={table.name(k) or k!r}. To keep them, pass weight=False.",
            )
    return np.ones(len(table.cells), dtype=bool)


def look_for_ends(table: Table, roles: dict[str, int]) -> None:
    """Speak up if a column that nobody chose seems to say when ties end."""
    for k in {*_spare(table, roles), roles.get("weight", -1)} - {-1}:
        cells, name = table.cells[:, k], table.name(k)
        cure = f"pass until={name or k!r}. To read every row as an edge at one time, until=False."
        timed = _names.is_end(name) and mostly(
            cells, lambda x: re.match(r"[\d.+-]", x) or is_date(x) or _OPEN.fullmatch(x)
        )
        if timed or _names.is_duration(name) or k in table.seconds:
            warn(f"The column {name!r} was ignored. For ties that last, {cure}")
        elif mostly(cells, lambda x: _ADDS.fullmatch(x) or _REMOVES.fullmatch(x)):
            kept = ~each(cells, _REMOVES.fullmatch)
            kinds = {*declared(table)} if k == 2 else set()
            if kinds & {"unweighted", "positive", "dynamic"}:
                table.require(kept, f"removes a tie. For ties that last until then, {cure}")
            signed = re.search("sign|rating|vote|score|weighted", " ".join([name.lower(), *kinds]))
            if not signed and each(cells, _ADDS.fullmatch).any():
                table.doubt(kept, f"was read as an edge. If it removes a tie, {cure}")


def _units(table: Table, k: int) -> list[str]:
    """List the units of time that a column's name mentions."""
    words = ["s"] if k in table.seconds else _names.words(table.name(k))
    return [unit for unit, form in _UNITS.items() if any(re.fullmatch(form, w) for w in words)]


def _durations(clock: Clock, k: int, rows: NDArray[Any], unit: object, times: Times) -> Any:
    """Read durations in the unit of the times."""
    table = clock.table.rows(rows)
    cells = table.cells[:, k]
    if clock.unit and not mostly(cells, NUMBER.fullmatch):
        texts = pd.Series([_calendar.spelt(cell) for cell in cells], dtype=object)
        elapsed = pd.to_timedelta(texts.where(each(cells, _ELAPSED.fullmatch)), errors="coerce")
        table.require(elapsed.notna(), "has a duration that is not like 90, 5min or 01:30:00.")
        return elapsed.to_numpy().astype("m8[us]").astype(np.int64)
    table.require(each(cells, NUMBER.fullmatch), "has a duration that is not a number. Mend it.")
    named = _units(table, k)
    if clock.unit and (unit is None or k in table.seconds):
        unit = named[0] if len(named) == 1 else "s" if times.unit == "s" and not named else None
    elif unit is None and not named:
        unit = 1
    size, kind = _calendar.length(unit, "duration_unit") if unit not in (None, "") else (0, "?")
    if kind != ("us" if clock.unit else ""):
        wanted = "'s', 'min' or 'D'" if clock.unit else "1, if the times are in the same unit"
        table.refuse(0, f"has a duration of unknown unit. Pass duration_unit=, such as {wanted}.")
    counts = replace(clock, unit="", time_format=None, advice="").read(cells, rows).values
    table.require(abs(counts * float(size)) < 2**61, "has a duration that is too long.")
    return np.round(counts * size).astype(np.int64) if clock.unit else counts * size


def _removed(table: Table, places: Any, times: Any, removals: Any, ordered: bool) -> Spans:
    """End each addition at the next removal of its pair."""
    # Where each removal follows an addition in its own direction, the log keeps the two apart.
    for ends in [places] if ordered else [places, np.sort(places, axis=0)]:
        order = np.lexsort((times, *ends))
        log = pd.Series(np.where(removals[order], order, np.nan)).groupby([*ends[:, order]])
        number = log.cumcount().to_numpy()
        if not (removals[order] & (np.roll(removals[order], 1) | (number == 0))).any():
            break
    table.rows(order).doubt(
        ~removals[order] | (number > 0),
        "removes a tie that no earlier row adds, and was ignored. If the tie was there from the "
        "first, add a row for it.",
    )
    closers = log.bfill().to_numpy()[np.argsort(order)]
    endless = np.isnan(closers)
    closers = np.where(endless, np.arange(len(times)), closers).astype(np.intp)
    return Spans(times, times[closers], endless, removals)


def _holds_durations(table: Table, k: int) -> bool:
    """Whether a column is named as "call duration" and "days" are, and "last day" is not."""
    name = table.name(k)
    like = {"length", "elapsed", "secs", "seconds", "mins", "minutes", "hours", "days", "weeks"}
    named = _names.is_duration(name) or {*like, "months", "years"} & {*_names.words(name)}
    return bool(named or k in table.seconds) and not _names.is_end(name)


def _removals(table: Table, k: int) -> NDArray[np.bool_] | None:
    """Return which rows remove a tie, if the column is one of additions and removals."""
    cells, name = table.cells[:, k], table.name(k)
    adds, removals = each(cells, _ADDS.fullmatch), each(cells, _REMOVES.fullmatch)
    mixed = adds.any() and removals.any() and (adds | removals).mean() > 0.5
    only_adds = adds.all() and (name or declared(table) or cells[0] != "1")  # 1 may be an end
    if _names.is_end(name) or not (mixed or only_adds):
        return None
    table.require(adds | removals, "neither adds a tie nor removes one. Write 1 or -1.")
    return removals


def spans(
    clock: Clock, roles: dict[str, int], unit: object, places: NDArray[Any], ordered: bool
) -> tuple[Spans, bool]:
    """Return when each tie holds, and whether those times are in UTC."""
    table, k = clock.table, roles.get("until")
    stamps, everyone = table.cells[:, roles["time"]], np.arange(len(table.cells))
    if k is None:
        times = clock.read(stamps, everyone)
        return Spans(times.values, times.values, np.zeros(len(stamps), dtype=bool)), times.utc
    lengths = unit is not None or _holds_durations(table, k)
    if not lengths and (removals := _removals(table, k)) is not None:
        times = clock.read(stamps, everyone)
        return _removed(table, places, times.values, removals, ordered), times.utc

    endless = each(table.cells[:, k], _OPEN.fullmatch)
    rows = everyone[~endless]
    advice = "" if lengths else " If until= has durations, pass duration_unit=."
    if lengths:
        table.doubt(~endless, "has no duration, and was taken to last to the end of the series.")
        times = clock.read(stamps, everyone)
        begins = times.values
        given = begins[rows] + (_durations(clock, k, rows, unit, times) if len(rows) else 0)
    else:  # read together, so that a date in either column settles which field is the day
        both = np.concatenate([stamps, table.cells[rows, k]])
        times = replace(clock, advice=advice).read(both, np.concatenate([everyone, rows]))
        begins, given = np.split(times.values, [len(stamps)])
    ends = begins.astype(given.dtype)
    ends[rows] = given
    table.require(ends >= begins, f"ends before it starts. Mend it.{advice}")
    return Spans(begins, ends, endless), times.utc

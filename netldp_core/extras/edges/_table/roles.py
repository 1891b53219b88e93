"""Which columns hold the source, the target and the time, and which the ends and the weights."""

import re
from dataclasses import astuple, dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._checks import warn
from netldp_core.extras._inputs import column_names
from netldp_core.extras.edges._table.column import Column
from netldp_core.extras.edges._table.header import Columns, check_surplus, declared
from netldp_core.extras.edges._table.inference import inferred, refuse_gephi
from netldp_core.extras.edges._table.table import Table
from netldp_core.extras.edges._time.forms import CLOCK, is_date


@dataclass(frozen=True)
class Roles:
    """The position of each column that is used."""

    source: int
    target: int
    time: int
    until: int | None = None
    weight: int | None = None

    def spare(self, table: Table) -> list[int]:
        return [k for k in range(table.width) if k not in astuple(self)]


def assigned(
    whole: Table,
    columns: Columns | None,
    extras: dict[str, str | int],
    time_format: str | None,
    *,
    bipartite: bool,
    directed: bool,
) -> tuple[Table, Roles]:
    """Return the table and its roles. `extras` has the user's `until` and `weight`, if any."""
    if directed and {"sym", "symmetric"} & set(declared(whole)):
        raise ValueError("The file says that it is symmetric. Leave out directed=True.")
    table = replace(whole, columns=whole.columns[: len(whole.names) or None])

    # 1. Find the columns that the user named.
    chosen = [] if columns is None else [_position(table, k, "columns") for k in columns]
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"columns must be three different columns, got {columns!r}.")
    others = {role: _position(table, column, role) for role, column in extras.items()}

    # 2. Join each date to its time of day, unless the user's pattern has no hours.
    if not time_format or re.search("%[HI]", time_format):
        table, moved = _with_clocks_joined(table, others.get("until"))
        others = {role: moved.get(k, k) for role, k in others.items()}
        if chosen:
            chosen[2] = moved.get(chosen[2], chosen[2])
    has_spaced_header = table.separator == " " and table.names
    if chosen and has_spaced_header and not table.columns[chosen[2]].filled().any():
        chosen[2] -= 1  # the header has "date time", and the two were read as one cell

    # 3. Infer the rest, and check that every row fills its part.
    source, target, time = chosen or inferred(table, [*others.values()], bipartite, directed)
    for role, k in others.items():
        if k in (source, target, time):
            raise ValueError(f"{role} has {extras[role]!r}, which is the source, target or time.")
    check_surplus(whole, time, last=max(source, target, time, *others.values()))
    for role, k in (("source", source), ("target", target), ("time", time)):
        problem = f"has no {role}. Mend it, or choose others with columns=."
        table.require(table.columns[k].filled(), problem)
    refuse_gephi(table, [time])
    _doubt_part_of_a_date(table, time)
    return table, Roles(source, target, time, **others)


def _position(table: Table, column: str | int, argument: str) -> int:
    if isinstance(column, str):
        exact = [k for k, name in enumerate(table.names) if name == column]
        wanted = column_names.key(column)
        loose = [k for k, name in enumerate(table.names) if column_names.key(name) == wanted]
        matches = exact or loose
    else:
        matches = [column % table.width] if -table.width <= column < table.width else []
        if str(column) in table.names and matches != [table.names.index(str(column))]:
            raise ValueError(f"{argument} has {column}, a name and a position. Pass '{column}'.")
    if len(matches) != 1:
        have = list(table.names) or f"no header, and {table.width} columns counted from 0"
        raise ValueError(f"{argument} has {column!r}, which is not one column of the file: {have}.")
    return matches[0]


def _with_clocks_joined(table: Table, until: int | None) -> tuple[Table, dict[int, int]]:
    """Join each date to a time of day beside it. Also return where each time of day went."""
    columns = list(table.columns)
    names = list(table.names)
    moved = {}
    neighbours = [pair for k in range(table.width - 1) for pair in ((k, k + 1), (k + 1, k))]
    for day, clock in neighbours:
        if names and not column_names.is_clock(names[clock]):
            continue
        given: slice | np.ndarray = slice(None)
        if until in (day, clock):  # an end may be blank
            given = columns[day].filled() | columns[clock].filled()
        has_days = columns[day].rows(given).mostly(lambda x: is_date(x) and ":" not in x)
        if not (has_days and columns[clock].rows(given).mostly(CLOCK.fullmatch)):
            continue

        has_clock = columns[clock].rows(given).filled()
        table.rows(given).require(has_clock, "has a date but no time of day.")
        columns[day] = _side_by_side(columns[day], columns[clock])
        columns[clock] = Column.of([""]).rows(np.zeros(len(table), dtype=np.int32))
        moved[clock] = day
        if names:
            if not (column_names.is_start(names[day]) or column_names.is_end(names[day])):
                names[day] = "time"
            names[clock] = ""
    return replace(table, columns=tuple(columns), names=tuple(names)), moved


def _side_by_side(left: Column, right: Column) -> Column:
    lefts = list(left.texts())
    rights = list(right.texts())
    codes, pairs = pd.factorize(left.codes.astype(np.int64) * len(rights) + right.codes)
    joined = (f"{lefts[k // len(rights)]} {rights[k % len(rights)]}".strip() for k in pairs)
    return Column.of(joined).rows(codes)


def _doubt_part_of_a_date(table: Table, time: int) -> None:
    """Point out a time such as "day" or "week" that starts again with each "month" or "year"."""
    keys = [column_names.key(name) for name in table.names]
    if not keys or keys[time] not in column_names.CALENDAR:
        return
    for unit in column_names.CALENDAR[: column_names.CALENDAR.index(keys[time])]:
        if unit in keys and _starts_again(table.columns[time], table.columns[keys.index(unit)]):
            warn(
                f"The time is {table.names[time]!r} alone, which starts again with each {unit}. "
                "Join the parts into one column of dates, as pandas.to_datetime does."
            )
            return


def _starts_again(part: Column, longer: Column) -> bool:
    """Whether the numbers in `part` fail to rise from one value of `longer` to the next."""
    parts = pd.DataFrame({"part": _as_numbers(part), "longer": _as_numbers(longer)}).dropna()
    ranges = parts.groupby("longer")["part"].agg(["min", "max"]).to_numpy()
    return bool((ranges[1:, 0] <= ranges[:-1, 1]).any())


def _as_numbers(column: Column) -> NDArray[np.float64]:
    texts = pd.Series(list(column.texts()), dtype=object)
    return pd.to_numeric(texts, errors="coerce").to_numpy(dtype=np.float64)[column.codes]

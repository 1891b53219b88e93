"""From a data frame to a table. Numbers and dates stay as they are, and are not parsed again."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netldp_core.extras._inputs import column_names
from netldp_core.extras.edges._table.column import Column, tidy
from netldp_core.extras.edges._table.table import Table
from netldp_core.extras.edges._time.forms import is_date


def from_frame(frame: object, wanted: Collection[Any], *, infer: bool) -> Table:
    """Convert the columns, and after them those levels of the index that have a part to play.

    `wanted` are the columns that the user named. `infer` says that the roles are yet to be found.
    """
    if not isinstance(frame, pd.DataFrame):
        kind = f"{type(frame).__module__.partition('.')[0]}.{type(frame).__name__}"
        cure = " Pass table.to_pandas()." if hasattr(frame, "to_pandas") else ""
        raise TypeError(f"path must be a file's path or a pandas DataFrame, got {kind}.{cure}")
    if len(frame) == 0:
        raise ValueError("The DataFrame has no rows of data.")

    table = Table((), np.arange(len(frame), dtype=np.int32), place="The row at position")
    for name, cells in frame.items():
        table = _with_column(table, tidy(name), cells)
    lacks_time = not any(map(_is_time, table.names, table.columns))

    for k, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(k)
        is_dated = level.dtype.kind == "M" or isinstance(level, pd.PeriodIndex)
        if name is None and not is_dated:
            continue
        name = "time" if name is None else tidy(name)
        is_time = is_dated or column_names.is_time_axis(name) or column_names.is_time(name)
        is_needed = infer and (lacks_time if is_time else column_names.is_node(name))
        if name not in table.names and (is_needed or name in wanted):
            table = _with_column(table, name, pd.Series(level))
    if table.width == 0:
        raise ValueError("The DataFrame has no columns.")
    return table


def _is_time(name: str, column: Column) -> bool:
    if column_names.is_node(name):  # though "from" may be a time too
        return False
    is_named = column_names.key(name) in column_names.TIMES or column_names.is_time(name)
    return is_named or (column.mostly(is_date) and not column_names.is_end(name))


def _with_column(table: Table, name: str, cells: "pd.Series[Any]") -> Table:
    if cells.dtype.kind == "m":
        cells = cells.dt.total_seconds()
        table = replace(table, seconds=(*table.seconds, table.width))
    return replace(table, columns=(*table.columns, _column(cells)), names=(*table.names, name))


def _column(cells: "pd.Series[Any]") -> Column:
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.start_time
    is_zoned = isinstance(cells.dtype, pd.DatetimeTZDtype)
    if is_zoned:
        cells = cells.dt.tz_convert(None)
    if isinstance(cells.dtype, np.dtypes.DateTime64DType):
        dates = cells.to_numpy().astype("datetime64[us]", copy=False)
        return Column(dates, np.arange(len(cells), dtype=np.int32), is_utc=is_zoned)

    try:
        wide_codes, distinct = pd.factorize(cells)
    except TypeError:  # some cells are lists or dictionaries
        wide_codes, distinct = pd.factorize(cells.map(str, na_action="ignore"))
    codes = wide_codes.astype(np.int32)
    is_missing = codes < 0
    if distinct.dtype.kind in "iuf" and not is_missing.any():
        return Column(distinct.to_numpy(), codes)
    values = distinct.to_numpy() if distinct.dtype.kind == "f" else distinct.tolist()
    codes[is_missing] = len(values)
    return Column(np.array([*map(tidy, values), ""], dtype=object), codes)

"""Arrays with labelled axes, from pandas and xarray. The labels are used, or the input refused."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._checks import warn
from netldp_core.extras._inputs import column_names, node_labels, time_labels

_USE_READER = "Make snapshots of an edge list with read_edges(table, every=...)."
_EDGE_LIST_WIDTHS = range(3, 6)  # a table of so few columns may be an edge list with odd names


def is_labelled(value: object) -> bool:
    return _is_xarray(value) or _is_table(value) or _is_pandas(value)


def _is_xarray(value: object) -> bool:
    return hasattr(value, "dims") and hasattr(value, "get_index")


def _is_pandas(value: object) -> bool:
    return hasattr(value, "axes") and hasattr(value, "iloc")


def _is_table(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "dtypes")


def _axes(value: Any) -> list[Any]:
    """Return a pandas Index for each axis."""
    if _is_xarray(value):
        return [_index_of(value, dimension) for dimension in value.dims]
    return list(value.axes)


def _index_of(array: Any, dimension: Any) -> Any:
    """Return the labels along one of xarray's dimensions: any dates there, or else its index."""
    for coordinate in array.coords.values():
        if coordinate.dims == (dimension,) and coordinate.dtype.kind == "M":
            return coordinate.variable.to_index().rename(coordinate.name)
    return array.get_index(dimension)


def _is_numbering(axis: Any) -> bool:
    """Whether an axis has no labels but its positions."""
    return bool(axis.dtype.kind in "iu" and np.array_equal(axis, np.arange(len(axis))))


def numbering(value: Any) -> NDArray[np.int64] | None:
    """Return the labels of the first axis if they are 0, 1, 2 and so on, which `times` ignores."""
    first = _axes(value)[0]
    return np.arange(len(first)) if _is_numbering(first) else None


def numbers(value: Any, name: str) -> NDArray[Any]:
    """Return the entries. Those of a single column may be snapshots, of any kind."""
    if _is_table(value):
        if not _is_pandas(value):
            library = type(value).__module__.partition(".")[0]
            raise TypeError(f"{name} is a table of {library}. Pass {name}.to_pandas().")
        value = value.infer_objects()
        _check_columns(value, name)
    array = np.asarray(value)
    if array.dtype == object and (_is_table(value) or value.dtype.kind in "biuf"):
        # The columns are nullable, or of several kinds.
        return np.asarray(value.to_numpy(dtype=np.float64, na_value=np.nan))
    return array


def _check_columns(table: Any, name: str) -> None:
    """Refuse an edge list, and any column that is not a measurement."""
    names = [str(column) for column in table.columns]
    is_adjacency = names == [str(row) for row in table.index[: len(names) + 1]]
    ends = [column for column in names if column_names.is_node(column)]
    if len(ends) == 2 and not is_adjacency:
        raise ValueError(f"{name} is an edge list, with the columns {ends}. {_USE_READER}")

    for column, dtype in zip(table.columns, table.dtypes, strict=True):
        if dtype.kind not in "biuf":
            raise TypeError(
                f"{name} must be a table of real numbers, but its column {column!r} is not. If "
                f"that is the time, pass {name}.set_index({column!r}). {_USE_READER}"
            )
    if is_adjacency:
        return

    if len(names) in _EDGE_LIST_WIDTHS:
        array = table.to_numpy(dtype=np.float64, na_value=np.nan)
        could_be_labels = (array == array.round()).all(axis=0) & (array > 1).any(axis=0)
        if could_be_labels.sum() >= 2:
            warn(
                f"Each row of {name} was taken for one snapshot. {_USE_READER} "
                f"If the rows are snapshots, pass {name}.to_numpy()."
            )
            return
    for k, column in enumerate(table.columns):
        is_named = column_names.is_time_axis(str(column))
        if is_named and len(table) > 2 and _counts_up(table.iloc[:, k]):
            warn(
                f"The column {column!r} of {name} was read as data, in which the passing of time "
                f"is a change. If it is the time, pass {name}.set_index({column!r})."
            )


def _counts_up(column: Any) -> bool:
    return bool(column.is_unique and column.is_monotonic_increasing)


def times(value: Any, name: str) -> NDArray[Any] | None:
    """Check that the first axis is time, and in order. Return its labels, if they are times."""
    first, *others = _axes(value)
    _check_time_is_first(value, name, first, others)
    if _is_numbering(first):
        return None
    if first.nlevels > 1:
        _check_levels(first, name)
        return None

    sort = f"{name}.sortby({first.name!r})" if _is_xarray(value) else f"{name}.sort_index()"
    if first.hasnans:
        raise ValueError(f"The index of {name} has a missing time. Leave that snapshot out.")
    found = time_labels.moments(first)
    if found is None:
        warn(
            f"{name} was read in the order given, since its labels, such as {first[0]!r}, are not "
            "numbers or dates. Convert them with pandas.to_datetime and their format=, and sort by "
            f"them, or pass {name}.to_numpy() to keep this order."
        )
        return None
    if time_labels.are_in_order(found):
        return time_labels.as_times(found)
    if _is_time_axis(first) or first.dtype.kind == "m":
        raise ValueError(f"The times of {name} are not in order. Pass {sort}.")
    # Plain numbers may be only those of the rows, left over from sorting by something else.
    warn(
        f"{name} was read in the order given, which is not that of its index. Pass {sort}, or "
        f"{name}.to_numpy() to keep this order."
    )
    return None


def check_rows(value: Any, name: str) -> None:
    """For a mechanism's table, whose rows may be people: point out dates that are out of order."""
    first = _axes(value)[0]
    if _is_time_axis(first) and not time_labels.are_in_order(time_labels.moments(first) or []):
        warn(f"The times of {name} are not in order, and the result keeps no labels. Sort it.")


def _is_time_axis(axis: Any) -> bool:
    is_named = column_names.is_time_axis(str(axis.name))
    return is_named or (len(axis) > 0 and time_labels.is_date(axis[0]))


def _check_time_is_first(value: Any, name: str, first: Any, others: list[Any]) -> None:
    later = [axis for axis in others if _is_time_axis(axis)]
    if later and not _is_time_axis(first):
        cure = "T"
        if _is_xarray(value):
            dimension = value.dims[1 + [_is_time_axis(axis) for axis in others].index(True)]
            cure = f"transpose({dimension!r}, ...)"
        raise ValueError(f"Time is not the first axis of {name}. Pass {name}.{cure}.")


def _check_levels(index: Any, name: str) -> None:
    """Allow an index such as (year, month), but not one such as (date, person)."""
    are_times = [column_names.is_time_axis(str(level)) for level in index.names]
    if not (all(are_times) and index.is_monotonic_increasing):
        warn(
            f"Each row of {name} was taken for one snapshot, in the order given, though its index "
            f"has the levels {list(index.names)}. Leave only time there, with {name}.unstack(), "
            f"and sort by it. {_USE_READER}"
        )


def nodes(value: Any) -> Any:
    """Return the labels of the axes after time, in the form of `NetworkSeries.nodes`."""
    axes = _axes(value)[1:]
    return None if all(map(_is_numbering, axes)) else _as_nodes(axes, [value])


def columns_clash(one: Any, other: Any) -> bool:
    """Whether some label, on an axis after time, has different positions in two series."""
    return node_labels.clash(tuple(_axes(one)[1:]), tuple(_axes(other)[1:]))


def shared_nodes(snapshots: Sequence[Any], name: str) -> Any:
    """Return the labels that all the labelled snapshots have, in the same order."""
    labelled = [(k, _axes(x)) for k, x in enumerate(snapshots) if is_labelled(x)]
    first_k, first = labelled[0]
    first_names = [axis.name for axis in first]
    for k, axes in labelled[1:]:
        if len(axes) != len(first):
            return None  # the series is ragged, which is reported later
        names = [axis.name for axis in axes]
        if names != first_names and names[::-1] == first_names:
            raise ValueError(
                f"{name}[{k}] has the axes of {name}[{first_k}] swapped. Transpose it."
            )
        if all(axis.equals(wanted) for axis, wanted in zip(axes, first, strict=True)):
            continue
        problem = f"{name}[{k}] and {name}[{first_k}] differ in their labels"
        if node_labels.clash(tuple(axes), tuple(first)):
            raise ValueError(
                f"{problem}, or in their order. Reindex every snapshot to one list of nodes, "
                "as numbers and with fill_value=0."
            )
        warn(f"{problem}, and were matched by position. If that is right, pass their to_numpy().")
        return None
    return _as_nodes(first, [snapshots[k] for k, _ in labelled])


def _as_nodes(axes: list[Any], holders: list[Any]) -> Any:
    """Return one array of labels, or one for the rows of the `holders` and one for the columns."""
    if len(axes) != 2:
        return np.asarray(axes[0]) if len(axes) == 1 else None
    rows, columns = axes
    # Numbering users and items alike, as 1, 2, 3, does not make them the same nodes.
    is_counted = rows.dtype.kind in "iu" and (np.diff(rows) == 1).all()
    may_differ = is_counted and not all(_checks.is_symmetric(np.asarray(x)) for x in holders)
    if rows.equals(columns) and not may_differ:
        return np.asarray(rows)
    return np.asarray(rows), np.asarray(columns)

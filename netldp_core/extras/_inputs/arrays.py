"""Lists, streams, sparse matrices and masks: all that np.asarray would get wrong."""

import copy
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core.extras._inputs import graphs, labelled
from netldp_core.extras._inputs.room import Room


def is_sparse(value: object) -> bool:
    return hasattr(value, "todense")


def is_stream(value: object) -> bool:
    """Whether a value hands out snapshots one by one, and is neither a list nor an array."""
    is_whole = isinstance(value, list | tuple | str | bytes | memoryview | Mapping | Set)
    is_array = hasattr(value, "__array__") or is_sparse(value) or labelled.is_labelled(value)
    return isinstance(value, Iterable) and not (is_whole or is_array or graphs.is_graph(value))


def collected(stream: Iterable[Any]) -> list[Any]:
    """Copy each snapshot as it comes, since the next may be the same object, changed in place."""
    snapshots: list[Any] = []
    for snapshot in stream:
        if graphs.is_graph(snapshot):
            snapshots.append(graphs.Edges.of(snapshot))
        elif is_stream(snapshot):
            snapshots.append(collected(snapshot))
        elif isinstance(snapshot, memoryview | np.flatiter):  # which deepcopy cannot copy
            snapshots.append(np.array(snapshot))
        else:
            snapshots.append(copy.deepcopy(snapshot))
    return snapshots


def stacked(values: Any, name: str, room: Room) -> Any:
    """Return something that np.asarray reads rightly, or else a masked array."""
    if is_sparse(values):
        (dense,) = _expanded([values], room)
        return dense
    if labelled.is_labelled(values):
        return labelled.numbers(values, name)
    if graphs.is_graph(values):
        raise TypeError(
            f"{name} is a graph inside a snapshot. Pass pairs (time, graph) as a dictionary."
        )
    if isinstance(values, Mapping):
        raise TypeError(f"{name} is a dictionary. Make a list of them into a pandas.DataFrame.")
    if not isinstance(values, list | tuple) or all(map(np.isscalar, values)):
        return values

    parts = [stacked(part, f"{name}[{k}]", room) for k, part in enumerate(_expanded(values, room))]
    if not any(map(np.ma.isMaskedArray, parts)):
        return parts
    known = [part for part in parts if part is not np.ma.masked] or parts
    if len({np.shape(part) for part in known}) > 1:
        raise ValueError(f"{name} is ragged: its parts must all have one shape.")
    gap = np.ma.masked_array(np.zeros_like(known[0]), mask=True)
    return np.ma.stack([gap if part is np.ma.masked else part for part in parts])


def _expanded(parts: Iterable[Any], room: Room) -> list[Any]:
    """Make the sparse ones dense, once it is known that there is room for them all."""
    parts = [_compact(part) if is_sparse(part) else part for part in parts]
    if sparse := [part for part in parts if is_sparse(part)]:
        largest = max(
            (part.shape for part in sparse), key=lambda shape: np.prod(shape, dtype=float)
        )
        shape = largest if len(parts) == 1 else (len(parts), *largest)
        room.check(shape, bytes_each=max(part.dtype.itemsize for part in sparse))
    return [np.asarray(part.todense()) if is_sparse(part) else part for part in parts]


def _compact(matrix: Any) -> Any:
    """Make a SciPy matrix of 0 and 1 boolean, which takes an eighth of the memory."""
    if not hasattr(matrix, "tocoo"):
        return matrix
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    return entries.astype(bool) if np.isin(entries.data, (0, 1)).all() else matrix


def filled(values: Any) -> tuple[Any, NDArray[np.bool_] | None]:
    """Put 0 wherever an entry is masked or NaN. Also return where that was, if anywhere."""
    try:
        array = np.asarray(values)
    except ValueError:  # it is ragged, and the caller's check says so
        return values, None
    if array.dtype.kind not in "biuf":
        return values, None
    has_nan = array.dtype.kind == "f" and _checks.first_where(np.isnan, array) is not None
    if not has_nan and not np.ma.is_masked(values):
        return array, None
    missing = np.ma.getmask(values) | np.isnan(array)
    return np.where(missing, array.dtype.type(0), array), missing


def unmasked(
    values: Any, name: str, *, gaps: bool, partial: bool, single: bool
) -> tuple[Any, NDArray[np.bool_] | None, NDArray[np.bool_] | None]:
    """Return the snapshots that are present, which those are, and which of their entries are not.

    Either of the last two is None if it has nothing to tell. The options are those of `take`.
    """
    if not np.ma.is_masked(values) or values.ndim == 0:
        return values, None, None
    masks = values.mask.reshape(len(values), -1)
    present = ~masks.all(axis=1)
    is_partly_masked = present & masks.any(axis=1)
    if not present.any():
        raise ValueError(f"Every snapshot of {name} is masked.")
    if is_partly_masked.any() and not partial:
        raise ValueError(
            f"{name}[{is_partly_masked.argmax()}] is partly masked, and this function needs every "
            "entry. Keep only the nodes, or only the snapshots, in which nothing is masked. "
            "Filling the entries with zeros would make a change."
        )
    if not present.all() and not gaps:
        raise ValueError(f"{name}[{present.argmin()}] is masked. Leave it out, or use detect.")

    # What lay under the mask goes no further than this line.
    array = values.filled(0)
    _checks.real_array(array, name)  # before the gaps go, so that an error names the user's index
    if not is_partly_masked.any():
        return array[present], present, None
    may_be_one_network = single and array.ndim == 2  # whose masked row is a person, and no gap
    if present.all() or may_be_one_network:
        return array, None, values.mask.copy()
    return array[present], present, values.mask[present]

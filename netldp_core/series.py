"""The one place where what a user passes becomes an array of snapshots (Chapter 18)."""

import os
from collections.abc import ItemsView, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._inputs import arrays, graphs, labelled, node_labels, time_labels
from netldp_core._inputs.node_labels import listed as listed  # which older programs import
from netldp_core._inputs.room import Room
from netldp_core._warnings import warn

_TIME_FIRST = "Time belongs first: pass np.moveaxis({}, -1, 0)."
_DIFFERENT_NODES = (
    "u and v have different nodes, or the same in different orders. Read both with one list, in "
    "nodes=, or reindex both to it."
)


@dataclass(frozen=True, eq=False)
class NetworkSeries:
    """Snapshots with their labels and times, from `read_edges` or `as_series`.

    Attributes
    ----------
    snapshots : array of shape (T, n₁, n₂)
        Symmetric, unless the network is directed or bipartite.
    nodes : array of labels, a pair of them, or None
        The label of each row and column. A bipartite network has the pair (rows, columns).
    times : array of shape (T,)
        When each snapshot begins, as numbers or as dates, on the local clock if one was named.
    """

    snapshots: NDArray[Any]
    nodes: Any
    times: NDArray[Any]

    def __repr__(self) -> str:
        size = " × ".join(map(str, self.snapshots.shape[1:])) or "1"
        return f"<{len(self.snapshots)} snapshots of {size}, {self.times[0]} to {self.times[-1]}>"


def as_series(
    networks: Any, *, nodes: Iterable[Any] | None = None, max_bytes: float | None = None
) -> NetworkSeries:
    """Turn a series in memory into snapshots, as every mechanism and detector does.

    Call it yourself to learn or to fix which row is whose. The times are those that the series is
    labelled with, or else 0 to T - 1.

    Parameters
    ----------
    networks : array of shape (T, ...), or snapshots in a list, a generator or a dictionary by time
        A snapshot is an array, a SciPy sparse matrix, a pandas table or a NetworkX graph. Graphs
        are aligned by label and keep their direction. A node that one lacks is isolated there, and
        an edge counts as 1 unless its weight is 0. A wholly masked snapshot is a gap: mechanisms
        leave it masked, and `detect` skips it. A pandas or xarray object must have time on its
        first axis, in order, and labelled snapshots must have their labels in one order.
    nodes : labels, optional
        A label for each row, or the pair (row labels, column labels). For graphs it is everybody,
        in the order wanted, and by default those of any graph, sorted.
        **That list is not private** if a graph holds only the nodes that have an edge.
    max_bytes : number, optional
        Refuse graphs or sparse matrices whose dense snapshots would be larger than this. By
        default it is half of the computer's memory.

    Examples
    --------
    >>> import networkx as nx
    >>> series = as_series([nx.Graph([("Bo", "Ann")]), nx.Graph([("Cy", "Bo")])])
    >>> series.nodes.tolist(), series.snapshots.sum(axis=2).tolist()
    (['Ann', 'Bo', 'Cy'], [[1, 1, 0], [0, 1, 1]])
    """
    limit = None if max_bytes is None else _checks.positive(max_bytes, "max_bytes")
    taken = take(networks, "networks", nodes=nodes, gaps=True, max_bytes=limit)
    snapshots = taken.spread(_checks.series(taken.array, "networks"))
    times = np.arange(len(snapshots)) if taken.times is None else taken.times
    return NetworkSeries(snapshots, taken.nodes, times)


@dataclass(frozen=True)
class Taken:
    """The snapshots that are present, and whatever came with them."""

    array: NDArray[Any]
    present: NDArray[np.bool_] | None = None  # None if there is no gap
    nodes: Any = None
    times: Any = None
    from_graphs: bool = False

    @property
    def length(self) -> int:
        """The number of snapshots, gaps included."""
        return len(self.array if self.present is None else self.present)

    @property
    def positions(self) -> NDArray[np.int64]:
        """Where each snapshot that is present stands in the whole series."""
        return np.arange(self.length) if self.present is None else np.flatnonzero(self.present)

    def spread(self, results: NDArray[Any]) -> NDArray[Any]:
        """Put the gaps back among results that have one entry for each snapshot."""
        if self.present is None:
            return results
        shape = (self.length, *results.shape[1:])
        whole = np.ma.masked_array(np.zeros(shape, results.dtype), mask=True)
        whole[self.present] = results
        return whole


def take(
    values: Any,
    name: str,
    *,
    nodes: Any = None,
    gaps: bool = False,
    single: bool = False,
    max_bytes: float | None = None,
) -> Taken:
    """Convert and check a series. `gaps` allows masked snapshots, and `single` one network."""
    room = Room(name, max_bytes)
    if _is_one_network(values):
        if not single:
            raise TypeError(f"{name} is one network. Pass a list of them, one for each time.")
        return Taken(take([values], name).array[0])

    # 1. Take off whatever holds the snapshots, and keep its labels.
    values, labels, times = _unwrapped(values, name, single)

    # 2. Line the snapshots up, node by node.
    is_list = isinstance(values, list | tuple)
    if is_list and any(map(graphs.is_graph, values)):
        array, labels = graphs.stacked(values, name, nodes, room)
        return Taken(array, nodes=labels, times=times, from_graphs=True)
    parts = arrays.stacked(values, name, room)
    if is_list and any(map(labelled.is_labelled, values)):
        labels = labelled.shared_nodes(values, name)

    # 3. Set the gaps aside, and check what is left.
    parts, present = arrays.without_gaps(parts, name, allowed=gaps)
    array = _checks.real_array(parts, name)
    if time_is_last(array):
        warn(f"{name} is symmetric in its first two axes. {_TIME_FIRST.format(name)}")
    if nodes is not None:
        labels = node_labels.checked(nodes, array.shape[1:], own=labels)
    return Taken(array, present, labels, times)


def _is_one_network(values: Any) -> bool:
    if arrays.is_sparse(values):
        return len(values.shape) == 2 and bool(values.shape[0] == values.shape[1])
    return graphs.is_graph(values)


def _unwrapped(values: Any, name: str, single: bool) -> tuple[Any, Any, Any]:
    """Return an array or a list of snapshots, the labels of the nodes, and the times."""
    labels = times = None
    if isinstance(values, ItemsView):
        values = dict(values)

    if isinstance(values, Mapping) and not hasattr(values, "snapshots"):
        values, times = time_labels.by_time(values, name)
    elif labelled.is_labelled(values):
        array = labelled.numbers(values, name)
        may_be_one_snapshot = single and array.ndim <= 2 and array.dtype != object
        if array.ndim and may_be_one_snapshot:
            labelled.check_rows(values, name)
        elif array.ndim:
            times = labelled.times(values, name)
            labels = labelled.nodes(values)
        values = array
    elif hasattr(values, "snapshots"):
        labels = getattr(values, "nodes", None)
        if getattr(values, "times", None) is not None:
            times = np.asarray(values.times)
        values = values.snapshots

    if isinstance(values, str | os.PathLike):
        raise TypeError(f"{name} is text or a path. Read a file with read_edges(path, every=...).")
    if isinstance(values, Set):
        raise TypeError(f"{name} is a set, which has no order. Pass a list, in order of time.")
    if arrays.is_stream(values):
        time_labels.check_values(values, name)
        values = arrays.collected(values)
    elif isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype == object:
        values = list(values)
    return values, labels, times


def take_both(u: Any, v: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Convert two series, so that a row is the same node in both."""
    one = take(u, "u")
    other = take(v, "v")
    if labelled.is_labelled(u) and labelled.is_labelled(v) and labelled.columns_clash(u, v):
        raise ValueError(_DIFFERENT_NODES)
    if one.nodes is None or other.nodes is None or listed(one.nodes) == listed(other.nodes):
        return one.array, other.array
    if one.from_graphs and other.from_graphs:
        everyone = node_labels.in_order([*one.nodes, *other.nodes])
        return (
            graphs.widened(one.array, one.nodes, everyone),
            graphs.widened(other.array, other.nodes, everyone),
        )
    are_series = hasattr(u, "snapshots") or hasattr(v, "snapshots")
    if are_series or node_labels.clash(one.nodes, other.nodes):
        raise ValueError(_DIFFERENT_NODES)
    warn("u and v have different labels, and were matched by position.")
    return one.array, other.array


def time_is_last(array: NDArray[Any]) -> bool:
    """Whether an array looks like undirected networks of shape (n, n, T)."""
    if array.ndim != 3 or array.shape[0] != array.shape[1] or array.shape[0] < _checks.FEWEST_NODES:
        return False
    if _checks.first_where(np.not_equal, array, array.swapaxes(0, 1)):
        return False
    as_first = np.broadcast_to(array[0], array.shape)
    is_constant = _checks.first_where(np.not_equal, array, as_first) is None
    return not is_constant


def undirected(array: NDArray[Any], name: str, cure: str) -> None:
    """Refuse networks that are not symmetric, and advise `cure` only if time is in its place."""
    if time_is_last(array):
        cure = _TIME_FIRST.format(name)
    _checks.symmetric(array, name, cure)

"""The one place where what a user passes becomes an array of snapshots."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._warnings import warn

_ENDS = re.compile(
    r"(source|target|src|dst|dest|tgt|from|to|sender|receiver|recipient|caller|callee|ego|alter"
    r"|user|item|movie|i|j|u|v)(node|address)?(id)?|(node|id|user|person|actor)[12ab]"
)
_USE_READER = "Make snapshots of an edge list with read_edges(table, every=...)."
_TIME_FIRST = "Time belongs first: pass np.moveaxis({}, -1, 0)."


@dataclass(frozen=True, eq=False)
class NetworkSeries:
    """Snapshots with their labels and times, from `read_edges` or `as_series`.

    Attributes
    ----------
    snapshots : array of shape (T, n₁, n₂)
        Symmetric, unless the network is directed or bipartite.
    nodes : array of labels, or a pair of them
        The label of each row and column. A bipartite network has the pair (rows, columns).
    times : array of shape (T,)
        When each snapshot begins, as numbers or as dates, on the local clock if one was named.
    """

    snapshots: NDArray[Any]
    nodes: Any
    times: NDArray[Any]

    def __repr__(self) -> str:
        length, size = len(self.snapshots), " × ".join(map(str, self.snapshots.shape[1:])) or 1
        return f"<{length} snapshots of {size}, {self.times[0]} to {self.times[-1]}>"


def as_series(networks: Any, *, nodes: Iterable[Any] | None = None) -> NetworkSeries:
    """Turn a series in memory into snapshots, as every mechanism and detector does.

    Call it yourself to learn or to fix which row is whose. The times are 0 to T - 1.

    Parameters
    ----------
    networks : array of shape (T, ...), or a list of snapshots
        A snapshot is an array, a SciPy sparse matrix, a pandas table or a NetworkX graph. Graphs
        are aligned by label and keep their direction. A node that one lacks is isolated there, and
        an edge counts as 1 unless its weight is 0. A wholly masked snapshot is a gap: mechanisms
        leave it masked, and `detect` skips it.
    nodes : labels, optional
        A label for each row, or the pair (row labels, column labels). For graphs it is everybody,
        in the order wanted, and by default those of any graph, sorted.
        **That list is not private** if a graph holds only the nodes that have an edge.

    Examples
    --------
    >>> import networkx as nx
    >>> series = as_series([nx.Graph([("Bo", "Ann")]), nx.Graph([("Cy", "Bo")])])
    >>> series.nodes.tolist(), series.snapshots.sum(axis=2).tolist()
    (['Ann', 'Bo', 'Cy'], [[1, 1, 0], [0, 1, 1]])
    """
    taken = take(networks, "networks", nodes=nodes, gaps=True)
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
        whole = np.ma.masked_array(np.zeros((len(self.present), *results.shape[1:]), results.dtype))
        whole[self.present], whole[~self.present] = results, np.ma.masked
        return whole


def take(
    values: Any, name: str, *, nodes: Any = None, gaps: bool = False, single: bool = False
) -> Taken:
    """Convert and check a series. `gaps` allows masked snapshots, and `single` one network."""
    labels = times = present = None
    if hasattr(values, "snapshots"):
        labels, times = getattr(values, "nodes", None), getattr(values, "times", None)
        values, times = values.snapshots, None if times is None else np.asarray(times)
    if _is_graph(values) or (hasattr(values, "toarray") and len(set(values.shape)) == 1):
        if not single:
            raise TypeError(f"{name} is one network. Pass a list of them, one for each time.")
        return Taken(take([values], name).array[0])
    if isinstance(values, Iterator) or _is_column_of_objects(values):
        values = list(values)
    if isinstance(values, Sequence) and any(map(_is_graph, values)):
        (values, labels), nodes = _from_graphs(values, name, nodes), None
    elif isinstance(values, list | tuple) and values and all(map(_is_table, values)):
        labels = _shared_labels(values, name)
    try:
        values = _stacked(values, name)
    except np.ma.MaskError as error:
        raise ValueError(f"{name} is ragged: its parts must all have one shape.") from error
    if np.ma.is_masked(values) and values.ndim:
        masks = values.mask.reshape(len(values), -1)
        present = ~masks.all(axis=1)
        if (partly := present & masks.any(axis=1)).any():
            raise ValueError(
                f"{name}[{partly.argmax()}] is partly masked. Mask that whole snapshot, or leave "
                "those nodes out of every snapshot. Filling the entries in would make a change."
            )
        if not present.any():
            raise ValueError(f"Every snapshot of {name} is masked.")
        if not gaps:
            raise ValueError(f"{name}[{present.argmin()}] is masked. Leave it out, or use detect.")
        _checks.real_array(values.filled(0), name)  # so that an error names the user's index
        values = values.data[present]
    array = _checks.real_array(values, name)
    if time_is_last(array):
        warn(f"{name} is symmetric in its first two axes. {_TIME_FIRST.format(name)}")
    return Taken(array, present, labels if nodes is None else _labels(nodes, array, labels), times)


def _labels(nodes: Any, array: NDArray[Any], own: Any) -> Any:
    """Check the user's labels against the snapshots. Flat reports have one for each entry."""
    sides = [list(nodes)] if isinstance(nodes, Iterable) and not isinstance(nodes, str) else [[]]
    if len(sides[0]) == 2 and all(np.ndim(side) == 1 for side in sides[0]):
        sides = sides[0][: max(1, array.ndim - 1)]  # a panel keeps only the rows
    given = tuple(np.fromiter(side, dtype=object) for side in sides)
    if array.shape[1:] not in (tuple(map(len, given)), tuple(map(len, given * 2))):
        raise ValueError(
            f"nodes must label snapshots of shape {array.shape[1:]}: one list, or (rows, columns)."
        )
    if own is not None and listed(own) != listed(given if given[1:] else given[0]):
        raise ValueError("nodes differs from the series' own labels. Leave it out.")
    return given if given[1:] else given[0]


def listed(nodes: Any) -> tuple[Any, ...]:
    """Put labels in a form that can be compared."""
    return tuple(map(tuple, nodes)) if isinstance(nodes, tuple) else tuple(nodes)


def time_is_last(array: NDArray[Any]) -> bool:
    """Whether an array looks like undirected networks of shape (n, n, T)."""
    if array.ndim != 3 or not 3 < array.shape[0] == array.shape[1]:
        return False
    if _checks.first_where(np.not_equal, array, array.swapaxes(0, 1)):
        return False
    return bool(_checks.first_where(np.not_equal, array, np.broadcast_to(array[0], array.shape)))


def undirected(array: NDArray[Any], name: str, cure: str) -> None:
    """Refuse networks that are not symmetric, and advise `cure` only if time is in its place."""
    _checks.symmetric(array, name, _TIME_FIRST.format(name) if time_is_last(array) else cure)


def _is_graph(value: object) -> bool:
    return hasattr(value, "is_directed") and hasattr(value, "adj")


def _is_table(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "dtypes")


def _is_column_of_objects(value: Any) -> bool:
    return getattr(value, "ndim", 0) == 1 and value.dtype == object


def _stacked(values: Any, name: str) -> Any:
    """Do what np.asarray would get wrong: keep masks, expand sparse matrices, refuse edge lists."""
    if hasattr(values, "toarray"):
        dense = values.toarray()
        return dense != 0 if np.isin(dense, (0, 1)).all() else dense  # an eighth of the memory
    if _is_table(values):
        _refuse_edge_list(values, name)
    if not isinstance(values, list | tuple) or all(map(np.isscalar, values)):
        return values
    parts = [_stacked(part, name) for part in values]
    if not any(map(np.ma.isMaskedArray, parts)):
        return parts
    known = [part for part in parts if part is not np.ma.masked] or parts
    if len({np.shape(part) for part in known}) > 1:
        raise np.ma.MaskError
    gap = np.ma.masked_array(np.zeros_like(known[0]), mask=True)
    return np.ma.stack([gap if part is np.ma.masked else part for part in parts])


def _refuse_edge_list(table: Any, name: str) -> None:
    names = [str(column) for column in table.columns]
    if names == [str(row) for row in table.index[: len(names) + 1]]:
        return  # an adjacency matrix
    ends = [n for n in names if _ENDS.fullmatch(re.sub(r"[\W_]", "", n.lower()))]
    array = np.asarray(table)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be a table of real numbers, all of one kind. {_USE_READER}")
    if len(ends) == 2:
        raise ValueError(f"{name} is an edge list, with the columns {ends}. {_USE_READER}")
    labelled = (array % 1 == 0).all(axis=0) & (array > 1).any(axis=0)
    if 3 <= len(names) <= 5 and labelled.sum() >= 2:
        warn(
            f"Each row of {name} was taken for one snapshot. {_USE_READER} "
            f"If the rows are snapshots, pass {name}.to_numpy()."
        )


def _shared_labels(tables: Sequence[Any], name: str) -> Any:
    rows, columns = tables[0].index, tables[0].columns
    for k, table in enumerate(tables):
        _refuse_edge_list(table, f"{name}[{k}]")
        if not (table.index.equals(rows) and table.columns.equals(columns)):
            raise ValueError(f"{name}[{k}] and {name}[0] differ in their labels. Reindex them.")
    return np.asarray(rows) if rows.equals(columns) else (np.asarray(rows), np.asarray(columns))


def _sorted_labels(labels: Iterable[Any]) -> list[Any]:
    """Put distinct labels in an order that does not depend on how they came."""
    distinct = sorted(set(labels), key=repr)
    try:
        return sorted(distinct)
    except TypeError:
        if len(set(map(str, distinct))) < len(distinct):
            warn("A label occurs as a number and as text, and was read as two nodes.")
        return distinct


def _from_graphs(graphs: Sequence[Any], name: str, nodes: Any) -> tuple[NDArray[Any], Any]:
    for k, graph in enumerate(graphs):
        if not _is_graph(graph):
            raise TypeError(f"{name} holds graphs, but {name}[{k}] is {type(graph).__name__}.")
        if graph.is_directed() != graphs[0].is_directed():
            raise ValueError(f"Only one of {name}[0] and {name}[{k}] is directed. Convert it.")
    labels = _sorted_labels(v for graph in graphs for v in graph) if nodes is None else list(nodes)
    place = {label: k for k, label in enumerate(labels)}
    if len(place) < len(labels):
        raise ValueError("nodes has a label twice.")
    snapshots, weighted = np.zeros((len(graphs), len(place), len(place)), dtype=bool), False
    for snapshot, graph in zip(snapshots, graphs, strict=True):
        if strangers := [node for node in graph if node not in place]:
            raise ValueError(f"{name} has the node {strangers[0]!r}, which is not in nodes.")
        for source, target, weight in graph.edges(data="weight", default=1):
            snapshot[place[source], place[target]] |= weight != 0
            weighted |= weight not in (0, 1)
        if not graph.is_directed():
            snapshot |= snapshot.T
    if weighted:
        warn(f"Each edge of {name} counts as 1, whatever its weight. Arrays keep their weights.")
    return snapshots, np.fromiter(labels, dtype=object)

"""NetworkX graphs, lined up by their nodes' labels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core._checks import warn
from netldp_core.extras._inputs import node_labels
from netldp_core.extras._inputs.room import Room


@dataclass(frozen=True)
class Edges:
    """A graph as it was at one moment."""

    nodes: list[Any]
    pairs: NDArray[np.intp]  # shape (edges, 2), as positions in `nodes`
    is_directed: bool
    is_weighted: bool

    @classmethod
    def of(cls, graph: Any) -> "Edges":
        position = {node: k for k, node in enumerate(graph)}
        pairs = []
        is_weighted = False
        for source, target, weight in graph.edges(data="weight", default=1):
            if node_labels.is_missing(weight):
                weight = np.nan  # which is an edge, with a warning
            if weight != 0:
                pairs.append((position[source], position[target]))
            if weight not in (0, 1):
                is_weighted = True
        array = np.array(pairs, dtype=np.intp).reshape(-1, 2)
        return cls(list(position), array, graph.is_directed(), is_weighted)


def is_graph(value: object) -> bool:
    return isinstance(value, Edges) or (hasattr(value, "is_directed") and hasattr(value, "adj"))


def stacked(
    graphs: Sequence[Any], name: str, nodes: Iterable[Any] | None, room: Room
) -> tuple[NDArray[np.bool_], NDArray[Any]]:
    """Return the adjacency matrices, and the label of each row."""
    series = _as_edges(graphs, name)
    labels = _found_labels(series, name) if nodes is None else list(nodes)
    row_of = {label: k for k, label in enumerate(labels)}
    if len(row_of) < len(labels):
        raise ValueError("nodes has a label twice.")

    shape = (len(series), len(labels), len(labels))
    room.check(shape, bytes_each=1)
    snapshots = np.zeros(shape, dtype=bool)
    for snapshot, graph in zip(snapshots, series, strict=True):
        if strangers := [node for node in graph.nodes if node not in row_of]:
            raise ValueError(f"{name} has the node {strangers[0]!r}, which is not in nodes.")
        rows = np.array([row_of[node] for node in graph.nodes], dtype=np.intp)
        sources, targets = rows[graph.pairs].T
        snapshot[sources, targets] = True
        if not graph.is_directed:
            snapshot[targets, sources] = True
    if any(graph.is_weighted for graph in series):
        warn(f"Each edge of {name} counts as 1, whatever its weight. Arrays keep their weights.")
    return snapshots, node_labels.as_array(labels)


def _as_edges(graphs: Sequence[Any], name: str) -> list[Edges]:
    if len(graphs) > 1 and all(graph is graphs[0] for graph in graphs):
        warn(
            f"Every snapshot of {name} is the same graph, so nothing can change. If you updated it "
            "in place, keep graph.copy() at each time."
        )
    series: list[Edges] = []
    for k, graph in enumerate(graphs):
        if not is_graph(graph):
            raise TypeError(f"{name} holds graphs, but {name}[{k}] is {type(graph).__name__}.")
        series.append(graph if isinstance(graph, Edges) else Edges.of(graph))
        if series[k].is_directed != series[0].is_directed:
            raise ValueError(f"Only one of {name}[0] and {name}[{k}] is directed. Convert it.")
    return series


def _found_labels(series: list[Edges], name: str) -> list[Any]:
    everyone = {node for graph in series for node in graph.nodes}
    if missing := [node for node in everyone if node_labels.is_missing(node)]:
        raise ValueError(
            f"{name} has the node {missing[0]}, which is a missing value. Leave out the edges "
            "that lack an end, as pandas' dropna does."
        )
    labels = node_labels.in_order(everyone)
    texts = dict.fromkeys(node_labels.text_of(x) for x in labels if not isinstance(x, tuple))
    if doubt := node_labels.doubt(texts, texts):
        warn(f"In {name}, {doubt[0]!r} {doubt[1]}")
    return labels


def widened(snapshots: NDArray[Any], labels: Any, everyone: list[Any]) -> NDArray[Any]:
    """Give the snapshots a row and a column for everyone. Those who had none are isolated."""
    row_of = {label: k for k, label in enumerate(everyone)}
    rows = np.array([row_of[label] for label in labels], dtype=np.intp)
    wide = np.zeros((len(snapshots), len(everyone), len(everyone)), dtype=snapshots.dtype)
    wide[:, rows[:, None], rows] = snapshots
    return wide

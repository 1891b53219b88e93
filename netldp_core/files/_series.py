"""From three columns to an array of snapshots."""

import re
import unicodedata
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core.files._cells import Table, Texts, tidy


def _natural(label: str) -> tuple[list[Any], str]:
    """Order labels as people do, with 2 before 10."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(p.lstrip("0")), p.lstrip("0")) if k % 2 else p for k, p in enumerate(parts)], label


def _warn_of_twins(labels: list[str]) -> None:
    """Ann and ANN may be one person or two codes, so they stay apart, aloud."""
    seen: dict[str, str] = {}
    for label in labels:
        twin = seen.setdefault(unicodedata.normalize("NFKC", label).casefold(), label)
        if twin != label:
            warnings.warn(
                f"{twin!r} and {label!r} were read as two nodes. If they are one, spell them "
                "alike. If they are two, list the labels in nodes=.",
                stacklevel=4,
            )
            return


def numbered(table: Table, columns: list[Texts], nodes: Any) -> tuple[Texts, list[NDArray[Any]]]:
    """Return the labels of one kind of node, and each column as positions among them."""
    if nodes is None:
        labels = sorted(set().union(*map(set, columns)), key=_natural)
        _warn_of_twins(labels)
    elif isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must list labels, in two lists if bipartite; got {nodes!r}.")
    else:
        labels = [tidy(label) for label in nodes]
    index = pd.Index(labels, dtype=object)
    if index.has_duplicates:
        raise ValueError(f"nodes has {index[index.duplicated()][0]!r} twice.")
    places = [index.get_indexer(pd.Index(column, dtype=object)) for column in columns]
    broken = np.array(["\n" in label for label in labels])
    for column, place in zip(columns, places, strict=True):
        table.require(place >= 0, f"has {column[place.argmin()]!r}, which is not in nodes=.")
        table.require(~broken[place], "has a label that runs over the end of the line.")
    return np.array(labels, dtype=object), places


def filled(
    table: Table, bins: NDArray[Any], places: list[NDArray[Any]], shape: list[int], limit: float
) -> NDArray[np.bool_]:
    """Mark each row's edge in its bin, unless the array would be too large."""
    first, last = bins.argmin(), bins.argmax()
    length = float(bins[last]) - float(bins[first]) + 1
    size = length * (shape[0] * shape[1] + 8)  # each snapshot has a time as well
    if not size <= limit or abs(float(bins[last])) > 2**53:
        raise ValueError(
            f"{length:,.0f} snapshots of {shape[0]:,} × {shape[1]:,} would take {size / 1e6:,.0f} "
            f"MB, and max_bytes is {limit / 1e6:,.0f} MB. Choose a longer every=, keep fewer "
            f"nodes, or raise max_bytes=. The earliest bin is that of {table.place.lower()} "
            f"{table.lines[first]}, and the latest that of {table.lines[last]}."
        )
    snapshots = np.zeros((int(length), *shape), dtype=bool)
    snapshots[(bins - bins[first]).astype(np.intp), *places] = True
    return snapshots

"""From labels to the rows and columns of a snapshot."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netldp_core._warnings import warn
from netldp_core.files._table.cells import Table, Texts, tidy

_WHOLE = re.compile(r"(-?(?:0|[1-9]\d*))[.,](?!000$)0+")  # 2.000 may be two thousand
_FRACTION = re.compile(r"-?\d+[.,]\d*[1-9]\d*")


def _natural(label: str) -> tuple[list[Any], str]:
    """Order labels as people do, with 2 before 10."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(p.lstrip("0")), p.lstrip("0")) if k % 2 else p for k, p in enumerate(parts)], label


def _whole(label: str) -> str:
    """Spell 2.0 as 2."""
    return found[1] if (found := _WHOLE.fullmatch(label)) else label


def _folded(label: str) -> str:
    """Drop what may be only a slip in spelling: case, width, a full stop or decimal zeros."""
    plain = unicodedata.normalize("NFKC", label).casefold().removesuffix(".")
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain)


def _found(spellings: list[str]) -> list[str]:
    """Return the labels in the file. 2 and 2.0 are one, unless 2.1 shows that they are codes."""
    labels = set(map(_whole, spellings))
    if len(labels) == len(spellings) or any(map(_FRACTION.fullmatch, spellings)):
        labels = set(spellings)
    ordered, seen = sorted(labels, key=_natural), dict[str, str]()
    for label in ordered:  # Ann and ANN may be one person or two codes, so they stay apart, aloud
        if (twin := seen.setdefault(_folded(label), label)) != label:
            warn(
                f"{twin!r} and {label!r} were read as two nodes. If they are one, spell them "
                "alike. If they are two, list the labels in nodes=."
            )
            break
    return ordered


def _numbered(
    table: Table, columns: list[int], nodes: Any, subset: bool
) -> tuple[Texts, NDArray[Any]]:
    """Return the labels of one kind of node, and each column as positions among them."""
    flat, distinct = pd.factorize(table.cells[:, columns].ravel(order="F"))
    codes, spellings = flat.reshape(len(columns), -1), distinct.tolist()
    broken = np.array(["\n" in label for label in spellings])
    table.require(~broken[codes].any(axis=0), "has a label that runs over the end of the line.")
    if nodes is None:
        labels = _found(spellings)
    elif isinstance(nodes, str) or not isinstance(nodes, Iterable):
        raise TypeError(f"nodes must list labels, in two lists if bipartite; got {nodes!r}.")
    else:
        labels = [tidy(label) for label in nodes]
    index = pd.Index(labels, dtype=object)
    if index.has_duplicates:
        raise ValueError(f"nodes has {index[index.duplicated()][0]!r} twice.")
    exact = {label: k for k, label in enumerate(labels)}
    codes_apart = set(spellings) if any(map(_FRACTION.fullmatch, spellings)) else set()
    loose = {_whole(label): k for label, k in exact.items() if label not in codes_apart}
    places = np.array([exact.get(x, loose.get(_whole(x), -1)) for x in spellings])
    places[places < 0] = ~pd.factorize(np.array([*map(_whole, distinct[places < 0])], object))[0]
    if subset:
        listed = {_folded(label): label for label in labels}
        for label in [x for x in distinct[places < 0] if _folded(x) in listed][:1]:
            warn(
                f"{label!r} was left out, though nodes= has {listed[_folded(label)]!r}. If they "
                "are one, spell them alike."
            )
    return np.array(labels, dtype=object), places[codes]


def placed(
    table: Table, ends: list[int], nodes: Any, bipartite: bool, subset: bool
) -> tuple[Any, NDArray[Any]]:
    """Return the labels, and the places of the sources and of the targets.

    Each node that is not listed has a negative place of its own.
    """
    if not bipartite:
        return _numbered(table, ends, nodes, subset)
    given = [None, None] if nodes is None else list(nodes)
    if len(given) != 2:
        raise ValueError("nodes must be the pair (row labels, column labels) if bipartite.")
    rows, sources = _numbered(table, ends[:1], given[0], subset)
    columns, targets = _numbered(table, ends[1:], given[1], subset)
    return (rows, columns), np.concatenate([sources, targets])


def require_listed(table: Table, ends: list[int], places: NDArray[Any], edges: Any) -> None:
    for k, place in zip(ends, places, strict=True):
        listed = (place >= 0) | ~edges
        table.require(
            listed,
            f"has {table.cells[listed.argmin(), k]!r}, which is not in nodes=. Add it, or pass "
            "subset=True to leave out the edges of anyone who is not listed.",
        )

"""What the tests of `read_edges` share."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest

import netldp_core as nl

HEAD = "source,target,time\n"


def read(content, every="1D", **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "édges list.dat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return nl.read_edges(path, every=every, **options)


def read_aloud(message, content, every="1D", **options):
    """Read a file that must give one warning, which points at the call."""
    with pytest.warns(UserWarning, match=message) as caught:
        series = read(content, every, **options)
    assert [warning.filename for warning in caught] == [__file__]
    return series


def read_quietly(content, every, **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return read(content, every, **options)


def at(*times):
    """Write a file with one edge at each time."""
    return HEAD + "".join(f"a,b,{time}\n" for time in times)


def held(series):
    """Map each pair, with its two labels run together, to the snapshots that have it."""
    found = {}
    for t, i, j in np.argwhere(np.triu(series.snapshots)).tolist():
        found.setdefault(series.nodes[i] + series.nodes[j], []).append(t)
    return found

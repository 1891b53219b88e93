"""A monitor's state as a file: NumPy's .npz, with plain arrays and one header of JSON.

The header has the `format`, its `version`, the `settings`, and the state's `time`, `shape`, `nodes`
and `backlog`. If it `has_window`, four arrays hold that. Nothing is pickled, so opening a file runs
no code, and the archive's checksums show any damage.
"""

import json
import os
import shutil
import zipfile
import zlib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras._inputs.node_labels import as_array
from netldp_core.extras._writing import replacing
from netldp_core.extras.monitor._watch.state import Settings, State
from netldp_core.extras.monitor._watch.window import Window

_FORMAT = "netldp_core.Monitor"
_VERSION = 1
_ARRAYS = ("snapshots", "origin", "products", "positions")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)


def write(path: Path, settings: Settings, state: State) -> None:
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"path must name a file in a folder that exists, got {path}.")
    header = {
        "format": _FORMAT,
        "version": _VERSION,
        "settings": asdict(settings),
        "time": state.time,
        "shape": state.shape,
        "nodes": _plain_nodes(state.nodes),
        "backlog": state.backlog,
        "has_window": state.window is not None,
    }
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    if state.window is not None:
        arrays |= {name: getattr(state.window, name) for name in _ARRAYS}
    with replacing(path) as draft, draft.open("wb") as file:
        if path.exists():  # before anything is written, since its owner may have made it secret
            shutil.copymode(path, draft)
        np.savez_compressed(file, **arrays)
        file.flush()
        os.fsync(file.fileno())  # or a power cut might leave the new name on an empty file


def read(path: Path) -> tuple[Settings, State]:
    with path.open("rb") as file:
        try:
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                arrays = dict(archive)
            header = json.loads(bytes(arrays.pop("header")))
            if header["format"] != _FORMAT:
                raise ValueError("it has another format")
            if header["version"] == _VERSION:
                return _rebuilt(header, arrays)
        except (*_DAMAGE, KeyError, TypeError, ValueError) as error:
            raise ValueError(f"{path} is not a saved monitor, or is damaged: {error}.") from error
    raise ValueError(
        f"{path} has version {header['version']} of the format, and this netldp_core reads version "
        f"{_VERSION}. Upgrade the package."
    )


def _rebuilt(header: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> tuple[Settings, State]:
    settings = Settings(**header["settings"] | {"key": tuple(header["settings"]["key"])})
    shape = None if header["shape"] is None else tuple(header["shape"])
    window = None
    if header["has_window"]:
        snapshots, origin, products, positions = (arrays[name] for name in _ARRAYS)
        size = len(positions)
        shapes = (origin.shape, snapshots.shape, products.shape)
        if shapes != (shape, (size, *origin.shape), (size, size)):
            raise ValueError("its arrays do not fit together")
        # The products were rounded one row at a time, and must stay as they were.
        window = Window.of(list(snapshots), origin, positions, settings.period)
        window = replace(window, products=products)

    sides = [as_array(map(_label, side)) for side in header["nodes"]]
    nodes = tuple(sides) if len(sides) == 2 else next(iter(sides), None)
    return settings, State(header["time"], shape, nodes, window, header["backlog"])


def _plain_nodes(nodes: Any) -> list[list[Any]]:
    """Return no list of labels, one, or those of the rows and of the columns."""
    if nodes is None:
        return []
    sides = nodes if isinstance(nodes, tuple) else (nodes,)
    return [[_plain(label) for label in side] for side in sides]


def _plain(label: Any) -> Any:
    if isinstance(label, tuple):
        return [_plain(part) for part in label]
    if isinstance(label, np.integer | np.floating | np.bool_):
        return label.item()
    if isinstance(label, str | int | float):
        return label
    raise TypeError(
        f"The node {label!r} cannot be saved. Labels must be text, numbers, or tuples of those."
    )


def _label(plain: Any) -> Any:
    return tuple(map(_label, plain)) if isinstance(plain, list) else plain

"""In what order the chapters run, and where a run is kept so that it need not be repeated."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
LIVE_ONLY = "live-only"  # the tag of a cell that the site does not show running
# If one of these started last, the other cores would wait for it.
_SLOWEST = ("19-never-still", "17-primary-school", "00-tour", "16-one-bit", "20-raising-the-alarm")
# All that a chapter's outputs depend on, beside its own code.
_USED = "netldp_core", "book/data", "book/results", "book/_ext", "requirements.txt"


def slowest_first(path: Path) -> bool:
    """A key for sorting."""
    return path.stem not in _SLOWEST


def verified_copy(path: Path) -> Path | None:
    """Say where `make test` keeps this notebook once it has passed. An edit changes the place."""
    if not (folder := os.environ.get("NETLDP_VERIFIED")):
        return None
    digest = hashlib.sha256(path.read_bytes()).hexdigest()[:16]
    return Path(folder, f"{path.stem}-{digest}.ipynb")


def digests(root: Path, names: Iterable[str]) -> dict[str, str]:
    """Return a digest of each of these files, and of each in these folders but for their caches."""
    found = {}
    for name in names:
        for path in sorted([root / name, *(root / name).rglob("*")]):
            within = path.relative_to(root / name).parts
            if path.is_file() and not any(x.startswith((".", "__pycache__")) for x in within):
                digest = hashlib.sha256(path.read_bytes()).hexdigest()
                found[path.relative_to(root).as_posix()] = digest
    return found


def run_key(notebook: Any, root: Path) -> str:
    """Sum up what decides a chapter's outputs. An edit to its prose leaves this as it was."""
    code = [(x.source, x.metadata.get("tags")) for x in notebook.cells if x.cell_type == "code"]
    return hashlib.sha256(json.dumps([code, digests(root, _USED)]).encode()).hexdigest()

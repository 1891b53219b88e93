"""What the two ways of running the chapters agree on: the build's own, and nbval's."""

import hashlib
import os
from pathlib import Path

LIVE_ONLY = "live-only"  # the tag of a cell that the site does not show running
# If one of these started last, the other cores would wait for it.
_SLOWEST = ("19-never-still", "17-primary-school", "00-tour", "16-one-bit", "20-raising-the-alarm")


def slowest_first(path: Path) -> bool:
    """A key for sorting."""
    return path.stem not in _SLOWEST


def verified_copy(path: Path) -> Path | None:
    """Say where `make test` keeps this notebook once it has passed. An edit changes the place."""
    if not (folder := os.environ.get("NETLDP_VERIFIED")):
        return None
    digest = hashlib.sha256(path.read_bytes()).hexdigest()[:16]
    return Path(folder, f"{path.stem}-{digest}.ipynb")

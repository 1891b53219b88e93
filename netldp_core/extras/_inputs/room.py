"""A limit on the size of dense snapshots, which is met before their memory is taken."""

import math
import os
from dataclasses import dataclass

_USUAL_MEMORY = 32e9  # bytes, assumed where the system does not say


@dataclass(frozen=True)
class Room:
    """The bytes allowed for the series called `name`. None allows half of the computer's."""

    name: str
    limit: float | None

    def check(self, shape: tuple[int, ...], bytes_each: int) -> None:
        limit = _memory() / 2 if self.limit is None else self.limit
        size = math.prod(shape) * bytes_each
        if size > limit:
            sides = " × ".join(f"{side:,}" for side in shape)
            raise ValueError(
                f"As dense snapshots, {self.name} has {sides} entries and would take "
                f"{in_words(size)}, but the limit is {in_words(limit)}. Keep fewer nodes, or "
                "merge them into groups. If the memory is there, raise max_bytes= in as_series."
            )


def in_words(size: float) -> str:
    """Write a number of bytes."""
    if size < 1e6:
        return f"{size:,.0f} bytes"
    if size < 1e15:
        return f"{size / 1e6:,.0f} MB"
    return f"{size / 1e6:.2g} MB"


def _memory() -> float:
    try:
        known = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        return _USUAL_MEMORY
    return known if known > 0 else _USUAL_MEMORY

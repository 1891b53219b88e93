"""Large arrays are worked on a piece at a time, so that no temporary copy is large."""

from collections.abc import Iterator

PIECE = 2**16  # entries; as floats they fit a processor's cache


def pieces(count: int, width: int = 1) -> Iterator[slice]:
    """Cut `count` rows of `width` entries each into slices of at least one row."""
    step = max(1, PIECE // max(1, width))
    return (slice(first, min(first + step, count)) for first in range(0, count, step))

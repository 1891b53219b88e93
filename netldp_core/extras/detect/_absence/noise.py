"""Draw the noise of absent entries: afresh or, if ties last, from a time close by."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras.detect._absence.entries import Flags, Indices, centred
from netldp_core.extras.detect._absence.memory import REACH, Memory
from netldp_core.extras.detect._sums.gram import Floats


def resampled(values: Floats, seen: Flags, cells: Indices, stream: np.random.Generator) -> Floats:
    """Draw, for every time, one of each entry's own residuals."""
    residuals = centred(values, seen, cells)
    counts = seen.sum(axis=0)
    seen_first = np.argsort(~seen, axis=0, kind="stable")
    times = np.take_along_axis(seen_first, stream.integers(counts, size=seen.shape), axis=0)

    # Residuals are too small, since each cell's average uses up one degree of freedom.
    cells_seen = np.sum([seen[cells == cell].any(axis=0) for cell in np.unique(cells)], axis=0)
    stretch = np.sqrt(counts / np.maximum(counts - cells_seen, 1))
    return np.asarray(np.take_along_axis(residuals, times, axis=0) * stretch)


def near_chances(memory: Memory) -> Floats:
    """Return the cumulative chances of copying from each time close by, for each wait.

    Row w is for an entry that is next seen in w snapshots, and row 0 for one that is not seen soon.
    The columns are the `REACH` times just past, and then as many from the entry's return. The
    chances are the weights of the best linear prediction from those times (*kriging*), so a copy
    has the right correlation with each. What is left of 1 is the chance of fresh noise.
    """
    past = -np.arange(1, REACH + 1)
    chances = np.zeros((2 * REACH, 2 * REACH))
    for wait in range(len(chances)):
        offsets = np.r_[past, wait + np.arange(REACH)] if wait else past
        among = memory.share * memory.fading ** np.abs(offsets[:, None] - offsets)
        np.fill_diagonal(among, 1)
        with_now = memory.share * memory.fading ** np.abs(offsets)
        chances[wait, : len(offsets)] = np.linalg.solve(among, with_now)
    return chances.clip(0).cumsum(axis=1)


def copy_from_near(
    values: NDArray[Any],
    known: Flags,
    expected: Floats,
    chances: Floats,
    stream: np.random.Generator,
) -> None:
    """Go forwards from where each entry is first known, and mark in `known` what is settled."""
    length = len(known)
    is_wanted = ~known & np.logical_or.accumulate(known)
    first_known = known.argmax(axis=0)
    known_at = np.where(known, np.arange(length)[:, None], length)
    next_known = np.minimum.accumulate(known_at[::-1])[::-1]  # or `length`, if there is none

    for now in np.flatnonzero(is_wanted.any(axis=1)):
        entries = np.flatnonzero(is_wanted[now])
        returns = next_known[now, entries]
        is_back_soon = returns < min(length, now + len(chances))
        waits = np.where(is_back_soon, returns - now, 0)
        choices = (chances[waits] <= stream.random((len(entries), 1))).sum(axis=1)

        # If the time that was drawn is not known, one that is known stands in for it.
        earlier = np.maximum(now - 1 - choices, first_known[entries])
        later = (returns + choices - REACH).clip(0, length - 1)
        later = np.where(known[later, entries], later, returns)
        is_copied = choices < 2 * REACH
        then = np.where(choices < REACH, earlier, later)[is_copied]
        entries = entries[is_copied]
        values[now, entries] = _moved(
            values[then, entries], expected[then, entries], expected[now, entries], stream
        )
    known |= is_wanted


def _moved(
    copies: NDArray[Any], old_means: Floats, new_means: Floats, stream: np.random.Generator
) -> NDArray[Any]:
    """Alter copies as little as possible, so that they have the new means in place of the old."""
    shifts = new_means - old_means
    if copies.dtype != bool:
        return np.asarray(copies + shifts)
    # To move a chance some share of the way to 1 or to 0, set that share of the copies to it.
    targets = shifts > 0
    is_set = stream.random(len(copies)) * np.abs(targets - old_means) < np.abs(shifts)
    return np.where(is_set, targets, copies)

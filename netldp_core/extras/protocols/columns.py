"""Node privacy by reporting one entry of each row: the same one every time, or a new one."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks
from netldp_core._arrays import pieces
from netldp_core._randomness import Seed, Source
from netldp_core.edge_privacy import flip_probability
from netldp_core.extras.series import take
from netldp_core.node_privacy import linf_scale


def panel_mechanism(networks: Any, alpha: float, *, rng: Seed = None) -> NDArray[np.bool_]:
    """Draw one column for each row, once, and report that entry at every time: node α-LDP.

    The reports are randomised responses. The level α protects a row in one snapshot, but the same
    entry is reported T times, and if it never changes it is protected only at level Tα. A change
    in entries that nobody drew is invisible, however long the series.

    Pass the whole series in one call. A second call draws new columns, and the switch would look
    like a change.

    A report is masked whenever its entry is. The columns are drawn without regard to the mask,
    since a switch to another column would look like a change too. **A mask is itself not
    private**: it shows who was absent, and when. It may also show which column a row drew, but the
    level α does not rest on that being secret.

    Parameters
    ----------
    networks : array of 0 and 1, of shape (T, n₁, n₂), or any series that `as_series` takes
    alpha : float
        The privacy level, above 0. Smaller is more private.
    rng : seed, Generator or None
        **Only None is private.** It draws from the operating system's secure source. A seed or a
        Generator, even an unseeded one, is for simulations: its stream can be predicted, and
        whoever predicts it can undo the flips.

    Returns
    -------
    boolean array of shape (T, n₁)

    Examples
    --------
    >>> panel_mechanism(np.ones((100, 30, 500), dtype=bool), 1.0).shape
    (100, 30)
    """
    flip = flip_probability(alpha)
    taken = take(networks, "networks", gaps=True, partial=True)
    array = _checks.shaped(_checks.binary_array(taken.array, "networks"), "networks", "(T, n1, n2)")
    length, rows, width = array.shape
    source = Source(rng, "panel")
    columns = _columns(rows, width, source)
    reports = source.coins(flip, length * rows).reshape(length, rows)
    for times in pieces(length, rows):
        reports[times] ^= array[times, np.arange(rows), columns] != 0
    if taken.missing is not None:
        taken = replace(taken, missing=taken.missing[:, np.arange(rows), columns])
    return taken.spread(reports)


def _columns(count: int, width: int, source: Source) -> NDArray[Any]:
    """Draw a column for each of `count` rows."""
    columns = np.empty(count, dtype=np.min_scalar_type(width))
    for part in pieces(count):
        columns[part] = source.uniforms(part.stop - part.start) * width
    return columns


def column_mechanism(rows: Any, alpha: float, *, rng: Seed = None) -> NDArray[np.float64]:
    """Report one entry of each row, drawn afresh each time, without bias: node α-LDP.

    The report is zero but for that entry, which holds d (z - q) / (1 - 2q) for its randomised
    response z. The level α protects one row in one snapshot.

    Masked entries stay masked. The draw is still among all d columns, and a row that draws a masked
    one reports zeros, so the law of the other entries does not depend on the mask.
    **A mask is itself not private**: it shows who was absent, and when.

    Parameters
    ----------
    rows : array of 0 and 1, of shape (..., d), or any series that `as_series` takes
    alpha, rng
        As for `linf_mechanism`. **Only rng=None is private**, and one integer repeats the coins.

    Returns
    -------
    array with the shape of `rows`

    Examples
    --------
    >>> reports = column_mechanism(np.tile([1, 0, 1], (100_000, 1)), 2.0, rng=0)
    >>> np.abs(reports.mean(axis=0)).round(1)
    array([1., 0., 1.])
    """
    flip, stretch = flip_probability(alpha), linf_scale(1, alpha)  # that scale is 1 / (1 - 2q)
    taken = take(rows, "rows", gaps=True, partial=True, single=True)
    array = _checks.binary_array(taken.array, "rows")
    width = _checks.row_length(array)
    flat, source = array.reshape(-1, width), Source(rng, "fresh column")
    columns, reports = _columns(len(flat), width, source), np.zeros(flat.shape)
    for part in pieces(len(flat)):
        chosen = np.arange(part.start, part.stop), columns[part]
        bits = flat[chosen] != source.coins(flip, part.stop - part.start)
        reports[chosen] = width * stretch * (bits - flip)
    return taken.spread(reports.reshape(array.shape))

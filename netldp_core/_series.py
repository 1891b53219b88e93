"""From what a user passes to an array of snapshots.

An array, or a list of numbers or arrays, is only checked. Anything else, such as graphs, tables or
a masked array, is converted by `extras`, which is loaded then and not before.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks


def _is_plain(values: object) -> bool:
    if isinstance(values, list | tuple):
        return all(map(_is_plain, values))
    if type(values) is np.ndarray:  # and not a subclass, which may have a mask
        return bool(values.dtype != object)
    return isinstance(values, int | float | np.number | np.bool_)


def _converter() -> ModuleType:
    from netldp_core.extras import series

    return series


def complete(values: Any, name: str) -> NDArray[Any]:
    """Return one series, in which nothing may be missing."""
    if _is_plain(values):
        return _checks.series(_checks.snapshots(values, name), name)
    return _checks.series(_converter().take(values, name).array, name)


def pair(u: Any, v: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return two such series, in which a row is the same node."""
    if _is_plain(u) and _is_plain(v):
        return complete(u, "u"), complete(v, "v")
    first, second = _converter().take_both(u, v)
    return _checks.series(first, "u"), _checks.series(second, "v")


def maskable(
    values: Any, name: str, *, if_asymmetric: str | None = None
) -> tuple[NDArray[Any], Callable[[NDArray[Any]], NDArray[Any]]]:
    """Return one network or a series, and a function that puts its mask, if any, on a result.

    Masked entries come as 0. `if_asymmetric` is the advice for a mask that must be symmetric.
    """
    if _is_plain(values):
        return _checks.snapshots(values, name), lambda result: result
    taken = _converter().take(values, name, gaps=True, partial=True, single=True)
    if if_asymmetric:
        _converter().check_mask_is_symmetric(taken, name, if_asymmetric)
    return taken.array, taken.spread

"""The matrix product, for the places where most of the time goes."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy for WebAssembly has no BLAS. Its `@` is then several times slower than a sum along rows.
_IN_A_BROWSER = sys.platform == "emscripten"
_MOST_TERMS = 2**30  # in one call of `einsum`, which counts them in 32 bits there


def _by_rows(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    kind = np.result_type(left, right)
    rows, columns = (np.ascontiguousarray(x, kind) for x in (left, right.mT))
    terms = max(left.size * right.shape[-1], right.size * left.shape[-2])
    pieces = np.array_split(rows, 1 + terms // _MOST_TERMS, axis=-2)
    return np.concatenate([np.einsum("...ik,...jk->...ij", x, columns) for x in pieces], axis=-2)


def product(left: Any, right: Any) -> NDArray[Any]:
    """Return `left @ right`, for two matrices or stacks of them."""
    if _IN_A_BROWSER and type(left) is type(right) is np.ndarray:
        return _by_rows(left, right)
    return np.asarray(left @ right)

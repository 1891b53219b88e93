"""The matrix product, for the places where most of the time goes."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy for WebAssembly has no BLAS. Its `@` is then several times slower than a sum along rows.
_IN_A_BROWSER = sys.platform == "emscripten"


def product(left: Any, right: Any) -> NDArray[Any]:
    """Return `left @ right`, for two matrices or stacks of them."""
    if _IN_A_BROWSER and type(left) is type(right) is np.ndarray:
        kind = np.result_type(left, right)
        rows, columns = (np.ascontiguousarray(x, kind) for x in (left, right.mT))
        return np.asarray(np.einsum("...ik,...jk->...ij", rows, columns))
    return np.asarray(left @ right)

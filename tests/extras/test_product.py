import numpy as np
import pytest

from netldp_core.extras import _product


@pytest.mark.parametrize(
    "shapes", [((5, 7), (7, 4)), ((3, 5, 7), (7, 4)), ((5, 7), (3, 7, 4)), ((0, 7), (7, 4))]
)
@pytest.mark.parametrize("kinds", [("f4", "f4"), ("f4", "f8"), ("f8", "f4")])
def test_the_browsers_way_gives_the_matrix_product(monkeypatch, shapes, kinds):
    monkeypatch.setattr(_product, "_IN_A_BROWSER", True)
    monkeypatch.setattr(_product, "_MOST_TERMS", 100)
    rng = np.random.default_rng(0)
    left, right = (
        rng.random(shape).astype(kind) for shape, kind in zip(shapes, kinds, strict=True)
    )
    np.testing.assert_allclose(_product.product(left, right), left @ right, rtol=1e-5, strict=True)

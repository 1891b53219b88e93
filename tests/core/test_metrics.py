import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import directed_hausdorff

from netldp_core import scaled_hausdorff

points = st.lists(st.integers(1, 500), min_size=1, max_size=6)


@given(points, points)
def test_agrees_with_scipy(estimate, truth):
    a, b = [[p] for p in estimate], [[p] for p in truth]
    distance = max(directed_hausdorff(a, b)[0], directed_hausdorff(b, a)[0])
    assert scaled_hausdorff(estimate, truth, spacing=20) == pytest.approx(distance / 20)


@pytest.mark.parametrize(("estimate", "truth", "error"), [([], [5], 1), ([5], [], 1), ([], [], 0)])
def test_empty_sets(estimate, truth, error):
    assert scaled_hausdorff(estimate, truth, spacing=5) == error

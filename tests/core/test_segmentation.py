import math
import sys

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from two_series import R, U, V, problems

import netldp_core as nl
from netldp_core import cusum
from netldp_core.extras.detect._sums import snapshots as _snapshots


@pytest.fixture(autouse=True, scope="module", params=["table", "streamed"])
def route(request):
    """Run every test on the route for long series too, in pieces of a few snapshots."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "streamed":
            patch.setattr(cusum, "_LONGEST_TABLE", 0)
            patch.setattr(cusum, "_BATCH", 5)
            patch.setattr(_snapshots, "_PIECE_ENTRIES", 10)
        yield


@pytest.mark.parametrize("intervals", [None, [[0, 90]]])
def test_nbs_agrees_with_r(intervals):
    found = nl.nbs(U, V, threshold=R["threshold"], intervals=intervals)
    assert found.tolist() == R["change_points"] == [31, 58]


def test_the_gram_path_meets_the_threshold_where_r_does():
    peak = max(value for s, _, e, value in R["scan"] if (s, e) == (0, 90))
    assert nl.nbs(U, V, threshold=peak - 1e-9).size > 0
    assert nl.nbs(U, V, threshold=peak + 1e-9).size == 0


@given(
    problems(st.booleans()) | problems(st.integers(-4, 4)), st.sampled_from([0, 0.25, 0.5, 1, 4])
)
def test_nbs_is_algorithm_1(problem, threshold):
    u, v, intervals = problem
    literal = oracles.algorithm_1(u, v, 0, len(u), intervals, threshold)
    assert nl.nbs(u, v, threshold=threshold, intervals=intervals).tolist() == literal


@pytest.mark.parametrize("seed", range(3))
def test_nbs_is_algorithm_1_on_series_long_enough_to_be_trimmed(seed):
    means = np.repeat([0.1, 0.9, 0.2, 0.8], [2, 120, 77, 1])[:, None]
    u, v = np.random.default_rng(seed).random((2, 200, 6)) < means
    intervals = [[0, 200], *nl.random_intervals(200, 3, rng=seed).tolist()]
    literal = oracles.algorithm_1(u, v, 0, 200, intervals, 1.5)
    assert literal
    assert nl.nbs(u, v, threshold=1.5, intervals=intervals).tolist() == literal


def test_only_given_intervals_are_trimmed():
    x = np.arange(128) >= 2
    assert nl.nbs(x, x, threshold=0.1).tolist() == [2]
    assert nl.nbs(x, x, threshold=0.1, intervals=[[0, 128]]).tolist() == []


@pytest.mark.parametrize("points", [[1], [199], [100, 101], [1, 2, 3, 198, 199]])
@pytest.mark.parametrize("intervals", [None, nl.seeded_intervals(200)], ids=["plain", "seeded"])
def test_noiseless_changes_are_found_even_at_adjacent_times(points, intervals):
    x = np.searchsorted(points, np.arange(200), side="right") % 2
    assert nl.nbs(x, x, threshold=0, intervals=intervals).tolist() == points


def test_depth_is_not_limited_by_recursion(monkeypatch):
    monkeypatch.setattr(cusum, "_LONGEST_TABLE", math.inf)  # the route has no bearing on depth
    x = np.arange(sys.getrecursionlimit() + 200) % 2  # each split peels off one snapshot
    assert nl.nbs(x, x, threshold=0.01).tolist() == list(range(1, len(x)))


@pytest.mark.parametrize("length", range(1, 6))
def test_short_series(length):
    x = np.arange(length) ** 2
    assert nl.cusum_product(x, x, 0, length).shape == (length - 1,)
    for intervals in (None, nl.seeded_intervals(length), nl.random_intervals(length, 99, rng=0)):
        assert nl.nbs(x, x, threshold=0.1, intervals=intervals).tolist() == list(range(1, length))
    assert nl.nbs_odd_even(x, threshold=0.1).tolist() == ([2] if length >= 4 else [])


@pytest.mark.parametrize("value", [0, 1, 0.1, 1e15 / 3])
def test_constant_data_have_no_change(value):
    x = np.full((30, 3, 3), value)
    found = nl.nbs(x, x, threshold=0)
    assert found.shape == (0,)
    assert found.dtype == np.int64
    assert not nl.cusum_product(x, x, 0, 30).any()


@pytest.mark.parametrize(("scale", "offset"), [(19.27, -9.6), (1e13, 0), (1e-9, 0), (1, 1e12)])
def test_nbs_follows_a_change_of_units(scale, offset):
    found = nl.nbs(scale * U + offset, scale * V + offset, threshold=30 * scale**2)
    assert found.tolist() == [31, 58]


@pytest.mark.parametrize("length", [40, 41])
@pytest.mark.parametrize("point", [10, 11, 24, 25])
def test_odd_even_answers_in_the_original_indices(point, length):
    x = np.arange(length) >= point
    for intervals in (None, [[point - 7, point + 7]]):
        (found,) = nl.nbs_odd_even(x, threshold=0.5, intervals=intervals)
        assert abs(found - point) == point % 2


def test_the_papers_thresholds():
    thresholds = [nl.paper_threshold(p, nodes=50, length=100) for p in ("none", "edge", "node")]
    expected = [5 * math.log(100) ** 1.5, 5 / 3 * math.log(100) ** 1.5, 250 * math.log(25e4) ** 2]
    assert thresholds == pytest.approx(expected)

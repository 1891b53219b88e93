import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from two_series import R, U, V, problems

import netldp_core as nl
from netldp_core import cusum


def test_cusum_product_agrees_with_r():
    ours = [nl.cusum_product(U, V, s, e)[t - s - 1] for s, t, e, _ in R["scan"]]
    np.testing.assert_allclose(ours, [value for *_, value in R["scan"]], rtol=0, atol=1e-9)


@given(problems(st.floats(-10, 10)), st.data())
def test_cusum_product_is_the_printed_formula(problem, data):
    u, v, _ = problem
    s = data.draw(st.integers(0, len(u) - 1))
    e = data.draw(st.integers(s + 1, len(u)))
    literal = [
        np.sum(oracles.cusum(u, s, t, e) * oracles.cusum(v, s, t, e)) for t in range(s + 1, e)
    ]
    np.testing.assert_allclose(nl.cusum_product(u, v, s, e), literal, atol=1e-9)


def test_the_product_is_unbiased():
    means = np.repeat([0.2, 0.6], [3, 5])[:, None] * np.ones(4)
    draws = np.random.default_rng(0).random((3000, 2, 8, 4)) < means
    target = [np.sum(oracles.cusum(means, 0, t, 8) ** 2) for t in range(1, 8)]
    assert oracles.means_agree([nl.cusum_product(u, v, 0, 8) for u, v in draws], target)
    assert not oracles.means_agree([nl.cusum_product(u, u, 0, 8) for u, _ in draws], target)


@given(problems(st.booleans()) | problems(st.integers(-9, 9)) | problems(st.floats(-10, 10)))
def test_the_table_has_the_peak_of_cusum_product_in_every_window(problem):
    u, v, _ = problem
    windows = [(s, e) for e in range(len(u) + 1) for s in range(e - 1)]
    for (s, e), (score, split) in zip(windows, cusum._Peaks(u, v).of(windows), strict=True):
        direct = nl.cusum_product(u, v, s, e)
        assert score == pytest.approx(direct.max(), abs=1e-9)
        assert score == pytest.approx(direct[split - s - 1], abs=1e-9)


def test_the_statistic_that_is_shown_is_the_one_that_is_called(monkeypatch):
    step = [0, 0, 0, 0, 1, 1, 1, 1]

    def answers():
        found = [search(step, step, threshold=1).tolist() for search in (nl.nbs, nl.shortest_first)]
        return nl.cusum_product(step, step, 0, 8).max(), found

    assert answers() == (2, [[4], [4]])
    shown = cusum._cusum
    monkeypatch.setattr(cusum, "_cusum", lambda *arguments: shown(*arguments) / 2)
    assert answers() == (0.5, [[], []])


def test_values_too_large_to_square_are_refused():
    with pytest.raises(ValueError, match="too much to square"):
        nl.nbs([0, 1e200], [0, 1], threshold=1)

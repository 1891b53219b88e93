import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import corner_counts, fits, means_agree

import netldp_core as nl


@given(st.floats(1e-12, 1000))
def test_the_flip_probability_rounds_towards_privacy_by_less_than_a_step(alpha):
    with mpmath.workdps(500):
        excess = mpmath.mpf(nl.flip_probability(alpha)) - 1 / (1 + mpmath.exp(alpha))
        assert 0 <= excess < mpmath.mpf(2) ** -53


@pytest.mark.parametrize("bit", [0, 1])
def test_randomised_response_follows_its_channel(bit, rng):
    reports = nl.randomised_response(np.full(100_000, bit), 0.7, symmetric=False, rng=rng)
    assert fits(np.bincount(reports), nl.randomised_response_channel(0.7)[bit])


def test_each_undirected_pair_is_flipped_once_and_independently(rng):
    reports = nl.randomised_response(np.tile([[0, 1], [1, 1]], (100_000, 1, 1)), 0.7, rng=rng)
    assert (reports == reports.transpose(0, 2, 1)).all()
    zero, one = nl.randomised_response_channel(0.7)
    assert fits(corner_counts(nl.upper_triangle(reports)), np.kron(np.kron(zero, one), one))


def test_one_seed_for_model_and_mechanism_does_not_bias_the_reports():
    data = nl.BipartiteModel([np.full((1, 1), 0.3)], length=50_000).sample(rng=0)
    reports = nl.randomised_response(data, 1, symmetric=False, rng=0)
    flip = 1 / (1 + np.e)
    assert means_agree((reports - flip) / (1 - 2 * flip), 0.3)


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, np.float32])
def test_randomised_response_keeps_the_dtype(dtype):
    network = np.eye(3, dtype=dtype)
    np.testing.assert_array_equal(
        nl.randomised_response(network, 1000, rng=0), network, strict=True
    )

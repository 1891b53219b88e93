import os

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import fits, means_agree

import netldp_core as nl

printed_rule = pytest.mark.filterwarnings("ignore::netldp_core.PrivacyWarning")


@pytest.fixture(params=["seeded", "secure"])
def rng(request, monkeypatch):
    """Both sources of randomness, the operating system's bytes being replaced by seeded ones."""
    if request.param == "seeded":
        return 11
    monkeypatch.setattr(os, "urandom", np.random.default_rng(12).bytes)
    return None


def corner_counts(reports):
    dimension = reports.shape[1]
    return np.bincount((reports > 0) @ 2 ** np.arange(dimension)[::-1], minlength=2**dimension)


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


@printed_rule
@pytest.mark.parametrize("ties", ["fair", "paper"])
@pytest.mark.parametrize(
    "row", [[1], [0], [1, 1], [0, 1], [1, 0, 1], [1, 1, 0, 1], [0.5, -1, 0, 1]]
)
def test_the_row_sampler_follows_its_channel(row, ties, rng):
    reports = nl.linf_mechanism(np.tile(row, (60_000, 1)), 1, ties=ties, rng=rng)
    assert fits(corner_counts(reports), nl.linf_channel([row], 1, ties=ties)[0])
    assert (np.abs(reports) == nl.linf_scale(len(row), 1, ties=ties)).all()


def test_the_frequency_check_can_tell_the_tie_rules_apart():
    reports = nl.linf_mechanism(np.tile([1, 1, 0, 1], (60_000, 1)), 1, rng=0)
    assert not fits(corner_counts(reports), nl.linf_channel([[1, 1, 0, 1]], 1, ties="paper")[0])


@printed_rule
@pytest.mark.parametrize("ties", ["fair", "paper"])
@pytest.mark.parametrize("dimension", [49, 50])
def test_long_rows_are_unbiased(dimension, ties):
    row = np.arange(dimension) % 3 == 0
    reports = nl.linf_mechanism(np.tile(row, (100_000, 1)), 2, ties=ties, rng=4)
    assert means_agree(reports, row)
    assert means_agree(reports[:, row].mean(axis=1), 1)


def test_one_seed_for_model_and_mechanism_does_not_bias_the_reports():
    data = nl.BipartiteModel([np.full((1, 1), 0.3)], length=50_000).sample(rng=0)
    reports = nl.randomised_response(data, 1, symmetric=False, rng=0)
    flip = 1 / (1 + np.e)
    assert means_agree((reports - flip) / (1 - 2 * flip), 0.3)


@printed_rule
@pytest.mark.parametrize("alpha", [1e-12, 1, 1000])
@pytest.mark.parametrize("dimension", [1, 1999, 2000])
def test_reports_are_finite_at_the_extremes(alpha, dimension):
    rows = np.ones((3, 2, dimension), dtype=np.uint8)
    for ties in ("fair", "paper"):
        reports = nl.linf_mechanism(rows, alpha, ties=ties)
        assert reports.shape == rows.shape
        assert np.isfinite(reports).all()
    assert np.isin(nl.randomised_response(rows, alpha, symmetric=False), [0, 1]).all()


def test_the_printed_rule_warns_for_even_rows_only(recwarn):
    nl.linf_mechanism([1, 0, 1], 1, ties="paper")
    nl.linf_mechanism([1, 0], 1)
    assert not recwarn
    with pytest.warns(nl.PrivacyWarning, match=r"not 1-LDP.*1\.3133") as caught:
        nl.linf_mechanism([1, 0], 1, ties="paper")
    assert caught[0].filename == __file__


@pytest.mark.parametrize("mechanism", [nl.randomised_response, nl.linf_mechanism])
def test_with_no_seed_all_randomness_is_the_operating_systems(mechanism, monkeypatch):
    data = np.zeros((4, 9, 9), dtype=int)
    assert not np.array_equal(mechanism(data, 1), mechanism(data, 1))
    monkeypatch.setattr(np.random, "default_rng", None)
    monkeypatch.setattr(os, "urandom", bytes)
    np.testing.assert_array_equal(mechanism(data, 1), mechanism(data, 1))


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, np.float32])
def test_randomised_response_keeps_the_dtype(dtype):
    network = np.eye(3, dtype=dtype)
    np.testing.assert_array_equal(
        nl.randomised_response(network, 1000, rng=0), network, strict=True
    )

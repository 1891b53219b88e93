"""Lasting ties have the means and the correlations that they are said to have."""

import numpy as np
import pytest

import netldp_core as nl


def test_means_follow_the_chances_whatever_the_memory():
    chances = np.linspace(0.1, 0.7, 5)[:, None, None] * np.ones((200, 200))
    networks = nl.lasting_networks(chances, 0.9, symmetric=False, rng=0)
    assert np.allclose(networks.mean(axis=(1, 2)), chances[:, 0, 0], atol=0.01)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_correlation_is_a_power_of_the_memory(memory):
    networks = nl.lasting_networks(np.full((4, 300, 300), 0.3), memory, symmetric=False, rng=0)
    correlations = np.corrcoef(networks.reshape(4, -1))[0]
    assert np.allclose(correlations, float(memory) ** np.arange(4), atol=0.015)


def test_each_pair_may_have_its_own_memory():
    memory = np.zeros((6, 6))
    memory[0, 1] = memory[1, 0] = 1
    networks = nl.lasting_networks(np.full((60, 6, 6), 0.5), memory, rng=0)
    assert np.array_equal(networks, networks.swapaxes(1, 2))
    assert np.array_equal((networks == networks[0]).all(axis=0), memory == 1)


@pytest.mark.parametrize(
    ("chances", "memory", "cause"),
    [
        (np.full((3, 4, 4), 1.2), 0.5, "chances must lie between"),
        (np.full((4, 4), 0.5), 0.5, r"shape \(T, n1, n2\)"),
        (np.full((3, 4, 4), 0.5), -0.1, "memory must lie between"),
        (np.full((3, 4, 4), 0.5), [0.5] * 4, "memory must be a number, or"),
        (np.full((3, 4, 5), 0.5), 0.5, "symmetric=False"),
    ],
)
def test_bad_input_is_named(chances, memory, cause):
    with pytest.raises(ValueError, match=cause):
        nl.lasting_networks(chances, memory)


def test_drift_is_a_standard_autoregression():
    covariances = np.cov(nl.drift(4, 0.8, count=50_000, rng=0))
    lags = abs(np.subtract.outer(range(4), range(4)))
    assert np.allclose(covariances, 0.8**lags, atol=0.03)

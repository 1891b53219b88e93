import math

import numpy as np
import pytest
from oracles import algorithm_2_law

import netldp_core as nl

ALPHAS = [1e-12, 1e-6, 0.1, 1, 30, 1000]


@pytest.mark.parametrize(
    ("dimension", "ties", "losses"),
    [
        (2, "paper", (0.456715, 1.025580)),
        (2, "fair", (0.051249, 0.620115)),
        (3, "paper", (0.075922, 0.827989)),
        (3, "fair", (0.075922, 0.827989)),
        (4, "paper", (0.500437, 1.057268)),
        (4, "fair", (0.074973, 0.779930)),
        (8, "paper", (0.677605, 1.156350)),
        (8, "fair", (0.093741, 0.928356)),
    ],
)
def test_exact_losses_on_binary_rows(dimension, ties, losses):
    for alpha, loss in zip((0.1, 1), losses, strict=True):
        channel = nl.linf_channel(nl.binary_rows(dimension), alpha, ties=ties)
        assert nl.privacy_loss(channel) == pytest.approx(loss, abs=1e-6)
        assert nl.linf_privacy_loss(dimension, alpha, ties=ties) == pytest.approx(loss, abs=1e-6)


@pytest.mark.parametrize(("alpha", "printed"), [(0.1, 0.7444), (1, 1.3133)])
def test_exact_losses_at_the_size_of_the_papers_experiment(alpha, printed):
    assert nl.linf_privacy_loss(50, alpha, ties="paper") == pytest.approx(printed, abs=1e-4)
    assert nl.linf_privacy_loss(50, alpha) <= alpha


@pytest.mark.parametrize("dimension", [2, 4, 6])
def test_on_signs_fair_ties_spend_alpha_and_printed_ties_more(dimension):
    signs = 2 * nl.binary_rows(dimension) - 1
    assert nl.privacy_loss(nl.linf_channel(signs, 0.7)) == pytest.approx(0.7)
    printed = nl.privacy_loss(nl.linf_channel(signs, 0.7, ties="paper"))
    assert printed == pytest.approx(math.log(1 + math.exp(0.7)))


@pytest.mark.parametrize("ties", ["fair", "paper"])
@pytest.mark.parametrize("row", [[1], [0, 1], [1, 0, 1], [0.3, -1, 0, 1], [1, 1, 0, 0, -0.5]])
def test_the_channel_is_algorithm_2_and_is_unbiased(row, ties):
    law = nl.linf_channel([row], 0.8, ties=ties)[0]
    np.testing.assert_allclose(law, algorithm_2_law(row, 0.8, ties), rtol=1e-12)
    reports = nl.linf_scale(len(row), 0.8, ties=ties) * (2 * nl.binary_rows(len(row)) - 1)
    np.testing.assert_allclose(law @ reports, row, atol=1e-12)


@pytest.mark.parametrize(("ties", "moment"), [("fair", 0), ("paper", -5.72329)])
def test_only_the_printed_rule_correlates_the_entries(ties, moment):
    reports = nl.linf_scale(4, 1, ties=ties) * (2 * nl.binary_rows(4) - 1)
    law = nl.linf_channel([[1, 1, 1, 1]], 1, ties=ties)[0]
    assert law @ (reports[:, 0] * reports[:, 1]) == pytest.approx(moment, abs=1e-5)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_losses_are_finite_and_within_alpha_at_the_extremes(alpha):
    loss = nl.privacy_loss(nl.randomised_response_channel(alpha))
    assert loss == pytest.approx(min(alpha, 53 * math.log(2)), rel=1e-3, abs=0)
    assert loss <= alpha * (1 + 1e-15)
    assert 0 < nl.linf_privacy_loss(2000, alpha) <= alpha * (1 + 1e-15)


def test_loss_ignores_impossible_reports_and_survives_tiny_probabilities():
    assert nl.privacy_loss([[0.5, 0.5, 0], [0.25, 0.75, 0]]) == pytest.approx(math.log(2))
    assert nl.privacy_loss([[1, 1e-320], [1e-320, 1]]) == pytest.approx(320 * math.log(10))
    assert nl.privacy_loss(np.eye(2, dtype=bool)) == math.inf
    assert nl.privacy_loss([[0.2, 0.8]]) == 0

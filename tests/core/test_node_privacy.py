import numpy as np
import pytest
from oracles import corner_counts, fits, means_agree

import netldp_core as nl

printed_rule = pytest.mark.filterwarnings("ignore::netldp_core.PrivacyWarning")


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

"""The panel, the fresh column and the centred row mechanism, against their exact laws."""

import os

import numpy as np
import pytest
from oracles import fits, means_agree

import netldp_core as nl

ROW = np.array([1, 0, 0, 1, 1])


@pytest.mark.parametrize("alpha", [1e-6, 0.3, 2, 30])
@pytest.mark.parametrize("width", [1, 2, 7])
def test_one_column_spends_exactly_its_budget(alpha, width):
    loss = nl.privacy_loss(nl.column_channel(nl.binary_rows(width), alpha))
    assert loss == pytest.approx(alpha, rel=1e-3)


def test_the_fresh_column_follows_its_channel_and_is_unbiased():
    reports = nl.column_mechanism(np.tile(ROW, (50_000, 1)), 0.7, rng=0)
    assert ((reports != 0).sum(axis=1) == 1).all()
    outputs = 2 * abs(reports).argmax(axis=1) + (reports.sum(axis=1) > 0)
    assert fits(np.bincount(outputs), nl.column_channel([ROW], 0.7)[0])
    assert means_agree(reports, ROW)


def test_the_panel_keeps_one_uniform_column_and_flips_afresh():
    series = np.array([ROW, 1 - ROW, [1, 1, 0, 0, 0]])
    reports = nl.panel_mechanism(np.repeat(series[:, None], 50_000, axis=1), 0.7, rng=0)
    flips = nl.randomised_response_channel(0.7)
    law = np.mean(
        [np.kron(np.kron(*flips[column[:2]]), flips[column[2]]) for column in series.T], 0
    )
    assert fits(np.bincount([4, 2, 1] @ reports), law)


def test_the_centred_report_follows_its_channel_and_is_unbiased():
    row = np.array([1, 0, 0.25, 1])
    reports = nl.linf_mechanism(np.tile(row, (50_000, 1)), 0.7, centred=True, rng=0)
    assert fits(np.bincount((reports > 0.5) @ [8, 4, 2, 1]), nl.linf_channel([2 * row - 1], 0.7)[0])
    assert means_agree(reports, row)
    with pytest.raises(ValueError, match="between 0 and 1"):
        nl.linf_mechanism([-1, 1], 1, centred=True)


@pytest.mark.parametrize("mechanism", [nl.panel_mechanism, nl.column_mechanism])
@pytest.mark.parametrize(("byte", "column", "flipped"), [(b"\0", 0, True), (b"\xff", 2, False)])
def test_with_no_seed_the_system_picks_the_column_and_the_flip(
    mechanism, byte, column, flipped, monkeypatch
):
    monkeypatch.setattr(os, "urandom", lambda count: byte * count)
    networks = np.tile(np.arange(3) == column, (4, 5, 1))
    reports = mechanism(networks, 1).reshape(4, 5, -1).sum(axis=2)
    assert ((reports > 0) != flipped).all()


@pytest.mark.parametrize("function", [nl.panel_mechanism, nl.column_mechanism, nl.column_channel])
@pytest.mark.parametrize(
    ("data", "alpha", "message"),
    [
        (np.full((2, 2, 2), 2), 1, "0 and 1"),
        (np.ones((2, 2, 0)), 1, "shape"),
        ([[1]], 0, "alpha|shape"),
    ],
)
def test_bad_input_is_named(function, data, alpha, message):
    with pytest.raises(ValueError, match=message):
        function(data, alpha)

"""The beacons: their exact law, their sampler, the phone's own test and the collector's."""

import math

import numpy as np
import pytest
from scipy import stats

import netldp_core as nl
from netldp_core.extras.protocols.beacons import NEVER, first_sightings


def literal_sighting(history, block, own_rate):
    """One person's first sighting, by the text of the rule. NaN is a missing day."""
    for j in range(1, len(history) // block):
        before, now = history[: j * block], history[j * block : (j + 1) * block]
        before, now = before[~np.isnan(before)], now[~np.isnan(now)]
        if len(before) and len(now):
            gap = abs(now.mean() - before.mean())
            if 2 * math.exp(-2 * gap**2 / (1 / len(before) + 1 / len(now))) <= own_rate:
                return j
    return NEVER


def test_the_phones_rule_is_the_one_that_is_stated():
    rng = np.random.default_rng(0)
    histories = (rng.random((43, 300)) < rng.random((43, 1)).round()).astype(float)
    histories[rng.random(histories.shape) < 0.2] = np.nan
    rows = histories[..., None]
    found = first_sightings(np.nan_to_num(rows), np.isnan(rows), 5, 0.3)
    assert found.tolist() == [literal_sighting(history, 5, 0.3) for history in histories.T]
    assert len(set(found)) > 3


def test_each_entry_has_its_share_of_the_own_rate():
    history = np.zeros((8, 1, 3))
    history[4:, 0, 1] = 1  # Hoeffding's bound for this entry is 2 exp(-4) = 0.0366
    assert first_sightings(history, None, 4, 0.111).tolist() == [1]
    assert first_sightings(history, None, 4, 0.109).tolist() == [NEVER]


@pytest.mark.parametrize("alpha", [0.1, 1, 5])
@pytest.mark.parametrize("block", [2, 3, 4])
def test_every_short_history_is_protected_at_exactly_alpha(alpha, block):
    channel = nl.beacon_channel(nl.binary_rows(12), alpha, block=block, own_rate=0.5)
    assert nl.privacy_loss(channel) == pytest.approx(alpha)


def test_so_is_every_history_with_gaps():
    digits = np.indices((3,) * 8).reshape(8, -1).T
    histories = np.where(digits == 2, np.nan, digits)
    channel = nl.beacon_channel(histories, 1, block=2, own_rate=0.5)
    assert nl.privacy_loss(channel) == pytest.approx(1)


@pytest.mark.parametrize("seed", [0, None])
@pytest.mark.parametrize("history", [[0] * 9, [0] * 3 + [1] * 3 + [0] * 3, [0] * 6 + [1] * 3])
def test_the_sampler_has_the_audited_law(history, seed):
    copies = np.tile(np.array(history)[:, None], 40_000)
    coins = nl.beacon_mechanism(copies, 1, block=3, own_rate=0.5, rng=seed)
    counts = np.bincount([4, 2, 1] @ (coins > 0), minlength=8)
    (law,) = nl.beacon_channel([history], 1, block=3, own_rate=0.5)
    assert stats.chisquare(counts, 40_000 * law).pvalue > 1e-7


def test_a_phone_that_sends_block_by_block_tilts_one_coin():
    history = np.repeat([0, 0, 1, 0, 1], 20)  # it changes three times
    copies = np.tile(history[:, None], 4000)
    rng = np.random.default_rng(0)
    sent = [
        nl.beacon_mechanism(copies[:stop], 1, block=20, rng=rng)[-1] for stop in range(20, 101, 20)
    ]
    assert np.mean(sent, axis=1) == pytest.approx([0, 0, math.tanh(0.5), 0, 0], abs=0.06)


def test_an_entry_that_appears_late_does_not_let_it_tilt_another():
    history = np.column_stack([np.repeat([0, 1, 0, 0], 20), np.repeat([np.nan, np.nan, 0, 1], 20)])
    copies = np.tile(history[:, None], (1, 4000, 1))
    sent = [nl.beacon_mechanism(copies[:stop], 1, block=20, rng=stop)[-1] for stop in (40, 60, 80)]
    assert np.mean(sent, axis=1) == pytest.approx([math.tanh(0.5), 0, 0], abs=0.06)


def test_a_phone_with_nothing_still_sends_its_coins():
    assert nl.beacon_mechanism({}, 1, block=5, calendar=range(20)).shape == (4, 1)


@pytest.mark.parametrize("people", [1, 10, 600])
@pytest.mark.parametrize("own_rate", [1e-4, 0.3])
def test_the_threshold_keeps_its_promise_by_the_binomial_law(people, own_rate):
    bar = nl.beacon_threshold(people, 1, patience=50, own_rate=own_rate)
    heads = (1 + math.tanh(0.5) * own_rate) / 2  # if every phone is as jumpy as it may be
    assert stats.binom.sf((bar + people) // 2, people, heads) <= 1 / 50


def test_the_collector_counts_only_the_coins_that_arrived():
    coins = np.ones((3, 1000), dtype=int)
    coins[:2, ::2] = -1
    coins[1] = 0
    coins[2, 20:] = 0  # 20 heads are far under the bar for 1,000, and over that for 20
    assert nl.beacon_alarm(coins[:2], 1) is None
    assert nl.beacon_alarm(coins, 1) == 2
    assert nl.beacon_alarm([[1] * 99 + [0]], 5) == 0


def test_600_people_announce_a_change_in_the_middle_of_a_block():
    rng = np.random.default_rng(0)
    rates = np.where(np.arange(400) < 225, 0.1, 0.7)[:, None]
    coins = [
        nl.beacon_mechanism(rng.random((400, 600)) < rates, 1, block=40, rng=rng) for _ in range(40)
    ]
    assert sum(nl.beacon_alarm(each, 1) in (5, 6) for each in coins) >= 38


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nl.beacon_mechanism(np.full((8, 2), 2), 1, block=4), "between 0 and 1"),
        (lambda: nl.beacon_mechanism(np.zeros((3, 2)), 1, block=4), "under one block"),
        (lambda: nl.beacon_mechanism(np.zeros((8, 2)), 1, block=4, own_rate=0), "own_rate"),
        (lambda: nl.beacon_channel(np.zeros((1, 13)), 1, block=1), "at most 12 blocks"),
        (lambda: nl.beacon_alarm([1, -1], 1), r"\(blocks, people\)"),
        (lambda: nl.beacon_alarm([[1, 2]], 1), "-1 and 1"),
        (lambda: nl.beacon_alarm([[True, False]], 1), "-1 and 1"),
        (lambda: nl.beacon_alarm([[0, 1] * 50], 1), "2 \\* coins - 1"),
        (lambda: nl.beacon_alarm([[1, -1]], 1, patience=1), "patience"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()

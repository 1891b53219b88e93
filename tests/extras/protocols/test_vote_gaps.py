"""A missing day leads to a ballot like any other."""

from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from oracles import FALSE_FAILURE
from scipy import stats

import netldp_core as nl
from netldp_core.extras.protocols.votes import favourites

DAYS = pd.date_range("2024-03-01", periods=12)


def with_gaps(length):
    """Every history in which each day is 0, 1 or missing."""
    return np.array(list(product([0, 1, np.nan], repeat=length)))


@pytest.mark.parametrize("window", [None, 2])
def test_a_vote_is_the_best_split_of_the_days_that_she_has(window):
    histories, splits = with_gaps(5), np.arange(1, 5)
    series = np.nan_to_num(histories).T[..., None]
    best = favourites(series, splits, window, ~np.isnan(histories.T))
    for history, marks in zip(histories, best.T, strict=True):
        scores = []
        for t in splits:
            sides = history[max(0, t - (window or 5)) : t], history[t : t + (window or 5)]
            left, right = ([Fraction(x) for x in side if not np.isnan(x)] for side in sides)
            gap = sum(left) / len(left) - sum(right) / len(right) if left and right else 0
            scores.append(gap and gap**2 * len(left) * len(right) / (len(left) + len(right)))
        assert marks.tolist() == [score == max(scores) for score in scores]


@pytest.mark.parametrize("window", [None, 2])
def test_the_channel_is_private_and_fair_whichever_days_are_missing(window):
    histories = with_gaps(4)
    kinds = np.c_[np.isnan(histories), np.nansum(histories, axis=1)]
    _, kind = np.unique(kinds, axis=0, return_inverse=True)
    for signs in [(1, -1, 1), (1, 1, -1), (-1, 1, 1)]:
        channel = nl.vote_channel(histories, 0.7, signs, step=1, window=window)
        assert 0.3 < nl.privacy_loss(channel) <= 0.7
        np.testing.assert_allclose(np.bincount(kind, channel[:, 1]) / np.bincount(kind), 0.5)


@pytest.mark.parametrize("seed", [0, None])
def test_the_sampler_follows_the_channel(seed):
    histories, copies, statistic = with_gaps(4), 400, 0
    ballots = nl.vote_mechanism(np.repeat(histories, copies, axis=0).T, 3, step=1, rng=seed)
    for signs in product([-1, 1], repeat=3):
        has = (ballots.signs == signs).all(axis=1).reshape(-1, copies)
        plus = (has & (ballots.bits.reshape(-1, copies) > 0)).sum(axis=1)
        expected = nl.vote_channel(histories, 3, signs, step=1) * copies / 8
        statistic += ((np.c_[has.sum(axis=1) - plus, plus] - expected) ** 2 / expected).sum()
    assert stats.chi2.sf(statistic, 15 * len(histories)) > FALSE_FAILURE


def test_joining_late_is_no_change_and_hides_none():
    stream = np.random.default_rng(0)
    is_away = stream.random((30, 1000)) < 0.2
    is_away[:10, :700] = True
    for after, changes in [(0.6, []), (0.05, [20])]:
        events = stream.random((30, 1000)) < np.repeat([0.6, after], [20, 10])[:, None]
        ballots = nl.vote_mechanism(np.ma.masked_array(events, is_away), 3, step=5, rng=stream)
        assert nl.count_votes(ballots, level=FALSE_FAILURE).change_points.tolist() == changes


def test_every_way_to_miss_a_day_gives_the_same_ballots():
    values = np.random.default_rng(0).random((12, 200))
    is_kept = ~np.isin(np.arange(12), [0, 4, 11])
    mask = np.tile(~is_kept[:, None], 200)
    hidden = np.where(mask, np.nan, values)
    rows = np.stack([values, np.full_like(values, np.nan), values], axis=-1)
    rows[~is_kept, :, 0] = np.nan  # she never has one entry, and on some days lacks another
    ways = [
        (np.ma.masked_array(np.where(mask, np.inf, values), mask), None),
        ([row if kept else np.ma.masked for row, kept in zip(values, is_kept, strict=True)], None),
        (rows, None),
        (hidden, DAYS),
        (pd.DataFrame(values, index=DAYS)[is_kept], DAYS),
        (pd.DataFrame(hidden[:11]), range(12)),
        (dict(zip(DAYS[is_kept].strftime("%Y-%m-%d"), values[is_kept], strict=True)), DAYS),
    ]
    wanted = nl.vote_mechanism(hidden, 9, step=3, rng=0)
    for histories, calendar in ways:
        ballots = nl.vote_mechanism(histories, 9, step=3, calendar=calendar, rng=0)
        np.testing.assert_equal(vars(ballots), vars(wanted))


@pytest.mark.parametrize(
    "history",
    [
        {},
        {DAYS[3]: [[1, 0]]},
        [np.ma.masked] * 12,
        np.ma.masked_all((12, 1, 5)),
        pd.DataFrame({"steps": 1.0}, index=DAYS)[:0],
    ],
)
def test_a_phone_with_next_to_nothing_still_sends_one_ballot(history):
    ballots = nl.vote_mechanism(history, 1, step=3, calendar=DAYS)
    assert (ballots.bits.shape, ballots.candidates.tolist()) == ((1,), [3, 6, 9])


def test_days_left_out_with_no_calendar_are_warned_of():
    with pytest.warns(nl.PrivacyWarning, match="calendar="):
        nl.vote_mechanism({day: [1] for day in DAYS.delete(4)}, 1, step=3)
    nl.vote_mechanism({f"2024-{month:02}": [1] for month in range(1, 13)}, 1, step=3)


@pytest.mark.parametrize(
    ("histories", "calendar", "message"),
    [
        (np.ones((11, 1)), DAYS, "11 snapshots and no times"),
        ({40: [1]}, range(12), "at 40, which is not in calendar"),
        (pd.DataFrame({"steps": 1.0}, index=DAYS[[0, 0]]), DAYS, "same time"),
        ({0: [1]}, 12, "numbers or dates"),
        ({0: [1]}, [0, 2, 1], "increasing order"),
        ([[1], [1, 0]], None, "ragged"),
    ],
)
def test_bad_input_is_named(histories, calendar, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nl.vote_mechanism(histories, 1, step=3, calendar=calendar)

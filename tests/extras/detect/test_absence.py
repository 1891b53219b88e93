"""Filling absent entries makes no change appear, and hides none."""

import numpy as np
import pytest

import netldp_core as nl
from netldp_core.extras.detect._absence import filled

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LENGTH, NODES = 96, 32
GROUPS = np.arange(NODES) % 3
TOGETHER = GROUPS[:, None] == GROUPS
CHANCES = np.tile(np.where(TOGETHER, 0.4, 0.1), (LENGTH, 1, 1))


def absence(start, stop, people):
    absent = np.zeros((LENGTH, NODES), dtype=bool)
    absent[start:stop, :people] = True
    return absent[:, :, None] | absent[:, None, :]


AWAY = absence(40, 72, people=8)
JOINING = absence(0, 48, people=16)


def drawn(chances, seed, memory=0.0):
    """Undirected networks whose pairs each keep a hidden number with the chance `memory`."""
    stream = np.random.default_rng([seed, 1])
    hidden = stream.random(chances.shape)
    for time in range(1, LENGTH):
        np.copyto(hidden[time], hidden[time - 1], where=stream.random(hidden[0].shape) < memory)
    upper = np.triu(hidden < chances)
    return upper | upper.swapaxes(1, 2)


def fill(array, missing, seed=0, period=1):
    return filled(array, missing, np.random.default_rng(seed), np.arange(len(array)) % period)


@pytest.mark.parametrize("missing", [AWAY, JOINING])
def test_absence_alone_seldom_raises_an_alarm(missing):
    alarms = 0
    for seed in range(20):
        reports = nl.randomised_response(drawn(CHANCES, seed), 1, rng=seed)
        alarms += len(nl.detect(fill(reports, missing, seed), rng=seed).change_points) > 0
    assert alarms <= 3


@pytest.mark.parametrize("change", [20, 56])
def test_a_change_is_found_and_the_ends_of_the_absence_are_not(change):
    chances = CHANCES.copy()
    chances[change:] = np.where(TOGETHER, 0.1, 0.3)
    found = nl.detect(fill(drawn(chances, 0), AWAY), level=0.01, rng=0)
    assert found.change_points.tolist() == [change]


@pytest.mark.parametrize(("missing", "end"), [(AWAY, 40), (AWAY, 72), (JOINING, 48)])
def test_lasting_ties_do_not_jump_at_the_end_of_an_absence(missing, end):
    jumps = ordinary = 0
    for seed in range(5):
        networks = drawn(CHANCES, seed, memory=0.85)
        completed = fill(networks, missing, seed)
        jumps += (completed[end] != completed[end - 1]).sum()
        ordinary += (networks[1:] != networks[:-1]).sum() / (LENGTH - 1)
    assert jumps / ordinary == pytest.approx(1, abs=0.3)


def test_a_trend_goes_on_through_an_absence():
    chances = CHANCES * np.linspace(0.3, 1.7, LENGTH)[:, None, None]
    completed = fill(drawn(chances, 0), JOINING)
    for times in (slice(0, 16), slice(32, 48)):
        missing = JOINING[times]
        wanted = chances[times][missing].mean()
        assert completed[times][missing].mean() == pytest.approx(wanted, abs=0.04)


def test_like_is_drawn_from_like():
    # Half of the entries are high on even days and half on odd days, so no total shows it.
    series = (np.arange(60)[:, None] + np.arange(40)) % 2
    missing = np.zeros(series.shape, dtype=bool)
    missing[20:40, :20] = True
    assert (fill(series, missing, period=2) == series)[missing].mean() > 0.9


@pytest.mark.parametrize("values", [[False, True], np.int8([-1, 1]), np.float32([-2.5, 3.5])])
def test_values_dtype_and_symmetry_are_kept(values):
    series = np.asarray(values)[drawn(CHANCES, 0, memory=0.5) * 1]
    missing = AWAY | absence(0, LENGTH, people=1)
    before = series.copy()
    completed = fill(series, missing)
    assert completed.dtype == series.dtype
    np.testing.assert_array_equal(series, before)
    np.testing.assert_array_equal(np.unique(completed), values)
    np.testing.assert_array_equal(completed, completed.swapaxes(1, 2))
    np.testing.assert_array_equal(completed[~missing], series[~missing])
    assert len(np.unique(completed[:, 0])) == 1  # who was never seen


def test_real_values_keep_their_means_and_spreads_and_hidden_ones_are_not_read():
    means = np.linspace(-50, 50, 30)
    series = np.random.default_rng(0).normal(means, 2, (200, 30))
    missing = np.zeros(series.shape, dtype=bool)
    missing[100:, ::2] = True
    completed = fill(series, missing)
    np.testing.assert_array_equal(completed, fill(np.where(missing, np.nan, series), missing))
    assert (completed - means)[missing].std() == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    "shape", [(2, 2), (5, 1, 1), (17, 3), (40, 2, 9), (20, 7, 7), (30, 2, 2, 2)]
)
@pytest.mark.parametrize("count", [1, 2, 9])
@pytest.mark.parametrize("share", [0.1, 0.9])
def test_small_and_ragged_series_are_filled(shape, count, share):
    stream = np.random.default_rng(0)
    series = stream.integers(count, size=shape)
    missing = stream.random(shape) < share
    for period in (1, 7):
        completed = fill(series, missing, period=period)
        assert np.isfinite(completed).all()
        np.testing.assert_array_equal(completed[~missing], series[~missing])


def late_columns():
    """Standard normal noise in 30 columns, and a mask under which every other one starts late."""
    noise = np.random.default_rng(0).normal(size=(LENGTH, 30))
    missing = np.zeros(noise.shape, dtype=bool)
    missing[:48, ::2] = True
    return noise, missing


@pytest.mark.parametrize("unit", [2.0**-700, 2.0**700])
def test_the_unit_of_measurement_does_not_matter(unit):
    noise, missing = late_columns()
    np.testing.assert_array_equal(fill(noise * unit, missing), fill(noise, missing) * unit)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_largest_floats_stay_finite(dtype):
    noise, missing = late_columns()
    series = noise.clip(-1, 1).astype(dtype) * np.finfo(dtype).max
    assert np.isfinite(fill(series, missing)).all()


@pytest.mark.parametrize("spread", [0, 0.01])
def test_steady_entries_are_not_pulled_towards_one_another(spread):
    noise, missing = late_columns()
    means = np.linspace(-50, 50, 30)
    errors = fill(means + spread * noise, missing) - means
    assert errors[missing].std() == pytest.approx(spread, rel=0.15, abs=1e-9)


def test_a_long_cycle_does_not_shrink_the_noise():
    noise, missing = late_columns()
    completed = fill(noise, missing, period=24)
    differences = completed[24:48, ::2] - completed[:24, ::2]  # in which the means cancel
    assert differences.std() == pytest.approx(np.sqrt(2), rel=0.15)


def test_a_long_absence_makes_no_steps_in_a_single_column():
    # False steps would cut time into short cells, whose averages swallow the noise.
    missing = np.arange(LENGTH) < 60
    columns = np.random.default_rng(0).normal(size=(40, LENGTH))
    spreads = [fill(column, missing)[missing].std() for column in columns]
    assert np.mean(spreads) == pytest.approx(1, abs=0.1)


def test_an_empty_diagonal_stays_empty():
    networks = drawn(CHANCES, 0) & ~np.eye(NODES, dtype=bool)
    assert not fill(networks, JOINING).diagonal(axis1=1, axis2=2).any()


@pytest.mark.parametrize("shape", [(2,), (40,), (1, 3), (40, 5), (20, 8, 8)])
def test_one_seen_value_is_enough(shape):
    series = np.random.default_rng(0).normal(size=shape)
    missing = np.ones(shape, dtype=bool)
    missing.flat[0] = False
    assert (fill(series, missing) == series.flat[0]).all()

"""`place`, called directly, with a first guess that may be poor."""

import numpy as np
import pytest
from oracles import FALSE_FAILURE
from scipy import stats

from netldp_core.extras.detect._search.cleanings import JumpEstimates
from netldp_core.extras.detect._search.placing import place
from netldp_core.extras.detect._sums.snapshots import Snapshots


def stepped(jump, seed=0, noise=1.0):
    """Sixty snapshots, which move by `jump` at 25."""
    x = noise * np.random.default_rng(seed).normal(size=(60, *np.shape(jump)))
    x[25:] += jump
    return x


def placed(x, window=(0, 30, 60), block=1, refine=True):
    return place(Snapshots(x), window, block, refine)


@pytest.mark.parametrize("guess", [10, 25, 45])
def test_a_perfect_step_is_placed_exactly_from_any_guess(guess):
    found = placed(stepped([3.0, -1.0], noise=0), (0, guess, 60))
    assert (found.split, found.interval) == (25, (25, 25))


def test_only_the_window_counts_and_positions_are_those_of_the_series():
    x = stepped(np.full(5, 2.0))
    padded = np.concatenate([np.full((7, 5), 50.0), x, np.full((3, 5), -9.0)])
    alone, inside = placed(x), placed(padded, (7, 37, 67))
    assert (alone.split, inside.split) == (25, 32)
    np.testing.assert_array_equal(inside.scores[0], np.arange(9, 66))
    np.testing.assert_allclose(inside.scores[1], alone.scores[1], rtol=1e-3)


def test_of_single_numbers_the_score_is_students_t_and_the_interval_its_likelihoods():
    x = stepped(1.0, seed=5).clip(-2, 3)  # so that nothing counts as an outlier
    found = placed(x, (0, 25, 60), refine=False)
    splits, z = found.scores
    best = splits[z.argmax()]
    assert z.max() == pytest.approx(stats.ttest_ind(x[best:], x[:best]).statistic, rel=1e-4)
    weights = np.exp(z.clip(0) ** 2 / 2)
    low, high = found.interval
    assert weights[(low <= splits) & (splits <= high)].sum() >= 0.95 * weights.sum()
    assert weights[(low < splits) & (splits < high)].sum() < 0.95 * weights.sum()


def test_the_raw_jump_is_the_difference_of_the_means_in_the_datas_units():
    x = 1000 * stepped(np.eye(4))
    jump = placed(x, (0, 25, 60), refine=False).jump
    np.testing.assert_allclose(jump, x[25:].mean(axis=0) - x[:25].mean(axis=0), atol=0.01)


def test_no_snapshot_chooses_its_own_direction():
    """Projected on a jump that they had helped to make, pure noise would show a step of 18."""
    estimates = JumpEstimates(Snapshots(stepped(np.zeros(5000))), (0, 30, 60), 1, False)
    along = estimates.held_out_projections()[:, 0]
    assert abs(along[30:].mean() - along[:30].mean()) < 2


def test_cleaning_sharpens_a_sparse_jump():
    jump = np.zeros(2000)
    jump[:3] = 1.5
    raw, cleaned = (placed(stepped(jump), refine=r).scores[1].max() for r in (False, True))
    assert cleaned > 1.3 * raw


def test_a_wild_snapshot_does_not_pull_the_place():
    x = stepped(np.full(20, 1.0))
    x[10] = 1e4
    assert placed(x).split == 25


def test_blocks_widen_the_margin_and_allow_for_resemblance():
    x = np.repeat(stepped(1.0), 4)
    single, blocked = (placed(x, (0, 100, 240), block) for block in (1, 4))
    assert (blocked.scores[0][0], blocked.scores[0][-1]) == (8, 232)
    assert blocked.scores[1].max() == pytest.approx(single.scores[1].max() / 2, rel=0.02)


def test_intervals_cover():
    intervals = [placed(stepped(np.full(4, 0.8), seed)).interval for seed in range(200)]
    covered = sum(low <= 25 <= high for low, high in intervals)
    assert stats.binomtest(covered, 200, 0.95, "less").pvalue > FALSE_FAILURE
    assert np.median(np.diff(intervals)) < 10

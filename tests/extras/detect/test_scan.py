"""`Scan`, against sums written out pair by pair."""

from itertools import combinations, permutations

import numpy as np
import pytest

from netldp_core.extras.detect._search.scan import Scan, centred_pairs

STREAM = np.random.default_rng(0)
SEVEN = STREAM.normal(size=(7, 3))
ALL_ORDERS = np.array(list(permutations(range(7))))


def real_order(scan):
    return scan.scores(np.arange(scan.size)[None])


def test_a_stretchs_sum_is_its_all_pairs_statistic_and_its_spread_is_that_over_all_orders():
    gram = SEVEN @ SEVEN.T
    shuffled = gram[ALL_ORDERS[:, :, None], ALL_ORDERS[:, None, :]]

    def statistic(inside):
        outside = [t for t in range(7) if t not in inside]
        within = [
            np.mean([shuffled[:, a, b] for a, b in combinations(side, 2)], axis=0)
            for side in (inside, outside)
        ]
        return sum(within) - 2 * shuffled[:, inside][:, :, outside].mean(axis=(1, 2))

    scan = Scan([SEVEN], 7, clipped=False)
    standardised = (scan.highest_sums(ALL_ORDERS) / scan._spreads)[..., 0]
    for k, length in enumerate(range(2, 6)):
        literal = np.array([statistic(list(range(s, s + length))) for s in range(8 - length)])
        literal /= literal.std()
        np.testing.assert_allclose(standardised[k], literal.max(axis=0), atol=1e-4)
        np.testing.assert_allclose(standardised[4 + k], literal[[0, -1]].max(axis=0), atol=1e-4)


def test_a_higher_sum_never_has_a_lower_score():
    scan = Scan([SEVEN], 7, clipped=False)
    sums, scores = scan.highest_sums(ALL_ORDERS)[:-1], scan.scores(ALL_ORDERS)[:-1]
    by_sum = np.take_along_axis(scores, sums.argsort(axis=1), axis=1)
    assert (np.diff(by_sum, axis=1) >= 0).all()
    assert (by_sum[:, -1] > by_sum[:, 0] + 1).all()


def test_the_last_kind_adds_up_all_stretches_of_twelve():
    x = np.random.default_rng(1).normal(size=(50, 4))
    centred = centred_pairs(x @ x.T)
    literal = sum(centred[s : s + 12, s : s + 12].sum() / 2 for s in range(39))
    found = Scan([x], 50, clipped=False).highest_sums(np.arange(50)[None])[-1].item()
    assert found == pytest.approx(literal / np.linalg.norm(centred), abs=1e-4)


@pytest.mark.parametrize("clipped", [False, True])
def test_shuffling_the_scan_is_the_same_as_scanning_the_shuffle(clipped):
    """This is what makes the p-value exact."""
    stream = np.random.default_rng(2)
    x, order = stream.standard_t(2, size=(60, 9)), stream.permutation(60)
    real, shuffled = (Scan([y, y[:, :2]], 60, clipped=clipped) for y in (x, x[order]))
    np.testing.assert_allclose(real.scores(order[None]), real_order(shuffled), atol=1e-4)


def test_scores_ignore_the_unit_and_the_origin():
    x = np.random.default_rng(3).normal(size=(20, 5))
    plain, moved = (real_order(Scan([y], 20, clipped=True)) for y in (x, 1000 * x + 50))
    np.testing.assert_allclose(plain, moved, atol=1e-4)


@pytest.mark.parametrize(
    ("raised", "windows"),
    [
        (slice(0, 9), [[0, 9, 40]]),
        (slice(31, 40), [[0, 31, 40]]),
        (slice(12, 20), [[0, 12, 20], [12, 20, 40]]),
    ],
)
def test_the_window_holds_one_change_and_names_the_view_that_shows_it(raised, windows):
    x = np.random.default_rng(4).normal(size=(40, 2000))
    x[raised, 0] += 6
    scan = Scan([x, x[:, 1:2], x[:, :1]], 40, clipped=False)
    window, view = scan.window(real_order(scan))
    assert window in windows
    assert view == 2


def test_a_constant_view_scores_alike_in_every_order():
    scores = Scan([np.ones((7, 2))], 7, clipped=True).scores(ALL_ORDERS)
    assert np.isfinite(scores).all()
    assert np.ptp(scores, axis=1).max() == 0

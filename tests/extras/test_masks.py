"""A partial mask is kept, and what lies under it has no effect."""

from functools import partial

import numpy as np
import pytest

import netldp_core as nl
from netldp_core.extras.series import mask_absent, take

NETWORKS = nl.UndirectedModel([nl.erdos_renyi_mean(6, 0.5)], length=20).sample(rng=0) * 1.0
ABSENT = np.zeros((20, 6), dtype=bool)
ABSENT[5:12, 2] = ABSENT[:3, 4] = True
ABSENT[15] = True  # a gap
MASK = ABSENT[:, :, None] | ABSENT[:, None, :]
ENTRY_BY_ENTRY = [
    partial(nl.randomised_response, alpha=1, rng=0),
    partial(nl.randomised_response, alpha=1, symmetric=False, rng=0),
    partial(nl.linf_mechanism, alpha=1, rng=0),
    partial(nl.linf_mechanism, alpha=1, centred=True, rng=0),
    partial(nl.column_mechanism, alpha=1, rng=0),
    lambda x: nl.as_series(x).snapshots,
]


def hiding(value):
    return np.ma.masked_array(np.where(MASK, value, NETWORKS), MASK.copy())


@pytest.mark.parametrize("use", [*ENTRY_BY_ENTRY, partial(nl.panel_mechanism, alpha=1, rng=0)])
@pytest.mark.parametrize("hidden", [np.nan, 7, 1, NETWORKS])
def test_what_lies_under_a_mask_has_no_effect(use, hidden):
    reports = use(hiding(hidden))
    np.testing.assert_array_equal(reports.data, use(list(hiding(0))).data)
    assert not reports.data[reports.mask].any()


@pytest.mark.parametrize("use", ENTRY_BY_ENTRY)
@pytest.mark.parametrize("times", [slice(None), slice(10)])
def test_the_mask_is_kept_and_not_shared(use, times):
    networks = hiding(1)[times]
    reports = use(networks)
    np.testing.assert_array_equal(reports.mask, MASK[times])
    assert not np.shares_memory(reports.mask, networks.mask)


@pytest.mark.parametrize("mechanism", [nl.linf_mechanism, nl.column_mechanism])
def test_the_rest_of_a_partly_masked_row_is_unbiased(mechanism):
    rows = np.ma.masked_invalid(np.tile([1, np.nan, 0, 1], (100_000, 1)))
    means = mechanism(rows, 2, rng=0).mean(axis=0)
    np.testing.assert_allclose(means.compressed(), [1, 0, 1], atol=0.04)


def test_a_panel_report_is_masked_when_its_own_entry_is():
    # At time t, only column t is absent, and only the column after it holds an edge.
    absent = np.eye(3, dtype=bool)
    networks = np.repeat(np.roll(absent, 1, axis=1)[:, None], 50, axis=1)
    reports = nl.panel_mechanism(mask_absent(networks, absent, side="columns"), 40, rng=0)
    assert (reports.mask.sum(axis=0) == 1).all()
    np.testing.assert_array_equal(reports.data, np.roll(reports.mask, -1, axis=0))


def test_one_network_may_have_an_absent_person():
    reports = nl.randomised_response(hiding(np.nan)[5], 40, rng=0)
    np.testing.assert_array_equal(reports.filled(9), np.where(MASK[5], 9, NETWORKS[5]))


@pytest.mark.parametrize("times", [slice(None), 5])
def test_undirected_networks_need_a_symmetric_mask(times):
    networks = mask_absent(NETWORKS, ABSENT, side="rows")[times]
    with pytest.raises(ValueError, match=r"mask of networks is not symmetric.*mask_absent"):
        nl.randomised_response(networks, 1)
    reports = nl.randomised_response(networks, 1, symmetric=False)
    np.testing.assert_array_equal(reports.mask, networks.mask)


def test_take_sets_gaps_aside_and_says_what_else_is_missing():
    taken = take(hiding(7), "x", gaps=True, partial=True)
    np.testing.assert_array_equal(taken.missing, np.delete(MASK, 15, axis=0))
    assert take(hiding(7)[12:], "x", gaps=True, partial=True).missing is None
    with pytest.raises(ValueError, match=r"x\[0\] is partly masked"):
        take(hiding(7), "x", gaps=True)


def test_mask_absent_masks_rows_and_columns_and_adds_to_a_mask():
    np.testing.assert_array_equal(mask_absent(hiding(np.nan).data, ABSENT).mask, MASK)
    rows = mask_absent(list(NETWORKS), ABSENT, side="rows")
    both = mask_absent(rows, ABSENT * 1, side="columns")
    np.testing.assert_array_equal(both.mask, MASK)
    np.testing.assert_array_equal(both.data, hiding(0).data)
    assert rows.mask.sum() == 6 * ABSENT.sum()
    np.testing.assert_array_equal(mask_absent(NETWORKS[:, 0], ABSENT).mask, ABSENT)
    with pytest.raises(ValueError, match=r"shape \(20, 6\), got shape \(6, 20\)"):
        mask_absent(NETWORKS, ABSENT.T)
    with pytest.raises(ValueError, match="side='rows'"):
        mask_absent(NETWORKS[:, :, :4], ABSENT)

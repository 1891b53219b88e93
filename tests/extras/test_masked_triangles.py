"""The upper triangle of masked networks is masked in the same pairs."""

import numpy as np
import pytest

import netldp_core as nl

PAIRS = [(i, j) for i in range(4) for j in range(i, 4)]


def masked_networks():
    """Node 2 is absent at time 1, time 3 is a gap, and NaN lies under the mask."""
    halves = np.random.default_rng(0).random((5, 4, 4))
    networks = halves + halves.swapaxes(1, 2)
    networks[1, 2, :] = np.nan
    networks[1, :, 2] = np.nan
    networks[3] = np.nan
    return np.ma.masked_invalid(networks)


@pytest.mark.parametrize("times", [slice(None), slice(0, 3), 1], ids=["gap", "no gap", "single"])
def test_a_partial_mask_is_kept(times):
    networks = masked_networks()[times]
    triangles = nl.upper_triangle(networks)
    for position, (i, j) in enumerate(PAIRS):
        np.testing.assert_array_equal(triangles.mask[..., position], networks.mask[..., i, j])
        np.testing.assert_array_equal(triangles.data[..., position], networks.filled(0)[..., i, j])


def test_a_tie_masked_on_one_side_only_is_refused():
    networks = np.ma.masked_array(np.zeros((5, 4, 4)))
    networks[1, 3, 0] = np.ma.masked
    with pytest.raises(ValueError, match="mask of networks is not symmetric"):
        nl.upper_triangle(networks)

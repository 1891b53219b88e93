import numpy as np
import pytest
from oracles import fits, means_agree

import netldp_core as nl

BLOCKS = nl.block_mean([0, 0, 1, 1], [[0.6, 0.1], [0.1, 0.3]])
FLAT = nl.erdos_renyi_mean(4, 0.2)


def test_the_three_families_are_special_cases_of_one_another():
    np.testing.assert_allclose(nl.block_mean([0] * 4, [[0.2]]), FLAT)
    factor = np.linalg.cholesky([[0.6, 0.1], [0.1, 0.3]])
    np.testing.assert_allclose(nl.dot_product_mean(factor[[0, 0, 1, 1]]), BLOCKS)


def test_unit_positions_are_not_refused_for_a_rounding_error():
    points = np.random.default_rng(0).random((200, 3))
    mean = nl.dot_product_mean(points / np.linalg.norm(points, axis=1, keepdims=True))
    assert nl.UndirectedModel([mean], length=1).sparsity == 1


def test_parameters_follow_assumption_1():
    model = nl.UndirectedModel([FLAT, BLOCKS, FLAT / 2], change_points=[7, 16], length=20)
    jumps = [np.linalg.norm(BLOCKS - FLAT), np.linalg.norm(BLOCKS - FLAT / 2)]
    assert (model.sparsity, model.spacing) == (0.6, 4)
    assert model.jump == pytest.approx(min(jumps) / (4 * 0.6))
    moves = np.diff(model.mean_sequence(), axis=0).any(axis=(1, 2))
    assert (np.flatnonzero(moves) + 1).tolist() == [7, 16]


def test_a_bipartite_jump_is_scaled_by_both_sides():
    after = np.zeros((2, 8))
    after[0, 0] = 0.5
    model = nl.BipartiteModel([np.zeros((2, 8)), after], change_points=[1], length=5)
    assert (model.jump, model.spacing) == (0.25, 1)


def test_a_model_with_no_change():
    model = nl.UndirectedModel([FLAT], length=9)
    assert (model.jump, model.spacing, model.change_points.size) == (0, 9, 0)


def test_undirected_samples_are_symmetric_with_the_right_means():
    data = nl.UndirectedModel([FLAT, BLOCKS], change_points=[5000], length=10_000).sample(rng=1)
    assert (data == data.transpose(0, 2, 1)).all()
    assert means_agree(data[:5000], FLAT)
    assert means_agree(data[5000:], BLOCKS)


def test_undirected_pairs_are_independent():
    data = nl.UndirectedModel([[[0.2, 0.5], [0.5, 0.7]]], length=20_000).sample(rng=2)
    law = np.kron(np.kron([0.8, 0.2], [0.5, 0.5]), [0.3, 0.7])
    assert fits(np.bincount(nl.upper_triangle(data) @ [4, 2, 1]), law)


@pytest.mark.parametrize("dependence", [0, 0.4, 1])
def test_dependence_is_the_correlation_within_rows_and_leaves_the_means(dependence):
    mean = np.array([[0.3, 0.3, 0.8], [0.3, 0.3, 0.1]])
    data = nl.BipartiteModel([mean], length=20_000, dependence=dependence).sample(rng=3)
    assert means_agree(data, mean)
    assert means_agree(data[:, 0, 0] & data[:, 0, 1], 0.09 + dependence * 0.21)
    assert means_agree(data[:, 0, 0] & data[:, 1, 0], 0.09)


def test_a_model_keeps_its_own_frozen_copy():
    means = np.array([FLAT])
    model = nl.UndirectedModel(means, length=3)
    means[:] = 0.9
    assert model.sparsity == 0.2
    with pytest.raises(ValueError, match="read-only"):
        model.means[0, 0, 0] = 1

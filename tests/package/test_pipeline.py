"""Properties of the package as a whole."""

import numpy as np
import pytest

import netldp_core as nl

MODEL = nl.UndirectedModel(
    [nl.erdos_renyi_mean(20, 0.1), nl.erdos_renyi_mean(20, 0.4)], change_points=[30], length=60
)


def pipeline(rng):
    data = MODEL.sample(rng=rng)
    edges = nl.upper_triangle(nl.randomised_response(data, 1, rng=rng))
    intervals = nl.random_intervals(60, 20, rng=rng)
    found = nl.detect(edges, rng=rng)
    return [
        data,
        edges,
        nl.linf_mechanism(data, 1, rng=rng),
        intervals,
        nl.nbs_odd_even(edges, threshold=10, intervals=intervals),
        found.change_points,
        found.p_values,
        found.squared_jumps,
    ]


@pytest.mark.parametrize("source", [int, np.random.default_rng])
def test_the_same_seed_gives_the_same_result_and_another_does_not(source):
    first, again, other = (pipeline(source(seed)) for seed in (5, 5, 6))
    np.testing.assert_equal(first, again)
    assert not any(np.array_equal(a, b) for a, b in zip(first[:4], other[:4], strict=True))


def test_a_generator_starts_as_its_seed_does_and_moves_on():
    stream = np.random.default_rng(3)
    np.testing.assert_array_equal(MODEL.sample(rng=stream), MODEL.sample(rng=3))
    assert not np.array_equal(MODEL.sample(rng=stream), MODEL.sample(rng=3))


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.float32, float])
def test_inputs_are_not_modified_and_their_dtype_does_not_matter(dtype):
    def results(data, intervals):
        data.flags.writeable = intervals.flags.writeable = False
        return [
            nl.randomised_response(data, 1, rng=0),
            nl.linf_mechanism(data, 1, rng=0),
            nl.cusum_product(data, data, 0, 60),
            nl.nbs(data, data, threshold=200, intervals=intervals),
            nl.detect(data, rng=0).squared_jumps,
        ]

    data, intervals = MODEL.sample(rng=0), nl.seeded_intervals(60)
    np.testing.assert_equal(
        results(data.astype(dtype), intervals), results(data.astype(int), intervals)
    )

"""The secure coins have exactly their stated law, and the mechanisms work in pieces."""

import os
import tracemalloc
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import netldp_core as nl
from netldp_core import _arrays
from netldp_core._randomness import GRID, Source

MECHANISMS = [
    nl.randomised_response,
    partial(nl.randomised_response, symmetric=False),
    nl.linf_mechanism,
    nl.column_mechanism,
    nl.panel_mechanism,
]


@pytest.mark.parametrize("each", [float, lambda chance: np.full(256, chance)])
@pytest.mark.parametrize(
    "chance", [0, 1, 0.5, 3 / 256, *map(nl.flip_probability, (1e-9, 1, 5.6, 30, 100))]
)
def test_a_secure_coin_has_exactly_its_chance(chance, each, monkeypatch):
    def heads(rest):
        """Count the first bytes, of all 256, that give heads when the rest is rest / 2⁵³."""
        answers = iter([bytes(range(256)), np.uint64(rest << 11).tobytes()])
        monkeypatch.setattr(os, "urandom", lambda count: next(answers)[:count])
        return int(Source(None, "").coins(each(chance), 256).sum())

    # The count falls by at most one as the rest grows. Find where, by bisection.
    low, high, fewest = 0, GRID - 1, heads(GRID - 1)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if heads(middle) > fewest else (low, middle)
    assert heads(0) - fewest in (0, 1)
    assert (fewest + Fraction(low, GRID)) / 256 == Fraction(chance)


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize("piece", [1, 20, 120])
def test_the_size_of_a_piece_does_not_alter_the_reports(mechanism, piece, monkeypatch):
    networks = nl.UndirectedModel([np.full((7, 7), 0.4)], length=5).sample(rng=0)
    whole = mechanism(networks, 1, rng=0)
    monkeypatch.setattr(_arrays, "PIECE", piece)
    np.testing.assert_array_equal(mechanism(np.asfortranarray(networks), 1, rng=0), whole)


@pytest.mark.parametrize("mechanism", MECHANISMS)
@pytest.mark.parametrize("shape", [(1, 1500, 1500), (1000, 50, 50)])
def test_a_mechanism_needs_little_beyond_its_output(mechanism, shape):
    networks = np.zeros(shape, dtype=np.uint8)
    tracemalloc.start()
    reports = mechanism(networks, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.2 * reports.nbytes + 2e6


@pytest.mark.parametrize("shape", [(3, 300, 300), (400, 20, 20)])
def test_a_bad_entry_is_located_in_any_piece(shape):
    networks = np.zeros(shape)
    networks[-1, -2, -1] = 1
    place = rf"\[{shape[0] - 1}, {shape[1] - 2}, {shape[2] - 1}\]"
    with pytest.raises(ValueError, match=f"not symmetric: networks{place}"):
        nl.randomised_response(networks, 1)
    with pytest.raises(ValueError, match=f"{place} is 2"):
        nl.panel_mechanism(2 * networks, 1)


@pytest.mark.parametrize("mechanism", [nl.randomised_response, nl.linf_mechanism])
def test_with_no_seed_all_randomness_is_the_operating_systems(mechanism, monkeypatch):
    data = np.zeros((4, 9, 9), dtype=int)
    assert not np.array_equal(mechanism(data, 1), mechanism(data, 1))
    monkeypatch.setattr(np.random, "default_rng", None)
    monkeypatch.setattr(os, "urandom", bytes)
    np.testing.assert_array_equal(mechanism(data, 1), mechanism(data, 1))

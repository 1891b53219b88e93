from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import fits

import netldp_core as nl


@pytest.mark.parametrize("cap", [None, 3, 100])
def test_random_intervals_are_uniform_over_those_allowed(cap):
    allowed = [(s, e) for s in range(7) for e in range(s + 2, 7) if e - s <= (cap or 6)]
    counts = Counter(map(tuple, nl.random_intervals(6, 30_000, max_length=cap, rng=0).tolist()))
    assert set(counts) == set(allowed)
    assert fits([counts[pair] for pair in allowed], np.full(len(allowed), 1 / len(allowed)))


@given(st.integers(2, 3000))
def test_seeded_intervals_are_few_valid_and_include_the_whole(length):
    starts, stops = nl.seeded_intervals(length).T
    assert (starts.min(), stops.max(), (stops - starts).max()) == (0, length, length)
    assert (stops - starts >= 2).all()
    assert len(starts) <= 4 * length


@given(st.data())
def test_some_seeded_interval_isolates_any_change(data):
    length = data.draw(st.integers(8, 2000))
    spacing = data.draw(st.integers(4, length // 2))
    point = data.draw(st.integers(spacing, length - spacing))
    sides = (nl.seeded_intervals(length) - point) * [-1, 1]
    assert ((sides <= spacing) & (sides >= spacing / 5)).all(axis=1).any()

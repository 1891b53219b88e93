"""The closed forms, against sums over every possible series of reports."""

import math
from functools import reduce
from itertools import product

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netldp_core as nl

SETTING = {"spacing": 100, "jump": 0.1, "sparsity": 0.4, "alpha": 0.5}


def enumerated(patterns, spacing, jump, sparsity, alpha):
    channel = np.eye(2) if alpha is None else nl.randomised_response_channel(alpha)

    def law(means):
        return reduce(np.kron, [[1 - p, p] @ channel for p in np.tile(means, spacing)])

    null = law(np.full(len(patterns[0]), sparsity / 2))
    mixture = np.mean([law(sparsity * (0.5 + jump * np.array(s))) for s in patterns], axis=0)
    return ((mixture - null) ** 2 / null).sum()


tiny = given(
    size=st.integers(1, 3),
    setting=st.fixed_dictionaries(
        {
            "spacing": st.integers(1, 2),
            "jump": st.floats(0, 0.5),
            "sparsity": st.floats(0.01, 1),
            "alpha": st.none() | st.floats(0.01, 10),
        }
    ),
)


@tiny
def test_edge_divergence_is_the_sum_over_all_reports(size, setting):
    patterns = [nl.upper_triangle(np.outer(v, v)) for v in product([-1, 1], repeat=size)]
    expected = enumerated(patterns, **setting)
    assert nl.edge_chi_square(nodes=size, **setting) == pytest.approx(expected, abs=1e-13)


@tiny
def test_node_divergence_is_the_sum_over_all_reports(size, setting):
    setting = {**setting, "spacing": setting["spacing"] + 4 - size}
    expected = enumerated(list(product([-1, 1], repeat=size)), **setting)
    assert nl.node_chi_square(rows=size, **setting) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("alpha", [1e-12, 1e-4, 0.5, 1000])
@pytest.mark.parametrize(("size", "spacing"), [(2, 2), (60, 3), (7, 10_000), (2000, 1)])
def test_digits_survive_at_the_extremes(alpha, size, spacing):
    with mpmath.workdps(150):
        q = 1 / (1 + mpmath.exp(alpha))
        m = q + (1 - 2 * q) * mpmath.mpf(0.4) / 2
        w = ((1 - 2 * q) * 0.01 * 0.4) ** 2 / (m * (1 - m))
        node = ((1 + w) ** spacing / 2 + (1 - w) ** spacing / 2) ** size - 1
        terms = (
            mpmath.binomial(size, k) * ((1 - w) / (1 + w)) ** (spacing * k * (size - k))
            for k in range(size + 1)
        )
        edge = (1 + w) ** (spacing * size * (size + 1) // 2) * sum(terms) / 2**size - 1
    setting = {"spacing": spacing, "jump": 0.01, "sparsity": 0.4, "alpha": alpha}
    assert nl.edge_chi_square(nodes=size, **setting) == pytest.approx(float(edge), 1e-8, 0)
    assert nl.node_chi_square(rows=size, **setting) == pytest.approx(float(node), 1e-8, 1e-100)


@given(
    size=st.integers(1, 500),
    spacing=st.integers(1, 10**6),
    sparsity=st.floats(1e-4, 1),
    alpha=st.floats(1e-3, 5),
)
def test_the_papers_constants_keep_the_divergence_small(size, spacing, sparsity, alpha):
    def at(constant):
        jump = min(0.5, (constant * spacing) ** -0.5 / (sparsity * math.expm1(alpha)))
        return {"spacing": spacing, "jump": jump, "sparsity": sparsity, "alpha": alpha}

    assert 0 < nl.edge_chi_square(nodes=size, **at(68 * size)) <= 0.0149
    assert 0 <= nl.node_chi_square(rows=size, **at(20 * math.sqrt(size))) <= 0.00126


def test_an_overwhelming_signal_is_infinite():
    setting = {"spacing": 10**6, "jump": 0.5, "sparsity": 1, "alpha": None}
    assert nl.edge_chi_square(nodes=50, **setting) == math.inf
    assert nl.node_chi_square(rows=50, **setting) == math.inf


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("jump", 0.75),
        ("jump", -0.1),
        ("jump", math.nan),
        ("sparsity", 0),
        ("sparsity", 1.5),
        ("alpha", 0),
        ("spacing", 0),
        ("spacing", 2.5),
    ],
)
def test_bad_input_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        nl.edge_chi_square(nodes=5, **{**SETTING, name: value})
    with pytest.raises((TypeError, ValueError), match=name):
        nl.node_chi_square(rows=5, **{**SETTING, name: value})

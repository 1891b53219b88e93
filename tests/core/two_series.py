"""Pairs of series to score: one whose answers come from R, and any that Hypothesis draws."""

import json
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

R = json.loads((Path(__file__).parents[1] / "data" / "r-changepoints.json").read_text())
U, V = (np.array([[int(bit) for bit in row] for row in R[key]]) for key in "uv")


@st.composite
def problems(draw, elements):
    length = draw(st.integers(1, 14))
    shape = (length, *draw(st.sampled_from([(), (3,), (2, 2)])))
    u, v = (draw(arrays(type(draw(elements)), shape, elements=elements)) for _ in "uv")
    ends = st.lists(st.integers(0, length), min_size=2, max_size=2).map(sorted)
    return u, draw(st.sampled_from([u, v])), draw(st.none() | st.lists(ends, min_size=1))

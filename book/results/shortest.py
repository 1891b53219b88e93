"""The shortest-first detector beside binary segmentation, and its threshold, for Chapter 10."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import netldp_core as nl
from results.store import Experiment

CHANGES = {"far apart": [75, 150, 225], "an episode": [140, 160], "no change": []}
SHIFTS = (0.08, 0.11, 0.14, 0.17, 0.2, 0.25, 0.3)
THRESHOLD = 27  # five standard deviations of the score, as in Chapter 9
LENGTH = 300


def _two_series(truth: list[int], shift: float, rng: np.random.Generator) -> list[NDArray[Any]]:
    """Move the density of 30 nodes from 0.2 and back, and report it twice at α = 1."""
    means = [nl.erdos_renyi_mean(30, 0.2 + shift * (k % 2)) for k in range(len(truth) + 1)]
    model = nl.UndirectedModel(means, change_points=truth, length=LENGTH)
    reports = [nl.randomised_response(model.sample(rng=rng), 1, rng=rng) for _ in "uv"]
    return [nl.upper_triangle(series) for series in reports]


def race_trial(layout: str, shift: float, rng: np.random.Generator) -> dict[str, float]:
    """Count each detector's changes and, if the count is right, find its largest error."""
    truth = CHANGES[layout]
    u, v = _two_series(truth, shift, rng)
    intervals = nl.random_intervals(LENGTH, 200, rng=rng)
    answers = {
        "shortest": nl.shortest_first(u, v, threshold=THRESHOLD),
        "nbs": nl.nbs(u, v, threshold=THRESHOLD, intervals=intervals),
    }
    row: dict[str, float] = {}
    for name, found in answers.items():
        row[f"{name} count"] = len(found)
        row[f"{name} error"] = (
            abs(found - truth).max(initial=0) if len(found) == len(truth) else np.nan
        )
    return row


def noise_trial(mechanism: str, rng: np.random.Generator) -> dict[str, float]:
    """Find the highest score of a series with no change, and the paper's bound on it."""
    reports: NDArray[Any]
    if mechanism == "edge":
        model = nl.UndirectedModel([nl.erdos_renyi_mean(30, 0.2)], length=2 * LENGTH)
        reports = nl.upper_triangle(nl.randomised_response(model.sample(rng=rng), 1, rng=rng))
        proved = nl.band_threshold(length=LENGTH, rows=465)
    else:
        rows = nl.BipartiteModel([np.full((30, 10), 0.2)], length=2 * LENGTH).sample(rng=rng)
        if mechanism == "row":
            reports, scale = nl.linf_mechanism(rows, 1, rng=rng), nl.linf_scale(10, 1)
            proved = nl.band_threshold(length=LENGTH, rows=30, dimension=10, scale=scale)
        else:
            reports = nl.panel_mechanism(rows, 1, rng=rng)
            proved = nl.band_threshold(length=LENGTH, rows=30)
    u, v = nl.odd_even_split(reports)
    highest = max(nl.cusum_product(u, v, *window).max() for window in nl.dyadic_intervals(LENGTH))
    return {"highest": highest, "proved": proved}


def interval_trial(shift: float, rng: np.random.Generator) -> dict[str, float]:
    """Set the proved intervals beside `detect`'s. It gets the sum of the two series."""
    truth = CHANGES["far apart"]
    u, v = _two_series(truth, shift, rng)
    threshold = nl.sharp_threshold(length=LENGTH, rows=u.shape[1])
    found = nl.detect(u.astype(int) + v, noise="independent", progress=False, rng=rng)
    answers = {
        "shortest": nl.shortest_intervals(u, v, threshold=threshold),
        "detect": found.intervals,
    }
    row: dict[str, float] = {}
    for name, intervals in answers.items():
        first, last = intervals[:, [0]], intervals[:, [1]]
        row[f"{name} count"] = len(intervals)
        row[f"{name} covering"] = ((first <= truth) & (last >= truth)).any(axis=1).sum()
        row[f"{name} places"] = (last - first + 1).sum()
    return row


RACE = Experiment(
    "shortest",
    race_trial,
    [{"layout": name, "shift": x} for name in CHANGES for x in (SHIFTS if CHANGES[name] else [0])],
    200,
)
NOISE = Experiment(
    "shortest-noise", noise_trial, [{"mechanism": name} for name in ("edge", "row", "panel")], 200
)
INTERVALS = Experiment(
    "shortest-intervals", interval_trial, [{"shift": x} for x in (0.03, 0.15, 0.2, 0.4)], 100
)
EXPERIMENTS = [RACE, NOISE, INTERVALS]

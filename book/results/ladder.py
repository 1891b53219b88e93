"""Four mechanisms for node privacy, and the spacing that each needs, for Chapter 15."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import netldp_core as nl
from results.store import Experiment

MECHANISMS: dict[str, Callable[..., NDArray[Any]]] = {
    "row": nl.linf_mechanism,
    "centred": partial(nl.linf_mechanism, centred=True),
    "fresh": nl.column_mechanism,
    "panel": nl.panel_mechanism,
}


def reports(
    mechanism: str, rows: int, columns: int, change: str, spacing: int, rng: np.random.Generator
) -> NDArray[Any]:
    """Privatise, at α = 1, a series that changes in the middle.

    In a swap each entry rises or falls by a fair coin, so that summing a row would not help.
    """
    low = np.full((rows, columns), 0.1)
    rise: dict[str, Any] = {
        "all to 0.4": 0.3,
        "swap with 0.4": 0.3,
        "swap with 0.2": 0.1,
        "one column to 0.9": 0.8 * (np.arange(columns) == 0),
    }
    high = low + rise[change]
    falls = change.startswith("swap") and rng.random(low.shape) < 0.5
    before, after = np.where(falls, high, low), np.where(falls, low, high)
    model = nl.BipartiteModel([before, after], change_points=[spacing], length=2 * spacing)
    return MECHANISMS[mechanism](model.sample(rng=rng), 1, rng=rng)


def peak_trial(spacing: int, **setting: Any) -> dict[str, float]:
    """Place the change at the highest all-pairs score."""
    peak = 2 + int(nl.pair_scores(reports(spacing=spacing, **setting)).argmax())
    return {"error": abs(peak - spacing) / spacing}


def detect_trial(columns: int, rng: np.random.Generator) -> dict[str, float]:
    bits = reports("panel", 50, columns, "all to 0.4", 50, rng)
    found = nl.detect(bits, noise="independent", progress=False, rng=rng).change_points
    return {"error": nl.scaled_hausdorff(found, [50], spacing=50)}


def around(
    middle: float, mechanism: str, rows: int, columns: int, change: str, span: float = 2.83
) -> list[dict[str, Any]]:
    """Return seven settings, with spacings from middle / span to middle × span."""
    study = {"mechanism": mechanism, "rows": rows, "columns": columns, "change": change}
    return [study | {"spacing": round(middle * k)} for k in np.geomspace(1 / span, span, 7)]


# The middles only choose where to look. They come from the planner's formula.
LADDER = Experiment(
    "ladder",
    peak_trial,
    around(600, "row", 50, 50, "swap with 0.4")
    + around(150, "centred", 50, 50, "swap with 0.4")
    + around(100, "fresh", 50, 50, "swap with 0.4")
    + [s for width in (5, 50, 500) for s in around(15, "panel", 50, width, "swap with 0.4")]
    + around(600, "fresh", 50, 50, "one column to 0.9")
    + around(250, "panel", 50, 50, "one column to 0.9", span=8),
    repetitions=200,
)
SHAPES = [(16, 16), (64, 4), (64, 16), (64, 64), (256, 16)]
SHAPE = Experiment(
    "shapes",
    peak_trial,
    [s for a, b in SHAPES for s in around(800 * (b / a) ** 0.5, "row", a, b, "swap with 0.4")]
    + [s for a, b in SHAPES for s in around(130 * (b / a) ** 0.5, "fresh", a, b, "swap with 0.4")]
    + [s for a, b in SHAPES for s in around(1100 / a**0.5, "panel", a, b, "swap with 0.2")],
    repetitions=200,
)
PANEL = Experiment("panel-detect", detect_trial, [{"columns": k} for k in (5, 50, 500)], 200)
EXPERIMENTS = [LADDER, SHAPE, PANEL]

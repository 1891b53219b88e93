"""Where the views help and where they do not, and their false alarms, for Chapter 14.

That chapter is about the search alone, so nothing here allows for movement.
"""

from dataclasses import replace

import numpy as np

import netldp_core as nl
from results.calibration import NULL as BY_PAIRS
from results.calibration import steady_reports
from results.scenarios import SCENARIOS, is_right
from results.store import Experiment

LEVELS = {
    "teams, α = 0.5": (0.25, 0.3, 0.4, 0.5),
    "one node": (0.35, 0.5, 0.7, 1),
    "no structure": (0.18, 0.22, 0.26, 0.35),
    "teams inside out": (0.12, 0.15, 0.18, 0.24),
}


def power_trial(name: str, alpha: float, rng: np.random.Generator) -> dict[str, int]:
    scenario = replace(SCENARIOS[name], alpha=alpha)
    reports, truth = scenario.reports(rng), scenario.changes
    views, pairs = (
        nl.detect(reports, noise="independent", method=method, progress=False, rng=rng)
        for method in ("views", "pairs")
    )
    row = {"counted": 0, "covered": 0}
    for method, found in (("views", views), ("pairs", pairs)):
        row[f"{method} right"] = int(is_right(found.change_points, truth))
        row[f"{method} alarm"] = int(found.change_points.size > 0)
    if len(views.change_points) == len(truth):
        first, last = views.intervals.T
        row |= {"counted": len(truth), "covered": int(((first <= truth) & (last >= truth)).sum())}
    return row


def null_trial(mechanism: str, rng: np.random.Generator) -> dict[str, int]:
    if mechanism == "sparse":
        reports = replace(SCENARIOS["raw, with hubs"], length=60).reports(rng, steady=True)
    else:
        reports = steady_reports(mechanism, rng)
    found = nl.detect(reports, noise="independent", progress=False, rng=rng)
    return {"changes": len(found.change_points)}


POWER = Experiment(
    "views",
    power_trial,
    [{"name": name, "alpha": alpha} for name, levels in LEVELS.items() for alpha in levels],
    100,
)
NULL = Experiment(
    "views-false-alarms", null_trial, [*BY_PAIRS.settings, {"mechanism": "sparse"}], 1000
)
EXPERIMENTS = [POWER, NULL]

"""How `detect` fares when networks move, in simulations and on the flights, for Chapter 19."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import netldp_core as nl
from results.scenarios import Stream, is_right
from results.store import Experiment
from results.worlds import CHANGES, FURTHER_WORLDS, LENGTH, WORLDS, World

_FLIGHTS = Path(__file__).parents[1] / "data" / "flights.csv.gz"


def _near(found: NDArray[np.int64], truth: list[int], within: int) -> int:
    """Count the true changes that have a reported one near them."""
    return int((abs(np.subtract.outer(truth, found)) <= within).any(axis=1).sum())


def world_trial(world: str, changes: int, rng: Stream) -> dict[str, int]:
    chosen = (WORLDS | FURTHER_WORLDS)[world]
    truth = CHANGES[:changes]
    found = nl.detect(chosen.reports(truth, rng), period=chosen.period, progress=False, rng=rng)
    row = {
        "found": len(found.change_points),
        "set aside": len(found.set_aside),
        "undecided": len(found.undecided),
        "dependent": int(found.noise == "dependent"),
        "right": int(is_right(found.change_points, truth)),
        "hits": _near(found.change_points, truth, 5),
        "covered": 0,
    }
    if len(found.change_points) == len(truth):
        first, last = found.intervals.T
        row["covered"] = int(((first <= truth) & (last >= truth)).sum())
    return row


def frequent_trial(rng: Stream) -> dict[str, int]:
    """Reshuffle the teams every 10 to 15 snapshots, with memory 0.5."""
    times = rng.integers(10, 16, size=LENGTH // 10).cumsum()
    truth = times[times <= LENGTH - 10].tolist()
    found = nl.detect(World(memory=0.5).reports(truth, rng), progress=False, rng=rng)
    return {
        "changes": len(truth),
        "found": len(found.change_points),
        "hits": _near(found.change_points, truth, 2),
        "undecided": len(found.undecided),
    }


def price_trial(alpha: float, rng: Stream) -> dict[str, int]:
    """Give the same independent snapshots to each of the three settings of `noise`."""
    reports = World(alpha=alpha).reports(CHANGES, rng)
    seed = int(rng.integers(2**32))
    row = {}
    for noise in ("independent", "auto", "dependent"):
        found = nl.detect(reports, noise=noise, progress=False, rng=seed)
        row[noise] = int(is_right(found.change_points, CHANGES))
    return row


@cache
def flights() -> nl.NetworkSeries:
    """Which carrier flew from New York to which airport, on each day of 2013."""
    columns = ("carrier", "destination", "date")
    return nl.read_edges(_FLIGHTS, every="1D", columns=columns, bipartite=True, progress=False)


def planted(networks: NDArray[Any], rng: Stream) -> tuple[NDArray[Any], int]:
    """Let 15% of the columns, from the busier half, trade places from a random time on."""
    length, _, width = networks.shape
    time = int(rng.integers(length // 5, 4 * length // 5))
    busy = np.argsort(-networks.sum(axis=(0, 1)), kind="stable")[: width // 2]
    chosen = rng.choice(busy, round(0.15 * width), replace=False)
    changed = networks.copy()
    changed[time:, :, chosen] = networks[time:, :, np.roll(chosen, 1)]
    return changed, time


def planted_trial(alpha: float, rng: Stream) -> dict[str, int]:
    """An infinite level stands for no privacy."""
    reports, time = planted(flights().snapshots, rng)
    if np.isfinite(alpha):
        reports = nl.randomised_response(reports, alpha, symmetric=False, rng=rng)
    results = {
        "independent": nl.detect(reports, noise="independent", progress=False, rng=rng),
        "auto": nl.detect(reports, period=7, progress=False, rng=rng),
    }
    row = {}
    for name, found in results.items():
        row[f"{name} hit"] = _near(found.change_points, [time], 2)
        row[f"{name} changes"] = len(found.change_points)
    return row


def _both_ways(worlds: dict[str, World]) -> list[dict[str, Any]]:
    return [{"world": name, "changes": count} for name in worlds for count in (0, 2)]


MAIN = Experiment("worlds", world_trial, _both_ways(WORLDS), 200)
FURTHER = Experiment("worlds-further", world_trial, _both_ways(FURTHER_WORLDS), 50)
FREQUENT = Experiment("worlds-frequent", frequent_trial, [{}], 100)
PRICE = Experiment("worlds-price", price_trial, [{"alpha": a} for a in (0.4, 0.5, 0.6, 0.8)], 50)
PLANTED = Experiment("flights-planted", planted_trial, [{"alpha": a} for a in (2, np.inf)], 20)
EXPERIMENTS = [MAIN, FURTHER, FREQUENT, PRICE, PLANTED]

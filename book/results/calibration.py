"""How often `detect` is right and how often it cries wolf, for Chapter 13."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import netldp_core as nl
from results.ladder import MECHANISMS
from results.store import Experiment

TRUTH = [47, 101, 152]


def teams_model(rng: np.random.Generator, nodes: int = 50, length: int = 200) -> nl.UndirectedModel:
    """Return a model of two equal teams that are drawn again at each of three changes."""
    means = [nl.block_mean(rng.permutation(nodes) % 2, [[0.4, 0.1], [0.1, 0.4]]) for _ in range(4)]
    points = [point * length // 200 for point in TRUTH]
    return nl.UndirectedModel(means, change_points=points, length=length)


def is_right(found: NDArray[np.int64], truth: list[int], within: int = 5) -> bool:
    return len(found) == len(truth) and bool((abs(found - truth) <= within).all())


def persistent(rng: np.random.Generator, memory: float, length: int = 200) -> NDArray[np.bool_]:
    """Return 200 entries of constant mean 0.2. Each keeps its last value with chance `memory`."""
    bits, keeps = rng.random((2, length, 200)) < [[[0.2]], [[memory]]]
    for t in range(1, length):
        bits[t] = np.where(keeps[t], bits[t - 1], bits[t])
    return np.asarray(bits)


def null_trial(mechanism: str, rng: np.random.Generator) -> dict[str, int]:
    mean = np.linspace(0.05, 0.6, 120).reshape(12, 10)
    networks = nl.BipartiteModel([mean], length=60, dependence=0.5).sample(rng=rng)
    others: dict[str, Callable[..., NDArray[Any]]] = {
        "none": lambda x, alpha, rng: x,
        "edge": lambda x, alpha, rng: nl.randomised_response(x, alpha, symmetric=False, rng=rng),
    }
    reports = (MECHANISMS | others)[mechanism](networks, 1, rng=rng)
    return {"changes": len(nl.detect(reports, progress=False, rng=rng).change_points)}


def teams_trial(alpha: float, rng: np.random.Generator) -> dict[str, int]:
    """Give one series to every method. Those of the paper get the upper triangle."""
    reports = nl.randomised_response(teams_model(rng).sample(rng=rng), alpha, rng=rng)
    triangle, seed = nl.upper_triangle(reports), rng.integers(2**32)
    intervals, printed = (
        nl.random_intervals(200, 200, rng=rng),
        nl.paper_threshold("edge", nodes=50, length=100),
    )
    answers = {
        "refined": nl.detect(reports, progress=False, rng=seed).change_points,
        "unrefined": nl.detect(reports, refine=False, progress=False, rng=seed).change_points,
        "printed": nl.nbs_odd_even(triangle, threshold=printed),
    }
    for threshold in range(20, 65, 5):
        answers[f"plain {threshold}"] = nl.nbs_odd_even(triangle, threshold=threshold)
        answers[f"random {threshold}"] = nl.nbs_odd_even(
            triangle, threshold=threshold, intervals=intervals
        )
    exact = {f"{k} exact": int(is_right(answers[k], TRUTH, 0)) for k in ("refined", "unrefined")}
    return {name: int(is_right(found, TRUTH)) for name, found in answers.items()} | exact


def masking_trial(rng: np.random.Generator) -> dict[str, int]:
    """Look for a faint change after a huge one, and in the same reports less the first segment."""
    means = [nl.erdos_renyi_mean(30, level) for level in (0.05, 0.9, 0.8)]
    networks = nl.UndirectedModel(means, change_points=[70, 140], length=210).sample(rng=rng)
    reports, found = nl.randomised_response(networks, 1, rng=rng), {}
    for name, start, level in [
        ("after the huge change", 0, 0.05),
        ("alone", 70, 0.05),
        ("alone, at its share", 70, 0.05 * 2 / 3),
    ]:
        points = nl.detect(reports[start:], level=level, progress=False, rng=rng).change_points
        found[name] = int((abs(start + points - 140) <= 5).any())
    return found


HARD_CASES = {
    "20 among 2,000": ([0.1, 0.4, 0.1], [1203, 1223], 2000),
    "4 among 2,000": ([0.1, 0.4, 0.1], [1203, 1207], 2000),
}


def hard_trial(case: str, rng: np.random.Generator) -> dict[str, int]:
    """Run `detect` on 30 nodes at α = 1. The changes are moved together by up to 15 snapshots."""
    levels, points, length = HARD_CASES[case]
    shift = int(rng.integers(16))
    truth = [point + shift for point in points]
    means = [nl.erdos_renyi_mean(30, level) for level in levels]
    networks = nl.UndirectedModel(means, change_points=truth, length=length).sample(rng=rng)
    reports = nl.randomised_response(networks, 1, rng=rng)
    found = nl.detect(reports, progress=False, rng=rng).change_points
    miss = max(abs(found - point).min(initial=length) for point in truth)
    return {"miss": int(miss), "changes": len(found)}


def memory_trial(memory: float, block: int, rng: np.random.Generator) -> dict[str, int]:
    found = nl.detect(persistent(rng, memory), block=block, progress=False, rng=rng)
    return {"changes": len(found.change_points)}


NULL = Experiment(
    "false-alarms", null_trial, [{"mechanism": m} for m in ("none", "edge", *MECHANISMS)], 2000
)
TEAMS = Experiment("teams", teams_trial, [{"alpha": a} for a in (0.4, 0.5, 0.7)], 300)
MASKING = Experiment("masking", masking_trial, [{}], 500)
HARD = Experiment("hard-cases", hard_trial, [{"case": case} for case in HARD_CASES], 100)
MEMORY = Experiment(
    "memory",
    memory_trial,
    [{"memory": m, "block": b} for m in (0, 0.1, 0.3) for b in (1, 2, 5, 10, 20)],
    100,
)
EXPERIMENTS = [NULL, TEAMS, MASKING, HARD, MEMORY]

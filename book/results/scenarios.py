"""Series with known changes, on which detectors are compared."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import netldp_core as nl

Means: TypeAlias = list[NDArray[np.float64]]
Stream: TypeAlias = np.random.Generator
TEAMS = [[0.4, 0.1], [0.1, 0.4]]


def is_right(found: NDArray[np.int64], truth: list[int], within: int = 5) -> bool:
    return len(found) == len(truth) and bool((abs(found - truth) <= within).all())


@dataclass(frozen=True)
class Scenario:
    """Random means, when they change, and how the networks are reported."""

    means: Callable[[Stream], Means]
    changes: list[int]
    alpha: float | None
    length: int = 200
    kind: str = "undirected"  # or "rectangular", or "panel"

    def reports(self, rng: Stream, *, steady: bool = False) -> NDArray[Any]:
        """Draw one series. A steady one is the first segment, prolonged."""
        model = nl.UndirectedModel if self.kind == "undirected" else nl.BipartiteModel
        means, changes = self.means(rng), [] if steady else self.changes
        truth = model(means[: len(changes) + 1], change_points=changes, length=self.length)
        networks = truth.sample(rng=rng)
        if self.alpha is None:
            return networks
        if self.kind == "panel":
            return nl.panel_mechanism(networks, self.alpha, rng=rng)
        symmetric = self.kind == "undirected"
        return nl.randomised_response(networks, self.alpha, symmetric=symmetric, rng=rng)


def teams(rng: Stream, count: int = 4, nodes: int = 50) -> Means:
    """Two equal teams, drawn again for each segment."""
    return [nl.block_mean(rng.permutation(nodes) % 2, TEAMS) for _ in range(count)]


def episode(level: float, rng: Stream) -> Means:
    return [nl.erdos_renyi_mean(20, p) for p in (0.1, level, 0.1)]


def coins(rng: Stream, count: int = 2, shape: tuple[int, int] = (40, 40)) -> Means:
    """Each entry is 0.1 or 0.4 by a fair coin, and all swap at every change."""
    high = rng.random(shape) < 0.5
    if shape[0] == shape[1]:
        high = np.triu(high) | np.triu(high, 1).T
    return [np.where(high ^ bool(k % 2), 0.4, 0.1) for k in range(count)]


def one_node(rng: Stream) -> Means:
    """Node 7 becomes a hub."""
    hub = np.arange(50) == 7
    return [nl.erdos_renyi_mean(50, 0.1), np.where(hub[:, None] | hub, 0.45, 0.1)]


def inside_out(rng: Stream) -> Means:
    (before,) = teams(rng, 1)
    return [before, 0.5 - before]


def six_entries(rng: Stream) -> Means:
    after = nl.erdos_renyi_mean(50, 0.1)
    rows, columns = rng.choice(np.transpose(np.triu_indices(50, 1)), 6, replace=False).T
    after[rows, columns] = after[columns, rows] = 0.9
    return [nl.erdos_renyi_mean(50, 0.1), after]


def clique(rng: Stream) -> Means:
    usual, chosen = (
        nl.block_mean(np.arange(60) % 3, 0.1 + 0.3 * np.eye(3)),
        rng.permutation(60) < 12,
    )
    return [usual, usual + 0.4 * np.outer(chosen, chosen), usual]


def fashion(rng: Stream) -> Means:
    """A third of 60 users take up a third of 30 items."""
    usual = np.tile(rng.uniform(0.05, 0.3, 30), (60, 1))
    return [usual, usual + 0.3 * np.outer(rng.permutation(60) < 20, rng.permutation(30) < 10)]


def reversal(rng: Stream) -> Means:
    """Ten of 40 nodes write to ten others, who later do the writing."""
    order = rng.permutation(40)
    before = 0.1 + 0.3 * np.outer(order < 10, order >= 30)
    return [before, before.T]


def hubs(rng: Stream) -> Means:
    """Degrees follow a power law, and the two communities are drawn again twice."""
    weights = np.arange(1, 101) ** -0.5
    usual = 0.01 * np.outer(weights, weights) / weights.mean() ** 2
    labels = [rng.permutation(100) % 2 for _ in range(3)]
    return [usual * np.where(x[:, None] == x, 1.4, 0.6) for x in labels]


def pairs_of_rows(rng: Stream) -> Means:
    """Each of 200 users' 20 entries rises from 0.1 to 0.2."""
    return [np.full((200, 20), p) for p in (0.1, 0.2)]


THREE = [47, 101, 152]
SCENARIOS = {
    "teams, α = 0.5": Scenario(teams, THREE, 0.5),
    "teams, α = 0.4": Scenario(teams, THREE, 0.4),
    "teams, α = 0.3": Scenario(teams, THREE, 0.3),
    "faint episode": Scenario(partial(episode, 0.22), [70, 130], 1),
    "no structure": Scenario(coins, [83], 0.3),
    "one node": Scenario(one_node, [83], 0.7),
    "teams inside out": Scenario(inside_out, [100], 0.2),
    "six entries": Scenario(six_entries, [83], 0.9),
    "a clique": Scenario(clique, [60, 140], 0.8),
    "nine changes": Scenario(partial(teams, count=10), list(range(50, 500, 50)), 0.5, 500),
    "3 among 1,000": Scenario(partial(episode, 0.7), [601, 604], 1, 1000),
    "bipartite": Scenario(fashion, [120], 0.5, kind="rectangular"),
    "directed": Scenario(reversal, [65], 0.5, kind="rectangular"),
    "panel": Scenario(pairs_of_rows, [90], 1, kind="panel"),
    "raw, with hubs": Scenario(hubs, [60, 135], None),
    "no structure, panel": Scenario(partial(coins, shape=(100, 20)), [110], 0.6, kind="panel"),
    "no structure, often": Scenario(
        partial(coins, count=6, shape=(60, 60)), [30, 70, 105, 145, 175], 0.4, 210
    ),
}

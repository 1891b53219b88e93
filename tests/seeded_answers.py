"""Seeded programs, whose answers under each release are kept in `data/released.json`."""

import hashlib
from functools import partial

import numpy as np

import netldp_core as nl

MECHANISMS = {
    "undirected": nl.randomised_response,
    "bipartite": partial(nl.randomised_response, symmetric=False),
    "row": nl.linf_mechanism,
    "row, centred": partial(nl.linf_mechanism, centred=True),
    "row, printed": partial(nl.linf_mechanism, ties="paper"),
    "fresh": nl.column_mechanism,
    "panel": nl.panel_mechanism,
}
SIZES = [(3, 5), (333, 62), (2, 1100)]  # less than one piece, many, and a snapshot larger than one


def digest(name):
    """Hash a mechanism's reports on a seeded model, from a seed and from a Generator."""
    total, stream = hashlib.sha256(), np.random.default_rng(8)
    for length, nodes in SIZES:
        networks = nl.UndirectedModel([np.full((nodes, nodes), 0.3)], length=length).sample(rng=1)
        for data, rng in ((networks, 7), (networks.astype(np.float32), stream)):
            reports = MECHANISMS[name](data, 0.8, rng=rng)
            total.update(f"{reports.dtype}{reports.shape}".encode())
            total.update(reports.astype("<f4").tobytes())  # the last digit of B is the platform's
    return total.hexdigest()


def teams(seed=0, nodes=24, length=150):
    """Reports of two teams that are drawn again twice."""
    stream = np.random.default_rng(nodes)
    chances = [[0.5, 0.1], [0.1, 0.5]]
    means = [nl.block_mean(stream.permutation(nodes) % 2, chances) for _ in range(3)]
    model = nl.UndirectedModel(means, change_points=[length // 4, 2 * length // 3], length=length)
    return nl.randomised_response(model.sample(rng=seed), 0.9, rng=seed)


def ratings(people=300, seed=0):
    means = [np.full((people, 6), chance) for chance in (0.1, 0.6)]
    return nl.BipartiteModel(means, change_points=[35], length=60).sample(rng=seed)


def with_gaps():
    reports = np.ma.masked_array(teams())
    reports[10:15] = reports[97:102] = np.ma.masked
    return reports


def with_wild_snapshots():
    reports = teams()
    reports[[5, 60, 61, 140]] = True
    return reports


def detected(reports, **options):
    found = nl.detect(reports, rng=3, **options)
    return {
        "change_points": found.change_points.tolist(),
        "intervals": found.intervals.tolist(),
        "views": list(found.views),
        "p_values": found.p_values.tolist(),
        "squared_jumps": found.squared_jumps.tolist(),
        "norms of jumps": [float(np.linalg.norm(jump)) for jump in found.jumps],
        "highest scores": [float(scores.max()) for _, scores in found.scores],
    }


def voted(**options):
    ballots = nl.vote_mechanism(ratings(), 2, step=5, rng=4, **options)
    count = nl.count_votes(ballots)
    return {
        "ballots": hashlib.sha256(ballots.bits.tobytes() + ballots.signs.tobytes()).hexdigest(),
        "change_points": count.change_points.tolist(),
        "p_values": count.p_values.tolist(),
        "tallies": count.tallies.tolist(),
        "bar": count.bar,
    }


def segmented():
    u, v = (nl.upper_triangle(teams(seed)) for seed in (1, 2))
    drawn = nl.random_intervals(150, 40, rng=5)
    return {
        "plain": nl.nbs(u, v, threshold=12).tolist(),
        "random intervals": nl.nbs(u, v, threshold=12, intervals=drawn).tolist(),
        "odd and even": nl.nbs_odd_even(u, threshold=10, intervals=drawn).tolist(),
        "shortest first": nl.shortest_first(u, v, threshold=12).tolist(),
        "cusum_product": nl.cusum_product(u, v, 30, 40).tolist(),
        "pair_scores": nl.pair_scores(u[30:42]).tolist(),
    }


def segmented_in_other_units():
    """The row mechanism's reports have two values, and means have many."""
    u, v = (nl.linf_mechanism(ratings(seed=seed), 2, rng=seed) for seed in (1, 2))
    means = nl.drift(90, 0.9, count=5, rng=0)
    return {
        "rows": nl.nbs(u, v, threshold=1500, intervals=nl.seeded_intervals(60)).tolist(),
        "rows, shortest intervals": nl.shortest_intervals(u, v, threshold=2000).tolist(),
        "rows, cusum_product": nl.cusum_product(u, v, 30, 40).tolist(),
        "means": nl.nbs(means, means, threshold=20).tolist(),
    }


def segmented_long():
    """These are too long for one matrix product."""
    u, v = (nl.upper_triangle(teams(seed, nodes=6, length=3300)) for seed in (1, 2))
    drawn = nl.random_intervals(3300, 30, rng=5)
    return {
        "random intervals": nl.nbs(u, v, threshold=6, intervals=drawn).tolist(),
        "shortest first": nl.shortest_first(u, v, threshold=6).tolist(),
    }


def lasting(memory=0.6):
    means = [nl.block_mean(np.arange(20) // size % 2, 0.1 + 0.4 * np.eye(2)) for size in (1, 10)]
    chances = nl.UndirectedModel(means, change_points=[60], length=100).mean_sequence()
    return nl.randomised_response(nl.lasting_networks(chances, memory, rng=2), 2, rng=2)


def with_absence():
    absent = np.zeros((150, 24), dtype=bool)
    absent[20:60, :4] = True
    return nl.randomised_response(nl.mask_absent(teams(), absent), 3, rng=1)


def monitored(reports):
    monitor = nl.Monitor(window=48, rng=6)
    alarms = [alarm for snapshot in reports if (alarm := monitor.update(snapshot))]
    return {
        "times": [[alarm.time, alarm.start, *alarm.interval] for alarm in alarms],
        "p_values": [alarm.p_value for alarm in alarms],
        "views": [alarm.view for alarm in alarms],
    }


def beacons():
    coins = nl.beacon_mechanism(ratings(), 2, block=5, own_rate=0.2, rng=4)
    return {"sums": coins.sum(axis=1).tolist(), "alarm": nl.beacon_alarm(coins, 2, own_rate=0.2)}


ANSWERS = {
    "views": lambda: detected(teams()),
    "views, no change": lambda: detected(teams()[:37]),
    "views, not refined": lambda: detected(teams(), refine=False),
    "views, in blocks": lambda: detected(teams(), block=3),
    "views, long": lambda: detected(teams(nodes=12, length=1500), level=0.1, resolution=64),
    "views, many nodes": lambda: detected(teams(nodes=90, length=40)),
    "views, flat": lambda: detected(nl.upper_triangle(teams())),
    "views, gaps": lambda: detected(with_gaps()),
    "views, wild snapshots": lambda: detected(with_wild_snapshots()),
    "views, rows": lambda: detected(nl.linf_mechanism(ratings(), 1, rng=1)),
    "views, fresh columns": lambda: detected(nl.column_mechanism(ratings(), 1, rng=1)),
    "pairs": lambda: detected(teams(), method="pairs"),
    "pairs, pooled": lambda: detected(teams(), method="pairs", block=2, resolution=32),
    "votes": voted,
    "votes, in a window": lambda: voted(window=10),
    "two series": segmented,
    "two series, in other units": segmented_in_other_units,
    "two series, long": segmented_long,
    "views, independent": lambda: detected(teams(), noise="independent"),
    "views, a period": lambda: detected(teams(), noise="independent", period=5),
    "views, absence": lambda: detected(with_absence()),
    "lasting ties": lambda: detected(lasting()),
    "lasting ties, dependent": lambda: detected(lasting(), noise="dependent"),
    "monitor": lambda: monitored(teams()),
    "monitor, lasting ties": lambda: monitored(lasting()),
    "beacons": beacons,
}

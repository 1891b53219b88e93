"""The cost of allowing for movement, and the peers on moving networks. `make bench` runs this."""

from functools import partial

import numpy as np
import peers
from speed import row, seconds

import netldp_core as nl
from data.school import load_school
from netldp_core.notebook.experiments import sweep
from results.movement import flights
from results.scenarios import is_right
from results.worlds import CHANGES, WORLDS

PEER_RUNS = 10


def simulated(world, length=120):
    changes = [point * length // 120 for point in CHANGES]
    return WORLDS[world].reports(changes, np.random.default_rng(0), length)


def timed(series, repeats=2, **options):
    return seconds(partial(nl.detect, series, progress=False, rng=0, **options), repeats)


def against_the_search_alone():
    school = load_school().snapshots
    for name, series in {
        "memory 0.5": simulated("memory 0.5"),
        "memory 0.9, raw": simulated("memory 0.9, raw"),
        "drifting nodes": simulated("drifting nodes"),
        "the school, raw": school,
        "the school, α = 1": nl.randomised_response(school, 1, rng=0),
        "the flights, raw": flights(),
    }.items():
        default, alone = timed(series), timed(series, noise="independent")
        title = f"{name}: default / independent"
        row(title, default / alone, "at most 2", default <= 2 * alone, f"{default:.1f} s")


def growth():
    for world in ("memory 0.5", "drifting nodes"):
        short, long = timed(simulated(world, 200)), timed(simulated(world, 2000), repeats=1)
        title = f"{world}: T = 2,000 / T = 200"
        row(title, long / short, "at most 15", long <= 15 * short, f"{long:.1f} s")


def peer_trial(world, changes, rng):
    """The setting is named as in the stored table `worlds`, so these are its first series."""
    truth = CHANGES[:changes]
    data = peers.of_unit_noise(nl.upper_triangle(WORLDS[world].reports(truth, rng)))
    calls = {
        "ruptures, BIC": partial(peers.ruptures_by_bic, data),
        "skchange, default": partial(peers.skchange_by_default, data),
    }
    if truth:
        calls["ruptures, told"] = partial(peers.ruptures_changes, data, count=changes)
        calls["skchange, told"] = partial(peers.skchange_told, data, changes)
    row = {"ruptures, told": np.nan, "skchange, told": np.nan}
    return row | {name: float(is_right(call(), truth)) for name, call in calls.items()}


def the_peers():
    settings = [{"world": world, "changes": count} for world in WORLDS for count in (0, 2)]
    table = sweep(peer_trial, settings, repetitions=PEER_RUNS, workers=-1)
    shares = table.drop(columns="repetition").groupby(["changes", "world"], sort=False).mean()
    print("Per cent of runs with the right number of changes, each within 5:")
    print((100 * shares.sort_index(level=0, sort_remaining=False)).to_string(na_rep=""))

    series = simulated("memory 0.5")
    data = peers.of_unit_noise(nl.upper_triangle(series))
    peers.skchange_by_default(data)  # compile first
    ours = timed(series)
    for name, call in {
        "ruptures": peers.ruptures_by_bic,
        "skchange": peers.skchange_by_default,
    }.items():
        row(f"memory 0.5: detect / {name}", ours / seconds(partial(call, data)))


if __name__ == "__main__":
    against_the_search_alone()
    growth()
    the_peers()

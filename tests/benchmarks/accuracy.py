"""How often `detect` and its peers are right, on the same series. `make bench` runs this."""

import copy
from functools import partial

import numpy as np
import peers

import netldp_core as nl
from netldp_core.notebook.experiments import sweep
from results.scenarios import SCENARIOS, is_right, teams

TARGETS = dict(zip(SCENARIOS, [92, 88, 45, 70, 80, 85, 75, 80, 85, 85, 90], strict=False))

search = partial(nl.detect, noise="independent", progress=False)


def flat(name, reports):
    """The peers take a table, with each pair once."""
    if SCENARIOS[name].kind == "undirected":
        reports = nl.upper_triangle(reports)
    return reports.reshape(len(reports), -1).astype(float)


def narrow(data):
    """Turn a wide table into a square one with the same distances, which is quicker to search."""
    return np.linalg.qr(data.T, mode="r").T.copy()


def null_trial(name, rng):
    """Find the penalties that silence the peers on the true null."""
    data = narrow(flat(name, SCENARIOS[name].reports(rng, steady=True)))
    return {"ruptures": peers.ruptures_needs(data), "skchange": peers.skchange_needs(data)}


def our_trial(name, rng):
    reports, truth = SCENARIOS[name].reports(rng), SCENARIOS[name].changes
    default = nl.detect(reports, progress=False, rng=copy.deepcopy(rng))  # with the same shuffles
    found, by_pairs = (search(reports, method=method, rng=rng) for method in ("views", "pairs"))
    row = {"detect": is_right(found.change_points, truth)}
    row["default"] = is_right(default.change_points, truth)
    row["pairs"] = is_right(by_pairs.change_points, truth)
    if len(found.change_points) == len(truth):  # however far off, or coverage would be flattered
        first, last = found.intervals.T
        row["covered"] = np.mean((first <= truth) & (last >= truth))
        row["places"] = np.median(last - first + 1)
    if name == "one node" and row["detect"]:
        row["node first"] = found.changed_most()[0] == 7
    return {"covered": np.nan, "places": np.nan, "node first": np.nan} | row


def peer_trial(penalties, name, rng):
    data, truth = narrow(flat(name, SCENARIOS[name].reports(rng))), SCENARIOS[name].changes
    answers = {
        "skchange, tuned": peers.skchange_changes(data, penalties.skchange[name]),
        "ruptures, tuned": peers.ruptures_changes(data, penalty=penalties.ruptures[name]),
        "ruptures, told": peers.ruptures_changes(data, count=len(truth)),
    }
    return {method: is_right(found, truth) for method, found in answers.items()}


def forest_trial(name, rng):
    found = peers.changeforest_changes(flat(name, SCENARIOS[name].reports(rng)))
    return {"changeforest": is_right(found, SCENARIOS[name].changes)}


CORRUPTED = {  # the means on each side of a change at 50 among 100, and α
    "density": (lambda rng: [nl.erdos_renyi_mean(30, p) for p in (0.1, 0.16)], 1),
    "density, raw": (lambda rng: [nl.erdos_renyi_mean(40, p) for p in (0.1, 0.115)], None),
    "teams": (partial(teams, count=2, nodes=30), 0.55),
}


def corrupt_trial(name, rng):
    """Look for one change, and again after four snapshots have joined everybody to everybody."""
    means, alpha = CORRUPTED[name]
    networks, row = (
        nl.UndirectedModel(means(rng), change_points=[50], length=100).sample(rng=rng),
        {},
    )
    for count in (0, 4):
        networks[rng.choice(100, count, replace=False)] = True
        reports = nl.randomised_response(networks, alpha, rng=rng) if alpha else networks
        for method in ("views", "pairs"):
            found = search(reports, method=method, rng=rng).change_points
            row[f"{method}, {count} corrupt"] = (abs(found - 50) <= 5).any()
    return row


def runs(trial, count, names=SCENARIOS, seed=0):
    """A run's series depends only on the name and the seed, so every trial meets the same ones."""
    settings = [{"name": name} for name in names]
    table = sweep(trial, settings, repetitions=count, seed=seed, workers=-1)
    return (
        table.drop(columns="repetition").set_index("name").astype(float).groupby("name", sort=False)
    )


def ours():
    table = runs(our_trial, 200)
    shares = 100 * table[["detect", "default", "pairs", "covered", "node first"]].mean()
    shares["places"], shares["target"] = table.places.median(), TARGETS
    shares["missed"] = np.where(shares.detect.round(1) < shares.target, "MISSED", "")
    return shares


def theirs():
    penalties = runs(null_trial, 100, seed=1).quantile(0.95)
    shares = runs(partial(peer_trial, penalties), 200).mean()
    return 100 * shares.join(runs(forest_trial, 10).mean())


if __name__ == "__main__":
    print("Per cent of runs with the right number of changes, each within 5:")
    print(ours().join(theirs()).round(1).to_string(na_rep=""))
    print("Per cent of runs that find the change to within 5:")
    print((100 * runs(corrupt_trial, 200, CORRUPTED).mean()).round(1).to_string())

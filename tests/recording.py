"""Describe what a release offers, for `data/released.json`.

Run as a script with a release's package and its folder `book` on PYTHONPATH, this prints that
release's entry. Add an entry for each release, and never make one again from later code.
"""

import ast
import hashlib
import importlib
import inspect
import json
import pkgutil
import re
from functools import partial
from pathlib import Path

import numpy as np

import netldp_core as nl

PACKAGES = ["netldp_core", "coursework", "data", "results"]
SETTINGS_FILE = "coursework.nbgrader_config"  # nbgrader runs it, and nothing imports it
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


def arguments(thing):
    """List a callable's arguments as they are written, with no annotations and no folders."""
    if not (inspect.isfunction(thing) or inspect.isclass(thing)) or thing is nl.PrivacyWarning:
        return None
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return None
    written = []
    for argument in inspect.signature(thing).parameters.values():
        default = "a path" if isinstance(argument.default, Path) else argument.default
        text = str(argument.replace(annotation=argument.empty, default=default))
        written.append(f"*{text}" if argument.kind == argument.KEYWORD_ONLY else text)
    return written


def offered(module):
    """The public names that a module defines or exports, and its classes' public members."""
    names = list(getattr(module, "__all__", []))
    for node in ast.parse(Path(module.__file__).read_bytes()).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names += [getattr(target, "name", getattr(target, "id", "_")) for target in targets]
    found = {name: getattr(module, name) for name in names if not name.startswith("_")}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and not issubclass(owner, Exception):
            members = {*dir(owner), *getattr(owner, "__dataclass_fields__", ())}
            found |= {f"{name}.{m}": getattr(owner, m, None) for m in members if m[0] != "_"}
    return {name: arguments(found[name]) for name in sorted(found)}


def public_modules(package):
    """List a package and its modules at every depth, but none with a leading underscore."""
    inside = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    paths = [module.name for module in inside if "._" not in module.name]
    return [package, *(path for path in paths if path != SETTINGS_FILE)]


def make_targets(root):
    return re.findall(r"(?m)^([a-z]+):", (root / "Makefile").read_text(encoding="utf-8"))


def grader_flags():
    usage = importlib.import_module("coursework.__main__").grading.format_usage()
    return re.findall(r"--[a-z]+", usage)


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


def ratings(people=300):
    means = [np.full((people, 6), chance) for chance in (0.1, 0.6)]
    return nl.BipartiteModel(means, change_points=[35], length=60).sample(rng=0)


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
}

if __name__ == "__main__":
    paths = [path for package in PACKAGES for path in public_modules(package)]
    entry = {
        "modules": {path: offered(importlib.import_module(path)) for path in paths},
        "reports": {name: digest(name) for name in MECHANISMS},
        "answers": {name: answer() for name, answer in ANSWERS.items()},
        "targets": make_targets(Path(nl.__file__).parents[1]),
        "flags": grader_flags(),
    }
    print(json.dumps(entry))

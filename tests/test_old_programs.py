"""A program written against a release keeps working.

`data/released.json` records what release 2b4b16a offered: the output of this file, run as a
script with that release installed. Add to it, and never make it again from later code.
"""

import ast
import hashlib
import importlib
import inspect
import json
import pkgutil
import re
import subprocess
import sys
from functools import partial, reduce
from pathlib import Path

import numpy as np
import pytest

import netldp_core as nl

RECORD = Path(__file__).parent / "data/released.json"
RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))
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
    """List a callable's arguments as they are written, with no annotations."""
    if not (inspect.isfunction(thing) or inspect.isclass(thing)) or thing is nl.PrivacyWarning:
        return None
    found = inspect.signature(thing).parameters.values()
    return ["*" * (p.kind == p.KEYWORD_ONLY) + str(p.replace(annotation=p.empty)) for p in found]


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


@pytest.mark.parametrize("path", RELEASED["modules"])
def test_every_name_is_where_it_was_and_takes_its_arguments(path):
    module = importlib.import_module(path)
    assert reduce(getattr, path.split(".")[1:], nl) is module
    for name, old in RELEASED["modules"][path].items():
        *owners, last = name.split(".")
        owner = reduce(getattr, owners, module)
        if last in getattr(owner, "__dataclass_fields__", ()):
            continue
        thing = getattr(owner, last)
        if old is not None:
            new = arguments(thing)
            in_order = [argument for argument in old if not argument.startswith("*")]
            assert new[: len(in_order)] == in_order, name
            assert set(old) <= set(new), name
            assert all("=" in argument for argument in set(new) - set(old)), name


def test_an_old_path_can_be_the_first_import():
    program = "from netldp_core.segmentation import nbs; import netldp_core.gram as g; g.Sums"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.filterwarnings("ignore::netldp_core.PrivacyWarning")
@pytest.mark.parametrize("name", MECHANISMS)
def test_a_seed_gives_the_reports_that_it_gave(name):
    assert digest(name) == RELEASED["reports"][name]


def make_targets(root):
    return re.findall(r"(?m)^([a-z]+):", (root / "Makefile").read_text(encoding="utf-8"))


def test_every_make_target_is_still_there():
    assert set(RELEASED["targets"]) <= set(make_targets(Path(__file__).parents[1]))


def offered(module):
    """The public names that a module defines or exports, and its classes' public members."""
    names = list(getattr(module, "__all__", []))
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        names += [getattr(target, "name", getattr(target, "id", "_")) for target in targets]
    found = {name: getattr(module, name) for name in names if not name.startswith("_")}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and not issubclass(owner, Warning):
            members = {*dir(owner), *getattr(owner, "__dataclass_fields__", ())}
            found |= {f"{name}.{m}": getattr(owner, m, None) for m in members if m[0] != "_"}
    return {name: arguments(found[name]) for name in sorted(found)}


if __name__ == "__main__":
    paths = [f"netldp_core.{m.name}" for m in pkgutil.iter_modules(nl.__path__) if m.name[0] != "_"]
    record = {
        "modules": {p: offered(importlib.import_module(p)) for p in ["netldp_core", *paths]},
        "reports": {name: digest(name) for name in MECHANISMS},
        "targets": make_targets(Path(nl.__file__).parents[1]),
    }
    print(re.sub(r"\n {4,}|\n {3}(?=])", " ", json.dumps(record, indent=1)))

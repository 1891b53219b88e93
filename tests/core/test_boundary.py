"""The files at the top of the package stand alone, on NumPy. The rest loads on first use."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

import netldp_core as nl

ROOT = Path(nl.__file__).parent
TOP = {f"netldp_core.{path.stem}".removesuffix(".__init__") for path in ROOT.glob("*.py")}
THE_PAPER = """
import netldp_core as nl

means = [nl.erdos_renyi_mean(9, 0.1), nl.block_mean([0] * 9, [[0.9]])]
networks = nl.UndirectedModel(means, change_points=[30], length=60).sample(rng=0)
rows = nl.linf_mechanism(nl.BipartiteModel(means[:1], length=9).sample(), 1)
edges = nl.upper_triangle(nl.randomised_response(networks, 3, rng=0))
u, v = nl.odd_even_split(edges)
found = nl.nbs(u, v, threshold=20, intervals=nl.random_intervals(30, 20, rng=0))
assert nl.scaled_hausdorff(2 * found, [30], spacing=30) == 0
nl.nbs_odd_even(rows, threshold=nl.paper_threshold("node", nodes=9, length=9))
nl.shortest_first(list(u), list(v), threshold=nl.sharp_threshold(length=30, rows=45))
nl.cusum_product([0, 1], [0, 1], 0, 2)
nl.privacy_loss(nl.linf_channel(nl.binary_rows(2), 1))
"""


def loaded_by(program):
    """Name the modules that a new process loads to run it, but for NumPy's and Python's own."""
    start = "import sys, numpy.random; before = set(sys.modules)"
    end = "print(*set(sys.modules) - before)"
    names = subprocess.check_output([sys.executable, "-c", f"{start}\n{program}\n{end}"], text=True)
    return {x for x in names.split() if x.split(".")[0] not in {"numpy", *sys.stdlib_module_names}}


def test_the_papers_pipeline_on_plain_arrays_loads_nothing_else():
    assert loaded_by(THE_PAPER) == TOP | {"netldp_core._old_paths", "netldp_core._old_paths.table"}


def test_every_other_name_loads_on_first_use_and_on_numpy_alone():
    loaded = loaded_by("from netldp_core import *; detect, Monitor, read_edges")
    assert "netldp_core.extras.detect" in loaded
    assert {name.split(".")[0] for name in loaded} == {"netldp_core"}


def test_names_not_yet_loaded_are_listed_and_a_misspelt_one_is_refused():
    loaded_by("import netldp_core as nl; assert set(nl.__all__) <= set(dir(nl))")
    with pytest.raises(AttributeError, match="no attribute 'detcet'"):
        _ = nl.detcet


def imports(*, at_once):
    """For each module, those of ours that it imports: as it loads, or else anywhere at all."""
    trees = {
        ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): (
            ast.parse(path.read_bytes())
        )
        for path in ROOT.rglob("*.py")
    }
    return {
        name: {
            whole if (whole := f"{node.module}.{part.name}") in trees else node.module
            for node in (tree.body if at_once else ast.walk(tree))
            if isinstance(node, ast.ImportFrom) and node.module in trees
            for part in node.names
        }
        for name, tree in trees.items()
    }


def test_imports_run_one_way():
    graphlib.TopologicalSorter(imports(at_once=True)).prepare()  # raises if there is a circle
    used = imports(at_once=False)
    assert {(name, x) for name in TOP - {"netldp_core"} for x in used[name] - TOP} == {
        ("netldp_core._series", "netldp_core.extras.series"),
        ("netldp_core.cusum", "netldp_core.extras._long_series"),
    }

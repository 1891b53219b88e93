"""Other names under which some modules can be imported, so that older programs keep working."""

import importlib
import sys

_HOMES = {
    "audit": "mechanisms.audit",
    "columns": "mechanisms.column_mechanisms",
    "cusum": "detection.cusum",
    "edge_lists": "files.read_edges",
    "gram": "detection._sums.gram",
    "intervals": "detection.intervals",
    "means": "models.means",
    "metrics": "detection.metrics",
    "pairs": "detection.pairs",
    "refinement": "detection._search.refinement",
    "segmentation": "detection.nbs",
    "triangles": "models.triangles",
}


def register() -> None:
    for name, home in _HOMES.items():
        module = sys.modules[f"netldp_core.{name}"] = importlib.import_module(f"netldp_core.{home}")
        setattr(sys.modules["netldp_core"], name, module)

"""Where each module of an earlier release lives now. All paths are within `netldp_core`."""

#: A module with one home is that very module, under a second name.
MOVED = {
    "columns": "extras.protocols.columns",
    "detection.alarm": "extras.monitor._alarm",
    "detection.cusum": "cusum",
    "detection.detect": "extras.detect._detect",
    "detection.intervals": "intervals",
    "detection.lookout": "extras.protocols.lookout",
    "detection.metrics": "metrics",
    "detection.monitor": "extras.monitor._monitor",
    "detection.nbs": "segmentation",
    "detection.pairs": "extras.detect._pairs",
    "detection.result": "extras.detect._result",
    "detection.shortest_first": "shortest",
    "detection.tally": "extras.protocols.tally",
    "edge_lists": "extras.edges.reader",
    "exercises": "notebook.exercises",
    "exercises.functions": "notebook.exercises.functions",
    "exercises.values": "notebook.exercises.values",
    "exercises.verdict": "notebook.exercises.verdict",
    "experiments": "notebook.experiments",
    "files.read_edges": "extras.edges.reader",
    "files.text": "extras.edges.text",
    "gram": "extras.detect._sums.gram",
    "means": "networks",
    "mechanisms.beacons": "extras.protocols.beacons",
    "mechanisms.column_mechanisms": "extras.protocols.columns",
    "mechanisms.randomised_response": "edge_privacy",
    "mechanisms.row_mechanism": "node_privacy",
    "mechanisms.votes": "extras.protocols.votes",
    "models.lasting": "extras.lasting",
    "models.means": "networks",
    "models.piecewise": "networks",
    "models.triangles": "networks",
    "pairs": "extras.detect._pairs",
    "plots": "notebook.plots",
    "refinement": "extras.detect._search.refinement",
    "series": "extras.series",
    "tables": "notebook.tables",
    "triangles": "networks",
    "widgets": "notebook.widgets",
}

#: A module that was split is made anew, from the public names of its homes.
SPLIT = {
    "audit": ["channels", "extras.protocols.channels"],
    "mechanisms.audit": ["channels", "extras.protocols.channels"],
}

#: A package that is gone is made anew, from its modules above. It exports those of their names
#: that `netldp_core` does, and the ones listed here.
PACKAGES: dict[str, list[str]] = {
    "detection": [],
    "files": [],
    "mechanisms": ["Ties", "half_size"],
    "models": [],
}

"""From each kind of input, through a mechanism, to a dated change point."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import netldp_core as nl

MONTHS = pd.date_range("2020-01-01", periods=48, freq="MS")
NAMES = np.arange(1, 17)
MODEL = nl.UndirectedModel(
    [nl.block_mean(labels, 0.05 + 0.85 * np.eye(2)) for labels in (NAMES % 2, NAMES // 9)],
    change_points=[29],
    length=48,
)
NETWORKS = MODEL.sample(rng=0) & ~np.eye(16, dtype=bool)
TIME, SOURCE, TARGET = np.nonzero(np.triu(NETWORKS))
LOG = pd.DataFrame({"from": NAMES[SOURCE], "to": NAMES[TARGET], "date": MONTHS[TIME]})
ALL = pd.DataFrame(
    [(i + 1, j + 1, MONTHS[t], int(x)) for (t, i, j), x in np.ndenumerate(NETWORKS) if i < j],
    columns=["from", "to", "date", "calls"],
)
NOON, UNIX = pd.Timedelta("12h"), (LOG.date - pd.Timestamp(0)) // pd.Timedelta("1s")
FILES = {
    "dates": (LOG, {}),
    "digits": (LOG.assign(date=LOG.date.dt.strftime("%Y%m%d")), {}),
    "floats": (LOG.astype({"to": float}), {}),
    "ends": (LOG.assign(end=LOG.date + 9 * NOON), {"until": "end"}),
    "durations": (LOG.assign(minutes=90), {"until": "minutes"}),
    "removals": (
        pd.concat([LOG.assign(event="add"), LOG.assign(date=LOG.date + NOON, event="remove")]),
        {"until": "event"},
    ),
    "zero weights": (ALL, {"weight": "calls"}),
    "a time zone": (LOG.assign(date=UNIX - 3600), {"timezone": "Asia/Tokyo"}),
    "a calendar": (
        pd.concat([LOG, LOG[:1].assign(date=pd.Timestamp("1999-01-01"))]),
        {"start": "2020-01-01", "end": "2024-01-01"},
    ),
    "a subset": (pd.concat([LOG, LOG.assign(to=99)]), {"nodes": NAMES, "subset": True}),
    "directed": (LOG, {"directed": True}),
}


def dates(networks, times, **options):
    reports = nl.randomised_response(networks, 2, rng=0, **options)
    found = nl.detect(reports, times=times, level=0.01, rng=0)
    assert "at 2022-06-01" in str(found)
    return list(found.times[found.change_points])


@pytest.mark.parametrize("kind", FILES)
def test_from_a_file(kind, tmp_path):
    table, options = FILES[kind]
    table.to_csv(tmp_path / "log.csv", index=False)
    series = nl.read_edges(tmp_path / "log.csv", every="1M", **options)
    directed = kind == "directed"
    np.testing.assert_array_equal(series.snapshots, np.triu(NETWORKS) if directed else NETWORKS)
    assert dates(series, series.times, symmetric=not directed) == [MONTHS[29]]


@pytest.mark.parametrize("kind", ["graphs", "sparse", "gaps"])
def test_from_a_list_in_memory(kind):
    shuffled = LOG.sample(frac=1, random_state=0)
    networks = {
        "graphs": [nx.from_pandas_edgelist(x, "from", "to") for _, x in shuffled.groupby("date")],
        "sparse": [sparse.csr_array(x) for x in NETWORKS],
        "gaps": [np.ma.array(x, mask=10 <= t < 16) for t, x in enumerate(NETWORKS)],
    }
    assert dates(networks[kind], MONTHS) == [MONTHS[29]]

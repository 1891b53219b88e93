"""`read_edges` against `pandas.read_csv`, on clean logs. `make bench` runs this.

Each reading has a process of its own, so that its peak memory is its own, and counts what pandas
takes outside Python. That needs Linux.
"""

import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import netldp_core as nl

ROWS, PEOPLE, DAYS = 5_000_000, 300, 365
REPEATS = 3
MOST_TIME, MOST_MEMORY = 5, 3
DAY_FIRST = "%d/%m/%Y %H:%M:%S"
#: How each log is written, and what pandas is told about it. `read_edges` is told nothing.
FORMS = {
    "ISO dates": ({}, {"parse_dates": ["time"]}),
    "day-first dates": (
        {"date_format": DAY_FIRST},
        {"parse_dates": ["time"], "date_format": DAY_FIRST},
    ),
    "Unix times, numbered nodes": ({}, {}),
}


def log(form):
    """Messages at random seconds, so that nearly every time is different."""
    stream = np.random.default_rng(0)
    sources, targets = stream.integers(PEOPLE, size=(2, ROWS))
    seconds = 1_672_531_200 + np.sort(stream.integers(DAYS * 86_400, size=ROWS))
    if form.startswith("Unix"):
        return pd.DataFrame({"source": sources, "target": targets, "time": seconds})
    names = np.array([f"user{k}" for k in range(PEOPLE)], dtype=object)
    times = pd.to_datetime(seconds, unit="s")
    return pd.DataFrame({"source": names[sources], "target": names[targets], "time": times})


def megabytes(field):
    status = Path("/proc/self/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) / 1e3


def measure(reader, path, options):
    """Return the seconds that one reading takes, and the most that it adds to the memory."""
    source = pd.read_pickle(path) if path.suffix == ".pickle" else path
    Path("/proc/self/clear_refs").write_text("5")  # which resets the peak
    before, start = megabytes("VmRSS"), time.perf_counter()
    if reader == "pandas":
        table = pd.read_csv(source, **options)
        if table.time.dtype.kind != "M":
            table["time"] = pd.to_datetime(table.time, unit="s")
    else:
        series = nl.read_edges(source, every="1D", progress=False)
        assert series.snapshots.shape == (DAYS, PEOPLE, PEOPLE)
    return time.perf_counter() - start, megabytes("VmHWM") - before


def best(*arguments):
    fresh = {"mp_context": multiprocessing.get_context("spawn"), "max_tasks_per_child": 1}
    with ProcessPoolExecutor(1, **fresh) as pool:
        return np.min([pool.submit(measure, *arguments).result() for _ in range(REPEATS)], axis=0)


def row(name, ours, theirs):
    slower, larger = ours / theirs
    verdict = "met" if slower <= MOST_TIME and larger <= MOST_MEMORY else "MISSED"
    print(
        f"{name:<30}time {slower:4.1f} ({ours[0]:.1f} s), memory {larger:3.1f} ({ours[1]:.0f} MB)"
        f"   at most {MOST_TIME} and {MOST_MEMORY}: {verdict}",
        flush=True,
    )


if __name__ == "__main__":
    print(f"read_edges over pandas.read_csv with parsed dates, on {ROWS:,} rows:")
    with tempfile.TemporaryDirectory() as folder:
        text, pickled = Path(folder, "log.csv"), Path(folder, "log.pickle")
        for form, (writing, reading) in FORMS.items():
            table = log(form)
            table.to_csv(text, index=False, **writing)
            theirs = best("pandas", text, reading)
            row(form, best("read_edges", text, {}), theirs)
            if form == "ISO dates":
                table.to_pickle(pickled)
                row("the same, as a DataFrame", best("read_edges", pickled, {}), theirs)

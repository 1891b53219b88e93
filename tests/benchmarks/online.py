"""The monitor's cost, and its delay beside other ways to watch a stream. `make bench` runs this."""

import resource
import time
import warnings

import numpy as np
from changepoint_online import Focus, Gaussian, MDFocus, MDGaussian
from speed import row, seconds

import netldp_core as nl
from results.alarms import PAST, TARGETS, WAIT, alarms, before_and_after, changing

PATIENCE = 100  # short, so that false alarms are common enough to count
STRETCH = 30  # quiet snapshots, within which a false alarm is counted
QUIET_RUNS = 80
RUNS = 40


def memory():
    """This comes first, since it reads the peak of the whole process."""
    rng = np.random.default_rng(0)
    monitor = nl.Monitor(window=32, rng=rng)
    peaks = {}
    for step in range(1, 100_001):
        monitor.update(rng.random((10, 10)) < 0.3)
        if step in (10_000, 100_000):
            peaks[step] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    ratio = peaks[100_000] / peaks[10_000]
    row("peak memory: 100,000 steps / 10,000", ratio, "at most 1.05", ratio <= 1.05)


def quiet_steps():
    rng = np.random.default_rng(0)
    chances = np.full((PAST + 500, 100, 100), 0.2)
    window = np.ones((PAST, 100 * 100), dtype=np.float32)
    own_work = seconds(lambda: window @ window[0])
    for name, ties_last in {"independent": 0, "memory 0.9": 0.9}.items():
        reports = nl.randomised_response(
            nl.lasting_networks(chances, ties_last, rng=rng), 1, rng=rng
        )
        monitor = nl.Monitor(past=reports[:PAST], rng=rng)
        times = []
        for snapshot in reports[PAST:]:
            start = time.perf_counter()
            if monitor.update(snapshot):
                break
            times.append(time.perf_counter() - start)
        for measure in (np.median, np.mean):
            cost = measure(times)
            title = f"{name}: {measure.__name__} quiet step / one product"
            row(title, cost / own_work, note=f"{1000 * cost:.1f} ms")


def page(reports, means, alpha):
    """Page's CUSUM of the log likelihood ratio, told both laws."""
    flip = nl.flip_probability(alpha)
    before, after = flip + (1 - 2 * flip) * nl.upper_triangle(np.array(means))
    ratios = np.where(nl.upper_triangle(reports), after / before, (1 - after) / (1 - before))
    total = 0
    for evidence in np.log(ratios).sum(axis=1):
        total = max(total, 0) + evidence
        yield total


def focus(detector, values):
    with warnings.catch_warnings(action="ignore"):  # of the cost of pruning, which is never reached
        for value in values:
            detector.update(value)
            yield detector.statistic()


def statistics(reports, means, alpha):
    """Return each rival's statistic at each step after the past."""
    entries = nl.upper_triangle(reports).astype(float)
    paths = {
        "Page, told": page(reports, means, alpha),
        "FOCuS, entries": focus(MDFocus(MDGaussian()), entries),
        "FOCuS, total": focus(Focus(Gaussian()), entries.sum(axis=1)),
    }
    return {name: np.array(list(path))[PAST:] for name, path in paths.items()}


def daily(reports, level, rng):
    """Yield the least p-value of `detect`'s search on the window, or 1, day after day."""
    for stop in range(PAST + 1, len(reports) + 1):
        window = reports[stop - PAST : stop]
        found = nl.detect(window, level=level, noise="independent", progress=False, rng=rng)
        yield found.p_values.min(initial=1)


def monitor_delay(reports, rng):
    monitor = nl.Monitor(patience=PATIENCE, past=reports[:PAST], rng=rng)
    alarm = next(alarms(monitor, reports[PAST:]), None)
    return np.inf if alarm is None else alarm.time - PAST + 1


def first(flags):
    return next((delay for delay, flag in enumerate(flags, start=1) if flag), np.inf)


def stream(change, alpha, rng, *, quiet=False):
    means = before_and_after(change, rng)
    reports = changing([means[0], means[0]] if quiet else means, alpha, 0, rng)
    return reports[: PAST + (STRETCH if quiet else WAIT)], means


def delays():
    """Every rival's bar is set so that it alarms in as many quiet stretches as the monitor does.

    The two permutation tests are calibrated on one scenario, since they adapt to any law.
    """
    rng = np.random.default_rng(0)
    stretches = [stream("reshuffle", 1, rng, quiet=True)[0] for _ in range(QUIET_RUNS)]
    share = np.mean([monitor_delay(reports, rng) <= STRETCH for reports in stretches])
    least = np.array([min(daily(reports, 0.1, rng)) for reports in stretches])
    level = float(np.quantile(least, share, method="inverted_cdf"))
    print(f"False alarms within {STRETCH}: the monitor {share:.0%}", end=", ")
    print(f"and detect at level {level:.3f} {np.mean(least <= level):.0%}. Median delays:")

    for setting in TARGETS:
        change, alpha = setting["change"], setting["alpha"]
        quiet = [statistics(*stream(change, alpha, rng, quiet=True), alpha) for _ in range(200)]
        bars = {name: np.quantile([q[name].max() for q in quiet], 1 - share) for name in quiet[0]}
        runs = []
        for _ in range(RUNS):
            reports, means = stream(change, alpha, rng)
            paths = statistics(reports, means, alpha)
            run = {name: first(path > bars[name]) for name, path in paths.items()}
            run["Monitor"] = monitor_delay(reports, rng)
            run["detect, daily"] = first(p <= level for p in daily(reports, level, rng))
            runs.append(run)
        medians = {name: float(np.median([run[name] for run in runs])) for name in runs[0]}
        print(f"{change}, α = {alpha}: {medians}", flush=True)


if __name__ == "__main__":
    memory()
    quiet_steps()
    delays()

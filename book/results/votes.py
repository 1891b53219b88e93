"""The vote beside other ways to spend one budget on a whole study, for Chapter 16."""

import warnings
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

import netldp_core as nl
from data.school import load_school
from netldp_core.extras.protocols.tally import _from_tallies
from results.scenarios import THREE, Stream, coins, is_right, teams
from results.school import lunch_scores
from results.store import Experiment
from results.tally_law import Study, drawn_tallies, mean_products


def viewers(change: str, people: int, rng: Stream) -> tuple[NDArray[np.bool_], int]:
    """Return 100 snapshots of rows of 20, and the time of their change."""
    before, after = np.full((2, people, 20), 0.1)
    if change == "one column":
        after[:, 0] = 0.9
    elif change == "swap":
        before, after = coins(rng, 2, (people, 20))
    time = int(rng.integers(30, 71))
    rows = [
        rng.random((count, people, 20)) < p for count, p in ((time, before), (100 - time, after))
    ]
    return np.concatenate(rows), time


def ask_once(histories: NDArray[np.bool_], alpha: float, rng: Stream) -> NDArray[np.float64]:
    """Ask each person about one random entry at one random time. Sum the centred answers."""
    length, people, width = histories.shape
    times, entries = rng.integers(length, size=people), rng.integers(width, size=people)
    truths = histories[times, np.arange(people), entries]
    answers, sums = (
        nl.randomised_response(truths, alpha, symmetric=False, rng=rng),
        np.zeros((length, width)),
    )
    np.add.at(sums, (times, entries), answers - answers.mean())
    return sums


def remembered(histories: NDArray[np.bool_], alpha: float, rng: Stream) -> NDArray[np.bool_]:
    """Report one entry throughout, with one lasting noisy answer for 0 and one for 1."""
    _, people, width = histories.shape
    truths = histories[:, np.arange(people), rng.integers(width, size=people)]
    answers = nl.randomised_response(
        np.tile([[False], [True]], people), alpha, symmetric=False, rng=rng
    )
    return np.asarray(np.where(truths, answers[1], answers[0]))


def voted(
    histories: NDArray[np.bool_], rng: Stream, step: int = 5, window: int | None = None
) -> NDArray[np.int64]:
    ballots = nl.vote_mechanism(histories, 1, step=step, window=window, progress=False, rng=rng)
    return nl.count_votes(ballots).change_points


def detected(reports: NDArray[Any], rng: Stream) -> NDArray[np.int64]:
    """The people's snapshots are independent here, so `detect` is spared allowing for movement."""
    return nl.detect(reports, noise="independent", progress=False, rng=rng).change_points


def remedies_trial(change: str, people: int, rng: Stream) -> dict[str, int]:
    """Every method has α = 1 for the whole study."""
    histories, time = viewers(change, people, rng)
    reports = {
        "spread": nl.panel_mechanism(histories, 1 / 100, rng=rng),
        "once": ask_once(histories, 1, rng),
        "remembered": remembered(histories, 1, rng),
    }
    found = {k: detected(x, rng) for k, x in reports.items()}
    found["vote"] = voted(histories, rng)
    return {method: int(is_right(points, [time])) for method, points in found.items()}


def teams_trial(rng: Stream) -> dict[str, int]:
    model = nl.UndirectedModel(teams(rng, 4, 200), change_points=THREE, length=200)
    found = voted(nl.upper_triangle(model.sample(rng=rng)), rng, step=10, window=40)
    return {"right": int(is_right(found, THREE, 10))}


def null_trial(rng: Stream) -> dict[str, int]:
    return {"changes": len(voted(viewers("no change", 200, rng)[0], rng))}


CROWDS, LEVELS = (100, 300, 1000, 3000, 10_000, 30_000, 100_000), (0.5, 1, 2, 4)


def map_trial(rise: float, rng: Stream) -> dict[str, int]:
    """One of 8 entries rises from 0.1 at 16 among 32. Smaller crowds are parts of the largest."""
    means = np.full((32, 1, 8), 0.1, dtype=np.float32)
    means[16:, :, 0] += rise
    histories = rng.random((32, CROWDS[-1], 8), dtype=np.float32) < means
    honest, row = nl.vote_mechanism(histories, 40, step=4, progress=False, rng=rng), {}
    for alpha, people in product(LEVELS, CROWDS):
        # The mechanism ends with one flip, so flipping honest bits gives its law at any level.
        bits = nl.randomised_response(honest.bits[:people] > 0, alpha, symmetric=False, rng=rng)
        ballots = nl.Ballots(2 * bits - 1, honest.signs[:people], honest.candidates)
        # With α/32 a snapshot, the panel has an eighth of the people on each entry.
        q = nl.flip_probability(alpha / 32)
        spread = rng.binomial(people // 8, q + (1 - 2 * q) * means[:, 0])
        once = ask_once(histories[:, :people], alpha, rng)
        found = {
            "vote": nl.count_votes(ballots).change_points,
            "once": detected(once, rng),
            "spread": detected(spread, rng),
        }
        for method, points in found.items():
            row[f"{method} {alpha} {people}"] = int(is_right(points, [16], 4))
    return row


def school_trial(alpha: float, rng: Stream) -> dict[str, float]:
    rows = load_school().snapshots
    with warnings.catch_warnings(action="ignore", category=nl.PrivacyWarning):  # the text says so
        ballots = nl.vote_mechanism(rows, alpha, step=4, window=16, progress=False, rng=rng)
    return lunch_scores("vote", nl.count_votes(ballots).change_points)


def plain_peaks(count: nl.VoteCount) -> NDArray[np.int64]:
    """Read every peak as a change, if a valley as deep as the bar parts it from the higher ones."""
    peaks: list[int] = []
    for k in np.argsort(-count.tallies, kind="stable"):
        height = count.tallies[k]
        valleys = [count.tallies[min(k, peak) : max(k, peak) + 1].min() for peak in peaks]
        if height >= count.bar and all(valley <= height - count.bar for valley in valleys):
            peaks.append(k)
    return count.candidates[sorted(peaks)]


RATE_CROWDS = (1000, 10_000, 100_000, 1_000_000)
RATE_PAIRS = (
    (0, 0.005),
    (0.005, 0.015),
    (0, 0.03),
    (0.02, 0.05),
    (0.05, 0.1),
    (0, 0.1),
    (0.1, 0.3),
    (0.3, 0.5),
)


def rates_trial(before: float, after: float, window: int, rng: Stream) -> dict[str, int]:
    """One bit a day changes its rate, on a day from 10 to 90 of 100. A window of 0 is none."""
    study = Study(length=100, step=5, window=window or None)
    time = int(rng.integers(10, 91))
    means = mean_products(study, before, after, time, rng)
    row = {"time": time}
    for people in RATE_CROWDS:
        tallies = drawn_tallies(means, people, 1, rng)
        count = _from_tallies(tallies, study.candidates, people, level=0.05)
        first, last = count.intervals.T
        peaks = plain_peaks(count)
        row |= {
            f"changes {people}": len(count.change_points),
            f"covered {people}": int(((first <= time) & (time <= last)).any()),
            f"width {people}": int((last - first + 1).sum()),
            f"right {people}": int(is_right(count.change_points, [time])),
            f"plain changes {people}": len(peaks),
            f"plain right {people}": int(is_right(peaks, [time])),
        }
    return row


def two_changes_trial(rng: Stream) -> dict[str, int]:
    """One bit a day rises from 0.1 to 0.6 on day 30, and falls to 0.2 on day 70."""
    rates = np.repeat([0.1, 0.6, 0.2], [30, 40, 30])
    histories = rng.random((100, 4000)) < rates[:, None]
    everyone = nl.vote_mechanism(histories, 1, step=5, window=25, progress=False, rng=rng)
    row = {}
    for people in (1000, 2000, 4000):
        ballots = nl.Ballots(everyone.bits[:people], everyone.signs[:people], everyone.candidates)
        count = nl.count_votes(ballots)
        row[f"right {people}"] = int(is_right(count.change_points, [30, 70]))
        row[f"plain right {people}"] = int(is_right(plain_peaks(count), [30, 70]))
    return row


REMEDIES = Experiment(
    "remedies",
    remedies_trial,
    [{"change": c, "people": n} for c in ("one column", "swap") for n in (50, 100, 200, 400, 1600)],
    100,
)
TEAMS = Experiment("vote-teams", teams_trial, [{}], 100)
NULL = Experiment("vote-false-alarms", null_trial, [{}], 1000)
MAP = Experiment("vote-map", map_trial, [{"rise": r} for r in (0.05, 0.1, 0.2, 0.4, 0.8)], 20)
SCHOOL = Experiment("vote-school", school_trial, [{"alpha": a} for a in (1, 2, 4)], 30)
RATES = Experiment(
    "vote-rates",
    rates_trial,
    [
        {"before": before, "after": after, "window": window}
        for pairs, window in ((RATE_PAIRS, 0), ([(0, 0.03)], 20))
        for low, high in pairs
        for before, after in ((low, high), (high, low))
    ],
    100,
)
TWO_CHANGES = Experiment("vote-two-changes", two_changes_trial, [{}], 100)
EXPERIMENTS = [REMEDIES, TEAMS, NULL, MAP, SCHOOL, RATES, TWO_CHANGES]

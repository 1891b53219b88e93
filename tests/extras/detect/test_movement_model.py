"""The model of ordinary movement, against literal formulas and known laws."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

from netldp_core.extras.detect._movement import scores
from netldp_core.extras.detect._movement.blocks import Blocks, block_edges
from netldp_core.extras.detect._movement.explanation import Explanation
from netldp_core.extras.detect._movement.lags import has_plain_memory
from netldp_core.extras.detect._movement.model import Fit, _non_negative_solution, independent
from netldp_core.extras.detect._movement.parts import UNUSUAL, Parts, gram
from netldp_core.extras.detect._movement.timeline import Timeline
from netldp_core.extras.detect._movement.verdict import _gain_of_a_step, lead_of_movement
from netldp_core.extras.detect._sums.snapshots import Snapshots


def plain_timeline(length):
    ones = np.ones(length, dtype=int)
    return Timeline(np.arange(length), ones, 0 * ones, np.eye(length))


def test_a_fit_agrees_with_the_formulas_written_out():
    rng = np.random.default_rng(0)
    line, data = plain_timeline(20), rng.normal(size=(20, 7))
    known = np.column_stack([line.levels, line.steps[:, 8]])
    fit = Fit(data @ data.T, line.spectra, known, rng.random(6))

    inverse = np.diag(1 / fit.variances)
    information = known.T @ inverse @ known
    p = inverse - inverse @ known @ np.linalg.inv(information) @ known.T @ inverse
    step = line.steps[:, 13]
    assert np.isclose(
        fit.ratios(step[:, None])[0], step @ p @ fit.gram @ p @ step / (step @ p @ step)
    )
    volume = np.log(fit.variances).sum() + np.log(np.linalg.det(information))
    assert np.isclose(fit.log_likelihood, -(volume + np.trace(p @ fit.gram)) / 2)
    assert fit.ratios(line.steps[:, [8]])[0] == 0


def test_scoring_reaches_the_maximum_that_scipy_finds():
    rng = np.random.default_rng(1)
    line = plain_timeline(60)
    data = rng.normal(size=(60, 30)) + 0.3 * rng.normal(size=(60, 30)).cumsum(axis=0)
    start = independent(line.in_waves(gram(data)), line.spectra, line.levels)

    def loss(weights):
        return -Fit(start.gram, line.spectra, line.levels, weights).log_likelihood

    best = optimize.minimize(loss, np.full(6, 0.1), bounds=[(0, None)] * 6)
    assert start.log_likelihood < -best.fun - 5
    assert start.improved().log_likelihood > -best.fun - 0.01


@pytest.mark.parametrize("seed", range(20))
def test_the_non_negative_solution_is_scipys(seed):
    rng = np.random.default_rng(seed)
    design, target = rng.normal(size=(15, 6)), rng.normal(size=15)
    ours = _non_negative_solution(design.T @ design, design.T @ target, rng.random(6) < 0.5)
    assert np.allclose(ours, optimize.nnls(design, target)[0], atol=1e-6)


def test_under_a_walk_a_steps_ratio_is_its_own_increment():
    line = plain_timeline(40)
    walk = np.random.default_rng(2).normal(size=(40, 1)).cumsum(axis=0)
    waves = line.spikes @ walk
    fit = Fit(waves @ waves.T, line.spectra, line.levels, np.eye(6)[4])
    assert np.corrcoef(fit.ratios(line.steps[:, 1:]), np.diff(walk[:, 0]) ** 2)[0, 1] > 0.98


@pytest.mark.parametrize("entries", [1, 10, 200])
def test_the_freedom_counts_the_independent_entries_and_not_their_copies(entries):
    line = plain_timeline(150)
    data = np.tile(np.random.default_rng(3).normal(size=(150, entries)), 5)
    fit = independent(line.in_waves(gram(data)), line.spectra, line.levels)
    assert fit.freedoms(line.spikes)[0] == pytest.approx(entries, rel=0.15)


@pytest.mark.parametrize("freedom", [1, 6, 500])
def test_normal_scores_have_the_tail_of_chi_square(freedom):
    wanted = np.array([2.0, 3, 4])
    ratios = stats.chi2.isf(stats.norm.sf(wanted), freedom) / freedom
    assert np.allclose(scores.normal_score(scores.deviance(ratios), freedom), wanted, atol=0.08)
    drawn = np.random.default_rng(0).chisquare(freedom, 5000) / freedom
    assert scores.freedom_shown(drawn) == pytest.approx(freedom, rel=0.2)


def test_the_bar_is_passed_as_often_as_it_says():
    positive = np.random.default_rng(0).normal(size=(400_000, 5)).clip(0)
    passed = np.linalg.norm(positive, axis=1) > scores.bar(0.002, 5)
    assert passed.mean() == pytest.approx(0.002, rel=0.2)


@pytest.mark.parametrize("shape", [(20, 20), (20, 30)])
def test_the_parts_are_orthogonal_and_make_up_the_whole(shape):
    series = np.random.default_rng(0).random((25, *shape)) < 0.3
    if shape[0] == shape[1]:
        series = series | series.swapaxes(1, 2)
    parts = Parts(Blocks(Snapshots(series), np.arange(26)))
    grams = [part for name, part in parts.grams.items() if name != UNUSUAL]
    assert len(grams) == 5
    assert np.allclose(sum(grams), gram(series.astype(float)), atol=1e-3)
    # Were two parts to overlap, what is left for the last would not be a Gram matrix.
    assert min(np.linalg.eigvalsh(part).min() for part in grams) > -1e-3


def test_long_series_keep_every_proposal_and_short_episodes_whole():
    edges = block_edges(5000, [1234, 1237, 4000])
    assert {0, 1234, 1235, 1236, 1237, 4000, 5000} <= set(edges)
    assert (np.diff(edges) > 0).all()
    assert len(edges) < 200


def test_a_steps_gain_is_that_of_two_variances_against_one():
    data = np.random.default_rng(0).normal(size=(30, 4)) + 2 * (np.arange(30) >= 12)[:, None]
    line = plain_timeline(30)
    still = independent(line.in_waves(gram(data)), line.spectra, line.levels)

    within = 12 * data[:12].var(axis=0).sum() + 18 * data[12:].var(axis=0).sum()
    in_all = 30 * data.var(axis=0).sum()
    twice = 29 * np.log(in_all / 29) - 28 * np.log(within / 28) - np.log(in_all - within)
    assert np.isclose(_gain_of_a_step(still, line.steps[:, [12]]), twice / 2, rtol=1e-4)


def story_of_one_part(name, data):
    return Explanation(SimpleNamespace(grams={name: gram(data)}), plain_timeline(len(data)), [])


def noise_and_walk(moves):
    noise, shocks = np.random.default_rng(0).normal(size=(2, 80, 20))
    return noise + moves * shocks.cumsum(axis=0)


@pytest.mark.parametrize("moves", [0, 0.2])
@pytest.mark.parametrize("name", ["leading directions", "next directions", "other entries"])
def test_movement_pays_a_price_outside_the_total_and_the_degrees(name, moves):
    total, degrees, elsewhere = (
        lead_of_movement(story_of_one_part(part, noise_and_walk(moves)), [])
        for part in ("total", "degrees", name)
    )
    assert total == degrees
    assert (total > 3) == (moves > 0)
    assert elsewhere == pytest.approx(max(0, total - 3))


def test_what_a_dropped_step_leaves_behind_counts_double():
    data = noise_and_walk(0.2)
    story = story_of_one_part("degrees", data)
    line, freedom = story.timeline, story.gauges["degrees"].freedom
    waves, step = line.in_waves(gram(data)), line.steps[:, [40]]
    still = independent(waves, line.spectra, line.levels)
    stepping = independent(waves, line.spectra, np.column_stack([line.levels, step]))

    from_movement = freedom * (still.improved().log_likelihood - still.log_likelihood)
    from_step = freedom * _gain_of_a_step(still, step) - 6
    left_behind = freedom * (stepping.improved().log_likelihood - stepping.log_likelihood)
    assert min(from_step, left_behind) > 10
    assert lead_of_movement(story, [40]) == pytest.approx(
        from_movement - from_step + 2 * left_behind
    )


def test_entries_that_seldom_flip_are_no_part_of_their_own():
    rng = np.random.default_rng(0)
    chances = rng.random((30, 30))
    fresh = rng.random((60, 30, 30)) < np.where(chances < 0.06, 0.5 + chances, 0.02)
    lasting = np.repeat(fresh[:6], 10, axis=0)
    for series, is_a_part in ((fresh, True), (lasting, False)):
        assert (UNUSUAL in Parts(Blocks(Snapshots(series), np.arange(61))).grams) == is_a_part


def test_a_slow_drift_shows_in_the_blocks_of_a_long_series():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(2000, 40))
    drifting = noise + 0.05 * rng.normal(size=noise.shape).cumsum(axis=0)
    stepping = noise + (np.arange(2000) // 500 % 2)[:, None]
    assert has_plain_memory(Snapshots(drifting))
    assert not has_plain_memory(Snapshots(drifting[:200]))
    assert not has_plain_memory(Snapshots(stepping))

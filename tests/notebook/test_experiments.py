"""Sweeps, and the tables that the book stores from them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netldp_core.notebook.experiments import sweep
from results.__main__ import EXPERIMENTS
from results.store import Experiment

SETTINGS = [{"scale": 1, "name": "a"}, {"scale": 1, "name": "b"}, {"scale": 2.5, "name": "a"}]


def run(settings=SETTINGS, trial=None, repetitions=4, **options):
    def draw(scale, name, rng):
        return {"value": scale * rng.random()}

    return sweep(trial or draw, settings, repetitions=repetitions, progress=False, **options)


def test_the_table_is_the_same_for_any_number_of_workers():
    pd.testing.assert_frame_equal(run(), run(workers=2))


def test_every_run_has_its_own_numbers_and_the_seed_changes_them_all():
    assert pd.concat([run(), run(seed=1)]).value.nunique() == 24


def test_a_slice_gives_the_same_rows_however_its_setting_is_written():
    part = run([{"name": np.str_("b"), "scale": np.float64(1)}], repetitions=2)
    assert part.value.tolist() == run().value[4:6].tolist()


def test_progress_is_shown_unless_turned_off(capsys):
    sweep(lambda rng: {}, [{}], repetitions=3)
    assert "3/3" in capsys.readouterr().err
    run()
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"settings": []}, "empty"),
        ({"settings": {"scale": [1, 2]}}, "must be a dictionary"),
        ({"settings": [{"scale": [1, 2]}]}, "number, text or None"),
        ({"settings": [{"rng": 1}]}, "cannot be called 'rng'"),
        ({"settings": SETTINGS * 2}, "twice"),
        ({"trial": lambda **_: 1.0}, "dictionary of results"),
        ({"trial": lambda **_: {"scale": 0}}, "overwrite"),
        ({"trial": lambda **_: float("x")}, "In the trial with .*'repetition': 0"),
        ({"repetitions": 0}, "repetitions"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(**arguments)


@pytest.fixture
def stored(tmp_path):
    experiment = Experiment("t", lambda rng, **_: {"value": rng.random()}, SETTINGS, 3, tmp_path)
    experiment.run(workers=1)
    return experiment


@pytest.mark.parametrize(
    "change",
    [
        {"trial": lambda rng, **_: {"value": 1.001 * rng.random()}},
        {"trial": lambda rng, **_: {"value": rng.random(), "more": 1}},
        {"settings": [SETTINGS[0], {"scale": 7, "name": "b"}, SETTINGS[2]]},
        {"repetitions": 4},
    ],
)
def test_a_stale_table_is_refused(stored, change):
    assert len(stored.load(every=2)) == 9
    with pytest.raises(AssertionError, match="make results TABLES=t"):
        replace(stored, **change).load(every=2)


def test_an_interrupted_write_keeps_the_old_table(stored, monkeypatch):
    def half_written(self, path, **_):
        path.write_text("scale,na")
        raise KeyboardInterrupt

    before = stored.path.read_bytes()
    monkeypatch.setattr(pd.DataFrame, "to_csv", half_written)
    with pytest.raises(KeyboardInterrupt):
        stored.run(workers=1)
    assert list(stored.folder.iterdir()) == [stored.path]
    assert stored.path.read_bytes() == before


def test_every_stored_table_has_an_experiment():
    assert {path.stem for path in Experiment.folder.glob("*.csv")} == set(EXPERIMENTS)

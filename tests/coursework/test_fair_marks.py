"""No answer's mark depends on the course's seed. Set SEEDS to try more of them."""

import os

import pytest
from submitted import DATA, solved

from coursework import marking
from coursework.assignments import SOURCES, settings, source

SEEDS = int(os.environ.get("SEEDS", "5"))


def lost(name, notebook):
    """Run the lecturer's tests on a notebook's answers, with no kernel, and list the failures."""
    names, failed = {}, set()
    for ours, theirs in zip(source(name).cells, notebook.cells, strict=True):
        if ours.cell_type != "code":
            continue
        if not settings(ours).get("points"):
            exec(theirs.source if settings(ours)["solution"] else ours.source, names)
            continue
        try:
            exec(ours.source, dict(names))
        except Exception:
            failed.add(ours.id)
    return failed


def answers():
    for name in SOURCES:
        yield pytest.param(name, {}, [], id=f"{name}: the model")
        yield pytest.param(name, DATA[name]["other"], [], id=f"{name}: another right answer")
        for mistake in DATA[name]["mistakes"]:
            changes = {"edits": mistake["edits"]}
            yield pytest.param(name, changes, mistake["loses"], id=mistake["name"])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # a student's 0/0 is no error in a kernel
@pytest.mark.parametrize(("name", "changes", "loses"), list(answers()))
def test_an_answer_loses_just_its_own_points_under_every_seed(name, changes, loses, monkeypatch):
    notebook, draws = solved(name, **changes), marking.draws
    monkeypatch.setenv("COURSE_SEED", "unused")
    # The fixed cases alone take every point that should be lost,
    monkeypatch.setattr(marking, "draws", lambda *given: list(draws(*given))[:-1])
    assert lost(name, notebook) == set(loses)
    # and a course's own cases never take another.
    monkeypatch.setattr(marking, "draws", lambda purpose, *_: [marking.rng(purpose)])
    for seed in range(SEEDS // 10 if name == "5-project" else SEEDS):  # its firms are slow
        monkeypatch.setenv("COURSE_SEED", f"seed {seed}")
        assert lost(name, notebook) <= set(loses), seed

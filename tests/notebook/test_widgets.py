import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from ipywidgets import Widget

from netldp_core.notebook.widgets import explore

VIEW = "application/vnd.jupyter.widget-view+json"


@pytest.fixture
def calls():
    return []


@pytest.fixture
def draw(calls):
    def draw(level_alpha=0.3, name="a"):
        """A "line" <b>that</b> tilts."""
        calls.append((level_alpha, name))
        figure, axes = plt.subplots(figsize=(1, 1))
        axes.plot([0, 1], [0, 1 / level_alpha])
        return figure

    return draw


def live(explorer):
    """Display an explorer, and return its bundle and the widgets that it made."""
    made = []
    Widget.on_widget_constructed(made.append)
    bundle = explorer._repr_mimebundle_()
    Widget.on_widget_constructed(None)
    (box,) = (widget for widget in made if widget.model_id == bundle[VIEW]["model_id"])
    return bundle, box.children


def test_in_jupyter_one_frame_is_drawn_and_a_move_draws_another(draw, calls):
    bundle, (slider, picture) = live(explore(draw, level_alpha=np.arange(1, 5) * 0.1))
    assert set(bundle) == {VIEW, "image/png", "text/plain"}
    assert (slider.description, slider.label, len(calls)) == ("level α", "0.3", 1)
    assert bundle["image/png"] in picture.value
    slider.value = 0
    assert calls[-1] == (0.1, "a")
    assert bundle["image/png"] not in picture.value
    assert not plt.get_fignums()


def labels(grid):
    _, (slider, _) = live(explore(lambda x: plt.figure(figsize=(1, 1)), x=grid))
    return [text for text, _ in slider.options]


def test_in_jupyter_a_list_of_numbers_has_values_between_its_stops():
    assert labels([1.0, 32]) == ["1", "2", "4", "8", "16", "32"]
    assert labels([0, 0.5]) == ["0", "0.1", "0.2", "0.3", "0.4", "0.5"]
    assert labels([4, 2, 1]) == ["4", "3", "2", "1"]
    for grid in ((1, 32), range(0, 20, 10), ["a", "b"], [False, True], [1, np.inf], [None, 2]):
        assert labels(grid) == list(map(str, grid))


def test_a_function_that_knows_only_its_stops_still_works():
    def draw(size=1):
        return plt.figure(figsize=({1: 1, 32: 2}[size], 1))

    _, (slider, picture) = live(explore(draw, size=[1, 32]))
    slider.label = "16"
    assert slider.label == "32"
    assert "(size = 32)" in picture.value


def test_draw_again_passes_a_new_seed():
    seeds = []

    def draw(x=1, seed=7):
        seeds.append(seed)
        return plt.figure(figsize=(1, 1))

    _, (slider, button, _) = live(explore(draw, x=[1, 2]))
    button.click()
    slider.value = 1
    button.click()
    assert seeds == [7, 8, 8, 9]


def test_a_failing_frame_shows_its_error(draw):
    _, (slider, picture) = live(explore(draw, level_alpha=[0, 0.3]))
    slider.value = 0
    assert not plt.get_fignums()
    assert "ZeroDivisionError" in picture.value


def test_in_the_build_every_frame_is_drawn_and_text_stays_text(draw, calls, monkeypatch):
    monkeypatch.setenv("NETLDP_STATIC_EXPLORERS", "1")
    nasty = '"></script><i>x</i>'
    bundle = explore(draw, level_alpha=[0.1, 0.3, 1], name=[nasty, "a"])._repr_mimebundle_()
    page = BeautifulSoup(bundle["text/html"], "html.parser")
    assert len(set(calls)) == len(page.select("img")) == 6
    (shown,) = page.select("img:not([hidden])")
    assert shown["alt"] == 'A "line" <b>that</b> tilts. (level α = 0.3, name = a)'
    assert nasty in page.img["alt"]
    assert not page.select("b, i")
    assert [output.text for output in page.select("output")] == ["0.3", "a"]


@pytest.mark.parametrize(
    ("grids", "error", "message"),
    [
        ({}, ValueError, "at least one grid"),
        ({"level_alpha": []}, ValueError, "at least one value"),
        ({"level_alpha": [1, 2]}, ValueError, "not in its grid"),
        ({"level_alpha": 0.3}, TypeError, "list of values"),
        ({"beta": [1]}, TypeError, "do not match.*beta"),
    ],
)
def test_bad_grids(draw, grids, error, message):
    with pytest.raises(error, match=message):
        explore(draw, **grids)


def test_draw_must_return_its_figure():
    with pytest.raises(TypeError, match="must return a Matplotlib Figure, got NoneType"):
        explore(lambda x: None, x=[1])._repr_mimebundle_()

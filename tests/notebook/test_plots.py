import matplotlib.pyplot as plt
import numpy as np
import pytest

import netldp_core as nl
from netldp_core.notebook.plots import show_matrix, show_network


def test_a_network_has_one_line_for_each_pair_and_names_stay_text():
    figure, axes = plt.subplots()
    places = [[0, 0], [1, 0], [0, 1]]
    show_network(axes, [[1, 1, 0], [1, 0, 1], [0, 1, 0]], names=["$a", r"$\b$", "c"], places=places)
    figure.canvas.draw()
    plt.close(figure)
    lines = [line.tolist() for line in axes.collections[0].get_segments()]
    assert lines == [places[:2], places[1:]]


@pytest.mark.parametrize(
    ("matrix", "names", "message"),
    [([[0, 1], [0, 0]], None, "not symmetric"), ([[0, 1], [1, 0]], ["a"], "each of the 2 nodes")],
)
def test_a_bad_network_is_refused(matrix, names, message):
    with pytest.raises(ValueError, match=message):
        show_network(plt.Figure().subplots(), matrix, names=names)


def test_dollar_signs_in_titles_and_times_stay_text():
    figure, (first, second, third, fourth) = plt.subplots(4)
    times = [f"$a^$ {k}" for k in range(40)]
    histories = np.tile(np.arange(40)[:, None] >= 25, 500)
    show_matrix(first, np.eye(2), title="$a^$")
    show_network(second, np.eye(2), title="$a^$")
    nl.detect(histories[:, 0], times=times, rng=0).plot(third)
    nl.count_votes(nl.vote_mechanism(histories, 1, step=5, rng=0), times=times).plot(fourth)
    figure.canvas.draw()  # which would fail if they were read as mathematics
    plt.close(figure)
    assert first.get_title() == second.get_title() == "$a^$"

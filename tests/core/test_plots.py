import matplotlib.pyplot as plt
import pytest

from netldp_core.plots import show_network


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

import pytest
from bs4 import BeautifulSoup

from netldp_core.notebook.tables import show_table


def test_values_are_formatted_and_text_stays_text():
    table = show_table([("<b>$x$</b>", 0.126), ("Bo", 2)], {"a & b": "", "share": ".2f"})
    page = BeautifulSoup(table._repr_html_(), "html.parser")
    cells = page.select("th, td")
    assert [cell.text for cell in cells] == ["a & b", "share", "<b>$x$</b>", "0.13", "Bo", "2.00"]
    assert [cell["style"].split()[-1] for cell in cells] == ["left", "right"] * 3


def test_a_short_row_is_refused():
    with pytest.raises(ValueError, match="Row 1 has 1 values, for 2 columns"):
        show_table([(1, 2), (3,)], {"a": "", "b": ""})

"""One setting turns on the launch and source buttons. Nothing here is fetched."""

import nbformat
import pytest
from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.errors import ConfigError
from sphinx.util.docutils import docutils_namespace


@pytest.fixture
def links(tmp_path, monkeypatch):
    monkeypatch.setenv(
        "NETLDP_STATIC_EXPLORERS", "0"
    )  # the extension sets it, and this undoes that

    def build(address):
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
        cells = [nbformat.v4.new_markdown_cell("# Title")]
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "index.ipynb"
        )
        (tmp_path / "conf.py").write_text(
            'extensions = ["myst_nb", "_ext.static_site"]\nhtml_theme = "sphinx_book_theme"\n'
            f'nb_execution_mode = "off"\nrepository_address = {address!r}\n'
            "html_theme_options = {}\n"
        )
        with docutils_namespace():
            Sphinx(tmp_path, tmp_path, tmp_path / "out", tmp_path / "trees", "html", None).build()
        page = BeautifulSoup((tmp_path / "out/index.html").read_bytes(), "html.parser")
        return [a["href"] for a in page.select(".article-header-buttons a[href^=http]")]

    return build


def test_with_no_address_there_are_none(links):
    assert links("") == []


def test_with_an_address_they_lead_to_the_notebook(links):
    found = links("https://github.com/OWNER/NAME.git")
    assert any("mybinder.org/v2/gh/OWNER/NAME/main" in x and "index.ipynb" in x for x in found)
    assert any(x.startswith("https://github.com/OWNER/NAME/blob/main/index.ipynb") for x in found)


def test_a_mistyped_address_is_refused(links):
    with pytest.raises(ConfigError, match="must be https"):
        links("OWNER/NAME")

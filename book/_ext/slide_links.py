"""A Sphinx extension that builds the slides from the finished site, and links them from it."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import SphinxError

from slides import build, source


class SlidesError(SphinxError):
    category = "The slides are out of date"


def _build_slides(app: Sphinx, failure: Exception | None) -> None:
    """Without reveal.js there are no slides, and their page says so."""
    if failure or app.builder.name != "html" or not build.REVEAL.exists():
        return
    try:
        build.write_decks(source.deck_paths(), Path(app.outdir))
    except source.DeckError as error:
        raise SlidesError(str(error)) from None


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("build-finished", _build_slides)
    return {"parallel_read_safe": True}

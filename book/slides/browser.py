"""Open a built deck in Chromium, to find what does not fit and to print it."""

from pathlib import Path

from playwright.sync_api import Page, ViewportSize

from slides.render import THEME

SCREEN: ViewportSize = {"width": 1280, "height": 720}


def open_deck(page: Page, deck: Path, query: str = "") -> None:
    """Wait until the formulas are typeset and reveal.js has started."""
    page.set_viewport_size(SCREEN)
    page.goto(deck.resolve().as_uri() + query)
    page.evaluate("() => window.deckReady")


def faults(page: Page) -> list[str]:
    """List the open deck's slides that overflow with all steps shown, or have a broken formula.

    Each entry starts with the slide's line in its source.
    """
    found: list[str] = page.evaluate((THEME / "faults.js").read_text(encoding="utf-8"))
    return found


def print_deck(page: Page, deck: Path) -> Path:
    """Write the PDF beside the deck: a page for each slide, and two for a vote."""
    open_deck(page, deck, "?print-pdf")
    target = deck.with_suffix(".pdf")
    page.pdf(path=target, prefer_css_page_size=True, print_background=True, tagged=True)
    return target

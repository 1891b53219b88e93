"""Print the built book with Chromium. `make pdf` runs this.

Jupyter Book's own PDF builder cannot handle sphinx-proof, and would execute every notebook again.
"""

import gc
import io
import sys

from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader, PdfWriter

from _ext.chromium import HOW_TO_GET_IT, find_chromium
from _ext.printable import FIRST, SITE, joined

_NUMBER_THE_LINKS = """(pages) => {
  for (const slot of document.querySelectorAll(".page")) slot.textContent = pages[slot.dataset.of];
}"""
_HEADINGS = """() => [...document.querySelectorAll("[data-bookmark]")]
  .map((heading) => [heading.tagName, heading.dataset.bookmark, heading.firstChild.hash.slice(1)])
"""
_ATTEMPTS = 5


def _printed(page: Page) -> bytes:
    return page.pdf(
        format="A4",
        margin={"top": "20mm", "bottom": "20mm", "left": "18mm", "right": "18mm"},
        print_background=True,
        display_header_footer=True,
        header_template="<span></span>",
        footer_template='<div style="font-size: 9px; margin: auto" class="pageNumber"></div>',
        tagged=True,
    )


def _pages_of_anchors(pdf: bytes) -> dict[str, int]:
    reader = PdfReader(io.BytesIO(pdf))
    return {
        name.lstrip("/"): 1 + (reader.get_destination_page_number(place) or 0)
        for name, place in reader.named_destinations.items()
    }


def _numbered(page: Page) -> tuple[bytes, dict[str, int]]:
    """Print until the page numbers settle. Only a printing tells where the pages break."""
    pages: dict[str, int] = {}
    for _ in range(_ATTEMPTS):
        pdf = _printed(page)
        if (found := _pages_of_anchors(pdf)) == pages:
            return pdf, pages
        pages = found
        page.evaluate(_NUMBER_THE_LINKS, pages)
    sys.exit("The page numbers do not settle: writing them in keeps moving a page break.")


def _bookmarked(page: Page) -> PdfWriter:
    """Add the bookmarks. Chromium's own repeat the title of every heading that starts a page."""
    pdf, pages = _numbered(page)
    writer, chapter = PdfWriter(clone_from=io.BytesIO(pdf)), None
    for level, title, anchor in page.evaluate(_HEADINGS):
        parent = None if level == "H1" else chapter
        item = writer.add_outline_item(
            title=title, page_number=pages[anchor] - 1, parent=parent, is_open=False
        )
        chapter = parent or item
    return writer


def main() -> None:
    if not FIRST.exists():
        sys.exit("Build the book first: make book")
    whole, target = SITE.with_name("book.html"), SITE.with_name("book.pdf")
    whole.write_text(joined(), encoding="utf-8")
    with sync_playwright() as playwright:
        path = find_chromium(playwright) or sys.exit(HOW_TO_GET_IT)
        # The laboratory draws at the window's width and density, so give it the paper's.
        page = playwright.chromium.launch(executable_path=path).new_page(
            viewport={"width": 658, "height": 970}, device_scale_factor=3
        )
        page.goto(whole.as_uri(), timeout=600_000)
        page.evaluate("() => MathJax.startup.promise.then(() => document.fonts.ready)")
        # Otherwise each printing styles the whole book for paper, and then for the screen again.
        page.emulate_media(media="print")
        _bookmarked(page).write(target)
    print(f"Wrote {target}")


if __name__ == "__main__":
    gc.disable()  # it would keep searching the millions of objects of the pages and of the PDF
    main()

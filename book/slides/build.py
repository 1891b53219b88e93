"""Write the decks into the built site, and list them on its page of slides."""

import re
import shutil
from pathlib import Path

from slides import render, source
from slides.site import Site

ROOT = Path(__file__).resolve().parents[2]
REVEAL = ROOT / "node_modules" / "reveal.js"
_FROM_REVEAL = ("LICENSE", "dist/reveal.css", "dist/reveal.js", "dist/plugin/notes.js")
_LISTING_PAGE = "book/reference/slides.html"
_LISTING = re.compile(r'(<div id="decks">).*?(</div>)', re.DOTALL)


def _copy_theme(folder: Path) -> None:
    (folder / "reveal").mkdir(parents=True, exist_ok=True)
    for name in _FROM_REVEAL:
        shutil.copy(REVEAL / name, folder / "reveal")
    for name in ("deck.css", "deck.js"):
        shutil.copy(render.THEME / name, folder)


def write_decks(paths: list[Path], site_folder: Path) -> list[Path]:
    """Write each deck's HTML. Raises `DeckError`, with the faults of all of them."""
    site, folder = Site(site_folder), site_folder / "slides"
    pages, errors = {}, []
    for path in paths:
        try:
            pages[folder / f"{path.stem}.html"] = render.page(source.read(path), site)
        except source.DeckError as error:
            errors.append(str(error))
    if errors:
        raise source.DeckError("\n".join(errors))
    _copy_theme(folder)
    for target, html in pages.items():
        if not target.exists() or target.read_text(encoding="utf-8") != html:
            target.with_suffix(".pdf").unlink(missing_ok=True)  # it shows the earlier version
            target.write_text(html, encoding="utf-8")
    list_decks(site_folder)
    return list(pages)


def _row(deck: Path) -> str:
    html = deck.read_text(encoding="utf-8")
    ((week, title),) = re.findall(r"<title>Week (\d+): (.*)</title>", html)
    pdf = deck.with_suffix(".pdf")
    cells = [
        week,
        f'<a href="../../slides/{deck.name}">{title}</a>',
        str(html.count("<section data-line=")),
        f'<a href="../../slides/{pdf.name}" aria-label="Week {week} as PDF">PDF</a>'
        if pdf.exists()
        else "not built",
    ]
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def list_decks(site_folder: Path) -> None:
    """Fill in the site's table from the files that exist, so that no link in it is dead."""
    page = site_folder / _LISTING_PAGE
    if not page.exists():
        return
    heads = "".join(f"<th>{name}</th>" for name in ("Week", "Lecture", "Slides", "To print"))
    rows = "".join(_row(deck) for deck in sorted(site_folder.glob("slides/*.html")))
    table = f'<table class="table"><thead><tr>{heads}</tr></thead><tbody>{rows}</tbody></table>'
    text = page.read_text(encoding="utf-8")
    page.write_text(_LISTING.sub(lambda old: old[1] + table + old[2], text), encoding="utf-8")

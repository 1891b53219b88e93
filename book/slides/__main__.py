"""Build the lecture slides from the built book, check that they fit, and print them."""

import argparse
import sys
from pathlib import Path

from _ext.chromium import HOW_TO_GET_IT, find_light_chromium
from playwright.sync_api import sync_playwright

from slides import borrowed, browser, build, source
from slides.site import NotInBook, Site


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m slides", description=__doc__)
    parser.add_argument("weeks", nargs="*", type=int, help="the weeks to build (default: all)")
    parser.add_argument(
        "--site",
        type=Path,
        default=build.ROOT / "_build" / "html",
        help="the built book (default: _build/html)",
    )
    how_far = parser.add_mutually_exclusive_group()
    how_far.add_argument("--html", action="store_true", help="write the HTML alone: no browser")
    how_far.add_argument("--check", action="store_true", help="write and check it, with no PDF")
    how_far.add_argument("--labels", metavar="CHAPTER", help="list what a chapter offers a deck")
    return parser.parse_args()


def _chosen(weeks: list[int]) -> list[Path]:
    paths = source.deck_paths()
    if missing := set(weeks) - {source.week_of(path) for path in paths}:
        sys.exit(f"There is no deck for week {min(missing)} in {source.DECKS}.")
    return [path for path in paths if not weeks or source.week_of(path) in weeks]


def _check_and_print(paths: list[Path], decks: list[Path], *, pdf: bool) -> list[str]:
    faults = []
    with sync_playwright() as playwright:
        chromium = find_light_chromium(playwright) or sys.exit(HOW_TO_GET_IT)
        # Left alone, the headless shell rounds the widths of letters, and breaks lines elsewhere.
        options = ["--font-render-hinting=none"]
        page = playwright.chromium.launch(executable_path=chromium, args=options).new_page()
        for path, deck in zip(paths, decks, strict=True):
            browser.open_deck(page, deck)
            faults += [f"{path}:{fault}" for fault in browser.faults(page)]
            if pdf:
                print(f"Wrote {browser.print_deck(page, deck)}")
    return faults


def main() -> None:
    arguments = _arguments()
    if not (arguments.site / "objects.inv").exists():
        sys.exit(f"There is no built book in {arguments.site}. Run `make book` first.")
    if arguments.labels:
        print("\n".join(borrowed.catalogue(Site(arguments.site), arguments.labels)))
        return
    if not build.REVEAL.exists():
        sys.exit("The slides need reveal.js. Install npm, and run `npm ci`.")
    paths = _chosen(arguments.weeks)
    decks = build.write_decks(paths, arguments.site)
    for path, built in zip(paths, decks, strict=True):
        deck = source.read(path)
        print(f"Wrote {built}: {len(deck.slides)} slides, {deck.minutes:g} minutes")
    if not arguments.html:
        faults = _check_and_print(paths, decks, pdf=not arguments.check)
        build.list_decks(arguments.site)
        if faults:
            sys.exit("\n".join(faults))


if __name__ == "__main__":
    try:
        main()
    except (source.DeckError, NotInBook) as error:
        sys.exit(str(error))

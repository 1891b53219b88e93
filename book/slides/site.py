"""Find things in the built book, by label."""

import posixpath
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from sphinx.util.inventory import InventoryFile

from slides.credit import school_cells
from slides.source import suggestion

_LABELLED = re.compile(
    r'<(?:figure|div(?=[^>]* class="(?:proof|exercise|math) ))[^>]* id="(?:equation-)?([^"]+)"'
)
# `_ext/runnable.py` gives each cell this id.
_CELL = re.compile(r'<div(?=[^>]* class="cell )[^>]* id="code-([^"]+)"')
_QUICK = re.compile(r'<div[^>]* class="[^">]*\bquick\b')


class NotInBook(ValueError):
    """A deck asks for something that the book does not have."""


@dataclass(frozen=True)
class Place:
    """Where an element starts: a page of the site, and a position in its text."""

    page: str
    start: int


def plain(text: str) -> str:
    """Keep the words alone, so that a deck need not copy curly quotes or the signs of formulas."""
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


class Site:
    """The built book. Parsing whole pages would take seconds, so only what is used is parsed."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.pages = {
            path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8")
            for path in sorted(folder.glob("book/*.html"))
        }
        self._cells: dict[str, dict[str, Place]] = {}
        self._school_cells: dict[str, set[str]] = {}

    @cached_property
    def labelled(self) -> dict[str, Place]:
        """The theorems and their kin, the exercises, the equations and the figures."""
        return {
            match[1]: Place(page, match.start())
            for page, text in self.pages.items()
            for match in _LABELLED.finditer(text)
        }

    @cached_property
    def headings(self) -> dict[str, tuple[str, str]]:
        """The address and title of each labelled chapter or section, and of each page by name."""
        with (self.folder / "objects.inv").open("rb") as file:
            inventory = InventoryFile.load(file, "", posixpath.join)
        entries = {**inventory.get("std:doc", {}), **inventory["std:label"]}
        return {label: (address, title) for label, (_, _, address, title) in entries.items()}

    def end_of(self, place: Place) -> int:
        text, depth = self.pages[place.page], 0
        name = "figure" if text.startswith("<figure", place.start) else "div"
        for tag in re.compile(rf"<{name}\b|</{name}>").finditer(text, place.start):
            depth += -1 if tag[0].startswith("</") else 1
            if depth == 0:
                return tag.end()
        raise NotInBook(f"{place.page} is cut short. Build the book again.")

    def element(self, place: Place) -> Tag:
        """Parse one element, and make its addresses work from the folder of the slides."""
        text = self.pages[place.page][place.start : self.end_of(place)]
        element = BeautifulSoup(text, "html.parser").contents[0]
        assert isinstance(element, Tag)
        for link in element.select(".headerlink"):
            link.decompose()
        for section in element.select("section"):  # reveal.js would take it for a slide
            section.name, section["class"] = "div", "contents"
        for attribute in ("href", "src"):
            for tag in element.select(f"[{attribute}]"):
                tag[attribute] = _from_slides(str(tag[attribute]), place.page)
        # A slide may show a thing twice, and the page's ids would then clash.
        for tag in [element, *element.select("[id]")]:
            tag.attrs.pop("id", None)
        return element

    def find(self, label: str) -> Place:
        if label not in self.labelled:
            near = suggestion(label, list(self.labelled))
            raise NotInBook(f"no statement, equation or figure has the label {label!r}.{near}")
        return self.labelled[label]

    def chapter(self, label: str) -> str:
        """The page that holds this label."""
        pages = {name: address.partition("#")[0] for name, (address, _) in self.headings.items()}
        known = [name for name, page in pages.items() if page in self.pages]
        if label not in known:
            raise NotInBook(f"no chapter has the label {label!r}.{suggestion(label, known)}")
        return pages[label]

    def link(self, label: str) -> tuple[str, str]:
        """The address of a label, and what the book calls it."""
        if label in self.labelled:
            place = self.labelled[label]
            number = self.element(place).select_one(".caption-number, .eqno")
            anchor = f"equation-{label}" if number and "eqno" in number["class"] else label
            return f"../{place.page}#{anchor}", number.get_text().strip() if number else label
        if label not in self.headings:
            near = suggestion(label, [*self.labelled, *self.headings])
            raise NotInBook(f"nothing in the book has the label {label!r}.{near}")
        address, title = self.headings[label]
        page, _, anchor = address.partition("#")
        top = rf'id="{re.escape(anchor)}"></span><h1><span class="section-number">(\d+)'
        chapter = re.search(top, self.pages.get(page, ""))
        return f"../{address}", f"Chapter {chapter[1]}" if chapter else title

    def cells(self, page: str) -> dict[str, Place]:
        """A page's cells of code, by their ids in the notebook from which it was built."""
        if page not in self._cells:
            found = _CELL.finditer(self.pages[page])
            self._cells[page] = {match[1]: Place(page, match.start()) for match in found}
        return self._cells[page]

    def cell(self, chapter: str, name: str) -> Place:
        cells = self.cells(self.chapter(chapter))
        if name not in cells:
            raise NotInBook(f"{chapter} has no cell {name!r}.{suggestion(name, list(cells))}")
        return cells[name]

    def shows_school(self, place: Place) -> bool:
        """Whether this cell, or the cell that drew this figure, uses the school's data."""
        cells = self.cells(place.page)
        if not cells:
            return False
        if place.page not in self._school_cells:
            notebook = self.folder / "_sources" / Path(place.page).with_suffix(".ipynb")
            if not notebook.exists():
                raise NotInBook(f"{notebook} is missing. Build the book again.")
            self._school_cells[place.page] = school_cells(notebook)
        using = self._school_cells[place.page]
        for name, cell in cells.items():
            if cell.start <= place.start < self.end_of(cell):
                return name in using
        # No cell drew it, so its source is unknown. Credit that is not due does the less harm.
        return bool(using)

    def questions(self, page: str) -> list[tuple[str, Place]]:
        """A page's quick questions, each with its words."""
        found = []
        for match in _QUICK.finditer(self.pages[page]):
            place = Place(page, match.start())
            box = self.element(place)
            for part in box.select(".admonition-title, .dropdown"):
                part.extract()
            found.append((" ".join(box.get_text().split()), place))
        return found

    def question(self, chapter: str, opening: str) -> Place:
        questions = self.questions(self.chapter(chapter))
        matches = [place for words, place in questions if plain(words).startswith(plain(opening))]
        if len(matches) != 1:
            openings = "; ".join(repr(" ".join(words.split()[:8])) for words, _ in questions)
            raise NotInBook(
                f"{len(matches)} quick questions of {chapter} start with {opening!r}, and one "
                f"must. They start: {openings}."
            )
        return matches[0]


def _from_slides(address: str, page: str) -> str:
    if re.match(r"[a-z]+:", address):
        return address
    if address.startswith("#"):
        return f"../{page}{address}"
    return "../" + posixpath.normpath(posixpath.join(posixpath.dirname(page), address))

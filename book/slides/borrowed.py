"""Fit the book's statements, figures, explorers and questions for a slide."""

import re

from bs4 import Tag

from slides.site import NotInBook, Place, Site

_ANSWER = re.compile(r'<div class="dropdown admonition">\s*<p class="admonition-title">Answer')
_LAST_PUNCTUATION = re.compile(r"(?<!\\)(?<!\\right)[,.;](?=\s*(\\end\{\w+\}\s*)*\\\])")
_NEXT_SUBJECT = re.compile(r'<h2|class="explorer"|class="[^">]*\bquick\b')


def _parts(element: Tag) -> list[Tag]:
    """A table's rows, or a statement's paragraphs, displayed formulas and items."""
    if rows := element.select("table.results > tbody > tr"):
        return list(rows)
    for numbered in element.select(":scope > .contents > ol"):
        first = int(str(numbered.get("start", "1")))
        for number, item in enumerate(numbered.select(":scope > li"), start=first):
            item["value"] = str(number)  # so that it keeps its number when others are left out
    return list(element.select(":scope > .contents > :not(ol, ul), :scope > .contents > * > li"))


def _chosen(choice: str, count: int) -> set[int]:
    """Read a choice of parts, such as 1,3-4."""
    chosen: set[int] = set()
    for run in choice.split(","):
        first, _, last = run.partition("-")
        if not 1 <= int(first) <= int(last or first) <= count:
            raise NotInBook(f"there is no part {run}: this has {count} parts.")
        chosen.update(range(int(first), int(last or first) + 1))
    return chosen


def _with_options(element: Tag, options: list[str]) -> str:
    """Keep only some of the parts, or let them appear one at a time."""
    parts = _parts(element)
    for option in options:
        if option != "steps" and not re.fullmatch(r"\d+(-\d+)?(,\d+(-\d+)?)*", option):
            raise ValueError(f"{option!r} is neither `steps` nor a choice of parts, like 1,3-4.")
        if not parts:
            raise ValueError(f"{option!r} applies only to a statement or a table.")
    choices = [option for option in options if option != "steps"]
    if choices:
        chosen = _chosen(",".join(choices), len(parts))
        for number, part in enumerate(parts, start=1):
            if number not in chosen:
                part.extract()
        title = element.select_one(".admonition-title")
        if title and len(chosen) < len(parts):
            title.append(", in part")
    if "steps" in options:
        kept = [part for part in parts if part.parent]
        for part in kept[1:]:
            part["class"] = " ".join([*part.get_attribute_list("class"), "fragment"])
    return str(element)


def labelled(site: Site, label: str, options: list[str]) -> str:
    """A statement, an exercise, an equation, or a figure with the whole of its caption."""
    element = site.element(site.find(label))
    address, _ = site.link(label)
    if number := element.select_one(".caption-number, .eqno"):
        number.name = "a"
        number["href"] = address
    if element.name == "figure":
        # Sphinx links a picture that has a set width to its file. The link would not stretch.
        for link in element.select("a.image-reference"):
            link.unwrap()
        for picture in element.select("img"):
            picture.attrs = {"src": picture["src"], "alt": picture["alt"]}
            picture.wrap(Tag(name="div", attrs={"class": "picture"}))
    if "math" in element.get_attribute_list("class"):
        # The chapter's sentence went on after the formula, or ended there. The slide's may not.
        return _LAST_PUNCTUATION.sub("", _with_options(element, options))
    return _with_options(element, options)


def _inside(site: Site, cell: Place, kind: str, name: str) -> Place:
    """Find a cell's part by its class. Parsing the whole cell is slow, because of its code."""
    opening = re.compile(rf'<div[^>]* class="{kind}[" ]')
    found = opening.search(site.pages[cell.page], cell.start, site.end_of(cell))
    if found is None:
        raise NotInBook(f"this cell has no {name}.")
    return Place(cell.page, found.start())


def explorer(site: Site, place: Place) -> str:
    """The sliders, their frames, and the book's own script that joins them."""
    element = site.element(_inside(site, place, "explorer", "explorer"))
    element["data-prevent-swipe"] = ""
    frames = Tag(name="div", attrs={"class": "picture"})
    for frame in element.select("img"):
        frames.append(frame)
    element.insert(0, frames)
    return str(element)


def _contents(box: Tag) -> str:
    for title in box.select(":scope > .admonition-title"):
        title.decompose()
    return box.decode_contents()


def explorer_answer(site: Site, place: Place) -> str:
    """The folded answer that follows an explorer."""
    _inside(site, place, "explorer", "explorer")
    text, end = site.pages[place.page], site.end_of(place)
    answer = _ANSWER.search(text, end)
    if answer is None or _NEXT_SUBJECT.search(text, end, answer.start()):
        raise NotInBook("no answer follows this explorer.")
    box = site.element(Place(place.page, answer.start()))
    return f'<div class="answer">{_contents(box)}</div>'


def output(site: Site, place: Place, options: list[str]) -> str:
    """What a cell printed, or its table."""
    element = site.element(_inside(site, place, "cell_output", "output"))
    if element.select_one("img"):
        raise NotInBook("this cell draws a picture. Use @include with its label, or @explorer.")
    return _with_options(element, options)


def code(site: Site, place: Place) -> str:
    given = _inside(site, place, "cell_input", "code")
    return str(site.element(_inside(site, given, "highlight", "code")))


def question_and_answer(site: Site, place: Place) -> tuple[str, str]:
    box = site.element(place)
    answer = box.select_one(".dropdown")
    if answer is None:
        raise NotInBook("this quick question has no answer.")
    answer.extract()
    return _contents(box), _contents(answer)


def catalogue(site: Site, chapter: str) -> list[str]:
    """Every command that takes something from this chapter, as a deck would write it."""
    page, lines = site.chapter(chapter), []
    for label, place in site.labelled.items():
        if place.page == page and label != "proof":
            count = len(_parts(site.element(place)))
            parts = f", parts 1-{count}" if count > 1 else ""
            lines.append(f"@include {label:32} {site.link(label)[1]}{parts}")
    for name, place in site.cells(page).items():
        cell = site.element(place)
        shown = cell.select_one(".cell_output")
        if cell.select_one(".explorer"):
            sliders = ", ".join(label.get_text() for label in cell.select("label > span"))
            lines.append(f"@explorer {f'{chapter} {name}':31} {sliders}")
        elif shown and not shown.select_one("img"):
            start = " ".join(shown.get_text(" ").split())[:55]
            lines.append(f"@output {f'{chapter} {name}':33} {start}")
    for words, _ in site.questions(page):
        lines.append(f"@vote {chapter} {' '.join(words.split()[:6])}")
    return lines

"""Put a deck together as one page of reveal.js."""

import string
from dataclasses import dataclass, field
from pathlib import Path

import jinja2

from slides import borrowed, prose
from slides.site import Place, Site
from slides.source import Block, Deck, DeckError, Slide

THEME = Path(__file__).with_name("theme")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(THEME), autoescape=True, undefined=jinja2.StrictUndefined
)
_COLUMN_WIDTHS = range(20, 81)  # in percent
_MAY_FOLLOW = {"left": (None, "below"), "right": ("left",), "below": ("right",)}


@dataclass
class _Step:
    """What one key brings into view, as pieces of HTML."""

    pieces: list[str] = field(default_factory=list)
    # The step after a vote has the right option's letter, and all of it goes in the answer's box.
    letter: str = ""

    def html(self) -> str:
        contents = "".join(self.pieces)
        if not self.letter:
            return contents
        letter = f'<b class="letter">{self.letter}</b>'
        return f'<div class="answer outcome">{letter}<div>{contents}</div></div>'


@dataclass
class _Region:
    """A part of a slide: the top, a column, or what is below the columns."""

    kind: str | None = None
    width: int = 50
    # The first step shows from the start.
    steps: list[_Step] = field(default_factory=lambda: [_Step()])

    def html(self) -> str:
        first, *later = (step.html() for step in self.steps)
        steps = first + "".join(f'<div class="step fragment">{x}</div>' for x in later if x)
        if self.kind == "left":
            columns = f"grid-template-columns: {self.width}fr {100 - self.width}fr"
            return f'<div class="columns" style="{columns}"><div class="column">{steps}</div>'
        if self.kind == "right":
            return f'<div class="column">{steps}</div></div>'
        return steps


def clock(minutes: float) -> str:
    seconds = round(60 * minutes)
    return f"{seconds // 60}:{seconds % 60:02}"


class _SlideWriter:
    """Renders one slide, and keeps every error that it meets."""

    def __init__(self, slide: Slide, deck: Deck, site: Site) -> None:
        self.slide, self.deck, self.site = slide, deck, site
        self.regions = [_Region()]
        self.errors: list[str] = []
        self.credits_school = False

    def complain(self, line: int, message: object) -> None:
        self.errors.append(f"{self.deck.path}:{line}: {message}")

    def markdown(self, text: str, line: int, *, inline: bool = False) -> str:
        try:
            return prose.html(text, self.site, self.deck.path.parent, inline=inline)
        except prose.BadAddress as error:
            position = max(text.find(f"]({error.address}"), 0)
            self.complain(line + text.count("\n", 0, position), error)
            return ""

    def body(self) -> str:
        for block in self.slide.blocks:
            try:
                self.add(block)
            except ValueError as error:
                self.complain(block.line, f"@{block.kind} {block.text.strip()}: {error}")
        if self.regions[-1].kind == "left":
            self.complain(self.slide.line, "this slide has @left and no @right.")
        return "".join(region.html() for region in self.regions)

    def add(self, block: Block) -> None:
        steps = self.regions[-1].steps
        pieces = steps[-1].pieces
        match block.kind:
            case "text":
                pieces.append(self.markdown(block.text, block.line))
            case "step":
                steps.append(_Step())
            case "left" | "right" | "below":
                self.start_region(block)
            case "because":
                if not pieces:
                    raise ValueError("a reason needs a claim above it.")
                reason = self.markdown(block.text, block.line)
                pieces[-1] = (
                    f'<div class="reasoned"><div class="claim">{pieces[-1]}</div>'
                    f'<div class="reason">{reason}</div></div>'
                )
            case "vote":
                self.add_vote(block)
            case "compact" | "school":
                if block.text:
                    raise ValueError("this command takes nothing after it.")
                self.credits_school |= block.kind == "school"
            case _:
                pieces.append(self.borrow(block))

    def start_region(self, block: Block) -> None:
        if self.regions[-1].kind not in _MAY_FOLLOW[block.kind]:
            raise ValueError("the order is @left, @right, and perhaps @below.")
        region = _Region(block.kind)
        self.regions.append(region)
        if block.text:
            if block.kind != "left" or block.text not in map(str, _COLUMN_WIDTHS):
                raise ValueError("only @left takes a width, in percent, from 20 to 80.")
            region.width = int(block.text)

    def credited(self, place: Place) -> Place:
        """Pass a cell or a figure on, and note whether the slide now shows the school's data."""
        self.credits_school |= self.site.shows_school(place)
        return place

    def borrow(self, block: Block) -> str:
        match block.kind, block.text.split():
            case "include", [label, *options]:
                html = borrowed.labelled(self.site, label, options)
                if html.startswith("<figure"):
                    self.credited(self.site.find(label))
                return html
            case "include", _:
                raise ValueError("name a label, as in `@include def-ldp`.")
            case "laboratory", []:
                return '<div class="laboratory small" data-prevent-swipe></div>'
            case "laboratory", _:
                raise ValueError("this command takes nothing after it.")
            case "output", [chapter, cell, *options]:
                place = self.credited(self.site.cell(chapter, cell))
                return borrowed.output(self.site, place, options)
            case "explorer", [chapter, cell]:
                place = self.credited(self.site.cell(chapter, cell))
                return borrowed.explorer(self.site, place)
            case "answer", [chapter, cell]:
                place = self.credited(self.site.cell(chapter, cell))
                return borrowed.explorer_answer(self.site, place)
            case "code", [chapter, cell]:
                return borrowed.code(self.site, self.site.cell(chapter, cell))
        raise ValueError("name a chapter's label and then a cell's id.")

    def add_vote(self, block: Block) -> None:
        """Add the question and its options. The answer opens a new step."""
        right = [index for index, (_, is_right) in enumerate(block.options) if is_right]
        if len(right) != 1 or not 2 <= len(block.options) <= len(string.ascii_uppercase):
            raise ValueError("list the options under it, one as `- [x]` and the rest as `- [ ]`.")
        if any(x.kind == "vote" and x.line < block.line for x in self.slide.blocks):
            raise ValueError("a slide holds one vote at most.")
        question = answer = ""
        if block.text:
            chapter, _, opening = block.text.partition(" ")
            if not opening:
                raise ValueError("name a chapter's label and then the question's opening words.")
            place = self.site.question(chapter, opening)
            question, answer = borrowed.question_and_answer(self.site, place)
        options = ""
        for index, (text, is_right) in enumerate(block.options):
            option = self.markdown(text, block.line + 1 + index, inline=True)
            options += f'<li class="{"right" if is_right else ""}"><span>{option}</span></li>'
        steps = self.regions[-1].steps
        steps[-1].pieces.append(f'{question}<ol class="vote">{options}</ol>')
        steps.append(_Step([answer] if answer else [], letter=string.ascii_uppercase[right[0]]))


def page(deck: Deck, site: Site) -> str:
    """The deck's HTML. Raises `DeckError`, with every stale label in it."""
    slides, errors, elapsed = [], [], 0.0
    for slide in deck.slides:
        writer = _SlideWriter(slide, deck, site)
        notes = slide.notes or Block("notes", slide.line)
        slides.append(
            {
                "title": writer.markdown(slide.title, slide.line, inline=True),
                "line": slide.line,
                "body": writer.body(),
                "compact": any(block.kind == "compact" for block in slide.blocks),
                "credits_school": writer.credits_school,
                "minutes": slide.minutes,
                "start": clock(elapsed),
                "end": clock(elapsed + slide.minutes),
                "notes": writer.markdown(notes.text, notes.line),
                "mistakes": [writer.markdown(x.text, x.line) for x in slide.mistakes],
            }
        )
        elapsed += slide.minutes
        errors += writer.errors
    if errors:
        raise DeckError("\n".join(errors))
    kinds = {block.kind for slide in deck.slides for block in slide.blocks}
    return _TEMPLATES.get_template("deck.html").render(
        week=deck.week,
        title=deck.slides[0].title,
        slides=slides,
        total=clock(elapsed),
        laboratory="laboratory" in kinds,
    )

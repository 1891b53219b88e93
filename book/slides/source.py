"""Read a deck's text into slides. This needs no built site."""

import difflib
import re
from dataclasses import dataclass, field
from pathlib import Path

DECKS = Path(__file__).with_name("decks")

# The lines after these commands belong to them. After any other, the slide's text goes on.
_WITH_TEXT = ("because", "notes", "wrong")
_BORROWING = ("include", "explorer", "answer", "output", "code", "vote", "laboratory")
_LAYOUT = ("left", "right", "below", "compact", "school")
COMMANDS = _WITH_TEXT + _BORROWING + _LAYOUT

_HEADING = re.compile(r"(#{1,2}) +(\S.*)")
_COMMAND = re.compile(r"@(\w+) *(.*)")
_OPTION = re.compile(r"- \[([ x])\] +(\S.*)")


class DeckError(Exception):
    """Something is wrong with a deck. Each line of the message names a file and a line."""


@dataclass
class Block:
    """A command, a pause (the kind "step"), or a run of Markdown (the kind "text")."""

    kind: str
    line: int
    text: str = ""
    # A vote's options, each with whether it is the right one.
    options: list[tuple[str, bool]] = field(default_factory=list)


@dataclass
class Slide:
    title: str
    line: int
    blocks: list[Block] = field(default_factory=list)
    minutes: float = 0
    notes: Block | None = None
    mistakes: list[Block] = field(default_factory=list)


@dataclass
class Deck:
    path: Path
    week: int
    slides: list[Slide]

    @property
    def minutes(self) -> float:
        return sum(slide.minutes for slide in self.slides)


def week_of(path: Path) -> int:
    if not re.fullmatch(r"\d\d-[a-z0-9-]+", path.stem):
        raise DeckError(f"{path}: name a deck by its week, as in 02-local-privacy.md")
    return int(path.stem[:2])


def deck_paths(folder: Path = DECKS) -> list[Path]:
    return sorted(folder.glob("*.md"))


def suggestion(wrong: str, known: list[str]) -> str:
    """Name the nearest of the known names, as the end of an error message."""
    near = difflib.get_close_matches(wrong, known, cutoff=0.5)
    return f" Did you mean {' or '.join(map(repr, near))}?" if near else ""


def _split_off_claim(slide: Slide) -> None:
    """Make the last paragraph a block of its own, so that a reason can stand beside it."""
    if not slide.blocks or slide.blocks[-1].kind != "text":
        return
    last = slide.blocks[-1]
    before, gap, claim = last.text.rstrip().rpartition("\n\n")
    if gap and not claim.endswith("```"):
        last.text = before
        slide.blocks.append(Block("text", last.line + before.count("\n") + 2, claim))


def _add_command(slide: Slide, name: str, rest: str, line: int) -> None:
    if name not in COMMANDS:
        raise ValueError(f"there is no command @{name}.{suggestion(name, list(COMMANDS))}")
    if name == "notes":
        if slide.notes:
            raise ValueError("this slide already has its @notes.")
        if not re.fullmatch(r"\d+(\.\d+)?", rest):
            raise ValueError("@notes takes the slide's minutes, as in `@notes 2.5`.")
        slide.minutes = float(rest)
        slide.notes = Block(name, line + 1)
    elif name == "wrong":
        if not slide.notes:
            raise ValueError("@wrong belongs after @notes.")
        slide.mistakes.append(Block(name, line, rest + "\n"))
    elif slide.notes:
        raise ValueError(f"@{name} comes after @notes, which must end the slide.")
    elif name == "because":
        _split_off_claim(slide)
        slide.blocks.append(Block(name, line, rest + "\n"))
    else:
        slide.blocks.append(Block(name, line, rest))


def _add_text(slide: Slide, text: str, line: int) -> None:
    last = slide.blocks[-1] if slide.blocks else Block("start", line)
    option = _OPTION.fullmatch(text)
    if slide.notes:
        owner = slide.mistakes[-1] if slide.mistakes else slide.notes
        owner.text += text + "\n"
    elif last.kind == "vote" and option:
        last.options.append((option[2], option[1] == "x"))
    elif last.kind == "text" or (last.kind == "because" and not last.text.endswith("\n\n")):
        last.text += text + "\n"
    elif text:
        slide.blocks.append(Block("text", line, text + "\n"))


def _add_line(slides: list[Slide], text: str, line: int, in_code: bool) -> None:
    if not in_code and (heading := _HEADING.fullmatch(text)):
        if (heading[1] == "#") == bool(slides):
            raise ValueError("the first slide starts with `# `, and each of the others with `## `.")
        slides.append(Slide(heading[2], line))
    elif not slides:
        if text:
            raise ValueError("a deck starts with `# ` and its title.")
    elif not in_code and (command := _COMMAND.fullmatch(text)):
        _add_command(slides[-1], command[1], command[2], line)
    elif not in_code and text == "..." and not slides[-1].notes:
        slides[-1].blocks.append(Block("step", line))
    else:
        _add_text(slides[-1], text, line)


def read(path: Path) -> Deck:
    """Split a deck into slides, and each slide into blocks."""
    slides: list[Slide] = []
    code_opened_at = None
    for line, text in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), start=1):
        try:
            _add_line(slides, text.rstrip(), line, in_code=code_opened_at is not None)
        except ValueError as error:
            raise DeckError(f"{path}:{line}: {error}") from None
        if text.startswith("```"):
            code_opened_at = None if code_opened_at else line
    if code_opened_at:
        raise DeckError(f"{path}:{code_opened_at}: this block of code is never closed.")
    if not slides:
        raise DeckError(f"{path}:1: a deck starts with `# ` and its title.")
    return Deck(path, week_of(path), slides)

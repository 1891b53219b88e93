"""The lecturer's options, read from text."""

import re

CHAPTERS = range(1, 21)
USUAL_MINUTES = 120

_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?")


class Refused(Exception):
    """The exam cannot be made as it was asked for. The message says why."""


def read_seed(text: str) -> str:
    if not text.strip():
        raise Refused('Give a seed that students cannot guess: make exam SEED="private text"')
    return text


def read_chapters(text: str) -> list[int]:
    """Read chapters and ranges of them. An empty text means the whole book.

    >>> read_chapters("2,3,7-9")
    [2, 3, 7, 8, 9]
    """
    if not text.strip():
        return list(CHAPTERS)
    chosen: set[int] = set()
    for piece in text.split(","):
        if not (found := _RANGE.fullmatch(piece)):
            raise Refused(f"CHAPTERS should be like 1-10 or 2,3,7-9, and {text!r} is not.")
        first, last = int(found[1]), int(found[2] or found[1])
        for end in (first, last):
            if end not in CHAPTERS:
                raise Refused(f"There is no chapter {end}. They run from 1 to {CHAPTERS[-1]}.")
        if first > last:
            raise Refused(f"The range {first}-{last} runs backwards. Write {last}-{first}.")
        chosen.update(range(first, last + 1))
    return sorted(chosen)


def read_minutes(text: str) -> int:
    if not text.strip():
        return USUAL_MINUTES
    if not re.fullmatch(r"\s*[0-9]{1,9}\s*", text):
        raise Refused(f"MINUTES should be a whole number such as 90, and {text!r} is not.")
    return int(text)


def as_ranges(chapters: list[int]) -> str:
    """Write chapters for a reader.

    >>> as_ranges([2, 7, 8, 9])
    '2, 7–9'
    """
    firsts = [chapter for chapter in chapters if chapter - 1 not in chapters]
    lasts = [chapter for chapter in chapters if chapter + 1 not in chapters]
    runs = zip(firsts, lasts, strict=True)
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)

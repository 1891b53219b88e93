"""Choose questions that fill the time, and are spread over the chapters and the kinds."""

import hashlib
import json
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from exams.bank import BANK
from exams.draws import Draw
from exams.options import Refused, as_ranges
from exams.questions import Kind, Question, Sheet

SPARE_MINUTES = 10  # a paper counts as full if no more than this is left over
_TRIES = 200
# The share of the questions that come up to any chapter should be this near to the chapters' own
# share. Asking for much less would leave few papers to choose from.
_EVEN_ENOUGH = 0.15
_FAULTLESS = (SPARE_MINUTES, 0, 1, _EVEN_ENOUGH)


@dataclass(frozen=True)
class Item:
    question: Question
    sheet: Sheet

    @cached_property
    def minutes(self) -> int:
        return self.sheet.minutes


@dataclass(frozen=True)
class Paper:
    chapters: list[int]
    minutes: int
    items: list[Item]

    @property
    def marks(self) -> int:
        return sum(item.sheet.marks for item in self.items)

    @property
    def spare_minutes(self) -> int:
        return self.minutes - sum(item.minutes for item in self.items)

    @property
    def code(self) -> str:
        """A digest of what students see, and so of nothing secret."""
        seen: list[object] = [self.chapters, self.minutes]
        for item in self.items:
            seen.append(item.sheet.setting)
            seen.append([network.edges for network in item.sheet.networks])
            seen.append([(part.task, part.marks) for part in item.sheet.parts])
        digest = hashlib.sha256(json.dumps(seen).encode()).hexdigest().upper()
        return f"{digest[:4]}-{digest[4:8]}"


def _fill(draw: Draw, pool: list[Item], minutes: int) -> list[Item]:
    """Add questions while any fits, each from the chapter and the kind that have fewest."""
    left = draw.sample(pool, len(pool))
    chosen = []
    chapters: Counter[int] = Counter()
    kinds: Counter[Kind] = Counter()
    while left := [item for item in left if item.minutes <= minutes]:
        uses = [(chapters[item.question.chapter], kinds[item.question.kind]) for item in left]
        item = left.pop(uses.index(min(uses)))
        chosen.append(item)
        chapters[item.question.chapter] += 1
        kinds[item.question.kind] += 1
        minutes -= item.minutes
    return sorted(chosen, key=lambda item: (item.question.chapter, BANK.index(item.question)))


def _faults(paper: Paper) -> tuple[int, int, int, float]:
    """Measure how far a paper falls short, in the order of what matters most."""
    chapters = [item.question.chapter for item in paper.items]
    kinds = [sum(item.question.kind == kind for item in paper.items) for kind in Kind]
    unevenness = max(
        abs(sum(chapter <= last for chapter in chapters) / len(chapters) - k / len(paper.chapters))
        for k, last in enumerate(paper.chapters, start=1)
    )
    return (
        max(paper.spare_minutes, SPARE_MINUTES),
        len(chapters) - len(set(chapters)),
        max(max(kinds) - min(kinds), 1),
        max(unevenness, _EVEN_ENOUGH),
    )


def set_paper(seed: str, chapters: list[int], minutes: int) -> Paper:
    eligible = [question for question in BANK if set(question.needs) <= set(chapters)]
    pool = [Item(question, question.sheet(seed)) for question in eligible]
    lengths = [item.minutes for item in pool]
    if not pool or sum(lengths) + SPARE_MINUTES < minutes:
        needed = {need for each in BANK if each.chapter in chapters for need in each.needs}
        advice = "Add chapters, or lower MINUTES." if pool else "Add chapters."
        if missing := sorted(needed - set(chapters)):
            advice += f" Some of their questions also need CHAPTERS to have {as_ranges(missing)}."
        raise Refused(
            f"With CHAPTERS={as_ranges(chapters)} the bank has {sum(lengths)} minutes of "
            f"questions, too few for {minutes}. {advice}"
        )
    if minutes < min(lengths):
        raise Refused(f"MINUTES={minutes} is too few: the shortest question takes {min(lengths)}.")

    draw = Draw(seed, "the choice of questions")
    papers = []
    for _ in range(_TRIES):
        papers.append(Paper(chapters, minutes, _fill(draw, pool, minutes)))
        if _faults(papers[-1]) == _FAULTLESS:
            break
    return min(papers, key=_faults)

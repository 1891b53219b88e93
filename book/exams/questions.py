"""What a question is: a function that draws its numbers, and writes on a sheet."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from exams.draws import Draw, Edges, Unsuitable
from exams.numerals import fill

MINUTES_A_MARK = 15 / 8  # so that a question of eight marks takes a quarter of an hour
_MOST_DRAWS = 10_000


class Kind(StrEnum):
    CALCULATION = "calculation"
    PROOF = "short proof"
    FLAW = "find the flaw"


@dataclass(frozen=True)
class Part:
    task: str
    solution: list[tuple[int, str]]  # each step, after its marks
    mistake: str

    @property
    def marks(self) -> int:
        return sum(marks for marks, _ in self.solution)


@dataclass(frozen=True)
class Network:
    caption: str
    nodes: int
    edges: Edges


@dataclass
class Sheet:
    """One version of a question, with its solution.

    What students see is filled from `given` alone, so an answer cannot slip on to the paper.
    """

    given: dict[str, object] = field(default_factory=dict)
    found: dict[str, object] = field(default_factory=dict)
    setting: str = ""
    networks: list[Network] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)

    def give(self, **values: object) -> None:
        """Name the data of the question."""
        self.given.update(values)

    def find(self, **values: object) -> None:
        """Name values that are computed from the data. The tests check every one of them."""
        self.found.update(values)

    def begin(self, setting: str) -> None:
        self.setting = fill(setting, self.given)

    def show(self, caption: str, nodes: int, edges: Edges) -> None:
        self.networks.append(Network(caption, nodes, edges))

    def ask(self, task: str, *solution: tuple[int, str], mistake: str) -> None:
        known = self.given | self.found
        steps = [(marks, fill(text, known)) for marks, text in solution]
        self.parts.append(Part(fill(task, self.given), steps, fill(mistake, known)))

    @property
    def marks(self) -> int:
        return sum(part.marks for part in self.parts)

    @property
    def minutes(self) -> int:
        return math.ceil(MINUTES_A_MARK * self.marks)


Writer = Callable[[Draw, Sheet], None]


@dataclass(frozen=True, eq=False)
class Question:
    title: str
    kind: Kind
    needs: tuple[int, ...]  # chapters
    write: Writer

    @property
    def name(self) -> str:
        return self.write.__name__

    @cached_property
    def chapter(self) -> int:
        return max(self.needs)

    def sheet(self, seed: str) -> Sheet:
        """Write this seed's version. It does not depend on what else is in the bank."""
        draw = Draw(seed, self.name)
        for _ in range(_MOST_DRAWS):
            sheet = Sheet()
            try:
                self.write(draw, sheet)
            except Unsuitable:
                continue
            return sheet
        raise RuntimeError(f"The question {self.name} never draws suitable numbers.")


def question(title: str, kind: Kind, *needs: int) -> Callable[[Writer], Question]:
    return lambda write: Question(title, kind, needs, write)

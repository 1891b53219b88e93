"""Every question, under many seeds."""

import re
from collections import Counter
from fractions import Fraction
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import second_routes

from exams.bank import BANK
from exams.draws import Unsuitable
from exams.numerals import tex
from exams.questions import Kind, Question, Sheet

SEEDS = [f"seed {number}" for number in range(200)]
every_question = pytest.mark.parametrize("question", BANK, ids=lambda question: question.name)


@cache
def sheets(question):
    return [question.sheet(seed) for seed in SEEDS]


def as_floats(value):
    if isinstance(value, Fraction):
        return int(value) if value.denominator == 1 else float(value)
    return [as_floats(item) for item in value] if isinstance(value, list) else value


def agree(found, expected):
    if isinstance(found, str):
        return found == expected
    found = np.array(found, float)
    close = 1e-9 * (1 + abs(found))
    return found.shape == np.shape(expected) and (abs(found - expected) <= close).all()


def by_second_route(question, sheet):
    given = {name: as_floats(value) for name, value in sheet.given.items()}
    route = getattr(second_routes, question.name)
    expected = route(SimpleNamespace(**given))
    if question.kind == Kind.FLAW:
        steps = dict(enumerate(expected.pop("steps"), start=1))
        expected |= {f"true{k}": value for k, value in steps.items()}
        expected["flaw"] = min(
            k for k, value in steps.items() if not agree(given[f"step{k}"], value)
        )
        changes = {name[4:]: value for name, value in given.items() if name.startswith("new_")}
        again = route(SimpleNamespace(**given | changes))
        expected |= {f"new_step{k}": value for k, value in enumerate(again.pop("steps"), start=1)}
        for name, value in again.items():
            if f"new_{name}" in sheet.found:
                del expected[name]
                expected[f"new_{name}"] = value
    return expected


def texts(sheet):
    yield sheet.setting
    for part in sheet.parts:
        yield from (part.task, part.mistake, *(text for _, text in part.solution))


@every_question
def test_every_computed_value_agrees_with_a_second_route(question):
    for sheet in sheets(question):
        expected = by_second_route(question, sheet)
        assert sheet.found
        assert expected.keys() == sheet.found.keys(), "Each value needs a second route."
        for name, value in sheet.found.items():
            assert agree(value, expected[name]), (name, value, expected[name], sheet.given)


@every_question
def test_the_numbers_suit_a_pencil(question):
    for text in {text for sheet in sheets(question) for text in texts(sheet)}:
        for terms in re.findall(r"\\frac\{(\d+)\}\{(\d+)\}", text):
            assert all(0 < int(term) <= 1000 for term in terms), text
        for number in re.findall(r"\d[\d.]{4,}", text):
            assert len(number.replace(".", "").strip("0")) <= 4, text
            assert len(number.rstrip(".")) <= 6, text


@every_question
def test_the_seed_changes_the_question_and_its_answers(question):
    seen = Counter(
        repr((sheet.setting, sheet.networks, [part.task for part in sheet.parts]))
        for sheet in sheets(question)
    )
    answers = Counter(repr(sheet.found) for sheet in sheets(question))
    assert len(seen) >= 40
    assert len(answers) >= 20
    assert max(answers.values()) <= len(SEEDS) / 5
    for name in sheets(question)[0].found:
        assert len({repr(sheet.found[name]) for sheet in sheets(question)}) > 1, name


@every_question
def test_each_part_has_marks_a_solution_and_a_likely_mistake(question):
    for sheet in sheets(question):
        assert (sheet.marks, sheet.minutes) in [(5, 10), (6, 12), (7, 14), (8, 15)]
        assert len(sheet.parts) >= 2
        assert all(part.marks > 0 for part in sheet.parts)
        assert not sheet.given.keys() & sheet.found.keys()
        assert all(text and "@" not in text and text.count("$") % 2 == 0 for text in texts(sheet))


@pytest.mark.parametrize("question", [q for q in BANK if q.kind == Kind.FLAW], ids=lambda q: q.name)
def test_the_flaw_moves_from_step_to_step(question):
    flaws = Counter(sheet.found["flaw"] for sheet in sheets(question))
    assert len(flaws) >= 3
    assert max(flaws.values()) <= 0.6 * len(SEEDS)


@every_question
def test_the_marks_give_nothing_away(question):
    assert len({tuple(part.marks for part in sheet.parts) for sheet in sheets(question)}) == 1


@pytest.mark.parametrize("question", [q for q in BANK if q.kind == Kind.FLAW], ids=lambda q: q.name)
def test_a_flawed_argument_is_reworked_in_full_wherever_the_flaw_is(question):
    for sheet in sheets(question):
        spot, rework, _ = sheet.parts
        assert int(re.match(r"Blaming step (\d)", spot.mistake)[1]) != sheet.found["flaw"]
        solution = " ".join(text for _, text in rework.solution)
        assert re.findall(r"\*\*Step (\d)", solution) == list("1234")
        assert all(sheet.found[f"new_step{k}"] != sheet.given[f"step{k}"] for k in "1234")


def test_the_bank_covers_the_book():
    assert len({question.name for question in BANK}) == len(BANK) >= 44
    chapters = Counter(question.chapter for question in BANK)
    assert sorted(chapters) == list(range(1, 21))
    assert min(chapters.values()) >= 2
    assert all(sum(q.kind == kind for q in BANK) >= len(BANK) / 4 for kind in Kind)


def test_the_lecturers_page_lists_the_bank():
    page = (Path(__file__).parents[2] / "book/reference/exams.md").read_text(encoding="utf-8")

    def named(question):
        others = ", ".join(str(need) for need in question.needs if need != question.chapter)
        return question.title + (f" ({others})" if others else "")

    rows = []
    for chapter in range(1, 21):
        here = [question for question in BANK if question.chapter == chapter]
        cells = ["; ".join(named(q) for q in here if q.kind == kind) for kind in Kind]
        rows.append(f"| {chapter} | {' | '.join(cells)} |")
    assert re.findall(r"^\| \d.*", page, re.MULTILINE) == rows, "\n".join(rows)
    assert f"{len(BANK)} questions" in page


def test_an_answer_cannot_be_written_into_a_task():
    sheet = Sheet()
    sheet.find(answer=7)
    with pytest.raises(KeyError, match="answer"):
        sheet.ask("Is it @answer?", (1, "Yes."), mistake="No.")


def test_unwieldy_and_inexact_numbers_are_refused():
    for value, decimal in [(Fraction(1, 1001), False), (12345, False), (Fraction(1, 3), True)]:
        with pytest.raises(Unsuitable):
            tex(value, decimal)
    with pytest.raises(TypeError, match="exact"):
        tex(0.1)


def test_a_question_that_is_never_suitable_is_named():
    def hopeless(draw, sheet):
        raise Unsuitable

    with pytest.raises(RuntimeError, match="hopeless"):
        Question("Hopeless", Kind.PROOF, (1,), hopeless).sheet("seed")

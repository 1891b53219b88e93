"""The exam's pages in a browser, and its two PDFs."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
from pypdf import PdfReader

from exams.__main__ import main
from exams.bank import BANK
from exams.options import read_chapters
from exams.paper import Item, Paper, set_paper
from exams.printing import as_page, destinations, typeset
from exams.questions import Sheet

SEED = "walrus-teapot"
TEXT_WIDTH, TEXT_HEIGHT = 642, 978  # A4 less the margins, in CSS pixels
STICKING_OUT = """() => [...document.querySelectorAll("mjx-container > svg, table, figure")]
  .filter((part) => {
    const box = part.getBoundingClientRect(), room = part.closest("div").getBoundingClientRect();
    return box.left < room.left - 1 || box.right > room.right + 1;
  })
  .map((part) => part.closest("section").querySelector("h2").innerText)
"""


def test_every_question_is_typeset_within_the_page(page):
    items = [Item(question, question.sheet(SEED)) for question in BANK]
    paper = Paper(read_chapters(""), 15 * len(items), items)
    page.set_viewport_size({"width": TEXT_WIDTH, "height": TEXT_HEIGHT})
    typeset(page, as_page(paper, scheme=True))
    assert page.locator("section").count() == len(BANK)
    assert page.locator(".formula").count() == page.locator(".formula > mjx-container").count() > 0
    assert page.locator("ol, ul, pre").count() == 0  # from text misread as Markdown
    assert page.evaluate(STICKING_OUT) == []
    page.evaluate("document.body.className = 'paper'")  # whose type is larger
    assert page.evaluate(STICKING_OUT) == []
    page.evaluate("document.querySelectorAll('.formula').forEach((formula) => formula.remove())")
    assert not set("$\\@|*<") & set(page.inner_text("body"))


@pytest.mark.parametrize("formula", [r"$\frac{1}$", r"$\nosuchcommand$"])
def test_a_broken_formula_stops_the_printing(page, formula):
    paper = Paper([1], 15, [Item(BANK[0], Sheet(setting=formula))])
    with pytest.raises(RuntimeError, match="could not be typeset"):
        typeset(page, as_page(paper, scheme=False))


@pytest.mark.usefixtures("browser")
def test_the_command_writes_a_paper_and_its_scheme(root, tmp_path):
    options = [f"--seed={SEED}", "--chapters=1-10", "--minutes=60", "--folder="]
    first = subprocess.run(
        [sys.executable, "-m", "exams", *options],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(root / "book")},
        capture_output=True,
        text=True,
    )
    assert first.returncode == 0, first.stderr
    files = {path.name: path.read_bytes() for path in (tmp_path / "exam").iterdir()}
    assert files.keys() == {"paper.pdf", "scheme.pdf"}

    paper, words = set_paper(SEED, read_chapters("1-10"), 60), {}
    for name in files:
        reader = PdfReader(tmp_path / "exam" / name)
        pages = [" ".join(page.extract_text().split()) for page in reader.pages]
        words[name] = " ".join(pages)
        assert all(paper.code in page for page in pages)
        assert f"60 minutes · {paper.marks} marks" in words[name]
        assert SEED not in words[name] + str(reader.metadata) + first.stdout
        assert SEED.encode() not in files[name]
    assert words["scheme.pdf"].count("Likely mistake") == 3 * len(paper.items)
    assert "Likely mistake" not in words["paper.pdf"]
    assert not set("<$\\") & set(words["paper.pdf"])

    # The same exam may be printed again, and another may not take its place.
    assert {path.name for path in destinations(paper, tmp_path / "exam")} == files.keys()
    with pytest.raises(SystemExit, match="not from this exam"):
        main([*options, "--seed=another", f"--folder={tmp_path / 'exam'}"])
    assert {path.name: path.read_bytes() for path in (tmp_path / "exam").iterdir()} == files


def test_the_paper_is_the_same_whatever_the_solutions_say():
    minutes = sum(question.sheet(SEED).minutes for question in BANK)
    paper = set_paper(SEED, read_chapters(""), minutes)
    assert len(paper.items) == len(BANK)
    before = as_page(paper, scheme=False), as_page(paper, scheme=True)
    for item in paper.items:
        item.sheet.found.clear()
        for place, part in enumerate(item.sheet.parts):
            item.sheet.parts[place] = replace(part, solution=[(part.marks, "?")], mistake="?")
    assert as_page(paper, scheme=False) == before[0]
    assert as_page(paper, scheme=True) != before[1]

"""An assignment, worked in its page, downloaded and graded."""

import csv
import os
import re
import subprocess
import sys

import nbformat
import pytest
from playwright.sync_api import expect
from reader import cell_of, finished, press, run, write

from coursework.assignments import SOURCES, for_students, settings, source

pytestmark = pytest.mark.usefixtures("with_npm")


def model_code(name):
    for cell in source(name).cells:
        if cell.cell_type == "code" and settings(cell).get("solution"):
            yield cell.id, re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", cell.source)


def visible_tests(name):
    cells = for_students(name).cells
    return [x.id for x in cells if x.cell_type == "code" and settings(x).get("points")]


def downloaded(page, control, path):
    with page.expect_download() as download:
        control.dispatch_event("click")
    download.value.save_as(path)
    return nbformat.read(path, as_version=4)


@pytest.mark.parametrize("name", SOURCES)
def test_the_visible_tests_fail_when_blank_and_pass_the_model_answer(open_quickly, name):
    page = open_quickly(f"book/coursework/student/{name}.html")
    tests = [cell_of(page, test) for test in visible_tests(name)]
    expect(run(tests[0])).to_contain_text("still to be written")
    for cell, code in model_code(name):
        write(cell_of(page, cell), code)
    for test in tests:
        test.locator("button.run").dispatch_event("click")
        assert finished(test).locator(".error").all_inner_texts() == []
        expect(test.get_by_role("status")).to_contain_text("passes")


def test_the_download_holds_the_work_and_is_graded(page, served, root, tmp_path):
    name, answer = "1-randomised-response", "The loss is $1.89$, since <b>α</b> is spent twice."
    page.goto(f"{served}book/coursework/student/{name}.html")
    (done, code), (begun, _), *_ = model_code(name)
    write(cell_of(page, done), code)
    write(cell_of(page, "rough-work"), "while True: pass")
    page.reload()
    press(cell_of(page, done), "Reset")  # which asks first, and is refused

    other = page.context.new_page()  # a second tab, whose work the first must not lose
    other.goto(page.url)
    write(cell_of(other, begun), "# Later.")
    other.get_by_role("textbox", name="Your answer to 5. The verdict").fill(answer)
    expect(cell_of(page, begun).locator(".cm-content")).to_have_text("# Later.")
    expect(page.get_by_role("textbox", name="5. The verdict")).to_have_value(answer)

    button = page.get_by_role("button", name="Download my notebook")
    notebook = downloaded(page, button, tmp_path / "handed-in/ann.ipynb")
    expect(page.get_by_text("with 3 of the 7 answers")).to_be_visible()
    nbformat.validate(notebook)
    pairs = list(zip(notebook.cells, for_students(name).cells, strict=True))
    assert all(ours.metadata == blank.metadata for ours, blank in pairs)
    changed = [ours.source for ours, blank in pairs if ours.source != blank.source]
    assert changed == [code, "# Later.", answer]
    from_the_theme = page.locator("a.btn-download-source-button")
    assert downloaded(page, from_the_theme, tmp_path / "again.ipynb") == notebook

    command = sys.executable, "-m", "coursework", "grade", "handed-in"
    environment = os.environ | {"PYTHONPATH": str(root / "book")}
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    with (tmp_path / "marks/marks.csv").open(encoding="utf-8-sig") as file:
        (marks,) = csv.DictReader(file)
    assert (marks["assignment"], marks["tests"], marks["still to mark"]) == (name, "6", "1")
    assert answer in (tmp_path / "marks/written.csv").read_text("utf-8-sig")

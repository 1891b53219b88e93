"""A second `make book` does less work, and never leaves a stale output."""

import nbformat
import pytest
from _ext import build, execution

FILES = [
    "netldp_core/cusum.py",
    "book/results/tables/rates.csv",
    "book/data/school.py",
    "book/_static/book.css",
    "book/reference/glossary.md",
    "book/reference/api.md",
    "requirements.txt",
    "_toc.yml",
]


def write(path, text="as it was"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def chapter(root, name, prose="Teh text.", code="print(1)"):
    cells = [nbformat.v4.new_markdown_cell(prose), nbformat.v4.new_code_cell(code)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), root / f"book/{name}.ipynb")


@pytest.fixture
def root(tmp_path):
    for name in FILES:
        write(tmp_path / name)
    for name in ("one", "two"):
        chapter(tmp_path, name)
    return tmp_path


@pytest.fixture
def run_all(root, monkeypatch):
    """Return a function that gets the chapters ready, and lists those that had to be run."""
    ran = []

    def executed(path):
        ran.append(path.stem)
        notebook = nbformat.read(path, as_version=4)
        code = notebook.cells[1]
        code.outputs = [nbformat.v4.new_output("stream", text=f"ran {code.source}")]
        return notebook

    def run_all():
        ran.clear()
        for path in sorted(root.glob("book/*.ipynb")):
            prose, code = execution.with_outputs(path, root).cells
            assert prose == nbformat.read(path, as_version=4).cells[0]
            assert [output.text for output in code.outputs] == [f"ran {code.source}"]
        return ran

    monkeypatch.setattr(execution, "executed", executed)
    assert run_all() == ["one", "two"]
    return run_all


def test_a_mended_typo_runs_nothing_and_new_code_runs_its_chapter_alone(root, run_all):
    chapter(root, "one", prose="The text.")
    write(root / "netldp_core/__pycache__/cusum.pyc")
    assert run_all() == []
    chapter(root, "two", code="print(2)")
    assert run_all() == ["two"]


@pytest.mark.parametrize("name", [*FILES[:3], "requirements.txt", "netldp_core/extras/new.py"])
def test_a_change_to_what_the_chapters_use_runs_them_all(root, run_all, name):
    write(root / name, "changed")
    assert run_all() == ["one", "two"]


def kept_after(change, root):
    """Name the pages that Sphinx will not read again."""
    for page in ("book/one", "book/two", "book/reference/api"):
        write(root / f"_build/.doctrees/{page}.doctree")
    before = build.inputs(root)
    change()
    build.discard_stale(root / "_build", before, build.inputs(root))
    return {path.stem for path in root.glob("_build/.doctrees/**/*.doctree")}


def test_an_edited_page_alone_is_read_again(root):
    assert kept_after(lambda: chapter(root, "one", "The text."), root) == {"two", "api"}
    assert kept_after(lambda: write(root / "book/reference/api.md", "new"), root) == {"one", "two"}


@pytest.mark.parametrize("name", [x for x in FILES if "api" not in x])
def test_any_other_change_starts_the_site_afresh(root, name):
    assert kept_after(lambda: write(root / name, "changed"), root) == set()


def test_a_page_that_is_gone_does_not_stay_on_the_site(root):
    assert kept_after((root / "book/two.ipynb").unlink, root) == set()

"""In `make test` the site is built from nbval's run, which must give what `make book` would."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from _ext.chapters import verified_copy
from _ext.execution import executed

ROOT = Path(__file__).parents[2]
EXPLORER = """\
import sys
from matplotlib.figure import Figure
from netldp_core.notebook.widgets import explore

def draw(x=1):
    if x == 2:
        {}
    return Figure(figsize=(x, 1))

explore(draw, x=[1, 2])"""


def cell(source, *outputs, tags=()):
    return nbformat.v4.new_code_cell(
        source, outputs=list(outputs), execution_count=1, metadata={"tags": list(tags)}
    )


def printing(source, text):
    return cell(source, nbformat.v4.new_output("stream", text=text))


def explorer(at_second_frame, tags=()):
    shown = nbformat.v4.new_output("execute_result", {"text/plain": "Explorer(x)"})
    return cell(EXPLORER.format(at_second_frame), shown, tags=tags)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Some notebooks, after nbval has run them as the Makefile does."""
    folder = tmp_path_factory.mktemp("notebooks")
    notebooks = {
        "right": [
            explorer("print('Take care.', file=sys.stderr)"),
            explorer("1 / 0", tags=["live-only"]),
            printing("print(2)", "2\n"),
        ],
        "stale": [printing("print(1)", "0\n"), printing("print(2)", "2\n")],
        "broken-frame": [explorer("1 / 0")],
    }
    for name, cells in notebooks.items():
        nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / f"{name}.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NETLDP_VERIFIED", str(folder / "verified"))
        patch.setenv("PYTHONPATH", str(ROOT / "book"), prepend=os.pathsep)
        patch.delenv("NETLDP_STATIC_EXPLORERS", raising=False)
        command = sys.executable, "-m", "pytest", "-p", "_ext.verified", "--nbval"
        done = subprocess.run(
            [*command, "--nbval-current-env"], cwd=folder, capture_output=True, text=True
        )
        assert "2 failed, 4 passed" in done.stdout, done.stdout + done.stderr
        yield folder


def test_a_notebook_with_a_wrong_output_or_a_broken_frame_is_not_kept(folder):
    assert list((folder / "verified").iterdir()) == [verified_copy(folder / "right.ipynb")]


def test_the_build_gets_the_same_outputs_either_way(folder, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("_ext.execution.execute", None)
        kept = executed(folder / "right.ipynb")
    monkeypatch.delenv("NETLDP_VERIFIED")
    monkeypatch.setenv("NETLDP_STATIC_EXPLORERS", "1")
    fresh = executed(folder / "right.ipynb")
    assert [cell.outputs for cell in kept.cells] == [cell.outputs for cell in fresh.cells]
    warning, shown = kept.cells[0].outputs
    assert warning.name == "stderr"
    assert shown.data["text/html"].count("<img") == 2


def test_a_notebook_that_was_edited_since_is_run_again(folder, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[printing("print(3)", "2\n")])
    nbformat.write(notebook, tmp_path / "right.ipynb")
    assert executed(tmp_path / "right.ipynb").cells[0].outputs[0].text == "3\n"

"""The lecturer's notebooks, and the students' versions of them."""

from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors

FOLDER = Path(__file__).parent
SOURCES = {path.stem: path for path in sorted(FOLDER.glob("source/*/*.ipynb"))}


def source(name: str) -> NotebookNode:
    notebook: NotebookNode = nbformat.read(SOURCES[name], as_version=4)
    return notebook


def settings(cell: NotebookNode) -> dict[str, Any]:
    """Return a cell's nbgrader metadata, which is empty for a cell that a student added."""
    found = cell.get("metadata", {}).get("nbgrader")
    return found if isinstance(found, dict) else {}


def number(name: str) -> str:
    """Return the "4" of "4-segmentation"."""
    return name.partition("-")[0]


@cache
def out_of(name: str) -> int:
    return sum(settings(cell).get("points", 0) for cell in source(name).cells)


def for_students(name: str) -> NotebookNode:
    """Return the notebook with no solutions, model answers, rubrics or hidden tests."""
    notebook = source(name)
    for step in (
        preprocessors.LockCells,
        preprocessors.ClearSolutions,
        preprocessors.ClearHiddenTests,
        preprocessors.ClearOutput,
        preprocessors.ComputeChecksums,
    ):
        notebook, _ = step().preprocess(notebook, {})
    return notebook


def release(folder: Path = FOLDER / "student") -> None:
    folder.mkdir(exist_ok=True)
    for name in SOURCES:
        nbformat.write(for_students(name), folder / f"{name}.ipynb")
    print(f"The students' notebooks are in {folder}")

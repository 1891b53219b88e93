"""Give every cell of a lecturer's notebook the metadata that the grader needs.

JupyterLab's nbgrader panel describes only the answers and the tests. The grader needs a name for
each cell, which no other assignment may share.
"""

import re
from copy import deepcopy

import nbformat
from nbformat import NotebookNode

from coursework import edition
from coursework.assignments import number, settings

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def name_of(cell: NotebookNode) -> str:
    """Return what the feedback calls a cell: its ID in the panel, less an assignment's number."""
    stated = settings(cell).get("grade_id")
    return re.sub(r"^\d+-", "", str(stated)) if stated else str(cell.id)


def _completed(cell: NotebookNode, assignment: str) -> None:
    stated = settings(cell)
    is_answer, is_graded = bool(stated.get("solution")), bool(stated.get("grade"))
    cell.id = name_of(cell)
    cell.metadata["nbgrader"] = {
        "grade": is_graded,
        "grade_id": f"{number(assignment)}-{cell.id}",
        "locked": not is_answer,
        "schema_version": 3,
        "solution": is_answer,
        "task": False,
    }
    if is_graded:
        cell.metadata["nbgrader"]["points"] = int(stated.get("points") or 0)
    if is_answer:
        cell.pop("attachments", None)  # nbgrader would leave a model answer's pictures in
    if cell.source.startswith("### BEGIN HIDDEN TESTS"):
        cell.source = f"# This cell is hidden.\n{cell.source}"  # or students would see an empty one


def completed(written: NotebookNode, assignment: str) -> NotebookNode:
    """Return a copy that the grader can use, and that says whose version it is."""
    # Saved widgets could hold a solution's output, so the notebook's own metadata is left behind.
    notebook: NotebookNode = nbformat.v4.new_notebook(metadata={"kernelspec": _KERNEL})
    notebook.cells = deepcopy(written.cells)
    edition.stamp(notebook, assignment)
    for cell in notebook.cells:
        _completed(cell, assignment)
    return notebook

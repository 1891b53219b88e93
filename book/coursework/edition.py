"""Tell a course's own version of an assignment from the book's, in a student's notebook.

The name is written twice, in a cell and in the notebook's metadata, since a student may delete the
one and an editor may clear the other.
"""

import re
from typing import Any

import nbformat
from nbformat import NotebookNode

#: The names that an assignment may have, such as "7-degrees".
NAME = re.compile(r"[1-9][0-9]{0,2}(?:-[a-z0-9]+){1,8}")
CELL = "edition"
_KEY = "netldp_private"
_OPENING = "*This is your course's own version of `"
_LINE = re.compile(rf"{re.escape(_OPENING)}({NAME.pattern})`")


def stamp(notebook: NotebookNode, name: str) -> None:
    notebook.metadata[_KEY] = name
    text = f"{_OPENING}{name}`. Hand in this notebook, and no other copy.*"
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell(text, id=CELL))


def of(notebook: NotebookNode) -> str:
    """Name the private assignment that a notebook is a copy of, or return "" if there is none."""
    stated: Any = notebook.get("metadata", {}).get(_KEY)
    if isinstance(stated, str) and NAME.fullmatch(stated):
        return stated
    lines = (_LINE.match(cell.source) for cell in notebook.cells)
    return next((line[1] for line in lines if line), "")
